"""The counts that a reader does not know: those of one series on some days, by sex and age band.

The nation has them, and so has each region, cause and stratum of the series. These are never published crossed, and any
sums by region and by cause that agree by sex and age are the margins of some whole table.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dalyflow.arrays.types import Array, Ints, Labels, Mask
from dalyflow.model.causes import possible_causes
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.series import SeriesCounts
from dalyflow.publishable.suppression.effects import NATION, Days, Sums, labels_of
from dalyflow.vocabulary.bands import ALL, OLDEST, SEXES, UNKNOWN, Band, between, cuts
from dalyflow.vocabulary.dimensions import AGE, CAUSE, SEX
from dalyflow.vocabulary.units import YEAR_DAYS

_NONE = 1e-9


def overlap(groups: Sequence[Any], labels: Sequence[Any]) -> Array:
    """By [group, label], of sexes or of ages: 1 where they have anybody in common."""

    def meet(one: Any, other: Any) -> bool:
        both_bands = isinstance(one, Band) and isinstance(other, Band)
        return bool(one.overlaps(other) if both_bands else one == other or ALL in (one, other))

    return np.array([[meet(group, label) for label in labels] for group in groups], float)


def starts_of(ages: Iterable[Any]) -> set[int]:
    return {each.start for each in ages if isinstance(each, Band)}


def in_groups(values: Array, of_sexes: Array, of_ages: Array) -> Array:
    """From [label, sex, age] to [label, group of sexes, group of ages]."""
    return np.asarray(of_sexes @ values @ of_ages.T)


def recorded_on(series: SeriesCounts, days: Days, labels: Labels) -> Array:
    """People, as far as the rows tell. Those of a stock may be the same in every row, so their sum is the most."""
    rows = replace(series if series.dated else series.placed_on(*days), kind="flow")
    days_a_count = YEAR_DAYS if series.kind == "person-years" else 1
    return np.asarray(rows.by(np.array(days), labels).values[0] * days_a_count)


@dataclass(frozen=True, eq=False)
class Unknowns:
    series: SeriesCounts
    days: Days
    sexes: tuple[str, ...]
    ages: tuple[Any, ...]
    """The series' own bands. Either is just `all` where it has none."""
    labels: Labels
    """Of the nation, and of each dimension that the series has."""
    recorded: dict[str, Array]
    """For each of these, by [label, sex, age], as are the next three."""
    counts: dict[str, Array]
    """The same after redistribution. The programme changes these."""
    may_change: dict[str, Mask]
    columns: dict[str, Ints]
    """Their places in the programme."""
    on_bands_of_model: Sums
    """`counts` once more, by every sex and the model's own bands."""

    @property
    def size(self) -> int:
        return sum(each.size for each in self.columns.values())


def _may_change(dimension: str, counts: Array, nation: Array) -> Mask:
    """A zero is published as one, or by a missing row, and so it stays."""
    published = counts.sum(axis=2 if dimension == CAUSE else (1, 2), keepdims=True)
    return np.asarray((published > _NONE) & (nation > _NONE))


def unknowns_of(model: CompiledScenario, name: str, days: Days, counts: Sums, first_column: int) -> Unknowns:
    series = model.data.series(name)
    sexes = SEXES if series.has(SEX) else (ALL,)
    ages = (*between(sorted(cuts(series.bands) & starts_of(counts.ages))), UNKNOWN) if series.has(AGE) else (ALL,)
    labels = {
        dimension: own
        for dimension, own in labels_of(model).items()
        if dimension == NATION or (dimension in series.labels and series.has(dimension))
    }
    of_sexes, recorded, shared_out, columns = overlap(sexes, SEXES), {}, {}, {}
    for dimension, own in labels.items():
        wanted = {**({} if dimension == NATION else {dimension: own}), SEX: SEXES, AGE: series.labels[AGE]}
        as_read = recorded_on(series, days, wanted).reshape(len(own), len(SEXES), -1)
        recorded[dimension] = in_groups(as_read, of_sexes, overlap(ages, series.labels[AGE]))
        shared_out[dimension] = in_groups(counts.on(dimension, own), of_sexes, overlap(ages, counts.ages)).clip(min=0)
        columns[dimension] = first_column + np.arange(recorded[dimension].size).reshape(recorded[dimension].shape)
        first_column += recorded[dimension].size
    may_change = {each: _may_change(each, shared_out[each], shared_out[NATION]) for each in labels}
    if CAUSE in labels and model.stratification.causes:
        years = tuple(between(range(OLDEST + 1)))
        possible = possible_causes(model.stratification.causes, (*years, UNKNOWN)).values
        is_possible = in_groups(possible, of_sexes, overlap(ages, (*years, UNKNOWN))) > 0
        may_change[CAUSE] &= is_possible | (shared_out[CAUSE] > _NONE)
    return Unknowns(series, days, sexes, ages, labels, recorded, shared_out, may_change, columns, counts)
