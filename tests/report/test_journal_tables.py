"""Tables as journals print them, from the report's tables to Word and Excel."""

import re
import zipfile

import docx
import pytest
from dalyflow.report.language import Language
from dalyflow.report.paper.excel import write_excel
from dalyflow.report.paper.journal_style import JournalStyle
from dalyflow.report.paper.journal_tables import write_comparison_tables
from dalyflow.report.paper.manuscript import Manuscript
from dalyflow.report.paper.rounding import NumberWriter
from dalyflow.report.paper.word import write_word
from dalyflow.report.sheets import Number, ReportTable
from python_calamine import CalamineWorkbook


@pytest.mark.parametrize(
    ("number", "printed"),
    [
        (Number(252898.4, 252354.2, 253524.6), "252,898 (252,354–253,525)"),
        (Number(98.31, 92.14, 104.26), "98.3 (92.1–104.3)"),
        (Number(128.7, 95.2, 168.1), "129 (95–168)"),
        (Number(0.0734, 0.0471, 0.1042), "0.073 (0.047–0.104)"),
        (Number(3, 2.41, 3.72), "3.0 (2.4–3.7)"),
        (Number(3, 0, 7), "3 (0–7)"),
        (Number(0, -0.42, 0.42), "0.00 (−0.42 to 0.42)"),
        (Number(256.2, -1302.1, 1972.4), "256 (−1,302 to 1,972)"),
        (Number(120.2, -0.3, 240.1), "120 (−0 to 240)"),
        (Number(28), "28"),
        (Number(-1e-13), "0"),
        (Number(23.94, 21.4, 26.9, few_deaths=True), "23.9 (21.4–26.9)†"),
    ],
)
def test_a_figure_and_its_limits_have_one_number_of_decimals(number, printed):
    assert NumberWriter(Language()).estimate(number) == printed


@pytest.mark.parametrize(
    ("number", "printed"), [(Number(98.5, 92.1, 104), "98.5 (92.1–104)"), (Number(0.042, 0, 1.2), "0.042 (0–1.2)")]
)
def test_figures_that_were_rounded_beforehand_neither_gain_nor_lose_a_digit(number, printed):
    assert NumberWriter(Language(), is_rounded=True).estimate(number) == printed


def test_a_study_s_own_words_and_marks_are_used():
    language = Language(phrases={"DALYs": "AVCI", "Total": "Ensemble", "per": "pour"}, decimal=",", thousands=".")
    rows = [{"Sex": "all", "DALYs": Number(1234.4), "DALYs per 100,000": Number(12.34, 10.01, 15.55 + 1e-6)}]
    table = JournalStyle(language).table(ReportTable("t", "DALYs by sex", rows))
    assert (table.title, table.header) == ("AVCI by sex", ["Sex", "AVCI", "AVCI pour 100.000"])
    assert table.lines[0].cells == ["Ensemble", "1.234", "12,3 (10,0–15,6)"]


def by_age():
    def row(period, age, yll, note=""):
        return {"Period": period, "Age": age, "YLL": yll, "Note": "; ".join(filter(None, ["stand-in", note]))}

    rows = [
        row("2020", "0-59", "hidden", "incomplete"),
        row("2021", "0-59", None, "partial, to 2021-03-31"),
        row("2020", "all", Number(500)),
        row("2021", "all", Number(70.26, 60.1, 80.9), "partial, to 2021-03-31"),
    ]
    return ReportTable("by_age", "Burden by age", rows)


def test_periods_become_groups_and_each_caveat_stands_once_where_it_holds():
    table = JournalStyle().table(by_age())
    assert table.letters == ("a",)
    assert [(line.cells, line.kind, line.letters) for line in table.lines] == [
        (["2020"], "group", ()),
        (["0–59", "hidden"], "row", ("b",)),
        (["Total", "500"], "total", ()),
        (["2021"], "group", ("c",)),
        (["0–59", "–"], "row", ()),
        (["Total", "70.3 (60.1–80.9)"], "total", ()),
    ]
    assert (
        table.footnotes["c"]
        == "Partial, to 2021-03-31. The data end before the period does. The figure is not scaled up."
    )
    assert "YLL, years of life lost." in table.notes
    assert any("“hidden” rests on a small count" in note for note in table.notes)


def test_a_partial_period_is_marked_in_a_table_that_has_no_notes():
    rows = [{"Period": period, "Deaths": Number(30)} for period in ("2020", "2021")]
    table = JournalStyle(caveats_of_base={"2021": ["partial"]}).table(ReportTable("t", "T", rows))
    assert [line.letters for line in table.lines] == [(), ("a",)]


