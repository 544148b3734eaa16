# shellcheck shell=bash
# Sourced by the scripts that build: finds what is missing, and on Debian and Ubuntu installs it.

# Each need is "debian-package:kind:name", where the kind says how to look for it elsewhere.
build_needs=(
    gcc:command:cc make:command:make cmake:command:cmake pkg-config:command:pkg-config
    libc6-dev:header:stdio.h librandom123-dev:header:Random123/philox.h libgsl-dev:module:gsl
    libjansson-dev:module:jansson libinih-dev:module:inih libhdf5-dev:hdf5:hdf5
    zlib1g-dev:module:zlib gnuplot-nox:command:gnuplot
)

is_present() {
    case $1 in
    command) command -v "$2" >/dev/null ;;
    module) pkg-config --exists "$2" 2>/dev/null ;;
    header) echo "#include <$2>" | cc -E - >/dev/null 2>&1 ;;
    hdf5) # Autotools builds have no hdf5.pc.
        is_present module hdf5 || is_present header hdf5.h || [[ -e ${HDF5_ROOT:-/usr}/include/hdf5.h ]] ||
            [[ -e $(h5cc -showconfig 2>/dev/null | sed -n 's/^ *Installation point: //p')/include/hdf5.h ]]
        ;;
    python) python3 -c "import $2" 2>/dev/null ;;
    package) dpkg-query -W -f '${Status}' "$2" 2>/dev/null | grep -q 'ok installed' ;;
    esac
}

# Takes further needs, beyond those of the build.
ensure_packages() {
    local need package kind name missing=() names=() as_root=()
    for need in "${build_needs[@]}" "$@"; do
        IFS=: read -r package kind name <<<"$need"
        if ! is_present "$kind" "$name"; then
            missing+=("$package")
            names+=("$name")
        fi
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    if ! command -v apt-get >/dev/null || { ((EUID != 0)) && ! command -v sudo >/dev/null; }; then
        echo "Missing: ${names[*]}. Install these, with their development files, and run this again." >&2
        echo "Their Debian packages are: ${missing[*]}" >&2
        return 1
    fi
    echo "Installing Debian packages: ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
