"""Where the data end, which periods open, and the segments that time is cut into."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dalyflow.model.data import Array, Counts, Data, Ints
from dalyflow.study.parameters import YEAR_DAYS, DateRange, days
from dalyflow.study.scenario import Scenario
from dalyflow.vocabulary.days import calendar_year, day_number, day_of, new_year
from dalyflow.vocabulary.errors import DalyflowError, quoted
from dalyflow.vocabulary.findings import Findings

_FAR = 10**6


def days_of(dates: DateRange) -> tuple[int, int]:
    """The first day, and the day after the last."""
    if dates.year:
        return new_year(dates.year), new_year(dates.year + 1)
    return day_number(dates.start) if dates.start else -_FAR, day_number(dates.end) + 1 if dates.end else _FAR


@dataclass(frozen=True)
class Period:
    name: str
    start: int
    stop: int
    """The day after the last that is covered."""
    partial: bool = False
    provisional: bool = False

    @property
    def year(self) -> int | None:
        """The calendar year that it is, whole."""
        return calendar_year(day_of(self.start), day_of(self.stop - 1))

    @property
    def years(self) -> float:
        return 1.0 if self.year else (self.stop - self.start) / YEAR_DAYS


@dataclass(frozen=True, eq=False)
class Timeline:
    periods: list[Period]
    edges: Ints
    """Of the segments. No period, source row or parameter changes inside one."""
    epoch_edges: Ints
    """Of the stretches over which patterns are pooled: the periods, or calendar years where periods overlap."""
    changes: list[int]
    """The days on which a parameter or the life table changes."""

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.edges).astype(float)

    @cached_property
    def epoch(self) -> Ints:
        return np.searchsorted(self.epoch_edges, self.edges[:-1], "right") - 1

    def by_epoch(self, amounts: Array) -> Array:
        return np.add.reduceat(amounts, np.searchsorted(self.edges, self.epoch_edges[:-1]), axis=0)

    def by_period(self, amounts: Array) -> Array:
        places = (np.searchsorted(self.edges, [each.start, each.stop]) for each in self.periods)
        return np.stack([amounts[first:last].sum(axis=0) for first, last in places])

    def placed(self, counts: Counts) -> Counts:
        """Undated counts belong to the one period; an undated pattern or stock holds throughout."""
        return counts if counts.dated else counts.over(self.periods[0].start, max(p.stop for p in self.periods))


def used_series(scenario: Scenario) -> list[str]:
    lineage = {**scenario.non_fatal, **dict.fromkeys(scenario.counted_series)}
    return list(dict.fromkeys([*scenario.counted_series, *scenario.patterns(lineage)]))


def _open_periods(scenario: Scenario, limiting: Counts | None, findings: Findings) -> list[Period]:
    wanted = scenario.settings.periods
    reach = limiting.last + 1 if limiting else _FAR
    spans = [(each.name, day_number(each.start), day_number(each.end) + 1) for each in wanted.listed]
    if wanted.first:
        if not limiting and not wanted.last:
            raise DalyflowError(
                "periods: no series has dates, so `from` cannot tell where to stop. List the period, as in [2020]."
            )
        last = wanted.last or max(day_of(reach - 1).year, wanted.first)
        spans = [(str(year), new_year(year), new_year(year + 1)) for year in range(wanted.first, last + 1)]
    periods, delay = [], days(scenario.settings.reporting_delay)
    for name, start, stop in spans:
        if limiting and start >= reach:
            findings.warn(
                "no-data",
                limiting.name,
                f"The data end on {day_of(reach - 1)}, before this period, so it has no results.",
                period=name,
            )
            continue
        periods.append(Period(name, start, min(stop, reach), stop > reach, stop + delay > reach))
        if limiting and stop > reach:
            message = (
                f"This series ends on {day_of(reach - 1)}, so all burden is cut there. The period is partial: it is not"
                " scaled up, ranked or compared."
            )
            findings.warn("partial-period", limiting.name, message, period=name)
    if not periods and limiting:
        raise DalyflowError(
            f"periods: the series {quoted(limiting.name)} runs from {day_of(limiting.first)} to"
            f" {day_of(limiting.last)}, and ends before {spans[0][0]}. Name a period that the data reach, or check the"
            " series' dates."
        )
    return periods


def _check_starts(counted: list[Counts], periods: list[Period], findings: Findings) -> None:
    dated = [each for each in counted if each.dated]
    for counts in counted:
        if not counts.dated and len(periods) > 1:
            raise DalyflowError(
                f"series.{counts.name} has no dates, and the study has {len(periods)} periods. "
                "Give it a date, as in date: {value: 2020}, or list one period."
            )
        if not counts.dated and periods[0].partial and counts.kind != "stock":
            raise DalyflowError(
                f"series.{counts.name} has no dates, so it cannot be cut on {day_of(periods[0].stop - 1)}, where other"
                " data end. Give it a date, or end the period there."
            )
    if dated and len(dated) == len(counted) and min(each.first for each in dated) >= max(p.stop for p in periods):
        raise DalyflowError(
            f"periods: the data start on {day_of(min(each.first for each in dated))}, after the last period. Name a"
            " period that they reach."
        )
    for counts in dated:
        for period in periods:
            if (
                counts.first < period.start
                and not period.partial
                and not ((counts.start < period.stop) & (counts.stop > period.start)).any()
            ):
                findings.warn(
                    "empty-period",
                    counts.name,
                    "The series has no row in this period, which counts as zero.",
                    period=period.name,
                )
            if counts.first > period.start:
                late = min(counts.first, period.stop) - period.start
                say = findings.warn if late > (period.stop - period.start) / 4 else findings.note
                say(
                    "starts-late",
                    counts.name,
                    f"The series starts on {day_of(counts.first)}; the {late} days before it count as zero.",
                    late,
                    period.name,
                )


def timeline_of(scenario: Scenario, data: Data, findings: Findings) -> Timeline:
    used = [data.counts(name) for name in used_series(scenario)]
    timed = [each for each in used if each.dated and each.kind in ("flow", "stock", "person-years")]
    periods = _open_periods(scenario, min(timed, key=lambda each: each.last, default=None), findings)
    _check_starts([data.counts(name) for name in scenario.counted_series], periods, findings)
    feeding = [each for each in timed if each.name in scenario.non_fatal]
    start = min([*(p.start for p in periods), *(each.first for each in feeding if each.kind == "flow")])
    stop = max(p.stop for p in periods)

    def inside(*groups: object) -> Ints:
        found = np.unique(np.concatenate([np.asarray(each, np.int64) for each in ([start, stop], *groups)]))
        return found[(found >= start) & (found <= stop)]

    borders = [day for p in periods for day in (p.start, p.stop)]
    years = [new_year(year) for year in range(day_of(start).year, day_of(stop).year + 1)]
    overlap = any(a.stop > b.start for a, b in pairwise(sorted(periods, key=lambda p: p.start)))
    ranges = [*scenario.settings.life_table, *(piece for _, each in scenario.parameters.values() for piece in each.by)]
    changes = sorted({day for each in ranges for day in days_of(each)})
    by_day = scenario.patterns(scenario.non_fatal)
    fine = [
        *feeding,
        *(each for each in used if each.dated and each.name in by_day and each.kind in ("shares", "stock")),
    ]
    # A line list has no row for a quiet day, so one row of a single day is enough. Monthly totals may hold one too.
    if any((each.stop - each.start == 1).mean() > 0.5 for each in fine):
        edges = np.arange(start, stop + 1)
    else:
        edges = inside(borders, years, changes, *(each.start for each in fine), *(each.stop for each in fine))
    return Timeline(periods, edges, inside(years if overlap else borders), changes)
