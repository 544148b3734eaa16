"""Shared points, superseded files, warnings, and scans in unusual surroundings."""

import csv
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT, refusal, result, sigmamc, start

SMALL = "size = 8\nbeta = 1.0\n"


def scan(plan, options="-o out", **more):
    Path("plan.ini").write_text(plan)
    return sigmamc(f"scan plan.ini {options}", **more)


def files(directory="out"):
    return sorted(Path(directory).glob("*.h5"))


def report():
    """Its standard error and its points. Without gnuplot, which takes most of the time."""
    done = sigmamc("report out --force --data data", env=os.environ | {"PATH": "/nonexistent"})
    assert "gnuplot is not installed" in done.stderr
    with open("data/points.csv") as table:
        return done.stderr, list(csv.DictReader(table))


def test_names_and_seeds_are_those_of_the_first_release():
    scan(
        "seed = 7\nsteps = 50\nsize = 6\nbeta = 0.5\n[a]\nreplicas = 2\n"
        "[b]\nmodel = potts3\nsize = 4x6\nupdate = sw+2*heatbath\nstart = cold\ntherm = 10\n"
        "[c]\ncouplings = 1,-0.1\nmeasure = correlation\nupdate = wolff\n"
    )
    assert {file.name: result("analyze", file)["parameters"]["seed"] for file in files()} == {
        "O3_custom_L6x6_beta0.5_wolff_r1_80a6016d.h5": 3786526930895213,
        "O3_symanzik_L6x6_beta0.5_auto_r1_04e517c0.h5": 7384006641653696,
        "O3_symanzik_L6x6_beta0.5_auto_r2_836be5ae.h5": 4582766669456814,
        "potts3_standard_L4x6_beta0.5_sw+2xheatbath_r1_027328ab.h5": 6219503527733419,
    }


def meets(point, request):
    key, value = request.split(" = ")
    if key == "steps":
        return float(point["steps"]) >= float(value)
    name, error = value.lower().replace("e1", "E1").split("=")
    scale = float(point[name]) / 100 if error.endswith("%") else 1
    return float(point[f"{name}_error"]) <= scale * float(error.rstrip("%"))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "requests",
    [
        ("target-error = xi=5%", "target-error = xi=0.7%"),
        ("target-error = xi=5%", "target-error = XI=0.015"),
        ("target-error = xi=5%", "steps = 9000"),
        ("target-error = xi=0.7%", "steps = 300", "target-error = E1=6e-4"),
    ],
)
def test_a_shared_point_meets_every_request(requests, order):
    plan = SMALL + "".join(f"[s{i}]\n{line}\n" for i, line in enumerate(requests[::order]))
    assert "1 of 1 points are complete" in scan(plan).stdout
    (point,) = report()[1]
    assert all(meets(point, request) for request in requests)
    assert float(point["steps"]) < 1e5
    before = files()[0].read_bytes()
    assert "(0 of them new)" in scan(plan).stdout
    assert files()[0].read_bytes() == before


def test_a_shared_point_ends_alike_however_often_it_is_stopped():
    plan = SMALL + "[a]\ntarget-error = xi=0.8%\n[b]\nsteps = 9000\n[c]\ntarget-error = chi=0.5%\n"
    scan(plan, "-o whole")
    scan(plan, "-o out --max-time 0.001", status=75)
    again = [PROGRAM, "scan", "plan.ini", "-o", "out", "--max-time"]
    seconds = 0.06  # It grows, since a slow machine may need longer just to open the run.
    while subprocess.run([*again, str(seconds)], capture_output=True, check=False).returncode == 75:
        seconds *= 1.1
    assert result("analyze", *files()) == result("analyze", *files("whole"))


@pytest.mark.parametrize("earlier", ["therm = 0", "seed = 5", "replicas = 2", "start = cold"])
def test_superseded_files_are_named_and_not_combined(earlier):
    scan(f"{SMALL}steps = 200\n{earlier}\n")
    scan(f"{SMALL}steps = 200\n")
    messages, (point,) = report()
    (stale,) = (file for file in files() if file.name != point["file"])
    assert point["replicas"] == "1"
    assert f"left out: {stale} is not in the plan" in messages
    assert stale.name in Path("report.html").read_text()
    Path("out", point["file"]).unlink()
    assert "no usable run files" in sigmamc("report out --force", status=2).stderr


