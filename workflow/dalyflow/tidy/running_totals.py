"""Running totals: from each date's total to the new events since the date before."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.system import limits
from dalyflow.tidy.formats.counting import Codes, group_ids
from dalyflow.tidy.labels.dates import days_of
from dalyflow.tidy.rows import AMOUNTS, TOTAL_CODE, Reading, Rows, dimensions_in
from dalyflow.vocabulary.days import day_number, day_of, new_year, years_of
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError
from dalyflow.vocabulary.findings import AMOUNT, figure

_MANY = 50


def strata_ids(frame: pd.DataFrame, strata: list[str]) -> tuple[Codes, int]:
    return group_ids([pd.factorize(frame[name])[0] for name in strata], len(frame))


def by_stratum_and_date(frame: pd.DataFrame, strata: list[str], time: str, name: str) -> NDArray[np.float64]:
    """The counts, with NaN where there is no row."""
    ids, groups = strata_ids(frame, strata)
    times, at = np.unique(frame[time].to_numpy(), return_inverse=True)
    limits.SERIES_CELLS.check(groups * len(times), f"{name}, with {groups:,} strata on {len(times):,} dates,")
    table = np.full((groups, len(times)), np.nan)
    table[ids, at] = (frame["count"] + frame["hidden"]).to_numpy()
    return table


def _last_restart(middles: NDArray[np.int64], reading: Reading) -> NDArray[np.int64]:
    """For each date, the day on which its total started from zero. Before any such day, the earliest date."""
    restarts, earliest = reading.layout.restarts, int(middles.min())
    if restarts == "year":
        days = [new_year(year) for year in np.unique(years_of(middles))]
    else:
        days = [day_number(day) for day in restarts] if isinstance(restarts, list) else []
    starts = np.unique([*days, earliest] if min(days, default=earliest + 1) > earliest else days)
    return np.asarray(starts[np.searchsorted(starts, middles, side="right") - 1])


def _refuse_moved_strata(table: NDArray[np.float64], days: NDArray[np.int64], reading: Reading) -> None:
    """A stratum had a row on every date, and then has none. If the others rise by its total just then, it has moved."""
    present = ~np.isnan(table)
    has_begun = np.logical_or.accumulate(present, axis=1)
    goes_on = np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
    skipped = has_begun & goes_on & ~present
    if reading.layout.absent or goes_on[:, -1].all() or skipped.sum() > 0.05 * present.sum():
        return
    totals = pd.DataFrame(table).ffill(axis=1).fillna(0).to_numpy()
    rises, leaving = np.diff(totals.sum(axis=0)), (totals[:, :-1] * (goes_on[:, :-1] & ~goes_on[:, 1:])).sum(axis=0)
    for at in np.flatnonzero(leaving >= max(1, 0.005 * totals[:, -1].sum())):
        around = np.delete(rises, at)[max(at - 3, 0) : at + 3]
        if (
            rises[at] >= 0.8 * leaving[at]
            and rises[at] - (np.median(around) if len(around) else 0) >= 0.5 * leaving[at]
        ):
            raise UnsettledError(
                f"{reading.file}: on {day_of(days[at + 1])}, strata with {figure(leaving[at])} in all drop out of the"
                f" running total, and the others rise by {figure(rises[at])}. Under {reading.key}, write absent: moved"
                " if those people are now in other strata, or absent: unchanged if they still count beside them.",
                Option("those who drop out have moved to other strata", {"absent": "moved"}),
                Option("those who drop out still count", {"absent": "unchanged"}),
            )


def _carried_forward(
    frame: pd.DataFrame, strata: list[str], time: str, days: NDArray[np.int64], reading: Reading
) -> pd.DataFrame:
    """Rows for the dates that a stratum skips, each repeating its last known value. `days` has each row's last day."""
    table = by_stratum_and_date(frame, strata, time, reading.file)
    times, first, at = np.unique(frame[time].to_numpy(), return_index=True, return_inverse=True)
    _refuse_moved_strata(table, days[first], reading)
    source = np.full(table.shape, -1)
    source[strata_ids(frame, strata)[0], at] = np.arange(len(frame))
    last_known = np.maximum.accumulate(np.where(source >= 0, np.arange(len(times)), -1), axis=1)
    group, skipped = np.nonzero((source < 0) & (last_known >= 0))
    carried = frame.iloc[source[group, last_known[group, skipped]]].assign(**{time: times[skipped]}, cells=0.0)
    if reading.layout.absent == "moved":
        carried.loc[skipped > last_known[group, -1], list(AMOUNTS)] = 0.0
    return carried


