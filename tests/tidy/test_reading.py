"""Files as people publish them."""

import gzip
import io
import json
import zipfile
from datetime import date

import pytest
import xlsxwriter
from dalyflow.tidy.labels.ages import parse_age
from support import read, refused, table

PLAIN = "day,place,age,sex,n\n2020-03-25,Liège,5-9,F,1200\n2020-04-03,Liège,80+,M,3\n2020-04-03,Gent,80+,M,40\n"
KEYS = {"date": "day", "age": "age", "sex": "sex", "count": "n", "where": {"place": "Liège"}}


def zipped(content, name="inner.csv"):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def workbook(rows):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.add_worksheet("Notes").write(0, 0, "About this file")
        sheet = book.add_worksheet("Data")
        for number, row in enumerate([["Deaths by age"], [], *rows, [], ["Source: the register"]]):
            sheet.write_row(number, 0, row)
    return buffer.getvalue()


TYPED = [
    list(table(PLAIN)),
    *([date.fromisoformat(r.day), r.place, r.age, r.sex, int(r.n)] for r in table(PLAIN).itertuples()),
]
SAVED = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "cp1252", "utf-16", "utf-16-le")},
    **{f"separator {mark!r}": PLAIN.replace(",", mark) for mark in ";\t|"},
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "quoted": table(PLAIN).to_csv(index=False, quoting=1),
    "titles and footer": f"Deaths by age\nweekly, provisional\n\n{PLAIN}\n\nSource: the register\n",
    "spaces and case": PLAIN.upper().replace(",", " , "),
    "spare separators": PLAIN.replace("\n", ",,\n") + ",,,,,,\n",
    "columns swapped": table(PLAIN)[["n", "sex", "place", "age", "day"]].to_csv(index=False),
    "day first": PLAIN.replace("2020-03-25", "25/03/2020").replace("2020-04-03", "03/04/2020"),
    "month first": PLAIN.replace("2020-03-25", "3/25/20").replace("2020-04-03", "4/3/20"),
    "month names": PLAIN.replace("2020-03-25", "25 Mar 2020").replace("2020-04-03", "3 April 2020"),
    "decimal comma": PLAIN.replace(",", ";").replace("1200", "1.200,0"),
    "thousands space": PLAIN.replace("1200", "1\u00a0200"),
    "excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    "zip": zipped(PLAIN),
    "json": json.dumps(table(PLAIN).to_dict("records")),
    "parquet": table(PLAIN).astype({"n": int}).to_parquet(),
    "xlsx": workbook(TYPED),
    "zipped xlsx": zipped(workbook(TYPED), "inner.xlsx"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_gives_the_same_rows_however_it_was_saved(tmp_path, way):
    rows, _ = read(tmp_path, SAVED[way], **KEYS)
    assert [(str(r.start.date()), r.sex, r.age, r.count) for r in rows.itertuples()] == [
        ("2020-03-25", "female", "5-9", 1200),
        ("2020-04-03", "male", "80+", 3),
    ]


BAD = {
    "renamed column": (
        PLAIN.replace(",n\n", ",dead\n"),
        r'data.csv has no column "n". Its columns are "day", .*"dead"',
    ),
    "web page": ("<!DOCTYPE html><html><body>Not found</body></html>", "HTML page"),
    "empty": ("", "is empty"),
    "header only": ("day,place,age,sex,n\n", "no rows"),
    "cut off": (PLAIN[:-12], "line 4.*cut off"),
    "cut-off gzip": (gzip.compress(PLAIN.encode(), mtime=0)[:-20], "cut off"),
    "open quote": (PLAIN.replace("5-9", '"5-9'), "quote|cut off"),
    "filter matches nothing": (PLAIN.replace("Liège", "Luik"), 'no row has "Liège"'),
    "ambiguous date": (
        PLAIN.replace("2020-03-25", "03/04/2021").replace("2020-04-03", "04/04/2021"),
        "ambiguous.*format:",
    ),
    "ambiguous number": (PLAIN.replace("1200", '"1,234"'), "ambiguous.*decimal:"),
    "not a number": (PLAIN.replace("1200", "many"), 'line 2, column "n": "many" is not a number'),
    "week 53 of a short year": (PLAIN.replace("2020-03-25", "2021-W53"), "2021 has no week 53"),
    **{
        f"band as {text}": (PLAIN.replace("5-9", text), 'line 2, column "age".*Excel.*age.values')
        for text in ("5-Sep", "Oct-19", "43739")
    },
    "band as a date cell": (workbook([TYPED[0], [*TYPED[1][:2], date(2020, 9, 5), *TYPED[1][3:]]]), "Excel"),
}


@pytest.mark.parametrize("way", BAD)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, way):
    with refused(BAD[way][1]):
        read(tmp_path, BAD[way][0], **KEYS)


