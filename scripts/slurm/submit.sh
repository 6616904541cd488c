#!/usr/bin/env bash
# Submits `rulemill extract`, `align` or `train` to Slurm as a chain of job arrays over a shared work folder.
#
#   submit.sh [OPTION...] CONFIG [FLAG...]
#
# CONFIG and the FLAGs, which go to rulemill, must give `output` and, except for train, `work-dir`.
# Submitting again after a failure runs only what is missing.
#
#   --command NAME  extract (the default), align or train
#   --tasks N       jobs in each array (default 16; more than 256 adds nothing)
#   --cpus N        cores of each job (default 4)
#   --memory SIZE   memory of each job, such as 8G; rulemill keeps within it
#   --partition P, --account A, --time T
#   --sbatch FLAG   any other flag for sbatch; may be repeated
#   --logs DIR      where the jobs' messages go (default rulemill-logs)
#   --wait          return when the output is done, or has failed
#
# RULEMILL names the binary if it is not on the PATH. It prints each step with its job's number.
set -euo pipefail

usage() {
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
}

command=extract tasks=16 cpus=4 logs=rulemill-logs waits='' options=()
while [[ ${1:-} = -* ]]; do
  if [[ $1 = --*=* ]]; then set -- "${1%%=*}" "${1#*=}" "${@:2}"; fi
  if [ "$1" = --wait ]; then
    waits=yes
    shift
    continue
  fi
  [ $# -ge 2 ] || usage
  case $1 in
    --command) command=$2 ;;
    --tasks) tasks=$2 ;;
    --cpus) cpus=$2 ;;
    --logs) logs=$2 ;;
    --memory) options+=("--mem=$2") ;;
    --partition | --account | --time) options+=("$1=$2") ;;
    --sbatch) options+=("$2") ;;
    *) usage ;;
  esac
  shift 2
done
[ $# -ge 1 ] || usage

rulemill=$(command -v "${RULEMILL:-rulemill}") || {
  echo "rulemill is not on the PATH: install it, or name it in RULEMILL" >&2
  exit 1
}
job=("$rulemill" "$command" --config "$@")
pending=$("${job[@]}" --step pending --tasks "$tasks")
steps=$(cut -d ' ' -f 1 <<<"$pending" | uniq)
task_script=$(dirname "$(readlink -f "$0")")/task.sh
mkdir -p "$logs"
# sbatch --wait can succeed for a job that was cancelled before it ran, so the last job leaves a mark.
mark=$(cd "$logs" && pwd)/.done-$$-$RANDOM

previous=
for step in $steps; do
  array=$(awk -v step="$step" '$1 == step { print $2 }' <<<"$pending" | paste -sd , -)
  flags=(--parsable "--job-name=rulemill-$step" "--array=$array" --ntasks=1 "--cpus-per-task=$cpus")
  flags+=("--output=$logs/rulemill-$step-%A_%a.log")
  body=("$task_script")
  # Without the second flag, the jobs after a failed one would wait for ever.
  [ -z "$previous" ] || flags+=("--dependency=afterok:$previous" --kill-on-invalid-dep=yes)
  if [ -n "$waits" ] && [ "$step" = "${steps##*$'\n'}" ]; then
    flags+=(--wait)
    body+=(--mark "$mark")
  fi
  previous=$(sbatch "${flags[@]}" ${options[@]+"${options[@]}"} "${body[@]}" \
    "${job[@]}" --step "$step" --tasks "$tasks") || {
    echo "$step was refused, or the run failed: see the message above or the files in $logs" >&2
    exit 1
  }
  previous=${previous%%;*}
  echo "$step $previous (tasks $array)"
done

if [ -n "$waits" ] && [ -n "$steps" ] && ! rm "$mark" 2>/dev/null; then
  echo "the run failed: see the files in $logs, then submit again" >&2
  exit 1
fi
