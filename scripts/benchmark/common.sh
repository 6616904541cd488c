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
