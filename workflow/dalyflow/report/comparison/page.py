"""The page of a comparison, and the files beside it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dalyflow.compare import tables as own
from dalyflow.compare.publishing import Found, PublishableComparison
from dalyflow.report import pages
from dalyflow.report.comparison.plots import plots_of
from dalyflow.report.comparison.rows import METRIC_WORDS, PART_WORDS, populations_of
from dalyflow.report.comparison.tables import tables_of
from dalyflow.report.csv_files import write_tidy_csv
from dalyflow.report.dictionary import dictionary
from dalyflow.report.explorer.page import write_comparison_explorer
from dalyflow.report.few_deaths import footnote_if_any
from dalyflow.report.marks import MEAN_NOTE, caveat_words, quoted_figure
from dalyflow.report.numbers import MEASURE_NAMES, shown, spoken
from dalyflow.report.paper.journal_tables import write_comparison_tables
from dalyflow.report.sheets import write_sheet, write_workbook
from dalyflow.report.titles import comparison_title, study_name, what_is_compared
from dalyflow.study.report import CsvStyle
from dalyflow.system import shipped
from dalyflow.system.files import write_text
from dalyflow.vocabulary.bands import between
from dalyflow.vocabulary.caveats import CAVEATS, caveats_of
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted
from dalyflow.vocabulary.publishable_table import PUBLISHABLE
from dalyflow.vocabulary.tables import BURDEN, COUNTED_STATES
from dalyflow.vocabulary.text import without_controls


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
        (name, metric): f"{name}, {METRIC_WORDS[metric]} {MEASURE_NAMES[measure]} per 100,000 a year: "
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
        f"{PART_WORDS[r.part]} of {study_name(r.study)} could not be aligned: {r.reason}"
        for r in found[own.ALIGNMENT].itertuples()
    ] + [*publishable.cautions, *warnings, *notices, *_meanings(list(ranked.itertuples()))]
    sheets = tables_of(found, populations_of(found, asked["between"]))
    for sheet in sheets:
        write_sheet(sheet, out / "tables", " ".join(notices) or None, style)
    write_workbook(sheets, out / "tables.xlsx", what_is_compared(asked), cautions)
    write_text(out / "dictionary.md", dictionary([PUBLISHABLE, BURDEN, *own.IN_COMPARISON]))
    summary = "\n".join([title, *sentences.values(), *_beside_counts(found), *cautions])
    write_text(out / "summary.txt", without_controls(summary) + "\n")
    standard = shipped.catalogue()["standards"][asked["standard"]]
    page = pages.render(
        "comparison",
        title=title,
        method=method,
        bands=", ".join(map(str, between(bands))) if bands else "",
        standard=standard,
        sentences=[sentence for (name, _), sentence in sentences.items() if name == period],
        cautions=[each.replace("`", "") for each in cautions],
        plots=pages.saved_plots(plots_of(found, period, asked, leading) if period else [], out, png=False),
        sheets=[
            each
            if each.name in ("ranking", "counted_states") or asked["between"]
            else each.where("Period", str(period))
            for each in sheets
            if each.name != "alignment"
        ],
    )
    write_text(out / "report.html", page)
    write_comparison_explorer(publishable.table, title, [each.replace("`", "") for each in cautions], out, standard)
    methods = list(filter(None, [method.get("description")]))
    write_comparison_tables(sheets, title, cautions, out, methods, period, bool(publishable.table.hide_below))
