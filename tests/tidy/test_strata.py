"""A study's own strata, from the files to the table of series."""

from datetime import date

import pandas as pd
import pytest
from dalyflow.study.document import Document
from dalyflow.study.loading import parse_study
from dalyflow.tidy.bundle import read_bundle, write_bundle
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.rows import Reading
from dalyflow.tidy.stage import tidy
from dalyflow.tidy.tracing import Wanted, lines_behind
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.days import new_year
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.ledger import Ledger
from support import read, refused

VAX = {"strata": {"vax": "v"}}
TABLE = {"count": "n", **VAX}
DATED = {"date": "day", **TABLE}
ONE_PERSON = {"age": {"value": "80+"}}


def by(table, *names):
    return table.groupby(list(names) if names[1:] else names[0], observed=True)["count"].sum().to_dict()


def study_of(tmp_path, texts, series, remote=False):
    sources = {name: {"url": f"https://example.org/{name}"} if remote else {"path": name} for name in texts}
    keys = {"title": "t", "periods": [2020], "life_table": "gbd-2019", "sources": sources}
    study = parse_study(Document(keys | {"series": {"deaths": {"counts": 1}} | series}, "s.yaml"), "s", tmp_path)
    for name, text in texts.items():
        (tmp_path / name).write_text(text.replace(" / ", "\n"), "utf-8")
    return study, {n: SourceFile(tmp_path / n, n, study.file.sources[n], date(2026, 1, 1)) for n in texts}


def read_files(tmp_path, texts, **keys):
    source = {} if "parts" in keys else {"source": list(texts)}
    found = tidy(*study_of(tmp_path, texts, {"it": source | keys}))
    found.problems.raise_any()
    return found.series["it"].table, {each["code"]: each for each in found.findings}


def days(**counts):
    """A table of twelve days. Each label has a function from the day's number to its count."""
    rows = [
        f"2020-01-{day:02},{label.strip('_')},{count(day)}" for day in range(1, 13) for label, count in counts.items()
    ]
    return " / ".join(["day,v,n", *rows])


def test_a_line_list_is_counted_by_two_strata_and_its_labels_stay_text(tmp_path):
    text = "age,doses,place / 70,0,home / 71,01,home / 72,0,ward / 73,0,home / 74,,ward"
    table, _ = read(tmp_path, text, age="age", strata={"doses": "doses", "place": "place"})
    assert by(table, "doses", "place") == {
        ("0", "home"): 2,
        ("0", "ward"): 1,
        ("01", "home"): 1,
        ("unknown", "ward"): 1,
    }


def test_a_series_that_lacks_a_stratum_has_all_there_and_all_series_spell_a_label_alike(tmp_path):
    texts = {"a": "v,p,n / Yes,home,3 / No,ward,4", "b": "v,p,n / YES,home,30 / no,ward,50"}
    series = {
        "cases": {"source": "a", "count": "n", "strata": {"place": "p", "vax": "v"}},
        "population": {"source": "b", **TABLE},
    }
    table = tidy(*study_of(tmp_path, texts, series)).data().series
    tables.SERIES.with_strata(["place", "vax"]).check(table)
    assert by(table, "series", "place", "vax") == {
        ("deaths", "all", "all"): 1,
        ("cases", "home", "Yes"): 3,
        ("cases", "ward", "No"): 4,
        ("population", "all", "Yes"): 30,
        ("population", "all", "No"): 50,
    }


def test_a_study_without_strata_gains_no_column(tmp_path):
    found = tidy(*study_of(tmp_path, {"a": "v,n / yes,3 / no,4"}, {"it": {"source": "a", "count": "n"}}))
    assert list(found.data().series) == tables.SERIES.names


@pytest.mark.parametrize(
    "label",
    ["None", "nil", "no", "0", "not vaccinated", "Other", "All other", "both", "Pending", "Undetermined", "NAT"],
)
def test_a_real_category_is_neither_unknown_nor_a_total(tmp_path, label):
    table, findings = read(tmp_path, f"v,n / {label},3 / x,40 / y,11", **TABLE)
    assert by(table, "vax") == {label: 3, "x": 40, "y": 11}
    assert not findings


