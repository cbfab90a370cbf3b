"""Small counts that no table of deaths or cases shows, and that would follow from some other figure."""

from pathlib import Path

import pytest
from dalyflow.api import _tidied
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.data import Data
from dalyflow.model.in_memory import compute
from dalyflow.publishable.table import publishable_table
from dalyflow.study.document import Document
from dalyflow.study.loading import parse_study
from dalyflow.vocabulary.tables import BURDEN
from support import FLAT, table

BY_AGE = "age,n / 0-39,2 / 40-59,30 / 60-79,100 / 80+,200"
LAYOUT = {"source": "file", "age": "age", "count": "n"}


@pytest.fixture
def publish(tmp_path):
    def rows_of(text, **keys):
        keys = {"periods": [2020], "life_table": FLAT, "draws": 0, "report": {"hide_below": 5}, **keys}
        content = {"title": "t", "sources": {"file": {"path": "file"}}, "age_at_death": "midpoint", **keys}
        study = parse_study(Document(content, "study.yaml"), "study", Path())
        data = Data(_tidied(study, {"file": table(text)}).data())
        BURDEN.write(compute(study, data)[0]["burden"], tmp_path)
        rows = publishable_table(study, lambda name: CompiledScenario(study.scenarios[name], data), tmp_path).rows
        return rows[rows["metric"] == "number"]

    return rows_of


def figure(rows, measure, column="value", **cell):
    """None where it is hidden."""
    for name, label in (
        {"scenario": "base", "region": "all", "sex": "all", "age": "all", "state": "all"} | cell
    ).items():
        rows = rows[rows[name] == label]
    found = rows.loc[rows["measure"] == measure, column].item()
    return found if found == found else None


def test_two_prevalent_cases_are_a_small_count(publish):
    states = {"ill": {"person_years": "prevalent", "weight": 0.1}}
    rows = publish(BY_AGE, series={"prevalent": LAYOUT | {"kind": "person-years"}}, states=states)
    assert (figure(rows, "yld", age="0-39"), figure(rows, "yld")) == (None, 33.2)


def test_one_patient_is_a_small_count_however_long_they_stay(publish):
    beds = {"isle": 1, "town": 8, "city": 40}
    text = "day,place,n" + "".join(f" / 2020-12-{day},{name},{n}" for name, n in beds.items() for day in range(20, 32))
    series = {"icu": {"kind": "stock", "source": "file", "date": "day", "region": "place", "count": "n"}}
    rows = publish(text, series=series, states={"critical": {"people": "icu"}})
    assert [figure(rows, "person_years", region=name) for name in beds] == [None, None, round(40 * 12 / 365.25, 1)]


def test_a_series_that_only_gives_its_ages_to_another_is_protected(publish):
    rows = publish(BY_AGE, series={"admitted": LAYOUT, "deaths": {"counts": 332, "age_like": "admitted"}})
    assert [figure(rows, "deaths", age=age) for age in ("0-39", "40-59", "60-79", "all")] == [None, None, 100, 332]


def test_a_series_that_only_gives_its_regions_to_another_is_protected(publish):
    series = {"admitted": {"source": "file", "region": "place", "count": "n"}}
    series["cases"] = {"counts": 332, "region_like": "admitted"}
    keys = {"states": {"ill": {"cases": "cases", "duration": "1 year", "weight": 0.1}}, "attribution": "incidence"}
    rows = publish("place,n / isle,2 / town,30 / city,300", series=series, **keys)
    assert [figure(rows, "cases", region=name) for name in ("isle", "town", "city")] == [None, None, 300]


def test_a_month_without_ages_does_not_show_those_of_another(publish):
    text = "day,age,n / 2020-01-01,0-39,2 / 2020-01-01,40-59,30 / 2020-01-01,60+,168 / 2020-02-29,unknown,100"
    rows = publish(text, series={"deaths": LAYOUT | {"date": "day"}}, periods={"from": 2020, "every": "month"})
    assert [figure(rows, "deaths", period="2020-02", age=age) for age in ("0-39", "40-59", "60+")] == [None, None, 84]


def test_under_a_hidden_total_no_zero_tells_where_the_deaths_are(publish):
    rows = publish("age,n / 0-39,0 / 40-59,1 / 60-79,1 / 80+,0", series={"deaths": LAYOUT})
    assert rows["hidden"].all()


def test_the_deaths_averted_do_not_give_away_two_vaccinated_deaths(publish):
    effectiveness = {"value": 0, "by": [{"vaccinated": "fully", "value": "90%"}]}
    rows = publish(
        "age,status,n / 60+,fully,2 / 60+,no,300",
        series={"deaths": LAYOUT | {"strata": {"vaccinated": "status"}}},
        sum_over="vaccinated",
        scenarios={"without": {"deaths": {"add_averted": {"effectiveness": effectiveness}}}},
    )
    assert (figure(rows, "deaths"), figure(rows, "deaths", scenario="without")) == (302, None)


def test_a_state_of_the_youngest_alone_is_hidden_though_the_report_s_bands_are_broad(publish):
    ill = {"cases": "cases", "duration": "1 year", "weight": 0.1}
    states = {"young": ill | {"ages": "0-39"}, "everyone": ill}
    rows = publish(BY_AGE, series={"cases": LAYOUT}, states=states, age_bands=[0, 60], attribution="incidence")
    assert (figure(rows, "person_years", state="young"), figure(rows, "cases")) == (None, 332)
    assert None in (figure(rows, "person_years", state="everyone"), figure(rows, "person_years"))


@pytest.mark.parametrize(("young", "has_interval"), [(2, False), (20, True)])
def test_an_interval_whose_width_is_a_hidden_count_is_withheld(publish, young, has_interval):
    of_young = {"age": "0-39", "value": 2, "distribution": "uniform", "range": [1, 3]}
    deaths = {"multiplier": {"value": 1, "by": [of_young]}}
    rows = publish(BY_AGE.replace(",2 ", f",{young} "), series={"deaths": LAYOUT}, deaths=deaths, draws=100)
    assert figure(rows, "deaths") == 330 + 2 * young
    assert (figure(rows, "deaths", "upper") is not None) == has_interval
