"""`explain` does not vouch for a number that a faulty formula gives."""

import pytest
from broken_formulas import KEYS, ROWS, scale_formula
from support import cli, write_study

pytestmark = pytest.mark.xdist_group("broken")


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    write_study(folder, ROWS, **KEYS, scenarios={"by-onset": {"attribution": "incidence"}})
    cli("run", folder / "study.yaml", "--workdir", folder)
    return folder


@pytest.mark.parametrize(
    ("scenario", "measure", "formula"),
    [
        ("base", "deaths", "ungrouping.ungroup"),
        ("base", "yll", "yll.years_of_life_lost"),
        ("base", "yll", "life_tables.remaining_life_expectancy"),
        ("base", "yld", "person_years.person_years_by_prevalence"),
        ("base", "yld", "incidence.cases_of_sequela"),
        ("base", "yld", "yld.years_lived_with_disability"),
        ("base", "yld", "daly.sum_of_states"),
        ("base", "daly", "daly.disability_adjusted_life_years"),
        ("by-onset", "yld", "person_years.person_years_by_incidence"),
    ],
)
def test_explain_fails_on_a_broken_node(sound, monkeypatch, scenario, measure, formula):
    question = ["explain", "study", "--measure", measure, "--scenario", scenario, "--workdir", sound]
    cli(*question)
    scale_formula(monkeypatch, formula, 0.999)
    output = cli(*question, status=1)
    assert "add up to" in output
    assert "corrected" not in output
