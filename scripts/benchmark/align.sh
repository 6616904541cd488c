#!/usr/bin/env bash
# Measures `rulemill align` on the Hansards and XL-WA: error rate, time and memory.
#
#   RULEMILL_DATA=DIR [EFLOMAL=PATH] [SIZES="100000 500000"] scripts/benchmark/align.sh
#
# EFLOMAL names eflomal-align, which then gets the same text and takes some minutes. rulemill runs
# RUNS times (default 5) and the median counts. It needs GNU time, and an idle machine.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
# shellcheck source=scripts/benchmark/common.sh
. "$(dirname "$0")/common.sh"
hansards_gold=$RULEMILL_DATA/wpt03-en-fr/test.wa.nonullalign
align=("$RULEMILL" align -q --source "$work/source" --target "$work/target" -o "$work/links")

# Of the links that the flags after $2 name, against the gold file $2. $1 describes them.
error_rate() {
  printf '  => %s%s\n' "$("$RULEMILL" links -q --gold "${@:2}" | tail -n 1)" "$1"
}

# Splits tab-separated pairs into the two sides, in lower case, which only eflomal needs.
take_text() {
  LC_ALL=C.UTF-8 sed 's/.*/\L&/' >"$work/pairs"
  cut -f 1 "$work/pairs" >"$work/source"
  cut -f 2 "$work/pairs" >"$work/target"
}

# The 447 gold pairs, then the first $1 of the Hansards.
take_hansards() {
  {
    sed 's/ ||| /\t/' "$RULEMILL_DATA/wpt03-en-fr/enfr.src-tgt"
    paste <(gzip -dc "$hansards/en.gz") <(gzip -dc "$hansards/fr.gz") |
      awk -v pairs="$1" 'NR <= pairs'
  } | take_text
}

# Runs both aligners on the text that was taken last, under the name $1, against the gold file $2.
compare() {
  measure "$runs" "rulemill, $1" "${align[@]}"
  error_rate "" "$2" --align "$work/links"
  [ -n "${EFLOMAL:-}" ] || return 0
  local own=$seconds heuristic
  measure 1 "eflomal, $1" "$EFLOMAL" --overwrite -s "$work/source" -t "$work/target" -f "$work/forward" -r "$work/reverse"
  for heuristic in intersect grow-diag grow-diag-final-and; do
    error_rate " with $heuristic" "$2" --align "$work/forward" --reverse-align "$work/reverse" --symmetrize $heuristic
  done
  ratio "$seconds" "$own" "times the time of rulemill"
}

for language in es hu nl ru; do
  cat "$RULEMILL_DATA/xl-wa/en-$language".{gold,more}.tsv | take_text
  compare "XL-WA en-$language" "$RULEMILL_DATA/xl-wa/en-$language.gold.tsv"
done

for pairs in ${SIZES:-100000 500000}; do
  take_hansards "$pairs"
  compare "Hansards, $pairs pairs" "$hansards_gold"
done

checksum=$(cksum <"$work/links")
measure "$runs" "rulemill, the same with --memory 512M" "${align[@]}" --memory 512M
[ "$(cksum <"$work/links")" = "$checksum" ]
echo "  => the links are byte-identical"
whole=$seconds
take_hansards $((pairs / 10))
measure "$runs" "rulemill, a tenth of those pairs" "${align[@]}" --memory 512M
ratio "$whole" "$seconds" "times the time for ten times the pairs"
