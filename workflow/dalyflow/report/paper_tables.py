"""The tables that burden-of-disease papers print."""

from collections.abc import Iterator
from typing import Any

from dalyflow.model.summaries.sensitivity import OTHER_SOURCES_OF_VARIANCE
from dalyflow.report import borrowed_regions
from dalyflow.report.answer import why_no_regional_rates
from dalyflow.report.contents import Contents
from dalyflow.report.counted_table import counted_figures, counted_table
from dalyflow.report.marks import caveat_words
from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.report.sheets import Entry, Number, ReportTable
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL, sort_key
from dalyflow.vocabulary.tables import COUNTED_STATES

Row = dict[str, Entry]
DAS_GUPTA = (
    "YLL is split by Das Gupta's method. Life expectancy is the years lost per death in each age band, so it also holds"
    " shifts of age inside a band."
)
_NO_RATES = "A rate is left out where some of its counts have no region."
_PAIRED = "Intervals are from paired draws."


def flags(contents: Contents, row: Any) -> str:
    """The table adds those of the row's other figures."""
    last_day = f"partial, to {contents.last_day(row)}"
    return "; ".join(last_day if each == "partial" else each for each in caveat_words([row]))


def _figures(contents: Contents, period: str, scenario: str = BASE, /, **strata: str) -> Row:
    lead, name = contents.lead, MEASURE_NAMES[contents.lead]
    measures = [
        each
        for each in ("deaths", "yll", "yld", "daly")
        if each in contents.measures and (each != "daly" or lead == "daly")
    ]
    row: Row = {
        contents.measure_name(each): Number.of(contents.row(each, period, "number", scenario, **strata))
        for each in measures
    }
    for metric in ("rate", "annual_rate", "standardised_rate"):
        if metric != "standardised_rate" or strata.get("age") is None:
            row[f"{name} {contents.rate_words(metric)}"] = Number.of(
                contents.row(lead, period, metric, scenario, **strata)
            )
    if "region" not in strata:
        part = contents.ratio("stratum_in_daly", period, scenario, **strata)
        row[f"% of all {name}"] = Number.of(part, 100)
        row["% from deaths"] = (
            Number.of(contents.ratio("yll_in_daly", period, scenario, **strata), 100) if lead == "daly" else None
        )
        row["YLL per death"] = Number.of(contents.ratio("yll_per_death", period, scenario, **strata))
    total = contents.row("daly", period, "number", scenario, **strata)
    return row | {"Note": flags(contents, total) if total else ""}


def _by(contents: Contents, dimension: str, heading: str) -> Iterator[Row]:
    for period in contents.periods:
        labels = contents.labels(dimension, period)
        for label in [*(sorted(labels, key=sort_key) if dimension == "age" else labels), ALL] if labels else ():
            yield {
                "Period": period,
                heading: contents.language.named(dimension, label),
                **_figures(contents, period, **{dimension: label}),
            }


def _by_age_and_sex(contents: Contents) -> Iterator[Row]:
    for period in contents.periods:
        for sex in contents.labels("sex", period):
            for age in sorted(contents.labels("age", period), key=sort_key):
                yield {
                    "Period": period,
                    "Sex": contents.language.named("sex", sex),
                    "Age": age,
                    **_figures(contents, period, sex=sex, age=age),
                }


def _by_stratum_and_age(contents: Contents, name: str) -> Iterator[Row]:
    for period in contents.periods:
        for label in contents.labels(name, period):
            for age in sorted(contents.labels("age", period), key=sort_key):
                if contents.row("daly", period, **{name: label, "age": age}):
                    figures = _figures(contents, period, **{name: label, "age": age})
                    yield {"Period": period, name: contents.language.named(name, label), "Age": age, **figures}


def _by_strata(contents: Contents) -> Iterator[ReportTable]:
    for name in contents.strata:
        yield ReportTable(f"by_{name}", f"Burden by {spoken(name)}", list(_by(contents, name, name)))
        yield ReportTable(
            f"{name}_by_age", f"Burden by {spoken(name)} and age", list(_by_stratum_and_age(contents, name))
        )


def _by_state(contents: Contents) -> Iterator[Row]:
    for period in contents.periods if "yld" in contents.measures else ():
        for state in [*(each for each in contents.labels("state") if each != "death"), ALL]:
            yield {
                "Period": period,
                "State": ALL if state == ALL else contents.state_name(state),
                "Person-years": Number.of(contents.row("person_years", period, state=state)),
                "YLD": Number.of(contents.row("yld", period, state=state)),
                f"YLD {contents.rate_words('rate')}": Number.of(contents.row("yld", period, "rate", state=state)),
                "% of YLD": Number.of(contents.ratio("state_in_yld", period, state=state), 100),
                "% of DALYs": (
                    Number.of(contents.ratio("state_in_daly", period, state=state), 100)
                    if contents.lead == "daly"
                    else None
                ),
                "Note": flags(contents, contents.row("yld", period, state=state)),
            }


