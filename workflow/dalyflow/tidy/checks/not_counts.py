"""Count columns whose numbers are dates or identifiers."""

import re
from collections.abc import Sequence

from dalyflow.tidy.columns import Columns
from dalyflow.tidy.formats.counting import Cells
from dalyflow.tidy.labels import dates
from dalyflow.tidy.labels.word_table import words
from dalyflow.tidy.labels.words import is_empty
from dalyflow.tidy.rows import Reading
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted

_YEARS_OF_DATA = r"(19[5-9]|20[0-4])\d"
_SERIAL_DATES = range(25_569, 55_000)
"""From 1970 to 2050, as a spreadsheet stores them."""


def _is_date_in_digits(label: str) -> bool:
    if re.fullmatch(rf"\d{{3,4}}{_YEARS_OF_DATA}", label):  # 13042020 or 04132020
        padded = label.zfill(8)
        if dates.readings(f"{padded[:2]}/{padded[2:4]}/{padded[4:]}"):
            return True
    return bool(re.fullmatch(rf"{_YEARS_OF_DATA}\d{{4}}(\d{{4,6}})?", label) and dates.readings(label[:8]))


def what_else(title: str, labels: Sequence[str], rows: int) -> str | None:
    """`dates` or `identifiers`, if a column's numbers look like that. `labels` are its distinct values."""
    labels = [label for label in labels if not is_empty(label)]
    if not labels or not all(label.isdecimal() and len(label) < 30 for label in labels):
        return None
    table, numbers = words(), sorted(map(int, labels))
    says_date = any(table.mentions(title, meaning) for meaning in ("date", "years", "months", "weeks"))
    says_count = any(table.mentions(title, meaning) for meaning in ("count", "deaths", "cases", "population"))
    says_people = table.mentions(title, "population") or table.mentions(title, "count")
    if sum(map(_is_date_in_digits, labels[:200])) >= 0.9 * len(labels[:200]):
        return "dates" if says_date or len(labels) >= 3 + 3 * says_people else None
    if says_date and not says_people:
        in_short = all(re.fullmatch(rf"{_YEARS_OF_DATA}([0-5]\d)?", label) for label in labels)
        as_serials = table.mentions(title, "date") and numbers[0] in _SERIAL_DATES and numbers[-1] in _SERIAL_DATES
        if (in_short and not says_count) or as_serials:
            return "dates"
    all_differ = len(labels) == rows
    in_a_row = all_differ and rows >= 20 and numbers[-1] - numbers[0] < 1.05 * rows
    padded = all_differ and rows >= 5 and len(set(map(len, labels))) == 1 and any(label[0] == "0" for label in labels)
    if (table.mentions(title, "identifier") and rows > 1) or (
        not says_count and (in_a_row or (padded and numbers[-1] > 999))
    ):
        return "identifiers"
    return None


def refuse_dates_and_identifiers(cells: Cells, columns: Columns, reading: Reading) -> None:
    for column in [] if reading.layout.is_count else columns.counts:
        title, labels = cells.sheet.title(column), cells.used(column)
        if kind := what_else(title, labels, int(cells.times.sum())):
            raise DalyflowError(
                f"{reading.file}, column {quoted(title)}: its numbers, such as {listing(labels[:3])}, look like {kind},"
                f" not counts. Under {reading.key}, name another column as count, or leave count out if each row is one"
                " person; or write is_count: true."
            )
