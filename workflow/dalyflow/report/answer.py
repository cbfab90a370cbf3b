"""The top of the page: the answer, and what a reader must know before quoting it."""

import math
from collections.abc import Iterator
from typing import Any

from dalyflow.report import borrowed_regions
from dalyflow.report.contents import Contents
from dalyflow.report.few_deaths import footnote_if_any
from dalyflow.report.marks import MEAN, MEAN_NOTE, marks_of, quoted_figure
from dalyflow.report.numbers import MEASURE_NAMES, shown, spoken
from dalyflow.report.sheets import Number
from dalyflow.report.steps_in_words import series_name
from dalyflow.study.excess import Baseline
from dalyflow.study.scenario import BASE
from dalyflow.system import shipped
from dalyflow.vocabulary.days import calendar_year
from dalyflow.vocabulary.dimensions import AGE
from dalyflow.vocabulary.findings import GRAVE, WHY_RESULTS_END, holds_for
from dalyflow.vocabulary.results import Result

_LONG_NAMES = {
    "daly": "disability-adjusted life years (DALYs)",
    "yll": "years of life lost (YLL)",
    "yld": "years lived with disability (YLD)",
}


def _change(contents: Contents) -> Any:
    rows = contents.differences
    own = (rows["scenario"] == BASE) & (rows["minus_scenario"] == BASE) & (rows["period"] == contents.headline)
    return next(rows[own & (rows["measure"] == contents.lead) & (rows["metric"] == "percent")].itertuples(), None)


def _figure(row: Any, scale: float = 1, unit: str = "") -> str:
    return shown(scale * row.estimate) + unit + marks_of(row)


def how_ranked(contents: Contents, rank: Any) -> str:
    """The other causes are those of one year."""
    total = contents.row(rank.measure, rank.period)
    if (total.end - total.start).days + 1 in (365, 366):
        return f", at its {shown(total.value)} with the inputs as stated" * bool(total.is_mean)
    years = contents.years_of(rank.period)
    return f", with the period's burden divided by its {years:.2f} years, to {shown(rank.value)} a year"


def key_figures(contents: Contents) -> list[dict[str, Any]]:
    period, lead, change = contents.headline, contents.lead, _change(contents)
    name, annual = MEASURE_NAMES[lead], contents.row(lead, period, "annual_rate")
    name = f"excess {name}" if contents.study.base.baseline and lead == "yll" else name
    figures = {
        lead: (
            f"{name}, {'part of ' * bool(contents.row(lead, period).partial)}{period}",
            Number.of(contents.row(lead, period)),
            "",
        ),
        "rate": (f"{name} {contents.rate_words('rate')}", Number.of(contents.row(lead, period, "rate")), ""),
        "annual_rate": ("per 100,000 a year", Number.of(annual), ""),
        "deaths": (contents.measure_name("deaths").lower(), Number.of(contents.row("deaths", period)), ""),
        "yll_in_daly": (
            "from deaths",
            Number.of(contents.ratio("yll_in_daly", period), 100) if lead == "daly" else None,
            "%",
        ),
        "change": (f"against {change.minus_period}" if change else "", Number.of(change), "%"),
    }
    return [
        {
            "key": key,
            "label": label,
            "text": "+" * (key == "change" and n.value > 0) + shown(n.value) + unit + n.mark,
            "interval": f"{shown(n.lower)} to {shown(n.upper)}{unit}" if n.has_interval else "",
        }
        for key, (label, n, unit) in figures.items()
        if isinstance(n, Number)
    ]


def _of_an_excess(contents: Contents, when: str) -> Iterator[str]:
    """It is of all causes, so no sentence gives it to the disease."""
    deaths, yll = (contents.row(measure, contents.headline) for measure in ("deaths", "yll"))
    found = f"{'fewer' if deaths.estimate < 0 else 'more'} people died than expected"
    if deaths.lower < 0 < deaths.upper:
        found = "deaths differed from those expected by no more than years usually do"
    yield (
        f"{when}, {found}. The excess was {quoted_figure(deaths)} deaths of all"
        f" causes, and {quoted_figure(yll)} {_LONG_NAMES['yll']}."
    )


def _cautions_on_an_excess(contents: Contents, baseline: Baseline) -> Iterator[str]:
    yield (
        "Excess deaths are deaths of all causes above those expected, and not the disease's own deaths. Their YLL give"
        " each the life expectancy of its age, though many were frailer than that."
    )
    yield (
        f"Expected deaths follow {baseline.first} to {baseline.last}, with the bad winters of those years. Other years"
        " may give quite another excess, and the interval leaves that choice out."
    )
    scenario = contents.study.base
    if not contents.model.data.series(name := scenario.alias("deaths")).has(AGE):
        lender = series_name(scenario, scenario.lender(str(scenario.series[name].age_like)))
        yield (
            f"These deaths have no ages, and take those of {lender}. The figures by age only repeat that split, and YLL"
            " rest on it. An excess is often older than deaths in general."
        )


