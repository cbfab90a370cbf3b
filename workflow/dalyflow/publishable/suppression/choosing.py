"""Which of a study's rows to hide."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dalyflow.arrays.types import Array
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.publishable.suppression.effects import COUNTS, NATION, Days, Effects
from dalyflow.publishable.suppression.equations import AgeWeights, Effect, Equation, Terms, joined, lends_its_pattern
from dalyflow.publishable.suppression.figures import Cell, Figures, Row
from dalyflow.publishable.suppression.programme import Programme, as_matrix
from dalyflow.publishable.suppression.small_cells import RecordedCell, is_small, recorded_cells
from dalyflow.publishable.suppression.unknowns import Unknowns, starts_of, unknowns_of
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL, OLDEST, between, cuts
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.results import Result

_MOST_BANDS = 30
_UNSEEN_SHARE, _UNSEEN_AT_MOST = 1e-5, 0.05
"""One case is a few days of illness. Rounded as they are published, YLD do not show a change below both of these."""
UNSEEN_IN_THREE_DIGITS = 2e-4


@dataclass(frozen=True)
class Published:
    models: Mapping[str, CompiledScenario]
    """By scenario."""
    rows: Sequence[Row]


def _on_bands_of_source(model: CompiledScenario) -> CompiledScenario:
    """The YLL of a broad band tell of the source's bands inside it. Single years count as bands of five."""
    scenario = model.scenario
    bands = model.data.series(scenario.deaths.series).bands if scenario.deaths else []
    wanted = starts_of(bands) & cuts(bands) if len(bands) <= _MOST_BANDS else set(range(0, OLDEST, 5))
    if wanted <= starts_of(model.bands.of_deaths):
        return model
    starts = sorted(wanted | starts_of(model.bands.of_report))
    settings = scenario.settings.model_copy(update={"age_bands": list(map(str, between(starts)))})
    return CompiledScenario(replace(scenario, settings=settings), model.data)


def _overlapping_periods(models: Sequence[CompiledScenario]) -> Iterator[list[Days]]:
    """Periods that overlap can be subtracted, and are protected together. They come cut at every first and last day."""
    periods = sorted({Days.of(period) for model in models for period in model.periods})
    has_undated = any(not each.data.series(name).dated for each in models for name in each.scenario.counted_series)
    groups: list[list[Days]] = []
    for period in periods:
        if not groups or not (has_undated or any(period.overlaps(each) for each in groups[-1])):
            groups.append([])
        groups[-1].append(period)
    for group in groups:
        yield [Days(*each) for each in pairwise(sorted({day for period in group for day in period}))]


def _is_detail(figures: Figures) -> bool:
    return figures.part.state != ALL or figures.part.measure == "person_years"


def _worth(figures: Figures) -> float:
    """Readers miss a total most, and a standardised rate, a health state or another scenario least."""
    worth = 10.0 if figures.cell == Cell() else 1.0
    worth *= 0.3 if figures.standardised else 1
    worth *= 0.1 if _is_detail(figures) else 1
    return worth * (1 if figures.scenario == BASE else 0.05)


