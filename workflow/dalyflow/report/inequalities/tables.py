"""The tables that compare groups. The files have all their rows, and the page those of the headline."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from dalyflow.report.inequalities.compared import Compared
from dalyflow.report.numbers import MEASURE_NAMES
from dalyflow.report.sheets import Entry, Number, ReportTable
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary import inequality_tables as names
from dalyflow.vocabulary.bands import ALL

_MOST_RESULTS = 200_000
"""With more, the tables keep to scenario `base` and both sexes. The Parquet file has everything."""
_PLACE = ["scenario", "period", "cause", "sex", "measure", "metric"]
_METRICS = {"number": "number", "rate": "crude rate", "standardised_rate": "standardised rate"}
_OF_INDICES = {
    names.SLOPE: "Slope index",
    names.FIRST_END: "Line at first end",
    names.LAST_END: "Line at last end",
    names.RATIO_OF_ENDS: "Relative index: first end / last end",
    names.SLOPE_OVER_RATE: "Relative index: slope / overall rate",
}
_IN_PERCENT = (names.ATTRIBUTABLE_FRACTION,)
_WITHOUT_GROUP = (
    "Incomplete rows leave out the burden that has no group, or is blank. So their “all” is below the study's total,"
    " and their rates are too low."
)
_NO_ORDER = "The study gives the groups no order, so there is no slope index."
_CHANCE = "Intervals take the recorded counts as Poisson."


def _note(results: list[Any], has_draws: bool) -> str:
    drawn = [each for each in results if has_draws and getattr(each, "group", "") != getattr(each, "reference", None)]
    words = {
        "incomplete": any(each.incomplete for each in results),
        "an interval has no bound": any(
            not math.isnan(each.value) and math.isnan(each.lower + each.upper) for each in drawn
        ),
    }
    return "; ".join(word for word, holds in words.items() if holds)


def _rows(compared: Compared, results: pd.DataFrame, headings: Mapping[str, str]) -> Iterator[dict[str, Entry]]:
    """A row for each place and group, with a column for each of these quantities."""
    by_group = "group" in results
    results = results[results["quantity"].isin(list(headings))]
    places: dict[tuple[str, ...], dict[str, list[Any]]] = {}
    for each in results.itertuples():
        place = tuple(getattr(each, name) for name in _PLACE)
        places.setdefault(place, {}).setdefault(each.group if by_group else "", []).append(each)
    varies = {name: results[name].nunique() > 1 for name in _PLACE}
    references_differ = by_group and len(set(results["reference"]) - {""}) > 1
    position = {period: at for at, period in enumerate(compared.contents.periods)}
    in_order = sorted(places.items(), key=lambda each: position.get(each[0][_PLACE.index("period")], len(position)))
    heading = compared.name.capitalize()
    heading += " " * (heading.lower() in (*_PLACE, "note", "rank", "figure", "reference", "estimate", "observed"))
    for (scenario, period, cause, sex, measure, metric), groups in in_order:
        for label in dict.fromkeys(each for each in (*compared.entry.order, *groups) if each in groups):
            own = {each.quantity: each for each in groups[label]}
            reference = next((each.reference for each in groups[label] if by_group and each.reference), "")
            yield {
                "Period": period,
                "Scenario": scenario * (varies["scenario"] or scenario != BASE),
                "Cause": cause * (varies["cause"] or cause != ALL),
                "Sex": sex * varies["sex"],
                "Measure": MEASURE_NAMES[measure],
                "Figure": _METRICS[metric] * varies["metric"],
                heading: compared.contents.language.named(compared.dimension, label),
                **{
                    title: Number.of(own.get(quantity), 100 if quantity in _IN_PERCENT else 1)
                    for quantity, title in headings.items()
                },
                "Reference": reference * references_differ,
                "Note": _note(groups[label], bool(compared.contents.study.file.draws)),
            }


def _of_ratios(compared: Compared, groups: pd.DataFrame) -> ReportTable:
    has_rates = groups.groupby(_PLACE[:-1])["metric"].transform("nunique") > 1
    rows = groups[~has_rates | (groups["metric"] != "number")]
    metrics = list(rows["metric"].unique())
    own = _METRICS[metrics[0]].capitalize() if len(metrics) == 1 else "Estimate"
    headings = {names.ESTIMATE: own, names.RANK: "Rank", names.RATIO: "Ratio", names.DIFFERENCE: "Difference"}
    notes = [
        f"Ratios and differences are against {compared.group_name(compared.entry.reference or ALL)}.",
        "Rank 1 is the highest.",
        "There is no population by group, so these are counts, and a larger group will tend to rank higher."
        if metrics == ["number"]
        else "Rates are per 100,000: a crude rate covers the whole period, and a standardised rate a year.",
        *[_WITHOUT_GROUP] * bool(rows["incomplete"].any()),
        *[_NO_ORDER] * (not compared.entry.order),
        *[_CHANCE] * bool(compared.contents.study.file.draws),
    ]
    title = f"Ranks and ratios by {compared.name}"
    return ReportTable(f"{compared.dimension}_ratios", title, list(_rows(compared, rows, headings)), 1, notes)


def _of_indices(compared: Compared, indices: pd.DataFrame) -> ReportTable:
    notes = []
    if compared.entry.order:
        first, last = compared.ends
        notes = [f"First end: {first}. Last end: {last}. A negative slope means lower rates at the last end."]
    if indices["metric"].nunique() == 1:
        notes.append(f"The line goes through the {_METRICS[indices['metric'].iloc[0]]}s per 100,000.")
    title = f"Slope and relative index of inequality by {compared.name}"
    return ReportTable(f"{compared.dimension}_slope", title, list(_rows(compared, indices, _OF_INDICES)), 1, notes)


def _of_gap(compared: Compared, groups: pd.DataFrame) -> ReportTable:
    numbers = groups[groups["metric"] == "number"]
    is_attributed = (
        (numbers["quantity"] == names.ATTRIBUTABLE).groupby([numbers[name] for name in _PLACE]).transform("any")
    )
    numbers = numbers[is_attributed]
    is_observed = numbers["quantity"] == names.ESTIMATE
    numbers = numbers.assign(
        **{limit: numbers[limit].mask(is_observed, numbers["value"]) for limit in ("lower", "upper")}
    )
    headings = {names.ESTIMATE: "Observed", names.ATTRIBUTABLE: "Attributable", names.ATTRIBUTABLE_FRACTION: "%"}
    reference = compared.group_name(compared.entry.attributable_against or "the reference")
    note = f"Attributable is observed less what the rates of {reference} would give. It is no proof of a cause."
    title = f"Burden attributable to the gap by {compared.name}"
    return ReportTable(f"{compared.dimension}_gap", title, list(_rows(compared, numbers, headings)), notes=[note])


def _tables(compared: Compared, groups: pd.DataFrame, indices: pd.DataFrame, *notes: str) -> list[ReportTable]:
    found = [_of_ratios(compared, groups), _of_indices(compared, indices), _of_gap(compared, groups)]
    for table, rows in zip(found, (groups, indices, groups), strict=True):
        caveats = compared.caveats(rows["cause"].unique(), rows["measure"].unique())
        table.notes += [*notes, *caveats]
        table.few_deaths_below = compared.contents.study.file.few_deaths_below
        table.language = compared.contents.language
    return [table for table in found if table.rows]


def in_files(compared: Compared) -> list[ReportTable]:
    if len(compared.groups) <= _MOST_RESULTS:
        return _tables(compared, compared.groups, compared.indices)
    note = "group_comparisons.parquet also has the other scenarios, causes and sexes."
    return _tables(compared, compared.of_everyone(compared.groups), compared.indices, note)


def on_page(compared: Compared) -> list[ReportTable]:
    """Groups for the leading measure alone, and the indices for all measures and causes."""
    groups, indices = (
        rows[(rows["period"] == compared.contents.headline) & rows["metric"].isin([compared.metric, "number"])]
        for rows in (compared.of_everyone(compared.groups), compared.of_everyone(compared.indices, every_cause=True))
    )
    if compared.contents.lead != "daly" and compared.measure != "daly":  # they would only repeat the YLL or YLD
        indices = indices[indices["measure"] != "daly"]
    return _tables(compared, groups[groups["measure"] == compared.measure], indices)
