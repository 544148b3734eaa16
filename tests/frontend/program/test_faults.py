"""Faults of the file system, injected by tests/helpers/faults.c, and a shortage of memory."""

import errno
import fcntl
import os
import re
import resource
import subprocess
from pathlib import Path

import h5py
import pytest
from conftest import PROGRAM, command, refusal, result, sigmamc

RUN = "run -L 8 --beta 1.2 --seed 5 --threads 1"
SHIM = Path(PROGRAM).parent / "tests/libfaults.so"
ALWAYS = 10**9


def fault(call, cause, text="a.h5", skip=0, count=ALWAYS):
    assert SHIM.exists()
    return os.environ | {
        "LD_PRELOAD": str(SHIM),
        "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0",  # HDF5 leaks after a failed read
        "FAULT": f"{call} {cause} {text} {skip} {count}",
    }


def attempt(words, env):
    return subprocess.run(
        command(words, []), env=env, capture_output=True, text=True, timeout=60, check=False
    )


@pytest.fixture
def finished():
    sigmamc(f"{RUN} --steps 100 -o a.h5")
    return Path("a.h5").read_bytes()


@pytest.mark.parametrize("cause", [errno.EIO, errno.ESTALE])
@pytest.mark.parametrize(
    "words", [f"{RUN} --steps 5 -o a.h5", "export a.h5 -o a.h5 --force", "export b.h5 -o a.h5"]
)
def test_a_failed_stat_is_not_absence(finished, words, cause):
    Path("b.h5").write_bytes(finished)
    assert os.strerror(cause) in sigmamc(words, status=1, env=fault("stat", cause)).stderr
    for skip in range(5):
        assert attempt(words, fault("stat", cause, skip=skip, count=1)).returncode in (1, 2)
        assert Path("a.h5").read_bytes() == finished


def test_a_scan_does_not_redo_a_point_that_it_cannot_examine():
    Path("plan.ini").write_text("size = 8\nbeta = 1\nsteps = 100\n")
    sigmamc("scan plan.ini -o out")
    (file,) = Path("out").glob("*.h5")
    before = file.read_bytes()
    done = sigmamc("scan plan.ini -o out", status=1, env=fault("stat", errno.EIO, ".h5", count=1))
    assert "Input/output error" in done.stderr
    assert file.read_bytes() == before


@pytest.mark.usefixtures("finished")
@pytest.mark.parametrize(("call", "skip"), [("open", 0), ("read", 0), ("read", 3), ("read", 12)])
def test_a_read_error_is_named_and_a_stale_handle_renewed(call, skip):
    done = sigmamc("analyze a.h5", status=1, env=fault(call, errno.EIO, skip=skip))
    assert done.stderr == "sigmamc: cannot read a.h5: Input/output error\n"
    stale = fault(call, errno.ESTALE, skip=skip, count=2)
    assert result("analyze a.h5", env=stale) == result("analyze a.h5")


@pytest.mark.parametrize(
    ("call", "cause", "skip"),
    [
        ("access", errno.EIO, 0),
        ("flock", errno.EIO, 0),
        *[("write", errno.ENOSPC, skip) for skip in (0, 3, 8)],
    ],
)
def test_a_failed_save_is_named_and_leaves_the_file(finished, call, cause, skip):
    done = sigmamc("resume a.h5 --steps 200", status=1, env=fault(call, cause, skip=skip))
    assert done.stderr.endswith(os.strerror(cause) + "\n")
    assert Path("a.h5").read_bytes() == finished
    assert not list(Path().glob("*tmp*"))