def with_skipped_dates(rows: Rows, reading: Reading) -> Rows:
    """Within one file, before its total rows are compared with their parts."""
    dimensions, days = list(rows.meanings), days_of(rows.meanings["date"])
    frame = rows.summed(dimensions, rows.frame[rows.frame["cells"] > 0])
    parts = frame[(frame[dimensions] != TOTAL_CODE).all(axis=1)]
    strata, added = [name for name in dimensions if name != "date"], []
    for _, run in parts.groupby(_last_restart(days[parts["date"]].sum(axis=1) // 2, reading)) if len(parts) else ():
        added.append(carried := _carried_forward(run, strata, "date", days[run["date"], 1], reading))
        reading.ledger.record(
            "added", f"{reading.file}: running totals carried over skipped dates", carried["count"].sum()
        )
        if (stopped := carried["count"][carried["date"] == run["date"].max()].sum()) and not reading.layout.absent:
            message = (
                f"{reading.file}: some strata are absent from the last date. Their last totals, {AMOUNT} in all, still"
                f" count. If those people have moved to other strata, write absent: moved under {reading.key}."
            )
            reading.findings.warn("stratum-stops", reading.name, message, stopped)
    return rows.with_frame(pd.concat([frame, *added], ignore_index=True))


def _refuse_restarts(frame: pd.DataFrame, reading: Reading) -> None:
    """Most of a total goes, or a tenth of it at New Year, and it is not back on the next date."""
    table = np.nan_to_num(by_stratum_and_date(frame, dimensions_in(frame), "end", reading.file))
    dates = frame.groupby("end")["start"].max()
    ends, totals = dates.index.to_numpy(), table.sum(axis=0)
    years = years_of((ends + dates.to_numpy()) // 2)
    falls = -np.diff(totals)[np.diff(totals) < 0]
    if len(falls) >= max(4, (np.diff(totals) != 0).sum() / 4) and falls.sum() > totals.max():
        raise DalyflowError(
            f"{reading.file}: the counts fall {len(falls):,} times, so they may be new events and no running total."
            f" Remove cumulative under {reading.key}; or write restarts: never, if the falls are corrections."
        )
    for at in np.flatnonzero(np.diff(totals) <= -2).tolist():
        before, after, later = table[:, at], table[:, at + 1], table[:, min(at + 2, len(ends) - 1)]
        fall, is_new_year = totals[at] - totals[at + 1], years[at + 1] > years[at]
        at_new_year = is_new_year and fall >= (0.1 if fall >= 5 else 0.5) * totals[at]
        emptied = (before - after)[(after <= 0.2 * before) & (later <= 0.5 * before)].sum()
        some_restart = is_new_year and emptied >= 30 and fall >= emptied / 2
        collapsed = (after <= 0.5 * before) & (later < before)
        is_back = later.sum() >= totals[at] and ends[min(at + 2, len(ends) - 1)] - ends[at] <= 14
        most_goes = fall >= 0.05 * totals[at] and (before - after)[collapsed].sum() >= max(10, 0.2 * totals[at])
        if not is_back and (at_new_year or most_goes or some_restart):
            day = day_of(ends[at + 1])
            restart = "year" if at_new_year else [str(day_of(max(ends[at] + 1, dates.iloc[at + 1])))]
            raise UnsettledError(
                f"{reading.file}: the running total falls from {figure(totals[at])} to {figure(totals[at + 1])} on"
                f" {day}, so it may restart from zero. Under {reading.key}, write restarts: year, or list the days on"
                f" which it does, as in restarts: [{day}]; or write restarts: never, if the fall is a correction.",
                Option("the total restarts from zero", {"restarts": restart}),
                Option("the fall is a correction", {"restarts": "never"}),
                first_is_likely=bool(at_new_year and totals[at + 1] <= 0.5 * totals[at]),
            )


def _new_events(frame: pd.DataFrame, opening: int, is_first: bool, reading: Reading) -> pd.DataFrame:
    """Between two restarts. `opening` is the first day that the first total covers."""
    findings, name, dimensions = reading.findings, reading.name, dimensions_in(frame)
    carried = _carried_forward(frame, dimensions, "end", frame["end"].to_numpy(), reading)
    everything = frame["count"].sum()
    frame = pd.concat([frame, carried]).sort_values("end", kind="stable").reset_index(drop=True)
    if reading.layout.restarts != "never":
        _refuse_restarts(frame, reading)
    ends = np.unique(frame["end"])
    last_totals = frame["count"][frame["end"] == ends[-1]].sum()
    reading.ledger.record("left out", "running totals that later ones count again", everything - last_totals)
    before = frame.groupby(dimensions, observed=True)[list(AMOUNTS[:4])].shift()
    new = frame.assign(
        **{amount: frame[amount] - before[amount].fillna(0) for amount in AMOUNTS[:4]},
        start=np.concatenate([[opening], ends[:-1] + 1])[np.searchsorted(ends, frame["end"])],
    )
    if is_first and (first := new["count"][new["end"] == ends[0]].sum()):
        message = (
            f"The running total opens at {AMOUNT} on {day_of(ends[0])}. These are kept and dated to its first row,"
            " though they may have happened earlier."
        )
        findings.warn("opens-above-zero", name, message, first)
    late = new[before["count"].isna() & (new["end"] > ends[0]) & (new["count"] >= _MANY)]
    if len(late):
        message = (
            f"Some strata first appear with running totals of {AMOUNT} in all, from {day_of(late['end'].min())} on."
            " These are dated to their first rows."
        )
        findings.warn("opens-above-zero", name, message, late["count"].sum())
    if (falls := new[new["count"] < 0])["count"].any():
        message = (
            f"The running total falls {len(falls):,} times, first on {day_of(falls['end'].min())}, by {AMOUNT} in all."
            " Each fall is kept as a negative count, so the sum equals the last total."
        )
        findings.warn("cumulative-falls", name, message, -falls["count"].sum())
    return new


def _refuse_going_on(earlier: pd.DataFrame, run: pd.DataFrame, reading: Reading) -> None:
    """After a restart, a stratum's first total is all of its last one and a little more, and then it hardly grows."""
    both, strata = pd.concat([earlier[earlier["end"] == earlier["end"].max()], run]), dimensions_in(run)
    table = by_stratum_and_date(both, strata, "end", reading.file)
    if table.shape[1] > 2:
        last, first, final = table[:, 0], table[:, 1], table[:, -1]
        goes_on = (last >= _MANY) & (first >= last) & (first <= 1.25 * last) & (final >= first) & (final < 1.5 * first)
        if goes_on.any():
            at = int(goes_on.argmax())
            raise DalyflowError(
                f"{reading.file}: a running total goes on from {figure(last[at])} to {figure(first[at])} on"
                f" {day_of(run['end'].min())}, where {reading.key}.restarts says that it starts from zero. List the"
                f" true"
                " days under restarts; or, if only some strata restart, read them as a series of their own."
            )


def differenced(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """A fall stays negative, so that the sum remains the last total."""
    runs: list[pd.DataFrame] = []
    restarts = _last_restart(((frame["start"] + frame["end"]) // 2).to_numpy(), reading)
    for restart in np.unique(restarts):
        run = frame[restarts == restart]
        if runs:
            _refuse_going_on(frame[restarts < restart], run, reading)
        from_zero = bool(runs) or reading.layout.restarts == "year"
        opening = min(restart, run["start"].min()) if from_zero else run["start"].min()
        if runs and (reached := runs[-1]["end"].max() + 1) < opening - 1:
            message = (
                f"The running total has no row from {day_of(reached)} until it restarts on {day_of(opening)}. What"
                " happened on those days is not in the file."
            )
            reading.findings.warn("hole", reading.name, message)
        runs.append(
            _new_events(run, max(opening, runs[-1]["end"].max() + 1) if runs else opening, not from_zero, reading)
        )
    return pd.concat(runs, ignore_index=True)
