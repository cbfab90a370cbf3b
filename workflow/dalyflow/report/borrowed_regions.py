"""What the page says of counts whose regions are borrowed from another series."""

from collections.abc import Iterator

from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.series import SeriesCounts
from dalyflow.report.numbers import listed, spoken
from dalyflow.report.steps_in_words import series_name
from dalyflow.vocabulary.dimensions import AGE, SEX
from dalyflow.vocabulary.results import Result


def _borrowers(model: CompiledScenario) -> Iterator[tuple[str, SeriesCounts]]:
    """Each lender, after the names of all that borrow from it."""
    scenario, names = model.scenario, dict[str, list[str]]()
    for key, lender in model.stratification.region_lenders.items():
        name = key.partition(".")[2]
        described = scenario.non_fatal.get(key) or scenario.series[name]
        names.setdefault(lender.name, []).append(f"“{described.description or spoken(name)}”")
    return ((listed(each), model.data.series(lender)) for lender, each in names.items())


def caution(model: CompiledScenario) -> Iterator[str]:
    for borrowers, lender in _borrowers(model):
        yield (
            f"In {borrowers}, counts without a region are shared out like “{series_name(model.scenario, lender.name)}”."
            " That part of each region's burden is an estimate, and no count of its own."
        )


def note(model: CompiledScenario) -> Iterator[str]:
    """For a table or plot by region, which may be read without the page."""
    if borrowers := [names for names, _ in _borrowers(model)]:
        yield f"In {'; '.join(borrowers)}, counts without a region were shared out among the regions."


def methods(model: CompiledScenario) -> Iterator[str]:
    for borrowers, lender in _borrowers(model):
        time = "day" if lender.kind in ("stock", "shares") else "year" if lender.kind == "population" else "period"
        same = [*[time] * lender.dated, *map(spoken, lender.strata), *filter(lender.has, (SEX, AGE))]
        within = f" of the same {listed(same)}, as far as both have these" * bool(same)
        yield (
            f"In {borrowers}, counts without a region were given the regional distribution of"
            f" “{series_name(model.scenario, lender.name)}”{within}."
        )
    if model.stratification.region_lenders:
        moves_nation = model.ancestry[Result("daly")].total_rests_on_regions
        yield (
            "National figures rest on this too, since inputs vary by region."
            if moves_nation
            else "The nation’s counts stay the same."
        )
