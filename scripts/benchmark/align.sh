#!/usr/bin/env bash
# Measures `rulemill align` on the Hansards and XL-WA: error rate, time and memory.
#
#   RULEMILL_DATA=DIR [EFLOMAL=PATH] [SIZES="100000 500000"] scripts/benchmark/align.sh
#
# EFLOMAL names eflomal-align, which then gets the same text and takes some minutes. rulemill runs
# RUNS times (default 3) and the median counts. It needs GNU time, and an idle machine.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
# shellcheck source=scripts/binary.sh
. "$(dirname "$0")/../binary.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
runs=${RUNS:-3}
hansards_gold=$RULEMILL_DATA/wpt03-en-fr/test.wa.nonullalign
align=("$RULEMILL" align -q --source "$work/source" --target "$work/target" -o "$work/links")

# Runs a command $1 times, and leaves the median's $seconds and $megabytes.
timed() {
  local count=$1 start
  shift
  for _ in $(seq "$count"); do
    start=$EPOCHREALTIME
    command time -f %M -o "$work/peak" "$@"
    awk "{ print $EPOCHREALTIME - $start, int(\$1 / 1024) }" "$work/peak"
  done | sort -n | sed -n "$(((count + 1) / 2))p" >"$work/median"
  read -r seconds megabytes <"$work/median"
}

# Against the gold file $1, of the links that the other arguments name.
error_rate() {
  "$RULEMILL" links -q --gold "$@" | awk 'END { print $NF + 0 }'
}

# A name and an error rate, with the last time.
row() {
  printf '%-46s %7.2f s %6d MiB peak  error rate %5.2f\n' "$1" "$seconds" "$megabytes" "$2"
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
    paste <(gzip -dc "$RULEMILL_DATA/hansards-500k/en.gz") <(gzip -dc "$RULEMILL_DATA/hansards-500k/fr.gz") |
      awk -v pairs="$1" 'NR <= pairs'
  } | take_text
}

# Runs both aligners on the text that was taken last, under the name $1, against the gold file $2.
compare() {
  timed "$runs" "${align[@]}"
  row "rulemill, $1" "$(error_rate "$2" --align "$work/links")"
  [ -n "${EFLOMAL:-}" ] || return 0
  local own=$seconds heuristic best
  timed 1 "$EFLOMAL" --overwrite -s "$work/source" -t "$work/target" -f "$work/forward" -r "$work/reverse"
  best=$(for heuristic in intersect grow-diag grow-diag-final-and; do
    error_rate "$2" --align "$work/forward" --reverse-align "$work/reverse" --symmetrize $heuristic
  done | sort -n | sed -n 1p)
  row "eflomal, best of 3 symmetrizations" "$best"
  awk "BEGIN { printf \"  => %.1f times faster\n\", $seconds / $own }"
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
timed "$runs" "${align[@]}" --memory 512M
row "rulemill, the same with --memory 512M" "$(error_rate "$hansards_gold" --align "$work/links")"
[ "$(cksum <"$work/links")" = "$checksum" ]
whole=$seconds
take_hansards $((pairs / 10))
timed "$runs" "${align[@]}" --memory 512M
row "rulemill, a tenth of the pairs" "$(error_rate "$hansards_gold" --align "$work/links")"
awk "BEGIN { printf \"  => %.1f times the time for ten times the pairs\n\", $whole / $seconds }"
