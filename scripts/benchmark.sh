#!/usr/bin/env bash
# Times rulemill against `gzip -dc` and against Moses, on hansards-500k and hansards-trees.
#
#   RULEMILL_DATA=DIR [MOSES_BIN=DIR] scripts/benchmark.sh [PART...]
#
# Without arguments it runs gzip, moses, reordering, cores, memory, folder, budget and serial. The
# last three and tenfold are in benchmark/scale.sh, and any other part is the script of its name there.
# `moses` needs MOSES_BIN (see moses-table.sh). Short runs are repeated RUNS times (default 5) and
# the median counts. It needs GNU time, and an idle machine.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
scripts=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=scripts/benchmark/common.sh
. "$scripts/benchmark/common.sh"
gzipped=(--source "$hansards/fr.gz" --target "$hansards/en.gz" --align "$hansards/align.gz")

against_gzip() {
  measure "$runs" "gzip -dc, 500,000 pairs" gzip -dc "$hansards"/{fr,en,align}.gz
  local baseline=$seconds
  measure "$runs" "stats" "$RULEMILL" stats -q "${gzipped[@]}"
  ratio "$seconds" "$baseline" "times the time of gzip -dc"
  measure "$runs" "extract" "$RULEMILL" extract -q "${gzipped[@]}" -o "$work/out.gz"
  ratio "$seconds" "$baseline" "times the time of gzip -dc"
}

# The kind, its description, then rulemill's flags for the corpus in $files.
table_against_moses() {
  measure 1 "Moses, $1, $2" "$scripts/moses-table.sh" "$1" "${files[@]}" "$work/out.gz"
  local baseline=$seconds
  measure "$runs" "rulemill, $1, $2" "$RULEMILL" extract -q --kind "$1" "${@:3}" -o "$work/out.gz"
  ratio "$baseline" "$seconds" "times faster"
}

against_moses() {
  first_pairs 100000
  table_against_moses phrase "100,000 pairs" "${plain[@]}"
  first_pairs 10000
  table_against_moses hiero "10,000 pairs" "${plain[@]}"

  local name
  files=()
  for name in fr en.xml sure.align; do
    for _ in $(seq 50); do cat "$RULEMILL_DATA/hansards-trees/$name"; done >"$work/$name"
    files+=("$work/$name")
  done
  table_against_moses ghkm "447 pairs 50 times" --source "${files[0]}" --target-trees "${files[1]}" --align "${files[2]}"

  first_pairs 500000
  # shellcheck disable=SC2016 # the inner shell expands these
  measure 1 "Moses, extract-lex, 500,000 pairs" bash -c '"$@" 2>/dev/null' - \
    "$MOSES_BIN/extract-lex" "${files[1]}" "${files[0]}" "${files[2]}" "$work/out.f2e" "$work/out.e2f"
  local baseline=$seconds
  measure "$runs" "rulemill, lex, 500,000 pairs" "$RULEMILL" lex -q "${plain[@]}" -o "$work/out"
  ratio "$baseline" "$seconds" "times faster"
}

second_core() {
  measure "$runs" "$1, 1 thread" "$RULEMILL" "${@:2}" -q --threads 1
  local baseline=$seconds
  measure "$runs" "$1, 2 threads" "$RULEMILL" "${@:2}" -q --threads 2
  ratio "$baseline" "$seconds" "times the speed"
}

against_one_core() {
  second_core "stats, 500,000 pairs" stats "${gzipped[@]}"
  second_core "minimal, 500,000 pairs" extract "${gzipped[@]}" -o "$work/out.gz"
  first_pairs 100000
  second_core "phrase, 100,000 pairs" extract --kind phrase "${plain[@]}" -o "$work/out.gz"
  first_pairs 10000
  second_core "hiero, 10,000 pairs" extract --kind hiero "${plain[@]}" -o "$work/out.gz"
}

in_bounded_memory() {
  local phrases=("$RULEMILL" extract -q --kind phrase -o "$work/out.gz") whole bounded checksum
  measure 3 "phrase, 500,000 pairs" "${phrases[@]}" "${gzipped[@]}"
  whole=$seconds checksum=$(cksum <"$work/out.gz")
  measure 3 "the same with --memory 256M" "${phrases[@]}" "${gzipped[@]}" --memory 256M
  bounded=$seconds
  ratio "$bounded" "$whole" "times the time"
  [ "$(cksum <"$work/out.gz")" = "$checksum" ]
  measure 1 "the same with --work-dir too" "${phrases[@]}" "${gzipped[@]}" --memory 256M --work-dir "$work/out-work"
  [ "$(cksum <"$work/out.gz")" = "$checksum" ]
  echo "  => the three tables are byte-identical"
  first_pairs 50000
  gzip -f "${files[@]}"
  measure "$runs" "phrase, 50,000 pairs, --memory 256M" "${phrases[@]}" --memory 256M \
    --source "${files[0]}.gz" --target "${files[1]}.gz" --align "${files[2]}.gz"
  ratio "$bounded" "$seconds" "times the time for ten times the pairs"
}

export RULEMILL
[ $# -gt 0 ] || set -- gzip ${MOSES_BIN:+moses} reordering cores memory folder budget serial
for part in "$@"; do
  case $part in
    gzip) against_gzip ;;
    moses) against_moses ;;
    cores) against_one_core ;;
    memory) in_bounded_memory ;;
    reordering) "$scripts/benchmark/train.sh" reordering ;;
    folder | tenfold | budget | serial) "$scripts/benchmark/scale.sh" "$part" ;;
    *)
      [ -x "$scripts/benchmark/$part.sh" ] || { echo "unknown part: $part" >&2 && exit 2; }
      "$scripts/benchmark/$part.sh"
      ;;
  esac
  echo
done
