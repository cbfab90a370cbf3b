"""What the property tests share: a few random studies for each test, and a comparison of their results."""

import pandas as pd
from hypothesis import HealthCheck, Phase, given, settings
from random_studies import random_studies

LABELS = ["scenario", "period", "region", "sex", "age", "measure", "state", "metric"]
STATISTICS = ["value", "mean", "median", "lower", "upper"]
TOTALS = "region == 'all' and sex == 'all' and age == 'all'"
QUICK = {"mistakes": False, "daily": False, "scenarios": False}


def for_studies(count, **options):
    """Run a test on `count` studies. None is skipped, so a refusal fails the test.

    Nothing is shrunk, since a smaller seed gives no simpler study.
    """
    few = settings(max_examples=count, phases=[Phase.explicit, Phase.generate], suppress_health_check=list(HealthCheck))
    return lambda test: few(given(study=random_studies(**QUICK | options))(test))


def figures(results):
    """The burden table's statistics by their labels. A figure without draws is its own mean and limits."""
    burden = results.burden.set_index(LABELS).sort_index()
    return pd.DataFrame({column: burden[column].fillna(burden["value"]) for column in STATISTICS})


def assert_same(found, expected, within=1e-9):
    """Both have the same rows, and every figure agrees to the share `within`."""
    assert len(expected) > 0
    unmatched = found.index.symmetric_difference(expected.index)
    assert unmatched.empty, f"rows that only one side has:\n{unmatched.to_frame(index=False).to_string(max_rows=10)}"
    found = found.reindex(expected.index)
    agrees = (found - expected).abs() <= within * expected.abs() + 1e-9
    differing = expected.join(found.add_suffix("_found"))[~agrees.all(axis="columns")]
    assert differing.empty, differing.to_string(max_rows=10)
