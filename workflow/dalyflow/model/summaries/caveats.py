"""The basis and the caveats of a result, read from its ancestors in the graph."""

from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.vocabulary.basis import STRONG_TO_WEAK, Basis, weakest
from dalyflow.vocabulary.results import FROM_DEATHS, Result


def _basis_of_population(metric: str, compiled: CompiledScenario) -> Basis:
    scenario = compiled.scenario
    return scenario.series[scenario.population].rests_on if scenario.population and metric != "number" else "public"


def bases_of(result: Result, metric: str, compiled: CompiledScenario, is_nation: bool) -> list[int]:
    """Of a total, and of a cell by age or sex, as positions in STRONG_TO_WEAK."""
    ancestry = compiled.ancestry[result]
    of_total = ancestry.basis_by_age_or_sex if metric == "standardised_rate" else ancestry.basis
    of_people, of_place = _basis_of_population(metric, compiled), "public" if is_nation else ancestry.basis_of_regions
    return [
        STRONG_TO_WEAK.index(weakest(each, of_people, of_place)) for each in (of_total, ancestry.basis_by_age_or_sex)
    ]


def has_stand_in(result: Result, metric: str, compiled: CompiledScenario, is_nation: bool) -> list[bool]:
    """Of a total, and of a cell by age or sex."""
    ancestry = compiled.ancestry[result]
    of_total = ancestry.has_stand_in_by_age_or_sex if metric == "standardised_rate" else ancestry.has_stand_in
    of_any = _basis_of_population(metric, compiled) == "stand-in" or bool(ancestry.region_lenders and not is_nation)
    return [each or of_any for each in (of_total, ancestry.has_stand_in_by_age_or_sex)]


def is_not_certified(result: Result, compiled: CompiledScenario) -> bool:
    """Its deaths are not simply those recorded."""
    scenario, deaths = compiled.scenario, compiled.scenario.deaths
    is_changed = deaths and (deaths.excess_over or deaths.multiplier or deaths.add_averted or deaths.attributable_to)
    return result in FROM_DEATHS and bool(is_changed or scenario.fatal)
