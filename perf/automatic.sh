#!/usr/bin/env bash
# The alternatives to `auto` in each row of its table:   perf/automatic.sh build/sigmamc-bench [SECONDS]
set -euf -o pipefail
bench=${1:?the sigmamc-bench program}
seconds=${2:-2}

row() {
    local settings=$1 update rivals=()
    for update in "${@:2}"; do rivals+=("update=$update"); done
    "$bench" updates "$seconds" "threads=1 $settings" "${rivals[@]}"
}

row "size=64 beta=1.5" {largest-,balanced-,}cell-frame largest-cell-frame+ohb largest-frame cell-wolff
row "size=128 beta=1.2" {balanced-,largest-,}frame largest-cell-frame
row "size=64 beta=1.6 action=standard" {largest-,balanced-,}frame wolff
row "size=32 beta=8 action=standard" {largest-,balanced-,}frame+ohb largest-frame
row "size=32 beta=2 couplings=1,-0.2" {balanced-,largest-,}cell-frame+ohb+3*overrelax
row "size=64 beta=0.35 model=ising" {largest-,balanced-,}cell-sw largest-sw
row "size=32x32x32 beta=0.22165 model=ising action=standard" {largest-,balanced-,}sw wolff
row "size=64 beta=0.3 model=ising action=standard" {largest-,balanced-,}sw
row "size=64 beta=0.55 model=ising action=standard" {largest-,balanced-,}sw
row "size=64 beta=0.44 field=0.002 model=ising action=standard" {balanced-,largest-,}sw
row "size=64 beta=1.005 model=potts3" {largest-,balanced-,}sw wolff
