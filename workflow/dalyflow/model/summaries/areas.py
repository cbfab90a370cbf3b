"""The burden of some regions beside their population, and the nation as the sum of all regions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from xarray import Variable

from dalyflow.arrays.estimate import Estimate, in_each_cell
from dalyflow.arrays.grouping import Grouping
from dalyflow.arrays.types import Mask
from dalyflow.formulas.redistribution import is_known
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.periods import Period
from dalyflow.model.series import SeriesCounts
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN
from dalyflow.vocabulary.dimensions import PERIOD, REGION, SEX
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted
from dalyflow.vocabulary.findings import AMOUNT, Findings
from dalyflow.vocabulary.results import Result


@dataclass(frozen=True)
class Area:
    """Some regions, or the nation as the one region `all`. Its flags are by period and region."""

    estimates: dict[Result, Estimate]
    population: Estimate | None
    reported: Variable
    """The region has at least one count that is not blank."""
    has_blanks: dict[str, Variable]
    """By measure, as is the next."""
    some_has_no_region: dict[str, Variable]
    """Some of the measure is in the region `unknown`, and may belong here."""
    recorded_deaths: Estimate | None = None
    deaths_without_noise: Estimate | None = None
    """Only where the standardised death rate has gamma limits."""
    left_out: frozenset[tuple[str, str]] = frozenset()
    """For the nation: each period and region that it lacks, since that has nothing but blanks."""

    def in_periods(self, names: list[str]) -> "Area":
        own = self.estimates[Result("daly")].labels[PERIOD]
        if tuple(names) == own:
            return self
        at, selected = {PERIOD: list(map(own.index, names))}, dict[int, Estimate]()
        for each in self.estimates.values():  # a state's DALYs stay one object with its YLD
            selected[id(each)] = selected.get(id(each)) or each.select(**{PERIOD: names})
        return Area(
            {result: selected[id(each)] for result, each in self.estimates.items()},
            None if self.population is None else self.population.select(**{PERIOD: names}),
            self.reported[at],
            {measure: flags[at] for measure, flags in self.has_blanks.items()},
            {measure: flags[at] for measure, flags in self.some_has_no_region.items()},
            None if self.recorded_deaths is None else self.recorded_deaths.select(**{PERIOD: names}),
            self.deaths_without_noise and self.deaths_without_noise.select(**{PERIOD: names}),
            self.left_out,
        )


def _flags(values: Mask) -> Variable:
    return Variable((PERIOD, REGION), values)


def _cells_by_region(series: SeriesCounts, periods: Sequence[Period], regions: tuple[str, ...]) -> tuple[Mask, Mask]:
    """By [period, region]: whether the series has counts there, and whether it has blanks."""
    places, given, blank = series.positions_among(REGION, regions), [], []
    for period in periods:
        inside = (series.start < period.stop) & (series.stop > period.start) if series.dated else slice(None)
        given.append(np.bincount(places[inside], series.reported_cells[inside], len(regions)) > 0)
        blank.append(np.bincount(places[inside], series.blank_cells[inside], len(regions)) > 0)
    # A table that prints blanks says nothing about a region that it leaves out of a period.
    absence_is_blank = bool(series.regions) & series.blank_cells.any() & (np.array(regions) != UNKNOWN)
    return np.array(given), np.array(blank) | (~np.array(given) & absence_is_blank)


class Areas:
    """Takes the regions in their order, a few at a time."""

    def __init__(self, compiled: CompiledScenario, periods: Sequence[Period], findings: Findings) -> None:
        self.compiled, self.periods, self.findings = compiled, periods, findings
        self.regions = compiled.stratification.regions
        self._given: dict[str, Mask] = {}
        self._blank: dict[str, Mask] = {}
        for name in compiled.scenario.counted_series:
            self._given[name], self._blank[name] = _cells_by_region(compiled.data.series(name), periods, self.regions)
            if f"series.{name}" in compiled.stratification.region_lenders:  # a blank of unknown region may be of any
                self._blank[name] |= self._blank[name][:, :1]
        has_them = self.regions == (ALL,) or (compiled.population and compiled.population.series.regions)
        self._population = population_by_period(compiled, periods, self.regions) if has_them else None
        self._unplaced: dict[str, Mask] = {}
        self._nation: Area | None = None
        self._taken = 0

    def add(
        self,
        regions: tuple[str, ...],
        estimates: dict[Result, Estimate],
        recorded_deaths: Estimate | None = None,
        deaths_without_noise: Estimate | None = None,
    ) -> Area:
        first, self._taken = self._taken, self._taken + len(regions)
        nothing = np.zeros((len(self.periods), len(regions)), bool)

        def in_any(flags: dict[str, Mask], series: Iterable[str]) -> Mask:
            return np.logical_or.reduce([nothing, *(flags[name][:, first : first + len(regions)] for name in series)])  # type: ignore[no-any-return]

        totals = {
            r.measure: each.stated.sum_to(PERIOD, REGION).values for r, each in estimates.items() if r.state == ALL
        }
        has_burden, is_placed = totals["daly"] != 0, np.array(regions) != UNKNOWN
        reported = (
            in_any(self._given, self._given) | ~in_any(self._blank, self._blank) | has_burden | (regions == (ALL,))
        )
        self._report_blank_regions(reported)
        if regions[0] == UNKNOWN:
            self._unplaced = {measure: total[:, :1] != 0 for measure, total in totals.items()}
            self._report_unplaced(totals["daly"][:, 0])
        population = None
        if self._population is not None:
            labels = {PERIOD: self._population.labels[PERIOD], REGION: regions}
            population = self._population.select(**{REGION: list(regions)}) * Estimate.of(reported, labels)
            self._refuse_region_without_people(regions, has_burden & is_placed, population)
            self._report_cells_without_people(estimates[Result("daly")].stated, population)
        area = Area(
            estimates,
            population,
            _flags(reported),
            {m: _flags(in_any(self._blank, self.compiled.ancestry[Result(m)].series)) for m in totals},
            {m: _flags(self._unplaced.get(m, nothing) & is_placed) for m in totals},
            recorded_deaths,
            deaths_without_noise,
        )
        self._nation = area if regions == (ALL,) else _added(self._nation, area)
        return area

    def nation(self) -> Area:
        assert self._nation
        if self._nation.population is None:
            return replace(self._nation, population=population_by_period(self.compiled, self.periods, (ALL,)))
        return self._nation

    def _report_blank_regions(self, reported: Mask) -> None:
        message = (
            f"{AMOUNT} regions have nothing but blanks. They have no results, and are left out of the total and its"
            " population."
        )
        for period, count in zip(self.periods, (~reported).sum(axis=1), strict=True):
            if count:
                self.findings.warn("blank-regions", "regions", message, count, period.name)

    def _report_unplaced(self, dalys: Iterable[float]) -> None:
        message = (
            f"{AMOUNT} DALYs have no region. The regions' figures are incomplete, and have no DALY rate or"
            " standardised rate. For these, use series that all have regions, or share such counts out with"
            " region_like."
        )
        for period, amount in zip(self.periods, dalys, strict=True):
            if amount:
                self.findings.warn("burden-without-region", "daly", message, amount, period.name)

    def _report_cells_without_people(self, dalys: Estimate, population: Estimate) -> None:
        """The population may have every region and label, and yet lack some of their combinations."""
        assert self.compiled.population
        strata = [name for name in self.compiled.population.series.strata if name in dalys.labels]
        if not strata:
            return
        without_people = in_each_cell(lambda people: people == 0, population.sum_to(PERIOD, REGION, *strata))
        for name in (REGION, *strata):
            without_people = without_people * is_known(without_people, name)
        message = (
            f"{AMOUNT} DALYs are in combinations of region and {listing(strata)} that have no population. The rates of"
            " the totals that hold them may be too high. Add those rows to the population."
        )
        for period, amount in zip(self.periods, (dalys * without_people).sum_to(PERIOD).values, strict=True):
            if amount:
                self.findings.warn(
                    "cell-without-population", self.compiled.population.series.name, message, amount, period.name
                )

    def _refuse_region_without_people(self, regions: tuple[str, ...], has_burden: Mask, population: Estimate) -> None:
        assert self.compiled.population
        for period, region in np.argwhere(has_burden & (population.sum_to(PERIOD, REGION).values == 0))[:1]:
            hint = did_you_mean(regions[region], self.compiled.population.series.regions)
            raise DalyflowError(
                f"The region {quoted(regions[region])} has burden in {self.periods[period].name} and no population."
                f"{hint} Map its name under region.values, add its population, or leave it out with where."
            )


def population_by_period(
    compiled: CompiledScenario, periods: Sequence[Period], regions: tuple[str, ...]
) -> Estimate | None:
    if not compiled.population:
        return None
    labels = {REGION: regions, **compiled.stratification.strata_of_people, SEX: SEXES}
    bands = compiled.bands.of_population
    parts = [compiled.population.mean_over(period.start, period.stop, labels, bands) for period in periods]
    return Estimate.of([part.values for part in parts], {PERIOD: tuple(p.name for p in periods), **parts[0].labels})


def _added(nation: Area | None, area: Area) -> Area:
    """The nation so far, with some more regions."""

    def plus(before: Estimate | None, regions: Estimate) -> Estimate:
        total = regions.sum_by(Grouping.by(REGION, regions.labels[REGION], [ALL], lambda _: ALL))
        return total if before is None else (before + total).compact()

    sums: dict[int, Estimate] = {}
    for result, each in area.estimates.items():  # a state's DALYs stay one object with its YLD
        if id(each) not in sums:
            sums[id(each)] = plus(nation.estimates[result] if nation else None, each)
    labels = area.estimates[Result("daly")].labels
    left_out = frozenset((labels[PERIOD][p], labels[REGION][r]) for p, r in np.argwhere(~area.reported.values))
    none = _flags(np.zeros((area.reported.sizes[PERIOD], 1), bool))
    return Area(
        {result: sums[id(each)] for result, each in area.estimates.items()},
        None if area.population is None else plus(nation.population if nation else None, area.population),
        ~none,
        {
            m: (nation.has_blanks[m] if nation else none) | (flags & area.reported).any(REGION)
            for m, flags in area.has_blanks.items()
        },
        dict.fromkeys(area.has_blanks, none),
        area.recorded_deaths and plus(nation.recorded_deaths if nation else None, area.recorded_deaths),
        area.deaths_without_noise and plus(nation.deaths_without_noise if nation else None, area.deaths_without_noise),
        left_out | nation.left_out if nation else left_out,
    )
