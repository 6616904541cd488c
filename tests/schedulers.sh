#!/usr/bin/env bash
# Runs the scheduler scripts for real: under GNU parallel, and on a single-node Slurm that lives in
# its own network namespace. It needs root, and Debian's slurmctld, slurmd, slurmdbd, slurm-client,
# munge, mariadb-server-core, mariadb-client-core, parallel and iproute2. With RULEMILL_DATA it also
# makes the links and phrase table of hansards-500k.
set -euo pipefail

scripts=$(cd "$(dirname "$0")/../scripts" && pwd)
# shellcheck source=scripts/binary.sh
. "$scripts/binary.sh"
export RULEMILL
if [ "${1:-}" != --isolated ]; then
  exec unshare --net bash "$0" --isolated
fi

# shellcheck source=tests/cluster.sh
. "$scripts/../tests/cluster.sh"

# Writes a config for the corpus in folder $1, and makes its table directly.
prepare() {
  rm -rf "the work" table.gz
  printf '%s\n' "source = '$1/fr.gz'" "target = '$1/en.gz'" "align = '$1/align.gz'" "kind = 'phrase'" >corpus.toml
  "$RULEMILL" extract --config corpus.toml -o direct.gz
  printf '%s\n' "work-dir = 'the work'" "output = 'table.gz'" >>corpus.toml
}

# Writes a config that aligns the text in folder $1, and makes its links and model directly.
prepare_links() {
  rm -rf "the work" links.gz links.model
  printf '%s\n' "source = '$1/fr.gz'" "target = '$1/en.gz'" >text.toml
  "$RULEMILL" align --config text.toml -o direct.gz --save-model direct.model
  printf '%s\n' "work-dir = 'the work'" "output = 'links.gz'" "save-model = 'links.model'" >>text.toml
}

# Users link the script into a folder on their PATH.
ln -s "$scripts/slurm/submit.sh" linked-submit
submit() {
  ./linked-submit --tasks 3 --cpus 1 --memory 400M --partition second --account lab --time 20 --logs logs "$@"
}

passed=0
pass() {
  passed=$((passed + 1))
  echo "ok: $1"
}

prepare "$scripts/../data-samples"
PARALLEL="--will-cite --jobs 2" "$scripts/parallel.sh" 3 corpus.toml --quiet
cmp direct.gz table.gz
pass "GNU parallel gives the same table"

prepare_links "$scripts/../data-samples"
PARALLEL="--will-cite --jobs 2" "$scripts/parallel.sh" --command align 3 text.toml --quiet
cmp direct.gz links.gz
cmp direct.model links.model
pass "GNU parallel gives the same links and model"

start_slurm
prepare "$scripts/../data-samples"
cat >failing <<END
#!/bin/sh
case "\$*" in *"--step score"*"--task 1") exit 1 ;; esac
exec "$RULEMILL" "\$@"
END
chmod +x failing
if RULEMILL=$folder/failing submit --wait corpus.toml >first; then
  echo "a failed task went unnoticed" >&2
  exit 1
fi
await queue_is_empty
[ ! -e table.gz ]
pass "a failed array task gives no table, and leaves no job waiting"

scontrol show job "$(awk '$1 == "encode" { print $2 }' first)" >settings
for setting in Partition=second Account=lab TimeLimit=00:20:00 MinMemoryNode=400M; do
  grep -q $setting settings
done
pass "partition, account, time and memory are passed on"

submit --wait corpus.toml | sed 's/ [0-9]* / /' >second
printf '%s\n' "score (tasks 1)" "write (tasks 0,1,2)" "join (tasks 0)" | diff - second
cmp direct.gz table.gz
pass "submitting again runs only what is missing, and gives the same table"

prepare_links "$scripts/../data-samples"
submit --command align --sbatch --job-name=named --wait text.toml
cmp direct.gz links.gz
cmp direct.model links.model
pass "Slurm gives the same links and model, also under another job name"

samples=$scripts/../data-samples
printf '%s\n' "tmx = '$samples/memory.tmx'" "source-lang = 'fr'" "target-lang = 'en'" "output = 'model'" >train.toml
"$RULEMILL" train --config train.toml --quiet -o direct
PARALLEL="--will-cite --jobs 2" "$scripts/parallel.sh" --command train 3 train.toml --quiet -o parallel
submit --wait --command train train.toml
for folder_of_model in parallel model; do
  [ -s $folder_of_model/moses.ini ]
  diff -r --exclude moses.ini --exclude .rulemill direct $folder_of_model
