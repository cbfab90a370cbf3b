"""xlsx, xls and ods: the right total, or a stop that names the cause."""

import struct
from datetime import date

import pytest
from invented_files import WORKBOOKS, Failed, Formula, Marked, Merged, edited, ods, xls, xlsx
from support import read, refused

HEADER = ["day", "sex", "n"]
ROWS = [HEADER, [date(2020, 3, 1), "M", 30], [date(2020, 3, 2), "F", 50]]
KEYS = {"date": "day", "sex": "sex", "count": "n"}
SHEET = "xl/worksheets/sheet1.xml"
each_workbook = pytest.mark.parametrize("workbook", WORKBOOKS.values(), ids=list(WORKBOOKS))


def total(tmp_path, content, source=None, **keys):
    return read(tmp_path, content, source, **KEYS | keys)[0]["count"].sum()


def with_count(cell):
    return [*ROWS, [date(2020, 3, 3), "F", cell]]


@each_workbook
@pytest.mark.parametrize("start", [(0, 0), (4, 3)])
def test_a_table_is_found_wherever_it_starts_and_an_error_cell_is_placed(tmp_path, workbook, start):
    assert total(tmp_path, workbook(ROWS, start), {"header_row": start[0] + 1, "last_row": start[0] + 2}) == 30
    with refused(f'row {start[0] + 4}, column "n": "#DIV/0!" is a spreadsheet\'s error'):
        total(tmp_path, workbook(with_count(Failed("#DIV/0!")), start))


@each_workbook
def test_a_failed_look_up_is_no_blank(tmp_path, workbook):
    with refused("spreadsheet's error"):
        total(tmp_path, workbook(with_count(Failed("#N/A"))))


@each_workbook
def test_an_error_in_a_column_that_is_not_read_stops_nothing(tmp_path, workbook):
    rows = [[*HEADER, "share"], [*ROWS[1], Failed("#DIV/0!")], [*ROWS[2], 0.5]]
    assert total(tmp_path, workbook(rows)) == 80


@each_workbook
def test_a_formula_without_a_stored_value_stops_the_run(tmp_path, workbook):
    with refused('row 4, column "n" holds a formula whose value is not stored.*save it'):
        total(tmp_path, workbook(with_count(Formula())), blank="zero")


@pytest.mark.parametrize("stored", [b"<v></v>", b"<v/>", b""])
def test_each_spelling_of_no_stored_value_stops_the_run(tmp_path, stored):
    with refused("formula whose value is not stored"):
        total(tmp_path, edited(xlsx(with_count(Formula(7))), SHEET, b"<v>7</v>", stored))


def test_a_formula_with_its_value_counts(tmp_path):
    no_value = struct.pack("<Q", 0xFFFF000000000003)
    computed_xls = xls(with_count(Formula())).replace(no_value, struct.pack("<d", 7))
    for content in (xlsx(with_count(Formula(7))), ods(with_count(Formula(7))), computed_xls):
        assert total(tmp_path, content) == 87


def test_each_of_repeated_error_cells_is_an_error(tmp_path):
    twice = (
        b'<table:table-cell table:number-columns-repeated="2" office:value-type="string" office:string-value=""'
        b' calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell>'
    )
    rows = [["day", "sex", "other", "n"], ["2020-03-01", "M", 1, 30], ["2020-03-02", "F", twice]]
    with refused("spreadsheet's error"):
        total(tmp_path, ods(rows), blank="zero")


def test_a_comment_on_a_cell_is_no_part_of_its_value(tmp_path):
    commented = (
        b'<table:table-cell office:value-type="string"><office:annotation><text:p>9</text:p></office:annotation>'
        b"<text:p>7</text:p></table:table-cell>"
    )
    assert total(tmp_path, ods(with_count(commented))) == 87


@each_workbook
@pytest.mark.parametrize("mark", ["2", "1,2"])
def test_a_raised_footnote_mark_is_no_digit(tmp_path, workbook, mark):
    rows = [["day", "sex", Marked("n", "1")], *with_count(Marked("120", mark))[1:]]
    assert total(tmp_path, workbook(rows)) == 200