@pytest.mark.usefixtures("finished")
def test_no_read_error_drops_an_addition():
    with h5py.File("a.h5", "r+") as run:
        run["notes"] = [1, 2]
        run["words"] = ["one", "two"]
        run.create_dataset("packed", data=range(9), chunks=(3,), compression="gzip")
    before = Path("a.h5").read_bytes()
    outcomes = set()
    for skip in (*range(80, 160, 4), 1000):
        Path("a.h5").write_bytes(before)
        done = attempt("resume a.h5 --steps 110", fault("read", errno.EIO, skip=skip))
        assert done.returncode == 0 or done.stderr.endswith("Input/output error\n")
        outcomes.add(done.returncode)
        with h5py.File("a.h5") as run:
            assert list(run["notes"]) == [1, 2]
    assert outcomes == {0, 1}


@pytest.mark.usefixtures("finished")
@pytest.mark.parametrize(
    "denial",
    [
        ("open", errno.EACCES, "-lock", 1, 1),  # it can only be read
        ("flock", errno.EBADF, "-lock", 0, 1),  # the same on NFS
    ],
)
def test_another_users_lock_file_counts_only_while_it_is_held(denial):
    with Path("a.h5.sigmamc-lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "in use" in refusal("resume a.h5 --steps 200", env=fault(*denial))
    assert result("resume a.h5 --steps 200", env=fault(*denial))["measurements"] == 200
    assert os.listdir() == ["a.h5"]


@pytest.mark.usefixtures("finished")
def test_without_locks_two_writers_do_not_spoil_each_other():
    words = command("resume a.h5 --steps 1e7 --checkpoint-every 0 --max-time 1 --threads 1", [])
    env = fault("flock", errno.ENOLCK)
    writers = [subprocess.Popen(words, env=env, stdout=subprocess.DEVNULL) for _ in range(2)]
    while any(writer.poll() is None for writer in writers):
        sigmamc("analyze a.h5")
    assert [writer.returncode for writer in writers] == [75, 75]
    assert os.listdir() == ["a.h5"]


@pytest.mark.usefixtures("finished")
def test_without_locks_only_abandoned_temporary_files_go():
    env = fault("flock", errno.ENOLCK)
    words = command("resume a.h5 --steps 1e7 --checkpoint-every 0 --max-time 20", [])
    while not list(Path().glob("*tmp*")):
        with subprocess.Popen(words, env=env, stdout=subprocess.DEVNULL) as writer:
            while writer.poll() is None and not list(Path().glob("*tmp*")):
                pass
            writer.kill()
        assert writer.returncode < 0
    old, recent = (Path(f"a.h5.sigmamc-tmp-elsewhere-{n}-0") for n in (1, 2))
    old.touch()
    recent.touch()
    os.utime(old, (0, 0))
    sigmamc("resume a.h5 --steps 1e7 --max-time 0", status=75, env=env)
    assert sorted(os.listdir()) == ["a.h5", recent.name]


def leaving(kind, room):
    """A limit that leaves so many bytes beyond what the program takes at its start."""

    def limited(limit):
        return lambda: resource.setrlimit(kind, (limit, limit))

    ample = 250 * 10**6
    message = refusal("run -L 30000 --beta 1", preexec_fn=limited(ample))
    return limited(ample - int(float(re.search(r"(\S+) GB is", message)[1]) * 1e9) + room)


@pytest.mark.address_space
@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_run_that_nears_its_memory_stops_and_saves(kind):
    words = (
        "run -L 256 --dim 1 --model ising --action standard --beta 1 --update wolff --therm 0 "
        "--measure correlation --seed 1 --threads 1"
    )
    tight = leaving(kind, 20 * 10**6)
    done = sigmamc(f"{words} --target-error chi=0.001% -o a.h5", status=75, preexec_fn=tight)
    assert "memory is nearly used up" in done.stderr
    assert "continues from a.h5" in done.stderr
    steps = result("analyze a.h5", preexec_fn=tight)["measurements"]
    assert steps > 1000
    assert "memory" in sigmamc("resume a.h5 --threads 1", status=75, preexec_fn=tight).stderr
    total = steps + 500
    assert result(f"resume a.h5 --steps {total}")["measurements"] == total
