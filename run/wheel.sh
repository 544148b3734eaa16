#!/usr/bin/env bash
# run/wheel.sh [DIRECTORY]: builds an sdist, and from it a wheel that holds the libraries it needs.
# The wheel runs where the C library is no older than here. The default directory is build/dist.
set -euo pipefail
dist=$(realpath -m "${1:-$(dirname "$0")/../build/dist}")
cd "$(dirname "$0")/.."
# shellcheck source=run/packages.sh
source run/packages.sh

ensure_packages python3-venv:python:ensurepip
[[ -x build/venv/bin/pip ]] || python3 -m venv build/venv
build/venv/bin/pip install --quiet --disable-pip-version-check build auditwheel patchelf
PATH=$PWD/build/venv/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

logged() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && return 1; }; }

logged pyproject-build --outdir "$work/plain" .
logged auditwheel repair --wheel-dir "$work/whole" "$work"/plain/*.whl
mkdir -p "$dist"
for file in "$work"/plain/*.tar.gz "$work"/whole/*.whl; do
    cp "$file" "$dist"
    echo "$dist/${file##*/}"
done
