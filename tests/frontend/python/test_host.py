"""Life inside Python: signals, threads, processes, h5py and progress."""

import contextlib
import io
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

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
