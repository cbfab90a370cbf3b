"""Deaths, life tables and rates, against cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from dalyflow.formulas.life_tables import life_expectancy_from_rates
from dalyflow.model.data import shipped_life_table
from dalyflow.system import shipped
from dalyflow.vocabulary import tables
from pytest import approx
from support import FLAT, WHOLE_2020, estimate, refused

TABLE = {"values": {"0": 80, "60": 25, "70": 17, "80": 10}}
LIST = {"deaths": {"source": "d", "date": "day", "age": "age"}}
COUNTS = {"deaths": {"source": "d", "age": "age", "sex": "sex", "count": "n"}}


def codes(results):
    return set(results.findings["code"])


def test_one_death_at_95_costs_the_last_row_of_the_table():
    results = estimate(series={"deaths": {"counts": {"95": 1}}, "population": {"counts": 50000}}, life_table="gbd-2019")
    assert (results.value("yll"), results.value("yll", metric="rate")) == (
        approx(5.92, abs=0.005),
        approx(11.84, abs=0.01),
    )


@pytest.mark.parametrize(
    ("age", "rule", "years"),
    [
        ("65-74", "band-start", 25),
        ("65-74", "midpoint", 17),
        ("70+", "midpoint", 13.5),
        ("65", "midpoint", 20.6),
        ("65", "ungrouped", 20.6),
        ("99", "ungrouped", 10),
    ],
)
def test_each_age_rule_reads_the_table_as_defined(age, rule, years):
    assert estimate(series={"deaths": {"counts": {age: 2}}}, life_table=TABLE, age_at_death=rule).value(
        "yll"
    ) == approx(2 * years)


def test_a_study_may_read_the_table_at_the_completed_age():
    assert estimate(series={"deaths": {"counts": {"65": 1}}}, life_table=TABLE, age_offset=0).value("yll") == approx(21)


def test_odd_ages_are_all_kept_and_named():
    rows = " / ".join(f"2020-12-31,{age}" for age in ("70", "-1", "6days", "10 months", "130"))
    results = estimate({"d": f"day,age / {rows}"}, series=LIST, life_table="gbd-2019")
    assert dict(zip(results.series["age"], results.series["count"], strict=True)) == {
        "0": 2,
        "70": 1,
        "130": 1,
        "unknown": 1,
    }
    assert (results.value("deaths"), results.value("deaths", age="85+")) == (approx(5), approx(1.25))
    assert all(f'"{age}"' in " ".join(results.findings["message"]) for age in (-1, 130))


def test_the_study_chooses_the_date_and_an_impossible_one_opens_no_period():
    data = {"d": "died,told,age / 2020-12-30,2021-02-10,70 / 2091-01-01,2091-01-02,70"}
    for column, year in (("died", 2020), ("told", 2021)):
        results = estimate(
            data, series={"deaths": LIST["deaths"] | {"date": column}}, life_table=FLAT, periods={"from": 2020}
        )
        assert (results.value("deaths", year), set(results.burden["period"])) == (1, {"2020", "2021"})
        assert "impossible-date" in codes(results)


@pytest.mark.parametrize(("weeks", "split"), [("split", (40, 37)), ("own-year", (70, 7))])
def test_week_53_is_split_by_days_or_given_to_its_year(weeks, split):
    series = {"deaths": {"source": "d", "date": {"column": "w", "weeks": weeks}, "age": "age", "count": "n"}}
    results = estimate(
        {"d": "w,age,n / 2020-W53,80+,70 / 2021-W01,80+,7"}, series=series, life_table=FLAT, periods=[2020, 2021]
    )
    assert (results.value("deaths", 2020), results.value("deaths", 2021)) == approx(split)


def test_unknown_ages_and_sexes_follow_the_known_deaths_that_match():
    data = {"d": "age,sex,n / 60-69,M,3 / 70+,M,1 / 70+,F,4 / NA,M,8 / 60-69,NA,2"}
    results = estimate(data, series=COUNTS, life_table=TABLE)
    found = [results.value("deaths", sex=sex, age=age) for sex in ("male", "female") for age in ("60-69", "70+")]
    assert found == approx([11, 3, 0, 4])


def test_deaths_without_ages_borrow_them_or_are_refused():
    series = {"deaths": {"counts": 100}, "pattern": {"kind": "shares", "counts": {"60-69": 1, "80+": 3}}}
    with refused("has no ages.*age_like"):
        estimate(series=series, life_table=TABLE)
    series["deaths"]["age_like"] = "pattern"
    row = estimate(series=series, life_table=TABLE, age_at_death="band-start").row("yll")
    assert row["value"] == approx(25 * 25 + 75 * 10)


def test_a_life_table_and_a_multiplier_may_vary_by_date_sex_and_age():
    results = estimate(
        {"d": "day,age,sex,n / 2020-02-01,60,M,1 / 2020-12-31,60,F,1 / 2020-12-31,80,F,1"},
        series={"deaths": COUNTS["deaths"] | {"date": "day"}},
        life_tables={"early": FLAT, "late": {"values": {"male": {"0": 20}, "female": {"0": 30}}}},
        life_table=[{"table": "early", "to": "2020-06-30"}, {"table": "late"}],
        deaths={"multiplier": {"value": 1, "by": [{"age": "80+", "value": 2}]}},
    )
    assert (results.value("deaths"), results.value("yll")) == (approx(4), approx(10 + 30 + 2 * 30))


def test_a_given_yll_total_marks_every_figure_that_rests_on_it():
    results = estimate(series={"deaths": {"counts": 3}}, deaths={"yll": 50})
    assert results.value("daly") == approx(50)
    assert set(results.burden[results.burden["given_yll"]]["measure"]) == {"yll", "daly"}
    assert results.ratios["given_yll"].all()


def test_a_period_cut_short_is_partial_and_has_no_standardised_rate_or_difference():
    results = estimate(
        {"d": "day,age / 2020-05-01,70 / 2021-01-20,70"},
        series=LIST | {"population": {"counts": {"0-49": 1000, "50+": 1000}}},
        life_table=FLAT,
        periods=[2020, 2021, 2022],
    )
    last = results.burden[results.burden["period"] == "2021"]
    assert (results.row("yll", 2020)["partial"], results.row("yll", 2020)["provisional"]) == (False, True)
    assert (set(last["partial"]), set(last["metric"]), set(last["end"])) == (
        {True},
        {"number", "rate"},
        {pd.Timestamp("2021-01-20")},
    )
    assert (results.value("yll", 2021), len(results.differences), set(results.burden["period"])) == (
        10,
        0,
        {"2020", "2021"},
    )


def test_a_year_without_population_takes_the_nearest_and_a_range_has_an_annual_rate():
    results = estimate(
        {"p": "year,n / 2015,500 / 2019,1000"},
        series={"deaths": {"counts": {"70": 1}}, "population": {"source": "p", "date": "year", "count": "n"}},
        life_table=FLAT,
        periods=[{"name": "wave", "from": "2020-01-01", "to": "2020-04-09"}],
    )
    assert (results.value("yll", metric="rate"), results.value("yll", metric="annual_rate")) == approx(
        (1000, 1000 * 365.25 / 100)
    )
    assert "nearest-population" in codes(results)


REGIONS = {
    "deaths": {"source": "d", "date": WHOLE_2020, "region": "place", "age": "age", "count": "n"},
    "population": {"source": "p", "region": "place", "count": "n"},
}


def test_regions_have_their_own_population_and_life_table_and_rates_are_not_added():
    data = {
        "d": "place,age,n / A,70,1 / B,70,3",
        "p": "place,n / A,1000 / B,4000 / C,15000",
        "t": "place,age,ex / A,0,10 / B,0,20",
    }
    results = estimate(
        data, series=REGIONS, life_table={"source": "t", "region": "place", "age": "age", "life_expectancy": "ex"}
    )
    assert [results.value("yll", metric="rate", region=each) for each in ("A", "B", "C", "all")] == approx(
        [1000, 1500, 0, 350]
    )


def test_a_region_with_deaths_and_no_population_is_refused():
    with refused('"Bee" has burden in 2020 and no population. Did you mean "Be"'):
        estimate(
            {"d": "place,age,n / A,70,1 / Bee,70,3", "p": "place,n / A,1000 / Be,4000"}, series=REGIONS, life_table=FLAT
        )


def test_a_region_that_reports_only_blanks_is_no_zero():
    results = estimate(
        {"d": "place,age,n / A,70,1 / B,70,", "p": "place,n / A,1000 / B,4000"}, series=REGIONS, life_table=FLAT
    )
    assert (results.value("deaths", metric="rate"), set(results.burden["region"])) == (approx(100), {"A", "all"})


def test_more_deaths_than_people_are_refused():
    with refused("scale: 1000"):
        estimate(series={"deaths": {"counts": {"70": 500}}, "population": {"counts": 320}}, life_table=FLAT)


def test_own_report_bands_and_standard_population():
    series = {
        "deaths": {"counts": {"0-49": 1, "50-69": 2, "70+": 7}},
        "population": {"counts": {"0-49": 1000, "50-69": 400, "70+": 100}},
    }
    results = estimate(
        series=series, life_table=FLAT, age_bands=[0, 70], standard_population={"weights": {"0-49": 1, "50+": 3}}
    )
    assert results.value("deaths", age="0-69") == approx(3)
    assert results.value("deaths", metric="standardised_rate") == approx(1e5 * (0.25 / 1000 + 0.75 * 9 / 500))


def test_a_life_table_in_which_age_plus_expectancy_falls_is_refused():
    with refused("falls from 85 at age 60 to 80 at age 70"):
        estimate(series={"deaths": {"counts": {"70": 1}}}, life_table={"values": {"0": 80, "60": 25, "70": 10}})


@pytest.mark.parametrize("name", shipped.catalogue()["life_tables"])
def test_shipped_life_tables_are_valid(name):
    assert min(np.diff(ages + years).min() for ages, years in shipped_life_table(name).curves.values()) >= 0


def test_a_constant_death_rate_gives_its_inverse_as_life_expectancy():
    assert life_expectancy_from_rates(np.arange(101.0), np.full(101, 0.05)) == approx(np.full(101, 20))


def test_coarse_bands_are_a_warning():
    assert "coarse-bands" in codes(estimate(series={"deaths": {"counts": {"0-64": 10, "65+": 90}}}, life_table=FLAT))


def test_the_checks_between_stages_refuse_and_never_coerce():
    row = {"scenario": ["base"], "input": ["x"], "draw": [2.7], "value": [1.0]}
    with refused("input_draws failed its check"):
        tables.INPUT_DRAWS.frame(row)
    with refused("population failed its check"):
        tables.POPULATION.frame({name: ["all"] for name in tables.POPULATION.names} | {"population": [-1.0]})


def test_each_measure_is_standardised_on_its_own_bands_which_the_results_name():
    series = {
        "deaths": {"counts": {"0-39": 10, "40-79": 600, "80+": 400}},
        "population": {"counts": {"0-39": 20000, "40-79": 60000, "80+": 20000}},
        "cases": {"counts": {"male": {"0-79": 800, "80+": 100}}},
    }
    results = estimate(
        series=series,
        states={"ill": {"cases": "cases", "duration": "1 years", "weight": 0.1}},
        **{"life_table": FLAT, "age_at_death": "band-start", "attribution": "incidence"},
        standard_population={"weights": {"0-39": 60, "40-79": 35, "80+": 5}},
    )
    rows = {measure: results.row(measure, metric="standardised_rate") for measure in ("yll", "yld", "daly")}
    assert [row["value"] for row in rows.values()] == approx([4800, 0.95 * 100 + 0.05 * 50, 4897.5])
    assert [row["standard_bands"] for row in rows.values()] == [
        "0-39, 40-79, 80+",
        "0-79, 80+",
        "YLL: 0-39, 40-79, 80+; YLD: 0-79, 80+",
    ]


def test_each_year_is_standardised_on_the_bands_of_its_own_population():
    results = estimate(
        {
            "d": "year,age,n / 2020,40-79,6 / 2020,80+,4 / 2021,40-79,6 / 2021,80+,4",
            "p": "year,age,n / 2020,0-39,500 / 2020,40-79,400 / 2020,80+,100 / 2021,0-39,500 / 2021,40+,500",
        },
        series={
            name: {"source": name[0], "date": "year", "age": "age", "count": "n"} for name in ("deaths", "population")
        },
        **{"periods": [2020, 2021], "life_table": FLAT, "age_at_death": "band-start"},
        standard_population={"weights": {"0-39": 5, "40-79": 3, "80+": 2}},
    )
    rates = [results.value("deaths", year, metric="standardised_rate") for year in (2020, 2021)]
    assert rates == approx([0.3 * 1500 + 0.2 * 4000, 0.5 * 2000])
