# shellcheck shell=bash
# A one-node SLURM that lives in a scratch folder and listens on the loopback address only.

# start_cluster FOLDER
start_cluster() {
  cluster=$1
  mkdir -p "$cluster/state" "$cluster/spool"
  (umask 077 && head -c 128 /dev/urandom >"$cluster/munge.key")
  munged --force --key-file "$cluster/munge.key" --socket "$cluster/munge.socket" \
    --pid-file "$cluster/munged.pid" --log-file "$cluster/munged.log" --seed-file "$cluster/munged.seed"

  # Ports of its own keep it apart from any real SLURM on the machine.
  export SLURM_CONF=$cluster/slurm.conf
  cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$cluster/munge.socket,cred_expire=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
SlurmctldLogFile=$cluster/slurmctld.log
SlurmdLogFile=$cluster/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=trial Nodes=localhost State=UP
END
  slurmctld
  slurmd -N localhost
}

stop_cluster() {
  local daemon
  [[ ! -s ${cluster:-}/slurmctld.pid ]] || timeout 10 scancel --partition trial || true
  for daemon in slurmd slurmctld munged; do
    [[ -s ${cluster:-}/$daemon.pid ]] || continue
    local pid
    pid=$(<"$cluster/$daemon.pid")
    kill "$pid" 2>/dev/null || continue
    timeout 5 tail --pid "$pid" --sleep-interval 0.1 -f /dev/null || true
  done
}
