"""How honest the error bars are, beside pyerrors on the same series.

    perf/error_bars.py build/sigmamc

The true mean is 0, so a pull is the mean over its error. Needs pyerrors, which brings SciPy.
"""

import json
import subprocess
import sys
import tempfile

import numpy as np
import pyerrors
from numpy.typing import NDArray
from scipy.signal import lfilter

Array = NDArray[np.float64]

# x(t) = a x(t-1) + b x(t-2) + noise, times a scale, plus white noise of some width.
PROCESSES = {
    "White": (0, 0, 1, 0),
    "AR(1), τ = 4.5": (0.8, 0, 1, 0),
    "Ringing: period 10, decay time 20": (1.537, -0.9025, 1, 0),
    "White, and 20% with τ = 50": (0.98, 0, 0.09, 0.894),
    "White, and 4% with τ = 100": (0.99, 0, 0.028, 0.98),
}
LENGTHS = (20, 50, 100, 300, 1000, 3000, 10000, 30000, 100000)
SERIES = 200


def ours(program: str, series: Array) -> Array:
    """The pulls of the series without a warning."""
    with tempfile.NamedTemporaryFile("w") as file:
        np.savetxt(file, series.T, fmt="%.5f")
        file.flush()
        table, found = (
            subprocess.run(
                [program, "analyze", file.name, *flags], capture_output=True, text=True, check=True
            ).stdout
            for flags in ([], ["--json"])
        )
    quiet = [line.split()[0] for line in table.splitlines() if "column" in line and "!" not in line]
    estimates = json.loads(found)["observables"]
    return np.array([estimates[name]["mean"] / estimates[name]["error"] for name in quiet])


def theirs(series: Array) -> Array:
    observables = [pyerrors.Obs([values], ["run"]) for values in series]
    for observable in observables:
        observable.gamma_method()
    return np.array([observable.value / observable.dvalue for observable in observables])


def summary(pulls: Array) -> str:
    return f"{np.sqrt(np.mean(pulls**2)):.2f} | {np.mean(abs(pulls) > 3):.1%}"


def main() -> None:
    rng = np.random.default_rng(1)
    print(
        "| Series | No warning | Pull | Beyond 3 | pyerrors: pull | Beyond 3 |\n" + "|---" * 6 + "|"
    )
    for name, (a, b, scale, white) in PROCESSES.items():
        own, other = [], []
        for length in LENGTHS:
            series = scale * lfilter([1], [1, -a, -b], rng.normal(size=(SERIES, length + 1000)))
            series = series[:, 1000:] + white * rng.normal(size=(SERIES, length))
            own.append(ours(sys.argv[1], series))
            other.append(theirs(series))
        quiet, every = np.concatenate(own), np.concatenate(other)
        print(f"| {name} | {len(quiet) / len(every):.0%} | {summary(quiet)} | {summary(every)} |")


if __name__ == "__main__":
    main()
