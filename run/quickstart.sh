#!/usr/bin/env bash
# Installs what is missing, builds sigmamc, and runs one point of the paper.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=run/packages.sh
source run/packages.sh

# shellcheck disable=SC2119 # the build's needs are enough
ensure_packages
echo "Building in build/, which takes about a minute"
cmake -S . -B build >/dev/null
cmake --build build --target sigmamc --parallel "$(nproc)" >/dev/null

echo "Running: build/sigmamc run -L 64 --beta 1.5"
echo
build/sigmamc run -L 64 --beta 1.5
echo
echo "Next: build/sigmamc --help, or docs/usage.md. To install: cmake --build build && cmake --install build"
