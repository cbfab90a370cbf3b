"""A study's plots. One that would have nothing to show is left out."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from matplotlib.patches import Patch

from dalyflow.arrays.types import Array
from dalyflow.report import borrowed_regions, drawing
from dalyflow.report.answer import how_ranked
from dalyflow.report.contents import Contents
from dalyflow.report.drawing import BLUE, COLOURS, GREY, ORANGE, Plot
from dalyflow.report.marks import marks_of, notes_on, notes_on_each
from dalyflow.report.numbers import MEASURE_NAMES, listed, shown, spoken
from dalyflow.report.sheets import HIDDEN
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN, sort_key
from dalyflow.vocabulary.days import day_numbers
from dalyflow.vocabulary.units import YEAR_DAYS

_PARTS = {"yll": ("Years of life lost (YLL)", BLUE), "yld": ("Years with disability (YLD)", ORANGE)}
_MOST_ROWS = 25
_MOST_NAMED = 6
_AS_HIDDEN = {"va": "center", "size": 9, "style": "italic", "color": "#56626E"}


def _value(row: object) -> float:
    """NaN where it is hidden, which draws nothing."""
    return float(getattr(row, "estimate", 0.0))


def _parts_of(contents: Contents, cell: dict[str, str]) -> list[Any]:
    return [contents.row(measure, **cell) for measure in _PARTS if measure in contents.measures]


def _sizes(contents: Contents, cells: list[dict[str, str]]) -> Array:
    """By [part, cell]. One part alone would pass for the whole, so a cell with a hidden part has none."""
    sizes = np.array([list(map(_value, _parts_of(contents, cell))) for cell in cells]).T
    return np.where(np.isnan(sizes).any(axis=0), np.nan, sizes)


class _Stacked(NamedTuple):
    figure: Any
    totals: Array
    footnote: str

    def largest_of(self, labels: list[str]) -> str:
        sizes = np.abs(np.nan_to_num(self.totals))
        return f"The largest shown is {labels[int(sizes.argmax())]}." if sizes.any() else ""


def _stacked(
    contents: Contents, labels: list[str], panels: dict[str, list[dict[str, str]]], a_year: bool = False
) -> _Stacked:
    parts = [measure for measure in _PARTS if measure in contents.measures]
    values = np.array([_sizes(contents, cells) for cells in panels.values()])
    if a_year:
        values /= np.array([[[contents.years_of(cell["period"]) for cell in cells]] for cells in panels.values()])
    figure, panes = drawing.rows_canvas(
        labels, MEASURE_NAMES[contents.lead] + " a year" * a_year, len(panels), 0.4 + 0.25 * (len(panels) > 1)
    )
    drawn = np.nan_to_num(values)
    for axes, title, sizes, own in zip(panes, panels, drawn, values, strict=True):
        is_shown = ~np.isnan(own[0])
        for n, measure in enumerate(parts):
            left = drawing.stacked_on(sizes[:n], sizes[n])[is_shown]
            axes.barh(np.flatnonzero(is_shown), sizes[n][is_shown], 0.72, left=left, color=_PARTS[measure][1])
        for row in np.flatnonzero(~is_shown):
            axes.annotate(drawing.words(HIDDEN), (0, row), (4, 0), textcoords="offset points", **_AS_HIDDEN)
        axes.set_title(drawing.words(title.capitalize()), loc="left")
        drawing.span_with_zero(axes, drawn.clip(max=0).sum(axis=1).min(), drawn.clip(min=0).sum(axis=1).max(), 0.05)
    handles = [Patch(color=_PARTS[measure][1]) for measure in parts]
    drawing.legend(figure, handles, [_PARTS[measure][0] for measure in parts])
    rows = [row for cells in panels.values() for cell in cells for row in _parts_of(contents, cell)]
    return _Stacked(figure, values.sum(axis=(0, 1)), notes_on(rows))


def _by_age_and_sex(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    ages, sexes = sorted(contents.labels("age", period), key=sort_key), contents.labels("sex", period) or [ALL]
    if ages:
        panels = {
            "" if sex == ALL else sex: [{"period": period, "sex": sex, "age": age} for age in ages] for sex in sexes
        }
        bars = _stacked(contents, ages, panels)
        title = f"{name} by age{' and sex' * (len(sexes) > 1)}, {period}"
        title += ". The bars are incomplete: some burden is in unknown" * (UNKNOWN in (*ages, *sexes))
        described = f"Stacked bars. {bars.largest_of([f'at age {age}' for age in ages])}"
        yield Plot("age_and_sex", title, described, bars.figure, bars.footnote)


def _by_stratum(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    for stratum in contents.strata:
        if labels := contents.labels(stratum, period):
            dalys = {label: _value(contents.row("daly", period, **{stratum: label})) for label in labels}
            largest = set(sorted(labels, key=lambda label: -np.nan_to_num(dalys[label]))[:_MOST_ROWS])
            drawn = [label for label in labels if label in largest]
            names = [contents.language.named(stratum, label) for label in drawn]
            bars = _stacked(contents, names, {"": [{"period": period, stratum: each} for each in drawn]})
            title = f"{name} by {spoken(stratum)}, {period}"
            title += f": the highest {_MOST_ROWS} of {len(labels):,}" * (len(labels) > _MOST_ROWS)
            title += ". The bars are incomplete: some burden is in unknown" * (UNKNOWN in labels)
            yield Plot(f"by_{stratum}", title, f"Stacked bars. {bars.largest_of(names)}", bars.figure, bars.footnote)


def _by_state(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    rows = [contents.row("yld", period, state=state) for state in contents.labels("state") if state != "death"]
    rows, hidden = [row for row in rows if not row.hidden], [row for row in rows if row.hidden]
    ylds = {contents.state_name(row.state): _value(row) for row in rows}
    if len(ylds) > 1 and any(ylds.values()):
        described = ", ".join(f"{state} {shown(value)}" for state, value in ylds.items())
        yield Plot(
            "states",
            f"Years lived with disability by health state, {period}",
            f"Bars of YLD: {described}.",
            drawing.bars(list(ylds), list(ylds.values()), "YLD", ORANGE, list(map(marks_of, rows))),
            _joined(notes_on(rows), _left_out([contents.state_name(row.state) for row in hidden])),
        )


def _left_out(hidden: list[str]) -> str:
    named = listed(hidden) if len(hidden) <= _MOST_NAMED else f"{len(hidden):,} others"
    return f"Not shown, since hidden: {named}." * bool(hidden)


def _joined(*notes: str) -> str:
    return " ".join(filter(None, notes))


def _monthly_deaths(contents: Contents) -> pd.Series:
    spec = contents.study.base.deaths
    if not spec or spec.excess_over:  # which has a plot of its own
        return pd.Series()
    counts, totals = contents.model.data.series(spec.series), contents.burden.query("scenario == 'base'")
    if not counts.dated or (counts.stop - counts.start).max() > 31:
        return pd.Series()
    months = pd.date_range(totals["start"].min().replace(day=1), totals["end"].max(), freq="MS")
    edges = np.append(day_numbers(months), day_numbers([totals["end"].max().to_datetime64()]) + 1)
    return pd.Series(counts.totals(edges), months)


def _people(contents: Contents) -> pd.DataFrame:
    chunks = tables.PERSON_YEARS.chunks(contents.folders[1], pc.field("scenario") == BASE, of_a_step=True)
    sums = [
        each.groupby(["start", "end", "state"], as_index=False, observed=True)["person_years"].sum() for each in chunks
    ]
    dated = all(contents.study.file.series[name].counts is None for name in contents.study.base.counted_series)
    if not sums or not dated:
        return pd.DataFrame()
    rows = pd.concat(sums).astype({"state": str})
    rows = rows.assign(
        day=rows["start"] + (rows["end"] - rows["start"]) / 2,
        people=rows["person_years"] * YEAR_DAYS / ((rows["end"] - rows["start"]).dt.days + 1),
    )
    people = rows.pivot_table("people", "day", "state", "sum")
    return (
        people[[state for state in contents.labels("state") if state in people]] if len(people) > 5 else pd.DataFrame()
    )


def _over_time(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    if contents.study.file.report.hide_below:  # a month's count may be small
        return
    if len(people := _people(contents)):
        figure, axes = drawing.canvas(
            3.4,
            0.95 + 0.1 * max(len(shown(people.max().max() * 2)) - 7, 0),
            top=0.2 + 0.22 * -(-len(people.columns) // 2),
            bottom=0.35,
        )
        styles = ("-", "--", "-.", ":")
        lines = [
            axes.plot(people.index, people[s], styles[n % 4], color=COLOURS[n % len(COLOURS)], lw=1.6)[0]
            for n, s in enumerate(people)
        ]
        axes.set_yscale("log")
        axes.set_ylim(max(people.min().min(), min(1, people.max().max() / 1000)), people.max().max() * 2)
        axes.minorticks_off()
        axes.yaxis.set_major_formatter(lambda tick, _: drawing.number(shown(tick)))
        axes.set_ylabel("People (logarithmic scale)")
        axes.grid(True, axis="y")
        drawing.date_axis(axes)
        drawing.legend(figure, lines, [contents.state_name(state) for state in people])
        peaks = ", ".join(f"{contents.state_name(state)} {shown(people[state].max())}" for state in people)
        yield Plot("people_over_time", "People in each health state", f"Lines over time. Their peaks: {peaks}.", figure)
    if len(deaths := _monthly_deaths(contents)) > 2:
        figure, axes = drawing.canvas(2.4, 0.95, bottom=0.35)
        axes.stairs(
            deaths.to_numpy(), [*deaths.index, deaths.index[-1] + pd.offsets.MonthBegin()], fill=True, color=BLUE
        )
        drawing.number_axis(axes.yaxis, "Deaths a month")
        drawing.date_axis(axes)
        yield Plot(
            "deaths_over_time",
            "Recorded deaths by month",
            f"Deaths peak at {shown(deaths.max())} in {deaths.idxmax():%B %Y}.",
            figure,
        )


def _over_the_year(contents: Contents, periods: list[str], name: str) -> Plot:
    """Months or quarters along a time axis."""
    totals = [contents.row("daly", period) for period in periods]
    starts, days = np.array([row.start for row in totals]), np.array([(row.end - row.start).days for row in totals])
    figure, axes = drawing.canvas(2.8, 0.95, top=0.4, bottom=0.35)
    parts, cells = [each for each in _PARTS if each in contents.measures], [{"period": each} for each in periods]
    values = _sizes(contents, cells)
    is_shown, sums = ~np.isnan(values[0]), values.sum(axis=0)
    for n, measure in enumerate(parts):
        below = drawing.stacked_on(values[:n], values[n])[is_shown]
        axes.bar(starts[is_shown], values[n][is_shown], days[is_shown], below, align="edge", color=_PARTS[measure][1])
    legend = {_PARTS[measure][0]: Patch(color=_PARTS[measure][1]) for measure in parts}
    for row in [row for row, shown_here in zip(totals, is_shown, strict=True) if not shown_here]:
        legend[HIDDEN] = axes.axvspan(row.start, row.end, facecolor="none", edgecolor=GREY, hatch="////", lw=0)
    drawing.number_axis(axes.yaxis, f"{name} a {contents.every}")
    drawing.date_axis(axes)
    drawing.legend(figure, list(legend.values()), list(legend), 3)
    described = "Stacked bars over time."
    if is_shown.any():
        described += f" The highest shown is {periods[int(np.nanargmax(sums))]}, {shown(np.nanmax(sums))}."
    notes = notes_on(row for cell in cells for row in _parts_of(contents, cell))
    return Plot("periods", f"{name} by complete {contents.every}", described, figure, notes)


def _periods(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    whole = [each for each in contents.periods if not contents.row("daly", each).partial]
    if len(whole) > 1 and contents.every != "year":
        yield _over_the_year(contents, whole, name)
    elif len(whole) > 1:
        a_year = contents.periods_differ_in_length
        figure, totals, notes = _stacked(contents, whole, {"": [{"period": each} for each in whole]}, a_year)
        described = ", ".join(
            f"{each} {HIDDEN if np.isnan(total) else shown(total)}" for each, total in zip(whole, totals, strict=True)
        )
        title = f"{name}{' a year,' * a_year} by complete period"
        yield Plot("periods", title, f"Stacked bars: {described}.", figure, notes)
    parts = contents.year_on_year[contents.year_on_year["period"] == period]
    if len(parts) > 1:
        before = parts["minus_period"].iloc[0]
        steps = [
            (contents.state_name(row.part) + " YLD" if row.measure == "yld" else row.part, row.value)
            for row in parts.itertuples()
        ]
        figure = drawing.waterfall((before, contents.row("daly", before).value), steps, period, name)
        largest = max(steps, key=lambda step: abs(step[1]))
        yield Plot(
            "year_on_year",
            f"What changed from {before} to {period}",
            f"A waterfall. The largest step is {largest[0]}, {shown(largest[1])}.",
            figure,
        )


def _among_causes(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    causes, file = contents.study.file.causes, contents.study.file
    if not causes:
        return
    subject = contents.subject.capitalize() if file.has_causes and "cause" not in file.model_fields_set else file.cause
    for row in contents.ranks[(contents.ranks["scenario"] == BASE) & (contents.ranks["period"] == period)].itertuples():
        entries = sorted(
            [
                *((c.value, f"{c.rank}. {c.name}", GREY) for c in causes.table),
                (row.value, f"{subject}, {period}", BLUE),
            ],
            reverse=True,
        )
        how = how_ranked(contents, row).removeprefix(",")
        values, labels, colours = zip(*entries, strict=True)
        figure = drawing.bars(labels, values, f"{MEASURE_NAMES[causes.measure]} a year", colours)
        yield Plot(
            "causes",
            f"{subject} among other causes ({causes.label})",
            f"Bars. The rank of {subject} is {row.rank}.",
            figure,
            _joined(f"{subject} is ranked{how}." * bool(how), notes_on([contents.row(row.measure, period)])),
        )


def _scenarios(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    found, rows = {}, []
    for scenario in contents.study.scenarios:
        periods = contents.labels("period", scenario=scenario)
        own = period if period in periods else periods[0] if len(periods) == 1 else None
        if own and (row := contents.row("daly", own, scenario=scenario)) and not row.hidden:
            found[scenario if own == period else f"{scenario}*"] = (row.estimate, row.lower, row.upper)
            rows.append(row)
    if len(found) > 1 and BASE in found:
        figure = drawing.intervals(
            [each + marks_of(row) for each, row in zip(found, rows, strict=True)],
            list(found.values()),
            name,
            [ORANGE if each == BASE else BLUE for each in found],
        )
        low, high = (shown(pick(value for value, _, _ in found.values())) for pick in (min, max))
        other = " (* covers another period)" * any(each not in contents.study.scenarios for each in found)
        yield Plot(
            "scenarios",
            f"{name} in each scenario, with intervals, {period}{other}",
            f"Points with intervals, from {low} to {high}.",
            figure,
            notes_on_each(dict(zip(found, rows, strict=True))),
        )


def _tornado(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    rows = contents.sensitivity[(contents.sensitivity["scenario"] == BASE) & (contents.sensitivity["period"] == period)]
    if len(rows):
        rows = rows.loc[(rows["at_high"] - rows["at_low"]).abs().sort_values(ascending=False, kind="stable").index[:12]]
        figure, (axes,) = drawing.rows_canvas([contents.input_name(key) for key in rows["input"]], name, top=0.4)
        handles = [
            axes.barh(range(len(rows)), rows[end] - rows["value"], 0.7, left=rows["value"], color=colour)
            for end, colour in (("at_low", BLUE), ("at_high", ORANGE))
        ]
        axes.axvline(rows["value"].iloc[0], color=drawing.INK, lw=1)
        axes.use_sticky_edges = False
        drawing.legend(figure, handles, ["input at its lower limit", "input at its upper limit"])
        yield Plot(
            "tornado",
            f"How far each input alone moves the {name} of {period}",
            f"A tornado plot. The widest bar is {contents.input_name(rows['input'].iloc[0])}.",
            figure,
        )


def _by_region(contents: Contents, period: str, metric: str, unit: str, file: str) -> Plot | None:
    rows = {each: contents.row("daly", period, metric, region=each) for each in contents.labels("region", period)}
    hidden = [contents.language.named("region", region) for region, row in rows.items() if row and row.hidden]
    rows = {region: row for region, row in rows.items() if row and not row.hidden}
    if len(rows) < 2:
        return None
    top = sorted(rows, key=lambda each: -rows[each].estimate)[:_MOST_ROWS]
    cut = f": the highest {_MOST_ROWS} of {len(rows):,}" * (len(rows) > _MOST_ROWS)
    drawn, word = [rows[each] for each in top], contents.study.file.report.region_label.lower()
    names, notes = (
        [contents.language.named("region", each) for each in top],
        notes_on(drawn, contents.study.file.few_deaths_below),
    )
    return Plot(
        file,
        f"{unit}{',' * (metric == 'standardised_rate')} by {word}, {period}{cut}",
        f"Bars. The highest is {names[0]}, {shown(drawn[0].estimate)}{marks_of(drawn[0])}.",
        drawing.bars(names, [row.estimate for row in drawn], unit, marks=list(map(marks_of, drawn))),
        _joined(notes, _left_out(hidden), *borrowed_regions.note(contents.model)),
    )


def _regions(contents: Contents, period: str, name: str) -> Iterator[Plot]:
    """Crude rates, or else counts. Regions differ in age, so standardised rates have a plot too."""
    crude, standardised = (f"{name} {contents.rate_words(metric)}" for metric in ("rate", "standardised_rate"))
    plots = (
        _by_region(contents, period, "rate", crude, "regions")
        or _by_region(contents, period, "number", name, "regions"),
        _by_region(contents, period, "standardised_rate", standardised, "regions_standardised"),
    )
    return filter(None, plots)


def plots(contents: Contents) -> Iterator[Plot]:
    name = "Excess " * bool(contents.study.base.baseline and contents.lead == "yll") + MEASURE_NAMES[contents.lead]
    for draw in (
        _by_age_and_sex,
        _by_state,
        _over_time,
        _periods,
        _among_causes,
        _scenarios,
        _tornado,
        _regions,
        _by_stratum,
    ):
        yield from draw(contents, contents.headline, name)
