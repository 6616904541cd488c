# shellcheck shell=bash
# Sourced by schedulers.sh: moves into a new folder, and defines start_slurm, which runs a single-node
# Slurm there. The daemons and the folder go when the script ends.

folder=$(mktemp -d)
chmod 755 "$folder"
daemons=()
stop() {
  local status=$?
  [ $status = 0 ] || tail -n 15 "$folder"/logs/* "$folder"/*.log "$folder"/said >&2 || true
  if [ -e "$folder/slurmd.pid" ]; then
    clear_queue || true
  fi
  # The last to start ends first, since each needs those before it.
  for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
    kill "${daemons[index]}" || true
    wait "${daemons[index]}" || true
  done
  rm -rf "$folder"
}
trap stop EXIT
cd "$folder" || exit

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

clear_queue() {
  scancel --user root && await queue_is_empty
}

# Slurm enforces limits on jobs only with its accounting daemon, which needs a database.
start_accounting() {
  local database=(--no-defaults "--datadir=$folder/database" --innodb-log-file-size=8M
    --innodb-flush-log-at-trx-commit=0 --debug-no-sync)
  mariadb-install-db "${database[@]}" --skip-test-db --skip-name-resolve >database.log 2>&1
  mariadbd "${database[@]}" --user=root --skip-grant-tables --bind-address=127.0.0.1 \
    "--socket=$folder/database.socket" "--pid-file=$folder/database.pid" >>database.log 2>&1 &
  daemons+=($!)
  await test -S database.socket
  (umask 077 && cat >slurmdbd.conf) <<END
DbdHost=localhost
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
PidFile=$folder/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
END
  slurmdbd -D >slurmdbd.log 2>&1 &
  daemons+=($!)
  await accounts list cluster
  accounts add cluster test
  accounts add account lab
  accounts add user root account=lab
}

accounts() {
  sacctmgr --immediate "$@" >>accounts.log 2>&1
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
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass=$folder/munge.socket
AccountingStorageEnforce=limits,qos
MaxArraySize=40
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
  start_accounting
  slurmctld -D >slurmctld.log 2>&1 &
  daemons+=($!)
  slurmd -D -N node >slurmd.log 2>&1 &
  daemons+=($!)
  await node_is_idle
}
