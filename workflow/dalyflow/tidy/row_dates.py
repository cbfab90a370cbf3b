"""Giving each row of a file its dates, and leaving out the rows that have none or an impossible one."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from dalyflow.study.data import Dates
from dalyflow.tidy.columns import Columns
from dalyflow.tidy.formats.counting import Cells, Codes
from dalyflow.tidy.labels import dates, meanings
from dalyflow.tidy.labels.words import is_sum
from dalyflow.tidy.over_time import possible_days
from dalyflow.tidy.rows import TOTAL_CODE, UNKNOWN_CODE, Reading
from dalyflow.tidy.selection import Amounts, leave_out
from dalyflow.vocabulary.days import day_number, day_of, new_year
from dalyflow.vocabulary.errors import DalyflowError, listing
from dalyflow.vocabulary.findings import AMOUNT

_MOST_LOST = 0.02


@dataclass
class Dating:
    codes: Codes
    """For each row, a position in `spans`."""
    spans: list[dates.Span] = field(default_factory=list)
    by_heading: dict[int, int] = field(default_factory=dict)
    """The same for each wide column, where the column names are dates."""
    reach: int | None = None


def _report_unstated_cover(spans: list[dates.Span], reading: Reading) -> None:
    starts = np.array([span.start for span in spans])
    if len(spans) < 4 or any(span.end > span.start for span in spans):
        return
    if np.median(np.diff(starts)) == 7 and not (np.diff(starts) % 7).any():
        guess = "a week apart", "week-starting or week-ending"
    elif all(day_of(start).day == 1 for start in starts) or all(day_of(start + 1).day == 1 for start in starts):
        guess = "at the edge of a month", "month or year"
    else:
        return
    message = (
        f"{reading.file}: all dates are {guess[0]}, and each row was taken as one day. If it stands for more, write"
        f" covers: {guess[1]} under {reading.key}.date."
    )
    reading.findings.warn("date-covers", reading.name, message)


def _reach(cells: Cells, columns: Columns, own: list[dates.Span], spec: Dates, today: int) -> int | None:
    """The latest valid date in any date column of a line list."""
    found = list(own)
    for column in columns.other_dates:
        with suppress(dates.AmbiguousDatesError):
            parsed = dates.parse_dates(cells.labels[column], Dates(format=spec.format)) if spec.format else {}
            parsed = {label: when for label, when in parsed.items() if not isinstance(when, str)}
            parsed = parsed or dates.parse_dates(cells.labels[column], Dates())
            found += [when for when in parsed.values() if not isinstance(when, str)]
    if not own:
        return None
    horizon = min(today, max(span.end for span in own) + 366)
    return max(span.end for span in found if span.start <= horizon)


def read_dates(
    cells: Cells, whole_file: Cells, columns: Columns, amounts: Amounts, today: int, reading: Reading
) -> tuple[Cells, Dating]:
    layout, key = reading.layout, f"{reading.key}.date"
    spec = layout.date or Dates()
    if headings := {index: heading.date for index, heading in columns.wide.items() if heading.date}:
        labels = list(headings.values())
        by_heading, spans = meanings.coded(
            labels, meanings.date_meanings(labels, [], spec, key, lambda _: reading.file)
        )
        return cells, Dating(
            np.zeros(len(cells), np.int64), spans, dict(zip(headings, by_heading.tolist(), strict=True))
        )
    if not columns.date:
        span = meanings.whole_file_date(spec, key)
        if layout.date and not span:
            raise DalyflowError(f"{key}: name the column, or give one date for the file as value.")
        return cells, Dating(np.zeros(len(cells), np.int64), [span] if span else [])
    ids, labels, place = meanings.date_labels(cells, columns.date, spec)
    file_ids, file_labels, _ = (
        meanings.date_labels(whole_file, columns.date, spec) if whole_file is not cells else (ids, labels, place)
    )
    found = meanings.date_meanings(labels, file_labels, spec, key, place)
    in_file = {i: when for i, label in enumerate(file_labels) if isinstance(when := found.get(label), dates.Span)}
    rows = np.bincount(file_ids, whole_file.times)[list(in_file)]
    earliest, latest = possible_days([span.start for span in in_file.values()], rows.tolist(), today)
    if reading.series.complete_until:
        latest = day_number(reading.series.complete_until)
    if reading.kind == "population":
        latest = new_year(2200)  # projections are welcome
    codes, spans = meanings.coded(labels, found)
    codes = codes[ids]
    starts, ends = np.array([*spans, (0, 0), (0, 0)], np.int64)[codes].T
    dated = codes >= 0
    undated = codes == UNKNOWN_CODE
    # A total row under the table often leaves the date blank.
    sums = undated & (undated.any() and np.logical_or.reduce([cells.by_label(c, is_sum, bool) for c in cells.codes]))
    codes[sums], undated = TOTAL_CODE, undated & ~sums
    impossible = dated & ((starts < earliest) | (starts > latest))
    # A running total needs the rows before `from`, to subtract them.
    since = None if layout.cumulative and not reading.series.parts else layout.start
    later = dated & ~impossible & (starts > day_number(layout.end) if layout.end else False)
    outside = later | (dated & ~impossible & (ends < day_number(since) if since else False))
    if undated.any():
        message = (
            f"{reading.file}: {int(cells.times[undated].sum()):,} rows with a count of {AMOUNT} have no date, and are"
            " in no period."
        )
        reading.findings.warn("no-date", reading.name, message, amounts(cells)[undated].sum())
    if impossible.any():
        odd = sorted({labels[index] for index in ids[impossible]})
        cause = (
            "is after complete_until" if reading.series.complete_until else "is in the future or far from all others"
        )
        message = (
            f"{place(odd[0])}: {listing(odd, 5)} {cause}; a count of {AMOUNT} is left out. Mend it with corrections, or"
            f" set complete_until under {reading.key}."
        )
        reading.findings.warn("impossible-date", reading.name, message, amounts(cells)[impossible].sum())
    lost, everything = (amounts(cells)[rows].sum() for rows in (undated | impossible, codes != TOTAL_CODE))
    if lost > _MOST_LOST * everything > 0 and not layout.cumulative and not reading.series.complete_until:
        message = f"{reading.file}: {lost / everything:.0%} of its count has no usable date, and is in no period."
        reading.findings.warn("many-undated", reading.name, message, lost)
    for gone, reason in (
        (undated, "no date"),
        (impossible, "impossible date"),
        (outside, "outside the series' from and to"),
    ):
        leave_out(cells, gone, reason, amounts, reading)
    keep = ~(undated | impossible | outside)
    if not (keep & dated).any():
        raise DalyflowError(
            f"{reading.file}: no row is left with a usable date. Check {key}, from, to and complete_until."
        )
    reach = None
    if not columns.numbers:
        reach = _reach(
            cells, columns, [span for span in in_file.values() if earliest <= span.start <= latest], spec, latest
        )
    elif reading.kind == "flow" and not spec.covers and not layout.cumulative:
        _report_unstated_cover([spans[code] for code in np.unique(codes[keep & dated])], reading)
    if layout.end and (reach or (later.any() and reading.kind == "flow")):
        reach = min(reach or day_number(layout.end), day_number(layout.end))
    return cells.take(keep), Dating(codes[keep], spans, reach=reach)
