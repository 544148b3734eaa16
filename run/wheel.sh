#!/usr/bin/env bash
# run/wheel.sh [DIRECTORY]: builds an sdist, and from it a wheel that holds the libraries it needs,
# with their licence notices. The default directory is build/dist.
# The wheel runs where the C library is no older than here.
set -euo pipefail
dist=$(realpath -m "${1:-$(dirname "$0")/../build/dist}")
cd "$(dirname "$0")/.."
# shellcheck source=run/packages.sh
source run/packages.sh

ensure_packages python3-venv:python:ensurepip
[[ -x build/venv/bin/pip ]] || python3 -m venv build/venv
build/venv/bin/pip install --quiet --disable-pip-version-check build auditwheel patchelf wheel
PATH=$PWD/build/venv/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

logged() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && return 1; }; }

# The name and source of the package that owns a file, and then the files with its licence notices.
package_of() {
    local package
    # Debian may list a file of /usr/lib under /lib.
    if package=$(dpkg-query --search "$1" 2>/dev/null || dpkg-query --search "${1#/usr}" 2>/dev/null); then
        package=${package%%: *}
        dpkg-query --show --showformat '${Package}, built from ${source:Package} ${source:Version}\n' "$package"
        local notice=/usr/share/doc/${package%%:*}/copyright
        echo "$notice"
        grep -oE '/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]' "$notice" | sort -u
    elif rpm --query --file "$1" >/dev/null 2>&1; then
        rpm --query --file "$1" --queryformat '%{NAME}, built from %{SOURCERPM}\n'
        rpm --query --file "$1" --licensefiles
    fi
}

# add_notices FILE: copies the notices of a bundled file into $notices, and lists it there.
add_notices() {
    local lines file found=false
    mapfile -t lines < <(package_of "$1")
    for file in "${lines[@]:1}"; do
        [[ -f $file ]] || continue
        install -D -m 644 -t "$notices/${lines[0]%%,*}" "$file"
        found=true
    done
    if ! $found; then
        lines=("NO NOTICE FOUND")
        echo "wheel.sh: no licence notice was found for $1; add it before passing the wheel on" >&2
    fi
    echo "${1##*/}: ${lines[0]}" >>"$notices/README"
}

logged pyproject-build --outdir "$work/plain" .
logged auditwheel repair --wheel-dir "$work/repaired" "$work"/plain/*.whl

logged wheel unpack --dest "$work/plain/files" "$work"/plain/*.whl
logged wheel unpack --dest "$work/files" "$work"/repaired/*.whl
notices=$(echo "$work"/files/*/*.dist-info)/licenses/bundled
mkdir -p "$notices" "$work/whole"
cat >"$notices/README" <<END
This wheel holds the following work of others, from $(sed -n 's/^PRETTY_NAME=//p' /etc/os-release | tr -d '"').
Each package has a folder here with its licence notices. They are not a licence for sigmamc itself.

END
# auditwheel puts a hash into the name of each library that it copies.
while read -r library; do
    name=${library##*/}
    if compgen -G "$work/files/*/sigmamc.libs/${name%%.*}-*.${name#*.}" >/dev/null; then
        add_notices "$library"
    fi
done < <(ldd "$work"/plain/files/*/sigmamc/libsigmamc.so | awk '$3 ~ /^\// { print $3 }' | xargs realpath)
add_notices /usr/include/Random123/philox.h # compiled in
logged wheel pack --dest-dir "$work/whole" "$work"/files/*

mkdir -p "$dist"
for file in "$work"/plain/*.tar.gz "$work"/whole/*.whl; do
    cp "$file" "$dist"
    echo "$dist/${file##*/}"
done
