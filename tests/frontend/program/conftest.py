"""Tests of the built program, as a user runs it. SIGMAMC names the binary."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PROGRAM = str(Path(os.environ.get("SIGMAMC", ROOT / "build" / "sigmamc")).resolve())


def command(words, extra):
    return [PROGRAM, *words.split(), *map(str, extra)]


def sigmamc(words, *extra, status=0, **options):
    """Runs the program; `extra` holds the words that may contain spaces."""
    done = subprocess.run(
        command(words, extra), capture_output=True, text=True, timeout=120, check=False, **options
    )
    assert done.returncode == status, done.stderr
    return done


def start(words, *extra):
    return subprocess.Popen(
        command(words, extra), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def result(words, *extra, **options):
    """The JSON of a command, without its timing."""
    found = strict_json(sigmamc(words + " --json", *extra, **options).stdout)
    found.pop("timing", None)
    return found


def refusal(words, *extra, **options):
    """The one line with which the program refuses bad input."""
    done = sigmamc(words, *extra, status=2, **options)
    assert done.stdout == ""
    assert done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def pytest_runtest_setup(item):
    if item.get_closest_marker("address_space") and "SIGMAMC_SANITIZED" in os.environ:
        pytest.skip(f"{item.name} limits the address space, and AddressSanitizer needs all of it")
    if item.originalname in os.environ.get("SIGMAMC_SKIP", "").split():
        pytest.skip(f"{item.originalname}, which SIGMAMC_SKIP names")


@pytest.fixture(autouse=True)
def scratch_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
