#!/usr/bin/env bash
# Runs the scheduler scripts for real: under GNU parallel, and on a single-node Slurm that lives in
# its own network namespace. It needs root, and Debian's slurmctld, slurmd, slurm-client, munge,
# parallel and iproute2. With RULEMILL_DATA it also makes the links and phrase table of hansards-500k.
set -euo pipefail

scripts=$(cd "$(dirname "$0")/../scripts" && pwd)
# shellcheck source=scripts/binary.sh
. "$scripts/binary.sh"
export RULEMILL
if [ "${1:-}" != --isolated ]; then
  exec unshare --net bash "$0" --isolated
fi

folder=$(mktemp -d)
chmod 755 "$folder"
daemons=()
stop() {
  local status=$?
  [ $status = 0 ] || tail -n 15 "$folder"/*.log "$folder"/logs/* >&2 || true
  [ ${#daemons[@]} = 0 ] || kill "${daemons[@]}" || true
  wait
  rm -rf "$folder"
}
trap stop EXIT
cd "$folder"

# Waits up to two minutes for a command to succeed.
await() {
  for _ in $(seq 240); do
    if "$@"; then return; fi
    sleep 0.5
  done
  echo "gave up waiting for: $*" >&2
  return 1
}

node_is_idle() {
  [ "$(sinfo --noheader --format %t 2>/dev/null | sort -u)" = idle ]
}

queue_is_empty() {
  [ -z "$(squeue --noheader)" ]
}

start_slurm() {
  # Slurm resolves no name, not even 127.0.0.1, unless there is an address besides loopback.
  ip link set lo up
  ip link add node type veth peer name peer
  ip address add 192.0.2.1/24 dev node
  ip link set node up
  ip link set peer up
  mkdir state spool
  (umask 077 && head -c 1024 /dev/urandom >munge.key)
  munged --foreground --force --key-file "$folder/munge.key" --socket "$folder/munge.socket" \
    --pid-file "$folder/munge.pid" --seed-file "$folder/munge.seed" 2>munge.log &
  daemons+=($!)
  await test -S munge.socket
  export SLURM_CONF=$folder/slurm.conf
  cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
NodeName=node NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=first Nodes=node Default=YES
PartitionName=second Nodes=node
END
  slurmctld -D >slurmctld.log 2>&1 &
  daemons+=($!)
  slurmd -D -N node >slurmd.log 2>&1 &
  daemons+=($!)
  await node_is_idle
}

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