def test_blanks_and_words_for_unknown_are_unknown_and_are_named_in_a_note(tmp_path):
    table, findings = read(tmp_path, "v,n / yes,90 / NA,2 / Not stated,3 / ,4 / Unknown,5", **TABLE)
    assert by(table, "vax") == {"yes": 90, "unknown": 14}
    assert '"NA", "Not stated" and blank cells (9 in all)' in findings["unknown-label"]["message"]


def test_values_can_give_a_blank_or_na_a_category(tmp_path):
    strata = {"vax": {"column": "v", "values": {"": "none", "NA": "NA", "9": "unknown"}}}
    table, findings = read(tmp_path, "v,n / yes,90 / NA,2 / ,4 / 9,1", count="n", strata=strata)
    assert by(table, "vax") == {"yes": 90, "NA": 2, "none": 4, "unknown": 1}
    assert not findings


def test_a_minus_beside_a_plus_is_a_result(tmp_path):
    assert by(read(tmp_path, "v,n / +,9 / -,2", **TABLE)[0], "vax") == {"+": 9, "-": 2}


def test_a_column_of_blanks_is_unknown_and_not_all(tmp_path):
    assert by(read(tmp_path, "age,v / 70, / 80,", age="age", **VAX)[0], "vax") == {"unknown": 2}


def test_labels_mapped_to_one_name_are_added_also_in_a_stock(tmp_path):
    strata = {"vax": {"column": "v", "values": {"1": "some", "2": "Some"}}}
    text = "day,v,n / 2020-01-01,1,3 / 2020-01-01,2,4 / 2020-01-01,0,20 / 2020-01-01,SOME,1"
    assert by(read(tmp_path, text, date="day", count="n", kind="stock", strata=strata)[0], "vax") == {
        "some": 8,
        "0": 20,
    }


def test_case_spaces_and_a_spreadsheets_decimals_make_no_new_label_even_across_files(tmp_path):
    texts = {
        "a": "day,v,n / 2020-01-01,Two doses,1 / 2020-01-02, two  DOSES,2 / 2020-01-02,1.0,8",
        "b": "day,v,n / 2020-02-01,twodoses,4 / 2020-02-01,1.00E+00,16",
    }
    assert by(read_files(tmp_path, texts, **DATED)[0], "vax") == {"Two doses": 7, "1": 24}


def test_a_label_may_equal_its_columns_name(tmp_path):
    table, _ = read(tmp_path, "vaccinated / vaccinated / no / vaccinated", strata={"vax": "vaccinated"}, **ONE_PERSON)
    assert by(table, "vax") == {"vaccinated": 2, "no": 1}


def test_a_stratum_may_have_a_name_that_starts_with_column(tmp_path):
    assert by(read(tmp_path, "v,n / a,1 / b,5", count="n", strata={"column_1": "v"})[0], "column_1") == {"a": 1, "b": 5}


def test_an_identifier_is_refused_as_a_stratum_until_the_limit_is_raised(tmp_path, monkeypatch):
    text = "age,v / " + " / ".join(f"70,p{number}" for number in range(201))
    with refused(r'data.csv, column "v" has 201 different labels.*strata.vax.values.*DALYFLOW_MAX_STRATUM_LABELS'):
        read(tmp_path, text, age="age", **VAX)
    monkeypatch.setenv("DALYFLOW_MAX_STRATUM_LABELS", "201")
    assert len(read(tmp_path, text, age="age", **VAX)[0]) == 201


@pytest.mark.parametrize("total", ["Total", "All", "overall"])
def test_a_total_row_is_left_out_and_what_only_it_holds_is_unknown(tmp_path, total):
    table, findings = read(tmp_path, f"v,n / yes,60 / no,35 / {total},100", **TABLE)
    assert by(table, "vax") == {"yes": 60, "no": 35, "unknown": 5}
    assert findings["only-in-total"]["amount"] == 5


def test_parts_above_their_total_are_refused_unless_the_word_is_a_category(tmp_path):
    text = "v,n / AML,60 / CML,35 / ALL,20"
    with refused('total over "v" is 20 and its parts add up to 95.*not_totals'):
        read(tmp_path, text, **TABLE)
    assert by(read(tmp_path, text, not_totals="v", **TABLE)[0], "vax") == {"AML": 60, "CML": 35, "ALL (vax)": 20}


