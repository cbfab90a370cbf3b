"""Which rows of a file count: footers go, corrections apply, and `where` filters."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from dalyflow.tidy.columns import Columns
from dalyflow.tidy.formats.counting import Cells, Mask
from dalyflow.tidy.formats.sheet import clean, folded
from dalyflow.tidy.labels.dates import readings
from dalyflow.tidy.labels.words import is_empty, is_sum, sex_of
from dalyflow.tidy.rows import Reading
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted

Amounts = Callable[[Cells], NDArray[np.float64]]


def matching(cells: Cells, where: Mapping[str, list[str]], by_name: Mapping[str, int], key: str) -> Mask:
    """A value that matches no row is an error, never a zero."""
    keep = np.ones(len(cells), bool)
    for name, values in where.items():
        column = by_name[name]
        present = sorted(cells.used(column))
        for value in values:
            if folded(value) not in map(folded, present):
                encoding = " If letters look wrong, set the source's encoding." if cells.sheet.guessed_encoding else ""
                raise DalyflowError(
                    f"{cells.sheet.name}, column {quoted(name)}: no row has {quoted(value)}. The column has "
                    f"{listing(present)}.{did_you_mean(value, present)}{encoding} Mend {key}."
                )
        keep &= cells.having(column, values)
    if not keep.any():
        raise DalyflowError(f"{cells.sheet.name}: no row has all the values under {key} at once. Loosen it.")
    return keep


def leave_out(cells: Cells, rows: Mask, reason: str, amounts: Amounts, reading: Reading) -> Cells:
    if not rows.any():
        return cells
    gone = cells.take(rows)
    reading.ledger.record("left out", f"{reading.file}: {reason}", amounts(gone).sum(), int(gone.times.sum()))
    return cells.take(~rows)


def _is_remark(label: str) -> bool:
    return not (is_sum(label) or label[:1].isdigit() or sex_of(label) or readings(label)) or len(label.split()) > 4


def without_non_data(cells: Cells, columns: Columns, amounts: Amounts, reading: Reading) -> Cells:
    """Empty rows, repeated headers, and remarks that stand alone in the first column."""
    read = list(cells.codes)
    filled = sum((cells.by_label(column, bool, bool) for column in read), np.zeros(len(cells), int))
    remarks = np.zeros(len(cells), bool)
    if len(read) > 1:
        alone = (filled == 1) & cells.by_label(min(read), lambda text: not is_empty(text) and _is_remark(text), bool)
        # A region with a blank count is data: its label occurs in full rows too.
        in_full_rows = np.isin(cells.codes[min(read)], cells.codes[min(read)][filled > 1]) if alone.any() else alone
        remarks = alone & ~in_full_rows
    headers = np.logical_and.reduce([cells.having(column, [cells.sheet.header[column]]) for column in read])
    if set(read) <= {columns.dimensions.get(name) for name in reading.layout.strata}:
        headers[:] = False  # a column "vaccinated" may well have the label "vaccinated"
    if headers.any() and columns.numbers and len(read) > 1:
        message = (
            f"{reading.file}: the column names recur below, and all the tables were added up. If one is the total of"
            " others, give each a source of its own with header_row and last_row."
        )
        reading.findings.warn("stacked-tables", reading.name, message)
    empty = filled == 0
    notes = [*cells.sheet.notes, *cells.take(remarks).used(min(read))]
    if notes:
        reading.findings.note("remarks", reading.name, f"{reading.file}: passed over as footers: {listing(notes, 3)}.")
    if empty.any() and not columns.numbers:
        # Each row of a line list is a person, even where the columns that the study names are empty.
        people = sum(
            not any(row[c].strip() for c in read)
            for _, row in cells.sheet.rows()
            if len(row) > max(read) and any(map(str.strip, row[1:]))
        )
        at = int(empty.argmax())
        reading.ledger.record(
            "left out", f"{reading.file}: empty rows", cells.times[at] - people, int(cells.times[at] - people)
        )
        cells.times[at], empty[at] = people, False
        cells, remarks, headers, empty = (
            cells.take(cells.times > 0),
            *(m[cells.times > 0] for m in (remarks, headers, empty)),
        )
    return leave_out(cells, empty | remarks | headers, "empty rows, footers and repeated headers", amounts, reading)


def corrected(cells: Cells, columns: Columns, amounts: Amounts, reading: Reading) -> Cells:
    for index, correction in enumerate(reading.layout.corrections):
        rows = matching(cells, correction.where, columns.by_name, f"{reading.key}.corrections.{index}.where")
        times, before = int(cells.times[rows].sum()), float(amounts(cells.take(rows)).sum())
        what = "left out" if correction.drop else "changed"
        reason = f"correction: {correction.reason}"
        reading.findings.note(
            "correction", reading.name, f"{reading.file}: {times:,} rows were {what}: {correction.reason}", before
        )
        if correction.drop:
            cells = leave_out(cells, rows, reason, amounts, reading)
            continue
        for name, value in correction.set.items():
            column = columns.by_name[name]
            known = [label.casefold() for label in cells.labels[column]]
            if clean(value).casefold() not in known:
                cells.labels[column].append(clean(value))
            cells.codes[column][rows] = [*known, clean(value).casefold()].index(clean(value).casefold())
        change = float(amounts(cells.take(rows)).sum()) - before
        movement = "moved" if change == 0 else "added" if change > 0 else "left out"
        reading.ledger.record(movement, f"{reading.file}: {reason}", abs(change) or before, times)  # type: ignore[arg-type]
    return cells


def filtered(cells: Cells, columns: Columns, amounts: Amounts, reading: Reading) -> Cells:
    if not reading.layout.where:
        return cells
    keep = matching(cells, reading.layout.where, columns.by_name, f"{reading.key}.where")
    return leave_out(cells, ~keep, f"not selected by where ({', '.join(reading.layout.where)})", amounts, reading)
