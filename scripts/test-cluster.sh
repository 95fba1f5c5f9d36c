#!/usr/bin/env bash
# Runs a command with a private one-node Slurm, which listens on loopback only.
#   scripts/test-cluster.sh cargo test -- --ignored slurm
# It needs root, and Debian's slurm-wlm and munge. Arrays are limited to 4 tasks on purpose.
set -euo pipefail
home=$(mktemp -d)
daemons=()

stop() {
  scancel --me 2>/dev/null || true
  # In reverse, as the others need munge until they are down.
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null || true
    wait "${daemons[i]}" || true
  done
  rm -rf "$home"
}

start() {
  "$@" >>"$home/daemons.log" 2>&1 &
  daemons+=($!)
}

await() {
  for _ in $(seq 300); do
    "$@" 2>/dev/null && return
    sleep 0.1
  done
  echo "the test cluster did not start:" >&2
  cat "$home/daemons.log" >&2
  return 1
}

is_idle() {
  sinfo --noheader --states=idle --format=%N | grep -q .
}

export SLURM_CONF=$home/slurm.conf
host=$(hostname -s)
printf '%s\n' >"$SLURM_CONF" \
  ClusterName=hubsweep MaxArraySize=4 SlurmUser=root \
  "SlurmctldHost=$host(127.0.0.1)" SlurmctldPort=26817 SlurmdPort=26818 \
  CommunicationParameters=NoCtldInAddrAny,NoInAddrAny "AuthInfo=socket=$home/munge" \
  "StateSaveLocation=$home" "SlurmdSpoolDir=$home/spool" \
  "SlurmctldPidFile=$home/controller.pid" "SlurmdPidFile=$home/node.pid" \
  ProctrackType=proctrack/linuxproc SelectType=select/cons_tres SelectTypeParameters=CR_CPU \
  SchedulerParameters=batch_sched_delay=0,sched_interval=1 SlurmdParameters=config_overrides \
  "NodeName=node NodeHostname=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000" \
  "PartitionName=test Nodes=node Default=YES"
trap stop EXIT

mungekey --create --keyfile "$home/key"
start munged --foreground --force --key-file "$home/key" --socket "$home/munge" \
  --pid-file "$home/munge.pid" --seed-file "$home/seed"
await test -S "$home/munge"
start slurmctld -D
start slurmd -D -N node
await is_idle

HUBSWEEP_TEST_CLUSTER=1 "$@"
