"""Analysing arrays and files."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._calls import Handle, Path, call, encode, take_array, texts
from ._errors import warn
from ._hdf5 import file_access
from ._library import lib
from ._result import Estimate, Result
from ._values import as_real_array, as_text


def new_analysis(**settings: object) -> Handle:
    analysis = Handle.owning(lib.smc_analysis_free, lib.smc_analysis_create())
    for name, value in settings.items():
        if value is not None:
            call(lib.smc_analysis_set, analysis, encode(name), encode(as_text(name, value)))
    return analysis


def analyse_files(paths: Sequence[Path], **settings: object) -> Result:
    """Combines files as replicas. The result's warnings are left to the caller."""
    analysis = new_analysis(**settings)
    for path in paths:
        with file_access():
            call(lib.smc_analysis_add, analysis, encode(path))
    warn(texts(lib.smc_analysis_notice, analysis))
    return Result(analysis)


def _named_columns(data: Any) -> list[tuple[str, Any]] | None:
    is_pandas = hasattr(data, "columns") and hasattr(data, "items")  # its names may repeat
    if isinstance(data, Mapping) or is_pandas:
        return [(str(name), column) for name, column in data.items()]
    names = getattr(getattr(data, "dtype", None), "names", None) or getattr(data, "columns", None)
    return None if names is None else [(str(name), data[name]) for name in names]


def _stack(columns: list[tuple[str, Any]]) -> NDArray[np.float64]:
    arrays = [as_real_array(repr(name), column, np.float64) for name, column in columns]
    for (name, _), array in zip(columns, arrays):
        if array.ndim != 1:
            raise ValueError(f"{name!r} has the shape {array.shape}, and a column has one axis")
        if len(array) != len(arrays[0]):
            raise ValueError(
                f"{name!r} has {len(array)} values, and {columns[0][0]!r} has {len(arrays[0])}"
            )
    return np.stack(arrays, axis=1) if arrays else np.empty((0, 0))


def _add_array(analysis: Handle, label: str, data: Any) -> bool:
    """Adds one replica, and says whether it was a 1-D array."""
    names = None
    if (columns := _named_columns(data)) is None:
        values = as_real_array(label, data, np.float64)
    else:
        values = _stack(columns)
        names = (ctypes.c_char_p * len(columns))(*(encode(name) for name, _ in columns))
    if values.ndim not in (1, 2):
        raise ValueError(
            f"{label} has the shape {values.shape}, and not (rows,) or (rows, columns)"
        )
    rows, width = (*values.shape, 1)[:2]
    call(
        lib.smc_analysis_add_array, analysis, encode(label), names, width, values.ctypes.data, rows
    )
    return values.ndim == 1


def _chains_of_array(name: str, data: Any, axis: int) -> NDArray[np.float64]:
    array = as_real_array(name, data, np.float64)
    if array.ndim not in (2, 3):
        raise ValueError(
            f"{name} has the shape {array.shape}, and chain_axis needs an axis of chains, one of "
            "draws, and perhaps a last one of columns"
        )
    return array.swapaxes(0, axis)


def _chains(data: Any, axis: int) -> list[Any]:
    """Divides an array, or a dict of arrays, into its chains."""
    if axis not in (0, 1):
        raise ValueError(f"chain_axis is 0 for [chain, draw] or 1 for [draw, chain], not {axis!r}")
    if not isinstance(data, Mapping):
        return list(_chains_of_array("the data", data, axis))
    arrays = {name: _chains_of_array(repr(name), array, axis) for name, array in data.items()}
    if len({len(array) for array in arrays.values()}) > 1:
        raise ValueError("the columns differ in their number of chains")
    return [dict(zip(arrays, chain)) for chain in zip(*arrays.values())]


@overload
def analyze(
    data: Mapping[Any, Any],
    *replicas: Any,
    window: Any = None,
    discard: Any = None,
    chain_axis: int | None = None,
) -> Result: ...
@overload
def analyze(
    data: Any,
    *replicas: Any,
    window: Any = None,
    discard: Any = None,
    chain_axis: int | None = None,
) -> Any: ...
def analyze(
    data: Any,
    *replicas: Any,
    window: float | str | None = None,
    discard: int | str | None = None,
    chain_axis: int | None = None,
) -> Estimate | Result:
    """Means, errors and autocorrelation times of any measurements, as `sigmamc analyze` gives.

    A 1-D array gives an Estimate. A dict of columns, a DataFrame, a structured array or an array
    [row, column] gives a Result, and so does the path of a file. Further arguments are replicas,
    which are combined. Times are in rows.

    window
        "auto", or the factor c of a plain Madras-Sokal window.
    discard
        Rows to drop from the start of each replica, or a fraction such as "10%".
    chain_axis
        0 for an array [chain, draw], or 1 for [draw, chain]. The chains become replicas. A third
        axis holds columns, and a dict may hold such an array for each column.
    """
    parts = (data, *replicas)
    if chain_axis is not None:
        parts = tuple(chain for part in parts for chain in _chains(part, chain_axis))
        if not parts:
            raise ValueError("the data hold no chain")
    if all(isinstance(part, (str, os.PathLike)) for part in parts):
        return load_files(parts, window=window, discard=discard)
    analysis = new_analysis(window=window, discard=discard)
    labels = [f"replica {r}" for r in range(1, len(parts) + 1)] if parts[1:] else ["the data"]
    is_1d = [_add_array(analysis, label, part) for label, part in zip(labels, parts)]
    result = Result(analysis)
    warn(result.warnings)
    return next(iter(result.values())) if all(is_1d) else result


def load_files(paths: Sequence[Path], **settings: object) -> Result:
    """Combines files as replicas and issues the warnings. A single run also gets its spins."""
    result = analyse_files(paths, **settings)
    if len(paths) == 1 and result.parameters:
        with file_access():
            spins = take_array(np.float32, lib.smc_read_spins, encode(paths[0]))
        result._spins = spins.reshape(*reversed(result.parameters["size"]), -1)
    warn(result.warnings)
    return result


def load(
    path: Path | Sequence[Path],
    *replicas: Path,
    window: float | str | None = None,
    discard: int | str | None = None,
) -> Result:
    """The results, histories and final spins of a run file, which may still be running.

    Several files, as arguments or in a list, are combined as replicas, and have no spins. Tables
    that `sigmamc analyze` reads also work. `window` is as for `analyze`, and `discard` counts
    steps. For a directory, see `Table`.
    """
    paths = [path, *replicas] if isinstance(path, (str, bytes, os.PathLike)) else [*path, *replicas]
    if len(paths) == 1 and os.path.isdir(paths[0]):
        raise ValueError(f"{paths[0]} is a directory; sigmamc.Table(directory) gives its points")
    return load_files(paths, window=window, discard=discard)
