"""The page, plots and tables of a comparison."""

from collections.abc import Iterator, Mapping
from math import prod
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dalyflow.compare import tables as own
from dalyflow.compare.publishing import Found, PublishableComparison
from dalyflow.report import drawing, pages
from dalyflow.report.counted_table import counted_figures, counted_table
from dalyflow.report.csv_files import write_tidy_csv
from dalyflow.report.dictionary import dictionary
from dalyflow.report.drawing import BLUE, GREY, ORANGE, Plot
from dalyflow.report.explorer.page import write_comparison_explorer
from dalyflow.report.few_deaths import footnote_if_any
from dalyflow.report.marks import MEAN_NOTE, caveat_words, marks_of, notes_on, quoted_figure
from dalyflow.report.numbers import MEASURE_NAMES, listed, shown, spoken
from dalyflow.report.paper.journal_tables import write_comparison_tables
from dalyflow.report.paper_tables import DAS_GUPTA
from dalyflow.report.sheets import Number, ReportTable, write_sheet, write_workbook
from dalyflow.report.titles import comparison_title, study_name, what_is_compared
from dalyflow.study.report import CsvStyle
from dalyflow.system import shipped
from dalyflow.system.files import write_text
from dalyflow.vocabulary.bands import between
from dalyflow.vocabulary.caveats import CAVEATS, caveats_of
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted
from dalyflow.vocabulary.publishable_table import PUBLISHABLE
from dalyflow.vocabulary.schema import Table
from dalyflow.vocabulary.tables import BURDEN, COUNTED_STATES
from dalyflow.vocabulary.text import without_controls

_METRICS = {"annual_rate": "crude", "standardised_rate": "standardised"}
_PARTS = {
    "yll": "YLL",
    "yld": "YLD",
    "rates": "Rates",
    "standardised rates": "Standardised rates",
    "periods": "Periods",
    "method gap": "The gap between methods",
}


class _Population(NamedTuple):
    study: str
    period: str
    region: str | None = None

    @property
    def label(self) -> str:
        """As `--between` takes it, and as population_gap.parquet has it."""
        return ":".join(filter(None, self))

    @property
    def title(self) -> str:
        return " ".join(filter(None, [study_name(self.study), self.period, self.region]))


def _populations(found: Found, between_typed: list[str] | None) -> dict[str, _Population]:
    """Those whose gaps are split, by label: the pairs of studies, and the two that the user named."""
    paired = [_Population(study, r.period) for r in found[own.STUDY_GAP].itertuples() for study in (r.first, r.second)]
    named = [_Population(*each.split(":", 2)) for each in between_typed or []]
    return {each.label: each for each in (*named, *paired)}


def _headline(found: Found, wanted: str | None) -> str | None:
    """The period that most studies share; of equals, the one with the highest rate."""
    ranked, periods = found[own.RANKING], list(found[own.OWN_BURDEN].query("not partial")["period"].unique())
    if wanted and wanted not in periods:
        raise DalyflowError(f"--period: there is no complete period {quoted(wanted)}. Choose from {listing(periods)}.")
    sizes = (
        ranked.groupby("period", observed=True)
        .agg(studies=("study", "nunique"), top=("value", "max"))
        .sort_values(["studies", "top"])
    )
    return wanted or (str(sizes.index[-1]) if len(sizes) else next(iter(periods), None))


def _under_own_method(ranked: Any) -> Any:
    """Of a row of the ranking. None where there is no such rate."""
    columns = {name.removeprefix("own_"): each for name, each in ranked._asdict().items() if name.startswith("own_")}
    return SimpleNamespace(**columns) if ranked.own == ranked.own else None


def _totals(burden: pd.DataFrame) -> pd.DataFrame:
    return burden[(burden[["region", "sex", "age", "state"]] == "all").all(axis=1) & (burden["metric"] == "number")]


