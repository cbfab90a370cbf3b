"""The time steps of a computation, and the windows and periods that they add up to.

With daily cases and monthly results for 2020, there are 366 time steps and 12 periods. There is one window, the year
2020: unknown ages are redistributed like the known ones of the whole window, so that months add up to their year.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.grouping import LEFT_OUT, Grouping
from dalyflow.arrays.types import Ints
from dalyflow.model.periods import Period, first_days, period_name, whole_years
from dalyflow.model.series import SeriesCounts
from dalyflow.study.settings import Every
from dalyflow.vocabulary.days import day_of, new_year
from dalyflow.vocabulary.dimensions import PERIOD, TIME, WINDOW


@dataclass(frozen=True, eq=False)
class Timeline:
    periods: tuple[Period, ...]
    edges: Ints
    """Of the time steps: the first day of each, and then the day after the last."""
    window_edges: Ints
    """Of the windows, over which patterns of age and sex are pooled."""
    span_edges: Ints
    """Of the shortest spans for which a pattern is taken: the time steps, unless months cut those of deaths."""
    every: Every

    @cached_property
    def steps(self) -> tuple[int, ...]:
        return tuple(self.edges[:-1].tolist())

    def grouped(self, edges: Ints, name: str = TIME) -> Grouping:
        """The time steps, in the longer ones between these edges."""
        positions = np.searchsorted(edges, self.edges[:-1], "right") - 1
        return Grouping(TIME, self.steps, name, tuple(edges[:-1].tolist()), positions)

    @cached_property
    def into_windows(self) -> Grouping:
        return self.grouped(self.window_edges, WINDOW)

    @cached_property
    def into_periods(self) -> Grouping:
        positions = np.full(len(self.steps), LEFT_OUT)
        for position, period in enumerate(self.periods):
            positions[(period.start <= self.edges[:-1]) & (self.edges[:-1] < period.stop)] = position
        return Grouping(TIME, self.steps, PERIOD, tuple(period.name for period in self.periods), positions)

    @cached_property
    def spans_into_windows(self) -> Grouping:
        return replace(self, edges=self.span_edges).into_windows

    def placed(self, series: SeriesCounts) -> SeriesCounts:
        """Undated counts belong to the study's one period, and an undated stock holds throughout it."""
        return series if series.dated else series.placed_on(self.periods[0].start, self.periods[0].stop)

    def between(self, start: int, stop: int) -> Estimate:
        """1 for the time steps from `start` up to `stop`, and 0 for the others."""
        return Estimate.of((start <= self.edges[:-1]) & (self.edges[:-1] < stop), {TIME: self.steps})

    def name_of(self, start: int) -> str:
        """What findings call the window that starts on this day."""
        return next((each.name for each in whole_years(self.periods) if each.start == start), str(day_of(start).year))

    def stream_name(self, start: int) -> str:
        """The same for random streams. A calendar year has the same whether or not it is listed, and by any name."""
        own = (each.name for each in self.periods if each.start == start and not each.is_calendar_year)
        return next(own, period_name(start, self.every))

    @cached_property
    def noise_edges(self) -> Ints:
        """Counts vary by chance in each window, and in each month or quarter by itself."""
        start, stop = self.edges[[0, -1]]
        return edges_between(
            start, stop, self.window_edges, [] if self.every == "year" else _first_days(start, stop, self.every)
        )

    @cached_property
    def periods_into_windows(self) -> Grouping:
        starts = [period.start for period in self.periods]
        positions = np.searchsorted(self.window_edges, starts, "right") - 1
        windows, positions = np.unique(positions, return_inverse=True)
        return Grouping(PERIOD, self.into_periods.groups, WINDOW, tuple(self.window_edges[windows].tolist()), positions)

    @cached_property
    def reported_windows(self) -> dict[int, str]:
        """The name of each window that holds a period, by its first day."""
        return {
            start: self.name_of(start)
            for start, stop in pairwise(self.window_edges.tolist())
            if any(period.start < stop and start < period.stop for period in self.periods)
        }


def _first_days(start: int, stop: int, every: Every) -> list[int]:
    return first_days(day_of(start).year, day_of(stop).year, every)


def new_years(start: int, stop: int) -> list[int]:
    return _first_days(start, stop, "year")


def edges_between(start: int, stop: int, *days: Iterable[int]) -> Ints:
    found = np.unique(np.concatenate([np.fromiter(each, np.int64) for each in ([start, stop], *days)]))
    return found[(start <= found) & (found <= stop)]


def _borders(periods: Sequence[Period]) -> list[int]:
    return [day for period in periods for day in (period.start, period.stop)]


def computed_together(periods: Sequence[Period]) -> list[list[Period]]:
    """Calendar years, or their parts, share a timeline. Any other period is a window by itself, with its own."""
    years = {period.start: period for period in reversed(periods) if period.is_calendar_year or period.is_part_of_year}
    in_years = [period for period in periods if period in years.values()]
    return [*([in_years] if in_years else []), *([period] for period in periods if period not in in_years)]


def _window_edges(periods: Sequence[Period], start: int, stop: int) -> Ints:
    """The periods themselves, and calendar years around them; or only those, where the periods overlap."""
    years, periods = new_years(start, stop), whole_years(periods)
    if any(a.stop > b.start for a, b in pairwise(sorted(periods, key=lambda period: period.start))):
        return edges_between(start, stop, years)
    outside = [day for day in years if not any(period.start < day < period.stop for period in periods)]
    return edges_between(start, stop, outside, _borders(periods))


def timeline_of_deaths(periods: Sequence[Period], every: Every, changes: Sequence[int]) -> Timeline:
    """A step for each period, cut on the days when the life table or a parameter `changes`."""
    start, stop = min(_borders(periods)), max(_borders(periods))
    windows = _window_edges(periods, start, stop)
    spans = edges_between(start, stop, windows, changes)
    return Timeline(tuple(periods), edges_between(start, stop, spans, _borders(periods)), windows, spans, every)


def timeline_of_illness(
    periods: Sequence[Period],
    every: Every,
    followed: Sequence[SeriesCounts],
    first_case: int,
    followed_until: int,
    changes: Sequence[int],
) -> Timeline:
    """Steps as short as the rows of the `followed` series, from the year of the first case: it may still be ill."""
    start, stop = min(_borders(periods)), max(*_borders(periods), followed_until)
    if first_case < start:
        start = new_year(day_of(first_case).year)
    # A line list has no row for a quiet day, so most rows being single days is enough. Monthly totals may hold one too.
    if any((each.stop - each.start == 1).mean() > 0.5 for each in followed):
        edges = np.arange(start, stop + 1)
    else:
        rows = [np.unique(days) for each in followed for days in (each.start, each.stop)]
        edges = edges_between(start, stop, _borders(periods), _first_days(start, stop, every), changes, *rows)
    return Timeline(tuple(periods), edges, _window_edges(periods, start, stop), edges, every)
