# shellcheck shell=bash disable=SC2034 # the scripts that source this use its variables
# Sourced by the benchmarks: the binary, a scratch folder in $work, and ways to time a command.
# shellcheck source=scripts/binary.sh
. "$(dirname "${BASH_SOURCE[0]}")/../binary.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
hansards=$RULEMILL_DATA/hansards-500k
runs=${RUNS:-5}

# Runs a command $1 times, prints a line under the name $2, and leaves its time in $seconds.
measure() {
  local count=$1 name=$2 kilobytes start size=
  shift 2
  for _ in $(seq "$count"); do
    rm -rf "$work"/out*
    start=$EPOCHREALTIME
    command time -f %M -o "$work/peak" "$@" >/dev/null
    echo "$(calculate "$EPOCHREALTIME - $start") $(cat "$work/peak")"
  done | sort -n | sed -n "$(((count + 1) / 2))p" >"$work/median"
  read -r seconds kilobytes <"$work/median"
  if compgen -G "$work/out*" >/dev/null; then
    size=$(du -cm "$work"/out* | awk 'END { print $1 " MiB written" }')
  fi
  printf '%-46s %7.2f s %6d MiB peak  %s\n' "$name" "$seconds" $((kilobytes / 1024)) "$size"
}

calculate() {
  awk "BEGIN { print $1 }"
}

ratio() {
  printf '  => %.2f %s\n' "$(calculate "$1 / $2")" "$3"
}

# Writes the first $1 pairs as plain text, and sets $files and $plain to them.
first_pairs() {
  local name
  files=()
  for name in fr en align; do
    gzip -dc "$hansards/$name.gz" | awk -v pairs="$1" 'NR <= pairs' >"$work/$name"
    files+=("$work/$name")
  done
  plain=(--source "${files[0]}" --target "${files[1]}" --align "${files[2]}")
}

# Writes $1 copies of the text of first_pairs, gzipped, and sets $copies to the flags for them. Each
# copy has its own spelling of all but the 5,000 commonest words, so the vocabulary grows with the text.
growing_copies() {
  local side copy
  for side in fr en; do
    tr ' ' '\n' <"$work/$side" | LC_ALL=C awk '{ count[$0]++ } END { for (word in count) print count[word], word }' |
      LC_ALL=C sort -k 1,1nr -k 2 | awk 'NR <= 5000 { print $2 }' >"$work/common"
    LC_ALL=C awk 'NR == FNR { common[$0]; next } { for (i = 1; i <= NF; i++) if (!($i in common)) $i = $i "\t"; print }' \
      "$work/common" "$work/$side" >"$work/marked"
    for copy in $(seq "$1"); do
      LC_ALL=C sed "s/\t/_$copy/g" "$work/marked" | "$(command -v pigz || echo gzip)" -1
    done >"$work/copies.$side.gz"
  done
  copies=(--source "$work/copies.fr.gz" --target "$work/copies.en.gz")
}
