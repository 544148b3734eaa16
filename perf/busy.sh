#!/usr/bin/env bash
# Two threads against one on two cores, beside a process that keeps one of them busy.
#
#   perf/busy.sh SIGMAMC [TURNS]
set -euf -o pipefail
program=${1:?the path of sigmamc}
turns=${2:-3}
cores=${CORES:-0,1}
cases=(
    "-L 256 --beta 1.7 --update wolff --start cold --steps 5000"
    "-L 128 --beta 1.6 --update auto --steps 2500"
    "-L 512 --beta 1.6 --update sw --steps 500"
)

taskset -c "$cores" sh -c 'while :; do :; done' &
trap 'kill $!' EXIT

# Milliseconds.
duration() {
    local start
    start=$(date +%s%N)
    # shellcheck disable=SC2086 # the options are words
    taskset -c "$cores" "$program" run $1 --therm 0 --seed 1 --threads "$2" >/dev/null 2>&1
    echo $((($(date +%s%N) - start) / 1000000))
}

echo "  one    two  ratio"
for options in "${cases[@]}"; do
    one=0 two=0
    for ((turn = 0; turn < turns; turn++)); do
        one=$((one + $(duration "$options" 1)))
        two=$((two + $(duration "$options" 2)))
    done
    awk -v one=$one -v two=$two -v turns="$turns" -v options="$options" \
        'BEGIN { printf "%5.2f  %5.2f  %5.2f  %s\n", one / turns / 1000, two / turns / 1000, two / one, options }'
done
