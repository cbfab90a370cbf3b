"""The denominators: a year's population, or the nearest year's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dalyflow.model.data import NO_SEX, Array, Counts, ratio
from dalyflow.model.periods import Period
from dalyflow.model.ungrouping import years_in
from dalyflow.vocabulary.bands import ALL, OLDEST, OPEN, SEXES, UNKNOWN, Band, cuts, edges
from dalyflow.vocabulary.days import day_of, new_year, years_of
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import Findings


def projection(source: Sequence[Band], target: Sequence[Band], people: Array | None = None) -> Array:
    """[source, target] shares, with unknown last. A band is split like the people by single year, or else evenly."""
    even = np.exp(-np.maximum(np.arange(OLDEST + 1) - 80, 0) / 7)  # few live long into an open band
    weighted = years_in(source) * (even if people is None else people + 1e-9 * even)
    shares = ratio(weighted @ years_in(target).T, weighted.sum(axis=1, keepdims=True))
    whole = np.array([[to.holds(each) for to in target] for each in source], bool).reshape(shares.shape)
    matrix = np.pad(np.where(whole, 1.0, shares), ((0, 1), (0, 1)))
    matrix[-1, -1] = 1
    return matrix


class Population:
    def __init__(self, counts: Counts, periods: Sequence[Period], also: int | None, findings: Findings) -> None:
        self.years = np.unique(years_of(counts.start)) if counts.dated else np.array([], np.int64)
        self.everywhere = [*counts.regions, UNKNOWN] if counts.regions else [ALL]
        held = np.zeros((max(len(self.years), 1), len(self.everywhere)), bool)
        held[np.searchsorted(self.years, years_of(counts.start)) * counts.dated, counts.positions(self.everywhere)] = (
            True
        )
        held[:, -1] |= bool(counts.regions)  # a remainder of another year is not borrowed
        self.held = held
        in_use = set() if also is None else set(self._years_for(also))
        for period in periods:
            for year in range(day_of(period.start).year, day_of(period.stop - 1).year + 1):
                in_use |= (used := set(self._years_for(year)))
                for other in sorted(used - {year}):
                    say = findings.note if abs(other - year) <= 2 and len(used) == 1 else findings.warn
                    message = (
                        f"There is no population for {year}{' in some regions' * (len(used) > 1)}; that of {other} is"
                        " used."
                    )
                    say("nearest-population", counts.name, message, period=period.name)
        rows = np.isin(years_of(counts.start), list(in_use)) if counts.dated else np.ones(len(counts.start), bool)
        present = [counts.bands[index] for index in np.unique(counts.age[rows]) if index < len(counts.bands)]
        # A top band such as 85-99 is meant to hold the few who are older.
        top = max(present) if present and max(present).end >= 90 else None
        self.counts = replace(counts, bands=[Band(b.start, OPEN) if b == top else b for b in counts.bands])
        self.bands = [Band(b.start, OPEN) if b == top else b for b in present]
        self.cuts = cuts(self.bands) & edges(self.bands)
        by_year = self.over(periods[0].start, periods[0].stop, [ALL], [Band(a, a + 1) for a in range(OLDEST + 1)])
        self.by_single_year: Array | None = by_year.sum(axis=(0, 1))[:-1] if present else None

    def nearest(self, year: int) -> int:
        return int(self.years[np.abs(self.years - year).argmin()]) if len(self.years) else year

    def _years_for(self, year: int) -> list[int]:
        """Each region's nearest year."""
        if not len(self.years):
            return [year] * len(self.everywhere)
        return [
            int(each)
            for each in self.years[np.where(self.held, np.abs(self.years - year)[:, None], 9999).argmin(axis=0)]
        ]

    def of_year(self, year: int, regions: Sequence[str], bands: Sequence[Band]) -> Array:
        """People by [region, sex, band]."""
        counts, span = self.counts, np.array([0, 1])
        own = np.array(self._years_for(year))[counts.positions(self.everywhere)]
        amount = counts.amount * (years_of(counts.start) == own) if counts.dated else counts.amount
        return np.asarray(counts.over(*span).on(span, regions, amount)[0] @ projection(counts.bands, bands))

    def refuse_uncovered(self, burden: Array, ages: Sequence[Band]) -> None:
        """Burden by [sex, age] must not lie where the population has no rows at all."""
        sexes = set(self.counts.sex) if self.counts.has_sex else range(len(SEXES))
        lacking = [SEXES[sex] for sex in range(2) if sex not in sexes and burden[sex].any()]
        if len(sexes) == 1 and burden[NO_SEX].any():
            raise DalyflowError(
                f"series.{self.counts.name} has rows for {SEXES[min(sexes)]} only, and some burden has no sex, so rates"
                f" may be too high. Add the other rows; or, if all are {SEXES[min(sexes)]}, write sex: {{value:"
                f" {SEXES[min(sexes)]}}} under the other series."
            )
        lacking += [
            f"age {band}"
            for index, band in enumerate(ages)
            if self.bands and burden[:, index].any() and not any(map(band.overlaps, self.bands))
        ]
        if lacking:
            raise DalyflowError(
                f"series.{self.counts.name} has no rows for {lacking[0]}, and there is burden there, so rates would be"
                " too high. Add them, or narrow the other series with where."
            )

    def over(self, start: int, stop: int, regions: Sequence[str], bands: Sequence[Band]) -> Array:
        """The mean over some days."""
        days: dict[int, int] = {}
        for year in range(day_of(start).year, day_of(stop - 1).year + 1):
            used = year if self.counts.dated else day_of(start).year
            days[used] = days.get(used, 0) + min(stop, new_year(year + 1)) - max(start, new_year(year))
        return np.asarray(sum(self.of_year(year, regions, bands) * (n / (stop - start)) for year, n in days.items()))
