"""Fields, boundaries and lattices through the program: refusals, files, plans and reports."""

import shutil
from pathlib import Path

import h5py
import pytest
from conftest import ROOT, result, sigmamc, strict_json

RICH = (
    "-L 6x9 --model xy --lattice triangular --links 1,0:-1;0,1:-1;1,1:-0.9;2,1:0.1 "
    "--boundary periodic,open --wavevector 1/3,1/3 --temperature 0.5 --field 0.2 "
    "--measure correlation --seed 3"
)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--temperature 2", "contradict"),
        ("--wavevector 1/3,1/3", "does not fit a side of 8"),
        ("--wavevector 1/2", "is for 1 dimension"),
        ("--lattice fcc --dim 2", "is for 3 dimensions"),
        ("--lattice kagome", "not a lattice"),
        ("--lattice bcc --action symanzik", "nearest neighbours only"),
        ("--couplings 1", "two numbers"),
        ("--couplings 0,0", "differ from 0"),
        ("--links 3,0:1", "from -2 to 2"),
        ("--links 0,0:1", "not all 0"),
        ("--links 1,0:1;1:1", "has 1 steps"),
        ("--links 1,0:1 --action standard", "contradict"),
        ("--links " + ";".join(f"1,{y},{z}:1" for y in range(-2, 3) for z in range(-2, 3)), "16"),
        ("--boundary open,open,open", "is for 3 dimensions"),
        ("--boundary antiperiodic --model potts3", "needs O(N)"),
        ("--boundary antiperiodic --measure correlation", "periodic or an open"),
        ("--boundary open --update cell-sw", "not open"),
        ("--boundary open --measure helicity", "not open"),
        ("--model ising --measure helicity", "N >= 2"),
        ("--field 0.1 --measure improved", "neither a field"),
        ("--field nan", "finite"),
    ],
)
def test_what_cannot_be_is_refused_with_the_reason(options, words):
    assert words in sigmamc("run -L 8 --beta 1 " + options, status=2).stderr


@pytest.mark.parametrize(
    ("options", "wavevector"),
    [
        ("-L 8 --couplings -1,0", "1/2,1/2"),
        ("-L 9 --lattice triangular --couplings -1", "1/3,1/3"),
        ("-L 4 --lattice bcc --couplings -1", "1/2,1/2,1/2"),
        ("-L 8 --links 1,0:1;0,1:-1", "0,1/2"),
        ("-L 100 --dim 1 --couplings 1,-0.309", "1/10"),
    ],
)
def test_the_notice_names_the_wavevector(options, wavevector):
    command = "run --beta 1 --therm 0 --steps 1 " + options
    assert f"--wavevector {wavevector}," in sigmamc(command).stderr
    assert "notice" not in sigmamc(f"{command} --wavevector {wavevector}").stderr


def test_two_spellings_of_one_model_give_the_same_bits():
    named = result("run -L 6 --lattice triangular --beta 0.5 --steps 50 --seed 1")
    listed = result(
        "run -L 6 --lattice triangular --temperature 2 --steps 50 --seed 1",
        "--links=-1,-1:1  0, 1:1/2 1,0 : 1 0,-1:0.5",
    )
    assert listed["parameters"]["links"] == "1,0:1 0,1:1 1,1:1"
    assert listed["checksum"] == named["checksum"]
    assert listed["observables"] == named["observables"]


def test_a_resumed_run_equals_an_unbroken_one_and_is_reported():
    unbroken = result(f"run {RICH} --steps 400")
    sigmamc(f"run {RICH} --steps 150 -o a.h5")
    assert result("resume a.h5 --steps 400")["observables"] == unbroken["observables"]
    assert "E2" not in unbroken["observables"]
    sigmamc("report a.h5 -o a.html")
    assert "m_parallel" in Path("a.html").read_text()


def test_a_version_2_file_opens_whole_and_continues():
    shutil.copy(ROOT / "tests/data/format-2.h5", "a.h5")
    with h5py.File("a.h5") as run:
        assert run.attrs["format_version"] == 2
        stored = strict_json(run["results"][0])
        history = run["measurements/m_parallel"][:]
    found = result("analyze a.h5")
    assert stored["parameters"].items() <= found["parameters"].items()
    assert found["checksum"] == stored["checksum"]
    for name, estimate in stored["observables"].items():
        assert found["observables"][name]["mean"] == pytest.approx(estimate["mean"], rel=1e-9)
    assert result("resume a.h5 --steps 150")["measurements"] == 150
    with h5py.File("a.h5") as run:
        assert (run["measurements/m_parallel"][: len(history)] == history).all()


def test_a_plan_keeps_systems_apart():
    Path("plan.ini").write_text(
        "model = xy\nsize = 6\nsteps = 200\nbeta = 9\naction = standard\n"
        "[fields]\ntemperature = 1:2:1\nfield = -0.1, 0.1\nboundary = open | periodic,open\n"
        "[links]\nlinks = 1,0:1 0,1:0.5 | 1,0:1 0,1:-0.5\nwavevector = 0,0 | 0,1/2\n"
        "[lattices]\nlattice = square, triangular, fcc\nmeasure = helicity\n"
    )
    sigmamc("scan plan.ini -o runs")
    assert len(list(Path("runs").glob("*.h5"))) == 8 + 4 + 3
    printed = sigmamc("report runs -o runs.html")
    assert "left out" not in printed.stderr
    page = Path("runs.html").read_text()
    for system in ("boundary periodic,open, field -0.1", "links 1,0:1 0,1:-0.5", "lattice fcc"):
        assert system in page
