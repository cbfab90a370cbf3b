"""The methods, written from the settings that were used."""

from collections.abc import Iterator

import pyarrow.compute as pc

from dalyflow.model.grounds import grounds_of
from dalyflow.report.contents import Contents
from dalyflow.report.numbers import listed, spoken
from dalyflow.report.sheets import ReportTable
from dalyflow.sources.addresses import file_name
from dalyflow.study.parameters import Input
from dalyflow.study.scenario import Scenario
from dalyflow.study.settings import Group, State
from dalyflow.system import shipped
from dalyflow.vocabulary import tables

_AGE_RULES = {
    "band-start": "read in the row that holds the first age of each age group, without interpolation",
    "midpoint": "interpolated at the middle of each age group, and five years into an open one",
    "ungrouped": "interpolated at the completed age{offset}",
}


def stated(given: Input) -> str:
    unit = "" if not given.unit else "%" if given.unit == "%" else f" {given.unit}"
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


def _value(scenario: Scenario, key: str) -> str:
    parameter = scenario.parameters[key][1]
    values = sorted((each for _, each in parameter.inputs(key) if each.value is not None), key=lambda e: e.value or 0)
    if not parameter.by or not values:
        return stated(parameter)
    by = {
        "age": any(p.age for p in parameter.by),
        "sex": any(p.sex for p in parameter.by),
        "date": any(p.dated for p in parameter.by),
    }
    ends = dict.fromkeys(stated(each) for each in (values[0], values[-1]))
    return f"{' to '.join(ends)} (by {listed([word for word, used in by.items() if used])})"


def pool_name(scenario: Scenario, name: str) -> str:
    entry = scenario.entry(name) or scenario.series[scenario.alias(name)]
    return entry.description or (spoken(name) if name.isalpha() or scenario.entry(name) else f"the series {name}")


def _narrowing(scenario: Scenario, key: str, entry: Group | State) -> list[str]:
    words = {
        "multiplier": "multiplied by {}",
        "asymptomatic": "less an asymptomatic share of {}",
        "share": "a share of {}",
        "risk": "a risk of {}",
        "vaccine.odds_ratio": "an odds ratio if vaccinated of {}",
    }
    found = [
        text.format(_value(scenario, f"{key}.{word}"))
        for word, text in words.items()
        if f"{key}.{word}" in scenario.parameters
    ]
    return [
        *[f"aged {entry.ages}"] * bool(entry.ages),
        *["the remaining share"] * (isinstance(entry, State) and entry.is_remainder),
        *found,
    ]


def state_in_words(scenario: Scenario, name: str) -> dict[str, str]:
    """Where a state's people come from, how their time is counted, and what it weighs."""
    state, key = scenario.settings.states[name], f"states.{name}"
    origin = state.pool or state.people or scenario.person_years_series(state)
    steps = _narrowing(scenario, key, state) + [f"starting after {state.delay}"] * bool(state.delay)
    if state.recovery:
        curve = (
            f"a{'n' * (state.recovery.distribution == 'exponential')} {state.recovery.distribution} time to recovery"
            if state.recovery.distribution
            else "a recovery curve through given points"
        )
        steps.append(
            f"lasting {f'{state.recovery.at_least} plus ' if state.recovery.at_least else ''}{curve}"
            + f", at most {state.recovery.at_most}" * bool(state.recovery.at_most)
        )
    elif state.pool and state.duration:
        steps.append("lasting for life" if state.lifelong else f"lasting {_value(scenario, f'{key}.duration')}")
    elif not state.pool:
        steps.append("counted day by day" if state.people else "taken as given")
    steps += [
        f"less those in the {listed([spoken(each) for each in state.minus])} state{'s' * (len(state.minus) > 1)}"
    ] * bool(state.minus)
    worth = (
        f"{_value(scenario, f'{key}.dalys_per_case')} DALYs a case"
        if state.dalys_per_case
        else f"weight {_value(scenario, f'{key}.weight')}"
    )
    return {
        "origin": pool_name(scenario, origin) if origin else "person-years",
        "steps": ", ".join(steps),
        "state": state.description or spoken(name),
        "worth": worth,
    }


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


def _fatal(contents: Contents) -> Iterator[str]:
    scenario = contents.study.base
    deaths, settings = scenario.deaths, scenario.settings
    if not deaths:
        return
    series = scenario.series[deaths.series]
    column = next((layout.date.columns for layout in series.layouts() if layout.date), [])
    dated = f", dated by the column {listed([f'“{each}”' for each in column])}" * bool(column)
    sources = [contents.study.file.sources[name] for layout in series.layouts() for name in layout.source]
    origins = list(dict.fromkeys(each.publisher or file_name(each.url or f"/{each.path}") for each in sources))
    text = (
        f"The study counts {series.description or 'deaths'}, from"
        f" {listed(origins) or series.citation or 'figures in the study file'}{dated}."
    )
    text += (
        f" They were multiplied by {_value(scenario, 'deaths.multiplier')} for under-reporting."
        if deaths.multiplier
        else ""
    )
    if deaths.yll:
        yield f"{text} Years of life lost (YLL) were not computed: a given total was used."
        return
    text += (
        f" Deaths without an age were spread like {pool_name(scenario, series.age_like)}."
        if series.age_like
        else " Deaths of unknown age or sex were spread like the known deaths of their period."
    )
    rule = _AGE_RULES[settings.age_at_death].format(offset=f" plus {settings.age_offset:g}" * bool(settings.age_offset))
    if all((own := scenario.life_tables.get(each.table)) and own.whole_bands for each in settings.life_table):
        rule = "which has one value for each age group"
    if settings.age_at_death == "ungrouped" and len(
        contents.read(
            tables.DEATHS,
            (pc.field("scenario") == scenario.name)
            & (pc.field("age").cast("string") != pc.field("source_age").cast("string")),
        )
    ):
        rule += ", after deaths in broad age groups were spread over single years with a penalised composite link model"
    yield (
        f"{text} Years of life lost (YLL) are deaths times remaining life expectancy from"
        f" {life_table_in_words(scenario)}, {rule}."
    )


