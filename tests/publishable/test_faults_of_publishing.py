"""Nothing false and nothing private: each test is a fault that version 0.1.0 had. Every death costs ten years."""

import html
import re
from xml.etree import ElementTree

import dalyflow
import numpy as np
import pandas as pd
import pytest
from dalyflow.publishable.headline import with_estimate
from pytest import approx
from support import FLAT, STUDY, cli, estimate, write_study

HIDING = {"hide_below": 5}
BY_PLACE = {"deaths": STUDY["series"]["deaths"] | {"region": "place"}}
BY_AGE = "day,age,sex,n\n" + "".join(
    f"2020-12-31,{age},F,{n}\n" for age, n in (("0-39", 2), ("40-59", 31), ("60-69", 57), ("70-79", 90), ("80+", 230))
)


def run(folder, rows=BY_AGE, **keys):
    said = cli("run", write_study(folder, rows, **{"life_table": FLAT, **keys}))
    return folder / "results" / keys.get("name", "study"), said


def words_of(page):
    return " ".join(
        html.unescape(re.sub(r"<style.*?</style>|<[^>]+>", " ", page.read_text("utf-8"), flags=re.S)).split()
    )


def table(results, name, by):
    return pd.read_csv(results / "tables" / f"{name}.csv", dtype=str, keep_default_na=False).set_index(by)


def test_recorded_counts_decide_what_is_hidden_whatever_the_multiplier(folder):
    results, _ = run(folder, deaths={"multiplier": 3}, report=HIDING)
    assert list(table(results, "by_age", "Age")["Deaths"]) == ["hidden", "hidden", "171", "270", "690", "1230"]
    rows = pd.read_csv(results / "publishable.csv")
    assert rows.loc[rows["age"] == "0-39", "hidden"].any()
    assert rows.loc[rows["hidden"], ["estimate", "value"]].isna().all(axis=None)
    assert rows.loc[rows["measure"] == "deaths", "not_certified"].all()
    assert table(results, "by_age", "Age").loc["60-69", "% of all YLL"] == f"{100 * 57 / 410:.1f}"


@pytest.mark.slow
def test_few_deaths_that_are_modelled_from_many_records_are_not_hidden(folder):
    results, _ = run(folder, BY_AGE.replace(",2\n", ",20\n"), deaths={"multiplier": 0.1}, report=HIDING)
    assert table(results, "by_age", "Age").loc["0-39", "Deaths"] == "2"


def test_the_standardised_rate_is_no_third_equation(folder):
    ages, years = ["0-19", "20-39", "40-49", "50-59", "60-69", "70-79", "80+"], [80, 61, 42, 33, 24, 16, 9]
    people, deaths = [9000, 8000, 4000, 3000, 2500, 900, 700], [2, 20, 31, 57, 90, 150, 230]
    rows = "day,age,sex,n\n" + "".join(f"2020-12-31,{age},F,{n}\n" for age, n in zip(ages, deaths, strict=True))
    series = STUDY["series"] | {"population": {"counts": dict(zip(ages, people, strict=True))}}
    life_table = {"values": dict(zip(["0", "20", "40", "50", "60", "70", "80"], years, strict=True))}
    standard = {"weights": dict.fromkeys(ages, 1)}
    results, _ = run(folder, rows, series=series, life_table=life_table, standard_population=standard, report=HIDING)
    shown = pd.read_parquet(results / "publishable.parquet").query("not hidden and metric != 'rate' and sex != 'male'")
    assert "standardised_rate" in set(shown["metric"])
    equations = [
        (np.isin(ages, row.age) | (row.age == "all"))
        * (1 if row.measure == "deaths" else np.array(years))
        * (1 if row.metric == "number" else 1000 / np.array(people))
        for row in shown.itertuples()
    ]
    assert np.linalg.matrix_rank([*equations, np.eye(7)[0]]) > np.linalg.matrix_rank(equations)


@pytest.mark.slow
def test_a_health_state_of_few_people_is_hidden_with_all_that_would_tell_its_size(folder):
    people = {"critical": 3, "severe": 40, "moderate": 9000}
    series = STUDY["series"] | {f"into_{name}": {"counts": n} for name, n in people.items()}
    states = {name: {"cases": f"into_{name}", "duration": "14 days"} for name in people}
    rows = BY_AGE.replace(",2\n", ",20\n")
    results, _ = run(folder, rows, series=series, states=states, attribution="incidence", report=HIDING)
    by_state = table(results, "by_state", "State")
    assert list(by_state["Person-years"]) == ["hidden", "hidden", "345", "hidden"]
    assert list(by_state["YLD"] == "hidden") == [True, True, False, False]
    assert not [*results.glob("*/sensitivity.csv"), *results.glob("plots/tornado.*")]


