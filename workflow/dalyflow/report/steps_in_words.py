"""The nodes of a graph in words, for the methods and for `explain`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from dalyflow.formulas import (
    discounting,
    incidence,
    overlap,
    person_years,
    prevalence,
    recovery,
    redistribution,
    sums,
    yld,
)
from dalyflow.formulas.daly import sum_of_states
from dalyflow.model.compiling.parameters import given_total
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.graph import FromParameter, Node
from dalyflow.report.numbers import listed, spoken
from dalyflow.study.parameters import ByEntry, Input
from dalyflow.study.scenario import Scenario
from dalyflow.system import shipped


def stated(given: Input) -> str:
    unit = "" if not given.unit else "%" if given.unit == "%" else f" {given.unit}"
    unit = unit.removesuffix("s") if given.value == 1 else unit
    return "the mean of supplied draws" if given.value is None else f"{given.value:,.10g}{unit}"


def spread(given: Input) -> str:
    if given.draws:
        return f"draws from {given.draws.source}, column {given.draws.column}"
    limits = given.ci or given.range
    width = (
        f"{'95% interval' if given.ci else 'range'} {limits[0]:,g} to {limits[1]:,g}"
        if limits
        else f"SD {given.sd:g}"
        if given.sd
        else f"shape {given.shape:g}"
        if given.shape
        else ""
    )
    return ", ".join(filter(None, [given.family, width])) or "fixed"


def value_of(parameter: Node) -> str:
    """Its stated value, or the range of those and what they vary by."""
    assert isinstance(parameter.origin, FromParameter)
    inputs = list(parameter.origin.inputs.values())
    entries = [each for each in inputs if isinstance(each, ByEntry)]
    values = sorted(
        (each for each in inputs if each.value is not None), key=lambda each: (each.value or 0) * each.scale
    )
    if not entries or not values:
        return stated(inputs[-1])
    ends = dict.fromkeys(stated(each) for each in (values[0], values[-1]))
    return (
        f"{' to '.join(ends)} (by {listed(list(dict.fromkeys(word for each in entries for word in each.varies_by)))})"
    )


def pool_name(scenario: Scenario, name: str) -> str:
    entry = scenario.entry(name) or scenario.series[scenario.alias(name)]
    return entry.description or (spoken(name) if name.isalpha() or scenario.entry(name) else f"the series {name}")


def _with_value(words: str, argument: str) -> Callable[[Node], str]:
    return lambda node: words.format(value_of(node.inputs[argument]))


def _share(node: Node) -> str:
    share = node.inputs["share"]
    return "the remaining share" if share.formula is incidence.remaining_share else f"a share of {value_of(share)}"


def _risk(node: Node) -> str:
    risk = node.inputs["risk"]
    if risk.formula is not incidence.risk_with_vaccination:
        return f"a risk of {value_of(risk)}"
    unvaccinated, vaccinated, odds_ratio = (
        value_of(risk.inputs[name]) for name in ("risk", "vaccinated", "odds_ratio")
    )
    return f"a risk of {unvaccinated}, with an odds ratio of {odds_ratio} for the vaccinated share of {vaccinated}"


def _after(delay_days: float) -> str:
    return f"starting after {delay_days:g} days, " if delay_days else ""


def _recovery(node: Node) -> str:
    form = node.inputs["form"]
    if form.shape == "fixed":
        return f"{_after(form.delay)}lasting {value_of(node.inputs['parameters'][0])}"
    article = "an" if form.shape == "exponential" else "a"
    curve = "a recovery curve through given points" if form.points else f"{article} {form.shape} time to recovery"
    at_least = f"{form.at_least:g} days plus " if form.at_least else ""
    at_most = f", at most {form.at_most:g} days" if form.at_most < float("inf") else ""
    return f"{_after(form.delay)}lasting {at_least}{curve}{at_most}"


WORDS: dict[object, Callable[[Node], str]] = {
    given_total: lambda _: "taken as given",
    incidence.eligible_people: lambda node: f"aged {node.inputs['eligible'].inputs['ages']}",
    incidence.cases_from_person_days: _with_value("counted as their person-time over a duration of {}", "duration"),
    incidence.multiply: _with_value("multiplied by {}", "multiplier"),
    incidence.symptomatic_people: _with_value("less an asymptomatic share of {}", "asymptomatic"),
    incidence.share_of_people: _share,
    incidence.cases_of_sequela: _risk,
    recovery.recovery_curve: _recovery,
    recovery.lifelong_duration: lambda node: f"{_after(node.inputs['delay_days'])}lasting for life",
}
"""By formula. A step of people or time that is neither here nor in `_TOLD_ELSEWHERE` is told by its node's name."""

