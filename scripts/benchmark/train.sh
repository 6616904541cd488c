#!/usr/bin/env bash
# Times `rulemill train` against eflomal followed by Moses' programs, and the cost of a reordering
# table, on the first PAIRS pairs of hansards-500k (default 100,000).
#
#   RULEMILL_DATA=DIR [MOSES_BIN=DIR EFLOMAL=FILE] scripts/benchmark/train.sh [reordering] [model]
#
# `model` needs EFLOMAL, which is eflomal-align, and in MOSES_BIN atools and the programs of
# moses-table.sh. rulemill's runs are repeated RUNS times (default 5), and the median counts.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
scripts=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/benchmark/common.sh
. "$scripts/benchmark/common.sh"
pairs=${PAIRS:-100000}
first_pairs "$pairs"

reordering() {
  local table=("$RULEMILL" extract -q --kind phrase "${plain[@]}" -o "$work/out.gz") alone model
  measure "$runs" "phrase table, $pairs pairs" "${table[@]}"
  alone=$seconds
  for model in {wbe-msd,phrase-msd,hier-mslr}-bidirectional-fe; do
    measure "$runs" "with $model" "${table[@]}" --reordering "$model" --reordering-output "$work/out-reordering.gz"
    ratio "$seconds" "$alone" "times the time"
  done
}

model() {
  local theirs
  measure 1 "eflomal, both directions" "$EFLOMAL" -s "${files[0]}" -t "${files[1]}" -f "$work/forward" -r "$work/reverse"
  theirs=$seconds
  # shellcheck disable=SC2016 # the inner shell expands these
  measure 1 "atools, grow-diag-final-and" bash -c '"${@:2}" >"$1"' - "$work/links" \
    "$MOSES_BIN/atools" -i "$work/forward" -j "$work/reverse" -c grow-diag-final-and
  theirs=$(calculate "$theirs + $seconds")
  measure 1 "Moses, word, phrase and reordering tables" env REORDERING="$work/out-reordering.gz" \
    "$scripts/moses-table.sh" phrase "${files[0]}" "${files[1]}" "$work/links" "$work/out.gz"
  theirs=$(calculate "$theirs + $seconds")
  measure "$runs" "rulemill train, $pairs pairs" \
    "$RULEMILL" train -q --source "${files[0]}" --target "${files[1]}" -o "$work/out"
  ratio "$theirs" "$seconds" "times faster"
}

[ $# -gt 0 ] || set -- reordering ${EFLOMAL:+model}
for part in "$@"; do
  case $part in
    reordering | model) "$part" ;;
    *) echo "unknown part: $part" >&2 && exit 2 ;;
  esac
  echo
done
