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

row "size=64 beta=1.5" balanced-cell-frame{,+overrelax,+ohb} cell-frame balanced-frame cell-wolff
row "size=128 beta=1.2" balanced-frame frame balanced-cell-frame
row "size=64 beta=1.6 action=standard" balanced-frame{,+overrelax} frame wolff
row "size=32 beta=8 action=standard" balanced-frame{,+ohb} frame+ohb
row "size=32 beta=2 couplings=1,-0.2" {balanced-,}cell-frame+ohb+3*overrelax balanced-cell-frame
row "size=32 beta=1.5 couplings=-1,-0.2" {balanced-,}frame+ohb+3*overrelax
row "size=64 beta=0.35 model=ising" {balanced-,}cell-sw balanced-sw
row "size=32 beta=0.8 model=ising couplings=1,-0.2" {balanced-,}cell-sw+heatbath
row "size=32x32x32 beta=0.22165 model=ising action=standard" balanced-sw sw wolff
row "size=64 beta=0.3 model=ising action=standard" balanced-sw sw
row "size=64 beta=1.005 model=potts3" balanced-sw sw wolff
row "size=32 beta=1.3 model=potts3 couplings=1,-0.1" {balanced-,}sw+heatbath
