"""Life inside Python: signals, threads, processes, h5py and progress."""

import contextlib
import inspect
import io
import os
import signal
import subprocess
import sys
import threading
import time
import typing
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import python

import sigmamc
from sigmamc import _display

LONG = {"size": 64, "beta": 1.5, "seed": 1, "steps": 10**7}
LONG_CALLS = {
    "run": lambda: sigmamc.run(**LONG, output="a.h5"),
    "scan": lambda: sigmamc.scan(LONG, "."),
    "step": lambda: sigmamc.Simulation(**LONG).step(10**9),
    "sample": lambda: sigmamc.Simulation(**LONG).sample(2, every=10**9),
}


class Screen(io.StringIO):
    """A terminal whose user sends a signal on seeing some progress."""

    def __init__(self, number):
        super().__init__()
        self.number = number

    def isatty(self):
        return True

    def flush(self):
        if self.number and self.getvalue().count("\r") > 1:
            threading.Timer(0.01, os.kill, (os.getpid(), self.number)).start()
            self.number = None


@contextlib.contextmanager
def handling(number, handler):
    before = signal.signal(number, handler)
    yield
    assert signal.signal(number, before) is handler


@pytest.fixture(autouse=True)
def early_progress(monkeypatch):
    monkeypatch.setattr(_display, "_SECONDS_BEFORE", 0)


@pytest.mark.parametrize("name", LONG_CALLS)
def test_long_calls_show_progress_and_stop_at_ctrl_c(name):
    with (
        handling(signal.SIGINT, signal.default_int_handler),
        contextlib.redirect_stderr(Screen(signal.SIGINT)) as screen,
        pytest.raises(KeyboardInterrupt),
    ):
        LONG_CALLS[name]()
    assert ("points" if name == "scan" else " of ") in screen.getvalue()
    assert screen.getvalue().endswith(" \r")
    saved = [sigmamc.load(path).to_dict()["run"]["therm_steps"] for path in Path().glob("*.h5")]
    assert [steps > 0 for steps in saved] == [True] * (name in ("run", "scan"))


def test_a_notebook_shows_progress_and_another_handler_may_stop_the_run(monkeypatch):
    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    with (
        handling(signal.SIGTERM, lambda *_: sys.exit(3)),
        contextlib.redirect_stdout(Screen(signal.SIGTERM)) as cell,
        pytest.raises(SystemExit),
    ):
        sigmamc.run(**LONG)
    assert "step" in cell.getvalue()


@pytest.mark.parametrize("name", ["run", "scan"])
@pytest.mark.parametrize(
    ("number", "kind"), [(signal.SIGALRM, TimeoutError), (signal.SIGRTMIN, ValueError)]
)
@pytest.mark.parametrize("method", ["isatty", "flush"])
def test_what_a_handler_raises_amid_the_progress_line_is_raised(name, number, kind, method):
    def give_up(*_):
        raise kind("from the handler")

    def interrupted():
        if list(Path().glob("*.h5")):
            signal.raise_signal(number)
        return True

    screen = Screen(None)
    setattr(screen, method, interrupted)
    with (
        handling(number, give_up),
        contextlib.redirect_stderr(screen),
        pytest.raises(kind, match="from the handler"),
    ):
        LONG_CALLS[name]()
    assert not list(Path().glob("*.sigmamc-lock"))


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("terminal", [False, True])
def test_a_scan_saves_and_ends_when_python_is_killed(number, terminal):
    script = f"""
import sigmamc, sys
sigmamc._scan.display = lambda: sys.stderr if {terminal} else None
sigmamc.scan({LONG}, ".", max_time=40)
"""
    with subprocess.Popen([sys.executable, "-c", script]) as host:
        assert wait_until(lambda: list(Path().glob("*.h5")))
        assert list(Path().glob("*.sigmamc-lock"))
        host.send_signal(number)
    assert host.returncode == -number
    assert wait_until(lambda: not list(Path().glob("*.sigmamc-lock")))
    [saved] = Path().glob("*.h5")
    assert sigmamc.load(saved).to_dict()["timing"]["therm_seconds"] > 0  # 0 in the first save


def test_quiet_shows_nothing():
    with contextlib.redirect_stderr(Screen(None)) as screen:
        sigmamc.run(**LONG, max_time=0.1, quiet=True)
    assert screen.getvalue() == ""


def test_a_second_thread_runs_meanwhile_and_is_refused():
    sim = sigmamc.Simulation(**LONG, max_time=0.5)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(sim.run)
        while not sim._lock.locked():
            time.sleep(0.001)
        for use in (sim.step, sim.measure, sim.close, lambda: sim.spins):
            with pytest.raises(RuntimeError, match="another thread"):
                use()
    assert (running.result().spins == sim.spins).all()


