"""Excess deaths on the page: observed against expected, the certified deaths beside them, and the back-test."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dalyflow.publishable.suppression.small_cells import is_small
from dalyflow.report import drawing
from dalyflow.report.contents import Contents
from dalyflow.report.drawing import BLUE, GREY, INK, ORANGE, Plot
from dalyflow.report.numbers import shown
from dalyflow.report.sheets import HIDDEN, Entry, Number, ReportTable
from dalyflow.study.scenario import BASE, Scenario
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.days import day_number, day_of
from dalyflow.vocabulary.dimensions import AGE, REGION, SEX

_ALL_CAUSES = "Excess deaths are deaths of all causes, less those expected. They are not the disease's own deaths."
_MULTIPLIED = "The excess is after the multiplier. Observed and expected deaths are before it."


def _with_excess(contents: Contents) -> list[Scenario]:
    return [each for each in contents.study.scenarios.values() if each.baseline]


def _rows(contents: Contents, scenario: Scenario) -> pd.DataFrame:
    return contents.read(tables.EXPECTED_DEATHS, pc.field("scenario") == scenario.name)


def _certified_series(contents: Contents, scenario: Scenario) -> str | None:
    """The one that the study names; or the deaths of a scenario without an excess; or the series named deaths."""
    assert scenario.baseline
    others = [each.deaths.series for each in contents.study.scenarios.values() if each.deaths and not each.baseline]
    of_all_causes = {each.alias("deaths") for each in _with_excess(contents)}
    found = [name for name in (*others, "deaths") if name in scenario.series and name not in of_all_causes]
    return scenario.baseline.certified or next(iter(found), None)


def _certified(contents: Contents, name: str | None, start: pd.Timestamp, end: pd.Timestamp) -> dict[str, Entry]:
    series = contents.model.data.series(name) if name else None
    first, last = day_number(start.date()), day_number(end.date())
    if not series or not series.dated or series.last_day < first:
        return {}
    count, totals = float(series.totals(np.array([first, last + 1]))[0]), contents.burden
    is_total = (totals[[REGION, SEX, AGE, *contents.strata]] == ALL).all(axis=1) & (totals["measure"] == "deaths")
    is_hidden = totals["hidden"][is_total & (totals["start"] <= end) & (totals["end"] >= start)].any()
    below = contents.publishable.hide_below
    deaths = HIDDEN if is_hidden or is_small(count, below or 0) else Number(count)
    ends = [f"{day_of(day):%Y-%m}" if below else day_of(day) for day in (series.first_day, series.last_day)]
    limits = [f"from {ends[0]}"] * (series.first_day > first) + [f"to {ends[1]}"] * (series.last_day < last)
    return {"Certified deaths": deaths, "Certified deaths cover": " ".join(limits)}


def _by_period(contents: Contents) -> Iterator[dict[str, Entry]]:
    for scenario in _with_excess(contents):
        rows, certified = _rows(contents, scenario).query("role == 'prediction'"), _certified_series(contents, scenario)
        for period in contents.labels("period", scenario=scenario.name):
            deaths, yll = (contents.row(measure, period, scenario=scenario.name) for measure in ("deaths", "yll"))
            inside = (rows["start"] == deaths.start) & (rows["end"] == deaths.end)
            if not contents.publishable.hide_below:  # which leaves one row for each period
                inside = rows["start"].between(deaths.start, deaths.end)
            observed, expected = rows.loc[inside, ["observed", "expected"]].sum(skipna=False)
            is_hidden = np.isnan(observed)
            counts = {
                "Observed": observed,
                "Expected": expected,
                "% above expected": 100 * (observed / (expected or np.nan) - 1),
            }
            yield {
                "Period": period + f", to {contents.last_day(deaths)}" * bool(deaths.partial),
                "Scenario": scenario.name * (len(contents.study.scenarios) > 1),
                **{name: HIDDEN if is_hidden else Number(n) if n == n else None for name, n in counts.items()},
                "Excess deaths": Number.of(deaths),
                "Excess YLL": Number.of(yll),
                **_certified(contents, certified, deaths.start, deaths.end),
            }


def _back_tests(contents: Contents) -> Iterator[dict[str, Entry]]:
    for scenario in _with_excess(contents):
        rows = _rows(contents, scenario).query("role == 'back-test'")
        for (last, first), own in rows.groupby(["fitted_to", "fitted_from"]):
            observed, expected = own[["observed", "expected"]].sum(skipna=False)
            counts = {"Observed": observed, "Expected": expected, "Error": observed - expected}
            is_hidden = np.isnan(observed)
            yield {
                "Period": str(last + 1),
                "Scenario": scenario.name * (len(_with_excess(contents)) > 1),
                "Predicted from": f"{first} to {last}",
                **{name: HIDDEN if is_hidden else Number(number) for name, number in counts.items()},
            }


def tables_of(contents: Contents) -> list[ReportTable]:
    multiplied = any(each.deaths and each.deaths.multiplier for each in _with_excess(contents))
    note = "Each year is predicted from earlier ones in the same way. The excess takes its interval from these errors."
    return [
        ReportTable(
            "excess_deaths",
            "Excess deaths",
            list(_by_period(contents)),
            notes=[_ALL_CAUSES, *[_MULTIPLIED] * multiplied],
        ),
        ReportTable("back_test", "Back-test of the expected deaths", list(_back_tests(contents)), notes=[note]),
    ]


def _a_week(rows: pd.DataFrame) -> pd.DataFrame:
    """Deaths a week, under the middle of each time step. Days are joined into weeks, and so is a split week."""
    rows = rows.assign(days=(rows["end"] - rows["start"]).dt.days + 1)
    rows = rows.assign(middle=rows["start"] + (rows["end"] - rows["start"]) / 2)
    weeks = rows.groupby(rows["middle"].dt.to_period("W")).agg(
        {"middle": "mean", "observed": "sum", "expected": "sum", "days": "sum"}
    )
    return weeks[["observed", "expected"]].mul(7 / weeks["days"], axis=0).set_index(weeks["middle"])


def plots_of(contents: Contents) -> Iterator[Plot]:
    for scenario in [] if contents.study.file.report.hide_below else _with_excess(contents)[:1]:  # a week may be small
        rows = _rows(contents, scenario).query("role != 'back-test'")
        weeks, baseline = _a_week(rows), rows[rows["role"] == "baseline"]
        figure, axes = drawing.canvas(3.4, 0.95, top=0.62, bottom=0.35)
        observed, expected = weeks["observed"], weeks["expected"]
        is_predicted = (weeks.index < baseline["start"].min()) | (weeks.index > baseline["end"].max())
        handles = [axes.plot(observed, color=INK, lw=0.9)[0], axes.plot(expected, color=GREY, lw=1.8, zorder=1)[0]]
        handles += [
            axes.fill_between(
                weeks.index, expected, np.where(is_predicted, side(observed, expected), expected), color=colour, lw=0
            )
            for side, colour in ((np.maximum, ORANGE), (np.minimum, BLUE))
        ]
        axes.set_ylim(bottom=0)
        drawing.number_axis(axes.yaxis, "Deaths a week")
        drawing.date_axis(axes)
        drawing.legend(figure, handles, ["observed", "expected", "more than expected", "fewer than expected"])
        peak = (observed - expected).abs().idxmax()
        yield Plot(
            "observed_and_expected",
            "Observed and expected deaths of all causes" + f", scenario {scenario.name}" * (scenario.name != BASE),
            f"Two lines over time. They are furthest apart in {peak:%B %Y}, with {shown(observed[peak])} deaths a week"
            f" against {shown(expected[peak])} expected.",
            figure,
        )
