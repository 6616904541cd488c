#!/usr/bin/env bash
# Measures how runs scale: the work folder's size, ten times the pairs, memory, and the serial share.
#
#   RULEMILL_DATA=DIR scripts/benchmark/scale.sh [folder] [tenfold] [budget] [serial]
#
# PAIRS (default 500,000) takes fewer pairs of hansards-500k. `tenfold` trains on 2 and on 20 copies of
# them, needs 60 GB in TMPDIR, and gives `train` any flags in TRAIN_FLAGS. `serial` needs Linux.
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

# As `measure`, for one run. It leaves the most that the folder $1 held, looked at twice a second, in
# $folder_bytes.
measure_with_folder() {
  local watcher
  rm -rf "$work"/out*
  while sleep 0.5; do du -sb "$1" 2>/dev/null || true; done >"$work/sizes" &
  watcher=$!
  measure 1 "${@:2}"
  kill "$watcher"
  folder_bytes=$(du -sb "$1" | cat - "$work/sizes" | sort -n | awk 'END { print $1 }')
  echo "  => the folder held at most $((folder_bytes >> 20)) MiB"
}

folder() {
  local kind plain_bytes
  for kind in minimal phrase; do
    measure_with_folder "$work/out-work" "$kind, $pairs pairs, in a work folder" "$RULEMILL" extract -q \
      --kind $kind "${gzipped[@]}" --memory 2G --work-dir "$work/out-work" -o "$work/out.gz"
    echo "  => the table has $(($(wc -c <"$work/out.gz") >> 20)) MiB"
    plain_bytes=$(gzip -dc "$work/out.gz" | gzip -1 | wc -c)
    ratio "$folder_bytes" "$plain_bytes" "times the table under gzip -1, for the folder"
    ratio "$(wc -c <"$work/out.gz")" "$plain_bytes" "times the table under gzip -1, for the table"
  done
}

tenfold() {
  local count baseline flags
  read -ra flags <<<"${TRAIN_FLAGS:-}"
  for count in 2 20; do
    baseline=${seconds:-}
    growing_copies $count
    measure_with_folder "$work/out" "train, $((count * pairs)) pairs, --memory 4G" \
      "$RULEMILL" train -q "${copies[@]}" --memory 4G "${flags[@]}" -o "$work/out"
  done
  ratio "$seconds" "$baseline" "times the time for ten times the pairs"
  rm -rf "$work"/out*
}

budget() {
  local named
  "$RULEMILL" align -q "${gzipped[@]:0:4}" --save-model "$work/model" -o "$work/out"
  growing_copies 4
  measure 1 "align --model, $pairs pairs" "$RULEMILL" align -q --model "$work/model" "${gzipped[@]:0:4}"
  measure 1 "align --model, $((4 * pairs)) pairs" "$RULEMILL" align -q --model "$work/model" "${copies[@]}"
  named=$("$RULEMILL" align "${copies[@]}" --memory 16M 2>&1 | awk 'END { print $NF }') || true
  measure 1 "align, $((4 * pairs)) pairs, the named $named" "$RULEMILL" align -q "${copies[@]}" --memory "$named"
}

# Runs a command with 64 threads, and looks every few milliseconds at how many of them could run. The
# work of that moment would be spread over just so many cores. Waiting for the disk is left out.
spread() {
  local running run nothing
  rm -rf "$work"/out*
  "$RULEMILL" "${@:2}" -q --threads 64 --memory 16G &
  run=$!
  exec {nothing}<> <(:)
  while kill -0 "$run" 2>/dev/null; do
    read -r _ _ _ running _ </proc/loadavg
    echo "$EPOCHREALTIME ${running%/*}"
    read -rt 0.002 -u "$nothing" || true
  done | awk -v name="$1" -v cores="$(nproc)" '
    NR > 1 && (threads = $2 - 1) > 0 {
      done = ($1 - before) * (threads < cores ? threads : cores)
      all += done; spread += done / (threads < 64 ? threads : 64); if (threads == 1) serial += done
    }
    { before = $1 }
    END {
      printf "%-30s %5.1f%% serial; estimated speed-up: %.0f at most, and %.0f on 64 cores\n",
        name, 100 * serial / all, all / serial, all / spread
    }'
  wait "$run"
}

serial() {
  spread "align, $pairs pairs" align "${gzipped[@]:0:4}" -o "$work/out.gz"
  spread "train, $pairs pairs" train "${gzipped[@]:0:4}" -o "$work/out"
  spread "phrase table, $pairs pairs" extract --kind phrase "${gzipped[@]}" -o "$work/out.gz"
  spread "minimal rules, $pairs pairs" extract "${gzipped[@]}" -o "$work/out.gz"
}

[ $# -gt 0 ] || set -- folder tenfold budget serial
for part in "$@"; do
  case $part in
    folder | tenfold | budget | serial) "$part" ;;
    *) echo "unknown part: $part" >&2 && exit 2 ;;
  esac
  echo
done
