"""Long calls into the library, with progress and Ctrl-C.

ctypes swallows what a callback raises, and signal handlers run inside the callback. The progress
line swallows OSError too. So for the time of a call the handlers are wrapped: what they raise stops
the work, and is raised after it.
"""

from __future__ import annotations

import _signal  # `signal` converts to enums, which would triple the cost of a short call
import ctypes
import signal
from collections.abc import Callable
from types import FrameType
from typing import Any

from ._calls import decode
from ._display import ProgressLine, describe
from ._errors import failure
from ._library import OK, STOPPED, Error, Monitor

_SIGNALS = sorted(map(int, signal.valid_signals()))
_Notice = Callable[[], Any]  # gives a remark to show once, as bytes, or None


class HeldExceptions:
    """Keeps in `raised` what signal handlers raise while they are wrapped, and calls `stop`."""

    def __init__(self) -> None:
        self.handlers: dict[int, Any] = {}
        self.raised: BaseException | None = None
        self.stop: Callable[[], None] = lambda: None

    def wrap_handlers(self) -> None:
        for number in _SIGNALS:
            if callable(handler := _signal.getsignal(number)):
                self.handlers[number] = handler
                try:
                    _signal.signal(number, self.on_signal)
                except ValueError:  # not the main thread, to which all signals go
                    self.handlers.clear()
                    return

    def restore_handlers(self) -> None:
        for number, handler in reversed(self.handlers.items()):
            if _signal.getsignal(number) == self.on_signal:  # a handler may have set another
                _signal.signal(number, handler)

    def on_signal(self, number: int, frame: FrameType | None) -> None:
        try:
            self.handlers[number](number, frame)
        except BaseException as raised:
            self.raised = raised
            self.stop()


class _MonitoredCall(HeldExceptions):
    def __init__(self, activity: str, quiet: bool, notice: _Notice | None) -> None:
        super().__init__()
        self.notice = None if quiet else notice
        self.activity = activity
        self.line = ProgressLine(quiet)

    def should_stop(self, progress: Any) -> bool:
        try:
            if self.notice and (text := self.notice()):
                self.notice = None
                self.line.say(f"notice: {decode(text)}")
            self.line.show(describe(progress, self.activity))
        except BaseException as raised:
            self.raised = raised
        return self.raised is not None


_active_calls: dict[int, _MonitoredCall] = {}
_CALLBACK = Monitor(lambda progress, key: _active_calls[key].should_stop(progress.contents))
_MONITOR = ctypes.cast(_CALLBACK, ctypes.c_void_p)


def call_monitored(
    activity: str, quiet: bool, function: Any, *arguments: object, notice: _Notice | None = None
) -> str | None:
    """Calls a function that takes a monitor. If it stops early by itself, returns the reason."""
    state, error = _MonitoredCall(activity, quiet, notice), Error()
    try:
        _active_calls[id(state)] = state
        state.wrap_handlers()
        status = function(*arguments, _MONITOR, id(state), error)
    finally:
        _active_calls.pop(id(state), None)
        try:
            state.line.clear()
        finally:
            state.restore_handlers()
    problem = None if status in (OK, STOPPED) else failure(status, decode(error.value))
    if state.raised is not None:
        raise state.raised from problem
    if problem:
        raise problem
    return None if status == OK else decode(error.value)
