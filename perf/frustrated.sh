#!/usr/bin/env bash
# Runs the property test of frustrated models on more models than the suite does. It prints the
# share of runs with a warning, and every disagreement without one.
#
# usage: perf/frustrated.sh [BUILD [FIRST [COUNT]]]
set -euo pipefail
SIGMAMC_MODELS="${2:-2000},${3:-300}" CK_TIMEOUT_MULTIPLIER=100 \
    exec "${1:-build}/tests/studies_frustrated_models"
