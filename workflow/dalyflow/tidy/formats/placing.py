"""Where in a file's rows the table lies: its column names, its first and its last line."""

from collections.abc import Sequence
from typing import NamedTuple

from dalyflow.study.source import Source
from dalyflow.tidy.formats.sheet import Row, find_header, joined_names


class Top(NamedTuple):
    names: list[str]
    rows_above_data: int


def table_top(rows: Sequence[Row], source: Source, wanted: Sequence[str]) -> Top | None:
    """`rows` are a file's first ones."""
    rows = [row for row in rows if row[0] <= (source.last_row or row[0])]
    if (at := find_header(rows, wanted, source.header_row)) is None:
        return None
    header = [cells for line, cells in rows[at:] if line < rows[at][0] + (source.header_lines or 1)]
    return Top(joined_names(header) if source.header_lines else list(header[0]), at + len(header))


def is_in_table(line: int, source: Source) -> bool:
    return (source.first_row or line) <= line <= (source.last_row or line)
