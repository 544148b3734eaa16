#!/usr/bin/env bash
# Runs ctest, and then lists what was skipped, since ctest hides the output of a test that passes.
# A test reports a skip in a line that starts with "skipped:", or through pytest.
#
#   tests/ctest.sh BUILD [CTEST OPTIONS]
set -euo pipefail
build=${1:?the build directory}
log=$build/Testing/Temporary/LastTest.log

rm -f "$log" "${log%/*}/LastTestsDisabled.log"
status=0
ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}" || status=$?
[[ -e $log ]] || exit $status

skips=$({
    sed -nE 's/^(skipped:|SKIPPED \[[0-9]+\]) (\S*\.py:[0-9]+: )?//p' "$log"
    sed -E 's/^[0-9]+:(.*)/\1, which cannot run on this machine/' "${log%/*}/LastTestsDisabled.log" 2>/dev/null || true
} | sort -u | sed 's/^/skipped: /')
echo "${skips:-No test was skipped.}"
exit $status
