"""Rows of cells as a file of each format."""

import csv
import gzip
import io
import json
import zipfile
from datetime import datetime
from itertools import product
from typing import NamedTuple
from xml.sax.saxutils import escape

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
import xlwt


class Marked(NamedTuple):
    """A cell with a raised footnote mark."""

    text: str
    mark: str


class Formula(NamedTuple):
    stored: float | None = None


class Failed(NamedTuple):
    error: str


class Merged(NamedTuple):
    """A cell that reaches over this many rows."""

    value: str | int
    rows: int


def _placed(rows, start):
    for row, cells in enumerate(rows, start[0]):
        yield from ((row, column, cell) for column, cell in enumerate(cells, start[1]) if cell not in (None, ""))


def xlsx(rows, start=(0, 0), far=None, sheets=("Deaths",)):
    """`far` is the row and column of one further cell."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True, "strings_to_formulas": False}) as book:
        book.set_properties({"created": datetime(2021, 1, 1)})
        raised, day = book.add_format({"font_script": 1}), book.add_format({"num_format": "yyyy-mm-dd"})
        for sheet in map(book.add_worksheet, sheets):
            for row, column, cell in [*_placed(rows, start), *([(*far, "x")] if far else [])]:
                if isinstance(cell, Marked):
                    sheet.write_rich_string(row, column, cell.text, raised, cell.mark)
                elif isinstance(cell, Formula | Failed):
                    sheet.write_formula(row, column, "=1+1", None, cell[0] or 0)
                elif isinstance(cell, Merged):
                    sheet.merge_range(row, column, row + cell.rows - 1, column, cell.value)
                else:
                    sheet.write(row, column, cell, day if hasattr(cell, "year") else None)
    return content.getvalue()


def xls(rows, start=(0, 0), far=None, sheets=("Deaths",)):
    book, content = xlwt.Workbook(), io.BytesIO()
    raised, day = xlwt.easyfont("escapement superscript"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for sheet in map(book.add_sheet, sheets):
        for row, column, cell in [*_placed(rows, start), *([(*far, "x")] if far else [])]:
            if isinstance(cell, Marked):
                sheet.write_rich_text(row, column, [cell.text, (cell.mark, raised)])
            elif isinstance(cell, Formula):
                sheet.write(row, column, xlwt.Formula("1+1"))  # xlwt cannot store its value
            elif isinstance(cell, Failed):
                sheet.row(row).set_cell_error(column, {"#N/A": "#N/A!"}.get(cell.error, cell.error))
            elif isinstance(cell, Merged):
                sheet.write_merge(row, row + cell.rows - 1, column, column, cell.value)
            else:
                sheet.write(row, column, cell, *([day] if hasattr(cell, "year") else []))
    book.save(content)
    return content.getvalue()


def _ods_cell(cell, more=""):
    """Bytes stand as they are."""
    if isinstance(cell, bytes):
        return cell.decode()
    if isinstance(cell, Merged):
        return _ods_cell(cell.value, f' table:number-rows-spanned="{cell.rows}"')
    if isinstance(cell, Formula):
        return _ods_cell(cell.stored, ' table:formula="of:=1+1"')
    if cell in (None, ""):
        return f"<table:table-cell{more}/>"
    kind, text = 'office:value-type="string"', escape(str(cell))
    if isinstance(cell, Marked):
        text = f'{cell.text}<text:span text:style-name="T1">{cell.mark}</text:span>'
    elif isinstance(cell, Failed):
        kind, text = f'{kind} office:string-value="" calcext:value-type="error"', cell.error
    elif hasattr(cell, "year"):
        kind = f'office:value-type="date" office:date-value="{cell}"'
    elif not isinstance(cell, str):
        kind = f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell {kind}{more}><text:p>{text}</text:p></table:table-cell>"


def ods(rows, start=(0, 0), far=None, sheets=("Deaths",)):
    def gap(columns):
        return f'<table:table-cell table:number-columns-repeated="{columns}"/>' if columns else ""

    def line(cells, times=1):
        return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>' if times else ""

    body = line(gap(1024), start[0]) + "".join(line(gap(start[1]) + "".join(map(_ods_cell, row))) for row in rows)
    if far:
        body += line(gap(1024), far[0] - start[0] - len(rows)) + line(gap(far[1]) + _ods_cell("x"))
    body += line(gap(16_384), 1_000_000 * (not far))  # as LibreOffice ends a formatted sheet
    names = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text", "style")
    )
    tables = "".join(f'<table:table table:name="{name}">{body}</table:table>' for name in sheets)
    content = (
        f'<?xml version="1.0"?><office:document-content {names} xmlns:calcext="urn:calcext"><office:automatic-styles>'
        '<style:style style:name="T1" style:family="text"><style:text-properties style:text-position="super 58%"/>'
        f"</style:style></office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet>"
        "</office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(content, member, old, new):
    members = members_of(content)
    assert old in members[member]
    return zipped(members | {member: members[member].replace(old, new)})


def delimited(rows, separator=",", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding, "replace")


def aligned(rows):
    return "".join("  ".join(f"{cell!s:>10}" for cell in row) + "\n" for row in rows).encode()


def records(rows):
    return json.dumps([dict(zip(map(str, rows[0]), row, strict=False)) for row in rows[1:]], default=str).encode()


def parquet(rows):
    """A column of mixed kinds becomes text."""
    columns = [
        pa.array(cells if len(set(map(type, cells))) == 1 else list(map(str, cells)))
        for cells in zip(*rows[1:], strict=True)
    ]
    pq.write_table(pa.table(columns, list(map(str, rows[0]))), content := io.BytesIO())
    return content.getvalue()


def _cube(rows):
    """The categories of all columns but the last, and the last for each combination of them."""
    categories = {
        str(name): list(dict.fromkeys(str(row[at]) for row in rows[1:])) for at, name in enumerate(rows[0][:-1])
    }
    known = {tuple(map(str, row[:-1])): row[-1] for row in rows[1:]}
    return categories, [known.get(combination, 0) for combination in product(*categories.values())]


def pc_axis(rows):
    def texts(labels):
        return ",".join(f'"{label}"' for label in labels)

    categories, values = _cube(rows)
    *stub, heading = categories
    lines = ['CHARSET="ANSI"', 'CODEPAGE="utf-8"', f"STUB={texts(stub)}", f'HEADING="{heading}"']
    lines += [f'VALUES("{name}")={texts(labels)}' for name, labels in categories.items()]
    return ";\r\n".join([*lines, f"DATA=\r\n{' '.join(map(str, values))}", ""]).encode()


def json_stat(rows):
    categories, values = _cube(rows)
    dimensions = {name: {"category": {"index": labels}} for name, labels in categories.items()}
    about = {"version": "2.0", "class": "dataset", "id": list(categories), "size": list(map(len, categories.values()))}
    return json.dumps(about | {"dimension": dimensions, "value": values}, default=str).encode()


def eurostat(rows):
    """The first column, of dates, goes across the top."""
    categories, values = _cube([[*row[1:-1], row[0], row[-1]] for row in rows])
    *names, _ = categories
    *labels, dates = categories.values()
    lines = [[",".join(names) + "\\TIME_PERIOD", *dates]]
    for at, combination in enumerate(product(*labels)):
        lines.append([",".join(combination), *(f"{each} p" for each in values[at * len(dates) :][: len(dates)])])
    return "".join("\t".join(line) + "\n" for line in lines).encode()


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
FORMATS = WORKBOOKS | {
    "csv": delimited,
    "utf-16": lambda rows: delimited(rows, "\t", "utf-16"),
    "cp932": lambda rows: delimited(rows, ";", "cp932"),
    "gzip": lambda rows: gzip.compress(delimited(rows), mtime=0),
    "zip": lambda rows: zipped({"readme.txt": "About", "deaths.csv": delimited(rows, "|")}),
    "aligned": aligned,
    "json": records,
    "parquet": parquet,
    "pc-axis": pc_axis,
    "json-stat": json_stat,
}
