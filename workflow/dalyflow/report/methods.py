"""The methods, written from the graph that was computed."""

from collections.abc import Iterator

from dalyflow.formulas.counterfactuals import attributable_people, with_averted
from dalyflow.formulas.incidence import multiply
from dalyflow.formulas.person_years import person_years_by_incidence
from dalyflow.formulas.redistribution import redistribute
from dalyflow.formulas.survival import still_alive
from dalyflow.formulas.time_steps import moved_later
from dalyflow.formulas.ungrouping import ungroup, ungroup_like
from dalyflow.formulas.yll import years_of_life_lost
from dalyflow.model.compiling.deaths import ages_at_death
from dalyflow.model.compiling.excess import ExcessNodes
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.graph import FromSeries, Node
from dalyflow.model.summaries.recorded_deaths import has_gamma_limits
from dalyflow.model.table_rows import with_table_rows
from dalyflow.report import borrowed_regions
from dalyflow.report.causes import methods as on_causes
from dalyflow.report.contents import Contents
from dalyflow.report.few_deaths import MARK
from dalyflow.report.numbers import listed, spoken
from dalyflow.report.sheets import HIDDEN, ReportTable
from dalyflow.report.steps_in_words import (
    WORDS,
    life_table_in_words,
    pool_name,
    series_name,
    share_in_words,
    spread,
    state_in_words,
    stated,
    steps_of,
    table_in_words,
    value_of,
)
from dalyflow.sources.addresses import file_name
from dalyflow.study.parameters import days
from dalyflow.study.scenario import BASE, Scenario
from dalyflow.system import shipped
from dalyflow.vocabulary.dimensions import AGE, SEX
from dalyflow.vocabulary.results import Result

_AGE_RULES = {
    "band-start": "read in the row that holds the first age of each age group, without interpolation",
    "midpoint": "interpolated at the middle of each age group, and five years into an open one",
    "ungrouped": "interpolated at the completed age{offset}",
}


def _where_deaths_come_from(contents: Contents, name: str) -> str:
    series = contents.study.file.series[name]
    columns = next((layout.date.columns for layout in series.layouts() if layout.date), [])
    dated = f", dated by the column {listed([f'“{each}”' for each in columns])}" if columns else ""
    sources = [contents.study.file.sources[name] for layout in series.layouts() for name in layout.source]
    publishers = list(dict.fromkeys(each.publisher or file_name(each.url or f"/{each.path}") for each in sources))
    origin = listed(publishers) or series.citation or "figures in the study file"
    what = series.description or ("deaths" if name == "deaths" else f"the series “{spoken(name)}”")
    return f"The study counts {what}, from {origin}{dated}."


def _lender(node: Node) -> FromSeries:
    origin = node.inputs["distribution"].inputs["totals"].inputs["patterns"].origin
    assert isinstance(origin, FromSeries)
    return origin


def _how_the_life_table_is_read(scenario: Scenario, lineage: list[Node]) -> str:
    reading = next(node.inputs for node in lineage if node.formula is ages_at_death)
    rule = _AGE_RULES[reading["rule"]].format(offset=f" plus {reading['offset']:g}" if reading["offset"] else "")
    if all((own := scenario.life_tables.get(each.table)) and own.whole_bands for each in scenario.settings.life_table):
        rule = "which has one value for each age group"
    if reading["rule"] == "ungrouped" and any(part.age != part.source_band for part in reading["parts"]):
        by_curve = any(node.formula in (ungroup, ungroup_like) for node in lineage)
        rule += ", after deaths in broad age groups were spread over single years"
        rule += " with a penalised composite link model" if by_curve else " like the population"
    return rule


