"""The measurements behind a result, which stay in the library until they are asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._calls import Handle, take_array
from ._library import lib


class Histories(Mapping[str, NDArray[np.float64]]):
    """Each observable's history in an analysis. Pickled or copied, it becomes a dict."""

    def __init__(self, analysis: Handle, names: list[str]) -> None:
        self._analysis, self._names = analysis, names

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return take_array(np.float64, lib.smc_analysis_history, self._analysis, name.encode())

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)


def steps_of_replicas(analysis: Handle) -> list[range]:
    """The steps at which each replica was measured."""
    ranges: list[range] = []
    while (steps := lib.smc_analysis_steps(analysis, len(ranges))).stride:
        ranges.append(range(steps.first, steps.first + steps.count * steps.stride, steps.stride))
    return ranges
