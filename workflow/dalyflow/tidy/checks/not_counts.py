"""Numbers that are no counts: dates, identifiers, codes for missing, and rates."""

import re
from collections.abc import Sequence
from itertools import pairwise

from dalyflow.tidy.columns import Columns
from dalyflow.tidy.formats.counting import Cells
from dalyflow.tidy.formats.sheet import SAMPLE_ROWS, clean, folded
from dalyflow.tidy.labels import dates
from dalyflow.tidy.labels.names import (
    mentions_any,
    names_a_rate,
    names_a_serial_number,
    names_an_identifier,
    only_qualifies_counts,
)
from dalyflow.tidy.labels.word_table import words
from dalyflow.tidy.labels.words import is_bare_sum, is_empty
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


def numbers_the_rows(title: str, cells: Sequence[str]) -> bool:
    """`cells` are in the file's order. Under a name such as `Death number`, few rows show it, and some may be gone."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    if len(numbers) < 3 or len(set(numbers)) < len(numbers):
        return False
    is_consecutive = {later - earlier for earlier, later in pairwise(numbers)} in ({1}, {-1})
    if not names_a_serial_number(title):
        return is_consecutive and len(numbers) >= 20
    return (is_consecutive and min(numbers) == 1) or 10 <= len(numbers) > (max(numbers) - min(numbers)) / 2


def _are_serial_dates(title: str, numbers: list[int]) -> bool:
    """Under a name such as `deaths_by_date`, only if they lie closer together than counts of that size do."""
    in_range = words().mentions(title, "date") and numbers[0] in _SERIAL_DATES and numbers[-1] in _SERIAL_DATES
    are_close = len(numbers) >= 5 and numbers[-1] - numbers[0] <= 10 * len(numbers)
    return in_range and (are_close or not only_qualifies_counts(title, "date"))


def dates_or_identifiers(title: str, labels: Sequence[str], rows: int) -> str | None:
    """`dates` or `identifiers`, if a column's numbers look like that. `labels` are its distinct values."""
    labels = [label for label in labels if not is_empty(label)]
    if not labels or not all(label.isdecimal() and len(label) < 30 for label in labels):
        return None
    numbers = sorted(map(int, labels))
    says_date = mentions_any(title, "date", "years", "months", "weeks")
    says_count = mentions_any(title, "count", "deaths", "cases", "population")
    says_people = mentions_any(title, "population", "count")
    if sum(map(_is_date_in_digits, labels[:200])) >= 0.9 * len(labels[:200]):
        return "dates" if says_date or len(labels) >= 3 + 3 * says_people else None
    if says_date and not says_people:
        are_years_or_weeks = all(re.fullmatch(rf"{_YEARS_OF_DATA}([0-5]\d)?", label) for label in labels)
        if (are_years_or_weeks and not says_count) or _are_serial_dates(title, numbers):
            return "dates"
    all_differ = len(labels) == rows
    are_consecutive = all_differ and rows >= 20 and numbers[-1] - numbers[0] < 1.05 * rows
    padded = all_differ and rows >= 5 and len(set(map(len, labels))) == 1 and any(label[0] == "0" for label in labels)
    by_name = (names_an_identifier(title) and rows > 1) or (
        all_differ and names_a_serial_number(title) and numbers_the_rows(title, labels)
    )
    by_values = not says_count and (are_consecutive or (padded and numbers[-1] > 999))
    return "identifiers" if by_name or by_values else None


def refuse_dates_and_identifiers(cells: Cells, columns: Columns, reading: Reading) -> None:
    for column in [] if reading.layout.is_count else columns.counts:
        title, labels = cells.sheet.title(column), cells.used(column)
        if kind := dates_or_identifiers(title, labels, int(cells.times.sum())):
            raise DalyflowError(
                f"{reading.file}, column {quoted(title)}: its numbers, such as {listing(labels[:3])}, look like {kind},"
                f" not counts. Under {reading.key}, name another column as count, or leave count out if each row is one"
                " person; or write is_count: true."
            )


def refuse_codes_for_missing(cells: Cells, columns: Columns, reading: Reading) -> None:
    """A negative count may correct an earlier date's. But -99 is a code, and without dates so are -1 and -9."""
    is_dated = columns.date or any(heading.date for heading in columns.wide.values())
    settled = reading.layout.is_count or reading.series.counts is not None or reading.kind == "population"
    for column in [] if settled else columns.numbers:
        negative = [label for label in cells.used(column) if label.startswith("-") and label[1:].isdecimal()]
        code = negative[0] if len(negative) == 1 and negative[0] not in reading.layout.hidden else ""
        if re.fullmatch(r"-9{2,}" if is_dated else r"-1|-9+", code):
            raise DalyflowError(
                f"{cells.place(column, code)}: {code} looks like a code for a missing or suppressed count. Under"
                f' {reading.key}, give its bounds, as in hidden: {{"{code}": [1, 4]}}; or write is_count: true.'
            )


def refuse_unit_of_rates(cells: Cells, columns: Columns, reading: Reading) -> None:
    """A column of units may say that every row is a rate."""
    for column in [] if reading.layout.is_count or reading.kind == "shares" else columns.labels:
        title, used = cells.sheet.title(column), cells.used(column)
        is_unit = words().mentions(title, "unit") or folded(title) in ("metric", "metric_name", "measure")
        if is_unit and len(used) == 1 and names_a_rate(used[0]):
            raise DalyflowError(
                f"{reading.file}, column {quoted(title)}: {quoted(used[0])} says that the numbers are rates, and rates"
                f" cannot be added. Use a table of counts, or write is_count: true under {reading.key}."
            )


def refuse_total_as_person(cells: Cells, columns: Columns, reading: Reading) -> None:
    """Below a short line list. Below a long one, its number would be no age or date."""
    sample = cells.sheet.sample
    if columns.numbers or 0 in cells.codes or len(sample) < 2 or not is_bare_sum(clean(sample[-1][0])):
        return
    if any(cell.strip() for at, cell in enumerate(sample[-1]) if at in cells.codes) and len(sample) < SAMPLE_ROWS:
        raise DalyflowError(
            f"{cells.sheet.place(0, sample[-1][0])}: this row looks like a total, but each row is taken as one person."
            f" End the table above it with last_row under sources.{reading.layout.source[0]}."
        )