@pytest.mark.slow
def test_later_months_do_not_give_away_the_few_cases_whose_illness_lasts_into_them(folder):
    (folder / "cases.csv").write_text("day,n\n2020-01-20,3\n2020-04-10,500\n2020-06-30,0\n")
    keys = {
        "sources": {"file": {"path": "cases.csv"}},
        "series": {"cases": {"source": "file", "date": "day", "count": "n"}},
    }
    states = {"ill": {"cases": "cases", "duration": "30 days", "weight": 0.5}}
    results, _ = run(folder, **keys, states=states, periods={"from": 2020, "every": "month"}, report=HIDING)
    yld = table(results, "summary", "Period")["YLD"]
    assert list(yld[:3]) == ["hidden", "hidden", "0"]
    assert float(yld["2020-04"]) + float(yld["2020-05"]) == approx(500 * 30 * 0.5 / 365.25, abs=0.1)


@pytest.mark.slow
def test_a_period_less_one_inside_it_gives_no_small_count(folder):
    rows = "day,age,sex,n\n2020-01-01,80+,F,50\n2020-12-31,80+,F,2\n"
    periods = [2020, {"name": "to-november", "from": "2020-01-01", "to": "2020-11-30"}]
    results, _ = run(folder, rows, periods=periods, report=HIDING)
    assert sorted(table(results, "summary", "Period")["Deaths"]) in (["50", "hidden"], ["52", "hidden"])


@pytest.mark.slow
def test_a_comparison_hides_what_its_studies_hide_and_keeps_their_caveats(folder):
    people = {"population": {"counts": {"0-59": 70_000, "60+": 30_000}}}
    cases = {"cases": {"counts": {"0-59": 5000, "60+": 2000}, "basis": "stand-in"}}
    (folder / "few.csv").write_text("day,age,sex,n\n2020-01-01,60+,F,1\n2020-12-31,60+,F,2\n")
    keys = {"series": STUDY["series"] | people | cases, "life_table": FLAT, "draws": 0}
    few = write_study(folder, None, "few", sources={"register": {"path": "few.csv"}}, report=HIDING, **keys)
    many = write_study(folder, "day,age,sex,n\n2020-01-01,60+,F,100\n2020-12-31,60+,F,211\n", "many", **keys)
    (folder / "method.yaml").write_text(
        "life_table: gbd-2019\nage_at_death: band-start\nattribution: incidence\n"
        "states: {ill: {cases: cases, duration: 10 days, weight: 0.1}}\n"
    )
    (folder / "grid.yaml").write_text("life_table: [gbd-2019, who-ghe]\n")
    said = cli(
        "compare", few, many, "--method", "method.yaml", "--grid", "grid.yaml", "--between", "few:2020", "many:2020"
    )
    results = folder / "results/comparison"
    rows = pd.read_parquet(results / "publishable.parquet").query("study == 'few'")
    assert rows.loc[rows["measure"].isin(["deaths", "yll"]), "hidden"].all()
    assert set(rows["age"]) == {"all"}
    assert [path.name for path in results.glob("tables/*") if "few" in path.read_text("utf-8")] == ["alignment.csv"]
    assert re.search(r"1\. many [\d,.]+, provisional, stand-in", said)
    assert re.search(r"1\. many [\d,.]+, provisional, stand-in", words_of(results / "report.html"))
    assert "provisional; stand-in" in set(table(results, "ranking", "Study")["Note"])
    ranking = pd.read_parquet(results / "ranking.parquet").query("measure == 'daly'")
    assert ranking[["provisional", "stand_in"]].all(axis=None)


