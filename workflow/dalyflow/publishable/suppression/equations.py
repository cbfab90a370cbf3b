"""Each published figure as a weighted sum of the unknown counts."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dalyflow.arrays.estimate import divide
from dalyflow.arrays.types import Array, Ints
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.periods import Period
from dalyflow.model.summaries.areas import population_by_period
from dalyflow.publishable.suppression.effects import NATION, Sums, labels_of
from dalyflow.publishable.suppression.figures import Cell, Figures, Row
from dalyflow.publishable.suppression.unknowns import Unknowns, in_groups, overlap, starts_of
from dalyflow.vocabulary.bands import ALL, SEXES, Band, between, cuts
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION, SEX
from dalyflow.vocabulary.results import Result
from dalyflow.vocabulary.units import PER_PEOPLE

_NONE = 1e-12
Terms = tuple[Ints, Array]
"""Columns, and what one more count in each adds to a figure."""


class Equation(NamedTuple):
    figures: Figures
    columns: Ints
    weights: Array
    lost_in_rounding: float = 0.0
    """The figure may change by this much, and be printed the same."""


class AgeWeights:
    """What each age counts in a figure of one period."""

    def __init__(self, model: CompiledScenario, period: Period) -> None:
        self.model, self.period = model, period
        self._people: dict[str, Array] = {}

    def _population(self, cell: Cell) -> Array:
        """By the population's bands."""
        dimension = NATION if cell.dimension == CAUSE else cell.dimension
        labels = labels_of(self.model)[dimension]
        if dimension not in self._people:
            people = population_by_period(self.model, [self.period], labels if dimension == REGION else (ALL,))
            assert people is not None
            self._people[dimension] = people.sum_to(dimension, SEX, AGE).values.reshape(len(labels), len(SEXES), -1)
        own = self._people[dimension][0 if dimension == NATION else labels.index(cell.label)]
        return np.asarray(overlap([cell.sex], SEXES)[0] @ own[:, :-1])

    def of(self, row: Row, ages: tuple[Any, ...]) -> Array:
        if row.metric != "standardised_rate":
            return np.asarray(overlap([row.cell.age], ages)[0])
        standard = self.model.bands.of_rates[self.period.name].standards[row.result.measure]
        people = overlap(standard.bands, self.model.bands.of_population) @ self._population(row.cell)
        weights = divide(np.array(standard.shares), people) * PER_PEOPLE / self.period.years
        return np.asarray(weights @ overlap(standard.bands, ages))


def _differs_by(dimension: str, result: Result, model: CompiledScenario) -> bool:
    """One count is worth more under some of its labels than under others."""
    scenario = model.scenario
    parameters = [scenario.parameters[each.key].parameter for each in model.ancestry[result].parameters]
    tables = [table for table in scenario.life_tables.values() if table.region]
    return (
        any(dimension in entry.varies_by for each in parameters for entry in each.by)
        or (dimension == REGION and bool(tables) and model.ancestry[result].uses_life_table)
        or (dimension == CAUSE and result.measure not in ("deaths", "yll"))
    )


class Effect:
    """What the counts of one series on some days add to one result in one period."""

    def __init__(self, unknowns: Unknowns, sums: Sums, result: Result, model: CompiledScenario) -> None:
        self.unknowns, self.sums, self.model = unknowns, sums, model
        self.differs_by = [name for name in unknowns.labels if name != NATION and _differs_by(name, result, model)]
        self._of_sexes = overlap(unknowns.sexes, SEXES)
        self._by_dimension: dict[str, tuple[Array, Array]] = {}

    @cached_property
    def _shared_bands(self) -> list[Any]:
        """For each age band of the unknowns, the band that it shares with the result. Mostly it is the same."""
        unknowns = self.unknowns
        shared = between(
            sorted(cuts(each for each in unknowns.ages if isinstance(each, Band)) & starts_of(self.sums.ages))
        )
        return [
            next(band for band in shared if band.holds(age)) if isinstance(age, Band) else age for age in unknowns.ages
        ]

    @cached_property
    def _of_ages(self) -> Array:
        return overlap(self._shared_bands, self.sums.ages)

    def _amounts_and_counts(self, dimension: str) -> tuple[Array, Array]:
        if dimension not in self._by_dimension:
            unknowns = self.unknowns
            counts = (
                unknowns.counts.get(dimension, unknowns.counts[NATION]) @ overlap(self._shared_bands, unknowns.ages).T
            )
            labels = unknowns.labels.get(dimension) or self.sums.labels[dimension]
            self._by_dimension[dimension] = self.sums.on(dimension, labels), counts
        return self._by_dimension[dimension]

    def _per_count(self, dimension: str, labels: Any, weights: Array) -> Array:
        """By [label, sex, age] of the unknowns. A label takes the nation's where it is the same, or has no count."""
        amounts, counts = (each[labels] for each in self._amounts_and_counts(dimension))
        if dimension == NATION or dimension in self.differs_by:
            own = divide(in_groups(amounts * weights, self._of_sexes, self._of_ages), counts)
            if dimension == NATION:
                return own
            return np.where(counts > 0, own, self._per_count(NATION, [0], weights))
        return np.broadcast_to(self._per_count(NATION, [0], weights), counts.shape)

    def terms(self, cell: Cell, age_weights: Array) -> Iterator[Terms]:
        unknowns, causes = self.unknowns, self.model.stratification.causes
        weights = overlap([cell.sex], SEXES).T * age_weights
        if cell.dimension not in unknowns.labels:  # a cause of a health state, or a borrowed region
            amounts, counts = self._amounts_and_counts(cell.dimension)
            own = amounts[cell.positions_among(self.sums.labels[cell.dimension], causes)].sum(axis=0, keepdims=True)
            yield unknowns.columns[NATION], divide(in_groups(own * weights, self._of_sexes, self._of_ages), counts)
            return
        labels = cell.positions_among(unknowns.labels[cell.dimension], causes)
        per_count = self._per_count(cell.dimension, labels, weights)
        yield unknowns.columns[cell.dimension][labels], per_count
        for dimension in self.differs_by if cell.dimension == NATION else ():
            yield unknowns.columns[dimension], self._per_count(dimension, slice(None), weights) - per_count


def joined(terms: Sequence[Terms]) -> Terms:
    columns, weights = (np.concatenate([each[side].ravel() for each in terms]) for side in (0, 1))
    kept = np.abs(weights) > _NONE * np.abs(weights).max()
    return columns[kept], weights[kept]
