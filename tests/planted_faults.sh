#!/usr/bin/env bash
# Shows that the checks of the threads can fail: plants a fault in a copy of one source file, and
# expects a failure. Only that copy is compiled. Run run/test.sh first.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=tests/sanitized_builds.sh
source tests/sanitized_builds.sh

# plant BUILD FILE EDIT builds BUILD/tests/sigmamc-planted, with a sed command applied to the file.
plant() {
    sed -E -z "$3" "$2" >"$1/tests/planted.c"
    if cmp -s "$2" "$1/tests/planted.c"; then
        echo "The pattern of this fault no longer matches $2." >&2
        exit 1
    fi
    cmake --build "$1" --target sigmamc-planted --parallel "$(nproc)" >/dev/null
}

# expect WORDS COMMAND... requires that the command fails, and prints those words.
expect() {
    local words=$1 log
    shift
    if log=$("$@" 2>&1) || [[ $log != *"$words"* ]]; then
        printf '%s\nThe fault was NOT CAUGHT by %s\n' "$log" "$*" >&2
        exit 1
    fi
    echo "caught by $1: $(grep -m1 "$words" <<<"$log")"
}

echo "A sum that depends on its order: the threads' cluster sizes are added in single precision"
plant build src/engine/update/sweep.c 's/uint64_t count = 0;/float count = 0;/'
expect DIFFERS tests/thread_independence.sh build/tests/sigmamc-planted -- \
    -L 160 --beta 1.8 --update sw --start cold --steps 10

echo "A race: a plain store replaces the compare-and-swap"
build_with_thread_sanitizer sigmamc
plant build-thread src/engine/cluster/forest.c \
    's/atomic_compare_exchange_strong_explicit\(([^,]*),[^,]*,([^,]*),[^)]*\)/(*(uint32_t *)(\1) = \2, true)/'
expect "ThreadSanitizer: data race" tests/sanitizers.sh thread build-thread/tests/sigmamc-planted
