"""Rows of the burden table: counts with their margins, rates and standardised rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.model.data import Array, Mask, ratio
from dalyflow.model.drawn import Cube
from dalyflow.model.grid import Grid
from dalyflow.model.grounds import Grounds, Quantity
from dalyflow.model.periods import Period
from dalyflow.model.population import projection
from dalyflow.model.setup import Setup
from dalyflow.model.statistics import Summary
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN
from dalyflow.vocabulary.basis import STRONG_TO_WEAK
from dalyflow.vocabulary.days import as_dates
from dalyflow.vocabulary.schema import labels
from dalyflow.vocabulary.tables import METRICS, STATISTICS

PER = 100_000


class Margins:
    """From [region, sex, age, ...] on the grid to the report's sexes and ages, each ending with `all`."""

    def __init__(self, grid: Grid) -> None:
        self.sexes = [*SEXES, ALL] if grid.has_sex else [ALL]
        self.ages = [*map(str, grid.report), UNKNOWN, ALL] if grid.has_age else [ALL]
        self.to_sexes = np.vstack([np.eye(len(SEXES)), np.ones(len(SEXES))])[-len(self.sexes) :]
        self.to_ages = np.vstack([projection(grid.ages, grid.report).T, np.ones(len(grid.ages) + 1)])[-len(self.ages) :]
        self.sums = np.kron(self.to_sexes, self.to_ages)
        self.to_standard = projection(grid.ages, grid.standard).T[:-1]

    def by_sex(self, cells: Array) -> Array:
        return np.asarray(self.to_sexes @ cells.reshape(*cells.shape[:2], -1)).reshape(len(cells), -1, *cells.shape[2:])

    def __call__(self, cells: Array) -> Array:
        return self.by_sex(self.to_ages @ cells)


@dataclass(frozen=True)
class Area:
    """Some regions in one period, or the nation."""

    regions: list[str]
    cubes: dict[Quantity, Cube]
    people: Array | None
    """By [region, sex, age]."""
    reported: Mask
    """By region: it has at least one count that is not blank."""
    blanks: dict[str, Mask]
    """By measure and region."""
    unplaced: dict[str, bool]
    """By measure: some of it is in the region `unknown`."""


