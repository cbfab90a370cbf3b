"""Which of a study's rows to hide."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dalyflow.arrays.types import Array, Mask
from dalyflow.publishable.suppression.effects import Days, Effects
from dalyflow.publishable.suppression.equations import Equation
from dalyflow.publishable.suppression.figures import Cell, Figures, Row
from dalyflow.publishable.suppression.programme import Programme
from dalyflow.publishable.suppression.small_cells import is_small
from dalyflow.publishable.suppression.system import Published, System
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.errors import DalyflowError

_FEW_BANDS = 6
"""To keep the standardised rates of deaths and YLL, five age bands have to be hidden. With so few, that is all."""
_LOST_IN_THREE_DIGITS = 2e-4
_EXACT = 1e-6


class Hidden(NamedTuple):
    rows: Mask
    intervals: Mask
    """Of rows that are shown."""


def _is_detail(figures: Figures) -> bool:
    return figures.part.state != ALL or figures.part.measure == "person_years"


def _is_uncertain_for_some(row: Row, published: Published) -> bool:
    """The width of its interval then tells how much of it is at those ages, or in those strata."""
    model = published.models[row.scenario]
    parameters = [model.scenario.parameters[each.key] for each in model.ancestry[row.result].parameters]
    return any(
        any(set(entry.varies_by) - {"date"} for entry in each.parameter.by)
        and any(given.uncertain for given in each.inputs.values())
        for each in parameters
    )


def _moves_inside(equation: Equation, changes: Array) -> float:
    """The most that any other table moves in a figure, if gains and losses do not cancel."""
    return float((np.abs(equation.weights) @ np.abs(changes[equation.columns])).max())


class _Suppression:
    def __init__(self, published: Published, below: int, comparison: Published) -> None:
        self.published, self.below, self.comparison, self.effects = published, below, comparison, Effects()
        self.has_few_bands = len({row.cell.age for row in published.rows} - {ALL}) <= _FEW_BANDS
        self.hidden: set[Figures] = set()
        self.without_interval: set[Figures] = set()
        self.hidden_in_comparison: set[Figures] = set()
        self.without_interval_in_comparison: set[Figures] = set()

    def _worth(self, figures: Figures) -> float:
        """Readers miss a total most, and a standardised rate, a health state or another scenario least."""
        worth = 10.0 if figures.cell == Cell() else 1.0
        worth *= (0.02 if self.has_few_bands else 0.3) if figures.standardised else 1
        worth *= 0.1 if _is_detail(figures) else 1
        return worth * (1 if figures.scenario == BASE else 0.02)

    def _hide_small_cells(self, system: System, equations: Sequence[Equation]) -> None:
        """The figures that are nothing but a small count times something are hidden first."""
        series_of = np.concatenate([[each.series.name] * each.size for each in system.unknowns])
        small = {(each.series, each.days, each.cell) for each in system.cells if is_small(each.recorded, self.below)}
        days_of = {(name, p.name): Days.of(p) for name, model in self.published.models.items() for p in model.periods}
        for figures, columns, *_ in equations:
            place = (series_of[columns[0]], days_of[figures.scenario, figures.period], figures.cell)
            if place in small and (series_of[columns] == place[0]).all():
                self.hidden.add(figures)

    def _another_table(self, programme: Programme, cell: int) -> Array:
        """One in which the cell is no longer small. Rather than hide the nation's total, one with just one more."""
        main = [each for each in programme.figures if each.scenario == BASE and not _is_detail(each)]
        numbers = [each for each in main if each.cell == Cell() and not each.standardised]
        totals = numbers if self.has_few_bands else [each for each in main if each.cell == Cell()]
        by_sex = [each for each in main if each.cell._replace(sex=ALL) == Cell() and not each.standardised]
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
            " dalyflow; please report it with the study file. Broader age bands in the source may get round it."
        )

    def protect(self, pieces: list[Days]) -> None:
        self.effects.forget_days()
        system = System(self.published, pieces, self.effects)
        cells = system.cells
        small = [at for at, each in enumerate(cells) if is_small(each.recorded, self.below)]
        if not small:
            return
        of_report, of_comparison = (list(system.equations_of(each)) for each in (self.published, self.comparison))
        self._hide_small_cells(system, [equation for _, equation in of_report])
        equations = [*(equation for _, equation in of_report), *system.known_totals()]
        programme = Programme(system.unknowns, equations, cells, [self._worth(each.figures) for each in equations])
        programme.hide(self.hidden)

        tables, is_safe = [], np.zeros(len(cells), bool)
        enough = np.array([each.change_to(max(self.below, each.recorded + 1)) for each in cells]) - _EXACT
        # Totals come first: what hides them mostly protects their parts too.
        for at in sorted(small, key=lambda at: (not cells[at].is_published, -len(cells[at].columns))):
            if not is_safe[at]:
                tables.append(self._another_table(programme, at))
                is_safe |= programme.sums @ tables[-1] >= enough

        changes = np.transpose(tables)
        for row, each in of_comparison:
            margin = _LOST_IN_THREE_DIGITS * abs(row.value)
            if np.abs(each.weights @ changes[each.columns]).max() > margin:
                self.hidden_in_comparison.add(each.figures)
            if _moves_inside(each, changes) > margin and _is_uncertain_for_some(row, self.comparison):
                self.without_interval_in_comparison.add(each.figures)
        for row, each in of_report:
            margin = max(each.lost_in_rounding, _EXACT)
            if _moves_inside(each, changes) > margin and _is_uncertain_for_some(row, self.published):
                self.without_interval.add(each.figures)

    def in_report(self) -> Hidden:
        rows = self.published.rows
        return Hidden(np.array(list(map(self._is_hidden, rows)), bool), _among(rows, self.without_interval))

    def _is_hidden(self, row: Row) -> bool:
        """Under a hidden total the zeros go too: they would tell which cells hold its few counts."""
        of_total = row._replace(cell=Cell(), metric="number").all_figures if row.value == 0 else []
        return not self.hidden.isdisjoint([*row.all_figures, *of_total])


def _among(rows: Sequence[Row], figures: set[Figures]) -> Mask:
    return np.array([not figures.isdisjoint(row.all_figures) for row in rows], bool)


def _chosen(published: Published, below: int, comparison: Published) -> _Suppression:
    chosen = _Suppression(published, below, comparison)
    for pieces in published.overlapping_periods():
        chosen.protect(pieces)
    return chosen


def rows_to_hide(published: Published, below: int) -> Hidden:
    return _chosen(published, below, Published({}, [])).in_report()


def rows_to_hide_with_comparison(published: Published, below: int, comparison: Published) -> tuple[Hidden, Hidden]:
    """A comparison is published beside a report that is settled, in three digits. Its figures are hidden where they
    would tell the true counts from the other tables that the report leaves possible."""
    chosen = _chosen(published, below, comparison)
    hidden = (chosen.hidden_in_comparison, chosen.without_interval_in_comparison)
    return chosen.in_report(), Hidden(*(_among(comparison.rows, each) for each in hidden))
