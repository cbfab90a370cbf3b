"""Fine labels gathered into coarse ones: days into years, or single years of age into bands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from dalyflow.arrays.types import Array, Ints

LEFT_OUT = -1
_LONG_ROW = 256
"""With this many numbers behind each label, as with draws, `reduceat` is the slower way."""


def _sums_of_runs(values: Array, starts: Ints, axis: int) -> Array:
    """Along an axis, the sum from each start to the next."""
    if len(starts) == values.shape[axis]:
        return values
    if prod(values.shape[axis + 1 :]) < _LONG_ROW:
        return np.add.reduceat(values, starts, axis)
    return np.stack([run.sum(axis) for run in np.split(values, starts[1:], axis)], axis)


@dataclass(frozen=True, eq=False)
class Grouping:
    dimension: str
    labels: tuple[Any, ...]
    group_dimension: str
    """The name of the dimension after grouping. It may be the same."""
    groups: tuple[Any, ...]
    positions: Ints
    """For each label, the position of its group, or `LEFT_OUT`."""

    @staticmethod
    def by(dimension: str, labels: Sequence[Any], groups: Sequence[Any], group_of: Callable[[Any], Any]) -> "Grouping":
        """A label whose group is not among `groups` is left out."""
        position_of = {group: position for position, group in enumerate(groups)}
        positions = np.array([position_of.get(group_of(label), LEFT_OUT) for label in labels], np.int64)
        return Grouping(dimension, tuple(labels), dimension, tuple(groups), positions)

    @property
    def changes_nothing(self) -> bool:
        return self.dimension == self.group_dimension and self.labels == self.groups

    def sums(self, values: Array, axis: int) -> Array:
        run_starts = np.flatnonzero(np.diff(self.positions, prepend=LEFT_OUT - 1))
        runs = _sums_of_runs(values, run_starts, axis)
        group_of_run = self.positions[run_starts]
        if np.array_equal(group_of_run, np.arange(len(self.groups))):
            return runs
        sums = np.zeros((*values.shape[:axis], len(self.groups), *values.shape[axis + 1 :]))
        by_group = np.moveaxis(sums, axis, 0)
        for run, group in zip(np.moveaxis(runs, axis, 0), group_of_run, strict=True):
            if group != LEFT_OUT:
                by_group[group] += run
        return sums
