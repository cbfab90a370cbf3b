"""The unknowns, small cells and equations of some periods that are protected together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.publishable.suppression.effects import COUNTS, NATION, Days, Effects
from dalyflow.publishable.suppression.equations import AgeWeights, Effect, Equation, joined
from dalyflow.publishable.suppression.figures import Cell, Figures, Row
from dalyflow.publishable.suppression.patterns import BorrowedPattern
from dalyflow.publishable.suppression.small_cells import RecordedCell, parts_of, recorded_cells
from dalyflow.publishable.suppression.unknowns import Unknowns, as_recorded, band_starts, starts_of, unknowns_of
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import between
from dalyflow.vocabulary.results import Result

_LARGEST_CHANGE = 5000
"""In counts. A figure that even this would not move in print is no equation."""


def _in_full_detail(model: CompiledScenario) -> CompiledScenario:
    """On the source's bands and with every stratum, since the results depend on these though they do not show them."""
    scenario = model.scenario
    wanted = band_starts(model.data.series(scenario.deaths.series)) if scenario.deaths else set()
    if not wanted <= starts_of(model.bands.of_deaths):
        bands = list(map(str, between(sorted(wanted | starts_of(model.bands.of_report)))))
        scenario = replace(scenario, settings=scenario.settings.model_copy(update={"age_bands": bands}))
    if scenario is model.scenario and not scenario.summed_over:
        return model
    return CompiledScenario(replace(scenario, summed_over=()), model.data)


def _series_of_people(model: CompiledScenario) -> list[str]:
    """Those that are counted, and those that only give others their ages, sexes or regions."""
    patterns = [name for name in model.scenario.pattern_series if model.data.series(name).kind in ("flow", "stock")]
    return list(dict.fromkeys([*model.scenario.counted_series, *patterns]))


def _lost_in_rounding(row: Row) -> float:
    """One case is a few days of illness. As they are printed, YLD and person-years do not show a change this small."""
    return min(1e-5 * abs(row.value), 0.05) if row.result.measure in ("yld", "person_years") else 0.0


def _tenth_of_last_digit(value: float) -> float:
    return 0.1 if abs(value) >= 100 else 0.01 if abs(value) >= 1 else abs(value) / 1000


class Published:
    """Some scenarios, and their rows."""

    def __init__(self, models: Mapping[str, CompiledScenario], rows: Sequence[Row]) -> None:
        self.rows, self.models = rows, {name: _in_full_detail(model) for name, model in models.items()}
        self.summed_over = {name for model in models.values() for name in model.scenario.summed_over}
        self.rows_of: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in rows:
            self.rows_of[row.scenario, row.period].append(row)

    def overlapping_periods(self) -> Iterator[list[Days]]:
        """These can be subtracted, and are protected together. They come cut at every first and last day."""
        models = self.models.values()
        periods = sorted({Days.of(period) for model in models for period in model.periods})
        has_undated = any(not each.data.series(name).dated for each in models for name in _series_of_people(each))
        groups: list[list[Days]] = []
        for period in periods:
            if not groups or not (has_undated or any(period.overlaps(each) for each in groups[-1])):
                groups.append([])
            groups[-1].append(period)
        for group in groups:
            yield [Days(*each) for each in pairwise(sorted({day for period in group for day in period}))]


