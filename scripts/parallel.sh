#!/usr/bin/env bash
# Runs `rulemill extract`, `align` or `train` as separate tasks under GNU parallel. It is also the
# pattern for any other scheduler: ask what is pending, then run each step's tasks when the step
# before is done.
#
#   parallel.sh [--command NAME] TASKS CONFIG [FLAG...]
#
# The command is extract by default. CONFIG and the FLAGs, which go to rulemill, must give `output`
# and, except for train, `work-dir`. Each task has one thread and 2G unless a FLAG says otherwise.
# Options for parallel itself, such as --jobs or --sshloginfile, go in PARALLEL. RULEMILL names the
# binary if it is not on the PATH.
set -euo pipefail

command=extract
if [[ ${1:-} = --command=* ]]; then set -- --command "${1#*=}" "${@:2}"; fi
if [ "${1:-}" = --command ] && [ $# -ge 2 ]; then
  command=$2
  shift 2
fi
if [ $# -lt 2 ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
job=("${RULEMILL:-rulemill}" "$command" --threads 1 --memory 2G --tasks "$1" --config "${@:2}")
pending=$("${job[@]}" --step pending)
for step in $(cut -d ' ' -f 1 <<<"$pending" | uniq); do
  awk -v step="$step" '$1 == step { print $2 }' <<<"$pending" |
    parallel --quote --no-run-if-empty --workdir . "${job[@]}" --step "$step" --task {}
done
