"""The table of the points in a directory of run files."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._analysis import analyse_files, load_files, points_in
from ._calls import Path
from ._display import html_table, plain_table
from ._errors import UnknownName, warn
from ._result import Result, with_error
from ._values import as_text

_SHOWN = ("chi", "xi", "mass", "E1", "binder")
_DIFFER_BETWEEN_REPLICAS = ("seed", "steps")


def _parameter_cells(result: Result) -> dict[str, Any]:
    given = {name: value for name, value in result.parameters.items() if value is not None}
    return {"L": max(given["size"])} | {
        name: as_text(name, value) if isinstance(value, (list, dict)) else value
        for name, value in given.items()
        if name not in _DIFFER_BETWEEN_REPLICAS
    }


def _outcome_cells(result: Result) -> dict[str, Any]:
    run = result.to_dict()["run"]
    cells = {"replicas": len(run["seeds"]), "steps": run["steps"], "complete": run["complete"]}
    cells["estimator"] = result.estimators.get("chi", "plain")
    for name, estimate in result.items():
        cells[name], cells[f"{name}_error"] = estimate.mean, estimate.error
        cells[f"tau_{name}"], cells[f"tau_{name}_error"] = estimate.tau_int, estimate.tau_int_error
    return cells | {"warnings": " | ".join(result.warnings)}


class Table:
    """The points in a directory of run files, with replicas combined as in `sigmamc report`.

    table["xi"] is a column as an array, table[0] a row as a dict, and iterating gives the rows. The
    columns are `section`, `L` (the longest side), the parameters, `replicas`, `steps` (their
    total), `complete`, `estimator` (of chi and xi), `warnings`, and for an observable X: `X`,
    `X_error`, `tau_X` and `tau_X_error`. With `only_planned`, points that the directory's plan
    lacks are left out.
    """

    def __init__(self, directory: Path, *, only_planned: bool = False) -> None:
        self._rows: list[dict[str, Any]] = []
        self._paths: list[list[str]] = []
        self._parameters: dict[str, None] = {}
        for section, paths in points_in(os.path.abspath(directory), only_planned):
            try:
                result = analyse_files(paths)
            except ValueError as damage:
                warn([f"a point is left out: {damage}"])
                continue
            parameters = {"section": section} | _parameter_cells(result)
            self._parameters.update(dict.fromkeys(parameters))
            self._rows.append(parameters | _outcome_cells(result))
            self._paths.append(paths)

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._parameters | {name: None for row in self._rows for name in row})

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(dict, self._rows)

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    def __getitem__(self, key: str | int) -> NDArray[Any] | dict[str, Any]:
        if not isinstance(key, str):
            return dict(self._rows[key])
        present = [row[key] for row in self._rows if key in row]
        if not present:
            raise UnknownName(key, self.columns)
        missing = "" if any(isinstance(cell, str) for cell in present) else math.nan
        return np.array([row.get(key, missing) for row in self._rows])

    def result(self, index: int) -> Result:
        """The whole result of a row, with its histories, read from its files."""
        return load_files(self._paths[index])

    def to_pandas(self) -> Any:
        """The table as a DataFrame."""
        import pandas

        return pandas.DataFrame({name: self[name] for name in self.columns})

    def _cells(self) -> list[list[str]]:
        """The parameters that tell the points apart, and the main observables."""
        names = [
            name
            for name in self._parameters
            if name in ("size", "beta") or (name != "L" and len(set(self[name].astype(str))) > 1)
        ]
        shown = [name for name in _SHOWN if all(name in row for row in self._rows)]
        return [[*names, "replicas", *shown, ""]] + [
            [str(row.get(name, "")) for name in (*names, "replicas")]
            + [with_error(row[name], row[f"{name}_error"]) for name in shown]
            + ["! has warnings" * bool(row["warnings"])]
            for row in self._rows
        ]

    def __repr__(self) -> str:
        return plain_table(self._cells())

    def _repr_html_(self) -> str:
        return html_table(self._cells(), f"Points: {len(self)}", [])