@pytest.mark.parametrize("label", ["All causes", "All doses given", "Total hip replacement"])
def test_a_phrase_that_may_be_a_total_must_be_settled(tmp_path, label):
    text = f"v,n / x,10 / {label},70"
    with refused(f'"{label}" looks like a total.*totals:.*not_totals'):
        read(tmp_path, text, **TABLE)
    assert by(read(tmp_path, text, totals={"v": label}, **TABLE)[0], "vax") == {"x": 10, "unknown": 60}
    assert by(read(tmp_path, text, not_totals="v", **TABLE)[0], "vax") == {"x": 10, label: 70}
    assert by(read(tmp_path, text, where={"v": label}, **TABLE)[0], "vax") == {label: 70}


def test_no_person_of_a_line_list_is_dropped_as_a_total(tmp_path):
    table, _ = read(tmp_path, "age,v / 70,All doses / 71,all / 72,some", age="age", **VAX)
    assert by(table, "vax") == {"All doses": 1, "all (vax)": 1, "some": 1}
    with refused('line 3, column "v": "Total" looks like a total, but each row is taken as one person'):
        read(tmp_path, "age,v / 70,Partial / 71,Total", age="age", **VAX)


@pytest.mark.parametrize(("label", "way_on"), [("Everyone", 'totals: {"v": "Everyone"}'), ("_", "strata.vax.values")])
def test_an_unnamed_total_among_the_labels_is_refused(tmp_path, label, way_on):
    text = days(yes=lambda d: 3 * d, no=lambda d: 20 - d, **{label: lambda d: 20 + 2 * d})
    with refused(f"equals the sum of the others.*{way_on}"):
        read(tmp_path, text, **DATED)
    assert by(read(tmp_path, text, totals={"v": label.strip("_")}, cumulative=False, **DATED)[0], "vax") == {
        "yes": 234,
        "no": 162,
    }


@pytest.mark.parametrize(
    "text",
    [
        days(yes=lambda d: 100 + d, no=lambda d: 100 + d),
        days(yes=lambda d: 102 + d, no=lambda d: 100 + d),
        days(yes=lambda d: 110 + d, no=lambda d: 100 + d, unknown=lambda d: d % 3),
        "day,v,n / 2020-01-01,yes,50 / 2020-01-01,no,45 / 2020-01-01,unknown,5",
    ],
)
def test_yes_and_no_of_about_equal_size_are_no_total(tmp_path, text):
    assert not read(tmp_path, text, cumulative=False, **DATED)[1]


def test_a_steady_majority_is_kept_with_a_warning_that_not_totals_ends(tmp_path):
    text = days(a=lambda d: 55 * d, b=lambda d: 30 * d + 1, c=lambda d: 15 * d)
    table, findings = read(tmp_path, text, cumulative=False, **DATED)
    assert by(table, "vax") == {"a": 4290, "b": 2352, "c": 1170}
    assert list(findings) == ["maybe-total"]
    assert not read(tmp_path, text, cumulative=False, not_totals="v", **DATED)[1]


def test_a_total_among_columns_of_counts_is_refused(tmp_path):
    texts = {"a": "day,x,y,z / 2020-01-01,10,20,30 / 2020-01-02,11,15,26"}
    parts = [{"count": name, "strata": {"vax": {"value": name}}} for name in "xyz"]
    keys = {"source": "a", "date": "day"}
    assert by(read_files(tmp_path, texts, parts=parts[:2], **keys)[0], "vax") == {"x": 21, "y": 35}
    with refused('over its files, "z" equals the sum.*overlap: add'):
        read_files(tmp_path, texts, parts=parts, **keys)
    assert read_files(tmp_path, texts, parts=parts, overlap="add", **keys)[0]["count"].sum() == 112


def test_one_column_can_serve_the_region_and_two_strata_and_its_total_counts_once(tmp_path):
    region = {"column": "r", "values": {"Land": "total"}}
    strata = {"coast": {"column": "r", "values": {"A": "yes", "B": "yes", "C": "no"}}, "name": "r"}
    table, _ = read(tmp_path, "r,n / A,1 / B,2 / C,8 / Land,11", count="n", region=region, strata=strata)
    assert by(table, "region", "coast", "name") == {("A", "yes", "A"): 1, ("B", "yes", "B"): 2, ("C", "no", "C"): 8}


