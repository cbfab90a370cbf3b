"""One scenario on its data: its time, strata and inputs."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from dalyflow.model.data import Array, Counts, Data, Ints, Mask
from dalyflow.model.drawn import Drawn
from dalyflow.model.draws import Design
from dalyflow.model.grid import grid_of
from dalyflow.model.periods import days_of, timeline_of
from dalyflow.model.population import Population
from dalyflow.study.parameters import ByEntry
from dalyflow.study.scenario import Scenario
from dalyflow.system import interruption
from dalyflow.vocabulary.bands import SEXES, UNKNOWN, band
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import Findings

CELLS_AT_ONCE = 2**22


class Setup:
    def __init__(self, scenario: Scenario, data: Data, design: Design | None = None) -> None:
        self.scenario, self.settings, self.data = scenario, scenario.settings, data
        self.design = design or Design(data)
        self.findings = Findings(scenario.name)
        self.timeline = timeline_of(scenario, data, self.findings)
        self.periods = self.timeline.periods
        self.population = None
        if scenario.population:
            standard_year = self.settings.standard_population.population_of
            self.population = Population(data.counts(scenario.population), self.periods, standard_year, self.findings)
        self.grid = grid_of(scenario, data, self.population, self.findings)
        self.noisy = {scenario.alias(name) for name in self.settings.count_noise} if self.design.draws else set()

    def counts(self, name: str) -> Counts:
        return self.timeline.placed(self.data.counts(name))

    def blocks(self) -> Iterator[list[str]]:
        """The regions, a few at a time, so that memory does not grow with their number."""
        regions, edges = self.grid.regions, self.timeline.edges
        depth = max(self.design.width, int(edges[-1] - edges[0]) if self.scenario.non_fatal else 1) * len(self.periods)
        size = (
            max(1, CELLS_AT_ONCE // (depth * len(SEXES) * (len(self.grid.ages) + 1)))
            if self.grid.divisible
            else len(regions)
        )
        for at in range(0, len(regions), size):
            interruption.check()
            yield regions[at : at + size]

    def of_ages(self, label: str | None) -> Mask:
        return np.array([*(not label or band(label).capped().holds(each) for each in self.grid.ages), not label])

    def _where(self, piece: ByEntry, starts: Ints) -> Mask:
        first, stop = days_of(piece)
        when = (first <= starts) & (starts < stop) if piece.dated else np.ones(1, bool)
        sexes = np.array([piece.sex in (None, sex) for sex in SEXES])
        return np.asarray(when[:, None, None, None] & sexes[:, None] & self.of_ages(piece.age))

    def _pieces_of(self, key: str, people: Array, starts: Ints) -> list[tuple[Mask, Array]]:
        stream, parameter = self.scenario.parameters[key]
        found, left = [], np.ones((1, 1, 1, 1), bool)
        for name, given in parameter.inputs(stream):
            where = left & self._where(given, starts) if isinstance(given, ByEntry) else left
            found.append((where, self.design.vector(name, given, key.rpartition(".")[2])))
            left = left & ~where
        for time, _, sex, age in np.argwhere(left & (people != 0))[:1] if left.any() else ():
            label = [*map(str, self.grid.ages), UNKNOWN][age]
            raise DalyflowError(
                f"{key}: no entry under by fits sex {SEXES[sex]}, age {label} on {day_of(starts[time])}, and there are"
                " people there. Add an entry or a value for the rest, or spread unknowns with age_like and sex_like."
            )
        return found

    def pieces(self, keys: Sequence[str], people: Array, starts: Ints | None = None) -> list[tuple[Mask, list[Array]]]:
        """The parts of [time, region, sex, age] in which these parameters are constant, with their values there."""
        starts = self.timeline.edges[:-1] if starts is None else starts
        found: list[tuple[Mask, list[Array]]] = []
        for combination in product(*(self._pieces_of(key, people, starts) for key in keys)):
            where = np.ones((1, 1, 1, 1), bool)
            for mask, _ in combination:
                where = where & mask
            if where.any() or not found:
                found.append((where, [vector for _, vector in combination]))
        return found

    def parameter(self, key: str, people: Array, starts: Ints | None = None) -> Drawn:
        return Drawn((where.astype(float), vector) for where, (vector,) in self.pieces([key], people, starts))

    def given_total(self, key: str, regions: Sequence[str]) -> Drawn:
        """A total that the study gives, laid evenly over its dates, with no region, sex or age."""
        stream, parameter = self.scenario.parameters[key]
        starts, lengths = self.timeline.edges[:-1], self.timeline.lengths
        shape = (len(starts), len(regions), len(SEXES), len(self.grid.ages) + 1)
        terms, left = [], np.ones(len(starts), bool)
        for name, given in parameter.inputs(stream):
            first, stop = (
                days_of(given) if isinstance(given, ByEntry) else (self.periods[0].start, self.periods[0].stop)
            )
            if not isinstance(given, ByEntry) and (len(self.periods) > 1 or self.periods[0].partial):
                raise DalyflowError(
                    f"{key}: one total needs one complete period. Give it by year, as in by: [{{year: 2020, value:"
                    " ...}]."
                )
            if isinstance(given, ByEntry) and not (given.year or (given.start and given.end)):
                raise DalyflowError(f"{key}: each total under by needs a year, or both from and to.")
            inside = left & (first <= starts) & (starts < stop)
            amount = np.zeros(shape)
            amount[:, 0, -1, -1] = inside * lengths / (stop - first)
            terms.append((amount, self.design.vector(name, given, "total")))
            left &= ~inside
        for period in self.periods:
            if left[(period.start <= starts) & (starts < period.stop)].any():
                raise DalyflowError(
                    f"{key}: the totals do not cover all of {period.name}. Add an entry under by, or narrow periods."
                )
        return Drawn(terms)
