"""Comparisons of groups in a study that also has causes and borrowed regions, against sums in plain pandas."""

from itertools import product
from xml.etree import ElementTree

import dalyflow
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import FLAT, cli, write_study

CELL = ["region", "third", "age"]
WEIGHTS = {"0-59": 0.8, "60+": 0.2}
RANDOM = np.random.default_rng(1)
PEOPLE = pd.DataFrame(product(["North", "South"], [8, 9, 10], WEIGHTS), columns=CELL)
PEOPLE["n"] = RANDOM.integers(1000, 9000, len(PEOPLE))
DEATHS = pd.concat(PEOPLE.assign(code=code, n=RANDOM.integers(1, 7, len(PEOPLE))) for code in ("I21", "I63", "R99"))
CASES = PEOPLE.query("region == 'North'")[["third", "age"]].assign(n=RANDOM.integers(50, 200, 6))
COLUMNS = {"strata": {"third": "third"}, "age": "age", "count": "n"}
STUDY = {
    "periods": [2020],
    "draws": 0,
    "series": {
        "population": {"source": "people", "region": "region", **COLUMNS},
        "deaths": {"source": "deaths", "region": "region", "cause": "code", **COLUMNS},
        "cases": {"source": "cases", "region_like": "population", **COLUMNS},
    },
    "states": {
        "stroke": {"cases": "cases", "dalys_per_case": 2, "cause": "Stroke"},
        "migraine": {"cases": "cases", "dalys_per_case": 1, "cause": "Migraine"},
    },
    "cause_list": "who-ghe",
    "life_tables": {"flat": FLAT},
    "life_table": "flat",
    "age_at_death": "midpoint",
    "standard_population": {"weights": WEIGHTS},
    "inequalities": {
        "third": {"order": [10, 9, 8], "causes": ["Stroke", "Migraine", "Ischaemic heart disease"]},
        "region": {"reference": "North", "causes": ["Stroke"]},
    },
}
DATA = {"people": PEOPLE, "deaths": DEATHS, "cases": CASES}


@pytest.fixture(scope="module")
def results():
    return dalyflow.estimate(STUDY, DATA)


def stroke_by(group):
    """Its DALYs and the people, with a column for each age."""
    people, deaths = PEOPLE.set_index(CELL)["n"], DEATHS.pivot(index=CELL, columns="code", values="n")
    with_ill_defined = deaths["I63"] * (1 + deaths["R99"] / (deaths["I21"] + deaths["I63"]))
    regions_share = people / people.groupby(["third", "age"]).transform("sum")
    cases = regions_share * CASES.set_index(["third", "age"])["n"]
    dalys = 10 * with_ill_defined + 2 * cases.reorder_levels(CELL)
    return (each.groupby([group, "age"]).sum().unstack() for each in (dalys, people))


def standardised(dalys, people):
    return 1e5 * (dalys / people) @ pd.Series(WEIGHTS)


def test_one_cause_has_the_slope_index_of_its_own_dalys(results):
    dalys, people = (each.loc[[10, 9, 8]] for each in stroke_by("third"))
    shares = people.sum(axis=1) / people.sum(axis=None)
    slope, _ = np.polyfit(shares.cumsum() - shares / 2, standardised(dalys, people), 1, w=np.sqrt(shares))
    rows = results.inequality_indices.query("quantity == 'slope_index' and metric == 'standardised_rate'")
    rows = rows.query("measure == 'daly'").set_index("cause")
    assert rows["value"]["Stroke"] == approx(slope)
    assert dict(rows["few_deaths"]) == {"Stroke": True, "Migraine": False, "Ischaemic heart disease": True}


def test_borrowed_regions_are_compared_with_a_warning(results):
    dalys, people = stroke_by("region")
    rates, expected = standardised(dalys, people), people.loc["South"] @ (dalys / people).loc["North"]
    rows = results.group_comparisons.query("group == 'South' and measure == 'daly'")
    ours = rows.set_index(["quantity", "metric"])["value"]
    assert ours["ratio", "standardised_rate"] == approx(rates["South"] / rates["North"])
    assert ours["attributable", "number"] == approx(dalys.loc["South"].sum() - expected)
    assert "groups-borrowed" in set(results.findings["code"])


@pytest.mark.slow
def test_the_report_keeps_the_order_and_says_what_is_borrowed_or_lacks_yld(folder):
    for name, rows in DATA.items():
        rows.to_csv(f"{name}.csv", index=False)
    cli("run", write_study(folder, None, sources={name: {"path": f"{name}.csv"} for name in DATA}, **STUDY))
    out = folder / "results/study"
    page = (out / "report.html").read_text("utf-8")
    assert list(pd.read_csv(out / "tables/by_third.csv")["third"]) == ["10", "9", "8", "all"]
    assert "counts without a region are shared out like “population”" in page
    assert "Some counts only borrow their region" in page
    assert "DALYs lack YLD, in whole or in part, for: Ischaemic heart disease." in page
    assert page.index("Differences by third") < page.index("slope index: ") < page.index("of all causes together</h2>")
    for plot in ("regions", "regions_standardised", "region_ratios", "region_gap"):
        words = " ".join(" ".join(ElementTree.parse(out / f"plots/{plot}.svg").getroot().itertext()).split())
        assert "In “cases”, counts without a region were shared out among the regions." in words
