"""A table for readers, and how it is written as CSV and into a workbook."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from dalyflow.report import few_deaths
from dalyflow.report.csv_files import write_csv
from dalyflow.report.numbers import decimals, shown
from dalyflow.study.report import CsvStyle

HIDDEN = "hidden"


class Number(NamedTuple):
    value: float
    lower: float = math.nan
    upper: float = math.nan
    few_deaths: bool = False
    stated: float | None = None
    """The result at the stated inputs, where `value` is the mean of the draws instead."""

    @staticmethod
    def of(row: Any, scale: float = 1) -> "Number | str | None":
        """From a row of results, which may be absent or hidden."""
        if row is None or math.isnan(row.value):
            return None if row is None else HIDDEN
        return Number(row.value * scale, row.lower * scale, row.upper * scale, few_deaths.rests_on_few_deaths(row))

    @property
    def has_interval(self) -> bool:
        return self.upper - self.lower > 1e-9 * abs(self.upper)

    @property
    def mark(self) -> str:
        return few_deaths.marked("", self)


Entry = Number | str | None


@dataclass
class ReportTable:
    name: str
    title: str
    rows: list[dict[str, Entry]]
    more_digits: int = 0
    notes: list[str] = field(default_factory=list)
    few_deaths_below: int | None = None
    """For the footnote. The report sets it for all of a study's tables."""
    indented: tuple[str, str] | None = None
    """A column that the workbook indents, and the column that says by how many steps."""

    @property
    def footnotes(self) -> list[str]:
        entries = (entry for row in self.rows for entry in row.values())
        return [*self.notes, *filter(None, [few_deaths.footnote_if_any(entries, self.few_deaths_below)])]

    @property
    def columns(self) -> list[str]:
        names = dict.fromkeys(name for row in self.rows for name in row)
        return [name for name in names if any(row.get(name) not in (None, "") for row in self.rows)]

    def where(self, column: str, label: str) -> "ReportTable":
        rows = [
            {key: entry for key, entry in row.items() if key != column} for row in self.rows if row[column] == label
        ]
        return replace(self, title=f"{self.title}, {label}", rows=rows)

    @property
    def numeric(self) -> set[str]:
        return {name for row in self.rows for name, entry in row.items() if isinstance(entry, Number)}

    def text(self, number: float) -> str:
        return shown(number, self.more_digits)

    def flat(self) -> tuple[list[str], list[list[float | str | None]]]:
        """Limits get columns of their own, and marks become notes."""
        return replace(self, rows=list(map(_with_mark_as_note, self.rows)))._with_columns_for_limits()

    def _with_columns_for_limits(self) -> tuple[list[str], list[list[float | str | None]]]:
        limited = {
            name: any(isinstance(e := row.get(name), Number) and e.has_interval for row in self.rows)
            for name in self.columns
        }
        header = [
            f"{name}{end}" for name, has in limited.items() for end in (("", ", lower", ", upper") if has else ("",))
        ]

        def cells(entry: Entry, count: int) -> list[float | str | None]:
            parts: list[float | str | None] = (
                [None if math.isnan(n) else n for n in entry[:3]] if isinstance(entry, Number) else [entry, None, None]
            )
            return parts[:count]

        return header, [
            [cell for name, has in limited.items() for cell in cells(row.get(name), 3 if has else 1)]
            for row in self.rows
        ]


def _with_mark_as_note(row: dict[str, Entry]) -> dict[str, Entry]:
    if not any(map(few_deaths.rests_on_few_deaths, row.values())):
        return row
    return row | {"Note": "; ".join(map(str, filter(None, [row.get("Note"), few_deaths.IN_FILES])))}


class _Rounded(float):
    """Written with exactly its decimals, and never taken for text."""

    places = 0

    def __repr__(self) -> str:
        return f"{self:.{self.places}f}"

    __str__ = __repr__


def _rounded(number: float, more: int) -> _Rounded:
    result = _Rounded(number if abs(number) >= 1e-9 else 0.0)
    result.places = decimals(number, more)
    return result


def write_sheet(sheet: ReportTable, folder: Path, notice: str | None, style: CsvStyle) -> None:
    header, rows = sheet.flat()
    extra = [notice] if notice else []
    rounded = (
        [*(_rounded(cell, sheet.more_digits) if isinstance(cell, float) else cell for cell in row), *extra]
        for row in rows
    )
    write_csv(folder / f"{sheet.name}.csv", [*header, *["Data"] * len(extra)], rounded, style)


def write_workbook(
    sheets: Sequence[ReportTable], path: Path, title: str, notices: Sequence[str], rounded: bool = False
) -> None:
    """`rounded` stores numbers as they are shown, since their last digits could give a hidden count away."""
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal results give equal files
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        formats = [book.add_format({"num_format": "#,##0" + ("." + "0" * n if n else "")}) for n in range(9)]
        indents = [book.add_format({"indent": level, "bold": level < 2}) for level in range(9)]
        contents = book.add_worksheet("Contents")
        contents.set_column(0, 0, 22)
        contents.set_column(1, 1, 90)
        contents.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 14}))
        for line, notice in enumerate(notices, len(sheets) + 3):
            contents.write_string(line, 0, notice)
        for line, sheet in enumerate(sheets, 2):
            contents.write_url(line, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            contents.write_string(line, 1, " ".join([f"{sheet.title}.", *sheet.footnotes]))
            page, (header, rows) = book.add_worksheet(sheet.name), sheet.flat()
            page.freeze_panes(1, 0)
            for column, name in enumerate(header):
                longest = max((len(cell) for row in rows if isinstance(cell := row[column], str)), default=0)
                page.set_column(column, column, min(max(longest + 2, 14), 70))
                page.write_string(0, column, name, bold)
            indented, steps = map(header.index, sheet.indented) if sheet.indented else (None, 0)
            for number, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if column == indented:
                        page.write_string(number, column, cell, indents[min(int(row[steps] or 0), len(indents) - 1)])
                    elif isinstance(cell, str):
                        page.write_string(number, column, cell)
                    elif cell is not None:
                        places = decimals(cell, sheet.more_digits)
                        page.write_number(number, column, round(cell, places) if rounded else cell, formats[places])
