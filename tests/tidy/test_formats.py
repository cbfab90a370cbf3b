"""Text, JSON, Parquet and archives: the right total, or a stop that names the cause."""

import bz2
import gzip
import json
import lzma
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from dalyflow.study.source import Source
from dalyflow.tidy.formats.opening import SourceFile
from invented_files import FORMATS, delimited, eurostat, zipped
from support import read, refused

ROWS = [["day", "sex", "value"], ["2020-03-01", "M", 30], ["2020-03-01", "F", 50], ["2020-03-02", "F", 7]]
KEYS = {"date": "day", "sex": "sex", "count": "value"}
CSV = delimited(ROWS)


def total(tmp_path, content, source=None, **keys):
    return read(tmp_path, content, source, **keys or KEYS)[0]["count"].sum()


def by(name, tmp_path, content, source=None, **keys):
    return read(tmp_path, content, source, **keys)[0].groupby(name, observed=True)["count"].sum().to_dict()


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_counts(tmp_path, name):
    assert by("sex", tmp_path, FORMATS[name](ROWS), **KEYS) == {"male": 30, "female": 57}


def test_eurostat_flags_are_no_part_of_a_count(tmp_path):
    rows = [["time", "geo", "sex", "n"], [2020, "A", "M", 30], [2020, "A", "F", 50], [2021, "A", "F", 7]]
    assert total(tmp_path, eurostat(rows), sex="sex", wide="20*") == 87


SCRIPTS = {
    "shift_jis": ("地域", "性別", "死亡数", "男", "女", "東京都"),
    "euc_jp": ("地域", "性別", "死亡数", "男", "女", "東京都"),
    "cp1251": ("регион", "пол", "умершие", "мужчины", "женщины", "Тверь"),
    "cp1250": ("województwo", "płeć", "zgony", "mężczyźni", "kobiety", "Łódź"),
    "big5": ("縣市", "性別", "死亡人數", "男", "女", "臺北市"),
    "gbk": ("地区", "性别", "死亡人数", "男", "女", "北京市"),
    "euc_kr": ("지역", "성별", "사망자수", "남자", "여자", "서울"),
    "cp1252": ("région", "sexe", "décès", "hommes", "femmes", "Rhône"),
}


@pytest.mark.parametrize("encoding", SCRIPTS)
def test_a_national_encoding_is_known_by_its_words(tmp_path, encoding):
    region, sex, count, male, female, place = SCRIPTS[encoding]
    text = f"{region},{sex},{count}\r\n{place},{male},30\r\n{place},{female},50\r\n"
    assert by("region", tmp_path, text.encode(encoding), region=region, sex=sex, count=count) == {place: 80}


@pytest.mark.parametrize("encoding", [each for each in SCRIPTS if each != "cp1252"])
def test_an_unsure_encoding_is_asked_for(tmp_path, encoding):
    place = SCRIPTS[encoding][-1]
    content = f"place,n\n{place},30\nX,50\n".encode(encoding)
    with refused(f"Write encoding under sources.file.*{place}"):
        read(tmp_path, content, region="place", count="n")
    assert by("region", tmp_path, content, {"encoding": encoding}, region="place", count="n") == {place: 30, "X": 50}


def test_a_stated_encoding_that_does_not_fit_is_refused(tmp_path):
    content = "place,n\nТверь,30\nПсков,50\n".encode("cp1251")
    with refused("not ascii.*encoding"):
        read(tmp_path, content, {"encoding": "ascii"}, region="place", count="n")


ALIGNED = """Atlantis, Deaths (period 1x1)\tLast modified: 03 Jun 2021;  Methods Protocol: v6

  Year      Age     Female       Male      Total
  2020        0      10.00      20.00      30.00
  2020        1       1.50       2.50       4.00
  2020       2+     100.00     200.00     300.00
"""
ALIGNED_KEYS = {"date": "Year", "age": "Age", "wide": ["Female", "Male"]}


