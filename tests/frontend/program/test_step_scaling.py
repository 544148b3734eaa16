"""The report's step scaling against Kaufman's spectrum of Ising strips, and its law of growth."""

import csv
import math
from pathlib import Path

from conftest import ROOT, sigmamc

STRIPS = """
seed = 5
model = ising
action = standard
boundary = periodic,open
measure = correlation
max-distance = 12
steps = 5000
[3]
size = 3x512, 6x512
beta = 0.431, 0.435
[4]
size = 4x512, 8x512
beta = 0.432, 0.436
[a less precise twin]
size = 4x64
beta = 0.436
[too short]
size = 5x32, 10x32
beta = 0.436
[without a partner]
size = 7x32
beta = 0.436
"""


def exact_coupling(width, beta):
    dual = -math.log(math.tanh(beta)) / 2
    product = math.cosh(2 * beta) * math.cosh(2 * dual)
    modes = [math.acosh(product - math.cos(math.pi * k / width)) for k in range(1, 2 * width)]
    return width * (sum(modes[::2]) - sum(modes[1::2]) - 2 * (beta - dual)) / 2


def exact_sigma(width, u):
    low, high = 0.3, 0.6
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if exact_coupling(width, middle) > u else (low, middle)
    return exact_coupling(2 * width, low)


def rows(path):
    with open(path) as table:
        return list(csv.DictReader(table))


def pull(row, name, expected):
    return abs(float(row[name]) - expected) / float(row[name + "_error"])


def test_ising_strips_give_the_exact_step_scaling_function():
    Path("plan.ini").write_text(STRIPS)
    sigmamc("scan plan.ini -o out")
    done = sigmamc("report out -o r.html --data data")
    pairs, steps = rows("data/strips.csv"), rows("data/step-scaling.csv")
    assert [pair["L"] for pair in pairs] == ["3", "3", "4", "4"]
    for pair in pairs:
        width, beta = int(pair["L"]), float(pair["beta"])
        assert pull(pair, "u", exact_coupling(width, beta)) < 4.5
        assert pull(pair, "sigma", exact_coupling(2 * width, beta)) < 4.5
    assert [(step["L"], step["continuum"]) for step in steps] == [("3", ""), ("4", "")]
    (u,) = {float(step["u"]) for step in steps}
    for step in steps:
        assert pull(step, "sigma", exact_sigma(int(step["L"]), u)) < 4.5
        assert pull(step, "sigma", exact_sigma(int(step["L"]), 1.08 * u)) > 4.5  # planted
    assert done.stdout.count("Sigma = ") == 2
    assert done.stderr.count("8 times as long") == 2
    assert done.stderr.count("left out of step scaling") == 3
    assert "<h2>Step scaling" in Path("r.html").read_text()


def test_four_sizes_at_one_ratio_get_a_verdict_and_no_step_scaling():
    Path("plan.ini").write_text(
        "seed = 1\nmodel = ising\naction = standard\nbeta = 0.4406868\nupdate = heatbath\n"
        "size = 4, 6, 8, 12\nsteps = 1e5\n"
    )
    sigmamc("scan plan.ini -o out")
    sigmamc("report out -o r.html --data data")
    page = Path("r.html").read_text()
    assert "L = 4 to 12, <b>a power fits better than a logarithm" in page
    assert "From L = 6" in page
    assert "Step scaling" not in page
    assert not Path("data/strips.csv").exists()


def test_the_plans_of_the_manual_are_valid():
    for name, points in ("step-scaling", 32), ("paper-question", 16):
        assert (
            f"{points} points to do" in sigmamc("scan --dry-run", ROOT / f"run/{name}.ini").stdout
        )
