"""The plots that compare groups, for the headline period and the leading measure."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker

from dalyflow.formulas.inequality import midpoints
from dalyflow.report import drawing
from dalyflow.report.drawing import BLUE, GREY, INK, ORANGE, Plot
from dalyflow.report.few_deaths import marked
from dalyflow.report.inequalities.compared import Compared
from dalyflow.report.marks import notes_on
from dalyflow.report.numbers import MEASURE_NAMES, shown
from dalyflow.vocabulary import inequality_tables as names
from dalyflow.vocabulary.bands import ALL

_MOST_ROWS = 25
_MOST_PERIODS = 12
_WIDE_RATIOS = 5
_OVER_LINES = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
_MOST_LABELS, _SHORT_LABEL = 12, 3


def _plot(compared: Compared, name: str, title: str, alternative: str, figure: Any, rows: Sequence[Any]) -> Plot:
    title += ". Some burden has no group, or is blank" * any(row.incomplete for row in rows)
    notes = notes_on(rows, compared.contents.study.file.few_deaths_below)
    caveats = compared.caveats(compared.entry.causes[:1], {row.measure for row in rows})
    footnote = " ".join(filter(None, [notes, *caveats]))
    return Plot(f"{compared.dimension}_{name}", title, alternative, figure, footnote)


def _points_with_intervals(axes: Any, rows: Sequence[Any]) -> None:
    """An interval without a bound runs to the edge."""
    axes.scatter([row.value for row in rows], range(len(rows)), 30, BLUE, zorder=3)
    bounded = [(at, row) for at, row in enumerate(rows) if not math.isnan(row.lower + row.upper)]
    axes.hlines([at for at, _ in bounded], [r.lower for _, r in bounded], [r.upper for _, r in bounded], BLUE, lw=2)
    edges = axes.get_xlim()
    for at, row in enumerate(rows):
        if math.isnan(row.upper) != math.isnan(row.lower):
            ends = np.where(np.isnan([row.lower, row.upper]), edges, [row.lower, row.upper])
            axes.hlines(at, *ends, BLUE, lw=1.5, linestyles="dotted")
    axes.set_xlim(edges)


def _logarithmic_if_wide(axes: Any, rows: Sequence[Any]) -> None:
    """Half is then as far from 1 as double, and one wide interval leaves room for the others."""
    ratios = [1.0, *(each for row in rows for each in (row.value, row.lower, row.upper) if not math.isnan(each))]
    if min(ratios) > 0 and (span := max(ratios) / min(ratios)) >= _WIDE_RATIOS:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span < 200 else (1,)))
        axes.xaxis.set_major_formatter(lambda ratio, _: drawing.number(f"{ratio:g}"))
        axes.minorticks_off()
        axes.set_xlabel(f"{axes.get_xlabel()} (logarithmic scale)")


def _highest(compared: Compared, rows: dict[str, Any]) -> tuple[list[str], str]:
    """The groups to draw, and words for those left out."""
    falling = sorted((label for label in rows if label != ALL), key=lambda label: -rows[label].value)
    if len(falling) > _MOST_ROWS:
        return falling[:_MOST_ROWS], f": the highest {_MOST_ROWS} of {len(falling):,}"
    return [label for label in compared.entry.order if label in rows] or falling, ""


def _label(compared: Compared, label: str, row: Any) -> str:
    name = compared.contents.language.named(compared.dimension, label)
    return marked(", ".join(filter(None, [name, compared.end_at(label)])), row)


def _ratios(compared: Compared) -> Iterator[Plot]:
    """Counts, or the rates themselves where there are no ratios."""
    ratios = compared.leading(names.RATIO) if compared.metric != "number" else {}
    found = ratios or compared.leading(names.ESTIMATE)
    labels, cut = _highest(compared, found)
    if len(labels) < 2:
        return
    rows, reference = [found[label] for label in labels], compared.group_name(compared.entry.reference or ALL)
    unit = f"Ratio to {reference}" if ratios else compared.unit
    figure, (axes,) = drawing.rows_canvas([_label(compared, label, found[label]) for label in labels], unit)
    if ratios:
        _logarithmic_if_wide(axes, rows)
    axes.axvline(1 if ratios else 0, color=INK, lw=0.8)
    _points_with_intervals(axes, rows)
    top = max(rows, key=lambda row: row.value)
    title = f"{compared.unit}{', as ratios' * bool(ratios)} by {compared.name}, {compared.contents.headline}{cut}"
    yield _plot(
        compared,
        "ratios",
        title,
        f"Points with intervals. The highest is {top.group}, {shown(top.value, 1)}.",
        figure,
        rows,
    )


def _slope(compared: Compared) -> Iterator[Plot]:
    slope, first, last = map(compared.leading_index, (names.SLOPE, names.FIRST_END, names.LAST_END))
    if slope is None:
        return
    rates = compared.leading(names.ESTIMATE)
    rows = [rates[label] for label in compared.entry.order]
    places = midpoints(np.array([row.population for row in rows]))
    figure, axes = drawing.canvas(3.9, 0.95, top=0.45, bottom=0.8)
    axes.vlines(places, [row.lower for row in rows], [row.upper for row in rows], BLUE, lw=2)
    points = axes.scatter(places, [row.value for row in rows], 30, BLUE, zorder=3)
    (line,) = axes.plot([0, 1], [first.value, last.value], color=ORANGE, lw=2, marker="o", markersize=4, clip_on=False)
    for place, row in zip(places, rows, strict=True) if len(rows) <= _MOST_LABELS else ():
        text = marked(drawing.label(compared.contents.language.named(compared.dimension, row.group)), row)
        is_above = row.value >= first.value + slope.value * place
        side = 1 if is_above == (slope.value < 0) else -1  # away from the line
        offset, align = (4 * side, 5 if is_above else -12), "left" if side > 0 else "right"
        if len(text) > _SHORT_LABEL:  # it grows towards the middle
            align = "left" if place < 0.5 else "right"
        axes.annotate(text, (place, row.value), offset, textcoords="offset points", ha=align, size=9, bbox=_OVER_LINES)
    axes.set_xlim(0, 1)
    axes.set_ylim(min(0, axes.get_ylim()[0]), axes.get_ylim()[1] * 1.05 if axes.get_ylim()[1] > 0 else 0)
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0%", "25%", "50%", "75%", "100%"])
    axes.set_xlabel("Cumulative share of the population", labelpad=18)
    for at, end, align in zip((0, 1), compared.ends, ("left", "right"), strict=True):
        axes.annotate(drawing.label(end), (at, 0), (0, -27), "axes fraction", "offset points", ha=align, size=9.5)
    drawing.number_axis(axes.yaxis, compared.contents.rate_words(compared.metric).capitalize())
    drawing.legend(
        figure, [points, line], ["groups", marked(f"slope index: {drawing.number(shown(slope.value, 1))}", slope)]
    )
    yield _plot(
        compared,
        "slope",
        f"{compared.measure_name}: the slope index of inequality by {compared.name}, {compared.contents.headline}",
        f"Points and a line, which runs from {shown(first.value)} at the end of {compared.ends[0]} to"
        f" {shown(last.value)} at that of {compared.ends[1]}.",
        figure,
        rows,
    )


def _relative(compared: Compared) -> Iterator[Plot]:
    """By period, or by measure where there is one period."""
    rows = compared.of_everyone(compared.indices).dropna(subset="value")
    rows = rows[rows["metric"] == compared.metric]
    by = "period" if rows["period"].nunique() > 1 else "measure"
    if by == "period":
        rows = rows[rows["measure"] == compared.measure]
    elif compared.contents.lead != "daly":
        rows = rows[(rows["measure"] != "daly") | (compared.measure == "daly")]
    found = {(getattr(row, by), row.quantity): row for row in rows.itertuples()}
    places = compared.contents.periods if by == "period" else list(MEASURE_NAMES)
    places = [each for each in places if (each, names.SLOPE_OVER_RATE) in found][-_MOST_PERIODS:]
    if not places:
        return
    slopes = [found[place, names.SLOPE_OVER_RATE] for place in places]
    labels = [
        marked(place if by == "period" else MEASURE_NAMES[place], row)
        for place, row in zip(places, slopes, strict=True)
    ]
    figure, panes = drawing.rows_canvas(labels, "", columns=2, same_scale=False)
    panels = {names.RATIO_OF_ENDS: ("First end / last end", 1), names.SLOPE_OVER_RATE: ("Slope / overall rate", 0)}
    for axes, (quantity, (unit, no_gap)) in zip(panes, panels.items(), strict=True):
        absent = slopes[0]._replace(value=math.nan, lower=math.nan, upper=math.nan)
        axes.axvline(no_gap, color=INK, lw=0.8)
        _points_with_intervals(axes, [found.get((place, quantity), absent) for place in places])
        axes.set_xlabel(unit)
    what = compared.unit if by == "period" else slopes[0].period
    what += f", {slopes[0].cause}" * (by == "measure" and slopes[0].cause != ALL)
    yield _plot(
        compared,
        "relative_index",
        f"The relative index of inequality by {compared.name}, in two definitions: {what}."
        f" First end: {compared.ends[0]}",
        f"Points with intervals. For {labels[-1]}, the slope is {shown(slopes[-1].value, 1)} times the overall rate.",
        figure,
        slopes,
    )


def _gap(compared: Compared) -> Iterator[Plot]:
    observed, gaps = (compared.leading(each, "number") for each in (names.ESTIMATE, names.ATTRIBUTABLE))
    labels, cut = _highest(compared, gaps)
    if len(labels) < 2:
        return
    rows, at = [gaps[label] for label in labels], range(len(labels))
    expected = np.array([observed[row.group].value - row.value for row in rows])
    sizes, lower, upper = (np.array([getattr(row, name) for row in rows]) for name in ("value", "lower", "upper"))
    figure, (axes,) = drawing.rows_canvas(
        [_label(compared, row.group, row) for row in rows], compared.measure_name, top=0.45
    )
    handles = [
        axes.barh(at, expected, 0.72, color=GREY),
        axes.barh(at, sizes.clip(min=0), 0.72, expected, color=ORANGE),
    ]
    if (sizes < 0).any():
        handles.append(axes.barh(at, sizes.clip(max=0), 0.72, expected, color=BLUE))
    axes.hlines(at, expected + lower, expected + upper, INK, lw=1.2)
    most = np.nanmax([expected, expected + sizes, expected + upper])
    drawing.span_with_zero(axes, np.nanmin([expected, expected + sizes, expected + lower]), most, 0.05)
    drawing.legend(figure, handles, ["at the reference's rates", "attributable", "fewer"][: len(handles)], 3)
    top, reference = max(rows, key=lambda row: row.value), compared.group_name(rows[0].reference)
    title = f"{compared.measure_name} attributable to the gap to {reference}, {compared.contents.headline}{cut}"
    yield _plot(compared, "gap", title, f"Stacked bars. The most is in {top.group}, {shown(top.value)}.", figure, rows)


def plots_of(compared: Compared) -> Iterator[Plot]:
    for draw in (_ratios, _slope, _relative, _gap):
        yield from draw(compared)
