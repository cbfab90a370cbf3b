"""The cells to protect: those with a few recorded counts, but not none."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dalyflow.arrays.types import Ints
from dalyflow.model.series import SeriesCounts
from dalyflow.publishable.suppression.effects import NATION, Days
from dalyflow.publishable.suppression.figures import Cell
from dalyflow.publishable.suppression.unknowns import Unknowns, overlap
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.causes import CauseList

_ROUNDING = 1e-6
_EQUATIONS_OF_A_NUMBER, _WITH_STANDARDISED_RATES = 2, 4
"""Deaths and YLL are two equations, and their standardised rates two more. They solve for as many age bands."""


def is_small(count: float, below: int) -> bool:
    return _ROUNDING < count < below - _ROUNDING


class RecordedCell(NamedTuple):
    series: str
    days: Days
    cell: Cell
    recorded: float
    after_redistribution: float
    columns: Ints
    is_published: bool = True

    def change_to(self, recorded: float) -> float:
        """How far its unknowns have to move together, for it to have this many."""
        return (recorded / self.recorded - 1) * self.after_redistribution


def _has(unknowns: Unknowns, cell: Cell) -> bool:
    """A series without ages has no count by age. What the results show there is an estimate."""
    has_sex, has_age = unknowns.sexes != (ALL,), unknowns.ages != (ALL,)
    return cell.dimension in unknowns.labels and (has_sex or cell.sex == ALL) and (has_age or cell.age == ALL)


def _recorded(parts: Sequence[Unknowns], days: Days, cell: Cell, causes: CauseList | None) -> RecordedCell:
    recorded, counts, columns = 0.0, 0.0, []
    for each in parts:
        labels = cell.positions_among(each.labels[cell.dimension], causes)
        sexes, ages = overlap([cell.sex], each.sexes)[0], overlap([cell.age], each.ages)[0]
        inside = np.ix_(np.array(labels, int), np.flatnonzero(sexes), np.flatnonzero(ages))
        recorded += each.recorded[cell.dimension][inside].sum()
        counts += each.counts[cell.dimension][inside].sum()
        columns.append(each.columns[cell.dimension][inside][each.may_change[cell.dimension][inside]])
    return RecordedCell(parts[0].series.name, days, cell, recorded, counts, np.concatenate(columns))


def _solved_with(cell: Cell, unknowns: Unknowns, has_standardised_rates: bool) -> Iterator[Cell]:
    """The parts of a cell that has so few of them that its own figures give each."""
    equations = _WITH_STANDARDISED_RATES if has_standardised_rates and cell.age == ALL else _EQUATIONS_OF_A_NUMBER
    is_there = (
        (unknowns.counts[NATION][0] > 0) * overlap([cell.sex], unknowns.sexes).T * overlap([cell.age], unknowns.ages)
    )
    ages = [age for age, there in zip(unknowns.ages, is_there.any(axis=0), strict=True) if there]
    if 1 < len(ages) <= equations:
        yield from (cell._replace(age=age) for age in ages)
    if 1 < is_there.sum() <= equations:
        yield from (cell._replace(sex=unknowns.sexes[s], age=unknowns.ages[a]) for s, a in np.argwhere(is_there))


def recorded_cells(
    unknowns: Iterable[Unknowns],
    series: SeriesCounts,
    days: Days,
    cells: Sequence[Cell],
    causes: CauseList | None,
    inner_cells: bool | None,
) -> Iterator[RecordedCell]:
    """Those of these published cells that have any count.

    `inner_cells` is None where YLL tell nothing of this series, and else says whether it has standardised rates.
    """
    parts = [each for each in unknowns if each.series is series and (days.holds(each.days) or not series.dated)]
    published = dict.fromkeys(cell for cell in cells if parts and _has(parts[0], cell))
    inner = dict.fromkeys(
        part for cell in published if inner_cells is not None for part in _solved_with(cell, parts[0], inner_cells)
    )
    for cell in published | inner:
        found = _recorded(parts, days, cell, causes)._replace(is_published=cell in published)
        if found.recorded > _ROUNDING and found.after_redistribution > _ROUNDING:
            yield found
