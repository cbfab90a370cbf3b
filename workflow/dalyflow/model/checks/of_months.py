"""Counts that cover a year say nothing about its months."""

from collections.abc import Iterator, Sequence

import numpy as np

from dalyflow.model.periods import Period, days_of
from dalyflow.model.series import SeriesCounts
from dalyflow.study.scenario import Scenario
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import Finding, note, warning

_MOST_DAYS = {"month": 31, "quarter": 92}


def _too_long(scenario: Scenario, key: str, subject: str, start: int, stop: int) -> Finding:
    wanted = scenario.settings.periods
    found = f"one count covers {day_of(start)} to {day_of(stop - 1)}, which is more than a {wanted.every}"
    if not wanted.split_evenly:
        raise DalyflowError(
            f"{key}: {found}, so it does not say in which {wanted.every} its people belong."
            f" Use data by {wanted.every} or finer, or yearly periods; or, to lay such counts evenly over their days,"
            " write split_evenly: true under periods."
        )
    fate = f"Such counts are laid evenly over their days, so the {wanted.every}s show no waves in them."
    return warning("split-evenly", subject, f"{found[0].upper()}{found[1:]}. {fate}")


def counts_fit_the_periods(
    scenario: Scenario, counted: Sequence[SeriesCounts], periods: Sequence[Period]
) -> Iterator[Finding]:
    every = scenario.settings.periods.every
    if every == "year":
        return
    first, last, starts = periods[0].start, periods[-1].stop, np.array([period.start for period in periods])
    for series in [each for each in counted if each.dated]:
        used = (series.start < last) & (series.stop > first) & (series.amount != 0)
        too_long = np.flatnonzero(used & (series.stop - series.start > _MOST_DAYS[every]))
        crosses = np.searchsorted(starts, series.start, "right") != np.searchsorted(starts, series.stop, "left")
        if len(too_long):
            yield _too_long(
                scenario, f"series.{series.name}", series.name, series.start[too_long[0]], series.stop[too_long[0]]
            )
        elif series.kind == "flow" and (series.stop - series.start == 1).all() and len(np.unique(series.start)) < 4:
            message = (
                f"Its counts stand on so few days that they may be totals of a longer time, and all fall in those days'"
                f" {every}s. If they are yearly totals, write covers: year under its date."
            )
            yield warning("few-dates", series.name, message)
        elif (used & crosses).any():
            yield note(
                "split-by-days", series.name, f"A row that reaches into two {every}s is split between them by its days."
            )
    for key in scenario.given_totals:
        spans = [
            days_of(entry)
            for entry in scenario.parameters[key].parameter.by
            if entry.year or (entry.start and entry.end)
        ]
        for start, stop in [(a, b) for a, b in spans if a < last and b > first and b - a > _MOST_DAYS[every]][:1]:
            yield _too_long(scenario, key, key, start, stop)
