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


@pytest.mark.parametrize(
    ("head", "form", "foot"),
    [
        ("step|a|b", "{0}|{1}|{2}", ""),
        ("|    | a | b |\n|---:|:-:|---|", "| {0} | {1} | {2} |", ""),
        ("| step | a | b |\n|-|-|-|", "|{0}|{1}|{2}|", ""),
        (" step | a | b\n------+---+---", " {0} | {1} | {2}", "(400 rows)"),
        ("+---+---+\n| a | b |\n+===+===+", "| {1} | {2} |\n+---+---+", ""),
        ("---++---\nstep || a | b ||\n---++---", "{0} || {1} | {2} |", ""),
        ("step | a b", "{0} | {1} {2}", ""),
        ("┏━━━┳━━━┓\n┃ a ┃ b ┃\n┡━━━╇━━━┩", "│{1}│{2}│", "└───┴───┘"),
        ("== ==\na  b\n== ==", "{1} {2}", "== =="),
        (
            "\\begin{tabular}{rr}\n\\toprule\na & b \\\\\n\\midrule",
            "{1} & {2} \\\\",
            "\\end{tabular}",
        ),
        ("*******\n* step * a * b *\n*******", "* {0} * {1} * {2} *", "*******"),
    ],
)
def test_rules_and_bars_are_no_data(head, form, foot):
    found = result("analyze", input=f"{head}\n{rows(form)}{foot}\n")
    assert found["warnings"] == []
    assert {k: v["mean"] for k, v in found["observables"].items()} == expect(
        a=VALUES[0], b=VALUES[1]
    )


@pytest.mark.parametrize(
    "tail",
    [
        "400 steps done\n12.5 seconds in all\n",
        "\n1 2 3\n4 5 6\n",
        "Summary\nmean 100.0\nerror 0.1\n400 7\n",
        "bin count\n1 20\n2 30\n",
        "\nAverages over blocks\n0 20\n1 30\n",
        "\n# bin count\n0 20\n1 30\n",
        "\nTimings\n1 2 3\n4 5\n6 7 8\n",
    ],
)
def test_what_follows_the_table_is_left_out(tail):
    text = "step a\n" + rows("{0} {1}") + tail
    assert means("analyze", input=text) == expect(a=VALUES[0])
    assert "after the table" in sigmamc("analyze", input=text).stderr


def test_a_lammps_run_without_rows_is_passed_over():
    start, end = "Per MPI rank memory allocation\n", "Loop time of 1\n"
    multi = "---- Step 7 ----- CPU = 0 (sec) ----\nTotEng = -4.0 KinEng = 1.5\n" * 5
    text = start + "Step a\n" + rows("{0} {1}") + end + start + multi + end
    assert means("analyze", input=text) == expect(a=VALUES[0])


@pytest.mark.parametrize("mark", ["# Adaptation terminated", "% end of burn-in", "Thermalised"])
def test_the_end_of_a_warm_up_is_named(mark):
    lines = rows("{1}").splitlines()
    text = "\n".join(["a", *lines[:50], "# saved", *lines[50:150], mark, *lines[150:], ""])
    (warning,) = result("analyze", input=text)["warnings"]
    assert "line 153" in warning
    assert "150 rows" in warning
    assert "warm-up" not in sigmamc("analyze --discard 150", input=text).stderr
    assert means("analyze --discard 150", input=text) == expect(a=VALUES[0, 150:])


@pytest.mark.parametrize("name", ["chain", "Walker", "replica", ".chain"])
def test_chains_that_take_turns_are_replicas(name):
    text = f"step,{name},a\n" + rows("{0},1,{1}\n{0},2,{2}\n{0},3,{3}")
    for chain, values in enumerate(VALUES):
        np.savetxt(str(chain), values, header="a")
    found = result("analyze", input=text)
    assert found["warnings"] == []
    assert found["observables"] == result("analyze 0 1 2")["observables"]
