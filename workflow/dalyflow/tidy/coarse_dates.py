"""Rows whose date spans those of others: a year's total among its weeks, and a year's deaths of unknown week."""

import numpy as np
import pandas as pd

from dalyflow.system import limits
from dalyflow.tidy.labels.dates import days_of
from dalyflow.tidy.rows import AMOUNTS, Reading, Rows
from dalyflow.vocabulary.errors import Option, UnsettledError, listing
from dalyflow.vocabulary.findings import AMOUNT, figure

_WEEKS_AT_THE_EDGES = 0.04
"""A year's 52 or 53 weeks are not quite the year, so their sum may differ from its total by this share."""
_ROUNDING = 0.001


def _counts_by_date(rows: Rows) -> np.ndarray:
    dated = rows.frame[rows.frame["date"] >= 0]
    return np.bincount(dated["date"], dated["count"] + dated["hidden"], len(rows.meanings["date"]))


def totals_over_dates(rows: Rows, reading: Reading) -> list[int]:
    """The dates that hold what the shorter ones within them hold. They are taken out of `rows`."""
    spans = rows.meanings["date"]
    (start, end), counts = days_of(spans)[:-2].T, _counts_by_date(rows)
    length, middle = end - start, (start + end) // 2
    present = np.isin(np.arange(len(spans)), rows.frame["date"][rows.frame["cells"] > 0])
    if not present.any() or (length[present] < 2 * length[present].min() + 1).all():
        return []
    found = []
    for code in sorted(np.flatnonzero(present & (length >= 27)), key=lambda code: length[code]):
        within = present & (middle >= start[code]) & (middle <= end[code]) & (2 * length < length[code] + 2)
        same_days = (length[within] + 1).sum() == length[code] + 1 and (start[within] >= start[code]).all()
        has_odd_weeks = not same_days and (length[within] == 6).any() and not spans[code].somewhere
        allowed = (_WEEKS_AT_THE_EDGES if has_odd_weeks else _ROUNDING) * counts[code]
        parts, is_undated = counts[within].sum(), spans[code].somewhere
        if is_undated and reading.layout.date and reading.layout.date.unknown:
            continue
        if (counts[code] >= 10 if is_undated else within.sum() > 1) and parts and abs(counts[code] - parts) <= allowed:
            found.append(int(code))
            present[code] = False
        elif is_undated and 0 < 0.95 * parts <= counts[code] <= 1.25 * parts:
            raise UnsettledError(
                f"{reading.file}: within {spans[code]}, {figure(counts[code])} have no week, month or day, and"
                f" {figure(parts)} have one. Under {reading.key}.date, write unknown: leave-out if the former are the"
                " total, or unknown: spread if they are further counts.",
                Option("rows without an exact date are totals", {"date": {"unknown": "leave-out"}}),
                Option("rows without an exact date count too", {"date": {"unknown": "spread"}}),
            )
    if found:
        gone = rows.frame["date"].isin(found)
        reading.ledger.record("left out", f"{reading.file}: totals of weeks or months", rows.frame["count"][gone].sum())
        message = (
            f"{reading.file}: the rows of {listing((spans[code] for code in found), 2)} are totals of weeks or months,"
            f" which were used."
        )
        reading.findings.note("totals-over-dates", reading.name, message)
        rows.frame = rows.frame[~gone].reset_index(drop=True)
    return found


def with_unknown_dates_spread(rows: Rows, reading: Reading) -> Rows:
    """In proportion to the dated counts of the same year or month. Where there are none, a row covers all of it."""
    spans, frame = rows.meanings["date"], rows.frame
    somewhere = np.array([span.somewhere for span in spans])
    if not somewhere.any():
        return rows
    start, end = days_of(spans)[:-2].T
    present = np.isin(np.arange(len(spans)), frame["date"][frame["cells"] > 0])
    counts, is_spread, pieces = _counts_by_date(rows).clip(min=0), np.zeros(len(frame), bool), []
    for code in np.flatnonzero(somewhere):
        own = (frame["date"] == code).to_numpy()
        within = np.flatnonzero(present & ~somewhere & (start >= start[code]) & (end <= end[code]))
        undated = rows.summed(list(rows.meanings), frame[own & ((frame["count"] != 0) | (frame["hidden_high"] != 0))])
        if len(within) or not len(undated):
            is_spread |= own
        if len(within) and len(undated):
            limits.SERIES_CELLS.check(len(within) * len(undated), f"{reading.file}, with its undated counts spread,")
            weights = counts[within] if counts[within].any() else end[within] - start[within] + 1.0
            each = undated.iloc[np.repeat(np.arange(len(undated)), len(within))]
            shares = np.tile(weights / weights.sum(), len(undated))
            amounts = {amount: each[amount] * shares for amount in AMOUNTS[:4]}
            pieces.append(each.assign(date=np.tile(within, len(undated)), cells=0.0, blank=0.0, **amounts))
            message = (
                f"{reading.file}: a count of {AMOUNT} has no exact date. It was spread like the dated counts of its"
                " year or month, or of the file."
            )
            reading.findings.note("spread-dates", reading.name, message, undated["count"].sum())
    return rows.with_frame(pd.concat([frame[~is_spread], *pieces], ignore_index=True))
