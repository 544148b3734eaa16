"""Calling the library: statuses, strings, lists, and the ownership of memory."""

from __future__ import annotations

import ctypes
import itertools
import os
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, Union

import numpy as np
from numpy.typing import NDArray

from ._errors import failure
from ._library import OK, Error, free

Path = Union[str, os.PathLike[str]]


def encode(text: Path) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise ValueError(f"{text!r} holds a null character")
    return encoded


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def call(function: Any, *arguments: object) -> None:
    """Calls a function that can fail, and raises if it does."""
    error = Error()
    if (status := function(*arguments, error)) != OK:
        raise failure(status, decode(error.value))


def listed(function: Any, *arguments: object) -> Iterator[Any]:
    """What a function gives for the indices 0, 1, ... up to its NULL."""
    items = (function(*arguments, index) for index in itertools.count())
    return itertools.takewhile(bool, items)


def texts(function: Any, *arguments: object) -> list[str]:
    return [decode(text) for text in listed(function, *arguments)]


class Handle:
    """Owns an object of the library. ctypes passes it as that object's address."""

    def __init__(self, release: Callable[[Handle], None], address: int | None = None) -> None:
        self._as_parameter_ = ctypes.c_void_p(address)
        self._release = release
        self._process, self._present_process = os.getpid(), os.getpid

    @classmethod
    def owning(cls, release: Callable[[Handle], None], address: int | None) -> Handle:
        if not address:
            raise MemoryError
        return cls(release, address)

    @property
    def slot(self) -> Any:
        """Where the library writes the address."""
        return ctypes.byref(self._as_parameter_)

    def close(self) -> None:
        # A forked child must not remove the lock on its parent's run file.
        if self and self._present_process() == self._process:
            self._release(self)
        self._as_parameter_.value = None

    __del__ = close

    def __bool__(self) -> bool:
        return bool(self._as_parameter_)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a simulation cannot be pickled or copied; pass its parameters and spins")


def take_text(address: int | None) -> str:
    """Decodes a string that the library allocated, and frees it."""
    owner = Handle.owning(free, address)
    return decode(ctypes.string_at(owner._as_parameter_))


def take_array(dtype: Any, function: Any, *arguments: object) -> NDArray[Any]:
    """Calls a function that allocates an array, copies the array into NumPy, and frees it."""
    owner, count = Handle(free), ctypes.c_size_t()
    call(function, *arguments, owner.slot, ctypes.byref(count))
    array = np.empty(count.value, dtype)
    ctypes.memmove(array.ctypes.data, owner._as_parameter_, array.nbytes)
    return array
