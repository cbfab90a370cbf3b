"""A table for readers, and how it is written as CSV and into a workbook."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from dalyflow.report import few_deaths
from dalyflow.report.csv_files import write_csv
from dalyflow.report.language import Language
from dalyflow.report.marks import MEAN, MEAN_NOTE, caveat_words, leading_figure, marks_of
from dalyflow.report.numbers import decimals, shown
from dalyflow.study.report import CsvStyle
from dalyflow.vocabulary.text import without_controls

HIDDEN = "hidden"


class Number(NamedTuple):
    value: float
    lower: float = math.nan
    upper: float = math.nan
    few_deaths: bool = False
    stated: float | None = None
    """The result at the stated inputs, where `value` is the mean of the draws instead."""
    caveats: tuple[str, ...] = ()

    @staticmethod
    def of(row: Any, scale: float = 1) -> "Number | str | None":
        """From a row of results, which may be absent or hidden."""
        if row is None or math.isnan(row.value):
            return None if row is None else HIDDEN
        return Number(
            leading_figure(row) * scale,
            row.lower * scale,
            row.upper * scale,
            few_deaths=few_deaths.rests_on_few_deaths(row),
            stated=row.value * scale if getattr(row, "is_mean", False) else None,
            caveats=tuple(caveat_words([row])),
        )

    @property
    def is_mean(self) -> bool:
        return self.stated is not None

    @property
    def at_stated_inputs(self) -> float:
        return self.value if self.stated is None else self.stated

    @property
    def has_interval(self) -> bool:
        return self.upper - self.lower > 1e-9 * abs(self.upper)

    @property
    def mark(self) -> str:
        return marks_of(self)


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
    language: Language = field(default_factory=Language)
    """Its words stay dalyflow's until they are written, since code looks for them."""

    def __post_init__(self) -> None:
        self.rows = list(map(_with_caveats_as_note, self.rows))

    @property
    def footnotes(self) -> list[str]:
        entries = [entry for row in self.rows for entry in row.values()]
        has_means = any(isinstance(each, Number) and each.is_mean for each in entries)
        marks = [few_deaths.footnote_if_any(entries, self.few_deaths_below), MEAN_NOTE * has_means]
        return [*self.notes, *filter(None, marks)]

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
        return self.language.number(shown(number, self.more_digits))

    def flat(self) -> tuple[list[str], list[list[float | str | None]]]:
        """For files. A figure is the one at the stated inputs; limits and a leading mean get columns of their own."""
        marked = replace(self, rows=list(map(_with_marks_as_note, self.rows)))
        columns: dict[str, list[float | str | None]] = {}
        for name in marked.columns:
            entries = [row.get(name) for row in marked.rows]
            numbers = [each if isinstance(each, Number) else Number(math.nan) for each in entries]
            columns[name] = [each.at_stated_inputs if isinstance(each, Number) else each for each in entries]
            if any(each.has_interval for each in numbers):
                columns[f"{name}, lower"] = [each.lower for each in numbers]
                columns[f"{name}, upper"] = [each.upper for each in numbers]
            if any(each.is_mean for each in numbers):
                columns[f"{name}, mean"] = [each.value if each.is_mean else None for each in numbers]

        def written(cell: float | str | None) -> float | str | None:
            return self.language.text(cell) if isinstance(cell, str) else cell if cell == cell else None

        rows = [list(map(written, row)) for row in zip(*columns.values(), strict=True)]
        return list(map(self.language.text, columns)), rows


def _with_note(row: dict[str, Entry], words: Iterable[str]) -> dict[str, Entry]:
    note = str(row.get("Note") or "")
    new = [each for each in dict.fromkeys(words) if each not in note]
    return row | {"Note": "; ".join(filter(None, [note, *new]))} if new else row


def _with_caveats_as_note(row: dict[str, Entry]) -> dict[str, Entry]:
    return _with_note(row, (word for each in row.values() if isinstance(each, Number) for word in each.caveats))


def _with_marks_as_note(row: dict[str, Entry]) -> dict[str, Entry]:
    numbers = [each for each in row.values() if isinstance(each, Number)]
    notes = {
        few_deaths.IN_FILES: any(each.few_deaths for each in numbers),
        f"{MEAN} quote the mean": any(each.is_mean for each in numbers),
    }
    return _with_note(row, (note for note, holds in notes.items() if holds))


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


def as_cell_text(text: str) -> str:
    """XlsxWriter takes what starts with <r> and ends with </r> for its own markup."""
    return without_controls(text) + " " * text.endswith("</r>")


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
        contents.write_string(0, 0, as_cell_text(title), book.add_format({"bold": True, "font_size": 14}))
        for line, notice in enumerate(notices, len(sheets) + 3):
            contents.write_string(line, 0, as_cell_text(notice))
        for line, sheet in enumerate(sheets, 2):
            contents.write_url(line, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            contents.write_string(
                line, 1, as_cell_text(sheet.language.text(" ".join([f"{sheet.title}.", *sheet.footnotes])))
            )
            page, (header, rows) = book.add_worksheet(sheet.name), sheet.flat()
            page.freeze_panes(1, 0)
            for column, name in enumerate(header):
                longest = max((len(cell) for row in rows if isinstance(cell := row[column], str)), default=0)
                page.set_column(column, column, min(max(longest + 2, 14), 70))
                page.write_string(0, column, as_cell_text(name), bold)
            indented, steps = (
                (header.index(sheet.language.text(each)) for each in sheet.indented) if sheet.indented else (None, 0)
            )
            for number, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if column == indented:
                        indent = indents[min(int(row[steps] or 0), len(indents) - 1)]
                        page.write_string(number, column, as_cell_text(str(cell)), indent)
                    elif isinstance(cell, str):
                        page.write_string(number, column, as_cell_text(cell))
                    elif cell is not None:
                        places = decimals(cell, sheet.more_digits)
                        page.write_number(number, column, round(cell, places) if rounded else cell, formats[places])
