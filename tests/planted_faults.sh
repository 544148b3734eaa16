#!/usr/bin/env bash
# Shows that the checks have teeth: plants a fault in a copy of the sources, and expects a failure.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -r "$root"/{CMakeLists.txt,src,include,tests,perf,run,docs} "$copy"
cd "$copy"

plant() {
    cp "$root/$1" "$1"
    sed -i -E -z "$2" "$1"
    if cmp -s "$root/$1" "$1"; then
        echo "the fault no longer fits $1" >&2
        exit 1
    fi
}

expect() {
    local words=$1
    shift
    if "$@" >log 2>&1 || ! grep -q "$words" log; then
        echo "NOT CAUGHT by $*" >&2
        exit 1
    fi
    echo "caught by $1: $(grep -m1 "$words" log)"
}

echo "An order-dependent sum: the threads' cluster sizes, added in floating point"
plant src/engine/update/swendsen_wang.c 's/uint64_t squares = 0;/double squares = 0;/; s/squares \+= (chain->workers\[i\]\.cluster_sites)/squares += (double)\1 \/ chain->volume/; s/\(double\)squares \/ chain->volume/squares/'
cmake -S . -B build -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS="-O1 -DSMC_QUICK_BUILD" >/dev/null
cmake --build build --target sigmamc --parallel "$(nproc)" >/dev/null
expect DIFFERS tests/thread_independence.sh build/sigmamc -- -L 97 --beta 1.5 --update sw --steps 10

echo "A race: a plain store in place of the compare-and-swap"
plant src/engine/cluster/forest.c 's/atomic_compare_exchange_strong_explicit\([^)]*\)/(forest->parent[high] = low, true)/'
expect "ThreadSanitizer: data race" tests/sanitizers.sh thread