def _sheets(found: Found, populations: Mapping[str, _Population]) -> list[ReportTable]:
    def rows(table: Table) -> Any:
        return found[table].itertuples()

    rates = {(r.study, r.period, r.measure, r.metric): r for r in rows(own.RANKING)}
    totals = {
        (r.study, r.period): r
        for r in _totals(found[BURDEN])[lambda each: each["measure"].isin(["yll", "daly"])].itertuples()
    }

    def gap(value: float, r: Any) -> Number:
        both = [rates[study, r.period, "daly", r.metric] for study in (r.first, r.second)]
        caveats = caveat_words([*both, *map(_under_own_method, both)])
        return Number(value, few_deaths=any(each.few_deaths for each in both), caveats=tuple(caveats))

    def part(value: float, *places: tuple[str, str]) -> Number:
        return Number(value, caveats=tuple(caveat_words(map(totals.get, places))))

    sheets = [
        ReportTable(
            "ranking",
            "Rates per 100,000 a year",
            [
                {
                    "Period": r.period,
                    "Measure": MEASURE_NAMES[r.measure],
                    "Rate": _METRICS[r.metric],
                    "Rank": Number(float(r.rank)),
                    "Study": r.study,
                    "Common method": Number.of(r),
                    "Own method": Number.of(_under_own_method(r)),
                }
                for r in rows(own.RANKING)
            ],
        ),
        counted_table(
            [
                {"Period": r.period, "Study": r.study, "State": spoken(r.state), **counted_figures(r)}
                for r in rows(COUNTED_STATES)
            ]
        ),
        ReportTable(
            "study_gap",
            "How much of the gap between two studies' own DALY rates is method",
            [
                {
                    "Period": r.period,
                    "Gap": f"{r.second} less {r.first}",
                    "Rate": _METRICS[r.metric],
                    "Own methods": gap(r.own_gap, r),
                    "Common method": gap(r.common_gap, r),
                    "Due to method": gap(r.by_method, r),
                }
                for r in rows(own.STUDY_GAP)
            ],
        ),
        ReportTable(
            "method_gap",
            "The gap in DALYs between two methods, by choice",
            [
                {
                    "Period": r.period,
                    "Study": r.study,
                    "From": r.from_method,
                    "To": r.to_method,
                    "Choice": spoken(r.choice),
                    "DALYs": part(r.value, (r.study, r.period)),
                }
                for r in rows(own.METHOD_GAP)
            ],
            notes=["Shapley values."],
        ),
        ReportTable(
            "population_gap",
            "The gap between two populations, a year",
            [
                {
                    "Period": populations[r.second].period,
                    "Gap": f"{r.second} less {r.first}",
                    "Measure": MEASURE_NAMES[r.measure],
                    "Due to": spoken(r.part),
                    "Years": part(r.value, populations[r.first][:2], populations[r.second][:2]),
                }
                for r in rows(own.POPULATION_GAP)
            ],
            notes=[DAS_GUPTA],
        ),
        ReportTable(
            "influence",
            "The choices, by how far they move DALYs",
            [
                {
                    "Period": r.period,
                    "Study": r.study,
                    "Choice": spoken(r.choice),
                    "Range": part(r.range, (r.study, r.period)),
                    "Lowest": r.lowest,
                    "Highest": r.highest,
                }
                for r in rows(own.INFLUENCE)
            ],
        ),
        ReportTable(
            "alignment",
            "What could not be aligned",
            [{"Study": r.study, "Part": _PARTS[r.part], "Why": r.reason} for r in rows(own.ALIGNMENT)],
        ),
    ]
    return [sheet for sheet in sheets if sheet.rows]


def _total(burden: pd.DataFrame, study: str, period: str) -> Any:
    rows = _totals(burden)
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