@each_workbook
def test_a_merged_label_holds_for_its_rows_and_a_merged_count_is_one_count(tmp_path, workbook):
    rows = [HEADER, ["2020-03-01", Merged("M", 2), 30], ["2020-03-02", None, 50]]
    rows += [["2020-03-03", "F", Merged(7, 2)], ["2020-03-04", "F"]]
    table, _ = read(tmp_path, workbook(rows, (2, 1)), **KEYS, blank="zero")
    assert table.groupby("sex", observed=True)["count"].sum().to_dict() == {"male": 80, "female": 7}


@each_workbook
def test_two_sheets_that_fit_are_asked_about(tmp_path, workbook):
    content = workbook(ROWS, sheets=("Final", "Provisional"))
    with refused('several sheets.*"Final", "Provisional".*sheet key'):
        total(tmp_path, content)
    with refused('no sheet "Finals".*Did you mean "Final"'):
        total(tmp_path, content, {"sheet": "Finals"})
    assert total(tmp_path, content, {"sheet": "final"}) == 80


@each_workbook
def test_a_workbook_that_is_cut_off_is_refused(tmp_path, workbook):
    with refused("cut off or damaged|not a readable workbook"):
        total(tmp_path, workbook(ROWS)[:700])


def test_a_workbook_with_a_password_is_refused_as_such(tmp_path):
    with refused("password"):
        total(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(1020) + "EncryptedPackage".encode("utf-16-le"))


def test_an_xls_file_whose_parts_form_a_ring_is_refused(tmp_path):
    content = bytearray(xls(ROWS))
    (directory,), (table,) = struct.unpack_from("<i", content, 48), struct.unpack_from("<i", content, 76)
    struct.pack_into("<i", content, 512 * (table + 1) + 4 * directory, directory)
    with refused("not a readable workbook"):
        total(tmp_path, bytes(content))


@pytest.mark.parametrize("workbook", [xlsx, ods])
def test_one_far_cell_is_refused_by_its_name(tmp_path, workbook):
    with refused("reaches to the cell XFD65536.*DALYFLOW_MAX_IN_MEMORY_BYTES"):
        total(tmp_path, workbook(ROWS, far=(2**16 - 1, 2**14 - 1)))


def test_the_last_cell_of_an_xls_sheet_costs_nothing(tmp_path):
    assert total(tmp_path, xls(ROWS, far=(2**16 - 1, 255)), {"last_row": 3}) == 80


@pytest.mark.parametrize("workbook", [xlsx, ods])
def test_the_extents_of_all_sheets_count_together(tmp_path, monkeypatch, workbook):
    monkeypatch.setenv("DALYFLOW_MAX_IN_MEMORY_BYTES", "400000")
    assert total(tmp_path, workbook(ROWS, far=(99, 99)), {"last_row": 3}) == 80
    with refused("reaches to the cell CV100"):
        total(tmp_path, workbook(ROWS, far=(99, 99), sheets=("A", "B")))


def test_a_text_that_is_stored_once_counts_in_each_cell_that_has_it(tmp_path, monkeypatch):
    monkeypatch.setenv("DALYFLOW_MAX_IN_MEMORY_BYTES", "200000")
    repeated = (
        b'<table:table-cell table:number-columns-repeated="300" office:value-type="string">'
        b'<text:p>a<text:s text:c="999"/></text:p></table:table-cell>'
    )
    for content in (xlsx([*ROWS, ["a" * 1000] * 300]), ods([*ROWS, [repeated]])):
        with refused("text.*DALYFLOW_MAX_IN_MEMORY_BYTES"):
            total(tmp_path, content)


def test_a_false_count_of_texts_takes_no_memory(tmp_path):
    content = edited(xlsx(ROWS), "xl/sharedStrings.xml", b'uniqueCount="5"', b'uniqueCount="99999999999"')
    assert total(tmp_path, content) == 80
