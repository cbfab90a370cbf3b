"""The age bands that a scenario is computed, standardised and reported on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dalyflow.arrays.grouping import Grouping
from dalyflow.formulas.ungrouping import BandPart
from dalyflow.model.data import Data
from dalyflow.model.periods import Period
from dalyflow.model.population import Population, years_touched
from dalyflow.model.standards import StandardPopulation, people_of_standard, standard_on_shared_bands
from dalyflow.study.scenario import Scenario
from dalyflow.study.settings import band_starts
from dalyflow.vocabulary.bands import OLDEST, UNKNOWN, Band, band, between, cuts, edges
from dalyflow.vocabulary.dimensions import AGE
from dalyflow.vocabulary.findings import Findings

_FIVE_YEARS = set(range(0, 90, 5))
_MOST_BANDS = 30
"""With more than these, the results are in five-year bands unless the study says otherwise."""


@dataclass(frozen=True)
class RateBands:
    """What the population of one period allows."""

    population_cuts: frozenset[int]
    """The ages at which it can be parted."""
    standards: dict[str, StandardPopulation]
    """By measure, where a rate can be standardised."""


@dataclass(frozen=True)
class AgeBands:
    has_age: bool
    of_report: tuple[Band, ...]
    of_deaths: tuple[Band, ...]
    """Those of the computation, as are `of_illness`. No report band or parameter changes inside one."""
    of_illness: tuple[Band, ...]
    of_population: tuple[Band, ...]
    of_rates: dict[str, RateBands]
    """By period."""


def into_bands(ages: Sequence[Band | BandPart | str], bands: Sequence[Band], with_unknown: bool = True) -> Grouping:
    """Each age goes to the band that holds it. Those of unknown age stay so, or are left out."""

    def holding(age: Band | BandPart | str) -> Band | str:
        own = age.age if isinstance(age, BandPart) else age
        return own if isinstance(own, str) else next(each for each in bands if each.holds(own))

    return Grouping.by(AGE, ages, (*bands, UNKNOWN) if with_unknown else bands, holding)


def _band_starts(bands: Sequence[Band]) -> set[int]:
    """The ages at which a series can be parted. A line list has no row for an age at which nobody died."""
    mostly_single_years = sum(each.end == each.start + 1 for each in bands) > len(bands) / 2
    return (
        cuts(bands) if mostly_single_years else {age for age in edges(bands) & cuts(bands) if age <= max(bands).start}
    )


def _bands_of(name: str, scenario: Scenario, data: Data) -> list[Band]:
    """A series' own, or those that it borrows."""
    like = scenario.series[name].age_like
    return data.series(name).bands or (data.series(scenario.lender(like)).bands if like else [])


def _default_starts(
    leading: Sequence[Band], of_illness: Iterable[Sequence[Band]], population_cuts: set[int]
) -> set[int]:
    """The bands of the deaths, joined where the population's are broader."""
    starts = _band_starts(leading)
    if len(starts) > _MOST_BANDS:
        starts &= _FIVE_YEARS
    else:  # a table that leaves out its zeros has gaps between its bands
        others = {age for bands in of_illness for age in _band_starts(bands)}
        starts |= {age for age in others & cuts(leading) & _FIVE_YEARS if age < max(starts)}
    return starts & population_cuts if len(starts & population_cuts) > 1 else starts


def choose_bands(
    scenario: Scenario, data: Data, periods: Sequence[Period], population: Population | None, findings: Findings
) -> AgeBands:
    settings = scenario.settings
    of_deaths = _bands_of(scenario.deaths.series, scenario, data) if scenario.deaths else []
    sources = [name for name, entry in scenario.non_fatal.items() if entry is None]
    lenders = [scenario.lender(entry.age_like) for entry in scenario.non_fatal.values() if entry and entry.age_like]
    of_illness = {name: bands for name in (*sources, *lenders) if (bands := _bands_of(name, scenario, data))}
    leading = of_deaths or next(iter(of_illness.values()), [])
    years = sorted({year for period in periods for year in years_touched(period.start, period.stop)})
    years += list(filter(None, [settings.standard_population.population_of]))
    of_population = population.bands_in(years) if population else []
    population_cuts = population.cuts_in(years) if population else set()
    starts = _default_starts(leading, of_illness.values(), population_cuts) if leading else {0}
    of_report = between(band_starts(settings.age_bands) if settings.age_bands else sorted(starts))

    shared = set(range(OLDEST + 1))
    for bands in [*of_illness.values(), *([of_deaths] if of_deaths and settings.age_at_death != "ungrouped" else [])]:
        shared &= cuts(bands)
    standard = None
    if population and of_population and leading:
        wanted = settings.standard_population
        standard = standard_on_shared_bands(wanted, people_of_standard(wanted, population), population_cuts, shared)
    standards = {m: standard for m in ("deaths", "yll", "cases", "person_years", "yld") if standard}
    of_rates = {period.name: RateBands(frozenset(population_cuts), standards) for period in periods}

    varied = [entry.age for each in scenario.parameters.values() for entry in each.parameter.by if entry.age]
    varied += [entry.ages for entry in scenario.non_fatal.values() if entry and entry.ages]
    covered = [Band(min(of_population).start, max(of_population).end)] if of_population else []
    needed = edges([*covered, *of_report, *(standard.bands if standard else ()), *map(band, varied)])
    for name, bands in of_illness.items():
        if split := sorted(needed - cuts(bands)):
            how = "like the population" if of_population else "evenly"
            message = f"Its age bands are split {how} at {', '.join(map(str, split))}, for the health states."
            findings.note("bands-split", name, message)
    by_age = settings.age_weighting or any(state.lifelong for state in settings.states.values())
    own = edges(each for name, bands in of_illness.items() if by_age or name in sources for each in bands)
    computed = tuple(between(sorted(needed | own)))
    return AgeBands(bool(leading), tuple(of_report), computed, computed, computed, of_rates)