def written(folder, *tables, headline=None):
    """The Word file, and the rows of the first table's sheet."""
    write_comparison_tables(tables, "A \x1b title", ["A <b> caution"], folder, headline=headline)
    manuscript = Manuscript.read(folder)
    write_word(manuscript, folder / "t.docx", "t.xlsx")
    write_excel(manuscript, folder / "t.xlsx")
    sheet = CalamineWorkbook.from_path(folder / "t.xlsx").get_sheet_by_name("Table 1")
    return docx.Document(folder / "t.docx"), sheet.to_python()


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def test_word_and_excel_print_the_same_table_with_three_rules_and_a_repeated_header(tmp_path):
    word, sheet = written(tmp_path, by_age())
    (table,) = word.tables
    assert "Table 1. Burden by agea" in [each.text for each in word.paragraphs]
    assert cells(table)[-1] == ["Total", "70.3 (60.1–80.9)"] == sheet[7]
    assert len(table._tbl.xpath("w:tr[1]//w:tblHeader")) == 1
    assert [each.tag.partition("}")[2] for each in table._tbl.xpath("w:tblPr/w:tblBorders/*")] == ["top", "bottom"]
    assert len(table._tbl.xpath("w:tr[w:tc/w:tcPr/w:tcBorders/w:bottom]")) == 1
    assert len(word.sections) == 1


def test_a_user_s_text_stays_text(tmp_path):
    labels = ["=1+1", "</w:t>&", "a\x00\x1b[2Jb\uffff", "<r>x</r>", "https://publisher.invalid", "01"]
    word, sheet = written(tmp_path, ReportTable("t", "T", [{"Region": each, "YLL": Number(1)} for each in labels]))
    for rows in (cells(word.tables[0])[1:], sheet[2:8]):
        printed = [row[0].strip() for row in rows]
        assert re.fullmatch(r"a[ \ufffd]*\[2Jb\ufffd?", printed.pop(2))
        assert printed == labels[:2] + labels[3:]
    with zipfile.ZipFile(tmp_path / "t.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet2.xml")


def test_a_wide_table_lies_on_its_side_and_is_split_without_losing_a_column(tmp_path):
    row = {"Age": "60+", **{f"Measure {n}": Number(1234567.1, 1000000.2, 2000000.3) for n in range(12)}}
    word, _ = written(tmp_path, ReportTable("t", "T", [row]))
    page = word.sections[-1]
    assert page.page_width > page.page_height
    headers = [cells(each)[0] for each in word.tables]
    assert [each[0] for each in headers] == ["Age", "Age"]
    assert [name for each in headers for name in each[1:]] == list(row)[1:]
    room = page.page_width - page.left_margin - page.right_margin
    assert all(sum(column.width for column in each.columns) <= room for each in word.tables)


def test_a_long_table_is_cut_in_word_to_its_leading_period_and_says_so(tmp_path):
    rows = [{"Period": period, "Region": f"r{n}", "YLL": Number(n)} for period in ("2020", "2021") for n in range(150)]
    word, sheet = written(tmp_path, ReportTable("t", "T", rows), headline="2021")
    assert word.tables[0].rows[1].cells[0].text == "2021"
    assert len(word.tables[0].rows) == 152
    assert "Only 150 of 300 rows are shown. t.xlsx has the others." in [each.text for each in word.paragraphs]
    assert sum(row[0].startswith("r") for row in sheet) == 300


def test_a_small_input_is_written_without_an_exponent():
    assert list(map(NumberWriter(Language()).stated, [0.00002, 0.1 + 0.2, 12000.0])) == ["0.00002", "0.3", "12,000"]


def test_a_scenario_named_all_is_no_total():
    rows = [{"Scenario": name, "YLL": Number(7)} for name in ("base", "all")]
    last = JournalStyle().table(ReportTable("scenarios", "Scenarios", rows)).lines[-1]
    assert (last.cells, last.kind) == (["all", "7"], "row")


def test_a_region_named_hidden_is_a_label_and_a_column_of_hidden_figures_is_not():
    rows = [{"Region": name, "Deaths": "hidden", "YLL": Number(7)} for name in ("north", "hidden", "all")]
    lines = JournalStyle().table(ReportTable("by_region", "Regions", rows)).lines
    assert [line.cells[1:] for line in lines] == [["hidden", "7"]] * 3
    rows = [{"Period": year, **row} for year in ("2020", "2021") for row in rows]
    lines = JournalStyle().table(ReportTable("by_region", "Regions", rows)).lines
    assert [line.kind for line in lines] == ["group", "row", "row", "total"] * 2