def test_all_problems_of_a_file_are_reported_at_once(tmp_path):
    with refused(r'(?s)"X" is not a word for a sex.*"old" is not an age.*"many" is not a number'):
        read(tmp_path, PLAIN.replace("5-9,F,1200", "old,X,many"), **KEYS)


@pytest.mark.parametrize(
    ("label", "band"),
    [
        ("0 - 9", "0-9"),
        ("1 to 4", "1-4"),
        ("0_4", "0-4"),
        ("<5", "0-4"),
        (">84", "85+"),
        ("85 Years and Over", "85+"),
        ("Under 1 year", "0"),
        ("10 months", "0"),
        ("6days", "0"),
        ("00+", "total"),
        ("Y_GE85", "85+"),
        ("NA", "unknown"),
        ("20s", "20-29"),
        ("7.10E+01", "71"),
        ("[60, 80)", "60-79"),
        ("60 tot 80 jaar", "60-79"),
        ("80 y más años", "80+"),
        ("Ålder_10_19", "10-19"),
        ("Age at time of death, all ages", "total"),
    ],
)
def test_ages_are_understood(label, band):
    assert str(parse_age(label)) == band


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("d,n / 2020-W53,7", "d"),
        ("d,n / 202053,7", "d"),
        ("d,n / 20W53,7", "d"),
        ("y,w,n / 2020,53,7", {"year": "y", "week": "w"}),
        ("d,n / 2020-12-28,7", {"column": "d", "covers": "week-starting"}),
        ("d,n / 2021-01-03,7", {"column": "d", "covers": "week-ending"}),
    ],
)
def test_a_week_is_the_same_seven_days_in_every_spelling(tmp_path, text, keys):
    rows, _ = read(tmp_path, text, date=keys, count="n")
    assert (str(rows["start"][0].date()), str(rows["end"][0].date())) == ("2020-12-28", "2021-01-03")


def test_wide_columns_give_their_age_and_sex(tmp_path):
    rows, _ = read(
        tmp_path, "year,Men 0-64,Men 65+,Women 0-64,Women 65+ / 2020,1,2,3,4", date="year", wide="*", scale=1000
    )
    assert {(r.sex, r.age): r.count for r in rows.itertuples()} == {
        ("male", "0-64"): 1000,
        ("male", "65+"): 2000,
        ("female", "0-64"): 3000,
        ("female", "65+"): 4000,
    }


def days(*counts):
    return "d,n / " + " / ".join(f"2020-01-{day:02},{count}" for day, count in enumerate(counts, 1))


def test_a_running_total_that_falls_keeps_its_last_value(tmp_path):
    rows, findings = read(tmp_path, days(0, 5, 3, 6), date="d", count="n", cumulative=True)
    assert (rows["count"].sum(), findings["cumulative-falls"]["amount"]) == (6, 2)


def test_a_running_total_that_opens_above_zero_keeps_that_too(tmp_path):
    rows, findings = read(tmp_path, days(218, 220), date="d", count="n", cumulative=True)
    assert (rows["count"].sum(), findings["opens-above-zero"]["amount"]) == (220, 218)


def test_an_undeclared_running_total_is_refused(tmp_path):
    with refused("end at 29, and would add up to 390. Write cumulative: true or false"):
        read(tmp_path, days(*range(10, 30)), date="d", count="n")
    assert not read(tmp_path, days(*range(10, 30)), date="d", count="n", cumulative=False)[1]