def test_threads_write_and_read_files_without_a_thread_safe_hdf5(monkeypatch):
    monkeypatch.setattr(sigmamc._hdf5, "_THREAD_SAFE", False)

    def round_trip(seed):
        result = sigmamc.run(size=6, beta=1, steps=200, seed=seed, output=f"{seed}.h5")
        return sigmamc.load(f"{seed}.h5")["chi"] == result["chi"]

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(round_trip, range(8)))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing_after_a_threaded_run(method):
    script = f"""
import multiprocessing, warnings, sigmamc
warnings.simplefilter("ignore")
def point(seed):
    return sigmamc.run(size=256, beta=1, update="sw", therm=2, steps=8, seed=seed, threads=2)
if __name__ == "__main__":
    own = point(1)
    with multiprocessing.get_context("{method}").Pool(2) as pool:
        results = pool.map(point, [1, 2])
    print([list(result.history("chi")) == list(own.history("chi")) for result in results])
"""
    assert python(script) == "[True, False]\n"


def test_a_forked_child_is_warned_if_it_repeats_a_drawn_seed():
    script = """
import multiprocessing, pathlib, warnings, sigmamc
pathlib.Path("seeded.ini").write_text("seed = 1")
point = {"size": 4, "beta": 0.5, "steps": 200}
sims = [sigmamc.Simulation(**point), sigmamc.Simulation(**point, seed=1)]
sims.append(sigmamc.Simulation("seeded.ini", **point))
uses = [lambda sim: sim.sample(1), lambda sim: sim.step(), lambda sim: sim.run()]

def count_warnings(index, use):
    sim = sigmamc.Simulation(**point) if index is None else sims[index]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        uses[use](sim), uses[use](sim)
    return sum("fork" in str(warning.message) for warning in caught)

cases = [(0, 0), (0, 1), (0, 2), (1, 0), (2, 0), (None, 0)]
with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
    print(pool.starmap(count_warnings, cases, 1), count_warnings(0, 0))
"""
    assert python(script) == "[1, 1, 1, 0, 0, 0] 0\n"


@pytest.mark.parametrize("name", sigmamc.__all__)
def test_public_names_show_their_source_and_types(name):
    public = getattr(sigmamc, name)
    assert f" {name}" in inspect.getsource(public)
    members = [getattr(member, "fget", member) for member in vars(public).values()]
    for each in [public, *filter(inspect.isfunction, members)]:
        if sys.version_info >= (3, 10):  # which can evaluate `int | None`
            assert typing.get_type_hints(each).keys() >= inspect.get_annotations(each).keys()


@pytest.mark.parametrize("value", [False, True, np.False_, [None], ["a", True]])
def test_only_switches_take_booleans(value):
    point = {"size": 4, "beta": 1, "steps": 20}
    for name in ("output", "model", "measure", "links", "seed", "max_time"):
        with pytest.raises(ValueError, match=f"^{name}: "):
            sigmamc.run(**point, **{name: value})
    with pytest.raises(ValueError, match=r"^model: "):
        sigmamc.scan(point | {"model": value}, "out")
    with pytest.raises(ValueError, match="is not a path"):
        sigmamc.scan(point, value)
    sigmamc.run(**point, output=None, quiet=np.True_, force=False)
    assert not list(Path().iterdir())


def test_an_output_must_be_a_path():
    for value in (0, io.BytesIO(), ("a", "b")):
        with pytest.raises(ValueError, match="is not a path"):
            sigmamc.run(size=4, beta=1, output=value)


@pytest.mark.parametrize("modules", ["h5py, sigmamc", "sigmamc, h5py"])
def test_h5py_works_beside_it(modules):
    script = f"""
import warnings, {modules}
warnings.simplefilter("ignore")
sigmamc.run(size=6, beta=1, steps=50, output="a.h5")
with h5py.File("a.h5") as file:
    print((file["measurements/chi"][:] == sigmamc.load("a.h5").history("chi")).all())
"""
    assert python(script) == "True\n"


def test_damaged_files_are_refused_without_complaints_at_exit():
    sigmamc.run(size=6, beta=1, steps=50, output="a.h5")
    script = """
import pathlib, warnings, sigmamc
warnings.simplefilter("ignore")
whole, refused = pathlib.Path("a.h5").read_bytes(), 0
for at in range(60, len(whole), len(whole) // 40):
    pathlib.Path("b.h5").write_bytes(whole[:at] + b"damage" + whole[at + 6:])
    try:
        sigmamc.load("b.h5")
    except ValueError:
        refused += 1
print(refused)
"""
    assert int(python(script)) > 10
