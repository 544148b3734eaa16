"""Pooling directories and replicas, and the series of a report."""

import csv
import io
import os
import shutil
from pathlib import Path

import pytest
from conftest import refusal, result, sigmamc, strict_json

NO_GNUPLOT = os.environ | {"PATH": "/nonexistent"}


def scan(plan, directory="out"):
    Path("plan.ini").write_text("steps = 300\ntherm = 20\n" + plan)
    sigmamc(f"scan plan.ini --threads 1 -o {directory}")
    return sorted(Path(directory).glob("*.h5"))


def report(*sources):
    sigmamc("report --force --data data", *sources, env=NO_GNUPLOT)
    return Path("report.html").read_text()


def rows(pattern):
    with min(Path("data").glob(pattern)).open() as table:
        return list(csv.DictReader(table))


def test_a_directory_of_one_point_stands_for_its_files():
    files = scan("size = 4\nbeta = 1\nreplicas = 3\n")
    assert result("analyze out --discard 50") == result("analyze --discard 50", *files)
    assert result("analyze out")["measurements"] == 900
    assert sigmamc("export out").stdout == sigmamc("export", *files).stdout
    before = files[1].read_bytes()
    assert "is the run file itself" in refusal("export out --force -o", files[1])
    assert files[1].read_bytes() == before
    scan("size = 4\nbeta = 1\nseed = 5\n", "more")
    assert result("analyze out more")["measurements"] == 1200
    shutil.copy(files[0], "out/copy.h5")
    assert "warning: left out: out/copy.h5" in sigmamc("analyze out").stderr
    Path("empty").mkdir()
    assert "holds no usable run files" in refusal("analyze empty")


def test_a_directory_of_several_points_gives_each():
    files = scan("beta = 1\nreplicas = 2\n[a]\nsize = 6\n[b]\nsize = 10\nsteps = 100\n")
    each = strict_json(sigmamc("analyze out --json").stdout)
    assert [point["parameters"]["size"] for point in each] == [[6, 6], [10, 10]]
    assert each[0]["observables"] == result("analyze", *files[2:])["observables"]
    assert sigmamc("analyze out").stdout.count("in 2 replicas") == 2
    partly = sigmamc("analyze out --json --discard 200", status=2)
    assert [point["measurements"] for point in strict_json(partly.stdout)] == [200]
    assert "1 of the 2 points could not be analysed" in partly.stderr
    assert "--window" in refusal("analyze out --window none")
    assert "holds several points" in refusal("export out")
    assert "holds several points" in refusal("analyze out", files[0])


def test_a_report_pools_replicas():
    files = scan("size = 4\nbeta = 1\nreplicas = 2\n")
    page = report(*files)
    assert "2 replicas with 600 steps in all" in page
    table = sigmamc("analyze", *files).stdout.splitlines()
    assert next(line for line in table if line.startswith("chi ")).split()[1] in page
    history = rows("figure01-history.csv")
    for curve, file in zip("12", files):
        own = list(csv.DictReader(io.StringIO(sigmamc("export", file).stdout)))
        drawn = [(float(r["x"]), float(r["y"])) for r in history if r["curve"] == curve]
        assert drawn == [(int(r["step"]) / 1000, float(f"{float(r['chi']):.10g}")) for r in own]
    other = scan("size = 4\nbeta = 2\n", "other")
    assert "they differ in beta" in refusal("report --force", files[0], *other)
    assert "one directory" in refusal("report --force out other")


def test_a_report_draws_the_correlation_along_each_axis():
    words = "run -L 6 --beta 0.5 --steps 200 --seed 1 --measure correlation -o a.h5"
    found = result(words, "--links", "1,0:1;0,1:0.3")["observables"]
    report("a.h5")
    for axis in "xy":
        drawn = [row["y"] for row in rows("*-G.csv") if row["label"] == f"along {axis}"]
        means = [found[f"G_{axis}_{t}"]["mean"] for t in range(4)]
        assert drawn == [f"{mean:.10g}" for mean in means if mean > 0]  # on a logarithmic axis


def test_auto_is_one_series_whatever_it_chose():
    plan = "size = 8, 12\nbeta = 0.5, 1, 1.1\n"
    scan(plan)
    for _ in "with the plan", "without it":
        page = report("out")
        points = rows("points.csv")
        assert len({point["update"] for point in points}) > 1
        assert [point["beta"] for point in points] == ["0.5", "1", "1.1"] * 2
        assert page.count("<h3>Update ") == page.count("<h3>Update auto<") == 1
        assert all(f">{point['update']}</td>" in page for point in points)
        assert {row["update"] for row in rows("exponents.csv")} == {"auto"}
        Path("out/sigmamc-plan.ini").unlink(missing_ok=True)
    named = sorted({point["update"] for point in points})
    scan(f"size = 8\nbeta = 0.5, 1\nupdate = {', '.join(named)}\n", "named")
    for _ in "with the plan", "without it":
        page = report("named")
        assert page.count("<h3>Update ") == len(named)
        assert "<h3>Update auto<" not in page
        Path("named/sigmamc-plan.ini").unlink(missing_ok=True)


def test_replicas_with_and_without_extra_columns_export_those_that_all_have():
    Path("none.ini").write_text("extra-columns = none\n")
    for name, words in ("with", "--seed 1"), ("without", "--seed 2 none.ini"):
        sigmamc(f"run -L 4 --beta 1 --steps 20 {words} -o {name}.h5", "--links", "1,0:1;0,1:0.3")
    alone = {
        name: list(csv.DictReader(io.StringIO(sigmamc(f"export {name}.h5").stdout)))
        for name in ("with", "without")
    }
    assert set(alone["without"][0]) < set(alone["with"][0])
    for order in ("with", "without"), ("without", "with"):
        header, *body = csv.reader(io.StringIO(sigmamc("export {}.h5 {}.h5".format(*order)).stdout))
        assert header == ["replica", *alone["without"][0]]
        assert [row[1:] for row in body] == [
            [row[column] for column in header[1:]] for name in order for row in alone[name]
        ]


DISORDERED = "size = 48\nmodel = ising\naction = standard\nmeasure = correlation\n"


def test_reports_show_the_mass_and_the_estimators():
    Path("plan.ini").write_text(DISORDERED + "steps = 3000\nbeta = 0.3, 0.44\n")
    sigmamc("scan plan.ini --threads 1 -o out")
    each = strict_json(sigmamc("analyze out --json").stdout)
    page = report("out")
    assert [point["estimator"] for point in rows("points.csv")] == ["cluster", "plain"]
    assert [found["estimators"]["chi"] for found in each] == ["cluster", "plain"]
    assert all(word in page for word in ("<th>Mass", ">cluster</td>", ">plain</td>"))
    mass = each[0]["observables"]["mass"]
    assert float(rows("points.csv")[0]["mass"]) == pytest.approx(mass["mean"], rel=1e-11)
    assert float(rows("*-mass.csv")[0]["y"]) == pytest.approx(mass["mean"], rel=1e-9)
    page = report(min(Path("out").glob("*.h5")))
    assert "chi&nbsp;<b>cluster</b>" in page
    assert "The fit for mass is from t = {} to {}.".format(*mass["fit_range"]) in page
    band = [row for row in rows("*-m_eff.csv") if row["curve"] == "2"]
    assert [int(row["x"]) for row in band] == mass["fit_range"]
    assert float(band[0]["y_error"]) == pytest.approx(mass["error"], rel=1e-5)
    sigmamc("run -L 8 --beta 1 --steps 20 --measure correlation -o short.h5")
    assert "There is no plateau for mass: " in report("short.h5")