class Rows:
    def __init__(self, study: str, setup: Setup, grounds: dict[Quantity, Grounds]) -> None:
        self.study, self.setup, self.grounds = study, setup, grounds
        self.margins = Margins(setup.grid)
        self.summary = Summary(setup.design, setup.settings.intervals == "weight-limits")
        self.uncertain = {
            measure: not setup.design.stated_only
            and (any(each.uncertain for each in own.inputs.values()) or bool(setup.noisy & set(own.series)))
            for (measure, state), own in grounds.items()
            if state == ALL
        }

    def denominators(self, people: Array) -> Array:
        """By [region, sex, age] of the report; zero where a rate has none."""
        margins, grid, population = self.margins, self.setup.grid, self.setup.population
        assert population
        whole = [b.start in population.cuts and (b is grid.report[-1] or b.end in population.cuts) for b in grid.report]
        usable = np.array([*whole, False, True])[-len(margins.ages) :]
        return np.asarray(margins(people[..., None])[..., 0] * usable * (np.array(margins.sexes) != UNKNOWN)[:, None])

    def _masks(self, area: Area, measure: str) -> tuple[Mask, Mask, Mask]:
        """Which cells have a row, which lack burden that is in `unknown`, and which regions hold any such burden."""
        sexes, ages = np.array(self.margins.sexes)[:, None], np.array(self.margins.ages)
        total = self.margins(area.cubes[measure, ALL].stated[..., None])[..., 0]
        no_sex = (total[:, :, -1:] * (sexes == UNKNOWN)).any(axis=1, keepdims=True)
        no_age = (total[:, -1:] * (ages == UNKNOWN)).any(axis=2, keepdims=True)
        nowhere = (np.array(area.regions) == UNKNOWN)[:, None, None]
        elsewhere = area.unplaced[measure] & ~nowhere
        shown = area.reported[:, None, None] & (no_sex | (sexes != UNKNOWN)) & (no_age | (ages != UNKNOWN))
        shown = shown & (~nowhere | (total[:, -1:, -1:] > 0))
        short = (no_sex & ~np.isin(sexes, [ALL, UNKNOWN])) | (no_age & ~np.isin(ages, [ALL, UNKNOWN]))
        series = self.grounds[measure, ALL].series
        if measure not in ("deaths", "yll") or not (series and self.setup.counts(series[0]).regions):
            short = short | elsewhere  # a death rate stays, marked as incomplete
        return shown, np.broadcast_to(short, shown.shape), np.asarray(no_sex | no_age | elsewhere)

    def _standardiser(self, people: Array, period: Period) -> tuple[Array, Mask]:
        """What each count by [region, sex, age] adds to its standardised rate, and where there is such a rate."""
        margins = self.margins
        in_bands = margins.by_sex(people) @ margins.to_standard.T
        weights = ratio(self.setup.grid.standard_weights * PER / period.years, in_bands) @ margins.to_standard
        return weights, np.asarray((in_bands > 0).all(axis=-1) & (np.array(margins.sexes) != UNKNOWN))

    def _statistics(
        self, cube: Cube, wanted: Mask, standard: tuple[Array, Mask] | None, uncertain: bool
    ) -> tuple[Array, Array | None]:
        """Of the counts, and of the standardised rates."""
        margins, regions = self.margins, len(wanted)
        counts = self.summary.of_cells(cube, margins.sums[None], wanted.reshape(regions, -1), uncertain).reshape(
            *wanted.shape, -1
        )
        if not standard:
            return counts, None
        sums = (standard[0][:, :, None, :] * margins.to_sexes[:, :, None]).reshape(regions, len(margins.sexes), -1)
        return counts, self.summary.of_cells(cube, sums, standard[1], uncertain)[:, :, None]

    def of(self, area: Area, period: Period) -> pd.DataFrame:
        margins, setup = self.margins, self.setup
        people = None if area.people is None else self.denominators(area.people)
        standard = None
        if area.people is not None and setup.grid.standard and not period.partial:
            standard = self._standardiser(area.people, period)
        masks = {measure: self._masks(area, measure) for measure in self.uncertain}
        known: dict[tuple[int, bool], tuple[Array, Array | None]] = {}
        parts: list[tuple[Any, ...]] = []
        for index, ((measure, _), cube) in enumerate(area.cubes.items()):
            shown, short, any_unknown = masks[measure]
            uncertain = self.uncertain[measure]
            if (id(cube), uncertain) not in known:  # a state's DALYs are its YLD
                wanted = masks["daly"][0] | shown if "daly" in masks else shown
                known[id(cube), uncertain] = self._statistics(cube, wanted, standard, uncertain)
            numbers, standardised = known[id(cube), uncertain]
            metrics = {"number": (shown, numbers)}
            if people is not None:
                metrics["rate"] = (shown & ~short & (people > 0), numbers * ratio(PER, people)[..., None])
                if not period.year and not period.partial:
                    metrics["annual_rate"] = (metrics["rate"][0], metrics["rate"][1] / period.years)
            if standard and standardised is not None:
                keep = shown & ~any_unknown & standard[1][..., None] & (np.array(margins.ages) == ALL)
                metrics["standardised_rate"] = (keep, np.broadcast_to(standardised, numbers.shape))
            elsewhere = area.unplaced[measure] & (np.array(area.regions) != UNKNOWN)
            incomplete = short | (area.blanks[measure] | elsewhere)[:, None, None]
            for metric, (keep, statistics) in metrics.items():
                cells = np.nonzero(keep)
                fixed = [np.full(len(cells[0]), code) for code in (index, METRICS.index(metric))]
                parts.append((*cells, *fixed, incomplete[cells], statistics[cells]))
        return self._frame(area, period, *(np.concatenate(each) for each in zip(*parts, strict=True)))

    def _frame(self, area: Area, period: Period, *columns: Any) -> pd.DataFrame:
        region, sex, age, quantity, metric, incomplete, statistics = columns
        margins, zeros = self.margins, np.zeros(len(region), np.int64)
        grounds = [self.grounds[each] for each in area.cubes]
        bases = np.array(
            [[STRONG_TO_WEAK.index(each.of_total), STRONG_TO_WEAK.index(each.of_strata)] for each in grounds]
        )
        by_stratum = (
            (sex < len(margins.sexes) - 1)
            | (age < len(margins.ages) - 1)
            | (metric == METRICS.index("standardised_rate"))
        )
        population = self.setup.scenario.population
        of_people = STRONG_TO_WEAK.index(self.setup.scenario.series[population].rests_on) if population else 0
        return pd.DataFrame(
            {
                "study": labels(zeros, [self.study]),
                "scenario": labels(zeros, [self.setup.scenario.name]),
                "period": labels(zeros, [period.name]),
                "region": labels(region, area.regions),
                "sex": labels(sex, margins.sexes),
                "age": labels(age, margins.ages),
                "measure": labels(quantity, [measure for measure, _ in area.cubes]),
                "state": labels(quantity, [state for _, state in area.cubes]),
                "metric": labels(metric, METRICS),
                "start": np.full(len(zeros), as_dates(period.start)),
                "end": np.full(len(zeros), as_dates(period.stop - 1)),
                "partial": np.full(len(zeros), period.partial),
                "basis": labels(np.maximum(bases[quantity, by_stratum * 1], of_people * (metric > 0)), STRONG_TO_WEAK),
                **dict(zip(STATISTICS, np.maximum(statistics, 0).T.copy(), strict=True)),
                "provisional": np.full(len(zeros), period.provisional),
                "incomplete": incomplete,
                "given_yll": np.array([each.given_yll for each in grounds])[quantity],
            },
            copy=False,
        )
