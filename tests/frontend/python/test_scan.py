"""Plans, and the table of their points."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import program

import sigmamc

PLAN = {
    "seed": 3,
    "steps": 200,
    "<small>": {"size": [10, (4, 6)], "beta": np.array([0.5, 1.0]), "replicas": 2},
    "other": {"size": (6, 8), "beta": 1, "couplings": [1, -0.1], "measure": ["topology"]},
}
TEXT = """seed = 3
steps = 200
[<small>]
size = 10, 4x6
beta = 0.5, 1
replicas = 2
[other]
size = 6x8
beta = 1
couplings = 1,-0.1
measure = topology
"""


def files(directory):
    return {path.name: path.stat().st_mtime_ns for path in Path(directory).glob("*.h5")}


def test_a_dict_is_scanned_as_the_program_scans_its_text():
    Path("plan.ini").write_text(TEXT)
    program("scan plan.ini -o theirs")
    table = pickle.loads(pickle.dumps(sigmamc.scan(PLAN, Path("ours"))))
    before = files("theirs")
    assert files("ours").keys() == before.keys()
    assert np.array_equal(sigmamc.scan("plan.ini", "theirs/")["chi"], table["chi"])
    assert files("theirs") == before

    assert list(table["size"]) == ["10x10", "10x10", "4x6", "4x6", "6x8"]
    assert list(table["steps"]) == [400, 400, 400, 400, 200]
    assert list(np.isnan(table["chi_top"])) == [True] * 4 + [False]
    assert table.result(1)["chi"].error == table[1]["chi_error"]
    assert list(table.to_pandas()["beta"]) == [0.5, 1, 0.5, 1, 1]
    assert str(table.result(4)["chi"]) in str(table).splitlines()[-1]
    assert "&lt;small&gt;" in table._repr_html_()


@pytest.mark.parametrize(
    ("keys", "points"),
    [
        ({"links": {(1, 0): 1, (0, 1): 0.5}, "boundary": ("periodic", "open")}, 1),
        ({"links": [((1, 0), 1), ((0, 1), 0.5)], "wavevector": [0.5, 0.5]}, 1),
        ({"links": [{(1, 0): 1}, [((1, 0), 1), ((0, 1), 2)]], "boundary": ["periodic", "open"]}, 4),
        ({"couplings": [(1, 0), "1,-0.1"], "field": (0, 0.5)}, 4),
    ],
)
def test_the_parts_of_one_value_are_not_points(keys, points):
    table = sigmamc.scan({"size": 6, "temperature": 2, "steps": 20} | keys, "out")
    assert list(table["beta"]) == [0.5] * points
    assert len(set(str(table).splitlines())) == 1 + points


def test_a_scan_gives_only_its_own_points():
    sigmamc.scan({"size": 4, "beta": 1, "steps": 50}, "out")
    assert list(sigmamc.scan({"size": 6, "beta": 1, "steps": 50}, "out")["L"]) == [6]
    assert list(sigmamc.Table("out")["L"]) == [6, 4]


def test_a_scan_out_of_time_warns():
    with pytest.warns(sigmamc.SigmamcWarning, match="stopped early"):
        table = sigmamc.scan({"size": 64, "beta": 1, "steps": 1e6}, "out", max_time=0.1)
    assert not table[0]["complete"]


def test_a_failed_point_is_named():
    plan = {"size": 4, "beta": 1, "steps": 50}
    sigmamc.scan(plan, "out")
    (name,) = files("out")
    Path("out", name).write_text("not a run")
    with pytest.raises(RuntimeError, match=name):
        sigmamc.scan(plan, "out")


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"size": 8, "bta": 1}, "^'bta' is not an option; the nearest is 'beta'$"),
        ({"size": 8, "beta": "1\nseed = 2"}, "line break"),
        ({"size": 8, "beta": []}, "beta"),
        ("absent.ini", "absent.ini"),
    ],
)
def test_bad_plans_are_refused(plan, words):
    with pytest.raises(ValueError, match=words):
        sigmamc.scan(plan, "out")
