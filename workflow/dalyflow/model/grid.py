"""The regions and age bands that a scenario is computed and reported on."""

import csv
from dataclasses import dataclass
from functools import cache

import numpy as np

from dalyflow.model.data import Array, Counts, Data
from dalyflow.model.periods import used_series
from dalyflow.model.population import Population, projection
from dalyflow.study.scenario import Scenario
from dalyflow.study.settings import band_starts
from dalyflow.system import shipped
from dalyflow.vocabulary.bands import ALL, OLDEST, UNKNOWN, Band, band, between, cuts, edges
from dalyflow.vocabulary.errors import DalyflowError, listing
from dalyflow.vocabulary.findings import Findings

_FIVE_YEARS = set(range(0, 90, 5))


@dataclass(frozen=True)
class Grid:
    regions: list[str]
    """`unknown` first, if there is any; just `all` in a study without regions."""
    divisible: bool
    """Every series has regions, so that each region can be computed by itself."""
    has_sex: bool
    has_age: bool
    ages: list[Band]
    """The bands of the computation. No report band or parameter changes inside one."""
    report: list[Band]
    standard: list[Band]
    standard_weights: Array
    """They add up to 1; empty where no rate can be standardised."""


@cache
def reference_standard(name: str) -> dict[int, float]:
    with (shipped.REFERENCE / "standard_populations.csv").open(encoding="utf-8") as file:
        return {band(row["age"]).start: float(row["weight"]) for row in csv.DictReader(file) if row["standard"] == name}


def _parts(bands: list[Band]) -> set[int]:
    """The ages at which a series can be parted."""
    single_years = sum(each.end == each.start + 1 for each in bands) > len(bands) / 2
    return cuts(bands) if single_years else {age for age in edges(bands) & cuts(bands) if age <= max(bands).start}


def _ages_of(name: str, scenario: Scenario, data: Data) -> list[Band]:
    like = scenario.series[name].age_like
    return data.counts(name).bands or (data.counts(scenario.lender(like)).bands if like else [])


def _standard(scenario: Scenario, population: Population, parts: set[int]) -> tuple[list[Band], Array]:
    wanted = scenario.settings.standard_population
    if wanted.population_of:
        starts = sorted(population.cuts)
        people = population.of_year(wanted.population_of, [ALL], between(starts)).sum(axis=(0, 1))[:-1]
        weights = dict(zip(starts, people, strict=True))
    elif wanted.weights:
        weights = dict(zip(band_starts(list(wanted.weights)), wanted.weights.values(), strict=True))
    else:
        weights = reference_standard(str(wanted.name).replace("_", "-"))
    if wanted.bands and (odd := sorted(set(wanted.bands) - (set(weights) & population.cuts))):
        raise DalyflowError(
            f"standard_population.bands: the population or the standard has no band that starts at {listing(odd)}."
            " Leave these out."
        )
    bands = between(sorted({0, *(wanted.bands or set(weights) & population.cuts & parts)}))
    summed = np.array(list(weights.values())) @ projection(between(list(weights)), bands)[:-1, :-1]
    return (bands, summed / summed.sum()) if len(bands) > 1 else ([], np.array([]))


def _regions(counted: list[Counts], population: Population | None, typed: bool, findings: Findings) -> list[str]:
    names = {name for each in counted for name in each.regions}
    if not names:
        return [ALL]
    absent = sorted(set(population.counts.regions) - names) if population else []
    if population and absent:
        # A table that prints its zeros and blanks says nothing about a region that it leaves out.
        silent = any(each.blank.any() or not each.amount.all() for each in counted)
        fate = "They are left out of all rates" if silent else "They count as having none"
        findings.warn(
            "region-without-counts",
            population.counts.name,
            f"{len(absent):,} regions have a population and no counts ({listing(absent, 5)}). {fate}.",
        )
        names |= set() if silent else set(absent)
    unknown = typed or any((each.region == len(each.regions)).any() for each in counted)
    return [*([UNKNOWN] if unknown else []), *sorted(names)]


def grid_of(scenario: Scenario, data: Data, population: Population | None, findings: Findings) -> Grid:
    settings, deaths = scenario.settings, scenario.deaths
    used = [data.counts(name) for name in used_series(scenario)]
    counted = [data.counts(name) for name in scenario.counted_series]
    of_deaths = _ages_of(deaths.series, scenario, data) if deaths else []
    lenders = [scenario.lender(e.age_like) for e in scenario.non_fatal.values() if e and e.age_like]
    sources = [name for name, entry in scenario.non_fatal.items() if entry is None]
    of_states = {n: bands for n in [*sources, *lenders] if (bands := _ages_of(n, scenario, data))}
    leading = of_deaths or next(iter(of_states.values()), [])
    starts = {0}
    if leading:
        starts = _parts(leading) & (_FIVE_YEARS if len(_parts(leading)) > 30 else set(range(OLDEST + 1)))
        if len(_parts(leading)) <= 30:  # a table that leaves out its zeros has gaps between its bands
            starts |= cuts(leading) & {
                age for bands in of_states.values() for age in _parts(bands) if age in _FIVE_YEARS and age < max(starts)
            }
        if population and len(starts & population.cuts) > 1:
            starts &= population.cuts
    report = between(band_starts(settings.age_bands) if settings.age_bands else sorted(starts))
    shared = set(range(OLDEST + 1))
    for bands in [*of_states.values(), *([of_deaths] if of_deaths and settings.age_at_death != "ungrouped" else [])]:
        shared &= cuts(bands)
    standard, weights = (
        _standard(scenario, population, shared) if population and population.bands and leading else ([], np.array([]))
    )
    varied = [piece.age for _, each in scenario.parameters.values() for piece in each.by if piece.age]
    varied += [entry.ages for entry in scenario.non_fatal.values() if entry and entry.ages]
    covered = [Band(min(population.bands).start, max(population.bands).end)] if population and population.bands else []
    needed = edges([*covered, *report, *standard, *map(band, varied)])
    for name, bands in of_states.items():
        if split := sorted(needed - cuts(bands)):
            like = "like the population" if population and population.bands else "evenly"
            findings.note(
                "bands-split",
                name,
                f"Its age bands are split {like} at {', '.join(map(str, split))}, for the health states.",
            )
    by_age = settings.age_weighting or any(state.lifelong for state in settings.states.values())
    own = edges(each for name, bands in of_states.items() if by_age or name in sources for each in bands)
    typed = any(state.person_years and not scenario.person_years_series(state) for state in settings.states.values())
    typed = typed or bool(deaths and deaths.yll)
    regions, subtracts = (
        _regions(counted, population, typed, findings),
        any(e and e.minus for e in scenario.non_fatal.values()),
    )
    return Grid(
        regions,
        all(each.regions for each in counted) and not typed and not (subtracts and UNKNOWN in regions),
        any(each.has_sex for each in used),
        bool(leading),
        between(sorted(needed | own)),
        report,
        standard,
        weights,
    )
