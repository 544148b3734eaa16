# shellcheck shell=bash
# Sourced, in the root of the checkout, by the scripts that use a build with a sanitizer.

configure_with_clang() {
    cmake -S . -B "$1" -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_C_FLAGS="-O1 -g1 -DSMC_QUICK_BUILD $2" -DSIGMAMC_PYTHON="$PWD/build/venv/bin/python" "${@:3}" >/dev/null
}

# Builds the given targets in build-address/, and sets the environment in which they run.
# The runtime is a shared library, so that Python can preload it.
build_with_address_sanitizer() {
    local runtime
    runtime=$(clang -print-file-name="libclang_rt.asan-$(uname -m).so")
    [[ -e $runtime ]] || runtime=$(clang -print-file-name=libclang_rt.asan.so)
    configure_with_clang build-address "-fsanitize=address,undefined -fno-sanitize-recover=all" \
        -DCMAKE_{EXE,SHARED}_LINKER_FLAGS="-shared-libasan -Wl,-rpath,${runtime%/*}" \
        -DSIGMAMC_ASAN_RUNTIME="$runtime" -DSIGMAMC_FUZZERS=ON
    cmake --build build-address --parallel "$(nproc)" --target "$@" >/dev/null
    # Only the OpenMP runtime and HDF5 may leak. HDF5 1.10 loses an object's header if it is damaged.
    cat tests/leaks.supp - <<<leak:libhdf5 >build-address/leaks.supp
    export LSAN_OPTIONS=suppressions=$PWD/build-address/leaks.supp:print_suppressions=0
    # The runtime's guess at glibc's dynamic TLS is wrong for some addresses, and then crashes the
    # leak check. The tests of file faults preload a library of their own before the runtime.
    export ASAN_OPTIONS=intercept_tls_get_addr=0:verify_asan_link_order=0
}

# Builds the given targets in build-thread/, and sets the environment in which they run.
build_with_thread_sanitizer() {
    configure_with_clang build-thread -fsanitize=thread
    cmake --build build-thread --parallel "$(nproc)" --target "$@" >/dev/null
    OMP_TOOL_LIBRARIES=$(clang -print-resource-dir)/../../libarcher.so
    export OMP_TOOL_LIBRARIES OMP_DYNAMIC=false TSAN_OPTIONS="ignore_noninstrumented_modules=1 halt_on_error=1"
}

# Older sanitizers cannot cope with all the address randomisation of newer kernels.
run_with_thread_sanitizer() { timeout --verbose 300 setarch "$(uname -m)" -R "$@"; }