@pytest.mark.slow
def test_a_comparison_withholds_an_interval_whose_width_is_a_hidden_count(folder):
    of_young = {"age": "0-39", "value": 2, "distribution": "uniform", "range": [1, 3]}
    study = write_study(folder, BY_AGE, deaths={"multiplier": {"value": 1, "by": [of_young]}}, report=HIDING, draws=100)
    (folder / "method.yaml").write_text("life_table: gbd-2019\nage_at_death: band-start\n")
    (folder / "grid.yaml").write_text("discount_rate: [0]\n")
    cli("compare", study, "--method", "method.yaml", "--grid", "grid.yaml")
    deaths = pd.read_parquet("results/comparison/publishable.parquet").query("measure == 'deaths'")
    assert list(deaths["estimate"]) == [412, 412]
    assert deaths["upper"].isna().all()


@pytest.mark.slow
def test_the_recommended_method_s_stand_ins_are_named_beside_each_figure(folder):
    (folder / "grid.yaml").write_text("discount_rate: [0]\n")
    said = cli("compare", "belgium", "malaysia", "--period", "2022", "--grid", "grid.yaml")
    assert re.search(r"2022, crude.* Belgium [^;]+, provisional, stand-in; 2. Malaysia [^;]+, stand-in\.", said)
    assert "“stand-in”: An input was not" in words_of(folder / "results/comparison/report.html")


def test_no_finding_quotes_the_data_and_a_hidden_year_is_not_drawn_as_zero(folder):
    rows = "day,age,sex,n\n2019-01-01,70,F,60\n2020-03-17,70,F,2\n2021-05-05,70,F,80\n"
    rows += "2021-06-23,131,F,9\n2022-02-19,70,F,7\n"
    results, said = run(folder, rows, periods={"from": 2019}, report=HIDING)
    assert "131" in (results / "findings.csv").read_text("utf-8")
    published = [words_of(results / "report.html"), said, (results / "publishable.csv").read_text("utf-8")]
    assert [text for text in ('"131"', "2022-02-19", "19 February") if text in "".join(published)] == []
    assert "partial, to 2022-02" in said
    assert "2019 600, 2020 hidden, 2021 890" in (results / "report.html").read_text("utf-8")
    assert "hidden" in {each.text for each in ElementTree.parse(results / "plots/periods.svg").iter()}


def test_an_escape_character_in_a_label_reaches_no_file_that_people_read(folder):
    rows = "day,age,sex,place,n\n2020-12-31,70-79,F,\x1b[31mred\x9b0m,{}\n2020-12-31,70-79,F,blue,50\n"
    run(folder, rows.format(100), series=BY_PLACE, title="A \x1b[2J title")
    (folder / "deaths.csv").write_text(rows.format(102), "utf-8")
    said, results = cli("update", "study.yaml"), folder / "results"
    assert "31mred" in (results / "study/changes.md").read_text("utf-8")
    read = [path for path in results.rglob("*") if path.suffix in (".md", ".txt", ".csv", ".html", ".svg")]
    steering = re.compile("\x1b\\[|\x9b0m")
    assert [path.name for path in read if steering.search(path.read_text("utf-8"))] == []
    assert not steering.search(said)


def test_the_page_says_that_a_narrow_interval_on_three_deaths_leaves_out_chance(folder):
    series = STUDY["series"] | {"population": {"counts": 2000}, "cases": {"counts": 40}}
    states = {"ill": {"cases": "cases", "duration": "10 days", "weight": {"value": 0.05, "ci": [0.03, 0.07]}}}
    results, said = run(
        folder, "day,age,sex,n\n2020-12-31,80+,F,3\n", series=series, states=states, attribution="incidence"
    )
    page = words_of(results / "report.html")
    assert "a crude rate of 1,503† per 100,000" in page
    assert "No interval here includes that chance" in page.partition("Methods")[0]
    assert "leave out errors in the data, and under-reporting; chance variation in the counts" in page
    assert "1,503†" in said


def test_a_value_outside_its_interval_gives_way_to_the_mean(folder):
    duration = {"value": 21, "unit": "days", "distribution": "uniform", "range": [21, 42]}
    states = {"ill": {"cases": "cases", "duration": duration, "weight": 0.1}}
    results, said = run(
        folder, series={"cases": {"counts": 1000}}, sources={}, periods=[2020], states=states, attribution="incidence"
    )
    mean, page = 1000 * 31.5 / 365.25 * 0.1, words_of(results / "report.html")
    assert f"cost {mean:.1f} (5.9 to 11.4)‡" in page
    assert "the result is 5.7, which lies outside the interval" in page
    assert re.search(rf"2020 +{mean:.1f}‡ +5.9 to 11.4", said)
    assert "‡ The mean of the draws" in said
    assert list(table(results, "summary", "Period").loc["2020", ["YLD", "YLD, mean"]]) == ["5.7", f"{mean:.1f}"]
    assert dalyflow.read_results(results).value("yld") == approx(1000 * 21 / 365.25 * 0.1)


