"""The denominators: a year's population, or the nearest year's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dalyflow.bands import ALL, OLDEST, OPEN, Band, cuts, edges
from dalyflow.days import day_of, new_year, years_of
from dalyflow.findings import Findings
from dalyflow.model.data import Array, Counts, ratio
from dalyflow.model.periods import Period
from dalyflow.model.ungrouping import years_in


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
        in_use = set() if also is None else {self.nearest(also)}
        for period in periods:
            for year in range(day_of(period.start).year, day_of(period.stop - 1).year + 1):
                in_use.add(self.nearest(year))
                if self.nearest(year) != year:
                    say = findings.note if abs(self.nearest(year) - year) <= 2 else findings.warn
                    say(
                        "nearest-population",
                        counts.name,
                        f"There is no population for {year}; that of {self.nearest(year)} is used.",
                        period=period.name,
                    )
        rows = np.isin(years_of(counts.start), list(in_use)) if counts.dated else np.ones(len(counts.start), bool)
        present = [counts.bands[index] for index in np.unique(counts.age[rows]) if index < len(counts.bands)]
        # Nobody is older than the top band, whatever its label says.
        top = max(present, default=None)
        self.counts = replace(counts, bands=[Band(b.start, OPEN) if b == top else b for b in counts.bands])
        self.bands = [Band(b.start, OPEN) if b == top else b for b in present]
        self.cuts = cuts(self.bands) & edges(self.bands)
        by_year = self.over(periods[0].start, periods[0].stop, [ALL], [Band(a, a + 1) for a in range(OLDEST + 1)])
        self.by_single_year: Array | None = by_year.sum(axis=(0, 1))[:-1] if present else None

    def nearest(self, year: int) -> int:
        return int(self.years[np.abs(self.years - year).argmin()]) if len(self.years) else year

    def of_year(self, year: int, regions: Sequence[str], bands: Sequence[Band]) -> Array:
        """People by [region, sex, band]."""
        span = np.array([new_year(self.nearest(year)), new_year(self.nearest(year) + 1)])
        counts = self.counts if self.counts.dated else self.counts.over(*span)
        return np.asarray(counts.on(span, regions)[0] @ projection(counts.bands, bands))

    def over(self, start: int, stop: int, regions: Sequence[str], bands: Sequence[Band]) -> Array:
        """The mean over some days."""
        days: dict[int, int] = {}
        for year in range(day_of(start).year, day_of(stop - 1).year + 1):
            used = self.nearest(year) if self.counts.dated else day_of(start).year
            days[used] = days.get(used, 0) + min(stop, new_year(year + 1)) - max(start, new_year(year))
        return np.asarray(sum(self.of_year(year, regions, bands) * (n / (stop - start)) for year, n in days.items()))
