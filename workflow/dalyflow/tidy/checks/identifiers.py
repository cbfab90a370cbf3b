"""People who are in a line list twice."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from dalyflow.tidy.columns import Columns, holds_dates
from dalyflow.tidy.formats.counting import Cells, Mask, count_rows, firsts, group_ids
from dalyflow.tidy.formats.sheet import Row, Sheet
from dalyflow.tidy.labels import dates
from dalyflow.tidy.labels.names import names_a_group_of_people, names_an_identifier
from dalyflow.tidy.labels.words import is_empty, special
from dalyflow.tidy.rows import Reading
from dalyflow.tidy.selection import Amounts, leave_out
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError, quoted
from dalyflow.vocabulary.findings import AMOUNT

_MOST_COLUMNS, _MOST_COMPARED = 3, 5_000
_ENOUGH_ROWS = 20
"""So many different rows are all in pairs by a chance of one in a million."""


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


def _goes_with_one_row(sheet: Sheet, column: int, read: Sequence[int]) -> bool:
    """In the file's first rows, as an identifier does however many copies of the list there are."""
    rows = {tuple(row[at] for at in (column, *read)) for row in sheet.sample if len(row) > max([column, *read])}
    return len(rows) <= 1.1 * len({row[0] for row in rows})


def _candidates(sheet: Sheet, columns: Columns, settled: Sequence[int]) -> list[tuple[int, bool]]:
    """Columns that may identify people, each with whether its name says so."""
    found, read = [], [*columns.date, *columns.named]
    for column, name in enumerate(sheet.header):
        if column in (*read, *columns.other_dates, *settled) or names_a_group_of_people(name):
            continue
        values = {label for label in sheet.sample_of(column) if not is_empty(label)}
        by_name = names_an_identifier(name)
        like_codes = all(any(map(str.isdigit, label)) or len(label.split()) > 1 for label in values)
        by_values = len(values) >= 8 and like_codes and len(read) > 1 and not holds_dates(values)
        seldom_recurs = len(values) >= max(2, (0.1 if by_name else 0.3) * len(sheet.sample))
        if (by_name or by_values) and (seldom_recurs or (len(values) >= 8 and _goes_with_one_row(sheet, column, read))):
            found.append((not by_name, -len(values), column))
    return [(column, not by_values) for by_values, _, column in sorted(found)[:_MOST_COLUMNS]]


class _Recurring(NamedTuple):
    hashes: NDArray[np.uint64]
    """Of the values that occur more than once."""
    share_of_rows: float
    """That repeat an earlier row's value."""


def _recurring(sheet: Sheet, column: int) -> _Recurring:
    hashes = np.concatenate([_hashes(batch[0]) for batch in sheet.batches([column])])
    hashes = hashes[hashes != _hashes(pa.array([""]))[0]]
    hashes.sort()
    again = hashes[1:][hashes[1:] == hashes[:-1]]
    return _Recurring(np.unique(again)[:_MOST_COMPARED], len(again) / max(len(hashes), 1))


def _extra_rows(cells: Cells, columns: Sequence[int]) -> int:
    return int(cells.times.sum()) - group_ids([cells.codes[column] for column in columns], len(cells))[1]


def _with_identifier(cells: Cells, column: int) -> Mask:
    return cells.by_label(column, lambda label: not special(label) and label not in ("0", "-1"), bool)


def _share_agreeing(cells: Cells, group_of_row: NDArray[Any], compared: Sequence[int]) -> float:
    """The chance that a row agrees in these columns with another of its group. Each repeat weighs the same."""
    ids, groups = group_ids([group_of_row, *(cells.codes[column] for column in compared)], len(cells))
    alike, sizes = np.bincount(ids, cells.times, groups), np.bincount(group_of_row, cells.times)
    size_of_group = sizes[group_of_row[firsts(ids, groups)]]
    return float((alike * (alike - 1) / size_of_group).sum() / max((sizes[sizes > 0] - 1).sum(), 1))


def _share_agreeing_by_chance(cells: Cells, compared: Sequence[int]) -> float:
    return _share_agreeing(cells, np.zeros(len(cells), np.int32), compared)


