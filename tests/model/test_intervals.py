import numpy as np
import pandas as pd
import pytest
from dalyflow.model.summaries.intervals import median_and_limits
from dalyflow.model.summaries.sensitivity import average_ranks


@pytest.mark.parametrize("count", [1, 2, 99, 100, 101, 1000, 10_001])
def test_the_median_and_limits_are_numpy_s_percentiles(count):
    rng = np.random.default_rng(count)
    draws = np.array([rng.normal(size=count), rng.poisson(2, count), np.full(count, -3.0)])
    before = draws.copy()
    assert median_and_limits(draws) == pytest.approx(np.quantile(draws, [0.5, 0.025, 0.975], axis=1).T, rel=1e-12)
    assert (draws == before).all()


def test_ranks_are_those_of_pandas_with_and_without_ties():
    rng = np.random.default_rng(1)
    for values in (rng.random(500), rng.integers(0, 9, 500).astype(float), np.ones(3), np.zeros(0)):
        assert list(average_ranks(values)) == list(pd.Series(values).rank())
