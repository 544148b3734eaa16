"""Runs of several chains, from the command line."""

import gzip
import json
import shutil
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, refusal, result, sigmamc, start, strict_json

RUN = "run -L 8 --beta 1 --seed 1 --chains 3"
FRUSTRATED = "run -L 6 --lattice triangular --couplings -1 --beta 1 --seed 1 --chains 3"


@pytest.mark.parametrize("run", [RUN + " --target-error xi=0.3%", FRUSTRATED + " --steps 20000"])
def test_kills_and_other_threads_change_nothing(run):
    expected = result(run + " --threads 1")
    words = run + " -o a.h5"
    for threads in (2, 3, 8):
        process = start(words, "--threads", threads, "--checkpoint-every", 0)
        while not Path("a.h5").exists() and process.poll() is None:
            time.sleep(0.005)
        time.sleep(0.15)
        process.kill()
        process.communicate()
        words = "resume a.h5"
    assert result("resume a.h5 --threads 2") == expected
    assert result("analyze a.h5") == expected


def test_an_extended_run_is_the_longer_one():
    result(RUN + " --steps 100 -o a.h5")
    assert "100 are done" in refusal("resume a.h5 --steps 99")
    assert result("resume a.h5 --steps 302") == result(RUN + " --steps 302")


def test_the_file_holds_one_chain_after_another():
    found = result(RUN + " --steps 100 --save-every 17 -o a.h5")
    assert found["parameters"]["chains"] == 3
    assert found["run"]["steps"] == found["measurements"] == 100
    assert found["run"]["seeds"] == [1]
    with h5py.File("a.h5") as run:
        assert run.attrs["format_version"] == 3
        assert list(run["state"].attrs["steps"]) == [34, 33, 33]
        spins, chi = run["state/spins"][:], run["measurements/chi"][:]
    assert spins.shape == (3, 8, 8, 3)
    assert chi[[33, 66, 99]] == pytest.approx((spins.sum(axis=(1, 2)) ** 2).sum(axis=1) / 64, 1e-4)
    names = [f"step_000000000017_chain_000{k}.npy" for k in (1, 2, 3)]
    names.append("step_000000000034_chain_0001.npy")
    assert sorted(path.name for path in Path("a.configs").iterdir()) == names
    assert (np.load(Path("a.configs", names[-1])) == spins[0]).all()


def test_chains_are_replicas_in_the_analysis():
    result(RUN + " --steps 300 -o a.h5")
    result("run -L 8 --beta 1 --seed 2 --steps 100 -o b.h5")
    assert result("analyze a.h5 b.h5 --discard 10")["measurements"] == 360
    assert "same seed" in refusal("analyze a.h5 a.h5")
    rows = sigmamc("export a.h5 --format csv").stdout.splitlines()
    assert rows[101].startswith("2,1,")
    sigmamc("export a.h5 --format pyerrors -o a.json.gz")
    chains = json.loads(gzip.decompress(Path("a.json.gz").read_bytes()))["obsdata"][0]["data"][0]
    assert len({chain["name"] for chain in chains["replica"]}) == 3


def test_auto_is_stored_and_a_scan_keeps_its_points():
    plan = "size = 8\nbeta = 1\nsteps = 2000\nchains = auto\n"
    Path("plan.ini").write_text(plan)
    sigmamc("scan plan.ini -o out --threads 2")
    (path,) = Path("out").glob("*.h5")
    before = path.read_bytes()
    assert result("analyze", path)["parameters"]["chains"] == 2
    sigmamc("scan plan.ini -o out --threads 3")
    assert list(Path("out").glob("*.h5")) == [path]
    assert path.read_bytes() == before


def test_bad_numbers_are_refused():
    assert "neither auto nor" in refusal("run -L 8 --beta 1 --chains 0")
    assert "each needs one" in refusal("run -L 8 --beta 1 --chains 6 --steps 10 --measure-every 2")
    assert "once for each chain" in refusal("run -L 4096 --beta 1 --chains 4096")


def test_a_stored_file_with_chains_opens_whole_and_continues():
    shutil.copy(ROOT / "tests/data/format-3-chains.h5", "a.h5")
    with h5py.File("a.h5") as run:
        stored, history = strict_json(run["results"][0]), run["measurements/chi"][:]
    found = result("analyze a.h5")
    assert (found["checksum"], found["run"]) == (stored["checksum"], stored["run"])
    assert found["observables"]["chi"]["mean"] == pytest.approx(history.mean())
    assert result("resume a.h5 --steps 200")["measurements"] == 200
    with h5py.File("a.h5") as run:
        assert (run["measurements/chi"][100:150] == history[51:]).all()


def test_damage_to_a_later_chain_is_found():
    shutil.copy(ROOT / "tests/data/format-3-chains.h5", "a.h5")
    with h5py.File("a.h5", "r+") as run:
        run["state/spins"][1, 0, 0] *= -1
    assert "damaged" in refusal("analyze a.h5")
