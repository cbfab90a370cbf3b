"""The five studies from bundled totals, and their pages."""

import json

import dalyflow
import pandas as pd
import pytest
from dalyflow.report.numbers import shown
from dalyflow.report.reproduction import verdict
from dalyflow.system import shipped
from pytest import approx
from support import PROJECT

pytestmark = pytest.mark.xdist_group("shipped")


@pytest.fixture
def results(shipped_run):
    return shipped_run[0] / "results"


@pytest.fixture
def cells(results):
    return pd.read_parquet(results / "reproduction.parquet")


def test_bundled_totals_are_declared_everywhere_and_leave_no_lock(shipped_run, results):
    notice = "Bundled monthly totals of 2023-12-17 were used. `./run update` downloads the real files."
    assert notice in shipped_run[1]
    assert notice in (results / "malaysia/tables/by_age.csv").read_text()
    assert json.loads((results / "malaysia/provenance.json").read_text())["bundled"]["notice"] == notice
    assert sorted(each.name for each in shipped_run[0].iterdir()) == [".dalyflow", ".snakemake", "resources", "results"]


def test_the_readme_shows_the_real_output(shipped_run):
    output = (PROJECT / "README.md").read_text().split("```text\n")[1].split("```")[0]
    assert [line for line in output.splitlines() if line not in (*shipped_run[1].splitlines(), "...")] == []


def test_every_class_a_and_b_cell_is_within_tolerance_or_has_its_cause(cells):
    checked = cells[cells["class"].isin(["A", "B"])]
    assert set(checked["verdict"]) <= {"reproduced", "differs", "back-solved"}
    assert checked[checked["agrees"] != "yes"]["note"].str.len().gt(30).all()
    reproduced = cells[cells["verdict"] == "reproduced"]
    assert ((reproduced["computed"] - reproduced["published"]).abs() <= reproduced["tolerance"] + 1e-9).all()
    assert (~reproduced["arithmetic"]).sum() >= 80
    assert set(reproduced["class"]) == {"A", "B"}


@pytest.mark.parametrize(
    ("study", "quantity", "stratum", "count"),
    [
        ("malta", "DALYs", "total", 1),
        ("taiwan", "(YLL|YLD|DALYs) per 100,000", r"\d.*", 42),
        ("australia", "YLL", ".*", 5),
        ("belgium", "YLD", "all.*", 2),
        ("belgium", "YLL|Deaths", r"\d+", 4),
    ],
)
def test_the_papers_main_figures_are_reproduced(cells, study, quantity, stratum, count):
    rows = cells[
        (cells["study"] == study) & cells["quantity"].str.fullmatch(quantity) & cells["stratum"].str.fullmatch(stratum)
    ]
    assert list(rows["verdict"]) == ["reproduced"] * count


@pytest.mark.parametrize(
    ("study", "quantity", "stratum", "printed", "right", "within"),
    [
        ("malta", "YLD", "maximum", 3606, 760, 0.5),
        ("taiwan", "DALYs per 100,000", "total", 1004.13, 58, 0.5),
        ("taiwan", "% of variance", "critical duration", 63.9, 63.9, 1),
    ],
)
def test_an_erratum_shows_the_printed_and_the_right_figure(cells, study, quantity, stratum, printed, right, within):
    row = cells.set_index(["study", "quantity", "stratum"]).sort_index().loc[[(study, quantity, stratum)]].iloc[0]
    assert (row["verdict"], row["published"], row["computed"]) == ("erratum", printed, approx(right, abs=within))


def test_a_verdict_follows_from_class_basis_and_agreement():
    cases = [
        ("A", "stated", True),
        ("B", "public", False),
        ("A", "back-solved", True),
        ("D", "public", True),
        ("E", "stated", True),
    ]
    assert [verdict(*each) for each in cases] == ["reproduced", "differs", "back-solved", "not-reproducible", "erratum"]


def test_the_scenarios_and_ranks_of_the_papers(results):
    found = {name: dalyflow.read_results(results / name) for name in shipped.default_studies()}
    assert found["malta"].burden["scenario"].nunique() == 14
    assert [found["belgium"].value("yll", year, scenario="ten-year-bands") for year in (2020, 2021)] == approx(
        [244556, 128405], abs=1
    )
    assert found["malaysia"].value("deaths", 2022, scenario="announcement-date") == approx(5366)
    assert found["malaysia"].ranks.query("scenario == 'base' and period == '2022'")["rank"].item() == "below the top 5"
    assert found["malta"].ranks["value"][0] == found["malta"].value("daly")
    shares = found["taiwan"].sensitivity.query(
        "scenario == 'triangular-durations' and input == 'states.critical.duration'"
    )
    assert shares["variance_share"].item() == approx(0.529, abs=0.01)
    assert "exceeds-parent" in set(found["australia"].findings["code"])
    assert min(dalyflow.load_study(name).file.draws for name in found) >= 10000


def test_the_docs_have_the_current_reproduction_table(results):
    docs, now = (pd.read_csv(each / "reproduction.csv") for each in (PROJECT / "docs", results))
    pd.testing.assert_frame_equal(docs, now, rtol=1e-6)


@pytest.mark.parametrize(
    ("study", "period"), [("malaysia", 2022), ("belgium", 2021), ("malta", None), ("taiwan", None), ("australia", None)]
)
def test_a_report_opens_clean_on_a_phone_and_leads_with_the_numbers_of_its_table(open_page, results, study, period):
    page, row = open_page(results / study / "report.html"), dalyflow.read_results(results / study).row("daly", period)
    assert page.inner_text("[data-figure=daly]") == f"{row['value']:,.0f}"
    assert f"{shown(row['lower'])} to {shown(row['upper'])}" in page.inner_text(".answer")
    assert page.locator("[role=img][aria-label]").count() == len(list((results / study / "plots").glob("*.svg"))) > 2


def test_the_index_links_every_report(open_page, results):
    page = open_page(results / "index.html")
    assert {each.get_attribute("href") for each in page.locator("a").all()} == {
        f"{name}/report.html" for name in shipped.default_studies()
    }
    assert "3,606" in page.inner_text("main")
