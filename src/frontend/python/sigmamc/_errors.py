"""Turns the library's statuses into exceptions, and its warnings into Python warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from ._library import INVALID


class SigmamcWarning(UserWarning):
    """A warning about a result, or a notice about the parameters or the input."""


class UnknownName(KeyError, ValueError):
    """No such observable or column: a missing key, and bad input like any other."""

    def __init__(self, name: object, known: Iterable[str] = ()) -> None:
        super().__init__(name, list(known))

    def __str__(self) -> str:
        name, known = self.args
        return f"{name!r} is not among {', '.join(known[:40])}{', ...' * (len(known) > 40)}"


def failure(status: int, message: str) -> Exception:
    """What to raise for a status other than OK."""
    return ValueError(message) if status == INVALID else RuntimeError(message)


def warn(messages: Iterable[str]) -> None:
    """Warns in the name of the nearest caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, SigmamcWarning, stacklevel=level)