done
pass "GNU parallel and Slurm train the same model from a translation memory"

# Sets MaxSubmitJobs for the association, and waits until Slurm knows.
limit() {
  accounts modify user root where account=lab set "MaxSubmitJobs=$1"
  await limit_is "$1"
}

limit_is() {
  [[ $(scontrol show assoc_mgr flags=assoc) = *"MaxSubmitJobs=$1("* ]]
}

# Fails unless the queue holds $1 jobs, counting each element of an array.
queue_holds() {
  diff <(echo "$1") <(squeue --noheader --array | wc -l)
}

# Submits a run whose jobs wait in the queue, and checks that it printed just those jobs.
queue_up() {
  submit --sbatch --begin=now+1hour "$@" >printed 2>said
  sed 's/.* \([0-9]*\) (.*/\1/' printed | sort -u | diff - <(squeue --noheader --partition second --format %F | sort -u)
}

# refused TEXT ARGUMENT... checks that the submission fails, and says TEXT.
refused() {
  if submit "${@:2}" >printed 2>said || ! grep -q -- "$1" said; then
    echo "expected a failure that says '$1', but got: $(cat said)" >&2
    return 1
  fi
}

# Runs a command with the shell lines $2 in front of Slurm's program $1. They find that in $real.
wrapping() {
  mkdir -p wrappers
  printf '%s\n' '#!/bin/bash' "real=$(command -v "$1")" "$2" "exec \$real \"\$@\"" >"wrappers/$1"
  chmod +x "wrappers/$1"
  PATH=$folder/wrappers:$PATH "${@:3}"
  rm "wrappers/$1"
}

# Runs a command in a process group of its own, and checks that a signal ends it.
signalled() {
  local status=0
  setsid --wait env --default-signal "$@" || status=$?
  [ $status -gt 128 ]
}

# How many jobs the training takes with --tasks $1.
jobs_of() {
  "$RULEMILL" train --config train.toml --step pending --tasks "$1" | wc -l
}

train=(--command train train.toml)
rm -r model
limit 100
for tasks in 16 32; do
  wrapping sacctmgr 'exit 1' queue_up --tasks $tasks "${train[@]}"
  jobs=$(squeue --noheader --array | wc -l)
  if [ "$jobs" != "$(jobs_of $tasks)" ]; then
    grep -q AssocMaxSubmitJobLimit said
    [ "$jobs" -gt 70 ]
  fi
  clear_queue
done
pass "train fits a limit of 100 jobs, and uses most of it"

sbatch --quiet --hold --account lab --array 1-30 --wrap true
queue_up --tasks 32 "${train[@]}"
[ "$(squeue --noheader --array --partition first | wc -l)" = 30 ]
clear_queue
pass "the user's other jobs count, and are left alone"

prepare "$samples"
"$RULEMILL" extract --config corpus.toml --quiet --step encode
"$RULEMILL" extract --config corpus.toml --quiet --step count --tasks 8 --task 1
limit 8
submit --tasks 8 --wait corpus.toml >printed 2>said
grep -q '^count [0-9]* (tasks 0,1)$' printed
cmp direct.gz table.gz
pass "a half-done step goes on in a narrower array, and gives the same table"

limit 1000
queue_up --tasks 50 "${train[@]}"
grep -q ',36)' printed
clear_queue
pass "arrays fit MaxArraySize"

small=$(($(jobs_of 3) - 1))
accounts add qos small "MaxSubmitJobsPerUser=$small"
accounts modify user root where account=lab set qos+=small
await sbatch --test-only --account lab --qos small --wrap true 2>>accounts.log
# The node has room for two jobs, but this fails if two run at once.
cat >lonely <<END
#!/bin/sh
mkdir running && sleep 0.3 && "$RULEMILL" "\$@" && rmdir running
END
chmod +x lonely
RULEMILL=$folder/lonely submit --tasks 32 --sbatch --qos=small --max-running 1 --wait "${train[@]}" >printed 2>said
grep -q QOSMaxSubmitJobPerUserLimit said
diff -r --exclude moses.ini --exclude .rulemill direct model
pass "under a small limit of a QOS, narrower arrays train the same model, one job at a time"

rm -r model
queue_up --max-running 2 "${train[@]}"
[ "$(squeue --noheader --format %K | grep -c '^0-2%2$')" = "$(grep -c 0,1,2 printed)" ]
clear_queue
refused 'takes a number' --max-running 0 "${train[@]}"
pass "--max-running caps every array"