def test_a_column_of_counts_is_no_stratum(tmp_path):
    with refused('column "n" is named both for counts and under series.it.strata.vax'):
        read(tmp_path, "v,n / a,1", count="n", strata={"vax": "n"})


def test_wide_columns_corrections_and_where_keep_the_strata(tmp_path):
    text = "v,d_0-59,d_60+ / yes,1,2 / yse,4,8 / no,16,32 / test,99,99"
    keys = {"corrections": [{"where": {"v": "yse"}, "set": {"v": "yes"}, "reason": "typo"}], "repeats": "add"}
    table, _ = read(tmp_path, text, wide="d_*", where={"v": ["yes", "no"]}, **keys, **VAX)
    assert by(table, "vax", "age") == {("yes", "0-59"): 5, ("yes", "60+"): 10, ("no", "0-59"): 16, ("no", "60+"): 32}


def test_rows_repeat_only_within_a_label(tmp_path):
    assert by(read(tmp_path, "v,n / 0,10 / 1,30", kind="population", **TABLE)[0], "vax") == {"0": 10, "1": 30}
    with refused('lines 2 and 4: v "0" is repeated'):
        read(tmp_path, "v,n / 0,10 / 1,30 / 0,10", kind="population", **TABLE)


def test_running_totals_are_subtracted_within_each_label(tmp_path):
    text = "day,v,n / 2020-01-01,a,1 / 2020-01-01,b,10 / 2020-01-02,a,3 / 2020-01-03,a,7 / 2020-01-03,b,15"
    table, _ = read(tmp_path, text, cumulative=True, **DATED)
    assert table.groupby("vax")["count"].agg(list).to_dict() == {"a": [1, 2, 4], "b": [10, 0, 5]}


def test_running_totals_cannot_gain_a_stratum_from_one_file_to_the_next(tmp_path):
    texts = {"a": "day,n / 2020-01-01,10", "b": "day,v,n / 2020-01-02,yes,4 / 2020-01-02,no,8"}
    with refused("b has running totals by vax, and a has not"):
        read_files(tmp_path, texts, parts=[{"source": "a", "strata": {}}, {"source": "b"}], cumulative=True, **DATED)


def test_running_totals_whose_labels_change_between_files_are_refused(tmp_path):
    texts = {"a": "day,v,n / 2020-01-01,y,3 / 2020-01-01,no,7", "b": "day,v,n / 2020-01-02,yes,4 / 2020-01-02,no,8"}
    with refused("drop out of the running total"):
        read_files(tmp_path, texts, cumulative=True, **DATED)
    mapped = DATED | {"strata": {"vax": {"column": "v", "values": {"y": "yes"}}}}
    table, findings = read_files(tmp_path, texts, cumulative=True, **mapped)
    assert by(table, "vax") == {"yes": 4, "no": 8}
    assert "stratum-stops" not in findings


def test_a_stocks_missing_day_is_filled_for_each_label(tmp_path):
    text = "day,v,n / 2020-01-01,a,2 / 2020-01-01,b,30 / 2020-01-03,a,4 / 2020-01-03,b,10"
    table, _ = read(tmp_path, text, kind="stock", **DATED)
    assert by(table[table["start"] == "2020-01-02"], "vax") == {"a": 3, "b": 20}


def test_a_label_absent_on_one_of_a_populations_dates_is_zero_there(tmp_path):
    text = "day,v,n / 2020-01-01,no,100 / 2020-07-01,no,40 / 2020-07-01,yes,60"
    table, findings = read(tmp_path, text, kind="population", **DATED)
    assert by(table, "vax") == {"no": 70, "yes": 30}
    assert '"yes"' in findings["absent-stratum"]["message"]


def test_populations_in_a_file_for_each_label_keep_their_own_dates(tmp_path):
    texts = {"a": "day,n / 2020-01-01,100", "b": "day,n / 2020-03-01,40 / 2020-09-01,60"}
    parts = [{"source": name, "strata": {"group": {"value": name}}} for name in texts]
    table, _ = read_files(tmp_path, texts, parts=parts, kind="population", date="day", count="n")
    assert by(table, "group") == {"a": 100, "b": 50}


