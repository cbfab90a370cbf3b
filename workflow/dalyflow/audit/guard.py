"""What should stop an unattended update, and which warnings are new with it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from dalyflow.audit.editions import (
    MEASURE_WORDS,
    Edition,
    headline_changes,
    is_in_lock,
    national_numbers,
    optional_arrivals,
    warning_id,
    warnings_in,
)
from dalyflow.study.file import StudyFile
from dalyflow.vocabulary.findings import GRAVE, ON_THE_END

Until = Callable[[str], pd.DataFrame | None]
"""Gives the new burden table as if the data ended on this day."""


def _moved_by_data(before: Edition, changes: pd.DataFrame, by_year: bool) -> dict[tuple[str, str], list[float]]:
    """For the deaths and DALYs of each period that was complete: the number before, and what new data add to it.

    One late death can double a month's, so months and quarters are judged together, `by_year`.
    """
    found: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])

    def entry(row: Any) -> list[float]:
        is_judged = (
            row.measure in ("deaths", "daly") and row.metric == "number" and before.partial.get(row.period) is False
        )
        return found[row.measure, row.period[:4] if by_year else row.period] if is_judged else [0.0, 0.0]

    for row in before.numbers[is_in_lock(before.numbers.index)].reset_index().itertuples():
        entry(row)[0] += row.value
    for row in headline_changes(changes).dropna(subset="change").itertuples():
        entry(row)[1] += row.change if pd.isna(row.by_data) else row.by_data
    return found


def _by_judged_period(numbers: pd.DataFrame, by_year: bool) -> pd.DataFrame:
    """Deaths and DALYs by measure and period, with whether the period is partial."""
    rows = numbers[is_in_lock(numbers.index)].reset_index().query("measure in ('deaths', 'daly')")
    period = rows["period"].str[:4] if by_year else rows["period"]
    return rows.groupby(["measure", period]).agg(value=("value", "sum"), partial=("partial", "any"))


def _partial_periods(
    before: Edition, now: Edition, changes: pd.DataFrame, until: Until, share: float, by_year: bool
) -> Iterator[str]:
    """A period that was partial is judged on the days that both editions cover.

    Late reports raise it as a matter of course, so a rise counts only if it doubles, and by more than `share` of the
    largest period. A lock of version 0.1.0 lacks the last day; then only a fall of the whole period shows.
    """
    has_new_data = any(now.sources.get(name, old)["sha256"] != old["sha256"] for name, old in before.sources.items())
    if not (has_new_data or optional_arrivals(before, now)) or not any(before.partial.values()):
        return
    burden = until(before.cut_on) if before.cut_on else None
    old = _by_judged_period(before.numbers, by_year)
    new = _by_judged_period(now.numbers if burden is None else national_numbers(burden), by_year)
    moved = headline_changes(changes).query("metric == 'number'")
    period = moved["period"].astype(str).str[:4] if by_year else moved["period"].astype(str)
    by_other_causes = (moved["by_code"] + moved["by_settings"]).groupby([moved["measure"].astype(str), period]).sum()
    for (measure, name), row in old[old["partial"]].iterrows():
        if (measure, name) not in new.index:
            continue
        was, now_is = row["value"], new["value"][measure, name] - by_other_causes.get((measure, name), 0.0)
        doubles = burden is not None and now_is - was > max(was, share * old["value"][measure].max())
        if now_is < (1 - share) * was or doubles:
            days = f"{name}, up to {before.cut_on}," if burden is not None else name
            yield (
                f"The {MEASURE_WORDS[measure]} of {days} move from {was:,.0f} to {now_is:,.0f}, by more than"
                f" {100 * share:g}%."
            )


def new_warnings(before: Edition, now: Edition) -> list[str]:
    """Those that the edition before lacked. With nothing to compare with, the grave ones."""
    found = {}
    for each in warnings_in(now.provenance):
        if before.warnings is None:
            is_new = each["code"] in (*GRAVE, *ON_THE_END)
        else:
            is_new = warning_id(each) not in before.warnings and each["code"] != "partial-period"
        if is_new:
            place = ", ".join(filter(None, [each["subject"], each["period"]]))
            found[warning_id(each)] = f"New warning ({place}): {each['message']}"
    return list(found.values())


def alarms(before: Edition, now: Edition, changes: pd.DataFrame, until: Until, file: StudyFile) -> list[str]:
    reasons, share, by_year = [], file.accept_change_up_to, file.periods.every != "year"
    for series, old in before.extent.items():
        new = now.extent.get(series, old)
        for source, rows in old["rows"].items():
            if new["rows"].get(source, rows) < rows:
                reasons.append(f"The source {source} shrinks from {rows:,} to {new['rows'][source]:,} rows.")
        changed = any(
            before.sources[s]["sha256"] != now.sources[s]["sha256"]
            for s in old["rows"]
            if s in now.sources and s in before.sources
        )
        if changed and "NaT" not in (new["last"], old["last"]) and new["last"] < old["last"]:
            reasons.append(f"The series {series} loses its latest dates: it ends on {new['last']}, not {old['last']}.")
    for (measure, period), (old, by_data) in _moved_by_data(before, changes, by_year).items():
        if abs(by_data) > share * old:
            reasons.append(
                f"The {MEASURE_WORDS[measure]} of {period} move from {old:,.0f} to {old + by_data:,.0f},"
                f" by more than {100 * share:g}%."
            )
    return list(dict.fromkeys([*reasons, *_partial_periods(before, now, changes, until, share, by_year)]))
