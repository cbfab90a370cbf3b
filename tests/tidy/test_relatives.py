"""Other spellings, languages and layouts of the kinds in cases/: the right counts, or a stop that names its key."""

from datetime import date, timedelta

import dalyflow
import pytest
from pytest import approx
from support import cli, estimate, read, refused, write_study


def by(rows, column):
    labels = rows["start"].dt.year if column == "year" else rows[column].astype(str)
    return rows.groupby(labels)["count"].sum().to_dict()


def lines(header, rows):
    return " / ".join([header, *(",".join(map(str, row)) for row in rows)])


AGES = {
    "Spanish units": ("edad,tipo_edad / 7,Meses / 20,Días / 70,Años", {"column": "edad"}, {"0": 2, "70": 1}),
    "letters": ("age,u / 18,M / 3,W / 70,Y", {"column": "age", "unit": "u"}, {"1": 1, "0": 1, "70": 1}),
    "a unit for infants only": ("age,age unit / 7,months / 70,", {"column": "age"}, {"0": 1, "70": 1}),
    "coded units": (
        "age,u / 7,2 / 70,1 / 99,9",
        {"column": "age", "unit": "u", "units": {1: "years", 2: "months", 9: "unknown"}},
        {"0": 1, "70": 1, "unknown": 1},
    ),
    "a unit in the name": ("age_months / 3 / 30", {"column": "age_months"}, {"0": 1, "2": 1}),
    "the plain reading": ("age,age_unit / 7,months / 70,years", {"column": "age", "means": "years"}, {"7": 1, "70": 1}),
    "widths": ("a,w / 0,15 / 15,50 / 65,+", {"column": "a", "width": "w"}, {"0-14": 1, "15-64": 1, "65+": 1}),
    "other languages": (
        "a / moins de 15 ans / 15 t/m 64 jaar / 65 anni e oltre / 不詳",
        "a",
        {"0-14": 1, "15-64": 1, "65+": 1, "unknown": 1},
    ),
}


@pytest.mark.parametrize("case", AGES)
def test_an_age_is_read_with_what_stands_beside_it(tmp_path, case):
    text, age, right = AGES[case]
    assert by(read(tmp_path, text, age=age)[0], "age") == right


@pytest.mark.parametrize(
    ("born", "died", "age"),
    [
        ("1940-02-29", "2021-02-28", "80"),
        ("1940-02-29", "2021-03-01", "81"),
        ("15/06/1940", "07/06/2020", "79"),
        ("15.06.40", "16.06.20", "80"),
        ("19400615", "20200614", "79"),
        ("19400000", "2020-12-01", "80"),
        ("9999-12-31", "2020-02-01", "unknown"),
        ("1940", "2020-12-01", "80"),
        ("2020", "2020-02-01", "0"),
        ("1900-01-01", "2020-02-01", "unknown"),
        ("", "2020-02-01", "unknown"),
    ],
)
def test_age_is_the_completed_years_at_death(tmp_path, born, died, age):
    date = {"column": "d", "format": "%d.%m.%y"} if "." in died else "d"
    rows, _ = read(tmp_path, f"b,d / {born},{died}", date=date, age={"born": "b"})
    assert by(rows, "age") == {"all" if age == "unknown" else age: 1}


FILTERED = (
    "d,age,icd,days,n / 2020-01-05,0-59,U071,3,1 / 2020-02-05,60-79,U072,28,20 / 2020-03-05,80+,I21,29.5,300"
    " / 2021-01-05,80+,C50,,4000"
)


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ({"age": {"at_least": 60}}, 4320),
        ({"age": {"at_least": 60, "at_most": 79}}, 20),
        ({"d": {"at_most": "2020-02-05"}}, 21),
        ({"d": {"at_least": 2021}}, 4000),
        ({"d": {"at_most": "2020-02"}}, 21),
        ({"icd": "U07*"}, 21),
        ({"icd": {"not": ["U07*", "C50"]}}, 300),
        ({"days": {"at_most": 28, "unknown": "keep"}}, 4021),
        ({"days": {"at_least": 29.5, "unknown": "leave-out"}}, 300),
        ({"days": {"at_most": 28}, "icd": {"not": "C50"}}, 21),
    ],
)
def test_where_compares_numbers_ages_and_dates(tmp_path, where, total):
    rows, _ = read(tmp_path, FILTERED, date="d", age="age", count="n", where=where, cumulative=False)
    assert rows["count"].sum() == total


