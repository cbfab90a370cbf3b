"""The counts that a reader does not know: those of one series on some days, by sex and age band.

The nation has them, and so has each region, cause and stratum of the series. These are never published crossed, and any
sums by region and by cause that agree by sex and age are the margins of some whole table.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dalyflow.arrays.types import Array, Ints, Labels, Mask
from dalyflow.model.causes import possible_causes
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.series import SeriesCounts
from dalyflow.publishable.suppression.effects import NATION, Days, Sums, labels_of
from dalyflow.vocabulary.bands import ALL, OLDEST, SEXES, UNKNOWN, Band, between, cuts
from dalyflow.vocabulary.dimensions import AGE, CAUSE, SEX

_NONE = 1e-9
_MOST_BANDS = 30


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


def band_starts(series: SeriesCounts) -> set[int]:
    """Single years of age count as bands of five."""
    bands = series.bands
    return starts_of(bands) & cuts(bands) if len(bands) <= _MOST_BANDS else set(range(0, OLDEST, 5)) & cuts(bands)


def recorded_on(series: SeriesCounts, days: Days, labels: Labels) -> Array:
    """The fewest people that the rows can stand for: a stock's peak, or one for each event or person-year."""
    series = series if series.dated else series.placed_on(*days)
    if series.kind != "stock":
        return np.asarray(series.by(np.array(days), labels).values[0])
    edges = np.unique(np.append(series.start, days).clip(*days))
    return np.asarray((series.by(edges, labels).values.T / np.diff(edges)).max(axis=-1).T)


def _by_label_sex_and_age(series: SeriesCounts, days: Days, dimension: str, labels: tuple[Any, ...]) -> Array:
    wanted = {**({} if dimension == NATION else {dimension: labels}), SEX: SEXES, AGE: series.labels[AGE]}
    return recorded_on(series, days, wanted).reshape(len(labels), len(SEXES), -1)


def _labels_of_series(model: CompiledScenario, series: SeriesCounts) -> Labels:
    return {
        dimension: own
        for dimension, own in labels_of(model).items()
        if dimension == NATION or (dimension in series.labels and series.has(dimension))
    }


def as_recorded(model: CompiledScenario, series: SeriesCounts, days: Days) -> Sums:
    """For a series that the model does not count."""
    labels, ages = _labels_of_series(model, series), (*between(sorted({0, *band_starts(series)})), UNKNOWN)
    in_bands = overlap(ages, series.labels[AGE]).T
    return Sums(
        labels, ages, {name: _by_label_sex_and_age(series, days, name, own) @ in_bands for name, own in labels.items()}
    )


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
    labels = _labels_of_series(model, series)
    of_sexes, recorded, shared_out, columns = overlap(sexes, SEXES), {}, {}, {}
    for dimension, own in labels.items():
        as_read = _by_label_sex_and_age(series, days, dimension, own)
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
    return Unknowns(series, days, sexes, ages, labels, recorded, shared_out, may_change, columns)
