"""Which table of a file is meant: the sheet, the line with the column names, and the block of rows."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from dalyflow.tidy.draft.guess import Guess
from dalyflow.tidy.draft.guessing import guess_columns
from dalyflow.tidy.draft.profiles import Column, profile
from dalyflow.tidy.draft.what_is_counted import WHAT_MAY_BE_COUNTED, WhatIsCounted, mentions_counted, what_a_file_counts
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.formats.sheet import Row, Sheet, clean, is_data, looks_numeric
from dalyflow.tidy.labels import dates
from dalyflow.tidy.labels.ages import is_age
from dalyflow.tidy.labels.words import sex_of
from dalyflow.vocabulary.errors import DalyflowError, Option

_BLOCK = "block"
_MOST_SHEETS = 60


@dataclass
class Table:
    source: dict[str, Any]
    """The keys that find it."""
    rows: int
    guess: Guess
    suitability: tuple[bool, ...]
    """Whether it has ages, names what is counted, and has dates. Equally suitable tables are all tried."""


def with_source(file: SourceFile, keys: dict[str, Any]) -> SourceFile:
    return replace(file, source=file.source.model_copy(update=keys))


def _line_of_dates(rows: list[Row]) -> int | None:
    """A line that names the columns by their dates, above rows of numbers."""
    for line, cells in rows[:30]:
        filled = [clean(cell) for cell in cells if cell.strip()]
        found = [cell for cell in filled if not looks_numeric(cell) and dates.readings(cell)]
        if len(set(found)) >= max(4, 0.7 * len(filled)):
            return line
    return None


def _blocks_of_ages(sheet: Sheet) -> dict[str, int]:
    """The titles of the blocks that have a column of age bands, each with that column."""
    labels: dict[tuple[str, int], list[str]] = defaultdict(list)
    for _, cells in islice(sheet.rows(), 5000):
        for column, cell in enumerate(cells[:3]):
            labels[cells[-1], column] += [clean(cell)] if cell.strip() else []
    return {
        title: column
        for (title, column), each in labels.items()
        if title and len(each) > 1 and sum(is_age(label) and not label.isdecimal() for label in each) >= 0.7 * len(each)
    }


def _by_blocks(file: SourceFile, keys: dict[str, Any], counted: WhatIsCounted) -> tuple[dict[str, Any], Guess] | None:
    """Several tables of ages under one header, each below a title."""
    keys = keys | {"blocks": _BLOCK}
    sheet = with_source(file, keys).open([])
    if len(blocks := _blocks_of_ages(sheet)) < 2:
        return None
    age, columns = sheet.title(next(iter(blocks.values()))), profile(sheet)
    guess = guess_columns(
        [each for each in columns if each.is_numeric or each.holds_dates or each.title == age], counted, sheet.name
    )
    guess.set("age", age, "the column with bands of ages")
    if all(map(sex_of, blocks)) and len(set(map(sex_of, blocks))) == len(blocks):
        guess.set("sex", _BLOCK, "the titles of the blocks")
        guess.set("where", {_BLOCK: list(blocks)}, "the blocks that have ages")
    else:
        guess.questions.append([Option(f"the block {title}", {"where": {_BLOCK: title}}) for title in blocks])
    return keys, guess


def _has_titles_among_rows(sheet: Sheet) -> bool:
    filled = [[cell for cell in cells if cell.strip()] for cells in sheet.sample]
    last = max((at for at, cells in enumerate(filled) if len(cells) > 1), default=0)
    return sum(len(cells) == 1 and not is_data(cells[0]) for cells in filled[:last]) > 1


def _table(
    file: SourceFile, keys: dict[str, Any], columns: list[Column], sheet: Sheet, counted: WhatIsCounted
) -> Table:
    guess = guess_columns(columns, counted, sheet.name)
    if _has_titles_among_rows(sheet) and (in_blocks := _by_blocks(file, keys, counted)):
        keys, guess = in_blocks
    rows = file.workbook.rows(keys["sheet"]) if file.workbook else []
    above = [cell for line, cells in rows[:8] for cell in cells if line < keys.get("header_row", 4)]
    if "wide" in guess.keys and any("week end" in cell.lower() for cell in sheet.header[:3]):
        guess.set("date", {"covers": "week-ending"}, "the header says that the dates end weeks")
    asked = {key for question in guess.questions for option in question for key in option.series}
    has_counts = bool({"count", "wide"} & {*guess.keys, *asked})
    has_ages, name = guess.has_ages or "age" in guess.keys, keys.get("sheet", "")
    names_counted = any(mentions_counted(text, counted) for text in [name, *above, *(each.name for each in columns)])
    names_counted &= has_ages or has_counts
    texts = [name, *(each.name for each in columns if each.may_count)]
    may_hold_counted = names_counted or not any(
        mentions_counted(text, other) for text in texts for other in WHAT_MAY_BE_COUNTED
    )
    return Table(
        keys, columns[0].rows, guess, (may_hold_counted, has_ages, names_counted, names_counted and guess.has_dates)
    )


def _sheets(file: SourceFile) -> Iterator[tuple[dict[str, Any], Sheet]]:
    if not file.workbook:
        yield {}, file.open([])
        return
    for name in file.workbook.sheet_names[:_MOST_SHEETS]:
        line = _line_of_dates(file.workbook.rows(name))
        keys = {"sheet": name} | ({"header_row": line} if line else {})
        if table := file.workbook.table(name, with_source(file, keys).source, []):
            yield keys, table


def tables_in(file: SourceFile, is_first: bool) -> tuple[WhatIsCounted, list[Table]]:
    """What the file counts, and the tables that may hold it, the richest first."""
    sheets = [(keys, sheet, profile(sheet)) for keys, sheet in _sheets(file)]
    counted = what_a_file_counts(file.name, [each.name for _, _, columns in sheets for each in columns], is_first)
    tables = []
    for keys, sheet, columns in sheets:
        with suppress(*[DalyflowError] * (len(sheets) > 1)):
            tables += [_table(file, keys, columns, sheet, counted)] if columns else []
    if not tables:
        raise DalyflowError(f"{file.name} has no table with rows. Check the file.")
    for table in tables if len(tables) > 1 else ():
        others = ", ".join(each.source["sheet"] for each in tables if each is not table)
        table.guess.reasons["sheet"] = f"the others are {others}"
    best = max(table.suitability for table in tables)
    return counted, sorted(
        (each for each in tables if each.suitability == best), key=lambda each: -len(each.guess.keys)
    )
