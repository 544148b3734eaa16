"""analyze and export, against h5py, NumPy and pyerrors."""

import re
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pyerrors
import pytest
from conftest import ROOT, refusal, result, sigmamc

RUN = "run -L 12x10 --beta 1.2 --update sw --steps 40000 --measure-every 2"


def test_the_file_holds_the_run():
    found = result(f"{RUN} --seed 1 -o a.h5")
    assert result("analyze a.h5") == found
    with h5py.File("a.h5") as run:
        assert run.attrs["format_version"] == 2
        assert run["parameters"].attrs["size"] == b"12x10"
        chi, spins = run["measurements/chi"][:], run["state/spins"][:]
    assert chi.mean() == pytest.approx(found["observables"]["chi"]["mean"], rel=1e-12)
    assert spins.shape == (10, 12, 3)
    assert (spins.sum(axis=(0, 1)) ** 2).sum() / 120 == pytest.approx(chi[-1], rel=1e-4)
    sigmamc("export a.h5 -o a.npy")
    assert (np.load("a.npy") == spins).all()

    sigmamc("export a.h5 --format csv -o a.csv")
    table = np.genfromtxt("a.csv", delimiter=",", names=True)
    assert (table["chi"] == chi).all()
    assert list(table["step"][:2]) == [2, 4]
    as_text = result("analyze", input=Path("a.csv").read_text())["observables"]["chi"]
    assert as_text["error"] == found["observables"]["chi"]["error"]
    assert 2 * as_text["tau_int"] == found["observables"]["chi"]["tau_int"]

    later = result("analyze a.h5 --discard 10000")
    assert later == result("analyze a.h5 --discard 25%")
    assert later["observables"]["chi"]["mean"] == pytest.approx(chi[5000:].mean(), rel=1e-12)
    assert "leaves nothing" in refusal("analyze a.h5 --discard 40000")
    assert result("analyze a.h5 --window 12")["observables"] != found["observables"]


def test_pyerrors_agrees_on_replicas():
    for seed in 1, 2:
        sigmamc(f"{RUN} --seed {seed} --measure correlation -o {seed}.h5")
    ours = result("analyze 1.h5 2.h5")["observables"]
    sigmamc("export 1.h5 2.h5 --format pyerrors -o a.json.gz")
    theirs = {obs.tag: obs for obs in pyerrors.input.json.load_json("a.json.gz", verbose=False)}
    assert theirs.keys() == {name for name in ours if ours[name]["mean"] is not None}
    # Their own propagation, from the two columns, must give our xi.
    theirs["xi"] = np.sqrt(theirs["chi"] / theirs["chi_prime"] - 1) / (2 * np.sin(np.pi / 12))
    for name in "chi", "chi_prime", "xi", "E1", "binder", "m_eff_2":
        obs = theirs[name]
        obs.gamma_method()
        assert obs.value == pytest.approx(ours[name]["mean"], rel=1e-12)
        assert obs.dvalue == pytest.approx(ours[name]["error"], abs=2 * obs.ddvalue)
        print(name, "error ratio", ours[name]["error"] / obs.dvalue)


def test_only_replicas_are_combined():
    for name, words in ("a", "1 --seed 1"), ("b", "1 --seed 1 --steps 30"), ("c", "2 --seed 2"):
        sigmamc(f"run -L 6 -o {name}.h5 --beta {words}")
    Path("t.txt").write_text("1\n2\n")
    assert "same seed" in refusal("analyze a.h5 b.h5")
    assert "differ in beta" in refusal("analyze a.h5 c.h5")
    assert "one is text" in refusal("analyze a.h5 t.txt")
    assert "same rows" in refusal("analyze t.txt t.txt")


def test_saved_configurations_are_the_measured_ones():
    words = "run -L 6x5x4 --model xy --beta 0.4 --seed 1 --save-every 10 -o a.h5"
    sigmamc(f"{words} --steps 25")
    sigmamc("resume a.h5 --steps 40")
    files = sorted(Path("a.configs").iterdir())
    with h5py.File("a.h5") as run:
        measured = run["measurements/chi"][9::10]
    again = [(np.load(file).sum(axis=(0, 1, 2)) ** 2).sum() / 120 for file in files]
    assert again == pytest.approx(measured, rel=1e-4, abs=1e-4)
    Path("a.h5").unlink()
    assert "another run" in refusal(words)


def test_drift_and_disagreement_are_noticed():
    noise = np.random.default_rng(1).normal(size=(2, 4000))
    np.savetxt("a.txt", noise[0])
    np.savetxt("b.txt", noise[1] + 0.2)
    np.savetxt("c.txt", noise[0] + 2 * np.exp(-np.arange(4000) / 100))
    assert result("analyze a.txt")["warnings"] == []
    assert "replicas disagree" in result("analyze a.txt b.txt")["warnings"][0]
    assert "still drifts: the start" in result("analyze c.txt")["warnings"][0]


def test_endless_or_huge_input_is_refused():
    assert "not a text file" in refusal("analyze /dev/zero")
    with open("huge.txt", "w") as huge:
        huge.truncate(3 << 30)
    assert "larger than the limit" in refusal("analyze huge.txt")
    assert "larger than the limit" in refusal("run huge.txt")


def test_the_documented_python_runs():
    sigmamc("run -L 8 --beta 1 --steps 1000 -o point.h5")
    sigmamc("export point.h5 -o point.json.gz")
    pages = (ROOT / "docs/files.md").read_text() + (ROOT / "docs/analysis.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", pages, re.DOTALL)
    assert len(examples) == 2
    for example in examples:
        assert subprocess.check_output([sys.executable, "-c", example])