def _plots(found: Found, period: str, asked: dict[str, Any], leading: str) -> Iterator[Plot]:
    ranked, method = found[own.RANKING].query("period == @period and measure == @leading"), asked["method"]["name"]
    for metric, rows in ranked.groupby("metric", observed=True):
        entries = [
            (study_name(r.study) + marks_of(each) + words, each, colour)
            for r in rows.itertuples()
            for each, words, colour in ((r, "", BLUE), (_under_own_method(r), ", own method", GREY))
            if each
        ]
        labels, drawn, colours = zip(*entries, strict=True)
        figures = [(each.estimate, each.lower, each.upper) for each in drawn]
        figure = drawing.intervals(labels, figures, f"{MEASURE_NAMES[leading]} per 100,000 a year", colours)
        figure.axes[0].set_xlim(left=-0.02 * figure.axes[0].get_xlim()[1])
        yield Plot(
            f"ranking_{metric}",
            f"{_METRICS[metric].capitalize()} rates, {period}",
            f"Points with intervals. From the highest: {listed(list(rows['study']))}.",
            figure,
            notes_on(each for _, each, _ in entries).replace("Caveats:", "Caveats, of some of these:"),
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
    populations = _populations(found, asked["between"])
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


def _beside_counts(found: Found) -> Iterator[str]:
    for (study, state), rows in found[COUNTED_STATES].groupby(["study", "state"], observed=True, sort=False):
        years = [f"{r.period} {shown(r.modelled)} against {shown(r.counted)}" for r in rows.itertuples()]
        yield f"{study_name(study)}, {spoken(state)}, person-years modelled against counted: {'; '.join(years)}."


def _meanings(rates: list[Any]) -> Iterator[str]:
    """Of the marks and caveats beside them."""
    found = {each for row in rates for each in caveats_of(row)}
    yield from (f"“{each.words}”: {each.meaning}" for each in CAVEATS if each in found and each.field != "few_deaths")
    yield from filter(None, [footnote_if_any(rates, None), MEAN_NOTE * any(row.is_mean for row in rates)])


def write_comparison(
    publishable: PublishableComparison,
    bands: list[int],
    asked: dict[str, Any],
    notices: list[str],
    warnings: list[str],
    out: Path,
    style: CsvStyle,
) -> None:
    found = publishable.others
    PUBLISHABLE.write(publishable.table.rows, out)
    write_tidy_csv(out / "publishable.csv", publishable.table.rows)
    period, method = _headline(found, asked["period"]), asked["method"]
    title, ranked = comparison_title(asked), found[own.RANKING]
    leading = max(("daly", "yll"), key=lambda measure: ranked.loc[ranked["measure"] == measure, "study"].nunique())
    sentences = {
        (name, metric): f"{name}, {_METRICS[metric]} {MEASURE_NAMES[measure]} per 100,000 a year: "
        + "; ".join(
            ", ".join([f"{r.rank}. {study_name(r.study)} {quoted_figure(r)}", *caveat_words([r])])
            for r in rows.itertuples()
        )
        + "."
        for (name, measure, metric), rows in ranked[ranked["measure"] == leading].groupby(
            ["period", "measure", "metric"], observed=True, sort=False
        )
    }
    cautions = [
        f"{_PARTS[r.part]} of {study_name(r.study)} could not be aligned: {r.reason}"
        for r in found[own.ALIGNMENT].itertuples()
    ] + [*publishable.cautions, *warnings, *notices, *_meanings(list(ranked.itertuples()))]
    sheets = _sheets(found, _populations(found, asked["between"]))
    for sheet in sheets:
        write_sheet(sheet, out / "tables", " ".join(notices) or None, style)
    write_workbook(sheets, out / "tables.xlsx", what_is_compared(asked), cautions)
    write_text(out / "dictionary.md", dictionary([PUBLISHABLE, BURDEN, *own.IN_COMPARISON]))
    summary = "\n".join([title, *sentences.values(), *_beside_counts(found), *cautions])
    write_text(out / "summary.txt", without_controls(summary) + "\n")
    page = pages.render(
        "comparison",
        title=title,
        method=method,
        bands=", ".join(map(str, between(bands))) if bands else "",
        standard=shipped.catalogue()["standards"][asked["standard"]],
        sentences=[sentence for (name, _), sentence in sentences.items() if name == period],
        cautions=[each.replace("`", "") for each in cautions],
        plots=pages.saved_plots(_plots(found, period, asked, leading) if period else [], out, png=False),
        sheets=[
            each
            if each.name in ("ranking", "counted_states") or asked["between"]
            else each.where("Period", str(period))
            for each in sheets
            if each.name != "alignment"
        ],
    )
    write_text(out / "report.html", page)
    write_comparison_explorer(publishable.table, title, [each.replace("`", "") for each in cautions], out)
    methods = list(filter(None, [method.get("description")]))
    write_comparison_tables(sheets, title, cautions, out, methods, period, bool(publishable.table.hide_below))
