"""Guards for the library's HDF5, which may not be thread-safe and which h5py may share."""

from __future__ import annotations

import atexit
import contextlib
import ctypes
import os
import threading

from ._library import lib


def _hdf5_is_thread_safe() -> bool:
    answer = ctypes.c_uint(0)  # its type is bool or unsigned, by version
    if hasattr(lib, "H5is_library_threadsafe"):
        lib.H5is_library_threadsafe(ctypes.byref(answer))
    return bool(answer)


_THREAD_SAFE = _hdf5_is_thread_safe()
_file_locks: dict[int, threading.RLock] = {}


def file_access() -> contextlib.AbstractContextManager[object]:
    """To be held around calls that read or write run files. A forked child has its own."""
    if _THREAD_SAFE:
        return contextlib.nullcontext()
    return _file_locks.setdefault(os.getpid(), threading.RLock())


@atexit.register
def _silence_clean_up() -> None:
    """After a damaged file, HDF5 would complain as the process ends."""
    if hasattr(lib, "H5Eset_auto2"):
        lib.H5Eset_auto2(ctypes.c_int64(0), None, None)