def sentences(contents: Contents) -> Iterator[str]:
    period, lead, file = contents.headline, contents.lead, contents.study.file
    total, rate = contents.row(lead, period), contents.row(lead, period, "rate")
    if math.isnan(total.value):
        yield f"The total of {period} is hidden, since it has a small count or would give one away."
        return
    last_day = contents.last_day(total, spelt_out=True) if total.partial else f"{total.end.day} {total.end:%B %Y}"
    when = (
        f"In {total.start.year}"
        if calendar_year(total.start.date(), total.end.date()) and not total.partial
        else f"From {total.start.day} {total.start:%B %Y} to {last_day}"
    )
    if contents.every == "month" and not total.partial:
        when = f"In {total.start:%B %Y}"
    in_that_time = "" if contents.every == "year" else f" in that {contents.every}"
    if contents.study.base.baseline:
        yield from _of_an_excess(contents, when)
        return
    yield (
        f"{when}, {contents.subject} cost {quoted_figure(total)} {_LONG_NAMES[lead]}"
        + (f", a crude rate of {_figure(rate)} per 100,000 people{in_that_time}." if rate else ".")
    )
    if lead == "daly":
        yield "One DALY is one year of healthy life lost."
        if share := contents.ratio("yll_in_daly", period):
            yield (
                f"The {_figure(contents.row('deaths', period))} deaths account for {_figure(share, 100, '%')} of"
                " the burden, and illness for the rest."
            )
    elif each := contents.ratio("yll_per_death", period):
        yield f"The {_figure(contents.row('deaths', period))} deaths cost {_figure(each)} years each."
    if change := _change(contents):
        yield (
            f"The total is {shown(abs(change.estimate))}%{marks_of(change)}"
            f" {'higher' if change.estimate > 0 else 'lower'} than in"
            f" {change.minus_period}."
        )
    for row in contents.ranks[(contents.ranks["scenario"] == BASE) & (contents.ranks["period"] == period)].itertuples():
        place = row.rank if math.isnan(row.worst) else f"number {row.rank}"
        yield (
            f"By {MEASURE_NAMES[row.measure]}, it would rank {place} among causes"
            f" ({file.causes.label if file.causes else ''}){how_ranked(contents, row)}."
        )


def _named_by_basis(contents: Contents, basis: str) -> list[str]:
    scenario = contents.study.base
    ancestry = contents.model.ancestry[Result("daly")]
    series = [*ancestry.series, *ancestry.patterns, *filter(None, [scenario.population])]
    names = [
        scenario.series[name].description or f"the {spoken(name)} data"
        for name in dict.fromkeys(series)
        if scenario.series[name].rests_on == basis
    ]
    if ancestry.uses_life_table and scenario.life_table_basis == basis:
        names.append("the life table")
    inputs = dict.fromkeys(
        scenario.parameters[parameter.key].name
        for parameter in ancestry.parameters
        if any((each.basis or "assumed") == basis for each in parameter.inputs.values())
    )
    if len(inputs) > 3:
        return [*names, f"{len(inputs)} inputs of the disease model, which the table of inputs lists"]
    return [*names, *(f"“{contents.input_name(name)}”" for name in inputs)]


def grave_warnings(contents: Contents) -> list[str]:
    """Those after which a headline figure may be plainly wrong."""
    rows = contents.shown_findings
    rows = rows[(rows["level"] == "warning") & rows["code"].isin(GRAVE)]
    own = [row for row in rows.itertuples() if holds_for(BASE, row.scenario)]
    return list(
        {
            row.code: f"Check {', '.join(filter(None, [row.subject, row.period]))}: {row.message}"
            for row in reversed(own)
        }.values()
    )


def why_results_end(contents: Contents) -> list[str]:
    rows = contents.shown_findings
    rows = rows[rows["code"].isin(WHY_RESULTS_END)]
    return list(dict.fromkeys(row.message for row in rows.itertuples() if holds_for(BASE, row.scenario)))


def _why_the_mean_leads(contents: Contents) -> Iterator[str]:
    total = contents.row(contents.lead, contents.headline)
    if total.is_mean:
        is_far = abs(total.value - total.mean) > 0.1 * abs(total.mean)
        where = "lies over a tenth from that mean" if is_far else "has a part that is far from its mean"
        where = where if total.lower <= total.value <= total.upper else "lies outside the interval"
        yield (
            f"{MEAN} The headline is the mean of the draws. With every input at its stated value the result is"
            f" {shown(total.value)}, which {where}. That happens when a stated value is not in the middle of its"
            " distribution: check the table of inputs."
        )
    elif any(MEAN in each["text"] for each in key_figures(contents)):
        yield MEAN_NOTE


