"""OpenMP shared with the host: other wheels' runtimes, forks, and the binding of threads."""

import os
import re
from pathlib import Path

import pytest
from conftest import python

FORK_AND_RUN = """
import ctypes, os, signal, warnings
warnings.simplefilter("ignore")
host = ctypes.CDLL({runtime!r}, mode=os.RTLD_GLOBAL)
import sigmamc

def point():
    result = sigmamc.run(size=128, beta=1, update="sw", therm=0, steps=4, seed=1, threads=2)
    print(result.to_dict()["timing"]["threads"], result["chi"].mean, flush=True)

def in_child(work):
    if os.fork() == 0:
        signal.alarm(20)
        work()
        os._exit(0)
    assert os.wait()[1] == 0

host.GOMP_parallel(ctypes.CDLL(None).sched_yield, None, 2, 0)  # the host's own team
in_child(point)
point()
in_child(point)
"""


def libgomp():
    found = re.search(r"/\S*/libgomp\S*", Path("/proc/self/maps").read_text())
    return found[0] if found else pytest.skip("sigmamc was not built with libgomp")


def threads_around_forks(runtime):
    lines = python(FORK_AND_RUN.format(runtime=runtime)).splitlines()
    threads, values = zip(*map(str.split, lines))
    assert len(set(values)) == 1
    return list(map(int, threads))


def test_a_child_has_threads_after_the_host_used_its_own():
    assert threads_around_forks(libgomp()) == [2, 2, 2]


@pytest.mark.parametrize("renamed", [False, True])
def test_an_older_runtime_may_be_loaded_first(renamed):
    """The stand-in is our runtime, with all that is newer than OpenMP 4.0 hidden."""
    old = Path(libgomp()).read_bytes()
    for name in (b"OMP_4.5", b"OMP_5.0", b"omp_pause_", b"omp_get_num_places", b"omp_get_place_"):
        assert name in old
        old = old.replace(name, b"x" + name[1:])
    Path("old.so").write_bytes(old.replace(b"\0libgomp", b"\0libgomq") if renamed else old)
    assert threads_around_forks("./old.so") == [1, 2, 1]


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
@pytest.mark.parametrize("binding", ["OMP_PROC_BIND=spread", "OMP_PLACES=threads"])
def test_binding_leaves_the_threads_and_children_of_python_all_their_cores(binding):
    libgomp()
    script = """
import concurrent.futures, multiprocessing, os, warnings
warnings.simplefilter("ignore")
before = os.sched_getaffinity(0)
import sigmamc

def keeps_cores(threads):
    sigmamc.run(size=128, beta=1, therm=0, steps=4, threads=threads)
    return os.sched_getaffinity(0) == before

kept = [os.sched_getaffinity(0) == before, keeps_cores(2)]
with multiprocessing.get_context("fork").Pool(2) as pool:
    kept += pool.map(keeps_cores, [1, 2])
with concurrent.futures.ThreadPoolExecutor(2) as pool:
    kept += pool.map(keeps_cores, [1, 2])
print(kept)
"""
    assert python(script, env=os.environ | dict([binding.split("=")])) == f"{[True] * 6}\n"
