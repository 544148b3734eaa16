#!/usr/bin/env python3
"""The README's ratios: sigmamc beside the plain serial program.

    perf/headline.py build/sigmamc build/sigmamc-serial [--turns 9] [--seconds 60]

The two programs take turns, and each time is the median of its turns. The model is O(3) with the
Symanzik action. The last case compares the time for a given error of chi, which is proportional to
the time of a step, times the number of steps, times the squared error. Its errors come from one
long run of each program, which takes about --seconds for the plain one.
"""

import argparse
import json
import statistics
import subprocess
from typing import Any, NamedTuple

SITE_STEPS_PER_TURN = 5e6  # for the plain program; sigmamc makes ten times as many


class Case(NamedTuple):
    size: int
    beta: float
    plain_update: str
    update: str
    threads: int


CASES = [
    Case(512, 1.6, "sw", "sw", 1),
    Case(512, 1.6, "sw", "sw", 2),
    Case(256, 1.6, "ohb", "ohb", 1),
    Case(256, 1.7, "wolff", "auto", 2),
]


class Outcome(NamedTuple):
    ns_per_site_step: float
    variance_per_step: float  # the squared error of chi, times the number of steps


def output_of(*command: str) -> Any:
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def run_plain(program: str, case: Case, steps: int, therm: int) -> Outcome:
    words = f"size={case.size} beta={case.beta} update={case.plain_update} therm={therm}"
    found = output_of(program, *words.split(), f"steps={max(steps, 50)}")
    return Outcome(found["ns_per_site_step"], found["steps"] * found["chi"][1] ** 2)


def run_sigmamc(program: str, case: Case, steps: int, therm: int) -> Outcome:
    words = f"run -L {case.size} --beta {case.beta} --update {case.update} --therm {therm}"
    words += f" --steps {steps} --threads {case.threads} --seed 1 --json"
    found = output_of(program, *words.split())
    error = found["observables"]["chi"]["error"] or float("nan")
    return Outcome(found["timing"]["ns_per_site_step"], steps * error**2)


def compare(sigmamc: str, serial: str, case: Case, turns: int, seconds: float) -> None:
    steps = round(SITE_STEPS_PER_TURN / case.size**2)
    # The size of a single cluster, and so its time, needs the long wavelengths in equilibrium.
    therm = 300 if case.plain_update == "wolff" else 40
    pairs = [
        (run_plain(serial, case, steps, therm), run_sigmamc(sigmamc, case, 10 * steps, therm))
        for _ in range(turns)
    ]
    plain, ours = (statistics.median(pair[i].ns_per_site_step for pair in pairs) for i in (0, 1))
    ratio = plain / ours
    if case.plain_update != case.update:
        steps = round(1e9 * seconds / plain / case.size**2)
        long_run = run_plain(serial, case, steps, 1000)
        plain = long_run.ns_per_site_step  # a turn has too few clusters for their mean size
        variance = run_sigmamc(sigmamc, case, steps, 1000).variance_per_step
        ratio = plain * long_run.variance_per_step / (ours * variance)
    names = f"L = {case.size}, beta = {case.beta}: {case.plain_update}, and {case.update}"
    print(
        f"{plain:7.1f} {ours:7.2f} {ratio:7.1f}  {names} with threads = {case.threads}", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("sigmamc")
    parser.add_argument("serial")
    parser.add_argument("--turns", type=int, default=9)
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    print("Times are in ns per site and measured step.\n  plain sigmamc   ratio")
    for case in CASES:
        compare(arguments.sigmamc, arguments.serial, case, arguments.turns, arguments.seconds)


if __name__ == "__main__":
    main()
