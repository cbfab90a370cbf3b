"""A table in Word's own markup, with a journal's three rules.

python-docx looks through a whole table for each cell that it fills, so the markup is written directly.
"""

from collections.abc import Sequence
from xml.sax.saxutils import escape

from dalyflow.report.paper.manuscript import JournalTable, Line, printable
from dalyflow.report.paper.page_fitting import INDENT_POINTS, PADDING_POINTS, Panel

CELL_STYLE = "TableText"
_NAMESPACE = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_TWIPS = 20
"""In a point."""
_KEPT_WHOLE = 24
"""A table with no more lines is not broken across pages."""


def _rule(side: str, eighths_of_a_point: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths_of_a_point}" w:space="0" w:color="000000"/>'


def _run(text: str, style: str = "") -> str:
    lines = (f'<w:t xml:space="preserve">{escape(printable(line))}</w:t>' for line in text.split("\n"))
    return f"<w:r><w:rPr>{style}</w:rPr>{'<w:br/>'.join(lines)}</w:r>" if text else ""


def _text(text: str, bold: bool, letters: Sequence[str] = ()) -> str:
    return _run(text, "<w:b/>" * bold) + _run(",".join(letters), '<w:vertAlign w:val="superscript"/>')


def _cell(runs: str, width: float, of_cell: str = "", of_paragraph: str = "") -> str:
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{round(width * _TWIPS)}" w:type="dxa"/>{of_cell}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{CELL_STYLE}"/>{of_paragraph}</w:pPr>{runs}</w:p></w:tc>'
    )


def _row(cells: Sequence[str], is_header: bool = False) -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(cells)}</w:tr>"


def _alignment(table: JournalTable, column: int) -> str:
    return '<w:jc w:val="right"/>' * (table.is_numeric[column] and column >= table.labels)


def _header(table: JournalTable, panel: Panel) -> str:
    below = f'<w:tcBorders>{_rule("top", 8)}{_rule("bottom", 4)}</w:tcBorders><w:vAlign w:val="bottom"/>'
    cells = [
        _cell(_text(printable(table.header[column]), True), width, below, "<w:keepNext/>" + _alignment(table, column))
        for column, width in zip(panel.columns, panel.widths, strict=True)
    ]
    return _row(cells, is_header=True)


def _line(table: JournalTable, panel: Panel, line: Line, in_group: bool, stays_with_next: bool) -> str:
    if line.kind == "group":
        span, spacing = f'<w:gridSpan w:val="{len(panel.columns)}"/>', '<w:keepNext/><w:spacing w:before="80"/>'
        return _row([_cell(_text(printable(line.cells[0]), True, line.letters), sum(panel.widths), span, spacing)])
    cells = []
    for column, width in zip(panel.columns, panel.widths, strict=True):
        text, is_label = printable(line.cells[column]), column == table.labels - 1
        if table.is_numeric[column] and panel.stacks_limits:
            text = text.replace(" (", "\n(")
        indent = _TWIPS * (INDENT_POINTS * line.indent * is_label + PADDING_POINTS * (in_group and column == 0))
        layout = "<w:keepNext/>" * stays_with_next + f'<w:ind w:left="{indent}"/>' * bool(indent)
        runs = _text(text, line.kind == "total", line.letters if is_label else ())
        cells.append(_cell(runs, width, "", layout + _alignment(table, column)))
    return _row(cells)


def markup(table: JournalTable, panel: Panel) -> str:
    padding = "".join(f'<w:{side} w:w="{PADDING_POINTS * _TWIPS}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{round(width * _TWIPS)}"/>' for width in panel.widths)
    in_groups = any(line.kind == "group" for line in table.lines)
    is_short = len(table.lines) * (1 + panel.stacks_limits) <= _KEPT_WHOLE and any(table.is_numeric)
    # The first rows stay with the caption, and the last ones with the notes.
    rows = [
        _line(table, panel, line, in_groups, is_short or at < 2 or at >= len(table.lines) - 2)
        for at, line in enumerate(table.lines)
    ]
    return (
        f'<w:tbl {_NAMESPACE}><w:tblPr><w:tblW w:w="{round(sum(panel.widths) * _TWIPS)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{padding}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{_header(table, panel)}{''.join(rows)}</w:tbl>"
    )
