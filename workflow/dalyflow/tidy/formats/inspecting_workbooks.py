"""What python-calamine does not tell about a sheet, found before it reads one.

It takes memory for the whole rectangle around a sheet's cells, however few they are. It gives error values, and
formulas without a stored value, as blanks; and it joins a raised footnote mark to the number before it.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from pathlib import PurePosixPath
from xml.etree import ElementTree

import xlrd

NO_STORED_VALUE = "#FORMULA!"
"""Stands in a cell whose formula was never computed."""
Position = tuple[int, int]
"""Row and column, from 0."""

_CELL = rb"<(?:\w+:)?c(?=[\s>])"
_REFERENCE = re.compile(_CELL + rb"[^<>]*?\sr=[\"']([A-Za-z]{1,7})(\d{1,10})[\"'][^<>]*(?<!/)>")
_WHOLE_CELL = re.compile(_CELL + rb"([^<>]*)(?<!/)>((?:[^<]|<(?!/?(?:\w+:)?c[\s>]))*+)")
_UNUSUAL = re.compile(rb"<(?:\w+:)?(?:f[\s>/]|vertAlign)|\st=[\"']e[\"']")
_RAISED = str.maketrans("0123456789()abcdepr", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉᵖʳ")


@dataclass
class Inspected:
    rows: int = 0
    columns: int = 0
    """Up to the last cell that holds something."""
    texts: dict[Position, str] = field(default_factory=dict)
    """What to put in place of a cell's value."""
    merged: list[tuple[Position, Position]] = field(default_factory=list)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _inner(xml: bytes, tag: str) -> list[bytes]:
    name = rb"(?:\w+:)?" + tag.encode()
    return re.findall(rb"<%b(?:\s[^<>]*)?(?<!/)>((?:[^<]|<(?!/?%b[\s>]))*+)" % (name, name), xml)


def _text(xml: bytes) -> str:
    return unescape(xml.decode(errors="replace"))


def _with_raised_marks(rich_text: bytes) -> str | None:
    runs = [(b"superscript" in run, _text(b"".join(_inner(run, "t")))) for run in _inner(rich_text, "r")]
    if not any(raised for raised, _ in runs):
        return None
    return "".join(text.translate(_RAISED) if raised else text for raised, text in runs)


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive, self.members = archive, {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        book = ElementTree.fromstring(self._read("xl/workbook.xml"))
        links = ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self.parts = {
            sheet.get("name"): str(PurePosixPath("/xl", targets.get(link, ""))).lstrip("/")
            for sheet in book.iterfind(".//{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }
        # A program that writes formulas and cannot compute them stores 0, and asks the spreadsheet to compute.
        self.asks_to_compute = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        shared = self._read("xl/sharedStrings.xml")
        strings = _inner(re.sub(rb"<((?:\w+:)?si)/>", rb"<\1></\1>", shared), "si") if b"superscript" in shared else []
        self.raised = {index: text for index, each in enumerate(strings) if (text := _with_raised_marks(each))}

    def _read(self, member: str) -> bytes:
        return self.archive.read(self.members[member.lower()]) if member.lower() in self.members else b""

    def _cells(self, xml: bytes) -> Iterator[tuple[Position, bytes, bytes]]:
        """Those that hold something, with their attributes and content. One without a reference follows the last."""
        row = -1
        for text in re.split(rb"<(?:\w+:)?row(?=[\s>/])", xml)[1:]:
            numbered = re.match(rb"[^<>]*?\sr=[\"'](\d{1,10})", text)
            row, column = int(numbered[1]) - 1 if numbered else row + 1, -1
            for attributes, content in _WHOLE_CELL.findall(re.sub(_CELL + rb"([^<>]*)/>|<c/>", rb"<c\1></c>", text)):
                given = re.search(rb"\sr=[\"']([A-Za-z]{1,7})(\d{1,10})", attributes)
                row, column = (int(given[2]) - 1, _column_number(given[1]) - 1) if given else (row, column + 1)
                if content:
                    yield (row, column), attributes, content

    def sheet(self, name: str) -> Inspected:
        xml = self._read(self.parts.get(name, "")) or self._read(self.parts.get(name, "").removeprefix("xl/"))
        all_have_references = not re.search(_CELL + rb"(?![^<>]*?\sr=)", xml)
        if all_have_references and not self.raised and not _UNUSUAL.search(xml):
            references = _REFERENCE.findall(xml)
            rows = max((int(row) for row in {row for _, row in references}), default=0)
            return Inspected(rows, max(map(_column_number, {letters for letters, _ in references}), default=0))
        found, stored_by_formulas = Inspected(), {}
        for position, attributes, content in self._cells(xml):
            found.rows, found.columns = max(found.rows, position[0] + 1), max(found.columns, position[1] + 1)
            kind = (re.findall(rb"\st=[\"'](\w+)", attributes) or [b"n"])[0]
            stored = _inner(content, "v")
            if kind == b"e":
                found.texts[position] = _text(b"".join(stored)) or "#VALUE!"
            elif re.search(rb"<(?:\w+:)?f[\s>/]", content):
                stored_by_formulas[position] = b"".join(stored)
                if not any(stored) and not (kind == b"str" and re.search(rb"<(?:\w+:)?v[\s>/]", content)):
                    found.texts[position] = NO_STORED_VALUE
            elif kind == b"s" and stored and stored[0].isdigit() and int(stored[0][:12]) in self.raised:
                found.texts[position] = self.raised[int(stored[0][:12])]
            elif kind == b"inlineStr" and (text := _with_raised_marks(content)):
                found.texts[position] = text
        if self.asks_to_compute and set(stored_by_formulas.values()) == {b"0"}:
            found.texts |= dict.fromkeys(stored_by_formulas, NO_STORED_VALUE)
        return found


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, Inspected]:
    sheets, found, row = {}, Inspected(), 0
    for _, element in ElementTree.iterparse(io.BytesIO(archive.read("content.xml"))):
        tag, said = element.tag.rpartition("}")[2], {key.rpartition("}")[2]: value for key, value in element.items()}
        if tag == "table":
            sheets[said.get("name", "")], found, row = found, Inspected(), 0
        elif tag == "table-row":
            times, column = int(said.get("number-rows-repeated", 1)), 0
            for cell in element:
                column = _note_ods_cell(cell, (row, column), times, found)
            row += times
            element.clear()
    return sheets


def _note_ods_cell(cell: ElementTree.Element, position: Position, rows: int, found: Inspected) -> int:
    """Returns the next cell's column."""
    said, (row, column) = {key.rpartition("}")[2]: value for key, value in cell.items()}, position
    following = column + int(said.get("number-columns-repeated", 1))
    if len(cell) or said.keys() & {"value-type", "formula"}:
        found.rows, found.columns = row + rows, max(found.columns, following)
    if "error" in (value for key, value in cell.items() if key.endswith("value-type")):
        found.texts[position] = "".join(cell.itertext()).strip() or "#VALUE!"
    elif "formula" in said and "value-type" not in said and not len(cell):
        found.texts[position] = NO_STORED_VALUE
    if (spanned := int(said.get("number-rows-spanned", 1))) > 1:
        found.merged.append((position, (row + spanned - 1, column)))
    return following


def xls_sheets(content: bytes) -> dict[str, Inspected]:
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True, on_demand=True)
    sheets = {}
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        errors = {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        sheets[name] = Inspected(sheet.nrows, sheet.ncols, errors)
        book.unload_sheet(name)
    return sheets
