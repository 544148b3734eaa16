"""What terminals and notebooks show: tables, and a line of progress."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, TextIO

_SECONDS_BEFORE = 0.5
_SECONDS_BETWEEN = 0.2


def plain_table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _html_row(row: Sequence[str], tag: str) -> str:
    cells = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in row)
    return f"<tr>{''.join(cells)}</tr>"


def html_table(rows: Sequence[Sequence[str]], above: str, below: Iterable[str]) -> str:
    """The first row is the header. All text is escaped."""
    body = "".join(_html_row(row, "td") for row in rows[1:])
    table = f"<table><thead>{_html_row(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"
    notes = "".join(f"<p>{escape(note)}</p>" for note in below)
    return f"<div><p>{escape(above)}</p>{table}{notes}</div>"


def display() -> TextIO | None:
    """The stream of a terminal or a notebook, or None if there is neither."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return sys.stdout  # a notebook shows standard error in red
    try:
        return sys.stderr if sys.stderr.isatty() else None
    except (AttributeError, ValueError):  # replaced or closed
        return None


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def describe(progress: Any, activity: str) -> str:
    """An smc_progress in words."""
    text = f"{'thermalising: step' if progress.thermalising else activity} {progress.done}"
    if progress.total:
        text += f" of {progress.total} ({100 * progress.done // progress.total}%)"
    if math.isfinite(progress.left):
        text += f", {duration(progress.left)} left"
    return text


class ProgressLine:
    """A line of progress that appears only during long calls, and is erased afterwards."""

    def __init__(self, quiet: bool) -> None:
        self._due = math.inf if quiet else time.monotonic() + _SECONDS_BEFORE
        self._width = 0

    def show(self, text: str) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN
            self._width = max(self._width, len(text))
            self._write(f"\r{text:{self._width}}")

    def say(self, text: str) -> None:
        """Shows a line that stays."""
        self.clear()
        self._write(text + "\n")

    def clear(self) -> None:
        if self._width:
            self._write(f"\r{'':{self._width}}\r")

    def _write(self, text: str) -> None:
        try:
            if stream := display():
                stream.write(text)
                stream.flush()
        except OSError:  # a terminal that has gone must not end the run
            self._due = math.inf
