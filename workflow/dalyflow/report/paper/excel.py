"""The Excel file: each journal table on a sheet, with its figures as the text that the Word file prints."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from dalyflow.report.paper.manuscript import JournalTable, Manuscript
from dalyflow.report.sheets import as_cell_text

_WIDEST_COLUMN = 60
_HEADER_ROW = 1


class _Workbook:
    def __init__(self, book: Any) -> None:
        self.book = book
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def format(self, **looks: object) -> Any:
        if (key := tuple(looks.items())) not in self._formats:
            self._formats[key] = self.book.add_format({"font_name": "Times New Roman", "font_size": 10, **looks})
        return self._formats[key]

    def write(self, sheet: Any, at: tuple[int, int], text: str, letters: Sequence[str] = (), **looks: object) -> None:
        """Always as a string, so that nothing becomes a formula, a link or a date."""
        if text and letters:
            plain, raised = self.format(bold=looks.get("bold", False)), self.format(font_script=1)
            sheet.write_rich_string(*at, plain, as_cell_text(text), raised, ",".join(letters), self.format(**looks))
        else:
            sheet.write_string(*at, as_cell_text(text or ",".join(letters)), self.format(**looks))

    def add_table(self, name: str, caption: str, table: JournalTable) -> None:
        sheet, last = self.book.add_worksheet(name), _HEADER_ROW + len(table.lines)
        sheet.hide_gridlines(2)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.repeat_rows(_HEADER_ROW)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{last + 1}"})
        self.write(sheet, (0, 0), caption, table.letters, bold=True)
        sides = ["right" if each and at >= table.labels else "left" for at, each in enumerate(table.is_numeric)]
        for column, heading in enumerate(table.header):
            cells = [line.cells[column] for line in table.lines if line.kind != "group"]
            longest = max([*map(len, cells), *map(len, heading.split()), len(heading) // 2])
            sheet.set_column(column, column, min(longest + 5, _WIDEST_COLUMN))
            looks = {"bold": True, "top": 2, "bottom": 1, "text_wrap": True, "align": sides[column]}
            self.write(sheet, (_HEADER_ROW, column), heading, (), **looks)
        for row, line in enumerate(table.lines, _HEADER_ROW + 1):
            label = 0 if line.kind == "group" else table.labels - 1
            for column, text in enumerate(line.cells):
                self.write(
                    sheet,
                    (row, column),
                    text,
                    line.letters if column == label else (),
                    bold=line.kind != "row",
                    bottom=2 * (row == last),
                    align=sides[column],
                    valign="top",
                    indent=line.indent * (column == label),
                    text_wrap=line.kind != "group",
                )
        for row, note in enumerate(table.notes, last + 1):
            self.write(sheet, (row, 0), note, font_size=9)
        small, raised = self.format(font_size=9), self.format(font_size=9, font_script=1)
        for row, (letter, text) in enumerate(table.footnotes.items(), last + 1 + len(table.notes)):
            sheet.write_rich_string(row, 0, raised, letter, small, f" {as_cell_text(text)}", small)


def write_excel(manuscript: Manuscript, path: Path) -> None:
    word = manuscript.heading("Table")
    # A sheet's name allows few signs, so it is not in the study's own words.
    sheets = {f"Table {n}": (f"{word} {n}. {table.title}", table) for n, table in enumerate(manuscript.tables, 1)}
    if manuscript.checklist:
        sheets["Checklist"] = (manuscript.checklist.title, manuscript.checklist)
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal results give equal files
        workbook, first = _Workbook(book), book.add_worksheet("Contents")
        first.hide_gridlines(2)
        first.set_column(0, 0, 120)
        workbook.write(first, (0, 0), manuscript.title, bold=True, font_size=14)
        parts = {
            "Before you quote this": manuscript.cautions,
            "Notes to all tables": manuscript.notes,
            "Contents": [caption for caption, _ in sheets.values()],
        }
        row = 0
        for heading, texts in parts.items():
            if texts:
                workbook.write(first, (row := row + 2, 0), manuscript.heading(heading), bold=True)
            for text in texts:
                workbook.write(first, (row := row + 1, 0), text, text_wrap=True, valign="top")
        for row_of_link, (name, (caption, table)) in enumerate(sheets.items(), row + 1 - len(sheets)):
            link = workbook.format(font_color="blue", underline=1)
            first.write_url(row_of_link, 0, f"internal:'{name}'!A1", link, as_cell_text(caption))
            workbook.add_table(name, caption, table)