def _non_fatal(scenario: Scenario) -> Iterator[str]:
    settings = scenario.settings
    if not settings.states:
        return
    counted = (
        "the days lived inside each period (prevalence)"
        if settings.attribution == "prevalence"
        else "all days of the cases that began in each period (incidence)"
    )
    text = [
        "Years lived with disability (YLD) are person-years in each health state times its disability weight, counting"
        f" {counted}. A year has 365.25 days."
    ]
    if settings.attribution == "incidence" and any(state.people for state in settings.states.values()):
        text.append("States that come from daily occupancy count the days inside the period.")
    for key, entry in scenario.non_fatal.items():
        if isinstance(entry, Group):
            less = [f"less {listed([pool_name(scenario, each) for each in entry.minus])}"] * bool(entry.minus)
            parts = [
                listed([pool_name(scenario, each) for each in entry.origin]),
                *less,
                *_narrowing(scenario, key, entry),
            ]
            text.append(f"The group “{pool_name(scenario, key.removeprefix('groups.'))}” is {', '.join(parts)}.")
    for name in settings.states:
        words = state_in_words(scenario, name)
        text.append(f"The state “{words['state']}” comes from {words['origin']}, {words['steps']}; {words['worth']}.")
    borrowing: dict[str, list[str]] = {}
    for key, entry in scenario.non_fatal.items():
        spec = entry or scenario.series[key]
        lent = [
            f"unknown {word} were spread like “{pool_name(scenario, like)}”"
            for word, like in (("ages", spec.age_like), ("sexes", spec.sex_like))
            if like
        ]
        if lent:
            borrowing.setdefault(", and ".join(lent), []).append(f"“{spec.description or spoken(key)}”")
    text += [f"In {listed(names)}, {how}." for how, names in borrowing.items()]
    yield " ".join(text)


def _rates(contents: Contents) -> Iterator[str]:
    scenario = contents.study.base
    settings, standard = scenario.settings, scenario.settings.standard_population
    rate = (
        f"Future years were discounted continuously at {100 * settings.discount_rate:g}% a year"
        if settings.discount_rate
        else "There is no discounting"
    )
    text = (
        f"{rate}, and"
        f" {'the age weights of GBD 1990 were applied' if settings.age_weighting else 'no age weights were applied'}."
    )
    if scenario.population:
        text += (
            " Rates divide summed counts by"
            f" {scenario.series[scenario.population].description or 'the summed population'}."
        )
    if (contents.burden["metric"] == "standardised_rate").any():
        name = (
            shipped.catalogue()["standards"][standard.name.replace("_", "-")]
            if standard.name
            else (
                f"the population of {standard.population_of}"
                if standard.population_of
                else "the study's own standard population"
            )
        )
        text += f" Standardised rates are per year, and directly standardised to {name}."
    yield text


def _uncertainty(contents: Contents) -> Iterator[str]:
    scenario, file = contents.study.base, contents.study.file
    inputs = grounds_of(scenario)["daly", "all"].inputs
    varied = [contents.input_name(name) for name, each in inputs.items() if each.uncertain]
    noise = [f"Poisson noise in {pool_name(scenario, name)}" for name in scenario.settings.count_noise]
    if scenario.settings.intervals == "weight-limits":
        text, noise = (
            "Intervals set all disability weights to their lower limits at once, and then to their upper limits.",
            [],
        )
    elif file.draws and (varied or noise):
        text = (
            "Each figure has all inputs at their stated values. Its 95% interval is the 2.5th to 97.5th percentile of"
            f" {file.draws:,} Monte Carlo draws (seed {file.seed}), which vary {listed([*varied, *noise])}."
        )
    else:
        yield "No input was drawn, so there are no intervals. That does not make the figures certain."
        return
    left_out = [
        "errors and under-reporting in the data",
        *["chance variation in the counts"] * (not noise),
        "the inputs marked as fixed",
        "the choice of life table, age rule and disease model",
    ]
    yield f"{text} The intervals leave out {'; '.join(left_out[:-1])}; and {left_out[-1]}. These often matter more."


def paragraphs(contents: Contents) -> list[str]:
    scenario = contents.study.base
    return [*_fatal(contents), *_non_fatal(scenario), *_rates(contents), *_uncertainty(contents)]


def parameters(contents: Contents) -> ReportTable:
    """Those of `base`, and what each other scenario has that differs."""
    found: dict[tuple[str, ...], list[str]] = {}
    for scenario in contents.study.scenarios.values():
        for name, each in scenario.inputs.items():
            found.setdefault(
                (contents.input_name(name), stated(each), spread(each), each.basis or "assumed", each.citation or ""),
                [],
            ).append(scenario.name)
        for name, series in scenario.series.items():
            if series.counts is not None:
                found.setdefault(
                    (f"series {spoken(name)}", "typed counts", "fixed", series.rests_on, series.citation or ""),
                    ["base"],
                )
    headings = ("Input", "Value", "Distribution", "Basis", "Source")
    rows = [
        {**dict(zip(headings, entry, strict=True)), "Scenario": "" if "base" in names else names[0]}
        for entry, names in found.items()
    ]
    return ReportTable("parameters", "Inputs", [dict(row) for row in rows])
