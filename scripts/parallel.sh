#!/usr/bin/env bash
# Runs `rulemill extract` as separate tasks under GNU parallel. It is also the pattern for any other
# scheduler: ask what is pending, then run each step's tasks when the step before is done.
#
#   parallel.sh TASKS CONFIG [FLAG...]
#
# CONFIG and the FLAGs, which go to rulemill, must give `work-dir` and `output`. Each task has one
# thread and 2G unless a FLAG says otherwise. Options for parallel itself, such as --jobs or
# --sshloginfile, go in PARALLEL. RULEMILL names the binary if it is not on the PATH.
set -euo pipefail

if [ $# -lt 2 ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
extract=("${RULEMILL:-rulemill}" extract --threads 1 --memory 2G --tasks "$1" --config "${@:2}")
pending=$("${extract[@]}" --step pending)
for step in encode count score write join; do
  awk -v step=$step '$1 == step { print $2 }' <<<"$pending" |
    parallel --quote --no-run-if-empty --workdir . "${extract[@]}" --step $step --task {}
done
