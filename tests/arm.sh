#!/usr/bin/env bash
# Cross-compiles for AArch64 and shows, under qemu, that its kernel sets give the same results as
# a native build. That checks the bits, not the speed or the ordering of memory. Needs Debian.
#
#   tests/arm.sh SIGMAMC
set -euo pipefail
native=$(realpath "${1:?usage: $0 SIGMAMC}")
cd "$(dirname "$0")/.."
# shellcheck source=run/packages.sh
source run/packages.sh
ensure_packages gcc-aarch64-linux-gnu:command:aarch64-linux-gnu-gcc \
    libc6-dev-arm64-cross:package:libc6-dev-arm64-cross qemu-user:command:qemu-aarch64

build=$PWD/build-arm
sysroot=$build/sysroot

# Some arm64 -dev packages would displace the native ones, so apt gets a state of its own, and they
# are only unpacked.
make_sysroot() {
    local state=$build/apt archive link
    rm -rf "$state"
    mkdir -p "$state"/{lists,archives}/partial "$state/root"
    touch "$state/status"
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state"
        -o Debug::NoLocking=true -o APT::Sandbox::User="$(id -un)")
    "${apt[@]}" update
    "${apt[@]}" install -y --download-only --no-install-recommends libc6-dev libgomp1 check \
        librandom123-dev libgsl-dev libjansson-dev libinih-dev libhdf5-dev zlib1g-dev
    for archive in "$state"/archives/*.deb; do dpkg-deb --extract "$archive" "$state/root"; done
    find "$state/root" -type l -lname '/*' | while read -r link; do
        ln -sfnr "$state/root$(readlink "$link")" "$link"
    done
    mv "$state/root" "$sysroot"
    rm -rf "$state"
}
[[ -d $sysroot ]] || make_sysroot

# HDF5's compiler wrapper would name the native library.
PKG_CONFIG_PATH='' PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_LIBDIR=$sysroot/usr/lib/aarch64-linux-gnu/pkgconfig \
    cmake -S . -B "$build" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_SYSROOT="$sysroot" \
    -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
    -DHDF5_C_COMPILER_EXECUTABLE=OFF -DSIGMAMC_WERROR=ON -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_C_FLAGS="${ARM_CFLAGS:--O1 -DSMC_QUICK_BUILD}" >/dev/null
cmake --build "$build" --parallel "$(nproc)" \
    --target sigmamc support_vector_operations_{generic,neon} >/dev/null

export QEMU_LD_PREFIX=$sysroot
for isa in generic neon; do
    timeout --verbose 300 qemu-aarch64 "$build/tests/support_vector_operations_$isa"
done

# The two kernel sets run side by side. Each wrapper forces its own set, while the native program
# uses the generic one.
jobs=()
for isa in generic neon; do
    printf '#!/usr/bin/env bash\nSIGMAMC_ISA=%s exec qemu-aarch64 %q "$@"\n' $isa "$build/sigmamc" >"$build/$isa"
    chmod +x "$build/$isa"
    KERNEL_SETS=generic SPLITS=${SPLITS:-2 700} tests/thread_independence.sh "$native" "$build/$isa" |
        sed "/^kernel sets/d; s/^/$isa on ARM: /" &
    jobs+=($!)
done
status=0
for job in "${jobs[@]}"; do wait "$job" || status=1; done
exit $status
