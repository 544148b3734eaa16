#!/usr/bin/env bash
# A plan as a Slurm job array over a shared directory:
#
#   sbatch --array=1-20 --cpus-per-task=4 --time=12:00:00 slurm-array.sh PLAN.ini DIR [SCAN OPTIONS]
#
# Of N tasks, each takes every Nth point. Before its time limit a task saves and requeues itself;
# after any other interruption, submit the same line again. Set SIGMAMC if it is not on the PATH.
#
#SBATCH --job-name=sigmamc
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -uo pipefail

count=${SLURM_ARRAY_TASK_COUNT:-0}
if (($# < 2 || count == 0 || SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 != count)); then
    echo "usage: sbatch --array=1-N slurm-array.sh PLAN.ini DIR, with no gaps in the array" >&2
    exit 2
fi

"${SIGMAMC:-sigmamc}" scan --task "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))/$count" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --output="$2" "${@:3}" -- "$1" &
scan=$!

# Slurm sends TERM when it cancels or preempts a job, and then decides about requeueing itself.
ended_by_slurm=false
trap 'interrupted=true; kill -USR1 $scan' USR1
trap 'interrupted=true; ended_by_slurm=true; kill -TERM $scan' TERM
interrupted=true
while $interrupted; do
    interrupted=false
    wait $scan
    status=$?
done

if ((status == 75)) && ! $ended_by_slurm; then
    echo "saved; requeueing"
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
