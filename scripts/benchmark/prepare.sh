#!/usr/bin/env bash
# Times `rulemill prepare` against sacremoses' tokenizer, measures its memory on a translation memory
# of TMX_MB megabytes (default 1,000), and times significance pruning, on hansards-500k.
#
#   RULEMILL_DATA=DIR [SACREMOSES=FILE] scripts/benchmark/prepare.sh [tokenizer] [tmx] [significance]
#
# `tokenizer` needs SACREMOSES, which is that command. PAIRS (default 500,000) takes fewer pairs.
# rulemill's short runs are repeated RUNS times (default 5), and the median counts.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
scripts=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/benchmark/common.sh
. "$scripts/benchmark/common.sh"
pairs=${PAIRS:-500000}
first_pairs "$pairs"

# The corpus is tokenized already. This joins punctuation and elisions to their words again, and
# starts each line with a capital, so that both programs have the work of raw text.
for side in fr en; do
  sed -E "s/ ([,.;:?!)])/\1/g; s/\( /(/g; s/ ?' ?/'/g; s/ - /-/g; s/^[a-z]/\u&/" "$work/$side" >"$work/raw.$side"
done

tokenizer() {
  local threads side theirs
  for threads in $(printf '%s\n' 1 "$(nproc)" | uniq); do
    theirs=0
    for side in fr en; do
      # shellcheck disable=SC2016 # the inner shell expands these
      measure 1 "sacremoses, $side, $pairs lines, -j $threads" bash -c '"${@:3}" <"$1" >"$2"' - \
        "$work/raw.$side" "$work/out" "$SACREMOSES" -q -l $side -j "$threads" tokenize
      theirs=$(calculate "$theirs + $seconds")
    done
    measure "$runs" "rulemill prepare, both, --threads $threads" "$RULEMILL" prepare -q --threads "$threads" \
      --source "$work/raw.fr" --target "$work/raw.en" --source-output "$work/out.fr" --target-output "$work/out.en"
    ratio "$theirs" "$seconds" "times faster"
  done
}

tmx() {
  local bytes=$((${TMX_MB:-1000} * 1000000))
  paste "$work/raw.fr" "$work/raw.en" | sed -E 's/&/\&amp;/g; s/</\&lt;/g
    s|(.*)\t(.*)|<tu>\n<tuv xml:lang="fr-CA"><seg>\1</seg></tuv>\n<tuv xml:lang="en-CA"><seg>\2</seg></tuv>\n</tu>|' >"$work/units"
  echo '<tmx version="1.4"><header/><body>' >"$work/memory.tmx"
  while [ "$(wc -c <"$work/memory.tmx")" -lt "$bytes" ]; do
    cat "$work/units" >>"$work/memory.tmx"
  done
  echo '</body></tmx>' >>"$work/memory.tmx"
  measure 1 "rulemill prepare, $(($(wc -c <"$work/memory.tmx") / 1000000)) MB of TMX" "$RULEMILL" prepare -q \
    --tmx "$work/memory.tmx" --source-lang fr --target-lang en -o "$work/out"
  rm "$work/units" "$work/memory.tmx"
}

significance() {
  local table=("$RULEMILL" extract -q --kind phrase "${plain[@]}" -o "$work/out.gz") whole threshold
  measure "$runs" "phrase table, $pairs pairs" "${table[@]}"
  whole=$seconds
  for threshold in a+e a-e 20; do
    measure "$runs" "with --significance $threshold" "${table[@]}" --significance $threshold
    ratio "$seconds" "$whole" "times the time"
  done
}

[ $# -gt 0 ] || set -- ${SACREMOSES:+tokenizer} tmx significance
for part in "$@"; do
  case $part in
    tokenizer | tmx | significance) "$part" ;;
    *) echo "unknown part: $part" >&2 && exit 2 ;;
  esac
  echo
done
