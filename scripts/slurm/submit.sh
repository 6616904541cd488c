#!/usr/bin/env bash
# Submits `rulemill extract`, `align` or `train` to Slurm as a chain of job arrays over a shared work folder.
#
#   submit.sh [OPTION...] CONFIG [FLAG...]
#
# CONFIG and the FLAGs, which go to rulemill, must give `output` and, except for train, `work-dir`.
# Submitting again after a failure runs only what is missing. If Slurm refuses so many jobs, the
# work is split into fewer.
#
#   --command NAME   extract (the default), align or train
#   --tasks N        the most jobs in each array (default 16; more than 256 adds nothing)
#   --max-running N  the most jobs that run at once (default: no cap)
#   --cpus N         cores of each job (default 4)
#   --memory SIZE    memory of each job, such as 8G; rulemill keeps within it
#   --partition P, --account A, --time T
#   --sbatch FLAG    any other flag for sbatch; may be repeated
#   --logs DIR       where the jobs' messages go (default rulemill-logs)
#   --wait           return when the output is done, or has failed
#
# RULEMILL names the binary if it is not on the PATH. It prints each step with its job's number.
set -euo pipefail

usage() {
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
}

say() { echo "$*" >&2; }

fail() {
  say "$@"
  exit 1
}

command=extract tasks=16 max_running='' cpus=4 logs=rulemill-logs options=()
waits=${SBATCH_WAIT:+yes} stays_held='' is_dry='' comment=''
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
    --max-running)
      [[ $2 =~ ^[1-9][0-9]*$ ]] || fail "--max-running takes a number from 1, not '$2'"
      max_running=$2
      ;;
    --cpus) cpus=$2 ;;
    --logs) logs=$2 ;;
    --memory) options+=("--mem=$2") ;;
    --partition | --account | --time) options+=("$1=$2") ;;
    --sbatch)
      # These bear on what this script itself asks of Slurm.
      case $2 in
        --wait | -W) waits=yes && shift 2 && continue ;;
        --hold | -H) stays_held=yes ;;
        --test-only) is_dry=yes ;;
        --comment=*) comment="${2#*=} " ;;
      esac
      options+=("$2")
      ;;
    *) usage ;;
  esac
  shift 2
