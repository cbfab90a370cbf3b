"""Small invented studies, each with the result that follows from its inputs by hand, or with the stop that it needs."""

from pathlib import Path

import dalyflow
import pytest
import yaml
from pytest import approx
from support import refused

CASES = sorted((Path(__file__).parent / "cases").iterdir())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_case_gives_its_expected_result(case):
    expected = yaml.safe_load((case / "expected.yaml").read_text("utf-8"))
    if "right" not in expected:
        with refused("|".join(expected["stops_naming"])):
            dalyflow.estimate(case / "study.yaml")
        return
    results = dalyflow.estimate(case / "study.yaml")
    for wanted in expected["right"]:
        column, within, value = wanted.pop("column", "value"), wanted.pop("within", 1e-4), wanted.pop("value")
        assert results.row(**wanted)[column] == approx(value, rel=within)
