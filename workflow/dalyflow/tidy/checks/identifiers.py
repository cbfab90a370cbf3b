"""People who are in a line list twice."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from dalyflow.tidy.columns import Columns, holds_dates
from dalyflow.tidy.formats.counting import Cells, Mask, count_rows, firsts, group_ids
from dalyflow.tidy.formats.sheet import Row, Sheet
from dalyflow.tidy.labels.word_table import words, words_in
from dalyflow.tidy.labels.words import is_empty, special
from dalyflow.tidy.rows import Reading
from dalyflow.tidy.selection import Amounts, leave_out
from dalyflow.vocabulary.errors import Option, UnsettledError, quoted
from dalyflow.vocabulary.findings import AMOUNT

_OF_A_PLACE = re.compile(r"hospital|facility|clinic|site|region|district|county|cluster|outbreak|lab\b")
_MOST_COLUMNS, _MOST_COMPARED = 3, 5_000


def _hashes(array: Any) -> NDArray[np.uint64]:
    text = pc.utf8_lower(pc.utf8_trim_whitespace(array.cast(pa.string()))).fill_null("")
    return np.asarray(pd.util.hash_array(text.to_numpy(zero_copy_only=False), categorize=False))


class _RowsWith(Sheet):
    """The rows of a sheet that have one of some identifiers."""

    def __init__(self, sheet: Sheet, column: int, hashes: NDArray[np.uint64]) -> None:
        super().__init__(sheet.name, sheet.header)
        self.whole, self.identifier, self.hashes, self.unit = sheet, column, hashes, sheet.unit

    def rows(self) -> Iterator[Row]:
        return self.whole.rows()

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        for batch in self.whole.batches(columns):
            keep = pa.array(np.isin(_hashes(batch[columns.index(self.identifier)]), self.hashes))
            kept = [array.filter(keep) for array in batch]
            yield [each.dictionary_decode() if pa.types.is_dictionary(each.type) else each for each in kept]


def _candidates(sheet: Sheet, columns: Columns) -> list[tuple[int, bool]]:
    """Columns whose values seldom recur, each with whether its name says that it identifies."""
    found = []
    for column, name in enumerate(sheet.header):
        if column in (*columns.date, *columns.named, *columns.other_dates):
            continue
        seen = {label for label in sheet.sample_of(column) if not is_empty(label)}
        by_name = words().mentions(name, "identifier") and not _OF_A_PLACE.search(" ".join(words_in(name)))
        like_codes = all(any(map(str.isdigit, label)) or len(label.split()) > 1 for label in seen)
        by_values = (
            len(seen) >= 8 and like_codes and len(columns.date) + len(columns.named) > 1 and not holds_dates(seen)
        )
        if len(seen) >= max(2, (0.1 if by_name else 0.3) * len(sheet.sample)) and (by_name or by_values):
            found.append((not by_name, -len(seen), column))
    return [(column, not by_values) for by_values, _, column in sorted(found)[:_MOST_COLUMNS]]


def _recurring(sheet: Sheet, column: int, by_name: bool) -> NDArray[np.uint64]:
    """The hashes of values that occur more than once; none, if that is the rule in a column of another name."""
    hashes = np.concatenate([_hashes(batch[0]) for batch in sheet.batches([column])])
    hashes = hashes[hashes != _hashes(pa.array([""]))[0]]
    hashes.sort()
    again = hashes[1:][hashes[1:] == hashes[:-1]]
    return np.unique(again)[: _MOST_COMPARED if by_name or len(again) <= 0.7 * len(hashes) else 0]


def _extra_rows(cells: Cells, columns: Sequence[int]) -> int:
    return int(cells.times.sum()) - group_ids([cells.codes[column] for column in columns], len(cells))[1]


def _with_identifier(cells: Cells, column: int) -> Mask:
    return cells.by_label(column, lambda label: not special(label) and label not in ("0", "-1"), bool)


def _stop(cells: Cells, column: int, reading: Reading) -> UnsettledError:
    label = cells.labels[column][int((np.bincount(cells.codes[column], cells.times) > 1).argmax())]
    title, lines = cells.sheet.title(column), " and ".join(map(str, cells.sheet.lines_with({column: label}, 2)))
    return UnsettledError(
        f"{reading.file}, column {quoted(title)}: the identifier {quoted(label)} is repeated, in {cells.sheet.unit}s"
        f" {lines}, so one person may count twice (repeats found: {_extra_rows(cells, [column]):,}). Under"
        f" {reading.key}, write id: {quoted(title)} and repeats: first or last, to count each once; or repeats: add,"
        " if every row counts.",
        Option(f"each {title} counts once", {"id": title, "repeats": "first"}),
        Option("every row counts", {"repeats": "add"}),
    )


def look_for_repeats(cells: Cells, columns: Columns, select: Callable[[Cells], Cells], reading: Reading) -> None:
    """Where the study names no identifier. Rows that share a value are one person if they agree in age and sex; or,
    where the column's name does not say that it identifies, in all that the study reads."""
    for column, by_name in _candidates(cells.sheet, columns):
        if not len(recurring := _recurring(cells.sheet, column, by_name)):
            continue
        rows = select(count_rows(_RowsWith(cells.sheet, column, recurring), [*columns.counted, column]))
        rows = rows.take(_with_identifier(rows, column))
        if not (repeats := _extra_rows(rows, [column])):
            continue
        personal = [columns.dimensions[name] for name in ("age", "sex") if name in columns.dimensions]
        alike = _extra_rows(rows, [column, *(personal if by_name else [*columns.date, *columns.named])])
        if alike > 0.5 * repeats:
            raise _stop(rows, column, reading)
        if by_name:
            message = (
                f"{reading.file}, column {quoted(cells.sheet.title(column))}: {AMOUNT} rows repeat another's"
                f" identifier,"
                f" with another age or sex, and each counts as a person. If they are the same people, name the column"
                f" as id under {reading.key}."
            )
            reading.findings.warn("repeated-identifiers", reading.name, message, repeats)


def each_once(cells: Cells, column: int, amounts: Amounts, reading: Reading) -> Mask:
    """Where the study names the identifier. Returns the rows that stay. A row without one is a person."""
    identified, choice = _with_identifier(cells, column), reading.layout.repeats
    if not _extra_rows(cells.take(identified), [column]):
        return np.ones(len(cells), bool)
    if not choice:
        raise _stop(cells.take(identified), column, reading)
    ids, groups = group_ids([cells.codes[column]], len(cells))
    keep = ~identified
    keep[firsts(ids, groups) if choice == "first" else len(ids) - 1 - firsts(ids[::-1], groups)] = True
    copies = Cells(cells.sheet, cells.codes, cells.labels, np.where(identified, cells.times - keep, 0))
    leave_out(copies, copies.times > 0, "filtered", f"repeated identifiers; the {choice} row is kept", amounts, reading)
    cells.times[identified] = 1
    return keep