def _excess(nodes: ExcessNodes) -> str:
    all_causes, tested = nodes.all_causes, list(nodes.back_tests)
    regression, series = all_causes.regression(nodes.fit.years), all_causes.series
    strata = [name.replace(AGE, "age band") for name in all_causes.labels if series.has(name)]
    terms = [
        *["a linear trend"] * regression.trend,
        *{0: [], 1: ["one yearly harmonic"], 2: ["two yearly harmonics"]}[regression.harmonics],
        *["the population, interpolated between 1 Januaries, as an offset"] * all_causes.uses_population,
    ]
    return (
        "These are deaths of all causes, and only their excess counts: observed less expected, with its sign. Expected"
        f" deaths come from a Poisson regression on {nodes.fit.years[0]} to {nodes.fit.years[-1]}"
        + f" for each {listed(strata)}" * bool(strata)
        + f", with {listed(terms)}" * bool(terms)
        + f". As a back-test, {listed(list(map(str, tested)))} {'were each' if len(tested) > 1 else 'was'} predicted in"
        " the same way from earlier years, and the draws follow Student's t at the size of those errors."
    )


def _recorded_deaths(contents: Contents, model: CompiledScenario) -> Iterator[str]:
    scenario, nodes = model.scenario, model.graphs[0].deaths
    if not nodes or not scenario.deaths:
        return
    yield _where_deaths_come_from(contents, scenario.deaths.series)
    if nodes.excess:
        yield _excess(nodes.excess)
    for node in nodes.corrected.lineage():
        if node.formula is redistribute:
            lender = _lender(node)
            like = (
                series_name(scenario, lender.name) if lender.role == "pattern" else "the known deaths of their period"
            )
            yield f"Deaths of unknown {node.inputs['dimension']} were spread like {like}."
        elif node.formula is multiply:
            yield f"The deaths in the results are these counts times {value_of(node.inputs['multiplier'])}."
        elif node.formula in (with_averted, attributable_people):
            yield f"The deaths are those recorded, {WORDS[node.formula](node)}."
    yield from on_causes.of_deaths(contents, model)


def _deaths_from_cases(model: CompiledScenario) -> Iterator[str]:
    scenario = model.scenario
    for name, entry in scenario.fatal:
        assert entry.death
        nodes = model.graphs[0].outcomes[scenario.key(name, entry)]
        formulas = {node.formula for node in nodes.deaths.lineage()}
        later = f"{entry.death.delay} after the date of the case" if days(entry.death.delay) else "at once"
        when = "death" if moved_later in formulas else "the case"
        yield (
            f"Of “{entry.description or spoken(name)}”, {share_in_words(nodes.fatal_cases.inputs['fatality'])} die of"
            f" it, {later}{', unless another cause comes first' * (still_alive in formulas)}; they count in the period"
            f" of {when}, at the age that they have reached."
        )


def _fatal(contents: Contents, model: CompiledScenario) -> Iterator[str]:
    scenario, results = model.scenario, model.graphs[0].results
    if Result("yll") not in results:
        return
    yield from dict.fromkeys([*_recorded_deaths(contents, model), *_deaths_from_cases(model)])
    lineage = results[Result("yll")].lineage()
    if any(node.formula is years_of_life_lost for node in lineage):
        yield (
            "Years of life lost (YLL) are deaths times remaining life expectancy from"
            f" {life_table_in_words(scenario)}, {_how_the_life_table_is_read(scenario, lineage)}."
        )
    if model.ancestry[Result("yll")].given_yll:
        yield "Years of life lost (YLL) were not computed: a given total was used."


def _borrowed_patterns(scenario: Scenario, years: Node) -> Iterator[str]:
    lent: dict[str, list[str]] = {}
    for node in years.lineage():
        if node.formula is redistribute:
            word = "sexes" if node.inputs["dimension"] == SEX else "ages"
            words = f"unknown {word} were spread like “{series_name(scenario, _lender(node).name)}”"
            lent.setdefault(node.subject, []).append(words)
    described = {f"series.{name}": (each.description or spoken(name)) for name, each in scenario.series.items()}
    described |= {key: entry.description or spoken(key) for key, entry in scenario.non_fatal.items() if entry}
    borrowing: dict[str, list[str]] = {}
    for subject, how in lent.items():
        borrowing.setdefault(", and ".join(how), []).append(f"“{described[subject]}”")
    for how_all, names in borrowing.items():
        yield f"In {listed(names)}, {how_all}."