def _agree_beyond_chance(rows: Cells, column: int, everyone: Cells, compared: Sequence[int]) -> bool:
    """Rows that share a value are nearer to agreeing always than to agreeing as any two rows do."""
    return _share_agreeing(rows, rows.codes[column], compared) > (1 + _share_agreeing_by_chance(everyone, compared)) / 2


def _years(cells: Cells, columns: Columns) -> NDArray[np.int32]:
    """0 where a row has none."""

    def year(label: str) -> int:
        return next((day_of((span.start + span.end) // 2).year for span in dates.readings(label).values()), 0)

    return cells.by_label(columns.date[0], year, np.int32) if columns.date else np.zeros(len(cells), np.int32)


def _starts_again_each_year(repeated: Cells, column: int, cells: Cells, columns: Columns) -> bool:
    """Most rows of the smaller years have a value that another year has too."""
    rows_by_year = np.bincount(_years(cells, columns), cells.times)
    values, years = repeated.codes[column], _years(repeated, columns)
    in_further_years = group_ids([values, years], len(repeated))[1] - len(repeated.used(column))
    return bool(in_further_years >= max(2, min(rows_by_year.sum() - rows_by_year.max(), _MOST_COMPARED) / 2))


def _stop(cells: Cells, column: int, reading: Reading) -> UnsettledError:
    label = cells.labels[column][int((np.bincount(cells.codes[column], cells.times) > 1).argmax())]
    title, lines = cells.sheet.title(column), " and ".join(map(str, cells.sheet.lines_with({column: label}, 2)))
    return UnsettledError(
        f"{reading.file}, column {quoted(title)}: the identifier {quoted(label)} is repeated, in {cells.sheet.unit}s"
        f" {lines}, so one person may count twice (repeats found: {_extra_rows(cells, [column]):,}). Under"
        f" {reading.key}, write id: {quoted(title)} and repeats: first or last, to count each once; or repeats: add,"
        " if every row counts."
        + ("" if reading.layout.id else f" If the column identifies no person, write labels: [{quoted(title)}]."),
        Option(f"each {title} counts once", {"id": title, "repeats": "first"}),
        Option("every row counts", {"repeats": "add"}),
    )


def _refuse_repeats_within_a_year(rows: Cells, column: int, columns: Columns, reading: Reading) -> None:
    """`id` alone would also drop the people of other years who have the same number."""
    ids, groups = group_ids([rows.codes[column], _years(rows, columns)], len(rows))
    is_repeated = np.bincount(ids, rows.times, groups)[ids] > 1
    if is_repeated.any() and _share_agreeing(rows, ids, _personal(columns)) > 0.5:
        label, title = rows.row(int(is_repeated.argmax()))[column], quoted(rows.sheet.title(column))
        raise DalyflowError(
            f"{reading.file}, column {title}: its numbers start again each year, and {quoted(label)} is repeated within"
            f" one. Under {reading.key}, give each year a part with from and to, and write id: {title} and repeats:"
            " first or last; or repeats: add, if every row counts."
        )


def _personal(columns: Columns) -> list[int]:
    return [columns.dimensions[name] for name in ("age", "sex") if name in columns.dimensions]


def _refuse_copies_of_the_list(cells: Cells, reading: Reading) -> None:
    """Without an identifier, equal rows may be different people. But not every row in equal multiples."""
    if len(cells) < _ENOUGH_ROWS or np.gcd.reduce(cells.times) == 1:
        return
    whole_rows = _also_in(cells, count_rows(cells.sheet, range(len(cells.sheet.header))))
    if (copies := int(np.gcd.reduce(whole_rows.times))) > 1:
        raise UnsettledError(
            f"{reading.file}: every row stands {copies} times, or a multiple of that, so the file may hold copies of"
            f" one list. End it after the first with last_row under sources.{reading.layout.source[0]}; or write"
            f" repeats: add under {reading.key}, if every row counts.",
            Option(f"the file holds {copies} copies of one list", {"scale": 1 / copies, "repeats": "add"}),
            Option("every row counts", {"repeats": "add"}),
        )


def _also_in(selected: Cells, others: Cells) -> Cells:
    """Those rows of a second reading of the file that the first has selected."""
    keep = np.ones(len(others), bool)
    for column in selected.codes:
        keep &= others.having(column, selected.used(column))
    return others.take(keep)


def _look_in(
    cells: Cells, column: int, by_name: bool, recurring: _Recurring, columns: Columns, reading: Reading
) -> None:
    read = [*columns.date, *columns.named]
    # Where repeats are the rule, a column of another name identifies only if its value fixes all that is read.
    is_doubtful = not by_name and recurring.share_of_rows > 0.7
    if not len(recurring.hashes) or (is_doubtful and not _goes_with_one_row(cells.sheet, column, read)):
        return
    rows = _also_in(cells, count_rows(_RowsWith(cells.sheet, column, recurring.hashes), [*columns.counted, column]))
    rows = rows.take(_with_identifier(rows, column))
    if not (repeats := _extra_rows(rows, [column])):
        return
    compared = _personal(columns) if by_name else read
    columns_that_vary = sum(len(rows.used(each)) > 1 for each in set(read))
    if is_doubtful and (columns_that_vary < 2 or _share_agreeing(rows, rows.codes[column], read) < 0.95):
        return
    if _agree_beyond_chance(rows, column, cells, compared):
        raise _stop(rows, column, reading)
    if _starts_again_each_year(rows, column, cells, columns):
        _refuse_repeats_within_a_year(rows, column, columns, reading)
    elif _share_agreeing_by_chance(cells, compared) > 0.99:  # nothing that is read tells people apart
        raise _stop(rows, column, reading)
    elif by_name:
        title = quoted(cells.sheet.title(column))
        message = (
            f"{reading.file}, column {title}: {AMOUNT} rows repeat another's identifier, many with another age or sex,"
            f" and each counts as a person. Under {reading.key}, name the column as id if they are the same people, or"
            " under labels if not."
        )
        reading.findings.warn("repeated-identifiers", reading.name, message, repeats)


def look_for_repeats(cells: Cells, columns: Columns, reading: Reading) -> None:
    """Where the study names no identifier. Rows that share a value are one person if they agree in age and sex, more
    often than any two rows do; or, where the column's name does not say that it identifies, in all that is read."""
    may_be_copied = True
    for column, by_name in _candidates(cells.sheet, columns, settled=columns.at(reading.layout.labels)):
        recurring = _recurring(cells.sheet, column)
        _look_in(cells, column, by_name, recurring, columns, reading)
        may_be_copied &= recurring.share_of_rows >= 0.5
    if may_be_copied:
        _refuse_copies_of_the_list(cells, reading)


def each_once(cells: Cells, column: int, columns: Columns, amounts: Amounts, reading: Reading) -> Mask:
    """Where the study names the identifier. Returns the rows that stay. A row without one is a person."""
    identified, choice = _with_identifier(cells, column), reading.layout.repeats
    if not _extra_rows(cells.take(identified), [column]):
        return np.ones(len(cells), bool)
    if not choice:
        rows = cells.take(identified)
        if _starts_again_each_year(rows, column, rows, columns) and not _agree_beyond_chance(
            rows, column, rows, _personal(columns)
        ):
            raise DalyflowError(
                f"{reading.file}, column {quoted(cells.sheet.title(column))}: its numbers seem to start again each"
                f" year, so one number stands for several people. Under {reading.key}, remove id, or give each year a"
                " part with from and to. If they are the same people, write repeats: first or last."
            )
        raise _stop(rows, column, reading)
    ids, groups = group_ids([cells.codes[column]], len(cells))
    keep = ~identified
    keep[firsts(ids, groups) if choice == "first" else len(ids) - 1 - firsts(ids[::-1], groups)] = True
    copies = Cells(cells.sheet, cells.codes, cells.labels, np.where(identified, cells.times - keep, 0))
    leave_out(copies, copies.times > 0, "filtered", f"repeated identifiers; the {choice} row is kept", amounts, reading)
    cells.times[identified] = 1
    return keep
