#!/usr/bin/env bash
# Runs run/slurm-array.sh under a private one-node Slurm on loopback, through a time-limit warning
# and a requeue, and compares the runs with those of an unbroken scan. Needs root, slurm-wlm, munge.
#
#   tests/slurm.sh build/sigmamc
set -euo pipefail
SIGMAMC=$(realpath "${1:?the sigmamc program}")
if ((EUID != 0)); then
    echo "skipped: the test of Slurm, which needs root"
    exit
fi
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
export SIGMAMC SLURM_CONF=$work/slurm.conf

daemons=()
finish() {
    local status=$?
    ((status == 0)) || tail -n 15 ./*.log slurm-*.out >&2 || true
    timeout 5 scancel --me 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
}
trap finish EXIT

await() {
    for _ in $(seq 600); do
        if eval "$1"; then return; fi
        sleep 0.2
    done
    echo "timed out waiting for: $1" >&2
    exit 1
}

cat >slurm.conf <<END
ClusterName=sigmamc
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=main Nodes=localhost Default=YES State=UP
END
mkdir state spool
(umask 077 && head -c 1024 /dev/urandom >munge.key)
munged --foreground --force --socket="$work/munge.socket" --key-file="$work/munge.key" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" 2>munged.log &
daemons+=($!)
await "[[ -S munge.socket ]]"
slurmctld -D 2>slurmctld.log &
daemons+=($!)
slurmd -D -N localhost 2>slurmd.log &
daemons+=($!)
await "sinfo -h -o %T 2>/dev/null | grep -qx idle"

printf '%s\n' 'size = 32, 48' 'beta = 1.2, 1.4' 'steps = 15000' >'a plan.ini'
results="the \$(touch pwned) 'results'"
job=$(sbatch --parsable --array=1-2 --time=10 "$root/run/slurm-array.sh" 'a plan.ini' "$results")
# shellcheck disable=SC2016 # evaluated by await
await '[[ $(find "$results" -name "*.h5" 2>/dev/null | wc -l) -ge 2 ]]'
scancel --batch --signal=USR1 "${job}_1" # what Slurm sends before the time limit
scontrol requeue "${job}_2"              # as after preemption
# shellcheck disable=SC2016
await '[[ -z $(squeue -h) ]]'
grep -q 'saved; requeueing' "slurm-${job}_1.out"
grep -q 'REQUEUE' "slurm-${job}_2.out"
[[ ! -e pwned ]]

# One index again does its own two points if it is told the count, and nothing if it is not.
guessed=$(sbatch --parsable --array=2 "$root/run/slurm-array.sh" 'a plan.ini' "$results")
told=$(sbatch --parsable --array=2 "$root/run/slurm-array.sh" --tasks 2 'a plan.ini' "$results")
# shellcheck disable=SC2016
await '[[ -z $(squeue -h) ]]'
grep -q 'only a part of an array' "slurm-${guessed}_2.out"
grep -q '2 of 2 points are complete' "slurm-${told}_2.out"

"$SIGMAMC" scan 'a plan.ini' -o unbroken --quiet
outcome() { "$SIGMAMC" analyze "$1" --json | sed '/"timing"/,$d'; }
for file in unbroken/*.h5; do
    [[ $(outcome "$file") == "$(outcome "$results/${file##*/}")" ]]
done
echo "The job array, requeued twice, gave the same runs as one scan"
