#!/usr/bin/env bash
# What fields, boundaries and links cost:   perf/geometry.sh build/sigmamc-bench [SECONDS]
set -euf -o pipefail
bench=${1:?the sigmamc-bench program}
seconds=${2:-1}

# The first case of each table is its baseline. The lists keep the sum of the couplings.
table() { "$bench" updates "$seconds" "threads=1 update=sw size=256 $1" "${@:2}"; }
four='links=1,0:0.6;0,1:0.6;1,1:0.4;1,-1:0.4'
eight='links=1,0:0.4;0,1:0.4;1,1:0.2;1,-1:0.2;2,1:0.2;1,2:0.2;2,-1:0.2;1,-2:0.2'

table "beta=1.6" field=0 field=0.001 boundary=open boundary=antiperiodic
for model in "model=O3 beta=1.5" "model=ising beta=0.44"; do
    table "$model" action=standard "action=standard field=0.001" "action=standard boundary=open" \
        "links=1,0:1;0,1:1" "lattice=triangular couplings=0.6" "$four" "$eight" "action=standard wavevector=1/2,1/2"
done
table "model=xy action=standard beta=1.12" measure=none measure=helicity