def test_a_total_row_does_not_bring_back_what_is_filtered_out(tmp_path):
    text = "status,n / confirmed,30 / probable,5 / discarded,20 / Total,55"
    assert read(tmp_path, text, count="n", where={"status": {"not": "discarded"}})[0]["count"].sum() == 35
    text = "cause,age,n / covid,0-59,10 / covid,60+,30 / flu,0-59,5 / ,Total,45"
    assert read(tmp_path, text, age="age", count="n", where={"cause": {"not": "flu"}})[0]["count"].sum() == 40
    age = {"column": "age", "values": {999: "unknown"}}
    where = {"age": {"at_least": 60, "unknown": "leave-out"}}
    assert read(tmp_path, "age / 50 / 70 / 999", age=age, where=where)[0]["count"].sum() == 1
    text = "age,n / 0-59,5 / 60+,30 / all ages,35"
    assert read(tmp_path, text, age="age", count="n", where={"age": {"at_least": 60}})[0]["count"].sum() == 30


RISING = [(f"2020-04-{day:02}", 3 * day) for day in range(1, 21)]
YEAR_TO_DATE = [(f"{year}-{month:02}", 10 * month) for year in (2020, 2021) for month in range(1, 13)][:18]
PEOPLE = [(f"AB-{7 * n:04}", f"2020-04-{n % 28 + 1:02}", 50 + n) for n in range(30)]
REBANDED = "d,age,n / 2020-04-01,60+,90 / 2020-04-02,60+,95 / 2020-04-03,60-79,40 / 2020-04-03,80+,60"
WEEKS = [(f"2019W{week:02}", 10 + week % 3) for week in range(1, 53)]
DATED, BY_AGE = {"date": "d", "count": "n"}, {"age": "age", "count": "n"}