def _caution_on_few_deaths(contents: Contents) -> Iterator[str]:
    scenario, rate = contents.study.base, contents.row(contents.lead, contents.headline, "rate")
    if scenario.deaths and (note := footnote_if_any([rate], contents.study.file.few_deaths_below)):
        is_drawn = contents.study.file.draws and scenario.settings.intervals == "draws"
        has_chance = is_drawn and (scenario.baseline or scenario.deaths.series in scenario.noisy_series)
        yield note if has_chance else f"{note} No interval here includes that chance; count_noise would add it."


def _why_no_rates(contents: Contents) -> Iterator[str]:
    model, word = contents.model, contents.study.file.report.region_label.lower()
    if model.stratification.has_regions and not (model.population and model.population.series.regions):
        yield (
            f"There are no rates by {word}, since the study has no population by {word}. Counts are higher where more"
            " people live, so they do not show where the risk was highest."
        )


def why_no_regional_rates(contents: Contents) -> Iterator[str]:
    has_rates = contents.model.population and contents.model.population.series.regions
    if has_rates and (contents.findings["code"] == "burden-without-region").any():
        yield (
            "Some counts have no region, so some rates by region are left out. To share those counts out like the"
            " others, write region_like in their series, with that series' own name."
        )


def _why_not_standardised(contents: Contents) -> Iterator[str]:
    of_periods = contents.model.bands.of_rates.get(contents.headline)
    if contents.lead == "daly" and of_periods and set(of_periods.standards) & {"yll", "yld"} == {"yll"}:
        yield (
            "There is no standardised DALY rate, since the series behind the YLD have no ages, or share no age bands."
            " Give them the age distribution of one series, with age_like."
        )


def cautions(contents: Contents) -> Iterator[str]:
    study, headline = contents.study, contents.row("daly", contents.headline)
    yield from grave_warnings(contents)
    yield from _why_the_mean_leads(contents)
    yield from _caution_on_few_deaths(contents)
    if contents.bundle:
        yield str(contents.bundle["notice"]).replace("`", "") + " YLD by age, and in partial years, is approximate."
    for period in contents.periods:
        row = contents.row("daly", period)
        if row.partial:
            yield (
                f"{period} is partial: the data reach to {contents.last_day(row, spelt_out=True)}. It is not scaled up"
                f"{'' if study.file.has_causes else ', ranked'} or compared."
            )
        elif row.provisional:
            yield f"{period} is provisional: late reports may still raise it."
    yield from why_results_end(contents)
    of_cut = contents.findings[contents.findings["code"] == "standard-cut"]
    yield from (row.message for row in of_cut.itertuples() if holds_for(BASE, row.scenario))
    if contents.lead != "daly":
        yield (
            "Only deaths are counted; illness is left out."
            if contents.lead == "yll"
            else "Only illness is counted; deaths are left out."
        )
    if study.base.baseline:
        yield from _cautions_on_an_excess(contents, study.base.baseline)
    elif headline.not_certified:
        yield "The deaths are not a count of death certificates. The methods say how they were multiplied or modelled."
    if any(each.add_averted for each in study.base.counterfactuals):
        yield "These figures hold the burden that was averted too, and so more than occurred."
    if any(each.attributable_to for each in study.base.counterfactuals):
        yield "These figures count only the share that is attributable to an exposure."
    if len(contents.periods) > 1 and (contents.findings["code"] == "blank-regions").any():
        yield (
            "A total leaves out the regions that have only blanks in its period. So a change between periods may be"
            " one in which regions reported, and not in the burden."
        )
    if headline.given_yll:
        yield "The years of life lost are a given total, not computed here. Every DALY figure rests on it."
    if headline.incomplete:
        yield "Some counts are blank in the source, so the totals may be too low."
    words = {
        "back-solved": "Solved backwards from published results, and so no check on them",
        "assumed": "Assumed, with no source",
        "stand-in": "Stand-ins, used in place of data that are not available",
    }
    for basis, meaning in words.items():
        if names := _named_by_basis(contents, basis):
            yield f"{meaning}: {'; '.join(names)}."
    if contents.model.ancestry[Result("daly")].patterns:
        yield "Some ages or sexes are borrowed from other series, so figures by age and sex are approximate."
    yield from borrowed_regions.caution(contents.model)
    yield from _why_no_rates(contents)
    yield from why_no_regional_rates(contents)
    yield from _why_not_standardised(contents)
    for dated in study.base.settings.life_table:
        if caveat := shipped.catalogue()["life_tables"].get(dated.table, {}).get("caveat"):
            yield caveat
    if below := study.file.report.hide_below:
        yield (
            f"Figures that rest on fewer than {below} recorded deaths or cases are hidden, with enough others that"
            " those counts do not follow from the rest."
        )
    if contents.publishable.intervals_withheld:
        yield "Some figures are shown without their interval, since its width would give a hidden count away."
    yield from study.file.report.caveats