@pytest.mark.parametrize("footer", ["", "Source: the statistical office, 2021\n", "-----\nAll counts are final.\n"])
def test_aligned_columns_are_read_between_titles_and_footers(tmp_path, footer):
    assert by("sex", tmp_path, ALIGNED + footer, **ALIGNED_KEYS) == {"female": 111.5, "male": 222.5}


@pytest.mark.parametrize(
    "lines",
    [
        "place  n  sex / North East  30  M / South  50  F / West  7 / Isles  9  F",
        "place  n  sex / North East  30  M / South  50  F / Far  West  7  F / Isles  9  F",
        "place n sex / North 30 M / South 50 F / Far West 7 F / Isles 9 F",
    ],
)
def test_an_aligned_row_with_other_cells_is_not_passed_over(tmp_path, lines):
    with refused("line 4.*cells between spaces"):
        total(tmp_path, lines, region="place", sex="sex", count="n")


@pytest.mark.parametrize(
    "footer",
    [
        b"Source: the office",
        b'"---"\n"Query Date: Jan 1, 2021"\n"Deaths"\n2021',
        b"Note: final, as of 2021",
        b",,\n\x1a",
    ],
)
def test_a_footer_is_no_data(tmp_path, footer):
    assert total(tmp_path, CSV + footer) == 87


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (b"2020-03-03,F", "line 5.*cut off"),
        (b"2020-03", "line 5.*cut off"),
        (b"2020-03-03,F,1,234\n", "line 5.*separator may stand inside"),
        (b'2020-03-03,"F,1\n2020-03-04,F,2\n', "line 5.*quote is left open"),
    ],
)
def test_a_damaged_row_is_refused_by_its_line(tmp_path, last, cause):
    with refused(cause):
        total(tmp_path, CSV + last)


def test_a_last_column_without_a_name_is_told_from_slipped_thousands(tmp_path):
    assert total(tmp_path, "day,sex,value, / 2020-03-01,M,30, / 2020-03-02,F,50,provisional") == 80
    with refused("beyond the last column name"):
        total(tmp_path, "day,sex,value, / 2020-03-01,M,30, / 2020-03-02,F,1,234")


TABLE_FORMATS = pytest.mark.parametrize("name", ["csv", "xlsx"])


@TABLE_FORMATS
def test_names_on_two_lines_are_joined_and_a_line_of_units_is_skipped(tmp_path, name):
    rows = [["Deaths"], ["", "Male", "", "Female", ""], ["year", "0-64", "65+", "0-64", "65+"], ["", 1, 2, 3, 4]]
    content = FORMATS[name]([*rows, [2020, 10, 300, 5, 400]])
    source = {"header_row": 2, "header_lines": 2, "first_row": 5}
    assert by("sex", tmp_path, content, source, date="year", wide=["Male *", "Female *"]) == {
        "male": 310,
        "female": 405,
    }


@TABLE_FORMATS
def test_the_title_of_a_block_becomes_a_column(tmp_path, name):
    rows = [["age", "n"], ["Males", ""], ["0-64", 1], ["65+", 30], ["Females", ""], ["0-64", 3], ["65+", 50]]
    content = FORMATS[name](rows)
    assert by("sex", tmp_path, content, {"blocks": "who"}, sex="who", age="age", count="n") == {
        "male": 31,
        "female": 53,
    }


@TABLE_FORMATS
def test_a_label_on_the_first_row_of_its_group_is_filled_down(tmp_path, name):
    rows = [["sex", "age", "n"], ["M", "0-64", 1], ["", "65+", 30], ["F", "0-64", 3], ["", "65+", 50], ["Source: us"]]
    content = FORMATS[name](rows)
    assert by("sex", tmp_path, content, sex="sex", age="age", count="n", fill="sex") == {"male": 31, "female": 53}


def test_an_archive_of_several_tables_needs_a_member(tmp_path):
    content = zipped({"a/2020.csv.gz": gzip.compress(CSV), "b.xlsx": FORMATS["xlsx"](ROWS[:2])})
    with refused("member key"):
        total(tmp_path, content)
    assert [total(tmp_path, content, {"member": name}) for name in ("2020.csv.gz", "b.xlsx")] == [87, 30]


