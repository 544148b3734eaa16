#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs the tests. Arguments go to ctest:
# `run/test.sh -L physics` runs one group, and `run/test.sh -N` lists the tests. The output ends
# with what was skipped.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=run/packages.sh
source run/packages.sh

ensure_packages check:module:check python3-venv:python:ensurepip
prepare_python() {
    cmp -s tests/requirements.txt build/venv/requirements.txt && return
    echo "Installing tests/requirements.txt from PyPI into build/venv"
    python3 -m venv build/venv
    build/venv/bin/pip install --quiet --disable-pip-version-check -r tests/requirements.txt
    cp tests/requirements.txt build/venv/
}
prepare_python &
cmake -S . -B build >/dev/null
cmake --build build --parallel "$(nproc)" >/dev/null
wait $!
tests/ctest.sh build "$@"
