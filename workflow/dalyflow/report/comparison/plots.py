"""The plots of a comparison."""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.compare import tables as own
from dalyflow.compare.publishing import Found
from dalyflow.report import drawing
from dalyflow.report.comparison.rows import METRIC_WORDS, national_totals, populations_of, under_own_method
from dalyflow.report.drawing import BLUE, GREY, ORANGE, Plot
from dalyflow.report.marks import marks_of, notes_on_each
from dalyflow.report.numbers import MEASURE_NAMES, listed, shown, spoken
from dalyflow.report.titles import study_name
from dalyflow.vocabulary.tables import BURDEN


def _total(burden: pd.DataFrame, study: str, period: str) -> Any:
    rows = national_totals(burden)
    return next(
        rows[(rows["study"] == study) & (rows["period"] == period) & (rows["measure"] == "daly")].itertuples(), None
    )


def _curve(rows: pd.DataFrame, choices: list[str], total: Any, name: str) -> Any:
    rows = rows.sort_values("value", kind="stable")
    options = [
        (choice, option)
        for choice in choices
        for option in rows.groupby(choice, observed=True)["value"].mean().sort_values().index
    ]
    lower = 0.19 * len(options) + 0.2
    figure, (top, bottom) = drawing.canvas(
        2.9 + lower, 2.3, rows=2, top=0.4, bottom=0.35, gap=0.06, sharex=True, height_ratios=[2.1, lower]
    )
    handles = top.plot(range(len(rows)), rows["value"], ".", color=BLUE, ms=3)
    if total is not None:
        handles.append(top.axhline(total.value, color=ORANGE, lw=1.2))
        if total.lower == total.lower:
            top.axhspan(total.lower, total.upper, color=ORANGE, alpha=0.35, lw=0)
    drawing.number_axis(top.yaxis, "DALYs")
    top.set_ylim(0)
    for line, (choice, option) in enumerate(options):
        at = np.flatnonzero(rows[choice] == option)
        bottom.plot(
            at, np.full(len(at), line), "|", color=(drawing.INK, BLUE)[choices.index(choice) % 2], ms=7, mew=0.7
        )
    bottom.set_yticks(
        range(len(options)), [drawing.label(f"{spoken(choice)}: {option}") for choice, option in options], size=9
    )
    bottom.set_ylim(len(options) - 0.4, -0.6)
    bottom.set_xticks([])
    bottom.set_xlabel("Combinations, in order of result")
    drawing.legend(figure, handles, ["one combination", f"{name}, with interval"][: len(handles)])
    return figure


def plots_of(found: Found, period: str, asked: dict[str, Any], leading: str) -> Iterator[Plot]:
    ranked, method = found[own.RANKING].query("period == @period and measure == @leading"), asked["method"]["name"]
    for metric, rows in ranked.groupby("metric", observed=True):
        entries = [
            (study_name(r.study) + marks_of(each) + words, each, colour)
            for r in rows.itertuples()
            for each, words, colour in ((r, "", BLUE), (under_own_method(r), ", own method", GREY))
            if each
        ]
        labels, drawn, colours = zip(*entries, strict=True)
        figures = [(each.estimate, each.lower, each.upper) for each in drawn]
        figure = drawing.intervals(labels, figures, f"{MEASURE_NAMES[leading]} per 100,000 a year", colours)
        figure.axes[0].set_xlim(left=-0.02 * figure.axes[0].get_xlim()[1])
        yield Plot(
            f"ranking_{metric}",
            f"{METRIC_WORDS[metric].capitalize()} rates, {period}",
            f"Points with intervals. From the highest: {listed(list(rows['study']))}.",
            figure,
            notes_on_each(dict(zip(labels, drawn, strict=True))),
        )
    for number, (study, rows) in enumerate(
        found[own.METHOD_GAP].query("period == @period").groupby("study", observed=True, sort=False), 1
    ):
        steps, first = [(spoken(r.choice), r.value) for r in rows.itertuples()], rows.iloc[0]
        figure = drawing.waterfall((f"{first['from_method']} method", first["from_value"]), steps, method, "DALYs")
        yield Plot(
            f"method_gap_{number}",
            f"From one method to the other: {study_name(study)}, {period}",
            f"A waterfall from {shown(first['from_value'])} to {shown(first['to_value'])} DALYs.",
            figure,
        )
    populations = populations_of(found, asked["between"])
    for number, ((first, second), rows) in enumerate(
        found[own.POPULATION_GAP].groupby(["first", "second"], observed=True, sort=False), 1
    ):
        if populations[second].period == period or [first, second] == asked["between"]:
            steps = [(spoken(r.part) + " YLD" * (r.measure == "yld"), r.value) for r in rows.itertuples() if r.value]
            figure, (axes,) = drawing.rows_canvas([name for name, _ in steps] or ["no gap"], "DALYs a year")
            axes.barh(
                range(len(steps)),
                [size for _, size in steps],
                0.7,
                color=[ORANGE if size > 0 else BLUE for _, size in steps],
            )
            axes.axvline(0, color=drawing.INK, lw=1)
            yield Plot(
                f"population_gap_{number}",
                f"Why {populations[second].title} differs from {populations[first].title}",
                f"Bars that add up to {shown(rows['value'].sum())} DALYs a year.",
                figure,
            )
    for number, (study, rows) in enumerate(
        found[own.SPECIFICATIONS].query("period == @period").groupby("study", observed=True, sort=False), 1
    ):
        if choices := list(found[own.INFLUENCE].query("period == @period and study == @study")["choice"]):
            title = (
                f"How much the choices matter: {study_name(study)}, {period} ({len(rows)} of"
                f" {prod(map(len, asked['grid'].values()))} combinations fit its data)"
            )
            figure = _curve(rows, choices, _total(found[BURDEN], study, period), method)
            yield Plot(
                f"specifications_{number}",
                title,
                f"A specification curve from {shown(rows['value'].min())} to {shown(rows['value'].max())} DALYs."
                f" {spoken(choices[0]).capitalize()} matters most.",
                figure,
            )
