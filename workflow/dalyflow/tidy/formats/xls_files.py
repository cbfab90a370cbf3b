"""The old Excel format, through xlrd. Unlike python-calamine, it takes memory only for the rows that hold something."""

import io
import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from dalyflow.tidy.formats.inspecting_workbooks import NO_STORED_VALUE, Inspected, Position, with_raised_marks
from dalyflow.tidy.formats.sheet import text_of

_FORMULA_RECORD = 6
_SUPERSCRIPT = 1
_LAST_DAY = 2_958_465
"""31 December 9999, as a spreadsheet numbers it."""


class _Container(CompDoc):  # type: ignore[misc]
    def _get_stream(
        self, mem: bytes, base: int, sat: list[int], size: int, sector: int, *rest: Any, **more: Any
    ) -> Any:
        """In a damaged file the sectors may form a ring, which xlrd would follow until the memory is full."""
        following, seen = sector, set()
        while following >= 0:
            if following in seen:
                raise ValueError("its parts form a ring")
            seen.add(following)
            following = sat[following]
        return super()._get_stream(mem, base, sat, size, sector, *rest, **more)


def _formula_records(book: Any) -> Iterator[bytes]:
    at, end = book.base, book.base + book.stream_len
    while at + 4 <= end:
        kind, length = struct.unpack_from("<HH", book.mem, at)
        if kind == _FORMULA_RECORD:
            yield book.mem[at + 4 : at + 4 + length]
        at += 4 + length


def _never_computed(book: Any) -> set[Position]:
    """A program that cannot compute formulas stores an empty text for every one of them."""
    positions = set()
    for record in _formula_records(book):
        if not (record[6] == 3 and record[12:14] == b"\xff\xff"):
            return set()
        positions.add(struct.unpack_from("<HH", record))
    return positions


def _text(book: Any, sheet: Any, position: Position, never_computed: set[Position]) -> str:
    kind, value = sheet.cell_type(*position), sheet.cell_value(*position)
    if kind == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(value, "#VALUE!"))
    if kind == xlrd.XL_CELL_DATE and 0 <= value <= _LAST_DAY:
        moment = xlrd.xldate_as_datetime(value, book.datemode)
        return text_of(moment if value >= 1 else moment.time())
    if kind == xlrd.XL_CELL_BOOLEAN:
        return text_of(bool(value))
    if value == "" and position in never_computed:
        return NO_STORED_VALUE
    if runs := sheet.rich_text_runlist_map.get(position):
        edges = [(0, 0), *runs, (len(value), 0)]
        parts = [
            (start > 0 and book.font_list[font].escapement == _SUPERSCRIPT, value[start:end])
            for (start, font), (end, _) in pairwise(edges)
        ]
        return with_raised_marks(parts) or text_of(value)
    return text_of(value)


def xls_sheets(content: bytes) -> dict[str, Inspected]:
    """With the texts of all cells."""
    _Container(content, logfile=io.StringIO())
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True, on_demand=True
    )
    sheets, never_computed = {}, _never_computed(book)
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        texts = {
            (row, column): text
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
            and (text := _text(book, sheet, (row, column), never_computed))
        }
        merged = [((top, left), (below - 1, right - 1)) for top, below, left, right in sheet.merged_cells]
        sheets[name] = Inspected(texts=texts, merged=merged)
        book.unload_sheet(name)
    return sheets
