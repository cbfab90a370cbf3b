"""A run says where one series less another may be a small count, since suppression does not hide that."""

import pytest
from dalyflow.publishable.subtractions import to_check_for_small_counts
from dalyflow.study.loading import load_study
from support import FLAT, STUDY, cli, write_study

ROWS = "day,age,sex,n,sure\n2020-12-31,60+,F,50,48\n"
SERIES = STUDY["series"] | {
    "confirmed": STUDY["series"]["deaths"] | {"count": "sure"},
    "admitted": {"counts": 102},
    "in_icu": {"counts": 100},
}
CRITICAL = {"critical": {"cases": "in_icu", "duration": "7 days"}}
WARD = {"severe": {"cases": "admitted", "duration": "7 days", "minus": ["critical"]}}
CONFIRMED = {"certain": {"deaths": {"series": "confirmed"}}}


def study(folder, hide_below=5, **keys):
    keys |= {"series": SERIES, "life_table": FLAT, "attribution": "incidence", "report": {"hide_below": hide_below}}
    return write_study(folder, ROWS, **keys)


def test_the_run_names_a_state_with_minus_once_and_a_scenario_with_other_deaths(folder):
    said = cli("run", study(folder, states=CRITICAL | WARD, scenarios=CONFIRMED))
    assert said.count("states.severe, which is a count minus another") == 1
    assert "the scenarios base and certain, which count different series" in said


@pytest.mark.parametrize(
    "keys",
    [
        {"hide_below": None, "states": CRITICAL | WARD, "scenarios": CONFIRMED},
        {"states": CRITICAL, "scenarios": {"doubled": {"deaths": {"multiplier": 2}}}},
    ],
)
def test_nothing_is_said_where_nothing_is_hidden_or_subtracted(folder, keys):
    assert to_check_for_small_counts(load_study(study(folder, **keys))) == []
