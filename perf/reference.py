#!/usr/bin/env python3
"""Computes the rows of tests/physics/reference.h again, with the plain serial program.

    perf/reference.py build/sigmamc-serial            prints new rows, at full length
    perf/reference.py build/sigmamc-serial --check    tests it against the rows, in short runs

Each deviation from the present value is shown in combined standard errors.
"""

import argparse
import json
import math
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

HEADER = Path(__file__).resolve().parents[1] / "tests/physics/reference.h"
NAMES = ("chi", "chi_prime", "xi", "E1")
TOLERANCE = 4.5  # standard errors, as in the C tests
CHECKED_FRACTION = 0.01


class Row(NamedTuple):
    settings: str
    update: str
    steps: int
    values: list[tuple[float, float]]


def read_rows() -> list[Row]:
    pattern = r'\{"([^"]*)",\s*"update=(\w+) steps=(\d+)",\s*\{(.*?\})\}\}'
    rows = []
    for settings, update, steps, text in re.findall(pattern, HEADER.read_text(), re.DOTALL):
        values = [(float(a), float(b)) for a, b in re.findall(r"\{(\S+),\s*(\S+)\}", text)]
        rows.append(Row(settings, update, int(steps), values))
    if not rows or len(rows) != HEADER.read_text().count("beta="):
        sys.exit(f"Some rows of {HEADER} cannot be read.")
    return rows


def recompute(program: str, row: Row, words: str) -> Row:
    """Runs the row; the further words replace its settings."""
    command = f"{row.settings} update={row.update} steps={row.steps} {words}".split()
    found = json.loads(
        subprocess.run([program, *command], stdout=subprocess.PIPE, check=True).stdout
    )
    return row._replace(steps=found["steps"], values=[tuple(found[name]) for name in NAMES])


def worst_deviation(new: Row, old: Row) -> float:
    pulls = [(a - b) / math.hypot(da, db) for (a, da), (b, db) in zip(new.values, old.values)]
    shown = "".join(f"{pull:7.2f}" for pull in pulls)
    print(f"{shown}  {new.settings} update={new.update}", file=sys.stderr)
    return max(map(abs, pulls))


def check(program: str, rows: list[Row]) -> None:
    """Tests every row, the other updates at one row, and that a wrong beta would be noticed."""
    small = rows[1]
    cases = rows + [small._replace(update=name) for name in ("wolff", "heatbath", "metropolis")]
    for seed, row in enumerate(cases):
        words = f"steps={round(row.steps * CHECKED_FRACTION)} therm=300 seed={seed}"
        if worst_deviation(recompute(program, row, words), row) > TOLERANCE:
            sys.exit("The serial program disagrees with this row.")
    wrong = small._replace(settings=small.settings + " beta=1.02")
    if worst_deviation(recompute(program, wrong, "steps=2e4"), small) < TOLERANCE:
        sys.exit("An error of 2% in beta was not noticed.")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("program")
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    print("".join(f"{name:>7}" for name in ("chi", "chi'", "xi", "E1")), file=sys.stderr)
    if arguments.check:
        check(arguments.program, read_rows())
        return
    for seed, old in enumerate(read_rows()):
        new = recompute(arguments.program, old, f"seed={seed}")
        worst_deviation(new, old)
        values = ", ".join(f"{{{mean:.7g}, {error:.2g}}}" for mean, error in new.values)
        print(f'    {{"{new.settings}",\n     "update={new.update} steps={new.steps}",')
        print(f"     {{{values}}}}},", flush=True)


if __name__ == "__main__":
    main()