def test_a_jump_in_occupancy_is_a_finding(tmp_path):
    assert (
        "61 to 400 on 2020-01-04"
        in read(tmp_path, days(60, 62, 61, 400, 410), kind="stock", date="d", count="n")[1]["jump"]["message"]
    )


def test_missing_days_of_a_stock_are_interpolated(tmp_path):
    rows, findings = read(tmp_path, "d,n / 2020-01-25,10 / 2020-01-28,10", kind="stock", date="d", count="n")
    assert (rows["count"].sum(), findings["missing-days"]["amount"]) == (40, 20)


def test_suppressed_counts_are_filled_with_their_bounds(tmp_path):
    rows, findings = read(tmp_path, days(10, "<5", 0, "<5"), date="d", count="n")
    assert [rows["count"].sum() + rows[part].sum() for part in ("hidden", "hidden_low", "hidden_high")] == [15, 12, 18]
    assert "12 and 18" in findings["suppressed-counts"]["message"]


def test_a_fraction_is_kept_and_a_blank_is_no_zero(tmp_path):
    rows, findings = read(tmp_path, days(2.7, "", 1), date="d", count="n")
    assert (rows["count"].sum(), rows["blank"].sum(), findings["blank-counts"]["amount"]) == (3.7, 1, 1)


def test_a_total_row_is_left_out_and_checked(tmp_path):
    assert read(tmp_path, "place,n / A,3 / B,4 / Total,7", count="n")[0]["count"].sum() == 7
    rows, _ = read(tmp_path, "place,n / A,3 / B,4 / Total,9", count="n", region="place")
    assert dict(zip(rows["region"], rows["count"], strict=True)) == {"A": 3, "B": 4, "unknown": 2}
    with refused("is 5 and its parts add up to 7"):
        read(tmp_path, "place,n / A,3 / B,4 / Total,5", count="n")


def by_place(*places):
    return "d,place,n / " + " / ".join(
        f"2020-01-{day:02},{name},{counts[day - 1]}"
        for day in range(1, 7)
        for name, counts in zip("ABC", places, strict=True)
    )


def test_a_total_that_nobody_named_stops_the_run_unless_the_study_settles_it(tmp_path):
    text = by_place([1, 5, 9, 2, 7, 3], [4, 0, 6, 8, 2, 9], [5, 5, 15, 10, 9, 12])
    with refused('column "place": "C" equals the sum of the others'):
        read(tmp_path, text, date="d", count="n")
    assert read(tmp_path, text, date="d", count="n", totals={"place": "C"})[0]["count"].sum() == 56
    assert read(tmp_path, text, date="d", count="n", not_totals=["place"])[0]["count"].sum() == 112


def test_a_region_that_only_equals_the_rest_overall_is_no_total(tmp_path):
    text = by_place([1, 5, 9, 2, 7, 3], [4, 0, 6, 8, 2, 9], [15, 12, 5, 5, 10, 9])
    assert read(tmp_path, text, date="d", count="n")[0]["count"].sum() == 112


def test_both_sexes_beside_all_are_not_added_in_a_column_that_is_not_named(tmp_path):
    with refused('column "gender"'):
        read(tmp_path, "d,gender,n / 2020-01-01,m,3 / 2020-01-01,f,4 / 2020-01-01,all,7", date="d", count="n")


def test_a_repeat_is_an_error_in_a_stock_and_a_person_in_a_line_list(tmp_path):
    text = "d,place,n / 2020-01-01,A,3 / 2020-01-01,A,3 / 2020-01-02,A,4"
    with refused("lines 2 and 3.*repeated"):
        read(tmp_path, text, kind="stock", date="d", count="n")
    assert read(tmp_path, text, date="d", labels="n")[0]["count"].sum() == 3


def test_overlapping_bands_and_rates_are_never_added(tmp_path):
    with refused("overlap"):
        read(tmp_path, "age,n / 0-17,3 / 0-4,1 / 18+,9", age="age", count="n")
    with refused("rates cannot be added"):
        read(tmp_path, "age,rate per 100k / 0-17,3", age="age", count="rate per 100k")


