"""How much of each result is due to the counts of one series on some days. The model itself is asked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.types import Array, Labels
from dalyflow.formulas.sums import in_unknown_stratum
from dalyflow.model.compiling.scenario import BurdenGraph, CompiledScenario
from dalyflow.model.draws import Draws
from dalyflow.model.evaluation import Evaluation, Memory
from dalyflow.model.graph import Node
from dalyflow.model.periods import Period
from dalyflow.model.summaries.recorded_deaths import all_deaths_are_recorded
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.dimensions import AGE, PERIOD, REGION, SEX, TIME
from dalyflow.vocabulary.results import Result

NATION = "nation"
"""As a dimension, it has the one label `all`."""
COUNTS = Result("counts")
"""The series itself, with unknown ages, sexes and ill-defined causes shared out as in the results."""
_STEP = 0.01
_ROUNDING = 1e-9


class Days(NamedTuple):
    start: int
    stop: int

    @staticmethod
    def of(period: Period) -> "Days":
        return Days(period.start, period.stop)

    def holds(self, other: "Days") -> bool:
        return self.start <= other.start and other.stop <= self.stop

    def overlaps(self, other: "Days") -> bool:
        return self.start < other.stop and other.start < self.stop


@dataclass(frozen=True)
class Sums:
    """One result in one period. Regions, causes and strata are never published crossed, so each has its own sums."""

    labels: Labels
    ages: tuple[Any, ...]
    by: dict[str, Array]
    """For each dimension, by [label, sex, age]."""

    def on(self, dimension: str, labels: tuple[Any, ...]) -> Array:
        """For these labels. One that it lacks has zeros."""
        found = np.zeros((len(labels), *self.by[NATION].shape[1:]))
        place = {label: at for at, label in enumerate(labels)}
        for label, values in zip(self.labels.get(dimension, ()), self.by.get(dimension, ()), strict=True):
            if label in place:
                found[place[label]] = values
        return found


ByResultAndPeriod = dict[tuple[Result, str], Sums]


def labels_of(model: CompiledScenario) -> Labels:
    regions = {REGION: model.stratification.regions} if model.stratification.has_regions else {}
    return {NATION: (ALL,), **regions, **model.stratification.strata}


def _nodes(model: CompiledScenario, burden: BurdenGraph, series: str | None) -> dict[Result, Node]:
    """The results that the series enters, or else all. DALYs are only a sum of these."""
    found = {
        result: node
        for result, node in burden.results.items()
        if result.measure != "daly" and series in (None, *model.ancestry[result].series)
    }
    is_deaths = model.scenario.deaths and model.scenario.deaths.series == series
    counts = burden.recorded_deaths if is_deaths else burden.people.get(f"series.{series}")
    return found | ({COUNTS: counts} if counts else {})


def _sums_by(dimension: str, counts: Estimate, labels: Labels) -> Array:
    """By [period, label, sex, age]."""
    if dimension == NATION:
        return counts.sum_to(PERIOD, SEX, AGE).values[:, None]
    own = counts.sum_to(PERIOD, dimension, SEX, AGE)
    return (own if dimension == REGION else in_unknown_stratum(own, {dimension: labels[dimension]})).values


def _computed(model: CompiledScenario, series: str | None, memory: Memory) -> Iterator[tuple[tuple[Result, str], Sums]]:
    labels = labels_of(model)
    for burden in model.graphs:
        nodes, evaluation = _nodes(model, burden, series), Evaluation(burden.graph, Draws.stated_only(), memory)
        blocks: dict[tuple[Result, str], list[Array]] = {}
        ages = {}
        for regions in model.blocks(burden, draw_count=1):
            values = dict(evaluation.values(list(nodes.values()), regions))
            for result, node in nodes.items():
                counts = values[node]
                counts = counts.sum_by(burden.timeline.into_periods) if TIME in counts.labels else counts
                ages[result] = counts.labels[AGE]
                for dimension in labels:
                    blocks.setdefault((result, dimension), []).append(_sums_by(dimension, counts, labels))
        for result in nodes:
            whole = {
                name: np.concatenate(blocks[result, name], 1) if name == REGION else np.sum(blocks[result, name], 0)
                for name in labels
            }
            for at, period in enumerate(burden.periods):
                yield (result, period.name), Sums(labels, ages[result], {name: whole[name][at] for name in labels})


def _growth(before: Sums, after: Sums) -> Sums:
    """What a result gains for each part that the counts gain."""
    gains = {name: after.by[name] - values for name, values in before.by.items()}
    real = {name: gain * (np.abs(gain) > _ROUNDING * np.abs(before.by[name])) for name, gain in gains.items()}
    return replace(before, by={name: gain / _STEP for name, gain in real.items()})


class Effects:
    def __init__(self) -> None:
        self._memory = Memory()
        self._as_they_are: dict[tuple[int, str | None], ByResultAndPeriod] = {}
        self._latest: dict[tuple[int, str, Days], ByResultAndPeriod] = {}

    def forget_days(self) -> None:
        self._latest.clear()

    def whole_results(self, model: CompiledScenario) -> ByResultAndPeriod:
        if (id(model), None) not in self._as_they_are:
            self._as_they_are[id(model), None] = dict(_computed(model, None, self._memory))
        return self._as_they_are[id(model), None]

    def of(self, model: CompiledScenario, series: str, days: Days) -> ByResultAndPeriod:
        """Illness outlasts its period, so later periods may have a part too."""
        if series not in model.scenario.counted_series:
            return {}
        if (id(model), series) not in self._as_they_are:
            self._as_they_are[id(model), series] = dict(_computed(model, series, self._memory))
        if (id(model), series, days) not in self._latest:
            self._latest[id(model), series, days] = self._due_to(model, series, days)
        return self._latest[id(model), series, days]

    def _due_to(self, model: CompiledScenario, name: str, days: Days) -> ByResultAndPeriod:
        scenario, series, before = model.scenario, model.data.series(name), self._as_they_are[id(model), name]
        touched = {each.name: Days.of(each) for each in model.periods if Days.of(each).overlaps(days)}
        only_as_deaths = all_deaths_are_recorded(scenario) and name not in scenario.series_of_illness
        if only_as_deaths and all(each == days for each in touched.values()):
            return {key: sums for key, sums in before.items() if key[1] in touched}

        days_inside = (np.minimum(series.stop, days.stop) - np.maximum(series.start, days.start)).clip(min=0)
        share_inside = days_inside / (series.stop - series.start) if series.dated else 1
        more = model.data.with_series(replace(series, amount=series.amount * (1 + _STEP * share_inside)))
        after = dict(_computed(CompiledScenario(scenario, more), name, self._memory))

        def stays_in_its_period(result: Result) -> bool:
            return result == COUNTS or (result.measure in ("deaths", "yll") and not scenario.fatal)

        return {
            (result, period): _growth(sums, after[result, period])
            for (result, period), sums in before.items()
            if period in touched or not stays_in_its_period(result)
        }
