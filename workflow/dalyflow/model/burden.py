"""One scenario's burden: deaths and health states joined, region by region, and summed to the nation."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
import pandas as pd

from dalyflow.model.data import Array, Mask
from dalyflow.model.drawn import Cube
from dalyflow.model.grounds import Grounds, Quantity
from dalyflow.model.life_lost import LifeLost
from dalyflow.model.periods import Period
from dalyflow.model.rates import Area
from dalyflow.model.setup import Setup
from dalyflow.model.states import States
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, quoted
from dalyflow.vocabulary.findings import AMOUNT


class Burden:
    def __init__(self, setup: Setup, grounds: dict[Quantity, Grounds], deaths: pd.DataFrame) -> None:
        self.setup, self.grounds = setup, grounds
        self.life_lost = LifeLost(setup, deaths) if setup.scenario.deaths else None
        self.episodes: list[dict[str, Cube]] = [{} for _ in setup.periods]
        self._nations: list[Area | None] = [None] * len(setup.periods)
        self._unplaced: list[dict[str, bool]] = [{} for _ in setup.periods]
        self._places = {name: index for index, name in enumerate(setup.grid.regions)}
        self._cells = [
            {name: self._reporting(name, period) for name in setup.scenario.counted_series} for period in setup.periods
        ]
        self._people = [self._population(period) for period in setup.periods]

    def _reporting(self, name: str, period: Period) -> tuple[Mask, Mask]:
        """By region: whether a series has counts in a period, and whether it has blanks."""
        counts, regions = self.setup.counts(name), self.setup.grid.regions
        inside = (counts.start < period.stop) & (counts.stop > period.start)
        places = counts.positions(regions)[inside]
        given, blank = (np.bincount(places, each[inside], len(regions)) > 0 for each in (counts.cells, counts.blank))
        # A table that prints blanks says nothing about a region that it leaves out of a period.
        return given, blank | (~given & bool(counts.regions) & counts.blank.any() & (np.array(regions) != UNKNOWN))

    def _population(self, period: Period) -> Array | None:
        population, grid = self.setup.population, self.setup.grid
        if not population or (grid.regions != [ALL] and not population.counts.regions):
            return None
        return population.over(period.start, period.stop, grid.regions, grid.ages)

    def _cubes(self, index: int, states: States) -> dict[Quantity, Cube]:
        setup, cubes = self.setup, {}
        if self.life_lost:
            deaths, yll = self.life_lost.of(index, states.pools.regions)
            cubes["deaths", ALL], cubes["yll", ALL] = deaths.at(0), yll.at(0)
            cubes["daly", "death"] = cubes["yll", ALL]
        if setup.scenario.cases:
            cubes["cases", ALL] = (
                states.pools.pool(setup.scenario.cases).along_time(setup.timeline.by_period).not_negative().at(index)
            )
        for name in setup.settings.states:
            totals = states.totals(name)
            cubes["yld", name] = cubes["daly", name] = totals.yld.at(index)
            if totals.person_years:
                cubes["person_years", name] = totals.person_years.at(index)
            if totals.episodes:
                entering = totals.episodes.at(index).mapped(lambda cells: cells.sum(axis=(0, 1, 2))[None])
                self.episodes[index][name] = (
                    entering + before if (before := self.episodes[index].get(name)) else entering
                )
        for measure in ("person_years", "yld", "daly"):
            if parts := [cube for (each, _), cube in cubes.items() if each == measure]:
                cubes[measure, ALL] = reduce(add, parts)
        return {quantity: cubes[quantity] for quantity in self.grounds}

    def _area(self, index: int, states: States) -> Area:
        regions, period, cubes = states.pools.regions, self.setup.periods[index], self._cubes(index, states)
        here = slice(self._places[regions[0]], self._places[regions[-1]] + 1)
        totals = {measure: cube.stated.sum(axis=(1, 2)) for (measure, state), cube in cubes.items() if state == ALL}
        nothing = np.zeros(len(regions), bool)
        given, blank = (
            reduce(np.logical_or, (each[n][here] for each in self._cells[index].values()), nothing) for n in (0, 1)
        )
        reported = given | ~blank | (totals["daly"] > 0) | (regions == [ALL])
        if not reported.all():
            message = (
                f"{AMOUNT} regions have nothing but blanks. They have no results, and are left out of the total and its"
                " population."
            )
            self.setup.findings.warn("blank-regions", "regions", message, (~reported).sum(), period.name)
        people = self._people[index]
        if people is not None and self.setup.population:
            people, names = people[here] * reported[:, None, None], self.setup.population.counts.regions
            for at in np.flatnonzero((totals["daly"] > 0) & ~people.any(axis=(1, 2)) & (np.array(regions) != UNKNOWN))[
                :1
            ]:
                raise DalyflowError(
                    f"The region {quoted(regions[at])} has burden in {period.name} and no"
                    f" population.{did_you_mean(regions[at], names)} Map its name under region.values, add its"
                    " population, or leave it out with where."
                )
        if regions[0] == UNKNOWN:
            self._unplaced[index] = {measure: bool(total[0] > 0) for measure, total in totals.items()}
            if totals["daly"][0]:
                message = (
                    f"{AMOUNT} DALYs have no region. The regions' figures are incomplete, and have no DALY rate or"
                    " standardised rate. For these, use series that all have regions."
                )
                self.setup.findings.warn("burden-without-region", "daly", message, totals["daly"][0], period.name)
        blanks = {
            measure: reduce(
                np.logical_or, (self._cells[index][n][1][here] for n in self.grounds[measure, ALL].series), nothing
            )
            for measure in totals
        }
        return Area(regions, cubes, people, reported, blanks, dict.fromkeys(totals, False) | self._unplaced[index])

    def _add_to_nation(self, index: int, area: Area) -> None:
        before, summed = self._nations[index], {}
        for quantity, cube in area.cubes.items():
            if id(cube) not in summed:
                total = cube.mapped(lambda cells: cells.sum(axis=0, keepdims=True))
                summed[id(cube)] = before.cubes[quantity] + total if before else total
        people = None if area.people is None else area.people.sum(axis=0, keepdims=True)
        self._nations[index] = Area(
            [ALL],
            {quantity: summed[id(cube)] for quantity, cube in area.cubes.items()},
            people + before.people if people is not None and before and before.people is not None else people,
            np.ones(1, bool),
            {
                m: np.array([(each & area.reported).any() or bool(before and before.blanks[m][0])])
                for m, each in area.blanks.items()
            },
            dict.fromkeys(area.unplaced, False),
        )

    def regions(self) -> Iterator[tuple[Period, Area]]:
        """Compute everything. Yields the regions, if the study has any; the nation is ready afterwards."""
        for regions in self.setup.blocks():
            states = States(self.setup, regions)
            for index, period in enumerate(self.setup.periods):
                area = self._area(index, states)
                if regions == [ALL]:
                    self._nations[index] = area
                else:
                    self._add_to_nation(index, area)
                    yield period, area

    def nation(self, index: int) -> Area:
        area, population, period = self._nations[index], self.setup.population, self.setup.periods[index]
        assert area
        if area.people is None and population:
            return replace(area, people=population.over(period.start, period.stop, [ALL], self.setup.grid.ages))
        return area