class System:
    def __init__(self, published: Published, pieces: list[Days], effects: Effects) -> None:
        """`pieces` are the days of the periods, cut so that none overlaps another."""
        self.published, self.pieces, self.effects = published, pieces, effects
        self.unknowns = self._unknowns()
        self.cells = self._cells()

    def _unknowns(self) -> list[Unknowns]:
        """Each series is taken as the first scenario has it that uses it on those days."""
        found: dict[tuple[str, Days], Unknowns] = {}
        for model in self.published.models.values():
            for series in map(model.data.series, _series_of_people(model)):
                for days in self.pieces if series.dated else [Days(self.pieces[0].start, self.pieces[-1].stop)]:
                    period = next((each for each in model.periods if Days.of(each).overlaps(days)), None)
                    if period and (series.name, days) not in found:
                        counts = self.effects.of(model, series.name, days).get((COUNTS, period.name))
                        first_column = sum(each.size for each in found.values())
                        counts = counts or as_recorded(model, series, days)
                        found[series.name, days] = unknowns_of(model, series.name, days, counts, first_column)
        return list(found.values())

    def _cells(self) -> list[RecordedCell]:
        found: dict[tuple[str, Days, Cell], RecordedCell] = {}
        for scenario, model in self.published.models.items():
            periods = [each for each in model.periods if any(map(Days.of(each).holds, self.pieces))]
            of_yll = model.ancestry[Result("yll")].series if Result("yll") in model.ancestry else []
            for period, name in ((period, name) for period in periods for name in _series_of_people(model)):
                rows, whole = self.published.rows_of[scenario, period.name], Days.of(period)
                cells = list(dict.fromkeys(row.cell for row in rows))
                # Deaths and YLL are two equations, and their standardised rates two more.
                equations = (4 if any(row.metric == "standardised_rate" for row in rows) else 2) * (name in of_yll)
                # What one period has more than another is as good as published, by all that both are published by.
                pieces = {each: cells if len(periods) > 1 else [Cell()] for each in self.pieces if whole.holds(each)}
                for days, own_cells in (pieces | {whole: cells}).items():
                    own = [
                        u for u in self.unknowns if u.series.name == name and (days.holds(u.days) or not u.series.dated)
                    ]
                    if not own:
                        continue
                    parts = parts_of(own_cells, own[0], equations, self.published.summed_over) if days == whole else []
                    for each in recorded_cells(own, days, own_cells, parts, model.stratification.causes):
                        if each.is_published or (name, days, each.cell) not in found:
                            found[name, days, each.cell] = each
        return list(found.values())

    def equations_of(self, published: Published) -> Iterator[tuple[Row, Equation]]:
        """Of the report's own rows, or of those of a comparison."""
        for scenario, model in published.models.items():
            for period in model.periods:
                age_weights, effects = AgeWeights(model, period), defaultdict(list)
                patterns: dict[Result, list[BorrowedPattern]] = defaultdict(list)
                for each in self.unknowns:
                    for (result, name), sums in self.effects.of(model, each.series.name, each.days).items():
                        if name == period.name and result != COUNTS and sums.by[NATION].any():
                            effects[result].append(Effect(each, sums, result, model))
                    for result in [result for result in model.ancestry if result.measure != "daly"]:
                        patterns[result] += filter(None, [BorrowedPattern(each, result, model, period)])
                for row in published.rows_of[scenario, period.name]:
                    if row.result.measure == "daly" or row.metric not in ("number", "standardised_rate"):
                        continue
                    figures, own = row.figures_of(row.result), effects[row.result]
                    terms = [t for each in own for t in each.terms(row.cell, age_weights.of(row, each.sums.ages))]
                    found = [Equation(figures, *joined(terms), _lost_in_rounding(row))] if terms else []
                    for pattern in patterns[row.result]:
                        whole = self.effects.whole_results(model)[row.result, period.name]
                        margin = _tenth_of_last_digit(row.value)
                        found += [
                            Equation(figures, columns, weights, margin)
                            for columns, weights in pattern.terms(row, whole, age_weights)
                        ]
                    for equation in found:
                        if np.abs(equation.weights).max(initial=0) * _LARGEST_CHANGE > equation.lost_in_rounding:
                            yield row, equation

    def known_totals(self) -> Iterator[Equation]:
        """A series whose own total is not shown may be another reading of one whose total is."""
        shown = self.published.models[BASE].scenario.counted_series
        for each in self.unknowns:
            is_summed = not self.published.summed_over.isdisjoint(each.labels)
            is_only_a_pattern = all(
                each.series.name not in m.scenario.counted_series for m in self.published.models.values()
            )
            if is_only_a_pattern or (is_summed and each.series.name not in shown):
                columns = each.columns[NATION].ravel()
                yield Equation(
                    Figures(BASE, f"{each.series.name} {each.days}", Cell(), COUNTS), columns, np.ones(len(columns))
                )
