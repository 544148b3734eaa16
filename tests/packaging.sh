#!/usr/bin/env bash
# Uses sigmamc from outside the checkout: from the .deb, and through FetchContent from the last commit.
# As root the .deb is installed for real and removed again; otherwise it is unpacked.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
installed=false
trap '$installed && dpkg --remove sigmamc >/dev/null; rm -rf "$work"' EXIT
cd "$work"

cmake --build "$root/build" --parallel "$(nproc)" >/dev/null
cpack --config "$root/build/CPackConfig.cmake" -B . >/dev/null
if ((EUID == 0)) && ! dpkg --status sigmamc >/dev/null 2>&1; then
    dpkg --install sigmamc_*.deb >/dev/null
    installed=true prefix=/usr
else
    echo "skipped: installing the .deb, which needs root and no installed sigmamc; it is unpacked instead"
    dpkg --extract sigmamc_*.deb unpacked
    prefix=$work/unpacked/usr
    export LD_LIBRARY_PATH=$prefix/lib PKG_CONFIG_PATH=$prefix/lib/pkgconfig
fi

"$prefix/bin/sigmamc" run -L 16 --beta 1.2 --steps 2000 | grep '^xi '
foreign=$(nm -D --defined-only "$prefix/lib/libsigmamc.so" | awk '$3 !~ /^smc_/')
[[ -z $foreign ]] || { echo "exported without the prefix: $foreign" >&2 && exit 1; }

example=$prefix/share/sigmamc/example
read -ra flags <<<"$(pkg-config --cflags --libs sigmamc)"
cc "$example/example.c" "${flags[@]}" -o shared
read -ra flags <<<"$(pkg-config --cflags --static --libs sigmamc | sed 's/-lsigmamc/-l:libsigmamc.a/')"
cc "$example/example.c" "${flags[@]}" -o static
cmake -S "$example" -B found -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build found >/dev/null
# Unoptimised, to save time; the numbers must be the same.
cmake -S "$example" -B fetched -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS="-O1 -DSMC_QUICK_BUILD" -DSIGMAMC_REPOSITORY="file://$root" \
    -DSIGMAMC_TAG="$(git -C "$root" rev-parse HEAD)" >/dev/null
cmake --build fetched --parallel "$(nproc)" >/dev/null
fetched/_deps/sigmamc-build/sigmamc --version

expected=$(./shared)
for program in ./static found/example fetched/example; do
    [[ $expected == xi* && $("$program") == "$expected" ]] || { echo "$program differs" >&2 && exit 1; }
done
echo "$expected, from pkg-config (shared and static), find_package and FetchContent"
