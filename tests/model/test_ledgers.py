"""A formula that loses or adds people or years stops the run."""

import pytest
from broken_formulas import KEYS, ROWS, scale_formula
from support import estimate, refused

ATTRIBUTIONS = ("prevalence", "incidence")


def run(attribution):
    return estimate({"register": ROWS}, **KEYS, attribution=attribution)


@pytest.mark.parametrize("attribution", ATTRIBUTIONS)
def test_the_study_balances_while_no_formula_is_broken(attribution):
    assert run(attribution).value("deaths", 2020) == pytest.approx(129 * 1.2)


@pytest.mark.parametrize("factor", [0.999, 1.001], ids=["loses", "adds"])
@pytest.mark.parametrize(
    ("attribution", "formula", "ledger"),
    [
        ("prevalence", "redistribution.redistribute", "deaths"),
        ("prevalence", "ungrouping.ungroup", "deaths"),
        ("prevalence", "incidence.multiply", "deaths"),
        ("prevalence", "yll.years_of_life_lost", "YLL"),
        ("prevalence", "age_bands.split_like_population", "people, cases"),
        ("prevalence", "prevalence.prevalence", "person-years"),
        ("prevalence", "person_years.person_years_by_prevalence", "person-years, .*, by period"),
        ("prevalence", "person_years.person_years_from_occupancy", "person-years, moderate, by period"),
        ("prevalence", "overlap.without_overlap", "person-years, moderate"),
        ("prevalence", "yld.years_lived_with_disability", "YLD"),
        ("prevalence", "daly.sum_of_states", "person-years of all states"),
        ("prevalence", "daly.disability_adjusted_life_years", "DALYs"),
        ("incidence", "person_years.person_years_by_incidence", "person-years, .*, by incidence"),
        ("incidence", "recovery.mean_duration", "person-years, .*, by incidence"),
        ("incidence", "overlap.share_of_years_in_no_other_state", "person-years, moderate, by incidence"),
        ("incidence", "yld.yld_from_dalys_per_case", "YLD, stroke"),
    ],
)
def test_a_formula_that_is_off_by_a_thousandth_leaves_its_ledger_unbalanced(
    monkeypatch, attribution, formula, ledger, factor
):
    scale_formula(monkeypatch, formula, factor)
    with refused(f"^The ledger of {ledger}.* does not balance"):
        run(attribution)