@pytest.mark.parametrize("name", ["gzip", "zip", "parquet", "json", "json-stat", "pc-axis"])
def test_a_file_that_is_cut_off_is_refused_as_such(tmp_path, name):
    with refused("cut off"):
        total(tmp_path, FORMATS[name](ROWS)[:-9])


@pytest.mark.parametrize(
    ("content", "kind"),
    [(bz2.compress(CSV), "bzip2"), (lzma.compress(CSV), "xz"), (b"7z\xbc\xaf\x27\x1c", "7z"), (b"%PDF-1.7\n", "PDF")],
    ids=range(4),
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, kind):
    with refused(kind):
        total(tmp_path, content)


@pytest.mark.parametrize("sign", [{"odata.nextLink": "page2"}, {"exceededTransferLimit": True}])
def test_the_first_page_of_an_answer_is_not_taken_for_all_of_it(tmp_path, sign):
    page = {"value": json.loads(FORMATS["json"](ROWS))}
    assert total(tmp_path, json.dumps(page | dict.fromkeys(sign))) == 87
    with refused("only a part"):
        total(tmp_path, json.dumps(page | sign))


def test_json_lines_may_hold_any_character(tmp_path):
    assert total(tmp_path, '{"r": "a\u2028b", "n": 3}\n{"r": "\\ud83d", "n": 4}\n', region="r", count="n") == 7


@pytest.mark.parametrize("name", ["csv", "aligned", "ods", "json", "parquet", "pc-axis", "json-stat"])
def test_a_very_long_cell_is_refused(tmp_path, name):
    with refused("32,767 characters.*DALYFLOW_MAX_CELL_LENGTH"):
        total(tmp_path, FORMATS[name]([*ROWS, ["2020-03-03", "x" * 150_000, 1]]))


def test_the_limit_on_a_cell_can_be_raised(tmp_path, monkeypatch):
    monkeypatch.setenv("DALYFLOW_MAX_CELL_LENGTH", "200000")
    assert total(tmp_path, f"day,note / 2020-03-01,{'x' * 150_000} / 2020-03-02,y", date="day") == 2


def test_column_names_may_be_longer_than_the_start_that_is_looked_at(tmp_path):
    others = [f"{'a_long_name_' * 250}{n}" for n in range(100)]
    assert total(tmp_path, delimited([[*others, *ROWS[0]], *([0.5] * 100 + row for row in ROWS[1:])])) == 87


@pytest.mark.parametrize("name", ["csv", "xlsx", "json", "parquet"])
def test_too_many_columns_are_refused(tmp_path, monkeypatch, name):
    monkeypatch.setenv("DALYFLOW_MAX_COLUMNS", "2")
    with refused("3 columns.*DALYFLOW_MAX_COLUMNS"):
        total(tmp_path, FORMATS[name](ROWS))


@pytest.mark.parametrize(
    "column",
    [pa.array([18_300] * 2000 + [2**30], pa.date32()), pa.array([b"2020-03-01"] * 2000 + [b"\xff"]).view(pa.string())],
    ids=["date", "text"],
)
def test_an_impossible_value_far_down_in_parquet_is_refused(tmp_path, column):
    pq.write_table(pa.table({"day": column}), path := tmp_path / "written")
    with refused("damaged|not a date"):
        total(tmp_path, path.read_bytes(), date="day")


def test_a_zip_file_that_points_before_its_start_is_refused(tmp_path):
    content = bytearray(FORMATS["zip"](ROWS))
    content[-5] += 9  # where its list of members is said to be
    with refused("damaged"):
        total(tmp_path, bytes(content))


def test_many_distinct_texts_in_parquet_keep_their_rows(tmp_path):
    notes = [None if n % 50 == 0 else f"n{n}" for n in range(70_000)]
    pq.write_table(pa.table({"note": notes}), path := tmp_path / "written")
    sheet = SourceFile(path, "data", Source(path="data"), date.today()).open([])
    assert [text for (array,) in sheet.batches([0]) for text in array.to_pylist()] == notes
