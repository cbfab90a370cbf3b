"""Where the model keeps code of its own beside a library's: `python -m benchmarks.libraries`."""

import timeit
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr
from dalyflow.arrays.terms import times
from dalyflow.model.distributions import poisson
from dalyflow.model.summaries.intervals import distinct_rows, median_and_limits
from dalyflow.model.summaries.sensitivity import average_ranks


def _microseconds(work: Callable[[], object]) -> float:
    turns, seconds = timeit.Timer(work).autorange()
    return 1e6 * seconds / turns


def main() -> None:
    rng = np.random.default_rng(1)
    labelled = xr.DataArray(np.ones((4, 3, 19)), {"period": range(4), "sex": range(3), "age": range(19)})
    by_sex_and_age = labelled.isel(period=0, drop=True)
    mixtures = rng.integers(0, 5, (100_000, 3)).astype(float)
    draws, many_draws = rng.random((25, 10_000)), rng.random(100_000)
    pairs = {
        "The median and limits of 25 results with 10,000 draws, against `numpy.quantile`": (
            lambda: median_and_limits(draws),
            lambda: np.quantile(draws, [0.5, 0.025, 0.975], axis=1),
        ),
        "A product of two small arrays, against xarray's `Variable`": (
            lambda: times(labelled.variable, by_sex_and_age.variable),
            lambda: labelled.variable * by_sex_and_age.variable,
        ),
        "The same, against its `DataArray`": (
            lambda: times(labelled.variable, by_sex_and_age.variable),
            lambda: labelled * by_sex_and_age,
        ),
        "100,000 Poisson draws of mean 300, against `Generator.poisson`": (
            lambda: poisson(rng, 300, 100_000),
            lambda: rng.poisson(300, 100_000),
        ),
        "The ranks of 100,000 draws, against `Series.rank`": (
            lambda: average_ranks(many_draws),
            lambda: pd.Series(many_draws).rank(),
        ),
        "The distinct ones among 100,000 rows, against `numpy.unique`": (
            lambda: distinct_rows(mixtures),
            lambda: np.unique(mixtures, axis=0, return_inverse=True),
        ),
    }
    print("| Work | dalyflow, µs | The library, µs |\n|---|--:|--:|")
    with xr.set_options(arithmetic_join="exact"):
        for work, (own, library) in pairs.items():
            print(f"| {work} | {_microseconds(own):,.0f} | {_microseconds(library):,.0f} |")


if __name__ == "__main__":
    main()