TWO_READINGS = {
    "a running total": (lines("d,n", RISING), DATED, {"cumulative": True}, 60),
    "the same in columns": (
        lines(",".join(["age", *(day for day, _ in RISING)]), [["80+", *(n for _, n in RISING)]]),
        {"age": "age", "wide": "*"},
        {"cumulative": True},
        60,
    ),
    "one by its name": (
        "d,acumulado / 2020-04-01,5 / 2020-04-02,9",
        {"date": "d", "count": "acumulado"},
        {"cumulative": True},
        9,
    ),
    "year to date": (lines("d,n", YEAR_TO_DATE), DATED | {"cumulative": True}, {"restarts": "year"}, 180),
    "a restart each season": (
        "d,n / 2020-05-01,80 / 2020-06-30,100 / 2020-07-31,4 / 2020-09-30,30",
        DATED | {"cumulative": True},
        {"restarts": ["2020-07-01"]},
        130,
    ),
    "new bands in a running total": (REBANDED, DATED | BY_AGE | {"cumulative": True}, {"absent": "moved"}, 100),
    "copied people": (
        lines("expediente,d,age", PEOPLE + PEOPLE[:3]),
        {"date": "d", "age": "age"},
        {"id": "expediente", "repeats": "first"},
        30,
    ),
    "a file appended to itself": (
        lines("nr,d,age", PEOPLE * 2),
        {"date": "d", "age": "age"},
        {"id": "nr", "repeats": "last"},
        30,
    ),
    "a person with a corrected date": (
        "PatientID,d,age / 1,2020-04-01,70 / 2,2020-04-01,81 / 3,2020-04-02,64 / 2,2020-04-03,81",
        {"date": "d", "age": "age"},
        {"id": "PatientID", "repeats": "last"},
        3,
    ),
    "a row for each cause of a death": (
        lines("person_id,d,age", [row for row in PEOPLE for _ in range(4)]),
        {"date": "d", "age": "age"},
        {"id": "person_id", "repeats": "first"},
        30,
    ),
    "a total that creeps up": (
        lines("d,n", [(day, 100 + n // 5) for n, (day, _) in enumerate(RISING)]),
        DATED,
        {"cumulative": True},
        103,
    ),
    "of which": (
        "g,n / Krebs,200 / darunter Lunge,20 / Rest,100",
        {"count": "n"},
        {"where": {"g": ["Krebs", "Rest"]}},
        300,
    ),
    "ICD codes within a chapter": (
        "icd,n / C00-D48,200 / C34,50 / I00-I99,100",
        {"count": "n"},
        {"where": {"icd": {"not": "C34"}}},
        300,
    ),
    "two levels of NUTS": (
        "geo,n / BE1,10 / BE10,10 / BE2,55 / BE21,30 / BE22,21",
        {"count": "n", "region": "geo"},
        {"where": {"geo": ["BE1", "BE2"]}},
        65,
    ),
    "a code for missing": ("age,n / 0-59,-99 / 60+,30", BY_AGE, {"hidden": {"-99": [1, 4]}}, 30),
    "a blank month that is nearly the total": (
        "y,m,n / 2020,1,150 / 2020,2,180 / 2020,,335",
        {"date": {"year": "y", "month": "m"}, "count": "n"},
        {"date": {"year": "y", "month": "m", "unknown": "leave-out"}},
        330,
    ),
    "a copied row of counts": ("age,n / 0-59,10 / 60+,70 / 60+,70", BY_AGE, {"repeats": "first"}, 80),
    "a revised row of counts": ("age,n / 0-59,10 / 60+,70 / 60+,73", BY_AGE, {"repeats": "last"}, 83),
    "uneven groups": (
        "r,age,n / N,0-59,1 / ,60-79,2 / ,80+,4 / S,60-79,10 / ,80+,20",
        BY_AGE | {"where": {"r": "N"}},
        {"fill": "r"},
        7,
    ),
    "uneven bands by their first ages": (
        "age,n / 0,12 / 18,340 / 45,900 / 67,2100",
        BY_AGE | {"kind": "population"},
        {"age": {"column": "age", "means": "band-start"}},
        3352,
    ),
    "0 for all ages": (
        "age,n / 0,130 / 1-59,10 / 60-79,50 / 80+,70",
        BY_AGE,
        {"age": {"column": "age", "values": {0: "total"}}},
        130,
    ),
    "epidemiological weeks": (
        "y,epi week,n / 2020,53,70",
        {"date": {"year": "y", "week": "epi week"}, "count": "n"},
        {"date": {"year": "y", "week": "epi week", "format": "mmwr-week"}},
        70,
    ),
    "dates as counts": (
        "age,n / 0-59,20200413 / 60-79,20200414 / 80+,20200521 / 80+,20200522 / 80+,20200523 / 80+,20200524",
        BY_AGE,
        {"count": [], "labels": "n"},
        6,
    ),
    "row numbers as counts": (
        lines("x,age", [(n, 40 + n) for n in range(1, 31)]),
        {"age": "age", "count": "x"},
        {"count": []},
        30,
    ),
    "a failed formula saved as text": (
        "age,n / 0-59,#DIV/0! / 60+,70",
        BY_AGE,
        {"corrections": [{"where": {"age": "0-59"}, "set": {"n": 4}, "reason": "from the printed report"}]},
        74,
    ),
}


@pytest.mark.parametrize("case", TWO_READINGS)
def test_a_file_with_two_readings_stops_and_the_key_that_it_names_settles_it(tmp_path, case):
    text, keys, settling, total = TWO_READINGS[case]
    with refused(next(iter(settling))):
        read(tmp_path, text, **keys)
    assert read(tmp_path, text, **keys | settling)[0]["count"].sum() == approx(total)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("age,unidad edad / 7,2 / 70,1", {"age": "age"}, 'unit: "unidad edad" and units'),
        ("b,d / 2021-01-01,2020-01-01", {"date": "d", "age": {"born": "b"}}, "line 2.*after the row's own date"),
        ("b,d / 15-Jun-19,2020-06-16", {"date": "d", "age": {"born": "b"}}, "a child's or a centenarian's"),
        (FILTERED, DATED | {"where": {"days": {"at_most": 28}}}, 'line 5, column "days".*unknown: keep'),
        (FILTERED, DATED | {"where": {"age": {"at_least": 65}}}, '"60-79" lies on both sides'),
        (FILTERED, DATED | {"where": {"icd": {"at_least": 5}}}, "cannot be compared"),
        ("s,n / confirmed,3 / discarded,4", {"count": "n", "where": {"s": {"not": "discared"}}}, "Did you mean"),
        ("age,n / Persons, / 0-59,30 / 60+,70 / Males, / 0-59,10 / 60+,40", BY_AGE, "blocks: title"),
        (lines("d,n", WEEKS), DATED | {"cumulative": True}, "may be new events.*Remove cumulative"),
        (lines("d,n", [*WEEKS, ("2019W99", 30)]), DATED | {"from": "2019-07-01"}, "either side.*unknown: leave-out"),
        ("age,unit,n / 0-59,per 100 000,125", BY_AGE, "the numbers are rates"),
        ("name,age / A,70 / B,81 / Total,2", {"age": "age"}, "line 4.*last_row"),
        ("r,n / Land,60 / A,10 / B,20 / C,30", {"count": "n", "where": {"r": {"not": "C"}}}, '"Land" equals the sum'),
        ("age,age_unit / 70,years / 70,days", {"age": "age", "where": {"age": {"at_least": 60}}}, "without their unit"),
        (
            "d,n / 2020-12-01,990 / 2020-12-31,1020 / 2021-01-31,1040 / 2021-02-28,1060",
            DATED | {"cumulative": True, "restarts": "year"},
            "goes on from 1,020 to 1,040",
        ),
        ("d,n / 2015W53,4 / 2014W53,7", DATED, "format: mmwr-week"),
    ],
)
def test_a_stop_names_the_place_and_the_way_on(tmp_path, text, keys, message):
    with refused(message):
        read(tmp_path, text, **keys)


PLAIN = {
    "a week 99": (lines("d,n", [*WEEKS, ("2019W99", 30)]), {"date": {"column": "d", "weeks": "own-year"}}, {2019: 602}),
    "a blank week": (
        "y,w,n / 2019,10,5 / 2019,11,7 / 2019,,3 / 2020,10,1",
        {"date": {"year": "y", "week": "w"}},
        {2019: 15, 2020: 1},
    ),
    "a month 99": ("y,m,n / 2019,1,5 / 2019,2,7 / 2019,99,3", {"date": {"year": "y", "month": "m"}}, {2019: 15}),
    "99 as the total": ("y,m,n / 2019,1,5 / 2019,2,7 / 2019,99,12", {"date": {"year": "y", "month": "m"}}, {2019: 12}),
    "a day 99": ("d,n / 20190105,5 / 20190199,1 / 20200105,2", {"date": "d"}, {2019: 6, 2020: 2}),
    "a year among its months": ("d,n / 2019,12 / 2019-01,5 / 2019-02,7 / 2018,40", {"date": "d"}, {2018: 40, 2019: 12}),
    "undated counts, spread": (
        "d,n / 2019,30 / 2020,10 / ,20",
        {"date": {"column": "d", "unknown": "spread"}},
        {2019: 45, 2020: 15},
    ),
    "a year on its first row only": (
        "y,m,n / 2019,Jan,5 / ,Feb,7 / ,Mar,2 / 2020,Jan,1 / ,Feb,3",
        {"date": {"year": "y", "month": "m"}},
        {2019: 14, 2020: 4},
    ),
    "years and sexes in columns": (
        "age,2019 Males,2019 Females,2020 Males,2020 Females / 80+,1,2,30,40",
        {"age": "age", "count": [], "wide": "*"},
        {2019: 3, 2020: 70},
    ),
    "columns outside from and to": (
        "age,2018,2019,2020,Total / 80+,1,20,300,321",
        {"age": "age", "count": [], "wide": "*", "from": "2019-01-01", "to": "2019-12-31"},
        {2019: 20},
    ),
    "footnotes and flags": (
        "d,n / 2019¹,120* / 2020 [p],7 e / Source: X, / 2021.,",
        {"date": "d"},
        {2019: 120, 2020: 7},
    ),
    "a pivot table's subtotals": (
        "r,d,n / N,2019,10 / N,2020,30 / N Total,,40 / S,2019,5 / S,2020,7 / S Total,,12 / Grand Total,,52",
        {"date": "d"},
        {2019: 15, 2020: 37},
    ),
    "ditto marks": (
        "r,d,n / N,2019,1 / 〃,2020,3 / S,2019,5 / 〃,2020,7",
        {"date": "d", "where": {"r": "N"}},
        {2019: 1, 2020: 3},
    ),
    "a total that from cuts": ("d,n / 2019,10 / 2020,30 / Total,40", {"date": "d", "from": "2020-01-01"}, {2020: 30}),
    "totals marked in German": (
        "Hinweis,d,age,n / ,2019,80+,5 / ,2019,,2 / Summe,2019,,7 / Summe,,,7",
        {"date": "d", "age": "age"},
        {2019: 7},
    ),
}


@pytest.mark.parametrize("case", PLAIN)
def test_what_a_person_reads_without_doubt_is_read(tmp_path, case):
    text, keys, right = PLAIN[case]
    assert by(read(tmp_path, text, **{"count": "n", **keys})[0], "year") == approx(right)


@pytest.mark.parametrize(
    ("text", "keys", "total"),
    [
        (lines("postcode,d,age", [(1000 + n % 20 * 37, *row[1:]) for n, row in enumerate(PEOPLE)]), {"age": "age"}, 30),
        (lines("d,n", [(2000 + n, 900 + 7 * n) for n in range(20)]), {"count": "n"}, 19330),
        ("d,r,n / 2020-01-01,N,5 / 2020-01-01,,1 / 2020-01-02,N,3 / 2020-01-02,,2", {"count": "n", "region": "r"}, 11),
        (lines("d,new_deaths", RISING[:12]), {"count": "new_deaths"}, 234),
        (lines("d,r,n", [(2020, f"R{n}", 5 + n % 7) for n in range(1, 130)]), {"count": "n", "region": "r"}, 1029),
        ("d,age,n / 2020,20,1 / 2020,65,2 / 2020,90,1", BY_AGE, 4),
        ("d,age,n / 2020,0-59,10.25 / 2020,60-79,31.5 / 2020,80+,72.75", BY_AGE, 114.5),
        ("d,age,n / 2020-01-01,80+,1 / 2020-01-01,80+,1 / 2020-01-02,80+,2", BY_AGE, 4),
        ("d,r,n / 2020-01,A,50 / 2020-01,B,40 / 2020-02,A,53 / 2020-03,A,55", {"count": "n", "cumulative": True}, 95),
        ("d,n / 2020-01-01,50 / 2020-01-02,0 / 2020-01-03,55", {"count": "n", "cumulative": True}, 55),
    ],
)
def test_look_alikes_are_not_stopped(tmp_path, text, keys, total):
    assert read(tmp_path, text, date="d", **keys)[0]["count"].sum() == total


@pytest.mark.parametrize(("first", "second", "key"), [("Men", "Women", "sex"), ("2019", "2020", "date")])
def test_the_titles_of_blocks_become_a_column(tmp_path, first, second, key):
    text = f"age,n / {first}, / 0-59,3 / 60+,7 / {second}, / 0-59,10 / 60+,40"
    rows, _ = read(tmp_path, text, {"blocks": "title"}, **BY_AGE, **{key: "title"})
    assert sorted(by(rows, "year" if key == "date" else key).values()) == [10, 50]


def test_a_late_remark_does_not_tell_repeated_rows_apart(tmp_path):
    days = [(date(2020, 1, 1) + timedelta(n), 5, "") for n in range(305)]
    text = lines("d,n,remark", [*days, (*days[-1][:2], "revised")])
    rows, _ = read(tmp_path, text, kind="stock", date="d", count="n", repeats="first")
    assert rows["count"].sum() == 5 * 305


def test_thousands_that_lost_their_zeros_with_a_comma(tmp_path):
    text = "age;n / 50-59;980 / 60-69;1,406 / 70+;1,5"
    with refused('thousands: ","'):
        read(tmp_path, text, **BY_AGE)
    assert read(tmp_path, text, {"thousands": ","}, **BY_AGE)[0]["count"].sum() == 3886


def test_a_broad_band_with_few_deaths_but_many_years_lost_is_a_warning():
    results = estimate(series={"deaths": {"counts": {"0-64": 14, "65-79": 30, "80+": 56}}}, life_table="gbd-2019")
    assert "coarse-bands" in set(results.findings["code"])


def test_a_study_adds_its_own_words():
    data = {"a": "umri,jinsia,n / miaka 0 hadi 59,wanaume,10 / miaka 60 na zaidi,wanawake,30 / Jumla,Jumla,40"}
    keys = {
        "series": {"deaths": {"source": "a", "age": "umri", "sex": "jinsia", "count": "n"}},
        "life_table": "gbd-2019",
    }
    words = {
        "age": "miaka",
        "to": "hadi",
        "or older": "na zaidi",
        "male": "wanaume",
        "female": "wanawake",
        "total": "jumla",
    }
    results = estimate(data, words=words, **keys)
    assert (results.value("deaths"), results.value("deaths", sex="female")) == approx((40, 30))
    with refused("is not an age"):
        estimate(data, **keys)


def test_a_life_table_is_read_as_a_series_is():
    table = "State,Age,ex / A,Infant,80 / ,60 years,22 / ,Eldest,6¹ / B,Infant,70 / ,60 years,20 / ,Eldest,5"
    own = {"source": "t", "life_expectancy": "ex", "fill": "State", "where": {"State": "A"}}
    own["age"] = {"column": "Age", "values": {"Infant": 0, "Eldest": "85+"}}
    deaths = {"deaths": {"counts": {"0": 1, "60": 1, "85": 1}}}
    assert estimate({"t": table}, series=deaths, life_table=own, age_at_death="band-start").value("yll") == approx(108)


def test_check_accounts_for_every_row(folder):
    rows = [
        "day,age,sex,n,status",
        *(f"2020-0{month}-01,{age},F,{n},confirmed" for month in (1, 5) for age, n in (("0-79", 20), ("80+", 30))),
        "2020-05-01,Total,F,50,confirmed",
        "2020-05-01,80+,F,9,discarded",
        "2020-06-01,80+,F,9,discarded",
        ",80+,F,1,confirmed",
        "day,age,sex,n,status",
        "Source: invented",
    ]
    deaths = {"source": "register", "date": "day", "age": "age", "count": "n", "where": {"status": "confirmed"}}
    study = write_study(folder, "\n".join(rows), series={"deaths": deaths})
    assert "rows of deaths.csv: 4 used, 2 filtered, 1 totals, 3 refused" in cli("check", study)


def test_a_row_that_vanishes_stops_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(dalyflow.tidy.selection, "corrected", lambda cells, *_: cells.take(cells.times.cumsum() > 1))
    with refused("2 rows were read, but 1 are accounted for"):
        read(tmp_path, "age,n / 0-59,0 / 60+,70", **BY_AGE)