def test_a_file_that_lacks_the_stratum_is_unknown_and_overlaps_every_label(tmp_path):
    texts = {"a": "day,n / 2020-01-01,5 / 2020-01-02,6", "b": "day,v,n / 2020-01-02,yes,2 / 2020-01-02,no,7"}
    keys = {"parts": [{"source": "a"}, {"source": "b", **VAX}], "date": "day", "count": "n"}
    with refused("a and b overlap from 2020-01-02"):
        read_files(tmp_path, texts, **keys)
    table, findings = read_files(tmp_path, texts, overlap="last", **keys)
    assert by(table, "vax") == {"unknown": 5, "yes": 2, "no": 7}
    assert "lacks-stratum" in findings


def test_a_later_file_replaces_only_its_own_label(tmp_path):
    texts = {"a": "day,v,n / 2020-01-01,yes,2 / 2020-01-01,no,7", "b": "day,v,n / 2020-01-01,YES,3"}
    table, findings = read_files(tmp_path, texts, overlap="last", **DATED)
    assert by(table, "vax") == {"yes": 3, "no": 7}
    assert not findings


def test_files_of_the_same_dates_with_other_wordings_are_warned_of(tmp_path):
    texts = {"a": "day,v,n / 2020-01-01,yes,2 / 2020-01-01,no,7", "b": "day,v,n / 2020-01-01,full,3 / 2020-01-01,no,7"}
    assert read_files(tmp_path, texts, overlap="last", **DATED)[1]["labels-differ"]["amount"] == 2


@pytest.mark.parametrize(
    ("column", "one", "other", "keys"),
    [("day", "2020-01", "2020-01-05", {"date": "day"}), ("age", "0-17", "12-17", {"age": "age"})],
)
def test_dates_and_ages_may_overlap_between_labels_but_not_within_one_or_with_a_total(
    tmp_path, column, one, other, keys
):
    assert by(read(tmp_path, f"{column},v,n / {one},no,9 / {other},yes,2", **keys, **TABLE)[0], "vax") == {
        "no": 9,
        "yes": 2,
    }
    for label in ("yes", "Total"):
        with refused("overlap, so adding them would count people twice"):
            read(tmp_path, f"{column},v,n / {one},{label},9 / {other},yes,2", **keys, **TABLE)


def test_a_stratum_made_from_the_ages_does_not_hide_their_overlap(tmp_path):
    with refused('the ages "0-17" and "12-17" overlap'):
        read(tmp_path, "v,n / 0-17,9 / 12-17,2", age="v", **TABLE)


def test_a_bundle_keeps_the_strata_as_text(tmp_path):
    texts = {"a": "day,v,p,n / 2020-01-01,01,None,1 / 2020-01-31,01,None,2 / 2020-01-31,1,,8", "b": "day,n / 2020-01,5"}
    series = {
        "deaths": {"source": "b", "date": "day", "count": "n"},
        "cases": {"source": "a", "date": "day", "count": "n", "strata": {"vax": "v", "place": "p"}},
    }
    study, files = study_of(tmp_path, texts, series, remote=True)
    write_bundle(study, tidy(study, files), {}, tmp_path / "bundle")
    table = read_bundle(study, tmp_path / "bundle").data().series
    assert by(table, "vax", "place") == {("all", "all"): 5, ("01", "None"): 3, ("1", "unknown"): 8}
    assert set(table["end"]) == {pd.Timestamp("2020-01-31")}


@pytest.mark.parametrize(
    ("wanted", "lines"),
    [
        ({"vax": "YES"}, [2, 3]),
        ({"vax": "unknown"}, [5]),
        ({"vax": "all"}, [2, 3, 4, 5]),
        ({"vax": "no", "place": "all"}, [4]),
        ({"vax": "no", "place": "unknown"}, [4]),
        ({"vax": "no", "place": "home"}, []),
    ],
)
def test_only_the_lines_of_a_label_lie_behind_it(tmp_path, wanted, lines):
    keys = {"source": "a", "count": "n", "strata": {"vax": {"column": "v", "values": {"y": "yes"}}}}
    study, files = study_of(tmp_path, {"a": "v,n / yes,1 / y,2 / no,4 / ,8 / Total,15"}, {"it": keys})
    series = study.file.series["it"]
    reading = Reading("it", series, series.layouts()[0], "a", Findings(), Ledger("it"))
    assert lines_behind(files["a"], reading, Wanted(new_year(2020), new_year(2021), wanted)) == lines
