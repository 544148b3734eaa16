"""What the Python package adds: PYTHONPATH=build/python python perf/python_overhead.py"""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from typing import Any

import sigmamc

ROUNDS = 41


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def sampling(every: int | None, **point: Any) -> str:
    """The median, over alternating rounds, of a batch's time over that of its steps alone."""
    sim = sigmamc.Simulation(size=64, seed=1, quiet=True, **point)
    spacing = every or sim.spacing()
    sim.thermalise()
    count = 1000 // spacing
    ratio = statistics.median(
        seconds(lambda: sim.sample(count, every)) / seconds(lambda: sim.step(count * spacing))
        for _ in range(ROUNDS)
    )
    return f"sample, every={every} ({spacing} steps), {point}: {ratio - 1:+.1%}"


def stepping(side: int, calls: int) -> str:
    sim = sigmamc.Simulation(size=side, beta=1.5, seed=1, quiet=True)
    sim.thermalise()

    def singly() -> None:
        for _ in range(calls):
            sim.step(1)

    added = statistics.median(
        seconds(singly) - seconds(lambda: sim.step(calls)) for _ in range(ROUNDS)
    )
    return f"step(1) at L = {side}: {1e6 * added / calls:+.1f} us"


if __name__ == "__main__":
    for steps in (None, 1):
        print(sampling(steps, beta=1.5))
        print(sampling(steps, beta=1.1, model="xy", action="standard"))
        print(sampling(steps, beta=0.44, model="ising", action="standard"))
    print(stepping(8, 2000))
    print(stepping(64, 50))
