"""scan and report."""

import csv
import json
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import ROOT, refusal, result, sigmamc, start

NASTY = """=cmd|'/C x'!A0 <script>alert(1)</script> "`touch pwned`" $(touch pwned)"""
PLAN = f"""
seed = 3
steps = 6000
update = wolff, auto
checkpoint-every = 0.02
[{NASTY}]
size = 8, 16
beta = 1.0:1.3:0.1
[twice]
size = 12
beta = 1.1
update = sw
replicas = 2
"""


def outcomes(directory):
    return {file.name: result("analyze", file) for file in Path(directory).glob("*.h5")}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    home = tmp_path_factory.mktemp("study")
    (home / "plan.ini").write_text(PLAN)
    directory = home / "a <b> 'c' `d`"
    sigmamc("scan", home / "plan.ini", "-o", directory)
    return directory


def test_a_plan_is_the_product_of_its_lists(study):
    found = outcomes(study)
    assert len({run["parameters"]["seed"] for run in found.values()}) == len(found) == 18
    assert {run["parameters"]["beta"] for run in found.values()} == {1.0, 1.1, 1.2, 1.3}
    run = next(run for name, run in found.items() if "_sw_r2" in name)
    assert run == result(
        f"run -L 12 --beta 1.1 --update sw --steps 6000 --seed {run['run']['seeds'][0]}"
    )


def test_killed_and_split_scans_give_the_same_runs(study):
    Path("plan.ini").write_text(PLAN)
    for number in signal.SIGKILL, signal.SIGTERM, signal.SIGKILL:
        process = start("scan plan.ini -o killed --threads 3")
        time.sleep(0.25)
        process.send_signal(number)
        process.communicate()
        assert process.returncode in (-signal.SIGKILL, 75, 0)
    sigmamc("scan plan.ini -o killed --threads 1")
    tasks = [start(f"scan plan.ini -o split --task {task}/3") for task in (1, 2, 3)]
    assert [task.wait() for task in tasks] == [0, 0, 0]
    assert outcomes("killed") == outcomes("split") == outcomes(study)


def test_only_what_is_missing_is_done(study):
    shutil.copytree(study, "more")
    before = {file: file.stat().st_mtime_ns for file in Path("more").glob("*auto*.h5")}
    Path("plan.ini").write_text(PLAN.replace("8, 16", "6, 8, 16") + "steps = 7000\n")
    assert "10 of 26 points to do" in sigmamc("scan plan.ini -o more --dry-run").stdout
    assert "(10 of them new)" in sigmamc("scan plan.ini -o more").stdout
    assert all(file.stat().st_mtime_ns == moment for file, moment in before.items())
    assert result("analyze", *Path("more").glob("*_sw_*"))["measurements"] == 14000


def test_one_failed_point_does_not_stop_the_rest():
    Path("plan.ini").write_text("size = 6\nbeta = 1, 2, 3\nsteps = 100\n")
    sigmamc("scan plan.ini -o out")
    first, *others = sorted(Path("out").glob("*.h5"))
    first.write_bytes(first.read_bytes()[:500])
    for other in others:
        other.unlink()
    done = sigmamc("scan plan.ini -o out", status=1)
    assert "2 of 3 points are complete" in done.stdout
    assert f"failed: {first.name}" in done.stderr
    assert first.stat().st_size == 500
    assert "left out" in sigmamc("report out").stderr


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("beta = 1,5", "plan.ini:2: beta: '1,5' could be one number or a list"),
        ("beta = 1:2:0.3", "do not end at 2"),
        ("beta = 1:2:0", "first:last:step"),
        ("beta = 0:1:1e-9", "at most 100000 points"),
        ("beta = 1\nreplica = 2", "the nearest is 'replicas'"),
        ("beta = 1\noutput = x", "does not belong in a plan"),
        ("[a]\nbeta = 1\nbeta = 2", "plan.ini:4: 'beta' is repeated"),
        ("[a]\nsteps = 5", "in [a], from line 2: --beta is required"),
    ],
)
def test_bad_plans_are_refused_before_anything_runs(lines, message):
    Path("plan.ini").write_text(f"size = 8\n{lines}\n")
    assert message in refusal("scan plan.ini -o out")
    assert not Path("out").exists()


def test_the_papers_plan_has_its_points():
    lines = sigmamc("scan --dry-run", ROOT / "run/paper.ini").stdout
    assert (lines.count("_wolff_"), lines.count("_ohb_")) == (54, 41)


def test_a_report_keeps_names_as_text_and_its_data_redraws(study):
    assert "z of chi" in sigmamc("report -o r.html --data data", study).stdout
    page = Path("r.html").read_text()
    assert "<script" not in page
    assert "&#60;script&#62;alert(1)" in page
    assert not list(study.parent.rglob("pwned")) + list(Path().rglob("pwned"))
    with open("data/points.csv") as table:
        points = list(csv.DictReader(table))
    assert {point["section"] for point in points} == {"'" + NASTY, "twice"}
    assert [point["replicas"] for point in points if point["update"] == "sw"] == ["2"]
    scripts = sorted(Path("data").glob("*.gp"))
    assert len(scripts) == page.count("<svg") >= 10
    assert b"</svg>" in subprocess.check_output(["gnuplot", scripts[0].name], cwd="data")
    assert "--force" in refusal("report -o r.html", study)


PROBE = """<script>addEventListener('load', () => document.title = JSON.stringify({
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  requests: performance.getEntriesByType('resource').length,
  figures: [...document.querySelectorAll('figure > svg')].map(svg => ({
    width: svg.getBoundingClientRect().width, labels: svg.querySelectorAll('text').length}))
}))</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
@pytest.mark.parametrize("width", [500, 1400])
@pytest.mark.parametrize("of_run", [False, True])
def test_reports_load_in_chromium(study, width, of_run):
    sigmamc("report -o r.html", min(study.glob("*.h5")) if of_run else study)
    page = Path("r.html").read_text()
    assert not re.search(r"""(href|src)=(?!["'](#|data:))|url\((?!#)""", page)
    # Without the page's own ban on scripts and requests, so that any request would show.
    Path("probe.html").write_text(re.sub("<meta http-equiv[^>]*>", PROBE, page))
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    dom = subprocess.check_output(
        [
            "chromium",
            *flags.split(),
            f"--window-size={width},900",
            "--user-data-dir=profile",
            "probe.html",
        ],
        text=True,
        stderr=subprocess.DEVNULL,
        timeout=100,
    )
    seen = json.loads(re.search("<title>(.*?)</title>", dom)[1])
    assert (seen["overflow"], seen["requests"]) == (0, 0)
    assert len(seen["figures"]) == page.count("<figure") >= 5
    assert all(300 < f["width"] <= width and f["labels"] >= 6 for f in seen["figures"])