def test_other_points_are_shown_and_named():
    scan(f"{SMALL}steps = 200\n")
    for seed in 1, 2:
        sigmamc(f"run -L 8 --beta 0.5 --steps 200 --seed {seed} -o out/hand{seed}.h5")
    shutil.copy("out/hand1.h5", "out/hand3.h5")
    messages, points = report()
    assert [(point["beta"], point["replicas"]) for point in points] == [("0.5", "2"), ("1", "1")]
    assert messages.count("notice: not in the plan") == 2
    assert "hand3.h5 has the same seed as hand1.h5" in messages
    Path("out/sigmamc-plan.ini").write_text("nonsense\n")
    assert "cannot tell which files the plan holds" in refusal("report out --force")
    Path("out/sigmamc-plan.ini").unlink()
    assert "not in the plan" not in report()[0]


def test_tasks_that_start_together_all_keep_the_plan():
    Path("plan.ini").write_text("size = 4\nbeta = 0.1:0.8:0.1\nsteps = 10\n")
    tasks = [start(f"scan plan.ini -o out --task {task}/8") for task in range(2, 9)]
    assert [task.wait() for task in tasks] == [0] * 7
    assert Path("out/sigmamc-plan.ini").read_text() == Path("plan.ini").read_text()


def test_all_warnings_are_shown():
    plan = "steps = 1000\nmodel = potts10\nsize = 12x12x12\nbeta = 0.9\nstart = hot, cold\n"
    printed = scan(plan).stderr
    each = [(file, text) for file in files() for text in result("analyze", file)["warnings"]]
    assert len(each) > len(files())
    assert all(f"warning: {file.name}: {text}\n" in printed for file, text in each)
    assert printed.count("replicas disagree") == 1
    (point,) = report()[1]
    combined = result("analyze", *files())["warnings"]
    assert point["warnings"].split(" | ") == combined
    assert point["first_warning"] == combined[0]


def test_each_notice_is_printed_once():
    plan = "model = ising\nsize = 4\nbeta = 0.1, 0.2\nsteps = 10\n[a]\n[b]\ncouplings = -1,0\n"
    printed = scan(plan).stderr
    assert printed.count("notice: ") == 2
    assert "--action standard" in printed
    assert "staggered" in printed


def records(plan, options="-o out", **more):
    done = scan(plan, f"{options} --json-lines", **more)
    assert done.stderr == ""
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_json_lines_hold_what_the_text_holds():
    plan = "steps = 1000\nmodel = potts10\nsize = 8x8x8\nbeta = 0.9\nstart = hot, cold\n"
    text = [line for line in scan(plan, "-o text").stderr.splitlines() if line[0] != "["]
    *found, summary = records(plan, "-o out --quiet")
    assert summary == {"event": "summary", "points": 2, "complete": 2, "new": 2, "failed": 0}
    assert text
    assert sorted(": ".join(filter(None, record.values())) for record in found) == sorted(text)


def test_json_lines_give_progress_and_a_requested_stop_blames_no_point():
    plan = "size = 16\nbeta = 1\ntherm = 0\nsteps = 1e7\n"
    *progress, summary, error = records(plan, "-o out --max-time 0.7", status=75)
    assert {(r["event"], r["points"], r["ended"]) for r in progress} == {("progress", 1, 0)}
    assert 0 < progress[-1]["fraction"] < 1
    assert progress[-1]["seconds_left"] > 0
    assert (summary["complete"], error["event"]) == (0, "error")


def test_json_lines_name_a_failed_point_in_a_directory_that_is_not_utf8():
    plan, directory = f"{SMALL}steps = 10\n", os.fsdecode(b'caf\xe9"')
    records(plan, f"-o {directory}")
    (file,) = files(directory)
    file.write_text("not a run")
    failed, summary, _ = records(plan, f"-o {directory}", status=1)
    assert (failed["event"], failed["subject"], summary["failed"]) == ("point_failed", file.name, 1)
    assert 'caf?"' in failed["message"]
    assert "contradict" in refusal("scan plan.ini --dry-run --json-lines")


def cores_of_threads(scan_process):
    children = Path(f"/proc/{scan_process.pid}/task/{scan_process.pid}/children").read_text()
    return [
        [os.sched_getaffinity(int(task.name)) for task in Path(f"/proc/{child}/task").iterdir()]
        for child in children.split()
    ]


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
@pytest.mark.parametrize("binding", ["OMP_PROC_BIND=spread", "OMP_PLACES=threads"])
@pytest.mark.parametrize("team", [1, 2])
def test_bound_children_keep_to_cores_of_their_own(binding, team, monkeypatch):
    monkeypatch.setenv(*binding.split("="))
    Path("plan.ini").write_text("size = 128\nbeta = 1.2, 1.3\nsteps = 1e6\n")
    process = start(f"scan plan.ini -o out --threads {2 * team}")
    while len(files()) < 2 and process.poll() is None:
        time.sleep(0.01)
    first, second = cores_of_threads(process)
    process.terminate()
    process.communicate()
    assert len(first) == len(second) == team
    assert not set.union(*first) & set.union(*second)


