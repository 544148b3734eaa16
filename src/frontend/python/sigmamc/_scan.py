"""Scans, which the bundled program runs: a process for each point."""

from __future__ import annotations

import contextlib
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

from ._calls import Path, decode
from ._display import ProgressLine, display
from ._errors import failure, warn
from ._library import BOUND_BY_OPENMP, CORES_BEFORE_LOADING, OK, STOPPED, bundled
from ._plan import plan_text
from ._table import Table
from ._values import as_text

_PROGRAM = bundled("bin/sigmamc")
_PROGRESS = re.compile(rb"\r([^\r\n\033]*)\033\[K")
_MOST_FAILURES_SHOWN = 10


@contextlib.contextmanager
def _all_cores() -> Iterator[None]:
    """Under OMP_PROC_BIND this thread is bound to one place, which a child would inherit."""
    present = os.sched_getaffinity(0)
    os.sched_setaffinity(0, CORES_BEFORE_LOADING if BOUND_BY_OPENMP else present)
    try:
        yield
    finally:
        os.sched_setaffinity(0, present)


def _start(command: list[str], errors: int) -> subprocess.Popen[bytes]:
    try:
        with _all_cores():
            nothing = subprocess.DEVNULL
            return subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=errors)
    finally:
        os.close(errors)


def _follow(reader: int, line: ProgressLine) -> list[str]:
    """Shows the program's progress until it ends, and returns its other lines."""
    kept = []
    with contextlib.suppress(OSError):  # how a terminal tells its end
        while chunk := os.read(reader, 1 << 16):
            for progress in filter(None, _PROGRESS.findall(chunk)):
                line.show(decode(progress))
            kept.append(_PROGRESS.sub(b"", chunk))
    return decode(_PROGRESS.sub(b"", b"".join(kept))).splitlines()


def _run_program(words: list[str], quiet: bool) -> tuple[int, list[str]]:
    quiet = quiet or display() is None
    line = ProgressLine(quiet)
    reader, writer = os.pipe() if quiet else os.openpty()  # only a terminal is told the progress
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(os.close, reader)
        cleanup.callback(line.clear)
        process = cleanup.enter_context(_start([_PROGRAM, *words, *["--quiet"] * quiet], writer))
        try:
            lines = _follow(reader, line)
        except BaseException:
            process.terminate()  # it saves every running point
            _follow(reader, line)
            process.wait()
            raise
        return process.wait(), lines


def _report(status: int, lines: list[str]) -> None:
    """Turns the program's messages into warnings and, if it failed, an exception."""
    remarks = ("notice: ", "warning: ")
    warn([line.split(": ", 1)[1] for line in lines if line.startswith(remarks)])
    others = [line.removeprefix("sigmamc: ") for line in lines if not line.startswith(remarks)]
    if status in (OK, STOPPED):
        warn(filter(None, others))
        return
    shown = others[:-1][:_MOST_FAILURES_SHOWN] + others[-1:]
    raise failure(status, "\n".join(shown) or f"the scan ended with status {status}")


def _run_dict(plan: Mapping[str, Any], words: list[str], quiet: bool) -> tuple[int, list[str]]:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".ini") as file:
        file.write(plan_text(plan))
        file.flush()
        status, lines = _run_program([*words, file.name], quiet)
    place = re.compile(rf"{re.escape(file.name)}(:\d+)?: |, from line \d+")
    return status, [place.sub("", line) for line in lines]


def scan(
    plan: Path | Mapping[str, Any],
    directory: Path,
    *,
    threads: int | None = None,
    max_time: float | str | None = None,
    task: str | None = None,
    quiet: bool = False,
) -> Table:
    """Runs the points of a plan as `sigmamc scan` does, and gives their table.

    >>> scan({"size": [16, 32], "beta": [1.2, 1.3], "replicas": 2, "seed": 1}, "results")

    The plan is a file or a dict. In a dict, a list or an array gives a point for each value, a
    tuple of sides is one lattice, and a dict is a section. The same call again does only what is
    missing, also after Ctrl-C or `max_time`. `task` = "I/N" takes every Nth point. If points fail,
    the others are finished before RuntimeError is raised.
    """
    options = {"output": directory, "threads": threads, "max-time": max_time, "task": task}
    given = {name: value for name, value in options.items() if value is not None}
    words = ["scan", *(f"--{name}={as_text(name, value)}" for name, value in given.items())]
    if isinstance(plan, Mapping):
        _report(*_run_dict(plan, words, quiet))
    else:
        path = os.fsdecode(plan)
        _report(*_run_program([*words, f"./{path}" if path.startswith("-") else path], quiet))
    return Table(directory, only_planned=True)
