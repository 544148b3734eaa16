#!/usr/bin/env bash
# tests/sanitizers.sh address [CTEST OPTIONS]   the tests under AddressSanitizer and UBSan
# tests/sanitizers.sh thread                    the threaded code under ThreadSanitizer with Archer
set -euf -o pipefail
cd "$(dirname "$0")/.."
kind=${1:?address or thread}
build=build-$kind

configure() {
    cmake -S . -B "$build" -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS="$1 -DSMC_QUICK_BUILD" \
        -DSIGMAMC_PYTHON="$PWD/build/venv/bin/python" >/dev/null
}

if [[ $kind == address ]]; then
    configure "-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all"
    cmake --build "$build" --parallel "$(nproc)" >/dev/null
    # Only allocations by the OpenMP runtime itself are excused.
    export LSAN_OPTIONS=suppressions=$PWD/tests/leaks.supp:print_suppressions=0
    # Its guess at glibc's dynamic TLS is wrong for some addresses, and then crashes the leak check.
    export ASAN_OPTIONS=intercept_tls_get_addr=0
    PYTEST_ADDOPTS="-m 'not address_space' ${PYTEST_ADDOPTS:-}" ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure "${@:2}"
    exit
fi

configure "-O1 -g1 -fsanitize=thread"
cmake --build "$build" --target sigmamc engine_labels --parallel "$(nproc)" >/dev/null
OMP_TOOL_LIBRARIES=$(clang -print-resource-dir)/../../libarcher.so
export OMP_TOOL_LIBRARIES OMP_DYNAMIC=false TSAN_OPTIONS="ignore_noninstrumented_modules=1 halt_on_error=1"
# Older sanitizers cannot cope with all the address randomisation of newer kernels.
fixed=(setarch "$(uname -m)" -R)

CK_FORK=no "${fixed[@]}" "$build/tests/engine_labels"
for options in \
    "-L 70x40 --update balanced-cell-frame+wolff+ohb --measure improved,correlation,topology" \
    "-L 67x30 --update wolff --measure improved" \
    "-L 9x16x8 --model xy --update sw+heatbath" \
    "-L 9x18x17 --lattice fcc --boundary periodic,open,periodic --field 0.1 --update balanced-frame+wolff+ohb" \
    "-L 66x24 --lattice triangular --wavevector 1/3,1/3 --measure helicity,correlation" \
    "-L 5001 --dim 1 --update cell-sw+wolff+metropolis" \
    "-L 66x20 --model potts3 --update balanced-sw+wolff+heatbath"; do
    # shellcheck disable=SC2086 # the options are words
    "${fixed[@]}" "$build/sigmamc" run --beta 1.2 $options --therm 3 --steps 34 --seed 1 --threads 4 --tile 300 \
        >"$build/log" 2>&1 || { cat "$build/log" && exit 1; }
done
echo "ThreadSanitizer found no race"
