#!/usr/bin/env bash
# A plan as a Slurm job array over a shared directory:
#
#   sbatch --array=1-20 --cpus-per-task=4 --time=12:00:00 slurm-array.sh PLAN.ini DIR [SCAN OPTIONS]
#
# Of N tasks, each takes every Nth point. Before its time limit a task saves and requeues itself;
# after any other interruption, submit the same line again. A point that runs out of memory is saved
# and fails, since it would only stop again. To submit only some indices, give N:
#
#   sbatch --array=7,12 ... slurm-array.sh --tasks 20 PLAN.ini DIR [SCAN OPTIONS]
#
# Set SIGMAMC if it is not on the PATH.
#
#SBATCH --job-name=sigmamc
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -uo pipefail

refuse() {
    echo "slurm-array.sh: $*" >&2
    exit 2
}

count=
if [[ ${1:-} == --tasks || ${1:-} == --tasks=* ]]; then
    [[ $1 == --tasks ]] || set -- --tasks "${1#*=}" "${@:2}"
    [[ ${2:-} =~ ^[1-9][0-9]{0,8}$ ]] || refuse "--tasks needs the number of tasks, such as 20"
    count=$2
    shift 2
fi
if (($# < 2)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    refuse "usage: sbatch --array=1-N slurm-array.sh [--tasks N] PLAN.ini DIR [SCAN OPTIONS]"
fi

# Slurm counts only the indices that were submitted, which may be a part of an earlier array.
record=$2/sigmamc-tasks
earlier=
if [[ -e $record ]]; then earlier=$(<"$record") || exit 1; fi
if [[ -z $count ]]; then
    count=${SLURM_ARRAY_TASK_COUNT:-0}
    first=${SLURM_ARRAY_TASK_MIN:-0} last=${SLURM_ARRAY_TASK_MAX:-0}
    advice="give the number of all tasks, as in slurm-array.sh --tasks ${earlier:-20} PLAN.ini DIR"
    if ((count < 2 || first > 1 || last - first + 1 != count)); then
        refuse "these indices may be only a part of an array; $advice"
    fi
    if [[ -n $earlier && $earlier != "$count" ]]; then
        refuse "$2 was last divided among $earlier tasks, and this array has $count; $advice"
    fi
fi
((SLURM_ARRAY_TASK_ID <= count)) || refuse "index $SLURM_ARRAY_TASK_ID is beyond --tasks $count"
if [[ $earlier != "$count" ]]; then
    draft=$record.$SLURM_ARRAY_TASK_ID.$$
    mkdir -p -- "$2" && echo "$count" >"$draft" && mv -f -- "$draft" "$record" || exit 1
fi

# In an array from 0, that index stands for N.
"${SIGMAMC:-sigmamc}" scan --task "$((SLURM_ARRAY_TASK_ID ? SLURM_ARRAY_TASK_ID : count))/$count" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --output="$2" --fail-on-memory "${@:3}" -- "$1" &
scan=$!

# Slurm sends TERM when it cancels or preempts a job, and then decides about requeueing itself.
ended_by_slurm=false out_of_time=false
[[ " ${*:3}" != *" --max-time"* ]] || out_of_time=true
trap 'interrupted=true; out_of_time=true; kill -USR1 $scan' USR1
trap 'interrupted=true; ended_by_slurm=true; kill -TERM $scan' TERM
interrupted=true
while $interrupted; do
    interrupted=false
    wait $scan
    status=$?
done

if ((status == 75)) && ! $ended_by_slurm; then
    if ! $out_of_time; then
        echo "slurm-array.sh: not requeued, since the scan stopped before the time limit" >&2
        exit 1
    fi
    echo "saved; requeueing"
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
