#!/usr/bin/env bash
# Times the commands that start by aligning against `align` itself, on hansards-500k.
#
#   RULEMILL_DATA=DIR scripts/benchmark/linked.sh [project] [glossary]
#
# Each run is repeated RUNS times (default 5).
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
# shellcheck source=scripts/benchmark/common.sh
. "$(dirname "$0")/common.sh"
text=(-q --source "$work/en" --target "$work/fr" -o "$work/out")

# Writes the English text in each format. Of every ten words, the third and the fourth are a span, if
# only ASCII comes before their end: bytes then count as code points do.
annotate() {
  LC_ALL=C awk -v stem="$work/en" '{
    markup = spans = text = ""
    for (i = 1; i <= NF; i++) {
      start = length(text) + (i > 1)
      text = text (i > 1 ? " " : "") $i
      opens = i % 10 == 3 && i < NF && (text $(i + 1)) !~ /[^ -~]/
      if (opens) spans = spans (spans ? "," : "") "[" start "," length(text " " $(i + 1)) ",\"X\"]"
      markup = markup (i > 1 ? " " : "") (opens ? "<b>" : "") $i (is_open ? "</b>" : "")
      print $i "\t" (opens ? "B-X" : is_open ? "I-X" : "O") >(stem ".conll")
      is_open = opens
    }
    gsub(/["\\]/, "?", text)
    print "" >(stem ".conll")
    print markup >(stem ".markup")
    print "{\"text\":\"" text "\",\"entities\":[" spans "]}" >(stem ".jsonl")
  }' "$work/en"
}

# The commands take turns, and their sums count, since a machine's speed drifts by more than they differ.
project() {
  local baseline=0 format formats=(conll jsonl markup)
  local -A sums
  first_pairs 100000
  annotate
  for _ in $(seq "$runs"); do
    for format in "${formats[@]}"; do
      measure 1 "align --prepare, 100,000 pairs" "$RULEMILL" align --prepare "${text[@]}"
      baseline=$(calculate "$baseline + $seconds / ${#formats[@]}")
      measure 1 "project --format $format" \
        "$RULEMILL" project -q --format "$format" --source "$work/en.$format" --target "$work/fr" -o "$work/out"
      sums[$format]=$(calculate "${sums[$format]:-0} + $seconds")
    done
  done
  for format in "${formats[@]}"; do
    ratio "${sums[$format]}" "$baseline" "times the time, for $format"
  done
}

glossary() {
  local baseline
  first_pairs 200000
  measure "$runs" "align, 200,000 pairs" "$RULEMILL" align "${text[@]}"
  baseline=$seconds
  measure "$runs" "glossary" "$RULEMILL" glossary "${text[@]}"
  ratio "$seconds" "$baseline" "times the time"
  measure "$runs" "glossary --memory 128M" "$RULEMILL" glossary "${text[@]}" --memory 128M
}

[ $# -gt 0 ] || set -- project glossary
for part in "$@"; do
  case $part in
    project | glossary) "$part" ;;
    *) echo "unknown part: $part" >&2 && exit 2 ;;
  esac
  echo
done
