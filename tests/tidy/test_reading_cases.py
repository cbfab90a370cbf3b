"""Small invented files of kinds that have been misread. Each gives its right result, or stops and names the cause."""

import re
from pathlib import Path

import dalyflow
import pytest
import yaml
from pytest import approx
from support import cli, refused

CASES = Path(__file__).parent / "cases"
SETTLED_BY = {
    "repeated-identifiers": ({"id": "folio", "repeats": "first"}, {}),
    "running-total-restarts-each-year": ({"restarts": "year"}, {}),
    "thousands-that-lost-their-zeros": ({}, {"thousands": "."}),
}
"""These have two readings, so they must stop. Then the keys of the series and of the source that settle it."""


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_the_case_is_right_or_stops_with_its_cause(case, folder):
    expected, study = yaml.safe_load((case / "expected.yaml").read_text("utf-8")), case / "study.yaml"
    if "init" in expected:
        cli("init", case / expected["init"], "--output", "draft.yaml")
        study = folder / "draft.yaml"
    if "right" not in expected or case.name in SETTLED_BY:
        with refused("(?i)" + "|".join(map(re.escape, expected["stops_naming"]))) as stop:
            dalyflow.estimate(study)
    if case.name in SETTLED_BY:
        series, source = SETTLED_BY[case.name]
        assert all(f"{key}:" in str(stop.value) for key in series | source)
        study = yaml.safe_load(study.read_text("utf-8"))
        study["series"]["deaths"] |= series
        study["sources"]["file"] |= source | {"path": str(case / "deaths.csv")}
    if "right" in expected:
        results = dalyflow.estimate(study)
        for wanted in expected["right"]:
            value = wanted.pop("value")
            assert results.value(**wanted) == approx(value, rel=1e-4)