def test_a_correction_changes_a_row_and_says_why(tmp_path):
    fix = {"where": {"n": "1200"}, "set": {"n": "12"}, "reason": "a slipped finger"}
    rows, findings = read(tmp_path, PLAIN, **KEYS, corrections=[fix])
    assert rows["count"].sum() == 15
    assert "a slipped finger" in findings["correction"]["message"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_a_source_over_the_limit_is_refused_also_after_unpacking(tmp_path, monkeypatch, pack):
    monkeypatch.setenv("DALYFLOW_MAX_SOURCE_BYTES", "200000")
    with refused("over the limit of 200,000 bytes.*DALYFLOW_MAX_SOURCE_BYTES"):
        read(tmp_path, pack(PLAIN.encode() + b"2020-04-03,Gent,80+,M,40\n" * 20000), **KEYS)


def test_an_archive_is_never_unpacked_onto_the_disk(tmp_path):
    (inner := tmp_path / "inner").mkdir()
    assert read(inner, zipped(PLAIN, "../outside.csv"), **KEYS)[0]["count"].sum() == 1203
    assert [each.name for each in tmp_path.rglob("*")] == ["inner", "data.csv"]


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("d,n / 2020/12/30~2021/1/5,7", "d"),
        ("d,n / 30/12/2020 - 05/01/2021,7", "d"),
        ("d,n / 30.12.2020-05.01.2021,7", "d"),
        ("d,n / 2020-12-30 to 2021-01-05,7", {"column": "d", "covers": "year"}),
        ("d,n / 2020-12-30/2021-01-05,7", "d"),
        ("d,e,n / 12/30/2020,01/05/2021,7", {"column": "d", "until": "e"}),
        ("d,e,n / 30|12|20,05|01|21,7", {"column": "d", "until": "e", "format": "%d|%m|%y"}),
    ],
)
def test_a_row_may_give_its_first_and_last_day(tmp_path, text, date):
    rows, _ = read(tmp_path, text.replace(" / ", "\n").encode(), date=date, count="n")
    assert [(str(r.start.date()), str(r.end.date()), r.count) for r in rows.itertuples()] == [
        ("2020-12-30", "2021-01-05", 7)
    ]


def test_covers_never_moves_days_that_a_label_spells_out(tmp_path):
    rows, _ = read(tmp_path, "d,n / 2019-07-01 to 2020-06-30,7", date={"column": "d", "covers": "year"}, count="n")
    assert (str(rows["start"][0].date()), str(rows["end"][0].date())) == ("2019-07-01", "2020-06-30")


def test_a_separator_that_cannot_be_read_is_refused(tmp_path):
    with refused("an ASCII sign"):
        read(tmp_path, "a§n / 1§2", {"separator": "§"}, count="n")


def test_eurostat_s_tsv_is_read_with_its_flags_and_blanks(tmp_path):
    text = "sex,age,geo\\TIME_PERIOD\t2020 \t2021 \nF,Y_LT5,AT\t7 \t: c\nF,Y_GE5,AT\t30 e\t12 p\nF,Y_GE5,BE\t1 \t1 \n"
    rows, findings = read(tmp_path, text, age="age", sex="sex", wide="20*", where={"geo": "AT"})
    assert rows.groupby(rows["start"].dt.year)["count"].sum().to_dict() == {2020: 37, 2021: 12}
    assert findings["blank-counts"]["amount"] == 1


@pytest.mark.parametrize("save", [workbook, lambda rows: "\n\n" + "\n".join(",".join(map(str, r)) for r in rows)])
def test_one_of_several_stacked_tables_is_read_by_its_rows(tmp_path, save):
    rows = [each for n in (9, 4, 5) for each in (["Table"], ["age", "n"], ["0-59", n], ["60+", 10 * n])]
    found, _ = read(tmp_path, save(rows), {"header_row": 8, "last_row": 10}, age="age", count="n")
    assert found["count"].tolist() == [4, 40]
