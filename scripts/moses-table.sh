#!/usr/bin/env bash
# Makes a table with Moses' programs, from text to gzip, to compare and time rulemill against.
#
#   MOSES_BIN=DIR scripts/moses-table.sh KIND SOURCE TARGET ALIGN OUTPUT [SMOOTHING [COUNTS]]
#
# MOSES_BIN holds extract, extract-rules, extract-ghkm, extract-lex, score and consolidate. KIND is
# phrase, hiero or ghkm, for which TARGET holds trees in Moses' XML. SMOOTHING is GoodTuring or
# KneserNey. COUNTS replaces Moses' counts of counts, which are then saved as COUNTS.moses. Moses gets
# every advantage: all steps use two cores, files in between are not compressed, and sorting is in memory.
# For a phrase table, REORDERING names a file for the wbe-msd-bidirectional-fe reordering table, which
# needs lexical-reordering-score.
set -euo pipefail
export LC_ALL=C

if [ $# -lt 5 ] || [ ! -x "${MOSES_BIN:-}/score" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
kind=$1 source=$2 target=$3 align=$4 output=$5 smoothing=${6:-} counts=${7:-}
work=$(mktemp -d)
trap '[ $? = 0 ] || tail -n 5 "$work/log" >&3; rm -rf "$work"' EXIT
exec 3>&2 2>"$work/log"

# Waits for the jobs in the background, and fails if one did.
finish() {
  local job
  for job in "$@"; do wait "$job"; done
}

extract() {
  local files=("$work/target.$1" "$work/source.$1" "$work/align.$1" "$work/extract.$1")
  case $kind in
    phrase) "$MOSES_BIN/extract" "${files[@]}" 7 ${REORDERING:+orientation --model wbe-msd} ;;
    hiero) "$MOSES_BIN/extract-rules" "${files[@]}" ;;
    ghkm) "$MOSES_BIN/extract-ghkm" "${files[@]}" ;;
    *) echo "unknown kind: $kind" >&2 && false ;;
  esac >/dev/null
}

word_tables() {
  local words=$target
  if [ "$kind" = ghkm ]; then
    words=$work/words
    sed 's/<[^>]*>//g' "$target" >"$words"
  fi
  "$MOSES_BIN/extract-lex" "$words" "$source" "$align" "$work/lex.f2e" "$work/lex.e2f"
}

sorted() {
  sort --buffer-size=4G --temporary-directory="$work" "$@"
}

half=$((($(wc -l <"$align") + 1) / 2))
for name in source target align; do
  head -n $half "${!name}" >"$work/$name.1"
  tail -n +$((half + 1)) "${!name}" >"$work/$name.2"
done
word_tables &
jobs=($!)
for part in 1 2; do
  extract $part &
  jobs+=($!)
done
finish "${jobs[@]}"

reordering_table() {
  local model=wbe-msd-bidirectional-fe
  sorted "$work"/extract.[12].o >"$work/sorted.o"
  "$MOSES_BIN/lexical-reordering-score" "$work/sorted.o" 0.5 "$work/" --model "wbe msd $model"
  mv "$work/$model.gz" "$REORDERING"
}

if [ -n "${REORDERING:-}" ]; then reordering_table; fi &
reordering=$!
shape=() scoring=() combining=()
[ "$kind" = phrase ] || shape=(--Hierarchical)
if [ -n "$smoothing" ]; then
  scoring=("--$smoothing")
  combining=("--$smoothing" "${counts:-$work/direct.coc}")
fi
{
  sorted "$work"/extract.[12] >"$work/sorted"
  "$MOSES_BIN/score" "$work/sorted" "$work/lex.f2e" "$work/direct" "${shape[@]}" "${scoring[@]}"
} &
jobs=($!)
{
  sorted "$work"/extract.[12].inv >"$work/sorted.inv"
  "$MOSES_BIN/score" "$work/sorted.inv" "$work/lex.e2f" "$work/inverse" --Inverse "${shape[@]}" "${scoring[@]}"
  sorted -o "$work/inverse" "$work/inverse"
} &
finish "${jobs[@]}" $!
[ -z "$counts" ] || cp "$work/direct.coc" "$counts.moses"

"$MOSES_BIN/consolidate" "$work/direct" "$work/inverse" /dev/stdout "${shape[@]}" "${combining[@]}" |
  "$(command -v pigz || echo gzip)" -1 >"$output"
finish $reordering
