"""Scans, which the bundled program runs: a process for each point."""

from __future__ import annotations

import json
import os
import re
import tempfile
from collections.abc import Mapping
from subprocess import DEVNULL, PIPE, STDOUT, Popen
from typing import Any

from ._calls import Path, decode
from ._display import ProgressLine, display, duration
from ._errors import failure, warn
from ._library import OK, STOPPED, bundled
from ._monitor import HeldExceptions
from ._plan import plan_text
from ._table import Table
from ._values import as_text

_PROGRAM = bundled("bin/sigmamc")
_MOST_FAILURES_SHOWN = 10
_Record = dict[str, Any]  # one line of `sigmamc scan --json-lines`


def _show_progress(record: _Record, line: ProgressLine) -> None:
    percent, left = int(100 * record["fraction"]), record["seconds_left"]
    text = f"{record['ended']} of {record['points']} points, {percent}% of the work"
    line.show(text if left is None else f"{text}, about {duration(left)} left")


def _follow(command: list[str], quiet: bool, held: HeldExceptions) -> tuple[int, list[_Record]]:
    line, messages = ProgressLine(quiet), []
    # If this process is killed, the pipe closes, and the program then saves and ends.
    process = Popen(command, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT)
    try:
        held.stop = process.terminate
        if held.raised is not None:
            held.stop()
        for text in map(decode, process.stdout or ()):
            # A usage error, or a line from OpenMP or the loader, is plain text.
            plain = {"event": "error", "subject": None, "message": text.rstrip()}
            record = json.loads(text) if text.startswith("{") else plain
            if record["event"] == "progress":
                _show_progress(record, line)
            elif "message" in record:
                messages.append(record)
    except BaseException:
        process.terminate()  # it saves every running point
        raise
    finally:
        process.communicate()
        line.clear()
    return process.returncode, messages


def _run_program(words: list[str], quiet: bool) -> tuple[int, list[_Record]]:
    """Shows the scan's progress. Returns its exit status and its messages."""
    quiet, held = quiet or display() is None, HeldExceptions()
    try:
        held.wrap_handlers()
        outcome = _follow([_PROGRAM, *words, "--json-lines", *["--quiet"] * quiet], quiet, held)
    finally:
        held.restore_handlers()
    if held.raised is not None:
        raise held.raised
    return outcome


def _report(status: int, messages: list[_Record]) -> None:
    """Turns the program's messages into warnings and, if it failed, an exception."""
    problems = []
    for record in messages:
        text = ": ".join(filter(None, (record["subject"], record["message"])))
        if status in (OK, STOPPED) or record["event"] in ("notice", "warning"):
            warn([text])
        else:
            problems.append(text)
    if status not in (OK, STOPPED):
        shown = problems[:-1][:_MOST_FAILURES_SHOWN] + problems[-1:]
        raise failure(status, "\n".join(shown) or f"the scan ended with status {status}")


def _run_dict(plan: Mapping[str, Any], words: list[str], quiet: bool) -> tuple[int, list[_Record]]:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".ini") as file:
        file.write(plan_text(plan))
        file.flush()
        status, messages = _run_program([*words, file.name], quiet)
    # The user never saw the temporary file, so its name and line numbers would only confuse.
    place = re.compile(rf"{re.escape(file.name)}(:\d+)?: |, from line \d+")
    return status, [record | {"message": place.sub("", record["message"])} for record in messages]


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