_TOLD_ELSEWHERE = {
    *(incidence.sum_of_pools, incidence.remove_people, incidence.cohort, redistribution.redistribute),
    *(overlap.without_overlap, prevalence.prevalence, person_years.person_years_by_prevalence, sums.people_by_period),
    *(person_years.person_years_by_incidence, person_years.person_years_from_occupancy),
    *(person_years.person_years_counted_elsewhere, discounting.age_weighted_years),
    *(yld.years_lived_with_disability, yld.yld_from_dalys_per_case, sum_of_states),
}


def steps_of(subject: str, last: Node) -> Iterator[str]:
    """What a group or state does to its people, on the way to the node `last`."""
    own = [each for each in last.lineage() if each.subject == subject]
    # A state that is given as time has no people of its own, so they are told where another state takes them.
    from_time = [each for node in own for each in node.parents if each.formula is incidence.cases_from_person_days]
    for node in dict.fromkeys([*from_time, *own]):
        if node.formula in WORDS:
            yield WORDS[node.formula](node)
        elif node.kind in ("flow", "stock", "person-years", "years") and node.formula not in _TOLD_ELSEWHERE:
            yield node.name


class StateInWords(NamedTuple):
    state: str
    origin: str
    steps: str
    worth: str


def state_in_words(model: CompiledScenario, name: str) -> StateInWords:
    """Where a state's people come from, how their time is counted, and what it weighs."""
    scenario, key, years = model.scenario, f"states.{name}", model.graphs[0].states[name].yld
    state = scenario.settings.states[name]
    steps = list(dict.fromkeys(steps_of(key, years)))
    if series := state.people or scenario.person_years_series(state):
        steps.append("counted day by day" if state.people else "taken as given")
    if state.minus:
        steps.append(
            f"less those in the {listed(list(map(spoken, state.minus)))} state{'s' if len(state.minus) > 1 else ''}"
        )
    last = next(
        node
        for node in reversed(years.lineage())
        if node.formula in (yld.years_lived_with_disability, yld.yld_from_dalys_per_case)
    )
    if last.formula is yld.yld_from_dalys_per_case:
        worth = f"{value_of(last.inputs['dalys_per_case'])} DALYs a case"
    else:
        worth = f"weight {value_of(last.inputs['weight'])}"
    origin = state.pool or series
    return StateInWords(
        state.description or spoken(name),
        pool_name(scenario, origin) if origin else "person-years",
        ", ".join(steps),
        worth,
    )


def life_table_in_words(scenario: Scenario) -> str:
    names = []
    for dated in scenario.settings.life_table:
        own, known = scenario.life_tables.get(dated.table), shipped.catalogue()["life_tables"].get(dated.table, {})
        default = (
            f"a life table for {own.un}, {own.period}, from UN death rates"
            if own and own.un
            else f"the life table {dated.table}"
        )
        text, citation = (
            (own.description or default, own.citation) if own else (known["description"], known["citation"])
        )
        when = (
            f" for deaths in {dated.year}"
            if dated.year
            else f" for deaths from {dated.start or 'the start'} to {dated.end or 'the end'}" * dated.dated
        )
        names.append(text + (f" ({citation})" if citation else "") + when)
    return listed(names)
