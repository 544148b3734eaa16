"""What several chains gain, and whether their pooled errors are honest.

    python3 perf/chains.py build/sigmamc speed     # against one thread, on an idle machine
    python3 perf/chains.py build/sigmamc errors    # over 400 seeds

A run's length to a target error varies by chance, so the speed is summed over several seeds.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import time
from typing import Any

POINTS = {"8³": "-L 8x8x8 --beta 0.6", "16²": "-L 16 --beta 1.2"}
TARGET = "--target-error xi=0.15%"
TIMED_SEEDS = 8
SEEDS = 400
POOLS = ("--chains 2", "--chains 64", "--chains 8 --target-error xi=0.7%")


def run(options: str) -> Any:
    words = [sys.argv[1], "run", "--json", *options.split()]
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout)


def seconds(options: str) -> float:
    start = time.perf_counter()
    run(options)
    return time.perf_counter() - start


def speed() -> None:
    run(POINTS["8³"] + " --chains 64")
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"64 chains of 8³ take {megabytes:.0f} MB.\n")
    cores = len(os.sched_getaffinity(0))
    ways = [(2**i, 2**i) for i in range(cores.bit_length())] + [(4 * cores, cores), (64, cores)]
    print(
        "| Lattice | Chains | Threads | Seconds to the target | Times sooner |\n" + "|---" * 5 + "|"
    )
    for name, point in POINTS.items():
        total = dict.fromkeys(ways, 0.0)
        for seed in range(TIMED_SEEDS):
            for chains, threads in total:
                total[chains, threads] += seconds(
                    f"{point} {TARGET} --seed {seed} --chains {chains} --threads {threads}"
                )
        for (chains, threads), spent in total.items():
            mean, gain = spent / TIMED_SEEDS, total[1, 1] / spent
            print(f"| {name} | {chains} | {threads} | {mean:.2f} | {gain:.2f} |")


def errors() -> None:
    """The truth is the mean over all seeds, whose error is a twentieth of each one's."""
    names = ("chi", "xi", "energy")
    print(f"| Options | {' | '.join(names)} | Runs with a warning |\n" + "|---" * 5 + "|")
    for pool in POOLS:
        runs = [run(f"-L 8 --beta 1 --threads 1 {pool} --seed {seed}") for seed in range(SEEDS)]
        cells = []
        for name in names:
            found = [each["observables"][name] for each in runs]
            truth = statistics.mean(each["mean"] for each in found)
            covered = sum(abs(each["mean"] - truth) < each["error"] for each in found)
            cells.append(f"{covered / SEEDS:.1%}")
        warned = sum(bool(each["warnings"]) for each in runs)
        print(f"| `{pool}` | {' | '.join(cells)} | {warned} of {SEEDS} |", flush=True)


if __name__ == "__main__":
    {"speed": speed, "errors": errors}[sys.argv[2]]()
