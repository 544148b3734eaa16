"""analyze on the tables that other programs write."""

import gzip
from pathlib import Path

import numpy as np
import pyerrors
import pytest
from conftest import refusal, result, sigmamc

VALUES = np.random.default_rng(5).normal(100, 1, size=(3, 400)).round(5)


def means(words, **options):
    return {name: obs["mean"] for name, obs in result(words, **options)["observables"].items()}


def expect(**columns):
    return pytest.approx({name: values.mean() for name, values in columns.items()}, rel=1e-12)


def rows(form, steps=range(400)):
    return "".join(form.format(*row) + "\n" for row in zip(steps, *VALUES, strict=True))


@pytest.mark.parametrize(
    ("header", "form", "names"),
    [
        ("0", "{1}", ["column1"]),
        ("0,1,2", "{1},{2},{3}", ["column1", "column2", "column3"]),
        (",0,1", "{0},{1},{2}", ["0", "1"]),
        ("step,0", "{0},{1}", ["0"]),
        (",a,b", "{0},{1},{2}", ["a", "b"]),
        ('"","a","b"', '"{0}",{1},{2}', ["a", "b"]),
        ('"a" "b"', '"{0}" {1} {2}', ["a", "b"]),
        ("when,a,note", '2020-01-01 00:00:{0},{1},"fine, so far"', ["a"]),
        ("#Iter a b", "{0:8d} {1:.8E} {2:.8E}", ["a", "b"]),
    ],
)
def test_headers_and_indices_are_no_data(header, form, names):
    Path("t").write_text(f"{header}\n{rows(form)}")
    assert means("analyze t") == expect(**dict(zip(names, VALUES, strict=False)))
    (line,) = sigmamc("analyze t").stderr.splitlines()
    assert line.startswith("notice: t: left out ")


def test_a_zero_that_may_be_a_header_is_named():
    text = "0\n" + "".join(f"{value - 100:.5f}\n" for value in VALUES[0])
    assert "the 0 in line 1" in result("analyze", input=text)["warnings"][0]


@pytest.mark.parametrize("tail", ["400", "400 1", "400 100.1", "400 -"])
def test_a_half_written_row_is_left_out(tail):
    text = "# step a\n" + rows("{0} {1:.5f}")
    assert means("analyze", input=text[:-1]) == expect(a=VALUES[0])
    assert means("analyze", input=text + tail) == expect(a=VALUES[0])
    assert "line 402" in sigmamc("analyze", input=text + tail).stderr


@pytest.mark.parametrize("header", ["# step a", "# no names here"])
def test_steps_that_restart_are_named(header):
    text = f"{header}\n" + rows("{0} {1}", [*range(250), *range(200, 350)])
    (warning,) = result("analyze", input=text)["warnings"]
    assert "restarts at line 252" in warning


def test_gzip_is_read_as_its_text():
    text = ("step a\n" + rows("{0} {1}") + "#\n" * 100000).encode()
    packed = gzip.compress(text[:1000]) + gzip.compress(text[1000:])
    Path("t.gz").write_bytes(packed)
    assert means("analyze t.gz") == expect(a=VALUES[0])
    with open("t.gz", "rb") as stream:
        assert means("analyze", stdin=stream) == expect(a=VALUES[0])
    Path("t.gz").write_bytes(packed[:-3])
    assert "cut short" in refusal("analyze t.gz")
    Path("run.ini").write_bytes(gzip.compress(b"#\n" * (1 << 23)))
    assert "larger than the limit" in refusal("run run.ini")


@pytest.mark.parametrize("name", ["a.csv", "a.json.gz"])
def test_exports_are_read_with_their_replicas(name):
    for seed in 1, 2:
        sigmamc(f"run -L 8 --beta 1 --steps {2000 * seed} --seed {seed} -o {seed}.h5")
    sigmamc(f"export 1.h5 2.h5 -o {name}")
    runs, table = result("analyze 1.h5 2.h5"), result(f"analyze {name}")
    assert table["warnings"] == []
    for key in "mean", "error", "tau_int":
        assert table["observables"]["chi"][key] == pytest.approx(runs["observables"]["chi"][key])


def test_what_pyerrors_writes_is_read():
    a, b, c = (pyerrors.Obs([v[:150], v[150:]], ["e|r1", "e|r2"]) for v in VALUES)
    a.tag = "a"
    mixed = a + pyerrors.Obs([VALUES[0]], ["other"])
    entries = [a, [b, c], pyerrors.Corr([None, b]), mixed]
    pyerrors.input.json.dump_to_json(entries, "p")
    found = means("analyze p.json.gz")
    assert found == expect(a=VALUES[0], column2=VALUES[1], column3=VALUES[2], column5=VALUES[1])
    assert "'column6' (not of a single ensemble)" in sigmamc("analyze p.json.gz").stderr
