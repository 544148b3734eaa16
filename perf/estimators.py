#!/usr/bin/env python3
"""What the cluster estimators save, in CPU time on one thread.

perf/estimators.py PROGRAM gains
perf/estimators.py PROGRAM targets [BASELINE_PROGRAM]
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

POINTS = [
    *(f"-L 64 --action standard --beta {beta}" for beta in (1.3, 1.45, 1.5, 1.55, 1.6, 1.7)),
    *(f"-L 64 --beta {beta}" for beta in (1.15, 1.25)),
    *(f"-L 64 --action standard --model ising --beta {beta}" for beta in (0.39, 0.415, 0.44)),
    *(f"-L 64 --model potts3 --beta {beta}" for beta in (0.95, 0.98)),
    *(f"-L 16x16x16 --action standard --model xy --beta {beta}" for beta in (0.4, 0.43, 0.454)),
]
TARGET_POINT = "-L 128 --action standard --beta 1.5"
SEEDS = range(1, 5)


def run(program: str, words: str, columns: str = "auto") -> tuple[float, dict[str, Any]]:
    """The CPU seconds and the output of a run with this value of extra-columns."""
    with tempfile.TemporaryDirectory() as directory:
        settings = Path(directory, "settings.ini")
        settings.write_text("" if columns == "auto" else f"extra-columns = {columns}\n")
        command = [program, "run", str(settings), *words.split(), "--threads", "1", "--json"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        output = subprocess.run(command, check=True, capture_output=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, json.loads(output)


def gains(program: str) -> None:
    print("point | L/xi | cost of a step | gain in time for chi, chi', xi | auto chooses")
    for point in POINTS:
        words = f"{point} --steps 10000 --seed 1"
        plain_time, plain = run(program, words, "none")
        time, cluster = run(program, words, "cluster-estimators")
        cost = time / plain_time
        gain = [
            (plain["observables"][name]["error"] / cluster["observables"][name]["error"]) ** 2
            for name in ("chi", "chi_prime", "xi")
        ]
        ratio = cluster["parameters"]["size"][0] / cluster["observables"]["xi"]["mean"]
        choice = run(program, f"{point} --steps 1 --seed 1")[1]["estimators"]["chi"]
        shown = ", ".join(f"{g / cost:.2g}" for g in gain)
        print(f"{point} | {ratio:.1f} | {cost:.2f} | {shown} | {choice}", flush=True)


def mean_time(program: str, words: str, columns: str = "auto") -> float:
    times = [run(program, f"{TARGET_POINT} {words} --seed {seed}", columns)[0] for seed in SEEDS]
    print(f"{program} {words}, extra-columns {columns}:", *(f"{time:.2f} s" for time in times))
    return sum(times) / len(times)


def targets(program: str, baseline: str | None) -> None:
    words = "--target-error xi=0.5%"
    plain = mean_time(baseline, words) if baseline else mean_time(program, words, "none")
    print(f"xi: {plain / mean_time(program, words):.1f} times sooner", flush=True)
    words = "--measure correlation --target-error mass=0.3%"
    plain = mean_time(program, words, "none")
    print(f"mass: {plain / mean_time(program, words):.1f} times sooner")


if __name__ == "__main__":
    if sys.argv[2:] == ["gains"]:
        gains(sys.argv[1])
    elif sys.argv[2:3] == ["targets"]:
        targets(sys.argv[1], sys.argv[3] if len(sys.argv) > 3 else None)
    else:
        sys.exit(__doc__)