limit 1
SLURM_ARRAY_TASK_ID=7 submit --wait "${train[@]}" >printed 2>said
grep -q 'is a single job' said
diff -r --exclude moses.ini --exclude .rulemill direct model
pass "under a limit of one job, that job trains the same model"

rm -r model
sbatch --quiet --hold --account lab --wrap true
refused AssocMaxSubmitJobLimit "${train[@]}"
queue_holds 1
clear_queue
limit 1000
pass "a full queue is reported, and nothing is added to it"

queue_up --sbatch --job-name=named --sbatch --comment=mine "${train[@]}"
[ "$(squeue --noheader --format %k | grep -vc '^mine ')" = 0 ]
first_job=$(awk 'NR == 1 { print $2 }' printed)
mkdir elsewhere
{ sed 's/model/other/' train.toml && printf '%s\n' '[train]' 'output = "../model/" # the same'; } >elsewhere/train.toml
SQUEUE_PARTITION=first refused "already has jobs.*scancel $first_job " "${train[@]}" --quiet
refused 'already has jobs' --logs elsewhere --command train elsewhere/train.toml
refused 'already has jobs' --command train elsewhere/train.toml -o ./model
queue_holds "$(jobs_of 3)"
submit --sbatch --hold "${train[@]}" -o other >printed
queue_holds $((2 * $(jobs_of 3)))
squeue --noheader --jobs "$(awk 'NR == 1 { print $2 }' printed)" --format %r | grep -q JobHeld
clear_queue
pass "a second submission is refused for the same folder, however it is named, but not for another"

prepare "$samples"
queue_up --sbatch --clusters=test corpus.toml
refused 'already has jobs' corpus.toml --work-dir="$folder/the work" -o other.gz
clear_queue
submit --sbatch --test-only corpus.toml >printed 2>said
grep -q 'to start at' said
queue_holds 0
pass "extract is known by its work folder, and sbatch's --clusters and --test-only work"

# shellcheck disable=SC2016 # The wrappers expand their own variables.
{
  rival='mkdir raced 2>/dev/null && ./linked-submit --cpus 1 --tasks 3 --sbatch --hold --command train train.toml'
  wrapping sbatch "$rival >&2" refused 'already has jobs' "${train[@]}"
  queue_holds "$(jobs_of 3)"
  clear_queue
  pass "of two submissions at once, one withdraws"

  after_two='[ "$(echo >>calls; wc -l <calls)" -gt 2 ] &&'
  wrapping sbatch "$after_two { echo over quota; exit 1; }" refused 'over quota' "${train[@]}"
  grep -q 'no job of this submission stays' said
  queue_holds 0
  wrapping sbatch '"$real" "$@" >/dev/null; echo timed out >&2; exit 1' refused 'timed out' "${train[@]}"
  queue_holds 0
  pass "a wrapper that refuses leaves no job, not even one whose number was lost"

  # As from a terminal, the signal goes to the whole process group, and so to sbatch too.
  for signal in INT TERM HUP; do
    rm calls
    wrapping sbatch "$after_two kill -$signal 0" \
      signalled ./linked-submit --cpus 1 "${train[@]}" 2>said
    grep -q 'no job of this submission stays' said
    queue_holds 0
  done
  pass "an interrupted submission leaves no job"

  rm calls
  wrapping scancel 'exit 1' wrapping sbatch "$after_two exit 1" refused 'may stay' "${train[@]}"
  grep -q "scancel $(squeue --noheader --format %F | sort -nu | paste -sd ' ')$" said
  clear_queue
  pass "jobs that cannot be cancelled are named"
}

./linked-submit --cpus 1 --tasks 3 --sbatch --begin=now+1hour --wait "${train[@]}" >waiting 2>said &
await test -s waiting
kill $!
wait $! || true
grep -q "the jobs go on.*scancel $(cut -d ' ' -f 2 waiting | paste -sd ' ')$" said
queue_holds "$(jobs_of 3)"
clear_queue
pass "an interrupted --wait names the jobs that go on"

if [ -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  prepare "$RULEMILL_DATA/hansards-500k"
  submit --wait corpus.toml
  cmp direct.gz table.gz
  pass "Slurm gives the same phrase table of hansards-500k"
  prepare_links "$RULEMILL_DATA/hansards-500k"
  submit --command align --wait text.toml
  cmp direct.gz links.gz
  pass "Slurm gives the same links of hansards-500k"
fi
echo "$passed passed, 0 failed"