done
[ $# -ge 1 ] || usage
# The caller's defaults must not hide jobs, block sbatch, or pass for a job's own task number.
unset "${!SQUEUE_@}" "${!SCANCEL_@}" SBATCH_WAIT SLURM_ARRAY_TASK_ID

rulemill=$(command -v "${RULEMILL:-rulemill}") ||
  fail "rulemill is not on the PATH: install it, or name it in RULEMILL"
job=("$rulemill" "$command" --config "$@")
task_script=$(dirname "$(readlink -f "$0")")/task.sh

# Prints the folder that the run works in, from its CONFIG and FLAGs. For a config that is not
# written as plain lines, it prints the config's own path.
run_folder() {
  local config=$1 key=work-dir short=--work-dir path=''
  [ "$command" != train ] || key=output short=-o
  while shift && [ $# -gt 0 ]; do
    case $1 in
      "--$key" | "$short") path=${2:-} ;;
      "--$key="* | "$short="*) path=${1#*=} ;;
      "$short"*) path=${1#"$short"} ;;
    esac
  done
  if [ -z "$path" ] && [ -f "$config" ]; then
    path=$(awk -F "[\"']" -v key="${key/-/[-_]}" -v own="[$command]" '
      { line = $0; gsub(/[ \t\r]|#.*/, "", line) }
      line ~ /^\[/ { table = line }
      (table == "" || table == own) && line ~ "^" key "=" { path = $2 }
      END { print path }' "$config")
    [[ -z $path || $path = /* ]] || path=$(dirname "$config")/$path
  fi
  readlink -m -- "${path:-$config}"
}

# Each job's comment names its folder and its submission. So Slurm itself knows which jobs are
# whose, even of one that sbatch queued without giving its number.
folder=$(run_folder "$@")
submission=$$-$RANDOM
folder_tag=rulemill:$(cksum <<<"$folder" | cut -d ' ' -f 1):
own_tag=$folder_tag$submission:
numbers=()

# Prints the numbers of the folder's queued and running jobs: this submission's `own`, or the `other`.
queued() {
  squeue --all --noheader --user "$(id -u)" --format '%F %k' |
    awk -v wanted="$1" -v folder="$folder_tag" -v own="$own_tag" -v known=" ${numbers[*]:-} " '
      { whose = index($0, own) || index(known, " " $1 " ") ? "own" : index($0, folder) ? "other" : "" }
      whose == wanted { print $1 }' | sort -nu | paste -sd ' ' -
}

refuse_to_double() {
  local others
  others=$(queued other) || fail "squeue failed, so it is not known whether $folder has jobs; try again"
  [ -z "$others" ] ||
    fail "$folder already has jobs that are held, waiting or running; let them finish, or run: scancel $others"
}

# Cancels this submission's jobs. Unless it sees them gone, it says which stay, and fails.
withdraw() {
  local left
  for _ in 1 2 3 4 5; do
    if ! left=$(queued own); then
      left=${numbers[*]:-}
    elif [ -z "$left" ]; then
      numbers=()
      return 0
    fi
    # shellcheck disable=SC2086 # One word for each job.
    [ -z "$left" ] || scancel --quiet $left || sleep 1
  done
  say "jobs with $own_tag in their comment may stay in the queue${left:+; run: scancel $left}"
  return 1
}

# submit STEP ARRAY [FLAG...] queues a job after the one before. The first is held, so that nothing
# runs until Slurm has taken all of them.
submit() {
  local step=$1 array=$2 flags=() order=(--hold) body=("$task_script") log=%j answer
  [ -z "$array" ] || flags=("--array=$array${max_running:+%$max_running}") log=%A_%a
  flags+=("--job-name=rulemill-$step" --ntasks=1 "--cpus-per-task=$cpus")
  flags+=("--output=$logs/rulemill-$step-$log.log")
  # Without the second flag, the jobs after a failed one would wait for ever.
  [ -z "$number" ] || order=("--dependency=afterok:$number" --kill-on-invalid-dep=yes)
  if [ -n "$waits" ] && [[ -z $array || $step = "${steps##*$'\n'}" ]]; then body+=(--mark "$mark"); fi
  answer=$(sbatch --parsable "${flags[@]}" ${options[@]+"${options[@]}"} "${order[@]}" \
    "--comment=$comment$own_tag" "${body[@]}" "${job[@]}" "${@:3}" 2>>"$messages") || {
    [ -z "$answer" ] || echo "$answer" >>"$messages"
    return 1
  }
  [ -z "$is_dry" ] || return 0
  # A wrapper of sbatch may print more than the number.
  answer=$(grep -E -m 1 '^[0-9]+(;.*)?$' <<<"$answer") || {
    echo "sbatch gave no job number" >>"$messages"
    return 1
  }
  # If the job went to another cluster, squeue, scancel and scontrol must follow it.
  [[ $answer != *\;* ]] || export SLURM_CLUSTERS=${answer#*;}
  number=${answer%%;*}
  numbers+=("$number")
}

# Queues the run as arrays of at most $1 jobs, or for 0 as a single job. Leaves in `report` what to print.
submit_all() {
  local width=$1 step array split
  number='' report=''
  : >"$messages"
  [ "$width" != 0 ] || submit "$command" '' || return
  for step in $steps; do
    array=$(awk -v step="$step" '$1 == step { print $2 }' <<<"$pending" | paste -sd , -) split=$tasks
    if [ "$width" = 0 ]; then
      array=0
    elif [ "$width" -lt "$tasks" ]; then
      # Any split covers the whole step, and its parts skip what is finished.
      split=$(tr , '\n' <<<"$array" | head -n "$width" | wc -l)
      array=$(seq -s , 0 $((split - 1)))
    fi
    [ "$width" = 0 ] || submit "$step" "$array" --step "$step" --tasks "$split" || return
    report+="$step $number (tasks $array)"$'\n'
  done
}

# However the script ends, it accounts for its jobs.
finish() {
  trap '' INT TERM HUP PIPE
  set +e
  case $stage in
    submitting) withdraw && say "no job of this submission stays in the queue" ;;
    waiting) say "stopped waiting, but the jobs go on; to end them, run: scancel ${numbers[*]}" ;;
  esac
  rm -f "$messages"
}

refuse_to_double
pending=$("${job[@]}" --step pending --tasks "$tasks")
steps=$(cut -d ' ' -f 1 <<<"$pending" | uniq)
[ -n "$steps" ] || exit 0
mkdir -p "$logs"
# The queue does not say how a job ended, so for --wait the last job leaves a mark.
mark=$(cd "$logs" && pwd)/.done-$submission
messages=$(mktemp)
stage=submitting
trap finish EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

# Only sbatch knows every limit, and how much of it other jobs take. So it is asked until it agrees.
width=$tasks refusal=''
until submit_all "$width"; do
  refusal=${refusal:-$(<"$messages")}
  [ "$width" != 0 ] || fail "$(<"$messages")"$'\n'"sbatch refused even a single job: see its message above"
  withdraw || {
    stage=''
    fail "$(<"$messages")"
  }
  width=$((width * 3 / 4))
done
cat "$messages" >&2
if [ "$width" != "$tasks" ]; then
  shape="uses --tasks $width"
  [ "$width" != 0 ] || shape="is a single job"
  [ -z "$refusal" ] || say "$refusal"
  say "sbatch refused --tasks $tasks, so the run $shape; each job does more, and needs more time"
fi
if [ -n "$is_dry" ]; then
  stage=''
  printf %s "$report"
  exit
fi
# Another submission may have begun at the same time as this one.
refuse_to_double
[ -n "$stays_held" ] || scontrol release "${numbers[0]}" || {
  stage=''
  printf %s "$report"
  fail "the jobs stay queued, and the first is held; run: scontrol release ${numbers[0]}, or: scancel ${numbers[*]}"
}
stage=${waits:+waiting}
printf %s "$report"

if [ -n "$waits" ]; then
  until left=$(queued own) && [ -z "$left" ]; do
    # Slurm is asked ever more seldom, down to once in half a minute.
    sleep $((SECONDS < 580 ? 1 + SECONDS / 20 : 30))
  done
  stage=''
  rm "$mark" 2>/dev/null || fail "the run failed: see the files in $logs, then submit again"
fi
