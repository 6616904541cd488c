#!/usr/bin/env bash
# Measures how phrase tables scale: the work folder's size, ten times the pairs, and the serial share.
#
#   RULEMILL_DATA=DIR scripts/benchmark/scale.sh [folder] [tenfold] [serial]
#
# PAIRS (default 500,000) takes fewer pairs of hansards-500k. `tenfold` takes ten copies of them, each
# with its own suffix on every word, and needs 25 GB in TMPDIR. `serial` needs Linux.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
# shellcheck source=scripts/benchmark/common.sh
. "$(dirname "$0")/common.sh"
pairs=${PAIRS:-500000}
first_pairs "$pairs"
for name in fr en align; do gzip -1 <"$work/$name" >"$work/$name.gz"; done
gzipped=(--source "$work/fr.gz" --target "$work/en.gz" --align "$work/align.gz")

# Measures one run of `extract` with a work folder under the name $1, and leaves the most that the
# folder held, looked at five times a second, in $folder_bytes.
measure_in_folder() {
  local watcher
  rm -rf "$work"/out*
  while sleep 0.2; do du -sb "$work/out-work" 2>/dev/null || true; done >"$work/sizes" &
  watcher=$!
  measure 1 "$1" "$RULEMILL" extract -q "${@:2}" --memory 2G --work-dir "$work/out-work" -o "$work/out.gz"
  kill "$watcher"
  folder_bytes=$(du -sb "$work/out-work" | cat - "$work/sizes" | sort -n | awk 'END { print $1 }')
  echo "  => the folder held at most $((folder_bytes >> 20)) MiB; the table has $(($(wc -c <"$work/out.gz") >> 20)) MiB"
}

folder() {
  local kind plain_bytes
  for kind in minimal phrase; do
    measure_in_folder "$kind, $pairs pairs, in a work folder" --kind $kind "${gzipped[@]}"
    plain_bytes=$(gzip -dc "$work/out.gz" | gzip -1 | wc -c)
    ratio "$folder_bytes" "$plain_bytes" "times the table under gzip -1, for the folder"
    ratio "$(wc -c <"$work/out.gz")" "$plain_bytes" "times the table under gzip -1, for the table"
  done
}

tenfold() {
  local copy side baseline
  for copy in $(seq 0 9); do
    for side in fr en; do
      LC_ALL=C sed "s/ /_$copy /g; s/\$/_$copy/" "$work/$side" | gzip -1 >>"$work/ten.$side.gz"
    done
    cat "$work/align.gz" >>"$work/ten.align.gz"
  done
  measure_in_folder "phrase, $pairs pairs" --kind phrase "${gzipped[@]}"
  baseline=$seconds
  measure_in_folder "phrase, $((10 * pairs)) pairs" --kind phrase \
    --source "$work/ten.fr.gz" --target "$work/ten.en.gz" --align "$work/ten.align.gz"
  ratio "$seconds" "$baseline" "times the time for ten times the pairs"
  rm -rf "$work"/ten.* "$work"/out*
}

# The main thread does all that is serial, and nothing else. Of the locks, only each input file's is
# held for long: to inflate the file, which takes rulemill less time than it takes gzip.
serial() {
  local kind timer process main all inflating TIMEFORMAT=%U
  inflating=$({ time gzip -dc "$work/fr.gz" >/dev/null; } 2>&1)
  for kind in minimal phrase; do
    # shellcheck disable=SC2016 # the inner shell expands these
    command time -f '%U + %S' -o "$work/all" bash -c 'echo $$ >"$0"; exec "$@"' "$work/process" \
      "$RULEMILL" extract -q --kind $kind "${gzipped[@]}" -o "$work/out.gz" &
    timer=$!
    sleep 0.1
    process=$(cat "$work/process") main=0
    while read -r nanoseconds _ <"/proc/$process/task/$process/schedstat"; do
      main=${nanoseconds}e-9
      sleep 0.02
    done 2>/dev/null
    wait "$timer"
    all=$(calculate "$(cat "$work/all")")
    printf '%s, %s pairs: %.2f s of CPU, %.2f s on the main thread, at most %.2f s under one lock\n' \
      $kind "$pairs" "$all" "$main" "$inflating"
    ratio "$all" "($main + $inflating)" "times the speed of one core is the estimated bound for any number"
  done
}

[ $# -gt 0 ] || set -- folder tenfold serial
for part in "$@"; do
  case $part in
    folder | tenfold | serial) "$part" ;;
    *) echo "unknown part: $part" >&2 && exit 2 ;;
  esac
  echo
done