def test_a_report_with_sigchld_ignored():
    sigmamc("run -L 4 --beta 1 --steps 100 -o run.h5")
    sigmamc("report run.h5", preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert "<svg" in Path("report.html").read_text()


@pytest.mark.address_space
@pytest.mark.parametrize("stack", ["256M", "4 g"])
def test_a_run_makes_do_with_the_threads_it_can_have(stack):
    words = "run -L 256 --beta 1 --therm 0 --steps 4 --seed 1 --threads"
    limited = result(
        f"{words} 16",
        env=os.environ | {"OMP_STACKSIZE": stack},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
    )
    assert limited == result(f"{words} 1")


def array_task(indices, *options):
    """What the script does for the first of the submitted indices."""
    slurm = {"ID": indices[0], "MIN": min(indices), "MAX": max(indices), "COUNT": len(indices)}
    done = subprocess.run(
        [ROOT / "run/slurm-array.sh", *options, "plan.ini", "out"],
        env=os.environ
        | {f"SLURM_ARRAY_TASK_{key}": str(value) for key, value in slurm.items()}
        | {"SIGMAMC": "echo"},
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode == 2 and "--tasks" in done.stderr:
        return "refused"
    return done.stdout.split()[2]


def test_an_array_is_divided_only_by_a_safe_count():
    assert [array_task(part) for part in ([1], [3], [3, 4], [1, 3])] == ["refused"] * 4
    assert array_task([2, 1, 3, 4]) == "2/4"
    assert array_task([0, 1, 2, 3]) == array_task([0], "--tasks=4") == "4/4"
    assert array_task([1, 2]) == array_task([5], "--tasks", "4") == "refused"
    assert array_task([3], "--tasks", "4") == "3/4"
    assert array_task([1, 2], "--tasks", "2") == array_task([1, 2]) == "1/2"


def start_array_task(*options, **more):
    """One task, with an scontrol that only prints its arguments."""
    Path("scontrol").symlink_to(shutil.which("echo"))
    slurm = {"SLURM_ARRAY_TASK_ID": "1", "SLURM_ARRAY_JOB_ID": "7", "SIGMAMC": PROGRAM}
    return subprocess.Popen(
        [ROOT / "run/slurm-array.sh", "--tasks=1", "plan.ini", "out", *options],
        env=os.environ | slurm | {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **more,
    )


@pytest.mark.parametrize("stop", ["time limit", "max-time", "signal to the scan"])
def test_a_task_is_requeued_only_when_its_time_is_up(stop):
    Path("plan.ini").write_text("size = 64\nbeta = 1.5\nsteps = 1e6\n")
    task = start_array_task(*["--max-time=0.1"] * (stop == "max-time"))
    while not files() and task.poll() is None:
        time.sleep(0.01)
    if stop == "time limit":
        task.send_signal(signal.SIGUSR1)
    if stop == "signal to the scan":
        os.kill(int(Path(f"/proc/{task.pid}/task/{task.pid}/children").read_text()), signal.SIGXCPU)
    requeued = "requeue 7_1" in task.communicate()[0]
    assert (task.returncode, requeued) == ((1, False) if "signal" in stop else (75, True))


@pytest.mark.address_space
@pytest.mark.parametrize("options", [[], ["--max-time", "1h"]])
def test_a_task_that_runs_out_of_memory_fails_and_says_so(options):
    def limited(limit):
        return lambda: resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))

    ample = 250 * 10**6
    free = re.search(r"(\S+) GB is", refusal("run -L 30000 --beta 1", preexec_fn=limited(ample)))
    tight = limited(ample - int(float(free[1]) * 1e9) + 20 * 10**6)
    Path("plan.ini").write_text(
        "size = 256\ndim = 1\nmodel = ising\naction = standard\nbeta = 1\nupdate = wolff\n"
        "therm = 0\nmeasure = correlation\ntarget-error = chi=0.001%\n"
    )
    task = start_array_task(*options, preexec_fn=tight)
    log = task.communicate()[0]
    assert (task.returncode, "requeue" in log) == (1, False)
    assert re.search("failed: .*memory is nearly used up", log)
    assert result("analyze", *files())["measurements"] > 1000
    sigmamc("scan plan.ini -o out --threads 1", status=75, preexec_fn=tight)


def test_a_dry_run_gives_the_memory_that_a_target_may_take():
    Path("plan.ini").write_text(
        "size = 256\ndim = 1\nbeta = 1\nmeasure = correlation\ntarget-error = chi=0.01%\n"
    )
    megabytes = sigmamc("scan plan.ini --dry-run").stdout.split("up to ")[1].split()[0]
    assert int(megabytes) > 8 * 134 * 1e7 / 1e6
