"""Signals, kills, full disks and damaged files."""

import math
import os
import random
import resource
import shutil
import signal
import time
from pathlib import Path

import h5py
import pytest
from conftest import ROOT, refusal, result, sigmamc, start, strict_json

RUN = "run -L 24 --beta 1.2 --seed 5"


def wait_for(path):
    deadline = time.monotonic() + 30
    while not Path(path).exists():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def temporaries():
    return set(Path().glob("a.h5.sigmamc-tmp*"))


def steps_in(path):
    with h5py.File(path) as run:
        return int(run["state"].attrs["steps"])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
@pytest.mark.parametrize("therm", ["0", "1e9"])
def test_signals_save_and_stop(number, therm):
    process = start(f"{RUN} --therm {therm} --steps 1e7 -o a.h5")
    wait_for("a.h5")
    assert "in use by another process" in refusal("resume a.h5")
    assert "in use by another process" in refusal(f"{RUN} -o a.h5 --force")
    process.send_signal(number)
    process.communicate(timeout=10)
    assert process.returncode == 75
    assert os.listdir() == ["a.h5"]
    with h5py.File("a.h5") as run:
        assert run["state"].attrs["tick"] > 1


def test_an_interrupt_without_a_file_prints_the_results_so_far():
    process = start(f"{RUN} --therm 0 --steps 1e7 --json")
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    found = strict_json(process.communicate(timeout=10)[0])
    assert process.returncode == 1
    assert found["measurements"] > 0
    assert "stopped early" in found["warnings"][0]


def test_max_time_saves_before_any_checkpoint_is_due():
    sigmamc(f"{RUN} --steps 1e7 --max-time 0.5 --checkpoint-every 1h -o a.h5", status=75)
    total = steps_in("a.h5") + 100
    assert total > 100
    assert result(f"resume a.h5 --steps {total}") == result(f"{RUN} --steps {total}")


def test_200_kills_never_lose_the_run():
    """Saving as often as it can, the process spends much of its time writing."""
    moments = random.Random(1)
    sigmamc(f"{RUN} --steps 1e7 --max-time 0 -o a.h5", status=75)
    while_saving = 0
    for kill in range(200):
        left = temporaries()
        process = start(f"resume a.h5 --checkpoint-every 0 --threads {1 + kill % 3} --tile 100")
        time.sleep(moments.uniform(0, 0.08))
        deadline = time.monotonic() + 0.2 * (kill % 2)  # every other kill aims at a write
        while time.monotonic() < deadline and temporaries() <= left:
            pass
        process.kill()
        assert process.communicate()[1] == ""
        assert process.returncode == -signal.SIGKILL
        while_saving += bool(temporaries() - left)
        assert len(temporaries()) <= 1
        sigmamc("analyze a.h5")
    print(f"{while_saving} kills fell in a write")
    assert while_saving > 0
    total = steps_in("a.h5") + 10
    assert result(f"resume a.h5 --steps {total}") == result(f"{RUN} --steps {total}")


def test_files_are_not_overwritten_unasked():
    Path("a.h5").write_text("precious")
    assert "--force" in refusal(f"{RUN} -o a.h5")
    assert Path("a.h5").read_text() == "precious"
    sigmamc(f"{RUN} --steps 20 -o a.h5 --force")
    assert "--force" in refusal("export a.h5 -o", __file__)
    assert "run file itself" in refusal("export a.h5 -o a.h5 --force")
    assert "20 are done already" in refusal("resume a.h5 --steps 10")
    assert "not an option of resume" in refusal("resume a.h5 --beta 2")


@pytest.mark.parametrize("path", ["nowhere/a.h5", ".", "/dev/null"])
def test_a_bad_path_is_reported_before_the_run(path):
    assert f"cannot write {path}" in refusal(f"{RUN} --steps 1e8 --force -o", path)


def test_a_failed_write_leaves_the_last_good_file():
    sigmamc(f"{RUN} --steps 100 -o a.h5")
    room = Path("a.h5").stat().st_size + 20000

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = sigmamc("resume a.h5 --steps 5000", status=1, preexec_fn=limit)
    assert done.stderr.endswith("a.h5: File too large\n")
    assert "measurements    5000" in done.stdout
    assert os.listdir() == ["a.h5"]
    assert result("resume a.h5") == result(f"{RUN} --steps 5000")


def test_damaged_files_are_refused_by_name():
    sigmamc(f"{RUN} --steps 200 -o good.h5")
    good = Path("good.h5").read_bytes()
    for length in 4, 30, 2000, len(good) - 1:
        Path("a.h5").write_bytes(good[:length])
        assert "truncated" in refusal("resume a.h5")
    with h5py.File("good.h5") as run:
        names = "/measurements/chi", "/state/spins", "/thermalisation/E1", "/results"
        offsets = {name: run[name].id.get_chunk_info(0).byte_offset for name in names}
    for name, offset in offsets.items():
        Path("a.h5").write_bytes(flipped(good, offset + 9))
        assert f"{name} is missing or fails its checksum" in refusal("analyze a.h5")

    shutil.copy("good.h5", "a.h5")
    with h5py.File("a.h5", "r+") as run:
        run.attrs["format_version"] = 99
    assert "format version 99 is newer" in refusal("resume a.h5")
    with h5py.File("a.h5", "w") as run:
        run["data"] = [1, 2]
    assert "not a sigmamc run file" in refusal("analyze a.h5")


def flipped(data, offset):
    return data[:offset] + bytes([data[offset] ^ 0x10]) + data[offset + 1 :]


def test_a_flipped_byte_anywhere_is_refused_or_harmless():
    expected = result(f"{RUN} --steps 50 -o good.h5")
    good = Path("good.h5").read_bytes()
    for offset in random.Random(2).sample(range(len(good)), 150):
        Path("a.h5").write_bytes(flipped(good, offset))
        process = start("analyze a.h5 --json")
        output, errors = process.communicate()
        if process.returncode == 0:
            assert expected.items() <= strict_json(output).items()
        else:
            assert (process.returncode, errors.count("\n")) == (2, 1)


def test_a_version_1_file_opens_whole_and_continues():
    shutil.copy(ROOT / "tests/data/format-1.h5", "a.h5")
    with h5py.File("a.h5") as run:
        stored = strict_json(run["results"][0])
        history = run["measurements/chi"][:]
    found = result("analyze a.h5 --window 6")
    assert stored["parameters"].items() <= found["parameters"].items()
    assert found["checksum"] == stored["checksum"]
    for name, estimate in stored["observables"].items():
        assert found["observables"][name] == pytest.approx(estimate, rel=1e-9)
    sites = math.prod(found["parameters"]["size"])
    modulus = ((history / sites) ** 0.5).mean()
    assert found["observables"]["magnetisation"]["mean"] == pytest.approx(modulus, rel=1e-12)
    assert result("resume a.h5 --steps 300")["measurements"] == 150
    with h5py.File("a.h5") as run:
        assert (run["measurements/chi"][: len(history)] == history).all()
