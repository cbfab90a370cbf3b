"""What should stop an unattended update, and which warnings are new with it."""

from collections.abc import Callable, Iterator
from string import digits

import pandas as pd

from dalyflow.audit.editions import (
    MEASURE_WORDS,
    Edition,
    has_replaced_source,
    headline_changes,
    is_national_total,
    measure_in_words,
    national_numbers,
    optional_arrivals,
    warning_id,
    warnings_in,
)
from dalyflow.study.file import StudyFile
from dalyflow.study.parameters import days
from dalyflow.vocabulary.findings import GRAVE, WHY_RESULTS_END

BurdenUpTo = Callable[[str], pd.DataFrame | None]
"""Gives the new burden table as if the data ended on this day."""


def _large_move(measure: str, period: str, old: float, new: float, share: float) -> str:
    return f"The {measure} of {period} move from {old:,.0f} to {new:,.0f}, by more than {100 * share:g}%."


def _has_new_data(before: Edition, now: Edition) -> bool:
    """A source that the user adds or removes is a setting, and no new data."""
    is_revised = any(now.sources.get(name, old)["sha256"] != old["sha256"] for name, old in before.sources.items())
    return is_revised or bool(optional_arrivals(before, now)) or has_replaced_source(before, now)


def _shrinkage(before: Edition, now: Edition) -> Iterator[str]:
    def checksums(edition: Edition, series: str) -> set[str]:
        return {edition.sources[name]["sha256"] for name in edition.extent[series]["rows"] if name in edition.sources}

    for series in [name for name in before.extent if name in now.extent]:
        old, new = before.extent[series], now.extent[series]
        for source, rows in old["rows"].items():
            if new["rows"].get(source, rows) < rows:
                yield f"The source {source} shrinks from {rows:,} to {new['rows'][source]:,} rows."
        has_other_files = checksums(before, series) != checksums(now, series)
        if has_other_files and "NaT" not in (new["last"], old["last"]) and new["last"] < old["last"]:
            yield f"The series {series} loses its latest dates: it ends on {new['last']}, not {old['last']}."


def _was_complete(period: str, before: Edition) -> bool:
    """A period that the edition before lacked, as a quarter is after whole years, goes by its year."""
    if period in before.partial:
        return not before.partial[period]
    is_of_another_length = all(name.rstrip(digits)[4:] != period.rstrip(digits)[4:] for name in before.partial)
    in_its_year = [partial for name, partial in before.partial.items() if name[:4] == period[:4]]
    return is_of_another_length and bool(in_its_year) and not any(in_its_year)


def _complete_periods(
    before: Edition, now: Edition, changes: pd.DataFrame, share: float, by_year: bool
) -> Iterator[str]:
    """What new data add to the deaths, DALYs and DALY rate of each period that was complete.

    One late death can double a month's, so months and quarters are judged together, `by_year`.
    """
    key = ["measure", "metric", "period"]
    numbers = headline_changes(now.numbers["value"].rename("new").reset_index())[[*key, "new"]]
    moved = headline_changes(changes).astype(dict.fromkeys(key, str))
    moved = moved[key].assign(added=moved["by_data"].fillna(moved["change"]))
    rows = numbers.merge(moved, "left", key).query("measure in ('deaths', 'daly')")
    rows = rows.loc[[_was_complete(period, before) for period in rows["period"]]]
    if by_year:
        rows = rows.assign(period=rows["period"].str[:4])
    sums = rows.groupby(key)[["new", "added"]].sum().reset_index()
    sums["old"] = sums["new"] - sums["added"]
    large = sums[sums["added"].abs() > share * sums["old"].abs()]
    counted = set(large.query("metric == 'number'")["period"])
    for row in large.itertuples():
        if row.metric == "number" or row.period not in counted:  # a rate that moves alone points to the population
            yield _large_move(measure_in_words(row.measure, row.metric), row.period, row.old, row.new, share)


def _by_judged_period(numbers: pd.DataFrame, by_year: bool) -> pd.DataFrame:
    """Deaths and DALYs by measure and period, with whether the period is partial."""
    rows = numbers[is_national_total(numbers.index)].reset_index().query("measure in ('deaths', 'daly')")
    period = rows["period"].str[:4] if by_year else rows["period"]
    return rows.groupby(["measure", period]).agg(value=("value", "sum"), partial=("partial", "any"))


def _share_still_open(burden: pd.DataFrame, name: str, file: StudyFile) -> float:
    """The share of a partial period's days that lie within the reporting delay of its last."""
    rows = burden[burden["period"].astype(str).str.startswith(name)]
    return float(min(1, days(file.reporting_delay) / ((rows["end"].max() - rows["start"].min()).days + 1)))


def _partial_periods(
    before: Edition, now: Edition, changes: pd.DataFrame, until: BurdenUpTo, file: StudyFile
) -> Iterator[str]:
    """A period that was partial is judged on the days that both editions cover.

    Late reports raise it as a matter of course. So it may rise by as much as its days within the reporting delay would
    hold at its mean pace. A lock of version 0.1.0 lacks the last day; then only a fall of the whole period shows.
    """
    share, by_year = file.accept_change_up_to, file.periods.every != "year"
    if not _has_new_data(before, now) or not any(before.partial.values()):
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
        rises_much = burden is not None and (
            now_is - was >= was * _share_still_open(burden, name, file)
            and now_is - was > share * old["value"][measure].max()
        )
        if now_is < (1 - share) * was or rises_much:
            judged = f"{name}, up to {before.cut_on}," if burden is not None else name
            yield _large_move(MEASURE_WORDS[measure], judged, was, now_is, share)


def new_warnings(before: Edition, now: Edition) -> list[str]:
    """Those that the edition before lacked. With nothing to compare with, the grave ones."""
    found = {}
    for each in warnings_in(now.provenance):
        if before.warnings is None:
            is_new = each["code"] in (*GRAVE, *WHY_RESULTS_END)
        else:
            is_new = warning_id(each) not in before.warnings and each["code"] != "partial-period"
        if is_new:
            place = ", ".join(filter(None, [each["subject"], each["period"]]))
            found[warning_id(each)] = f"New warning ({place}): {each['message']}"
    return list(found.values())


def alarms(before: Edition, now: Edition, changes: pd.DataFrame, until: BurdenUpTo, file: StudyFile) -> list[str]:
    """The reasons to stop an update."""
    reasons = [
        *_shrinkage(before, now),
        *_complete_periods(before, now, changes, file.accept_change_up_to, by_year=file.periods.every != "year"),
        *_partial_periods(before, now, changes, until, file),
    ]
    return list(dict.fromkeys(reasons))
