"""Tests of the Python package: the installed one, or build/python on the PYTHONPATH."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import sigmamc

PROGRAM = Path(sigmamc.__file__).parent / "bin" / "sigmamc"


def program(words):
    done = subprocess.run([PROGRAM, *words.split()], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


def untimed(found):
    """The JSON of a result or of the program, without its timing."""
    found = json.loads(found) if isinstance(found, str) else found.to_dict()
    found.pop("timing", None)
    return found


def python(script, **options):
    """Runs a script in a new interpreter, and gives its output."""
    Path("script.py").write_text(script)
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.fixture(autouse=True)
def scratch_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
