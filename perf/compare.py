"""Time for an independent sample, for several programs or recipes side by side.

    perf/compare.py build/sigmamc old/sigmamc -- "-L 64 --beta 1.465 --steps 2e4" ...
    perf/compare.py "build/sigmamc --update sw" "build/sigmamc --update wolff" -- "-L 64 --beta 1.5"

Each rival is a program and options of its own; each case is options for all. A long run gives tau,
from a fixed window, and short runs in turns give the time of a step. Needs h5py.
"""

import argparse
import json
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

LEAST_WINDOW = 20
TURN_SECONDS = 0.1


def run(rival: str, case: str, *extra: object) -> float:
    """Returns ns per site and step. Later options replace earlier ones."""
    program, *own = shlex.split(rival)
    words = ["--seed", "1", "--threads", "1", *shlex.split(case), *own, *map(str, extra)]
    options = dict(zip(words[::2], words[1::2], strict=True))
    command = [program, "run", "--json", *(word for pair in options.items() for word in pair)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return float(json.loads(done.stdout)["timing"]["ns_per_site_step"])


def tau(series: NDArray[np.float64]) -> float:
    deviations = series - series.mean()
    variance, total, window = deviations @ deviations, 0.5, 0
    while window < max(LEAST_WINDOW, 6 * total) and window + 1 < len(series):
        window += 1
        total += float(deviations[:-window] @ deviations[window:] / variance)
    return total


def long_run(rival: str, case: str) -> tuple[list[float], int]:
    """Returns tau of chi, xi and E1, and the steps of one turn."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "run.h5")
        run(rival, case, "-o", path)
        with h5py.File(path) as file:
            chi, prime, e1 = (file["measurements"][name][:] for name in ("chi", "chi_prime", "E1"))
            steps = TURN_SECONDS * len(chi) / file["state"].attrs["step_seconds"]
    return [tau(chi), tau(chi / chi.mean() - prime / prime.mean()), tau(e1)], int(steps) + 2


def compare(rivals: list[str], case: str, turns: int) -> None:
    found = [long_run(rival, case) for rival in rivals]
    times: list[list[float]] = [[] for _ in rivals]
    for _ in range(turns):
        for rival, (_, steps), own in zip(rivals, found, times, strict=True):
            own.append(run(rival, case, "--steps", steps, "--therm", max(steps // 4, 30)))
    print(f"{case}\n ns/site  tau(chi) tau(xi) tau(E1)   ns x tau: chi      xi      E1")
    for rival, (taus, _), own in zip(rivals, found, times, strict=True):
        ns = statistics.median(own)
        costs = "".join(f"{ns * value:8.1f}" for value in taus)
        print(f"{ns:8.2f}  {''.join(f'{value:8.2f}' for value in taus)}{'':10}{costs}  {rival}")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("rivals", nargs="+")
    parser.add_argument("--turns", type=int, default=21)
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    arguments = parser.parse_args(sys.argv[1:split])
    for case in sys.argv[split + 1 :]:
        compare(arguments.rivals, case, arguments.turns)


if __name__ == "__main__":
    main()
