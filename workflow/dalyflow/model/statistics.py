"""A result's value, mean, median and interval, from its columns."""

from dataclasses import dataclass

import numpy as np

from dalyflow.model.data import Array, Ints, Mask
from dalyflow.model.drawn import Cube, summed
from dalyflow.model.draws import Design
from dalyflow.system import threads

_LEVELS = (0.5, 0.025, 0.975)
_CELLS_AT_ONCE = 2**18
_WORTH_SELECTING = 5000
"""From this many draws on, selecting six of them is quicker than sorting all."""


def _percentiles(draws: Array) -> Array:
    """The median and both limits, interpolated between draws. The draws are reordered in place."""
    count = draws.shape[1]
    places = [level * (count - 1) for level in _LEVELS]
    middle, low, high = (int(place) for place in places)
    if count < _WORTH_SELECTING:
        draws.sort(axis=1)
    else:
        draws.partition(middle, axis=1)
        draws[:, :middle].partition(low + 1, axis=1)
        draws[:, middle + 1 :].partition(high - middle - 1, axis=1)
        draws[:, : low + 1].sort(axis=1)
        draws[:, high:].sort(axis=1)
    below, above = draws[:, [middle, low, high]], draws[:, np.minimum([middle + 1, low + 1, high + 1], count - 1)]
    if count >= _WORTH_SELECTING:
        above[:, 0] = draws[:, middle + 1 :].min(axis=1)
    return np.asarray(below + (above - below) * (np.array(places) % 1))


@dataclass(frozen=True)
class Summary:
    design: Design
    weight_limits: bool

    def of_columns(self, columns: Array, uncertain: bool = True, reorder: bool = False) -> Array:
        """[row, column] to [row, statistic]. With `reorder`, the draws may be left in another order."""
        found = np.full((len(columns), 5), np.nan)
        found[:, 0] = columns[:, 0]
        if uncertain and self.design.draws:
            draws = columns[:, self.design.drawn] if reorder else columns[:, self.design.drawn].copy()
            found[:, 1] = draws.mean(axis=1)
            found[:, 2:] = _percentiles(draws)
        if uncertain and self.weight_limits:
            found[:, 3:] = np.sort(columns[:, self.design.weight_limits], axis=1)
        return found

    def of_cells(self, cube: Cube, sums: Array, wanted: Mask, uncertain: bool) -> Array:
        """Statistics of weighted sums of cells, by [region, sum, statistic]. `sums` is by [region, sum, cell]."""
        cube = cube.mapped(lambda cells: cells.reshape(len(cells), -1, cells.shape[-1]))
        shared = Cube(sums @ cube.amounts, cube.factors)
        found = np.full((*wanted.shape, 5), np.nan)
        if uncertain and cube.own is None and len(cube.factors) <= 1:  # the percentiles follow from the factor's
            factor = self.of_columns((cube.factors[0] if len(cube.factors) else np.ones(self.design.width))[None])[0]
            found = shared.amounts[..., :1] + (shared.amounts[..., 1:] if len(cube.factors) else 0) * factor
        elif uncertain:
            factors = np.array(cube.factors)  # stacked once
            step = max(1, _CELLS_AT_ONCE // self.design.width)

            def summarise(task: tuple[int, Ints]) -> None:
                region, rows = task
                own = None if cube.own is None else summed(sums[region if len(sums) > 1 else 0, rows], cube.own[region])
                columns = Cube(shared.amounts[region, rows], factors, own).columns(self.design.width)
                found[region, rows] = self.of_columns(columns, reorder=columns.flags.writeable)

            tasks = [
                (region, rows[at : at + step])
                for region, rows in enumerate(map(np.flatnonzero, wanted))
                for at in range(0, len(rows), step)
            ]
            threads.each(summarise, tasks, wanted.sum() * self.design.width > _CELLS_AT_ONCE)
        found[..., 0] = shared.stated if cube.own is None else shared.stated + (sums @ cube.own[..., :1])[..., 0]
        return found
