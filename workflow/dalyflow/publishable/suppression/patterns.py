"""Counts without an age, sex or region get the distribution of another series, or of their own, and so show it.

    a borrowed figure = the counts that lack the label  x  the cell's share of the pattern

The pattern of ages and sexes is that of the whole year, so one month may show another's.
"""

from collections.abc import Iterator

import numpy as np

from dalyflow.arrays.estimate import divide
from dalyflow.arrays.types import Array
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.periods import Period
from dalyflow.model.series import SeriesCounts
from dalyflow.publishable.suppression.effects import NATION, Days, Sums
from dalyflow.publishable.suppression.equations import AgeWeights, Terms, joined
from dalyflow.publishable.suppression.figures import Cell, Row
from dalyflow.publishable.suppression.unknowns import Unknowns, in_groups, overlap, recorded_on
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN
from dalyflow.vocabulary.days import day_of, new_year
from dalyflow.vocabulary.dimensions import AGE, REGION, SEX
from dalyflow.vocabulary.results import Result

_KEYS = {AGE: "age_like", SEX: "sex_like", REGION: "region_like"}


def _dimensions_taken_from(name: str, result: Result, model: CompiledScenario) -> list[str]:
    scenario, ancestry = model.scenario, model.ancestry[result]
    entries = [*(scenario.series[each] for each in ancestry.series), *filter(None, scenario.non_fatal.values())]
    is_named = name in (*ancestry.patterns, *ancestry.region_lenders)
    named = [
        dimension
        for dimension, key in _KEYS.items()
        if is_named and any((like := getattr(each, key)) and scenario.lender(like) == name for each in entries)
    ]
    own = [AGE, SEX] if name in ancestry.series and scenario.deaths and scenario.deaths.series == name else []
    return [each for each in dict.fromkeys([*named, *own]) if model.data.series(name).has(each)]


def _share_without(series: SeriesCounts, dimension: str, days: Days) -> float:
    """In these days; or in any, where they have no count, since illness may last into them."""
    labels = {dimension: series.labels[dimension]}
    counts = recorded_on(series, days, labels)
    if not counts.any() and series.dated:
        counts = recorded_on(series, Days(series.first_day, series.last_day + 1), labels)
    return float(divide(np.abs(counts[-1:]), np.abs(counts).sum(keepdims=True))[0])


class BorrowedPattern:
    """What one result of one period shows of the counts that it takes its pattern from."""

    def __init__(self, unknowns: Unknowns, result: Result, model: CompiledScenario, period: Period) -> None:
        self.unknowns, series, days = unknowns, unknowns.series, Days.of(period)
        self.is_same_period, own_series = days.overlaps(unknowns.days), model.ancestry[result].series
        year = day_of(period.start).year
        by_year = period.is_part_of_year and series.kind == "flow"
        self.window = Days(new_year(year), new_year(year + 1)) if by_year else days
        dimensions = _dimensions_taken_from(series.name, result, model) if self.window.overlaps(unknowns.days) else []
        if self.is_same_period and own_series == [series.name]:  # its effect on the result has that already
            dimensions = []
        shares = {
            dimension: max((_share_without(model.data.series(each), dimension, days) for each in own_series), default=1)
            for dimension in dimensions
        }
        self.of_ages_and_sexes = max(shares.get(AGE, 0), shares.get(SEX, 0))
        self.of_regions = shares.get(REGION, 0) * self.is_same_period * (REGION in unknowns.labels)

    def __bool__(self) -> bool:
        return bool(self.of_ages_and_sexes or self.of_regions)

    def _pattern(self) -> Array:
        """By sex and age of the unknowns."""
        unknowns, ages = self.unknowns, self.unknowns.series.labels[AGE]
        counts = recorded_on(unknowns.series, self.window, {SEX: SEXES, AGE: ages})
        return in_groups(counts, overlap(unknowns.sexes, SEXES), overlap(unknowns.ages, ages))

    def terms(self, row: Row, whole: Sums, age_weights: AgeWeights) -> Iterator[Terms]:
        """`whole` is the result. One equation has the cell's share, and one its count, as if the total were known."""
        unknowns, cell = self.unknowns, row.cell
        borrowed = {NATION: self.of_ages_and_sexes, REGION: self.of_regions}.get(cell.dimension)
        if not borrowed:
            return
        pattern, by_age = self._pattern(), whole.by[NATION][0].sum(axis=0)
        in_band = overlap(whole.ages, unknowns.ages)
        per_count = (
            borrowed * age_weights.of(row, whole.ages) * divide(by_age, in_band @ pattern.sum(axis=0))
        ) @ in_band
        weights = overlap([ALL if cell.sex == UNKNOWN else cell.sex], unknowns.sexes).T * per_count
        columns, own = (
            unknowns.columns[cell.dimension][cell.positions_among(unknowns.labels[cell.dimension], None)],
            pattern,
        )
        if not columns.size:
            return
        if cell.dimension == REGION:
            own = unknowns.counts[REGION][unknowns.labels[REGION].index(cell.label)]
        mean = (weights * own).sum() / max(pattern.sum(), 1e-300)
        yield joined([(columns, weights), (unknowns.columns[NATION], np.full(pattern.shape, -mean))])
        if self.is_same_period and cell != Cell():
            yield joined([(columns, weights)])
