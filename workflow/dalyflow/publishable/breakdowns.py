"""Which breakdowns of the results are published. burden.parquet crosses all dimensions, in up to millions of rows."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from math import prod
from operator import add
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dalyflow.arrays.types import Mask
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.summaries.margins import Margins
from dalyflow.study.loading import Study
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION, SEX

SCENARIO, STATE = "scenario", "state"
Breakdown = frozenset[str]
"""The dimensions in which its rows are no total. With `scenario`, they are those of the scenarios other than `base`."""
MOST_ROWS = 400_000
"""Breakdowns that the report does not need are published as long as the table stays below this."""


def dimensions_of(strata: Sequence[str]) -> list[str]:
    return [REGION, SEX, AGE, *strata, STATE, SCENARIO]


def _with_coarser_ones(*finest: Iterable[str]) -> set[Breakdown]:
    crossed = [tuple(each) for each in finest]
    return {frozenset(some) for each in crossed for count in range(len(each) + 1) for some in combinations(each, count)}


def of_report(strata: Sequence[str]) -> set[Breakdown]:
    by_stratum = [(name, SEX if name == CAUSE else AGE) for name in strata]
    return _with_coarser_ones((SCENARIO, SEX, AGE, STATE), (REGION,), *by_stratum)


def with_suppression(strata: Sequence[str]) -> set[Breakdown]:
    """Each further breakdown gives a reader more to subtract, and so would hide more of these."""
    by_stratum = [(name, SEX) if name == CAUSE else (name,) for name in strata]
    return _with_coarser_ones((SEX, AGE), (SCENARIO, STATE), (REGION,), *by_stratum)


def _label_counts(study: Study, model: CompiledScenario) -> dict[str, int]:
    """Without the totals."""
    counts = {name: len(labels) - 1 for name, labels in Margins.of(model).labels.items()}
    counts[REGION] = len(model.stratification.regions) * model.stratification.has_regions
    counts[STATE] = len(study.base.settings.states) + 1
    counts[SCENARIO] = len(study.scenarios) - 1
    return {name: counts.get(name, 0) for name in dimensions_of(study.file.strata)}


def _in_words(breakdowns: Iterable[Breakdown], order: list[str]) -> list[str]:
    """Only the coarsest are named: what is finer than one of them is left out too."""
    left_out = set(breakdowns)
    coarsest = [each for each in left_out if not any(other < each for other in left_out)]
    names = [
        [name.replace(STATE, "health state") if name == STATE else name for name in order if name in each]
        for each in coarsest
    ]
    return sorted(" by ".join(each) for each in names)


def chosen(study: Study, model: CompiledScenario, all_rows: int) -> tuple[set[Breakdown] | None, list[str]]:
    """The breakdowns to publish, or None for all; and the others in words. `all_rows` are those of burden.parquet."""
    strata, hides = study.file.strata, study.file.report.hide_below
    if all_rows <= MOST_ROWS and not hides:
        return None, []
    counts = _label_counts(study, model)
    possible = _with_coarser_ones(name for name, count in counts.items() if count)
    published = with_suppression(strata) if hides else of_report(strata)
    measures = {result.measure for result in model.graphs[0].results}
    rows_a_cell = len(model.periods) * len(measures) * (3 if model.population else 1)

    def size(breakdown: Breakdown) -> int:
        return rows_a_cell * prod(counts[name] for name in breakdown)

    for each in [] if hides else sorted(possible - published, key=lambda each: (len(each), size(each), sorted(each))):
        if _with_coarser_ones(each) - {each} <= published and sum(map(size, [*published, each])) <= MOST_ROWS:
            published.add(each)
    return published, _in_words(possible - published, list(counts))


def _total_of(dimension: str) -> str:
    return BASE if dimension == SCENARIO else ALL


def _codes(breakdowns: Iterable[Breakdown], dimensions: list[str]) -> list[int]:
    """One bit for each dimension."""
    return sorted(sum(2 ** dimensions.index(name) for name in each) for each in breakdowns)


def as_filters(breakdowns: set[Breakdown], strata: Sequence[str]) -> list[Any]:
    """For burden.parquet. The first is quick, and leaves few rows for the second."""
    dimensions = dimensions_of(strata)
    bits = [(pc.field(name) != _total_of(name)).cast(pa.int64()) * 2**n for n, name in enumerate(dimensions)]
    exact = reduce(add, bits).isin(_codes(breakdowns, dimensions))
    if any({REGION, AGE} <= each for each in breakdowns):
        return [exact]
    return [(pc.field(REGION) == ALL) | (pc.field(AGE) == ALL), exact]


def is_in(rows: pd.DataFrame, breakdowns: set[Breakdown], strata: Sequence[str]) -> Mask:
    dimensions = dimensions_of(strata)
    codes = sum((rows[name] != _total_of(name)).to_numpy() * 2**n for n, name in enumerate(dimensions))
    return np.isin(codes, _codes(breakdowns, dimensions))
