"""The estimate stage starts from the files that derive wrote."""

import pytest
from broken_formulas import KEYS, ROWS, replace_formula
from dalyflow.pipeline import steps
from dalyflow.pipeline.plan import Plan, add_study, plan_study
from dalyflow.sources.workdir import Workdir
from dalyflow.study.loading import load_study
from dalyflow.vocabulary import tables
from pytest import approx
from support import write_study

DEATHS, YEARS_A_DEATH = 129 * 1.2, 10


def derived(folder, **changes):
    """The plan of a study whose steps up to derive are done."""
    plan, study = Plan(str(folder)), load_study(write_study(folder, ROWS, **KEYS | changes))
    add_study(plan, plan_study(study, Workdir(folder), {}, {}))
    for stage in ("tidy", "derive"):
        steps.perform(plan, "study", stage)
    return plan


def estimated(plan):
    steps.perform(plan, "study", "estimate")
    burden = tables.BURDEN.read(plan.folder("study", "estimate"), tables.EVERYONE)
    return burden[burden["metric"] == "number"].set_index("measure")["value"]


def double(plan, table, column):
    rows = table.read(plan.folder("study", "derive"))
    table.write(rows.assign(**{column: 2 * rows[column]}), plan.folder("study", "derive"))


def test_deaths_that_are_changed_in_derive_s_table_reach_the_burden(folder):
    plan = derived(folder)
    double(plan, tables.DEATHS, "recorded")
    totals = estimated(plan)
    assert (totals["deaths"], totals["yll"]) == approx((2 * DEATHS, 2 * DEATHS * YEARS_A_DEATH))


@pytest.mark.parametrize("attribution", ["prevalence", "incidence"])
def test_people_and_years_that_are_changed_in_derive_s_table_reach_the_burden(folder, attribution):
    plan = derived(folder, attribution=attribution)
    before = estimated(plan)
    double(plan, tables.DERIVED, "value")
    after = estimated(plan)
    assert before["yld"] > 0
    assert (after["yld"], after["yll"]) == approx((2 * before["yld"], before["yll"]))


def test_estimate_calls_none_of_the_formulas_that_derive_applied_to_the_data(folder, monkeypatch):
    of_derive = ["redistribution.redistribute", "ungrouping.ungroup", "age_bands.split_like_population"]
    of_derive += ["prevalence.prevalence", "person_years.person_years_by_prevalence"]
    calls = [
        replace_formula(monkeypatch, name, lambda formula, *given, **named: formula(*given, **named))
        for name in of_derive
    ]
    uncertain_weight = {"weight": {"value": 0.1, "ci": [0.05, 0.2]}}
    plan = derived(folder, draws=20, states=KEYS["states"] | {"fatigue": KEYS["states"]["fatigue"] | uncertain_weight})
    by_derive = list(map(len, calls))
    assert estimated(plan)["deaths"] == approx(DEATHS)
    assert min(by_derive) > 0
    assert list(map(len, calls)) == by_derive