def _groups(model: CompiledScenario) -> Iterator[str]:
    scenario, burden = model.scenario, model.graphs[0]
    for name, group in scenario.settings.groups.items():
        if node := burden.people.get(key := scenario.key(name, group)):
            less = [f"less {listed([pool_name(scenario, each) for each in group.minus])}"] if group.minus else []
            parts = [listed([pool_name(scenario, each) for each in group.origin]), *less, *steps_of(key, node)]
            yield f"The group “{pool_name(scenario, name)}” is {', '.join(parts)}."


def _survival(model: CompiledScenario) -> Iterator[str]:
    if table := model.ancestry[Result("daly")].survival:
        yield f"People age, and die of other causes, as {table_in_words(model.scenario, table)} says."


def _non_fatal(model: CompiledScenario) -> Iterator[str]:
    scenario, burden = model.scenario, model.graphs[0]
    if not burden.states:
        yield from (*_groups(model), *_survival(model))
        return
    years = burden.results[Result("yld")]
    formulas = {node.formula for node in years.lineage()}
    by_incidence = person_years_by_incidence in formulas
    counted = (
        "all days of the cases that began in each period (incidence)"
        if by_incidence
        else "the days lived inside each period (prevalence)"
    )
    text = [
        "Years lived with disability (YLD) are person-years in each health state times its disability weight, counting"
        f" {counted}. A year has 365.25 days."
    ]
    if by_incidence and any(state.people for state in scenario.settings.states.values()):
        text.append("States that come from daily occupancy count the days inside the period.")
    text += _groups(model)
    for name in burden.states:
        words = state_in_words(model, name)
        text.append(f"The state “{words.state}” comes from {words.origin}, {words.steps}; {words.weight}.")
    yield from (*text, *_survival(model), *_borrowed_patterns(scenario, years))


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
    if contents.every != "year":
        text += (
            f" Each {contents.every} shares out unknown ages and sexes, and splits age bands, by the pattern of its"
            f" calendar year, so that the {contents.every}s add up to that year."
        )
    if contents.every != "year" and scenario.population:
        text += f" A rate covers its {contents.every} unless it says “a year”, and uses the population of that year."
    if strata := [spoken(name) for name in contents.model.stratification.strata_of_people]:
        text += (
            f" Results are also given by {listed(strata)}. Counts without such a label stand under “unknown”, and were"
            " not shared out."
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
        if "standard-cut" in set(contents.findings["code"]):
            text += " The standard is cut to the ages that the population covers."
        if rate_row := contents.row(contents.lead, contents.headline, "standardised_rate"):
            text += f" In {contents.headline} they are taken on the age bands {rate_row.standard_bands}."
    if contents.burden["few_deaths"].any():
        text += (
            f" Rates that rest on fewer than {contents.study.file.few_deaths_below:,}"
            f" {'observed' if scenario.baseline else 'recorded'} deaths are marked {MARK}."
        )
    yield text


def _uncertainty(contents: Contents) -> Iterator[str]:
    scenario, file = contents.study.base, contents.study.file
    ancestry = contents.model.ancestry[Result("daly")]
    inputs = ancestry.inputs
    varied = [contents.input_name(name) for name, each in inputs.items() if each.uncertain]
    noise = [f"Poisson noise in {pool_name(scenario, name)}" for name in scenario.settings.count_noise]
    noise += ["the error of the expected deaths"] * bool(scenario.baseline)
    has_multiplier = any(each.key.endswith(".multiplier") for each in ancestry.parameters)
    if scenario.settings.intervals == "weight-limits":
        text, noise = (
            "Intervals set all disability weights to their lower limits at once, and then to their upper limits.",
            [],
        )
    elif file.draws and (varied or noise):
        text = (
            "A figure has all inputs at their stated values, unless it is marked as the mean of the draws. Its 95%"
            " interval is the 2.5th to 97.5th percentile of"
            f" {file.draws:,} Monte Carlo draws (seed {file.seed}), which vary {listed([*varied, *noise])}."
        )
        if has_gamma_limits(contents.model):
            text += " Standardised death rates have the gamma limits of Fay and Feuer (1997)."
    else:
        apart = " outside the comparisons of groups" * bool(file.draws and scenario.settings.inequalities)
        why = "The study makes no draws" if varied or noise else "Nothing in the study is marked as uncertain"
        where = " of the total" * bool(contents.burden["lower"].notna().any())
        yield f"{why}, so there are no intervals{where}{apart}. That does not make the figures certain."
        return
    with_chance = scenario.noisy_series | ({scenario.alias("deaths")} if scenario.baseline else set())
    without_noise = [series_name(scenario, name) for name in ancestry.series if name not in with_chance]
    left_out = [
        "errors in the data" + (", beyond what the multipliers cover" if has_multiplier else ", and under-reporting"),
        *["chance variation in the counts"] * (not noise),
        *[f"chance variation in {listed(without_noise)}"] * bool(noise and without_noise),
        "the inputs marked as fixed",
        "the choice of life table, age rule and disease model",
    ]
    yield f"{text} The intervals leave out {'; '.join(left_out[:-1])}; and {left_out[-1]}. These often matter more."


def _suppression(contents: Contents) -> Iterator[str]:
    if below := contents.publishable.hide_below:
        yield (
            f"A cell with fewer than {below} recorded deaths or cases, but not none, is hidden. Further cells were"
            " chosen by linear programming, so that for each such count another table, in which it is larger, gives the"
            " same published numbers and rates. All figures are rounded."
        )


def _other_scenarios(contents: Contents, of_base: set[str]) -> Iterator[str]:
    """Those that infer or model what `base` counts, each with the sentences that are not true of `base`."""
    told = dict.fromkeys(of_base, BASE)
    for name, scenario in contents.study.scenarios.items():
        base = contents.study.base
        other_causes = contents.study.file.has_causes and scenario.settings.redistribute != base.settings.redistribute
        if name != BASE and (scenario.goes_beyond_counts or base.goes_beyond_counts or other_causes):
            model = contents.model_of(name)
            sentences = [*_fatal(contents, model), *_non_fatal(model)]
            like = next((told[each] for each in sentences if told.get(each, BASE) != BASE), BASE)
            own = [each for each in sentences if told.get(each) not in (BASE, like)]
            told = dict.fromkeys(own, name) | told
            yield " ".join(
                [
                    f"Scenario “{name}” is like “{like}”, except for this.",
                    *filter(None, [scenario.settings.description]),
                    *own,
                ]
            )


def paragraphs(contents: Contents) -> list[str]:
    fatal, non_fatal = list(_fatal(contents, contents.model)), list(_non_fatal(contents.model))
    by_cause = " ".join(on_causes.of_results(contents))
    of_base = [
        " ".join(fatal),
        " ".join(non_fatal),
        " ".join(borrowed_regions.methods(contents.model)),
        by_cause,
        *_rates(contents),
        *_uncertainty(contents),
        *_suppression(contents),
    ]
    return [*filter(None, of_base), *_other_scenarios(contents, {*fatal, *non_fatal})]


def parameters(contents: Contents) -> ReportTable:
    """Those of `base`, and what each other scenario has that differs."""
    found: dict[tuple[str, ...], list[str]] = {}
    number = contents.language.number
    for scenario in contents.study.scenarios.values():
        with_rows = with_table_rows(scenario, contents.model.data)
        stand_for_counts = {name for key in scenario.given_totals for name in with_rows.parameters[key].inputs}
        for name, each in with_rows.inputs.items():
            is_hidden = contents.publishable.hide_below and name in stand_for_counts
            figures = (HIDDEN, HIDDEN) if is_hidden else (number(stated(each)), number(spread(each)))
            entry = (contents.input_name(name), *figures, each.basis or "assumed", each.citation or "")
            found.setdefault(entry, []).append(scenario.name)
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
