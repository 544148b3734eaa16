"""The trials from other starts, in run files of every format."""

import shutil

import h5py
from conftest import ROOT, result, sigmamc, strict_json


def test_a_version_3_file_opens_whole_and_continues():
    shutil.copy(ROOT / "tests/data/format-3.h5", "a.h5")
    with h5py.File("a.h5") as run:
        assert run.attrs["format_version"] == 3
        stored = strict_json(run["results"][0])
        ends, history = run["state/trial_end"][:], run["measurements/chi"][:]
    found = result("analyze a.h5")
    assert found["checksum"] == stored["checksum"]
    assert found["run"] == stored["run"]
    assert result("resume a.h5 --steps 150")["measurements"] == 150
    with h5py.File("a.h5") as run:
        assert len(ends) > 1
        assert (run["state/trial_end"][:] == ends).all()
        assert (run["measurements/chi"][: len(history)] == history).all()


def test_one_trial_is_kept_in_version_2():
    found = result("run -L 32 --model potts64 --beta 2.24 --update sw --steps 10 --seed 1 -o a.h5")
    with h5py.File("a.h5") as run:
        assert run.attrs["format_version"] == 2
    assert any("--start mixed" in warning for warning in found["warnings"])
    assert result("analyze a.h5") == found


def test_trials_beyond_the_thermalisation_are_refused():
    shutil.copy(ROOT / "tests/data/format-3.h5", "a.h5")
    with h5py.File("a.h5", "r+") as run:
        run["state/trial_end"][1] = 10**9
    assert "damaged" in sigmamc("analyze a.h5", status=2).stderr