@pytest.mark.parametrize(
    ("value", "mean", "lower", "upper", "leads"),
    [
        (10, 11, 5, 20, 10),
        (10, 11.2, 5, 20, 11.2),
        (10, 10.5, 10.1, 11, 10.5),
        (-10, -12, -30, -5, -12),
        (10, 90, 5, 20, 10),
        (10, np.nan, np.nan, np.nan, 10),
        (0, 0, 0, 0, 0),
        (1.4, 1.8, -9, 12, 1.4),
    ],
)
def test_the_mean_leads_where_the_value_is_outside_the_interval_or_a_tenth_away(value, mean, lower, upper, leads):
    rows = pd.DataFrame([{"value": value, "mean": mean, "lower": lower, "upper": upper}], dtype=float)
    assert with_estimate(rows)["estimate"].item() == leads


@pytest.mark.parametrize(("yll", "leading"), [(10, [12, 1000, 1010]), (900, [1080, 1000, 2080])])
def test_dalys_lead_with_their_mean_where_that_of_a_large_part_leads(yll, leading):
    values, means = np.array([yll, 1000, yll + 1000.0]), np.array([1.2 * yll, 1000, 1.2 * yll + 1000])
    cell = {"period": "2020", "measure": ["yll", "yld", "daly"], "state": "all", "start": 0}
    rows = pd.DataFrame({**cell, "value": values, "mean": means, "lower": values / 2, "upper": values * 2})
    assert list(with_estimate(rows)["estimate"]) == approx(leading)


def test_the_methods_are_true_of_count_noise_alone_and_of_a_multiplier_that_is_a_fatality_ratio(folder):
    series = {"infections_found": STUDY["series"]["deaths"]}
    deaths = {"series": "infections_found", "multiplier": "2%"}
    results, _ = run(folder, series=series, deaths=deaths, count_noise="deaths")
    methods = words_of(results / "report.html").partition("The study counts")[2]
    assert "the series “infections found”" in methods
    assert "The deaths in the results are these counts times" in methods
    assert "which vary Poisson noise in" in methods
    assert not re.search("No input was drawn|no intervals|for under-reporting", methods)


def test_a_period_that_is_no_year_is_said_to_be_ranked_by_its_burden_a_year(folder):
    others = {"label": "2019", "measure": "yll", "table": [{"name": "Stroke", "value": 3000, "rank": 1}]}
    period = {"name": "waves", "from": "2020-03-01", "to": "2021-12-31"}
    rows = "day,age,sex,n\n2020-03-01,80+,F,100\n2021-12-31,80+,F,300\n"
    results, _ = run(folder, rows, periods=[period], causes=others)
    a_year = f"divided by its 1.84 years, to {4000 / (671 / 365.25):,.0f} a year"
    assert a_year in words_of(results / "report.html").partition("Before you quote")[0]
    assert a_year in words_of(results / "plots/causes.svg")


def test_count_noise_has_its_share_of_the_variance_whatever_the_bands():
    def sensitivity(**keys):
        series = {"deaths": {"counts": {"0-59": 40, "60-79": 60, "80+": 300}}}
        multiplier = {"value": 1, "distribution": "normal", "sd": 0.1}
        keys |= {"deaths": {"multiplier": multiplier}, "count_noise": "deaths", "draws": 4000}
        return estimate(series=series, life_table=FLAT, **keys).sensitivity.set_index("input")

    # 400 deaths vary by 5% and the multiplier by 10%, so the variances are as 1 to 4.
    found = sensitivity()
    assert found["variance_share"].to_dict() == approx({"count_noise": 0.2, "deaths.multiplier": 0.8}, abs=0.03)
    assert list(found.loc["count_noise", ["at_low", "at_high"]]) == approx([4000 - 392, 4000 + 392], rel=0.01)
    for bands in ([0, 80], [0, 20, 40, 60, 70, 80, 90]):
        assert list(sensitivity(age_bands=bands)["variance_share"]) == approx(list(found["variance_share"]), abs=1e-4)
