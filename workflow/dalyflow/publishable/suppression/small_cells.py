"""The cells to protect: those with a few recorded counts, but not none."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dalyflow.arrays.types import Ints
from dalyflow.publishable.suppression.effects import NATION, Days
from dalyflow.publishable.suppression.figures import Cell
from dalyflow.publishable.suppression.unknowns import Unknowns, overlap
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.causes import CauseList

_ROUNDING = 1e-6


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


def parts_of(cells: Sequence[Cell], unknowns: Unknowns, equations: int, summed_over: Collection[str]) -> list[Cell]:
    """Cells that are not published, and may yet follow from those that are.

    Any of the nation's age bands may, as from a state or scenario for those ages alone; so may a stratum that the
    results are summed over. A region's or cause's bands do where it has no more of them than it has `equations`.
    """
    is_there = unknowns.counts[NATION][0] > 0
    ages = [age for age, there in zip(unknowns.ages, is_there.any(axis=0), strict=True) if there]
    sexes_and_ages = [(unknowns.sexes[sex], unknowns.ages[age]) for sex, age in np.argwhere(is_there)]
    found = [Cell(sex=sex, age=age) for sex, age in (*((ALL, age) for age in ages), *sexes_and_ages)]
    found += [Cell(name, label) for name in unknowns.labels if name in summed_over for label in unknowns.labels[name]]
    for cell in [each for each in cells if each.dimension != NATION and _has(unknowns, each)]:
        of_its_sex = [(sex, age) for sex, age in sexes_and_ages if cell.sex in (ALL, sex)]
        found += [cell._replace(age=age) for age in ages if len(ages) <= equations]
        found += [cell._replace(sex=sex, age=age) for sex, age in of_its_sex if len(of_its_sex) <= equations]
    return found


def recorded_cells(
    unknowns: Sequence[Unknowns],
    days: Days,
    published: Sequence[Cell],
    others: Sequence[Cell],
    causes: CauseList | None,
) -> Iterator[RecordedCell]:
    """Those of these cells that have any count. `unknowns` are one series' on these days."""
    is_published = dict.fromkeys(others, False) | {cell: True for cell in published if _has(unknowns[0], cell)}
    for cell in is_published:
        found = _recorded(unknowns, days, cell, causes)._replace(is_published=is_published[cell])
        if found.recorded > _ROUNDING and found.after_redistribution > _ROUNDING:
            yield found
