"""A result's value, mean, median and interval, from its columns."""

from dataclasses import dataclass

import numpy as np

from dalyflow.model.data import Array, Mask
from dalyflow.model.drawn import Cube
from dalyflow.model.draws import Design

_LEVELS = np.array([0.5, 0.025, 0.975])
_CELLS_AT_ONCE = 2**19


@dataclass(frozen=True)
class Summary:
    design: Design
    weight_limits: bool

    def of_columns(self, columns: Array, uncertain: bool = True) -> Array:
        """[row, column] to [row, statistic]."""
        found = np.full((len(columns), 5), np.nan)
        found[:, 0] = columns[:, 0]
        draws = self.design.draws
        if uncertain and draws:
            ordered = np.sort(columns[:, self.design.drawn], axis=1)
            place = _LEVELS * (draws - 1)
            below, above = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
            found[:, 1] = np.clip(ordered.mean(axis=1), ordered[:, 0], ordered[:, -1])
            found[:, 2:] = below + (above - below) * (place % 1)
        if uncertain and self.weight_limits:
            found[:, 3:] = np.sort(columns[:, self.design.weight_limits], axis=1)
        return found

    def _of_factor(self, factor: Array) -> Array:
        key = ("summary", id(factor), self.weight_limits)
        if self.design.shared.get("last summary", [None])[0] != key:
            self.design.shared["last summary"] = (key, factor, self.of_columns(factor[None]))
        return np.asarray(self.design.shared["last summary"][2])

    def of_cells(self, cube: Cube, wanted: Mask, uncertain: bool) -> Array:
        """[cell..., statistic]; empty where a cell is not wanted."""
        found = np.full((*wanted.shape, 5), np.nan)
        if uncertain and cube.own is None and len(cube.factors) <= 1:
            factor = self._of_factor(cube.factors[0] if cube.factors else np.ones(self.design.width))
            found = cube.amounts[..., :1] + (cube.amounts[..., 1:] if cube.factors else 0) * factor
        elif uncertain:
            cells = np.flatnonzero(wanted)
            flat = cube.mapped(lambda each: each.reshape(-1, each.shape[-1]))
            step = max(1, _CELLS_AT_ONCE // self.design.width)
            for at in range(0, len(cells), step):
                some = cells[at : at + step]
                part = Cube(flat.amounts[some], flat.factors, None if flat.own is None else flat.own[some])
                found.reshape(-1, 5)[some] = self.of_columns(part.columns(self.design.width))
        found[..., 0] = cube.stated
        return found
