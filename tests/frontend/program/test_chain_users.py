"""What reads a run with several chains: analyze, export, reweight, critical, report and scan."""

import csv
import io
import json
import math
import os
from pathlib import Path

import h5py
import numpy as np
import pyerrors
import pytest
from conftest import refusal, result, sigmamc

ISING = "--model ising --action standard -L 4 --therm 50 --threads 1"


def run(name, words):
    return result(f"run {ISING} -o {name}.h5 {words}")


def exported(words):
    return list(csv.DictReader(io.StringIO(sigmamc(f"export {words}").stdout)))


def exact(beta):
    """chi and the energy per site of the 4x4 Ising model, by enumeration."""
    spins = (2 * (np.arange(1 << 16)[:, None] >> np.arange(16) & 1) - 1).reshape(-1, 4, 4)
    energy = -sum((spins * np.roll(spins, 1, axis)).sum((1, 2)) for axis in (1, 2))
    weight = np.exp(-beta * energy)
    chi = np.average(spins.sum((1, 2)) ** 2, weights=weight)
    return {"chi": chi / 16, "energy": np.average(energy, weights=weight) / 16}


def test_each_chain_is_discarded_from_and_exported_as_a_replica():
    found = run("a", "--beta 0.4 --chains 3 --steps 902 --seed 1")
    assert result("analyze a.h5") == found
    whole, rest = exported("a.h5"), exported("a.h5 --discard 100")
    assert [(row["replica"], row["step"]) for row in whole] == [
        (str(chain), str(step + 1))
        for chain, n in enumerate([301, 301, 300], 1)
        for step in range(n)
    ]
    assert rest == [row for row in whole if int(row["step"]) > 100]
    later = result("analyze a.h5 --discard 100")
    assert later["measurements"] == 602
    mean = np.mean([float(row["chi"]) for row in rest])
    assert later["observables"]["chi"]["mean"] == pytest.approx(mean, rel=1e-12)
    assert result("analyze a.h5 --discard 10%")["measurements"] == 902 - 90
    assert "leaves nothing of a chain" in refusal("analyze a.h5 --discard 300")
    sigmamc("export a.h5 -o a.csv")
    assert "in 3 replicas" in sigmamc("analyze a.csv").stdout
    run("b", "--beta 0.4 --chains 2 --steps 100 --seed 2")
    assert {row["replica"] for row in exported("a.h5 b.h5")} == set("12345")
    run("c", "--beta 0.4 --chains 2 --steps 100 --seed 1")
    assert "same seed" in refusal("analyze a.h5 c.h5")


def test_pyerrors_and_spins():
    found = run("a", "--beta 0.3 --chains 4 --steps 8000 --seed 1")["observables"]["chi"]
    sigmamc("export a.h5 -o a.json.gz")
    chi = next(o for o in pyerrors.input.json.load_json("a.json.gz") if o.tag == "chi")
    chi.gamma_method()
    assert list(chi.shape.values()) == [2000] * 4
    assert chi.value == pytest.approx(found["mean"], rel=1e-12)
    assert chi.dvalue == pytest.approx(found["error"], rel=0.1)
    sigmamc("export a.h5 -o a.npy")
    spins = np.load("a.npy")
    assert spins.shape == (4, 4, 4, 1)
    with h5py.File("a.h5") as file:
        assert np.array_equal(spins.ravel(), file["state/spins"][()].ravel())


def reweighted(words, beta):
    return result(f"reweight {words} --beta {beta}")["lattices"][0]["points"][0]["observables"]


def test_reweighting_uses_every_chain():
    own = run("a", "--beta 0.4 --chains 7 --steps 20000 --seed 1")["observables"]
    for discard in 0, 500:
        pooled = result(f"analyze a.h5 --discard {discard}")["observables"]["chi"]
        same = reweighted(f"a.h5 --discard {discard}", 0.4)
        assert same["chi"]["mean"] == pytest.approx(pooled["mean"], rel=1e-7)
        assert same["chi"]["error"] == pytest.approx(pooled["error"], rel=0.25)
    run("b", "--beta 0.3 --chains 2 --steps 20000 --seed 2")
    between = reweighted("a.h5 b.h5", 0.35)
    for name, value in exact(0.35).items():
        assert abs(between[name]["mean"] - value) < 4 * between[name]["error"]
        assert between[name]["error"] < 2 * own[name]["error"]


def test_shared_seeds_of_runs_with_chains():
    for name, beta, chains, seed in (
        ("a", 0.4, 4, 1),
        ("b", 0.38, 4, 1),
        ("c", 0.38, 2, 1),
        ("d", 0.4, 4, 2),
    ):
        run(name, f"--beta {beta} --chains {chains} --steps 4000 --seed {seed}")
    for other in "", "b.h5", "d.h5":
        assert "seed" not in sigmamc(f"reweight a.h5 {other}").stderr
    assert "share the seed 1" in sigmamc("reweight a.h5 c.h5").stderr
    assert "duplicate" in refusal("reweight b.h5 c.h5")


def test_a_plan_with_chains():
    plan = "model = ising\naction = standard\ntherm = 100\nchains = 3\n"
    plan += "size = 4, 6, 8\nbeta = 0.42, 0.46\n"
    Path("plan.ini").write_text(plan + "steps = 3000\n")
    sigmamc("scan plan.ini -o out --threads 2")
    Path("plan.ini").write_text(plan + "steps = 6000\n")
    sigmamc("scan plan.ini -o out --threads 2")
    sigmamc("scan plan.ini -o straight --threads 1")
    for file in Path("out").glob("*.h5"):
        found = result("analyze", file)
        assert (found["parameters"]["chains"], found["measurements"]) == (3, 6000)
        assert found == result("analyze", Path("straight", file.name))
    done = sigmamc("critical out")
    assert "seed" not in done.stderr
    [transition] = result("critical out")["models"]
    beta_c = transition["beta_c"]
    assert abs(beta_c["mean"] - math.log(1 + math.sqrt(2)) / 2) < 4 * beta_c["error"] < 0.1
    sigmamc("report out", env=os.environ | {"PATH": "/nonexistent"})
    assert "Points: 6, from 6 runs" in Path("report.html").read_text()


@pytest.mark.parametrize("chains", ["2", "auto"])
def test_the_chains_of_a_lone_point_get_the_threads_of_the_scan(chains):
    Path("plan.ini").write_text(
        f"size = 4\nbeta = 1\ntherm = 10\nsteps = 1000\nchains = {chains}\n"
    )
    sigmamc("scan plan.ini -o out --threads 2")
    found = json.loads(sigmamc("analyze out --json").stdout)
    assert (found["parameters"]["chains"], found["timing"]["threads"]) == (2, 2)


@pytest.mark.parametrize("chains", [3, 100])
def test_a_report_draws_each_chain(chains):
    run("a", f"--beta 0.4 --chains {chains} --steps 900 --seed 1")
    sigmamc("report a.h5 --data data", env=os.environ | {"PATH": "/nonexistent"})
    with open("data/figure01-history.csv") as table:
        drawn = [r for r in csv.DictReader(table) if r["label"] != "mean" and r["x"] != "NaN"]
    rows = exported("a.h5")
    assert [round(1000 * float(r["x"])) for r in drawn] == [int(r["step"]) for r in rows]
    assert [float(r["y"]) for r in drawn] == [float(r["chi"]) for r in rows]
    assert "of the first Markov chain" in Path("report.html").read_text()
