"""Counts along time: impossible dates, a stock's gaps, jumps and freezes, and a population's years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.system import limits
from dalyflow.tidy.formats.counting import firsts, group_ids
from dalyflow.tidy.rows import AMOUNTS, dimensions_in, strata_in
from dalyflow.vocabulary.bands import UNKNOWN
from dalyflow.vocabulary.days import day_of, new_year, years_of
from dalyflow.vocabulary.errors import listing
from dalyflow.vocabulary.findings import AMOUNT, Findings, figure
from dalyflow.vocabulary.ledger import Ledger

_EARLIEST = new_year(1900)
_STRAY_GAP_DAYS, _STRAY_SHARE = 366, 0.005
_JUMP_FACTOR, _JUMP_PEOPLE = 3, 50
_FROZEN_REPORTS, _FROZEN_DAYS, _FROZEN_PERSON_DAYS = 7, 21, 500
"""A few patients can stay for weeks, but not so many for so long with nobody coming or going."""


def possible_days(days: Sequence[int], rows: Sequence[float], today: int) -> tuple[int, int]:
    """The first and last believable day: none is in the future, and a few strays years after all others are typos."""
    counted = pd.Series(rows, index=days, dtype=float).groupby(level=0).sum()
    counted = counted[(counted.index >= _EARLIEST) & (counted.index <= today)]
    if not len(counted):
        return _EARLIEST, today
    after = counted[::-1].cumsum()[::-1]
    strays = (np.diff(counted.index, prepend=counted.index[0]) > _STRAY_GAP_DAYS) & (
        after <= _STRAY_SHARE * counted.sum()
    )
    return _EARLIEST, int(counted.index[strays][0]) - 1 if strays.any() else today


def _first_few(phrases: Sequence[str], most: int) -> str:
    rest = f" and {len(phrases) - most} more" if len(phrases) > most else ""
    return ", ".join(phrases[:most]) + rest


def _date_ranges(days: Sequence[int]) -> str:
    runs = np.split(np.asarray(days), np.flatnonzero(np.diff(days) > 1) + 1)
    return _first_few([f"{day_of(r[0])}" + (f" to {day_of(r[-1])}" if len(r) > 1 else "") for r in runs], 6)


def gaps_filled(frame: pd.DataFrame, name: str, findings: Findings, ledger: Ledger) -> pd.DataFrame:
    """A day without any row lies on the straight line between its neighbours."""
    spans = frame[["start", "end"]].drop_duplicates().sort_values("start").to_numpy()
    gaps = np.flatnonzero(spans[1:, 0] > np.maximum.accumulate(spans[:-1, 1]) + 1)
    if not len(gaps):
        return frame
    dimensions = dimensions_in(frame)
    ids, groups = group_ids([pd.factorize(frame[column])[0] for column in dimensions], len(frame))
    days_missing = int((spans[gaps + 1, 0] - spans[gaps, 1] - 1).sum())
    limits.SERIES_CELLS.check(
        days_missing * groups, f"The series {name}, with its {days_missing:,} missing days filled in,"
    )
    strata, filled = frame.iloc[firsts(ids, groups)][dimensions], []
    starts, people = frame["start"].to_numpy(), (frame["count"] + frame["hidden"]).to_numpy()
    for gap in gaps:
        before, after = (np.bincount(ids, people * (starts == spans[at, 0]), groups) for at in (gap, gap + 1))
        days = np.arange(spans[gap, 1] + 1, spans[gap + 1, 0])
        line = before + np.outer((days - days[0] + 1) / (len(days) + 1), after - before)
        each = strata.iloc[np.tile(np.arange(groups), len(days))].assign(**dict.fromkeys(AMOUNTS, 0.0))
        filled.append(each.assign(start=np.repeat(days, groups), end=np.repeat(days, groups), count=line.ravel()))
    added = pd.concat(filled)
    missing = np.unique(added["start"]).tolist()
    message = (
        f"Missing days were interpolated ({len(missing):,}: {_date_ranges(missing)}), which adds {AMOUNT} person-days."
    )
    (findings.warn if len(missing) > 7 else findings.note)("missing-days", name, message, added["count"].sum())
    ledger.record("added", "missing days, interpolated", added["count"].sum())
    return pd.concat([frame, added])


def report_jumps(frame: pd.DataFrame, name: str, findings: Findings) -> None:
    """A stock that triples or collapses overnight, and stays there, has probably changed its meaning."""
    people = frame.groupby("start")["count"].sum()
    values = people.to_numpy()
    jumps = []
    for at in np.flatnonzero((np.abs(np.diff(values)) >= _JUMP_PEOPLE) & (np.diff(people.index) <= 7)):
        low, high = sorted(values[at : at + 2])
        usual = sorted([np.median(values[max(at - 2, 0) : at + 1]), np.median(values[at + 1 : at + 4])])
        if high >= _JUMP_FACTOR * low and usual[1] >= _JUMP_FACTOR * usual[0]:
            jumps.append(
                (f"from {figure(values[at])} to {figure(values[at + 1])} on {day_of(people.index[at + 1])}", high - low)
            )
    if jumps:
        shown = _first_few([words for words, _ in jumps], 5)
        findings.warn(
            "jump",
            name,
            f"The count jumps {shown}. Its definition may have changed; it is used as published.",
            max(size for _, size in jumps),
        )


def report_frozen(frame: pd.DataFrame, name: str, findings: Findings) -> None:
    """A stock that had been moving, and then repeats one number for weeks, is probably no longer kept up."""
    reports = frame.groupby(["start", "end"], as_index=False)["count"].sum()
    repeats_of = reports["count"].ne(reports["count"].shift()).cumsum()
    runs = reports.groupby(repeats_of).agg(
        first=("start", "min"), last=("end", "max"), people=("count", "first"), reports=("count", "size")
    )
    for run in runs.iloc[1:].itertuples():
        days = run.last - run.first + 1
        if run.reports >= _FROZEN_REPORTS and days >= _FROZEN_DAYS and run.people * days >= _FROZEN_PERSON_DAYS:
            message = (
                f"The count stays at exactly {figure(run.people)} from {day_of(run.first)} to {day_of(run.last)}. It"
                f" may be frozen; it is used as published. To leave those days out, write to under series.{name}."
            )
            for year in range(day_of(run.first).year, day_of(run.last).year + 1):
                in_year = min(run.last + 1, new_year(year + 1)) - max(run.first, new_year(year))
                findings.warn("frozen-count", name, message, run.people * in_year, str(year))


def one_population_a_year(
    frame: pd.DataFrame, by_file: list[str], name: str, findings: Findings, ledger: Ledger
) -> pd.DataFrame:
    """The mean over a year's dates. Each region has its own dates, as has each label of a stratum in `by_file`."""
    years = years_of((frame["start"] + frame["end"]) // 2)

    def dates_by(dimensions: list[str]) -> NDArray[np.int64]:
        groups = [years, *(frame[each].to_numpy() for each in dimensions)]
        return np.asarray(frame["start"].groupby(groups).transform("nunique"))

    dates = dates_by(["region", *by_file])
    for stratum in strata_in(frame):
        absent = (dates_by(["region", *by_file, stratum]) < dates) & (frame[stratum] != UNKNOWN)
        if absent.any():
            message = (
                f"In the stratum {stratum}, {listing(frame[stratum][absent].unique(), 5)} have no population on some of"
                " a year's dates. They count as zero there, in the year's mean."
            )
            findings.warn("absent-stratum", name, message)
    if (dates > 1).any():
        findings.note(
            "population-averaged", name, "The population is given for several dates of a year; their mean is used."
        )
        ledger.record("left out", "populations of one year, averaged", (frame["count"] * (1 - 1 / dates)).sum())
    first = {year: new_year(year) for year in range(years.min(), years.max() + 2)}
    return frame.assign(
        **{amount: frame[amount] / dates for amount in AMOUNTS[:4]},
        start=[first[year] for year in years],
        end=[first[year + 1] - 1 for year in years],
    )
