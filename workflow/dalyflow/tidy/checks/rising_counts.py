"""Counts that only rise, and are about to be added up."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.tidy.labels.names import names_new_events
from dalyflow.tidy.labels.word_table import words
from dalyflow.tidy.rows import Reading, dimensions_in
from dalyflow.vocabulary.days import years_of
from dalyflow.vocabulary.errors import Option, UnsettledError
from dalyflow.vocabulary.findings import figure

_FEWEST_RISES, _FEWEST_RISES_IN_STRATA = 7, 20
_BEYOND_DOUBT = 14
"""So many rises in a row do not come about by chance, or by an epidemic's growth."""
_OPTIONS = (
    Option("the counts are running totals", {"cumulative": True}),
    Option("the counts are new events, and are added up", {"cumulative": False}),
)


def _steps_in_strata(frame: pd.DataFrame, within_years: bool) -> pd.Series:
    frame = frame.assign(_year=years_of((frame["start"] + frame["end"]) // 2) * within_years)
    return frame.sort_values("start").groupby(dimensions_in(frame))["count"].diff().dropna()


def _holds_each_level(totals: NDArray[np.float64], rises: int, falls: int) -> bool:
    """A small running total seldom rises. But new events of two or more would fall again on about every third date."""
    above_zero = totals[totals > 0]
    dates_above_first = int((above_zero > above_zero[:1]).sum())
    never_falls = not falls and rises >= 3 and len(above_zero) > 10
    return never_falls or (dates_above_first >= max(14, 20 * falls) and rises > 2 * falls)


def refuse_adding_running_totals(frame: pd.DataFrame, reading: Reading) -> None:
    """A year's deaths may rise for decades, as a population grows older. There it takes the column's name, or more."""
    frame = frame[frame["cells"] > 0]
    by_date = frame.groupby("start").agg({"count": "sum", "end": "max"})
    totals, middles = by_date["count"].to_numpy(), (by_date.index.to_numpy() + by_date["end"].to_numpy()) // 2
    if len(totals) < 2:
        return
    steps, is_yearly = np.diff(totals), np.median(np.diff(middles)) > 360
    layout = reading.layout
    titles = [*layout.count, *([layout.wide] if isinstance(layout.wide, str) else layout.wide or [])]
    says_running = any(words().mentions(title, "running total") for title in titles)
    says_total = bool(titles) and all(words().mentions(title, "total") for title in titles)
    says_new = bool(titles) and all(map(names_new_events, titles))
    collapses = (steps < -0.5 * totals[:-1]) & ~is_yearly
    at_new_year = np.diff(years_of(middles)) > 0
    rises_again = np.append(steps[1:] > 0, False) & ((steps > 0).sum() >= 10 * collapses.sum())
    restarts = collapses & (at_new_year | rises_again)
    rises, falls = int((steps > 0).sum()), int(((steps < 0) & ~restarts).sum())
    stays_high = totals[-1] >= 0.95 * np.quantile(totals, 0.95) or (restarts.any() and not falls)
    rising = rises >= max(_FEWEST_RISES - restarts.any(), 10 * falls) and stays_high
    is_beyond_doubt = rising and rises >= _BEYOND_DOUBT and not is_yearly
    if says_new and not is_beyond_doubt:
        return
    has_tripled = totals[-1] >= 3 * totals[0]
    rising |= stays_high and _holds_each_level(totals, rises, falls)
    rising |= says_total and rises >= 3 and not falls and (has_tripled or not is_yearly)
    if not rising and not falls:
        in_strata = _steps_in_strata(frame, bool(restarts.any()))
        steady_rises = 0 if (in_strata < 0).any() else (in_strata > 0).sum()
        # New events as many as these vary by their square root, up and down. They do not creep upwards.
        creeps = (steps == 0).sum() >= 5 and totals.min() >= 50 and (steps <= 0.1 * totals[:-1]).all()
        creeps |= rises >= 5 and totals.min() >= 500 and (steps <= np.sqrt(totals[:-1])).all()
        rising = rises >= 3 and (steady_rises >= _FEWEST_RISES_IN_STRATA or creeps)
    if not is_yearly and rises >= max(2, 3 * falls) and stays_high:
        reading.doubts.append(_OPTIONS)
    by_name = says_running and rises >= 4 * falls
    if not rising and not by_name:
        return
    way_on = f"Write cumulative: true or false under {reading.key}."
    if is_yearly and not by_name and not has_tripled:
        message = f"The counts rise nearly always, like a running total, and were added up. {way_on}"
        reading.findings.warn("looks-cumulative", reading.name, message)
        return
    raise UnsettledError(
        f"{reading.file}: the counts rise and hardly ever fall, like a running total. They end at"
        f" {figure(totals[-1])}, and would add up to {figure(totals.sum())}. {way_on}",
        *_OPTIONS,
        first_is_likely=by_name or (is_beyond_doubt and not says_new),
    )
