"""Tables whose rows, files or denominators do not simply add up."""

import pytest
from pytest import approx
from support import FLAT, estimate, read, refused

YEAR = 365.25
BY_AGE = {"age": "age", "count": "n"}


def deaths(data, population=None, **keys):
    """Deaths aged 80 and over, unless the keys say otherwise."""
    series = {
        "deaths": (
            {"source": [name for name in data if name != "p"], "age": {"value": "80+"}, "count": "n"}
            | keys.pop("layout", {})
        )
    }
    series |= {"population": {"source": "p", "count": "n", **population}} if population else {}
    return estimate(data, series=series, **{"life_table": FLAT, **keys})


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("sex,age,n / male,all,60 / female,all,40 / all,0-49,30 / all,50+,70", {"sex": "sex"}),
        (
            (
                "r,age,n / A,0-49,20 / A,50+,38 / A,all,60 / B,0-49,9 / B,50+,30 / B,all,40 / Total,0-49,30 /"
                " Total,50+,70 / Total,all,100"
            ),
            {"region": "r"},
        ),
    ],
)
def test_totals_that_cross_add_their_remainder_once(tmp_path, text, keys):
    assert read(tmp_path, text, **BY_AGE, **keys)[0]["count"].sum() == approx(100)


KINGDOM = "age,r,n / " + " / ".join(
    f"{n}0-{n}9,{name},{count}"
    for n in range(1, 7)
    for name, count in (("England", n * n + 9 + n), ("North", n * n), ("South", 9 + n), ("Wales", 30 // n))
)
SUPPRESSED = "r,sex,age,n / " + " / ".join(
    f"{region},{sex},{age},{n if n >= 10 else ''}"
    for age, counts in (("0-59", [(8, 9), (7, 6)]), ("60+", [(9, 22), (15, 9)]))
    for region, (men, women) in zip(("A", "B", "Land"), [*counts, map(sum, zip(*counts, strict=True))], strict=True)
    for sex, n in (("M", men), ("F", women), ("all", men + women))
)
SPARSE = "d,r,n / " + " / ".join(
    f"2020-{month:02},{region},{n}"
    for month in range(1, 13)
    for region, n in (("A", 10 + month), ("B", 4 + month), ("C", 3 + month), ("Land", 17 + 3 * month))
    if n >= 10
)
REFUSED = {
    "a total beside a suppressed part": ("r,n / Land,20 / A,<5 / B,18", {}, '"Land" equals the sum'),
    "a subtotal": (KINGDOM, {"age": "age"}, '"England" equals the sum of some'),
    "all causes beside one": ("what,n / All causes,1000 / COVID-19,100", {}, "looks like a total"),
    "a rate among the rows": ("what,n / Number,100 / Rate per 100000,250.5", {}, "looks like a rate"),
    "a total among the count columns": (
        "m,f,sum of both / 10,23,33",
        {"count": ["m", "f", "sum of both"]},
        "looks like the total",
    ),
    "infants twice": ("age,n / <1,10 / 0-27 days,6 / 28-364 days,4", {"age": "age"}, "would count twice"),
    "a year beside its months": ("d,n / 2020,30 / 2020-01,5 / 2020-12,7", {"date": "d"}, "overlap"),
    "rolling weeks": (
        "d,n / 2020-03-01,10 / 2020-03-02,10",
        {"kind": "stock", "date": {"column": "d", "covers": "week-ending"}},
        "overlap",
    ),
    "years in a column of any name": ("Jahr,n / 2019,100 / 2020,101", {}, "holds dates"),
    "a total that suppressed parts hide": (SUPPRESSED, {"age": "age", "sex": "sex"}, '"Land" equals the sum'),
    "the same with blanks as zeros": (SUPPRESSED, {"age": "age", "sex": "sex", "blank": "zero"}, '"Land" equals'),
    "a total above parts that are often left out": (SPARSE, {"date": "d"}, '"Land" equals the sum'),
    "a total that is mapped to unknown": (
        "age,n / 0-59,20 / 60+,70 / Everyone,90",
        {"age": {"column": "age", "values": {"Everyone": "unknown"}}},
        "read as unknown equals the sum",
    ),
    "two sets of bands": ("age,n / 0-17,5 / 5-14,3 / 18+,20 / all ages,25", {"age": "age"}, "0-17 and 5-14 overlap"),
    "numbered groups, and 99": ("age,n / 1,1 / 2,3 / 3,9 / 4,30 / 99,2", {"age": "age"}, "numbers of age groups"),
    "a span beside its part": (
        "a,b,n / 2020-01-01,2021-12-31,9 / 2020-01-01,2020-12-31,4",
        {"date": {"column": "a", "until": "b"}},
        "overlap",
    ),
    "counts taken for people": ("y,deaths / 2020,10 / 2021,40", {"date": "y", "count": []}, 'count: "deaths"'),
    "the same in Swedish": ("age,avlidna / 0-59,10 / 60+,30", {"age": "age", "count": []}, 'count: "avlidna"'),
    "much without a date": ("d,n / 2020,70 / ,30", {"date": "d"}, "unknown: spread"),
    "cases beside deaths": ("status,n / Confirmed,100 / Deceased,25", {}, "different measures"),
    "new beside total": ("type,n / new deaths,5 / total deaths,105", {}, "different measures"),
    "two snapshots": ("y,as of,n / 2020,2021-02-01,100 / 2020,2021-03-01,108", {"date": "y"}, "different measures"),
    "a second table": ("age,n / 0-59,1 / 60+,2 / age,n / 0-59,3", {"age": "age"}, "several tables"),
    "projections": ("variant,n / Low,99 / Medium,100 / High,101", {"kind": "population"}, "different measures"),
    "a season": ("d,n / 2019/20,100", {"date": "d"}, "looks like a season"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_rows_that_would_count_twice_or_wrongly_are_refused(tmp_path, case):
    text, keys, message = REFUSED[case]
    with refused(message):
        read(tmp_path, text, **{"count": "n", **keys})


@pytest.mark.parametrize(
    ("text", "keys", "code"),
    [
        (
            "y,0-64,65+,Age not stated / 2020,1,2,3",
            {"date": "y", "count": [], "wide": ["0-64", "65+"]},
            "unused-columns",
        ),
        ("y,0-64,65-84,85+ / 2020,1,2,3", {"date": "y", "count": [], "wide": ["0-64", "65-84"]}, "unused-columns"),
        ("y,number of doses / 2020,1 / 2021,4", {"date": "y", "count": []}, "unused-counts"),
        ("wijk id,age / 1,70 / 2,81 / 3,64 / 4,90 / 4,87", {"age": "age", "count": []}, "repeated-identifiers"),
        ("d,n / " + " / ".join(f"2020-{m:02},300" for m in (1, 2, 7, 8, 9, 10)), {"date": "d"}, "hole"),
        ("d,r,n / 2020,A,900 / 2020,B,300 / 2021,B,400", {"date": "d", "region": "r"}, "hole"),
        ("age,2020,2021 / 0-59,10,12 / 60+,30,41", {"age": "age", "count": []}, "unused-counts"),
        ("age,vifo / 0-59,10 / 60-79,12 / 80+,30", {"age": "age", "count": []}, "unused-counts"),
        ("age,n / 0-59,1 / 60-84,2 / 85+,3", {"age": "age", "where": {"age": ["0-59", "60-84"]}}, "ages-left-out"),
        ("y,0-9,teens,20+ / 2020,1,2,3", {"date": "y", "count": [], "wide": ["0-9", "20+"]}, "ages-left-out"),
        ("d,n / 2020,95 / ,5", {"date": "d"}, "many-undated"),
        ("cause,n / Cancer,100 / Stroke,25", {}, "summed-over"),
        ("y,reported,n / 2020,2021-02-01,100 / 2020,2021-03-01,8", {"date": "y"}, "summed-over"),
        ("age,n / 0-59,1 / age,n / 60+,3", {"age": "age"}, "stacked-tables"),
        ("r,n / Land,101 / A,40 / B,60", {}, "maybe-total"),
        ("d,n / 2020-11,218 / 2020-12,220", {"date": "d", "cumulative": True}, "opens-above-zero"),
        (
            "d,r,n / 2020-11,A,0 / 2020-12,A,2 / 2020-12,B,500",
            {"date": "d", "region": "r", "cumulative": True},
            "opens-above-zero",
        ),
        (
            "d,r,n / 2020-11,A,5 / 2020-11,B,30 / 2020-12,A,8",
            {"date": "d", "region": "r", "cumulative": True},
            "stratum-stops",
        ),
    ],
)
def test_what_cannot_be_judged_is_a_warning(tmp_path, text, keys, code):
    assert read(tmp_path, text, **{"count": "n", **keys})[1][code]["level"] == "warning"


def test_a_region_that_equals_the_rest_only_in_its_total_row_is_added_and_named(tmp_path):
    text = "r,age,n / A,0-59,5 / A,60+,45 / A,all,50 / B,0-59,9 / B,60+,11 / B,all,20 / C,0-59,2 / C,60+,28 / C,all,30"
    rows, findings = read(tmp_path, text, **BY_AGE)
    assert rows["count"].sum() == 100
    assert '"A", "B", "C" in the column "r" were added up' in findings["added-up"]["message"]


@pytest.mark.parametrize("shares", [(35, 27, 22, 7, 4, 3, 2), (26, 19, 15, 12, 10, 10, 8)])
def test_a_large_region_of_a_population_is_no_total(tmp_path, shares):
    rows = [(year, f"R{n}", share * (9973 + year) + n) for year in range(2015, 2023) for n, share in enumerate(shares)]
    text = "y,r,n / " + " / ".join(",".join(map(str, row)) for row in rows)
    found, _ = read(tmp_path, text, kind="population", date="y", region="r", count="n")
    assert found["count"].sum() == sum(row[2] for row in rows)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("d,r,n / 2020-01,A,1 / 2020-01,B,1 / 2020-02,A,1 / 2020-03,C,1", {"count": "n", "region": "r"}),
        ("d,cause,n / 2020,A,3 / 2020,B,4 / 2020,C,90", {"count": "n", "where": {"cause": ["A", "B"]}}),
        ("d,age,postcode / 2020-01,0-59,1000 / 2020-02,60+,4000 / 2020-03,60+,9000", {"age": "age"}),
    ],
)
def test_small_ordinary_files_raise_no_alarm(tmp_path, text, keys):
    assert not [each for each in read(tmp_path, text, date="d", **keys)[1].values() if each["level"] == "warning"]


def test_a_population_of_one_sex_serves_only_deaths_of_that_sex():
    data, population = {"d": "n / 5", "p": "sex,n / M,1000"}, {"sex": "sex"}
    with refused("rows for male only, and some burden has no sex"):
        deaths(data, population)
    assert deaths(data, population, layout={"sex": {"value": "male"}}).value("deaths", metric="rate") == approx(500)


def test_a_running_total_is_differenced_before_it_is_cut(tmp_path):
    rows, _ = read(
        tmp_path,
        "d,n / 2020-12,218 / 2021-01,220 / 2021-12,230",
        date="d",
        count="n",
        cumulative=True,
        **{"from": "2021-01-01"},
    )
    assert rows["count"].sum() == 12


def test_the_last_of_repeated_rows_is_the_last_in_the_file(tmp_path):
    assert (
        read(tmp_path, "d,n / 2020-01-01,5 / 2020-01-01,7 / 2020-01-01,5", date="d", count="n", repeats="last")[0][
            "count"
        ].sum()
        == 5
    )


def test_a_suppressed_total_without_parts_and_a_death_with_only_a_date_are_kept(tmp_path):
    rows, _ = read(tmp_path, "sex,age,n / male,80+,20 / all,0-79,<5", sex="sex", **BY_AGE)
    assert (rows["count"] + rows["hidden"]).sum() == 22.5
    assert read(tmp_path, "d,age / Mar 4 2020,70 / Mar 5 2020,", date="d", age="age")[0]["count"].sum() == 2


def test_files_are_joined_stratum_by_stratum():
    assert deaths(
        {"a": "r,n / A,1 / B,10", "b": "r,n / b,10 / C,100"}, layout={"region": "r", "overlap": "first"}
    ).value("deaths") == approx(111)
    with refused('"Country" equals the sum'):
        deaths({"a": "r,n / A,40 / B,60", "b": "r,n / Country,100"}, layout={"region": "r"})
    row = deaths({"a": "d,sex,n / 2020-12,M,5", "b": "d,sex,n / 2020-01,F,5"}, layout={"date": "d", "sex": "sex"}).row(
        "deaths"
    )
    assert (row["partial"], str(row["end"].date())) == (True, "2020-01-31")


def test_a_gap_in_one_file_of_a_stock_is_filled():
    data = {
        "a": "d,r,n / " + " / ".join(f"2020-12-{day},A,1" for day in (28, 29, 30, 31)),
        "b": "d,r,n / 2020-12-28,B,10 / 2020-12-31,B,10",
    }
    results = estimate(
        data,
        series={"beds": {"kind": "stock", "source": ["a", "b"], "date": "d", "region": "r", "count": "n"}},
        states={"severe": {"people": "beds"}},
    )
    assert results.value("person_years", region="B") * YEAR == approx(40)


def test_the_end_of_the_data_follows_what_the_study_declares():
    assert deaths({"a": "d,n / 2020,100"}, layout={"date": "d", "complete_until": "2020-06-30"}).value(
        "deaths"
    ) == approx(100)
    assert not deaths({"a": "d,n / 2020-05-01,1 / 2021-02-01,1"}, layout={"date": "d", "to": "2020-12-31"}).row(
        "deaths"
    )["partial"]
    assert "empty-period" in set(deaths({"a": "d,n / 2019,100 / 2021,100"}, layout={"date": "d"}).findings["code"])
    with refused("has no dates, so it cannot be cut"):
        estimate(
            {"a": "d,n / 2020-01,5"},
            series={"deaths": {"counts": {"80": 366}}, "cases": {"source": "a", "date": "d", "count": "n"}},
            life_table=FLAT,
        )


@pytest.mark.parametrize(
    "people", ["A,2020-01-01,100000 / B,2020-06-30,100000", "A,2020-01-01,100000 / B,2019-01-01,100000"]
)
def test_each_region_takes_its_own_nearest_population(people):
    results = deaths(
        {"a": "r,n / A,10 / B,0", "p": f"r,d,n / {people}"}, {"region": "r", "date": "d"}, layout={"region": "r"}
    )
    assert results.value("deaths", metric="rate") == approx(5)


@pytest.mark.parametrize("people", [{"0-64": 1000}, {"male": 1000}])
def test_burden_outside_the_population_is_refused(people):
    with refused("has no rows for"):
        estimate(
            series={"deaths": {"counts": {"female": {"80+": 2}}}, "population": {"counts": people}}, life_table=FLAT
        )


def test_leaving_out_zero_rows_does_not_move_the_standardised_rate():
    def rate(counts):
        people = {"counts": {"0-59": 80000, "60-69": 10000, "70-79": 6000, "80+": 4000}}
        return estimate(
            series={"deaths": {"counts": counts}, "population": people}, life_table=FLAT, age_at_death="band-start"
        ).value("deaths", metric="standardised_rate")

    assert (
        rate({"0-59": 0, "60-69": 10})
        == approx(rate({"0-59": 0, "60-69": 10, "70-79": 0, "80+": 0}))
        == approx(6.68, abs=0.005)
    )


def test_patterns_come_from_the_nation_and_keep_the_lender_s_bands():
    results = deaths({"a": "r,age,n / A,80,999 / NA,0,1 / NA,NA,100"}, layout={"region": "r", "age": "age"})
    assert results.value("deaths", age="0-4") == approx(1.1)
    assert "burden-without-region" in set(results.findings["code"])
    series = {
        "deaths": {"counts": {"50-69": 1, "70+": 1, "unknown": 100}, "age_like": "population"},
        "population": {"counts": {"0-49": 5000, "50+": 5000}},
    }
    assert estimate(series=series, life_table=FLAT, age_bands=[0, 50]).value("deaths", age="0-49") == approx(50)


@pytest.mark.parametrize("rows", ["A,80+,1", "A,80+,1000", "A,70-79,1 / B,80+,1"])
def test_a_lone_open_band_is_ungrouped_to_a_believable_age(rows):
    table = deaths({"a": f"r,age,n / {rows}"}, layout={"region": "r", "age": "age"}).deaths.query("source_age == '80+'")
    assert 85 < (table["age"].str.rstrip("+").astype(int) + 0.5) @ table["deaths"] / table["deaths"].sum() < 91


@pytest.mark.parametrize(
    ("dimension", "beds", "icu", "left"),
    [
        ("age", "0-59,100", "50-59,50", 50),
        ("region", "A,100", "A,10 / unknown,20", 70),
        ("sex", "M,10 / unknown,90", "M,30", 70),
    ],
)
def test_minus_never_works_on_finer_strata_than_both_sides_have(dimension, beds, icu, left):
    series = {
        name: {"kind": "stock", "source": name, "date": {"value": "2020-12-31"}, dimension: "label", "count": "n"}
        for name in ("beds", "icu")
    }
    results = estimate(
        {"beds": f"label,n / {beds}", "icu": f"label,n / {icu}"},
        series=series,
        states={"severe": {"people": "beds", "minus": "critical"}, "critical": {"people": "icu"}},
    )
    assert results.value("person_years", state="severe") * YEAR == approx(left)


def test_by_incidence_a_stock_comes_off_the_cases_that_it_holds():
    data = {
        "c": "d,n / 2020-12-31,100 / 2021-12-31,0",
        "b": "d,n / 2021-01-01,10 / 2021-01-10,10 / 2021-01-11,0 / 2021-12-31,0",
    }
    series = {
        "cases": {"source": "c", "date": "d", "count": "n"},
        "beds": {"kind": "stock", "source": "b", "date": "d", "count": "n"},
    }
    states = {"moderate": {"cases": "cases", "duration": "14 days", "minus": "severe"}, "severe": {"people": "beds"}}
    results = estimate(data, series=series, states=states, periods=[2020, 2021], attribution="incidence")
    assert [results.value("person_years", year) * YEAR for year in (2020, 2021)] == approx([1300, 100])


@pytest.mark.parametrize("attribution", ["incidence", "prevalence"])
def test_a_remainder_follows_an_uncertain_share_that_changes_by_date(attribution):
    share = {"value": 0.1, "by": [{"year": 2021, "value": 0.5, "ci": [0.4, 0.6]}]}
    states = {
        "mild": {"cases": "cases", "share": "remainder", "duration": {"value": "5 days", "shape": 50}},
        "severe": {"cases": "cases", "share": share, "duration": "1 day"},
    }
    series = {"cases": {"source": "c", "date": "d", "count": "n", "complete_until": "2021-12-31"}}
    results = estimate(
        {"c": "d,n / 2020-01,100 / 2021-06,100"},
        series=series,
        states=states,
        periods=[2020, 2021],
        attribution=attribution,
        draws=20,
    )
    assert [results.value("person_years", year, state="mild") * YEAR for year in (2020, 2021)] == approx([450, 250])


def test_report_bands_do_not_move_lifelong_disability():
    keys = {
        "series": {"cases": {"counts": {"0-59": 100}}},
        "states": {"ill": {"after": "cases", "risk": 1, "duration": "lifelong", "weight": 1}},
    }
    results = estimate(
        **keys,
        life_table="gbd-2019",
        age_at_death="band-start",
        attribution="incidence",
        scenarios={"finer": {"age_bands": [0, 20, 40, 60]}},
    )
    assert [results.value("yld", scenario=each) for each in ("base", "finer")] == approx([8887.19] * 2)
