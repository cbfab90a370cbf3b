"""The Word file: cautions, notes, the numbered tables, the methods and the checklist."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import docx
from docx.enum.section import WD_ORIENTATION
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_PARAGRAPH_ALIGNMENT
from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement, parse_xml
from docx.shared import Cm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from dalyflow.report.paper import word_tables
from dalyflow.report.paper.manuscript import JournalTable, Manuscript, printable
from dalyflow.report.paper.page_fitting import FONT_POINTS, fit

_MOST_ROWS = 200
"""About five pages. Word grows slow with tables of thousands of rows."""
_NOTE_STYLE = "TableNote"
_A4, _MARGIN = (Cm(21), Cm(29.7)), Cm(2)
_STYLES = {
    "Normal": (11, 0, 6),
    "Title": (16, 0, 10),
    "Heading 1": (12, 14, 4),
    "Caption": (10, 16, 4),
    word_tables.CELL_STYLE: (FONT_POINTS, 1, 1),
    _NOTE_STYLE: (8, 2, 0),
}
"""The size of the letters, and the space before and after a paragraph, in points."""


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """Word keeps such a number right when a table is pasted into a manuscript."""
    for kind in ("begin", "instruction", "separate", "shown", "end"):
        run = paragraph.add_run(shown if kind == "shown" else None)
        if kind == "instruction":
            run.element.append(code := OxmlElement("w:instrText"))
            code.text = instruction
        elif kind != "shown":
            run.element.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))


class _WordFile:
    def __init__(self, manuscript: Manuscript) -> None:
        self.manuscript, self.document, self.is_sideways = manuscript, docx.Document(), False
        self._set_styles()
        about = self.document.core_properties
        about.title, about.author, about.comments = printable(manuscript.title)[:255], "", ""
        about.created = about.modified = datetime.now(UTC)
        page = self.document.sections[0]
        page.page_width, page.page_height = _A4
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        page.footer_distance = Cm(1)
        page.footer.paragraphs[0].alignment = WD_PARAGRAPH_ALIGNMENT.CENTER
        _add_field(page.footer.paragraphs[0], "PAGE", "1")

    def _set_styles(self) -> None:
        styles = self.document.styles
        for name in (word_tables.CELL_STYLE, _NOTE_STYLE):
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        for name, (size, before, after) in _STYLES.items():
            style = styles[name]
            for of_template in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr"):
                of_template.getparent().remove(of_template)
            style.font.name, style.font.size, style.font.color.rgb = "Times New Roman", Pt(size), RGBColor(0, 0, 0)
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        styles["Caption"].paragraph_format.keep_with_next = True

    def turn(self, is_sideways: bool) -> None:
        if is_sideways != self.is_sideways:
            page = self.document.add_section()
            page.orientation = WD_ORIENTATION.LANDSCAPE if is_sideways else WD_ORIENTATION.PORTRAIT
            page.page_width, page.page_height = _A4[::-1] if is_sideways else _A4
            self.is_sideways = is_sideways

    def add(self, text: str, style: str = "Normal") -> Paragraph:
        return self.document.add_paragraph(printable(text), style)

    def add_part(self, heading: str, paragraphs: Sequence[str], style: str = "Normal") -> None:
        if paragraphs:
            self.turn(False)
            self.add(self.manuscript.heading(heading), "Heading 1")
        for text in paragraphs:
            self.add(text, style)

    def _add_caption(self, table: JournalTable, number: int | None, is_continued: bool) -> Paragraph:
        caption = self.add("" if number is None else f"{self.manuscript.heading('Table')} ", "Caption")
        if number is not None:
            _add_field(caption, "SEQ Table \\c" if is_continued else "SEQ Table", str(number))
            caption.add_run(". ")
        caption.add_run(printable(table.title + f" ({self.manuscript.heading('continued')})" * is_continued))
        caption.add_run(",".join(table.letters)).font.superscript = True
        return caption

    def add_table(self, table: JournalTable, number: int | None) -> None:
        fitted = fit(table)
        self.turn(fitted.is_sideways)
        for at, panel in enumerate(fitted.panels):
            caption = self._add_caption(table, number, is_continued=at > 0)
            caption.paragraph_format.element.addnext(parse_xml(word_tables.markup(table, panel)))
        notes = [self.add(note, _NOTE_STYLE) for note in table.notes]
        for letter, text in table.footnotes.items():
            notes.append(self.add("", _NOTE_STYLE))
            notes[-1].add_run(letter).font.superscript = True
            notes[-1].add_run(f" {printable(text)}")
        for note in notes[:-1]:
            note.paragraph_format.keep_with_next = True
        if not notes:  # Word joins a table to whatever follows it
            self.add("", _NOTE_STYLE)


def write_word(manuscript: Manuscript, path: Path, excel_file: str) -> None:
    file = _WordFile(manuscript)
    file.add(manuscript.title, "Title")
    file.add_part("Before you quote this", manuscript.cautions, "List Bullet")
    file.add_part("Notes to all tables", manuscript.notes)
    file.add_part("Methods", manuscript.methods)
    for number, table in enumerate(manuscript.tables, 1):
        is_of_results = any(table.is_numeric)
        file.add_table(table.cut_to(_MOST_ROWS, f"{excel_file} has the others.") if is_of_results else table, number)
    if manuscript.checklist:
        file.add_table(manuscript.checklist, None)
    file.document.save(str(path))
