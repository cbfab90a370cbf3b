"""Comparisons of groups on the page and in its tables."""

import math
from types import SimpleNamespace

import pandas as pd
import pytest
from dalyflow.report.inequalities.words import _doubts
from support import PROJECT, cli, write_study

DEATHS = {"north": (10, 50), "east": (1, 2), "south": (4, 12), "west": (5, 35)}
REGISTER = "region,age,n\n" + "".join(f"{r},0-59,{young}\n{r},60+,{old}\n" for r, (young, old) in DEATHS.items())
PEOPLE = "region,age,n\n" + "".join(f"{r},0-59,8000\n{r},60+,2000\n" for r in DEATHS)


def run(folder, **keys):
    (folder / "people.csv").write_text(PEOPLE)
    layout = {"region": "region", "age": "age", "count": "n"}
    study = write_study(
        folder,
        REGISTER,
        periods=[2020],
        sources={"register": {"path": "deaths.csv"}, "people": {"path": "people.csv"}},
        series={"deaths": {"source": "register", **layout}, "population": {"source": "people", **layout}},
        inequalities={
            "region": {"order": ["north", "west", "south", "east"], "reference": "west", "measures": ["deaths"]}
        },
        draws=200,
        **keys,
    )
    cli("run", study)
    tables = {
        name: pd.read_csv(f"results/study/tables/region_{name}.csv", dtype=str) for name in ("ratios", "slope", "gap")
    }
    return (folder / "results/study/report.html").read_text("utf-8"), tables


@pytest.mark.slow
def test_the_report_says_which_end_is_which_and_marks_few_deaths(folder):
    page, tables = run(folder)
    assert "From north to east, the standardised rate of deaths falls" in page
    crude = tables["ratios"].query("Figure == 'crude rate'").set_index("Region")
    assert list(crude["Ratio"].astype(float)[:4]) == [1.5, 1, 0.4, 0.075]
    assert list(crude["Note"].fillna("").str.contains("few deaths")) == [False, False, True, True, False]
    for name in ("ratios", "slope", "relative_index", "gap"):
        assert "†" in (folder / f"results/study/plots/region_{name}.svg").read_text("utf-8")


@pytest.mark.slow
def test_a_hidden_group_has_no_figures_and_takes_ranks_indices_and_the_gaps_with_it(folder):
    page, tables = run(folder, report={"hide_below": 5})
    crude = tables["ratios"].query("Figure == 'crude rate'").set_index("Region")
    assert list(crude["Ratio"][:4]) == ["1.5", "1", "hidden", "hidden"]
    assert set(crude["Rank"].dropna()) == set(tables["slope"]["Slope index"]) == {"hidden"}
    assert set(tables["gap"]["Attributable"]) == {"hidden"}  # each is an equation in the reference's deaths by age
    assert "the slope index of inequality is" not in page
    assert not (folder / "results/study/plots/region_slope.svg").exists()


@pytest.mark.slow
def test_englands_report_has_rates_a_year_and_no_ages_that_it_leaves_out(shared, folder):
    said = cli("run", PROJECT / "examples/england-deprivation.yaml")
    out = folder / "results/england-deprivation"
    assert "per 100,000 a year" in said
    assert "YLL a year" in (out / "plots/periods.svg").read_text("utf-8")
    assert list(pd.read_csv(out / "tables/by_age.csv")["Age"][-2:]) == ["70-74", "all"]


@pytest.mark.parametrize(("lower", "could_be_chance"), [(0.4, True), (1.2, False), (math.nan, False)])
def test_a_ratio_without_an_upper_limit_could_be_chance_if_its_lower_is_below_one(lower, could_be_chance):
    row = SimpleNamespace(lower=lower, upper=math.nan, few_deaths=False)
    assert ("chance" in _doubts(row, no_gap=1)) == could_be_chance