def _beside_counts(contents: Contents) -> Iterator[Row]:
    """A scenario's row is left out where it repeats that of `base`."""
    has_scenarios = len(contents.study.scenarios) > 1
    rows = contents.read(COUNTED_STATES)
    repeats_base = rows.duplicated(["period", "state", "modelled", "counted"]) & rows["modelled"].isin(
        rows.loc[rows["scenario"] == BASE, "modelled"]
    )
    for row in rows[~repeats_base].itertuples():
        yield {
            "Period": row.period,
            "Scenario": row.scenario if has_scenarios else None,
            "State": contents.state_name(row.state),
            **counted_figures(row),
        }


def _scenarios(contents: Contents) -> Iterator[Row]:
    for name, scenario in contents.study.scenarios.items() if len(contents.study.scenarios) > 1 else ():
        for period in contents.labels("period", scenario=name):
            # Whatever `base` has, this table may hold both recorded and excess deaths.
            figures = {
                "Deaths" if key == contents.measure_name("deaths") else key: entry
                for key, entry in _figures(contents, period, name).items()
                if key in (*map(contents.measure_name, MEASURE_NAMES), "Note")
            }
            if scenario.baseline:
                figures["Note"] = "; ".join(filter(None, ["an excess, of all causes", str(figures["Note"])]))
            about = "" if name == BASE else scenario.settings.description
            yield {"Period": period, "Scenario": name, **figures, "What it changes": about}


def _differences(contents: Contents) -> Iterator[Row]:
    rows = contents.differences[contents.differences["measure"] == contents.lead]
    rows = rows[(rows["scenario"] != rows["minus_scenario"]) | (rows["scenario"] == BASE)]
    for (scenario, period, other, before), pair in rows.groupby(
        ["scenario", "period", "minus_scenario", "minus_period"], sort=False
    ):
        figures = {row.metric: Number.of(row) for row in pair.itertuples()}
        what = f"{scenario} less {other}" if scenario != other else f"{period} less {before}"
        yield {
            "Period": period,
            "Difference": what,
            MEASURE_NAMES[contents.lead]: figures["number"],
            "%": figures.get("percent"),
        }


def _sensitivity(contents: Contents) -> Iterator[Row]:
    for row in contents.sensitivity[contents.sensitivity["scenario"] == BASE].itertuples():
        numbers = {
            "Its lower limit": row.input_low,
            "Its upper limit": row.input_high,
            "DALYs at lower": row.at_low,
            "DALYs at upper": row.at_high,
            "% of variance": 100 * row.variance_share,
        }
        yield {
            "Period": row.period,
            "Input": contents.input_name(row.input),
            **{name: Number(n) if n == n else None for name, n in numbers.items()},
        }


def _year_on_year(contents: Contents) -> Iterator[Row]:
    for row in contents.year_on_year.itertuples():
        part = contents.state_name(row.part) if row.measure == "yld" else row.part
        yield {
            "Period": row.period,
            "Against": row.minus_period,
            "Measure": MEASURE_NAMES[row.measure],
            "Due to": part,
            "Change": Number(row.value),
        }


def paper_tables(contents: Contents) -> list[ReportTable]:
    region = contents.study.file.report.region_label
    is_drawn = bool((contents.differences["upper"] > contents.differences["lower"]).any())
    inputs = set(contents.sensitivity["input"])
    notes_on_inputs = [
        *["Any time among the inputs is in days."] * bool(inputs - set(OTHER_SOURCES_OF_VARIANCE)),
        *[f"The DALYs are the {MEASURE_NAMES[contents.lead]} alone."] * (contents.lead != "daly"),
        *(
            f"For “{words}”, the limits are those of the amount by which it moves the total."
            for key, words in OTHER_SOURCES_OF_VARIANCE.items()
            if key in inputs
        ),
        *["An input that would give a hidden count away is left out."]
        * any(map(contents.has_hidden, contents.periods)),
    ]
    sheets = [
        ReportTable(
            "summary",
            "Burden by period",
            [{"Period": period, **_figures(contents, period)} for period in contents.periods],
        ),
        ReportTable("by_age", "Burden by age", list(_by(contents, "age", "Age"))),
        ReportTable("by_sex", "Burden by sex", list(_by(contents, "sex", "Sex"))),
        ReportTable("by_age_and_sex", "Burden by age and sex", list(_by_age_and_sex(contents))),
        ReportTable("by_state", "Burden by health state", list(_by_state(contents))),
        counted_table(list(_beside_counts(contents))),
        ReportTable(
            "by_region",
            f"Burden by {region.lower()}",
            list(_by(contents, "region", f"{region} " if region in ("Period", "Note") else region)),
            notes=[*borrowed_regions.note(contents.model), *[_NO_RATES] * any(why_no_regional_rates(contents))],
        ),
        *_by_strata(contents),
        ReportTable("scenarios", "Scenarios", list(_scenarios(contents))),
        ReportTable("differences", "Differences", list(_differences(contents)), notes=[_PAIRED] * is_drawn),
        ReportTable(
            "year_on_year", "What changed from the year before", list(_year_on_year(contents)), notes=[DAS_GUPTA]
        ),
        ReportTable("sensitivity", "Each input alone at its limits", list(_sensitivity(contents)), 1, notes_on_inputs),
    ]
    return [sheet for sheet in sheets if sheet.rows]
