#!/usr/bin/env bash
# Compares untuned BLEU of two phrase-based models: one from rulemill's links, one from fast_align's.
#
#   RULEMILL_DATA=DIR MOSES_BIN=DIR scripts/benchmark/bleu.sh [LINKS]
#
# Both are trained on the first PAIRS pairs of hansards-500k (default 100,000), with a 5-gram model of
# their English. The test set is every 200th of its last 100,000 pairs. MOSES_BIN holds moses, lmplz,
# fast_align and atools; LINKS takes the place of the last two. SACREBLEU names sacrebleu if it is
# not on the PATH. The decoder uses cube pruning, which is much faster than its usual search.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ] || [ ! -x "${MOSES_BIN:-}/moses" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
# shellcheck source=scripts/benchmark/common.sh
. "$(dirname "$0")/common.sh"
first_pairs "${PAIRS:-100000}"
links=${1:-$work/links}

# Escaped as the tables are.
for side in fr en; do
  gzip -dc "$RULEMILL_DATA/hansards-500k/$side.gz" |
    sed 's/|/\&#124;/g; s/\[/\&#91;/g; s/]/\&#93;/g' >"$work/escaped.$side"
  awk 'NR > 400000 && NR % 200 == 0' "$work/escaped.$side" >"$work/test.$side"
done
head -n "$(wc -l <"${files[1]}")" "$work/escaped.en" |
  "$MOSES_BIN/lmplz" -o 5 -S 1G -T "$work/" >"$work/lm.arpa" 2>"$work/log"

if [ $# = 0 ]; then
  paste "${files[0]}" "${files[1]}" | sed 's/\t/ ||| /' >"$work/bitext"
  "$MOSES_BIN/fast_align" -i "$work/bitext" -d -o -v >"$work/forward" 2>"$work/log"
  "$MOSES_BIN/fast_align" -i "$work/bitext" -d -o -v -r >"$work/reverse" 2>"$work/log"
  "$MOSES_BIN/atools" -i "$work/forward" -j "$work/reverse" -c grow-diag-final-and >"$links"
fi

# The model's name, then further flags for `train`.
score() {
  "$RULEMILL" train -q --source "${files[0]}" --target "${files[1]}" "${@:2}" \
    --filter "$work/test.fr" --lm "$work/lm.arpa" -o "$work/$1"
  "$MOSES_BIN/moses" -f "$work/$1/moses.ini" -search-algorithm 1 -cube-pruning-pop-limit 400 \
    -threads "$(nproc)" -v 0 <"$work/test.fr" >"$work/$1.en" 2>"$work/log"
  echo "links of $1: $("${SACREBLEU:-sacrebleu}" "$work/test.en" -i "$work/$1.en" -tok none -w 2 -f text --force)"
}

score rulemill
score fast_align --align "$links"