class _Suppression:
    def __init__(self, published: Published, below: int, further: Published) -> None:
        self.below, self.effects = below, Effects()
        self.models = {name: _on_bands_of_source(model) for name, model in published.models.items()}
        self.further = {name: _on_bands_of_source(model) for name, model in further.models.items()}
        self.rows, self.further_rows = _by_period(published.rows), _by_period(further.rows)
        self.hidden: set[Figures] = set()
        self.further_hidden: set[Figures] = set()

    def _unknowns(self, pieces: list[Days]) -> list[Unknowns]:
        """Each series is taken as the first scenario has it that counts it on those days."""
        found: dict[tuple[str, Days], Unknowns] = {}
        for model in self.models.values():
            for name in model.scenario.counted_series:
                is_dated = model.data.series(name).dated
                for days in pieces if is_dated else [Days(pieces[0].start, pieces[-1].stop)]:
                    period = next((each for each in model.periods if Days.of(each).overlaps(days)), None)
                    if not period or (name, days) in found:
                        continue
                    if counts := self.effects.of(model, name, days).get((COUNTS, period.name)):
                        first_column = sum(each.size for each in found.values())
                        found[name, days] = unknowns_of(model, name, days, counts, first_column)
        return list(found.values())

    def _cells(self, unknowns: list[Unknowns], pieces: list[Days]) -> list[RecordedCell]:
        found: dict[tuple[str, Days, Cell], RecordedCell] = {}
        for scenario, model in self.models.items():
            periods = [each for each in model.periods if any(map(Days.of(each).holds, pieces))]
            for period in periods:
                rows, days = self.rows[scenario, period.name], Days.of(period)
                cells = list(dict.fromkeys(row.cell for row in rows))
                # What one period has more than another is as good as published, by all that both are published by.
                parts = {each: cells if len(periods) > 1 else [Cell()] for each in pieces if days.holds(each)}
                is_standardised = any(row.metric == "standardised_rate" for row in rows)
                for name in model.scenario.counted_series:
                    has_yll = Result("yll") in model.ancestry and name in model.ancestry[Result("yll")].series
                    for own_days, own_cells in (parts | {days: cells}).items():
                        for each in recorded_cells(
                            unknowns,
                            model.data.series(name),
                            own_days,
                            own_cells,
                            model.stratification.causes,
                            is_standardised if has_yll else None,
                        ):
                            if each.is_published or (name, own_days, each.cell) not in found:
                                found[name, own_days, each.cell] = each
        return list(found.values())

    def _equations(
        self, unknowns: list[Unknowns], model: CompiledScenario, rows: Mapping[tuple[str, str], list[Row]]
    ) -> Iterator[tuple[Row, Terms]]:
        for period in model.periods:
            age_weights, effects = AgeWeights(model, period), defaultdict(list)
            for each in unknowns:
                for (result, name), sums in self.effects.of(model, each.series.name, each.days).items():
                    if name == period.name and result != COUNTS and sums.by[NATION].any():
                        effects[result].append(Effect(each, sums, result, model))
            for row in rows[model.scenario.name, period.name]:
                if row.result.measure == "daly" or row.metric not in ("number", "standardised_rate"):
                    continue
                own = effects[row.result]
                if terms := [t for each in own for t in each.terms(row.cell, age_weights.of(row, each.sums.ages))]:
                    yield row, joined(terms)
                for lender in [each for each in unknowns if lends_its_pattern(each, row, model, Days.of(period))]:
                    counts = Effect(lender, lender.on_bands_of_model, row.result, model)
                    terms = list(counts.terms(row.cell, age_weights.of(row, counts.sums.ages)))
                    yield row._replace(value=0.0), joined(terms)

    def _equations_of_report(self, unknowns: list[Unknowns]) -> Iterator[Equation]:
        for model in self.models.values():
            for row, (columns, weights) in self._equations(unknowns, model, self.rows):
                is_time_ill = row.result.measure in ("yld", "person_years")
                unseen = min(_UNSEEN_SHARE * abs(row.value), _UNSEEN_AT_MOST) * is_time_ill
                if len(columns) and np.abs(weights).max() * self.below * 1000 > unseen:
                    yield Equation(row.figures_of(row.result), columns, weights, unseen)

    def _of_small_cells(self, small: list[RecordedCell], equations: list[Equation], unknowns: list[Unknowns]) -> None:
        """The figures that are nothing but a small count times something are hidden first."""
        series_of = np.concatenate([[each.series.name] * each.size for each in unknowns])
        places = {(each.series, each.days, each.cell) for each in small}
        days_of = {(name, each.name): Days.of(each) for name, model in self.models.items() for each in model.periods}
        for figures, columns, *_ in equations:
            place = (series_of[columns[0]], days_of[figures.scenario, figures.period], figures.cell)
            if place in places and (series_of[columns] == place[0]).all():
                self.hidden.add(figures)

    def _another_table(self, programme: Programme, cell: int) -> Array:
        """One in which the cell is no longer small. Rather than hide the nation's total, one with just one more."""
        main = [each for each in programme.figures if each.scenario == BASE and not _is_detail(each)]
        totals = [each for each in main if each.cell == Cell()]
        by_sex = [each for each in main if each.cell._replace(sex=ALL) == Cell() and not each.standardised]
        numbers = [each for each in totals if not each.standardised]
        one_more = programme.cells[cell].recorded + 1
        full = max(self.below, one_more) if programme.cells[cell].is_published else one_more
        attempts = [(full, totals + by_sex), (full, totals), (one_more, totals), (one_more, numbers), (full, [])]
        for recorded, kept in attempts:
            if found := programme.another_table(cell, recorded, kept):
                changes, moved = found
                programme.hide(moved)
                self.hidden |= moved
                return changes
        raise DalyflowError(
            "report.hide_below: no way was found to protect a small count, so nothing is published. This is a fault in"
            " dalyflow; please report it with the study file. Broader age_bands may get round it."
        )

    def protect(self, pieces: list[Days]) -> None:
        self.effects.forget_days()
        unknowns = self._unknowns(pieces)
        cells = self._cells(unknowns, pieces)
        small = [at for at, each in enumerate(cells) if is_small(each.recorded, self.below)]
        if not small:
            return
        equations = list(self._equations_of_report(unknowns))
        self._of_small_cells([cells[at] for at in small], equations, unknowns)
        programme = Programme(unknowns, equations, cells, [_worth(each.figures) for each in equations])
        programme.hide(self.hidden)
        further = [
            each for model in self.further.values() for each in self._equations(unknowns, model, self.further_rows)
        ]
        of_further = as_matrix([terms for _, terms in further], programme.width)
        unseen = UNSEEN_IN_THREE_DIGITS * np.abs([row.value for row, _ in further])
        enough = np.array([each.change_to(max(self.below, each.recorded + 1)) for each in cells]) - 1e-6
        is_safe = np.zeros(len(cells), bool)
        # Totals come first: what hides them mostly protects their parts too.
        for at in sorted(small, key=lambda at: (not cells[at].is_published, -len(cells[at].columns))):
            if not is_safe[at]:
                changes = self._another_table(programme, at)
                is_safe |= programme.sums @ changes >= enough
                for moved in np.flatnonzero(np.abs(of_further @ changes) > unseen):
                    self.further_hidden.add(further[moved][0].figures_of(further[moved][0].result))


def _by_period(rows: Sequence[Row]) -> dict[tuple[str, str], list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row.scenario, row.period].append(row)
    return found


def rows_to_hide(published: Published, below: int, further: Published | None = None) -> tuple[list[bool], list[bool]]:
    """For each row of `published`, and of `further`.

    `further` is published beside a report that is settled, as a comparison is, in three digits. Its figures are hidden
    where they tell the true counts from the other tables that the report leaves possible.
    """
    further = further or Published({}, [])
    suppression = _Suppression(published, below, further)
    for pieces in _overlapping_periods(list(suppression.models.values())):
        suppression.protect(pieces)
    return (
        [not suppression.hidden.isdisjoint(row.all_figures) for row in published.rows],
        [not suppression.further_hidden.isdisjoint(row.all_figures) for row in further.rows],
    )
