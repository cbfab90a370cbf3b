"""All that causes add to a report, put together."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dalyflow.report.causes import answer, changes, plots, rankings
from dalyflow.report.causes.figures import CauseFigures
from dalyflow.report.causes.quality import Quality
from dalyflow.report.contents import Contents
from dalyflow.report.drawing import Plot
from dalyflow.report.marks import caveats_in_full
from dalyflow.report.sheets import ReportTable

_ONLY_IN_FILES = ("ill_defined_by_age",)
"""The page has a plot of it."""


class Topic(NamedTuple):
    title: str
    plots: list[Plot]
    tables: list[ReportTable]


@dataclass(frozen=True)
class CauseSection:
    """Empty in a study without causes."""

    key_figures: list[dict[str, str]] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    for_terminal: list[str] = field(default_factory=list)
    tables: list[ReportTable] = field(default_factory=list)
    """For the files, with every period."""
    topics: list[Topic] = field(default_factory=list)
    """For the page."""


def _only(table: ReportTable, title: str, labels: dict[str, str]) -> ReportTable:
    """The rows with these labels, without their columns."""
    labels = {column: label for column, label in labels.items() if column in table.rows[0]}
    if "Measure" in labels:
        title = f", in {labels['Measure']}{title}"
    rows = [
        {column: entry for column, entry in row.items() if column not in labels}
        for row in table.rows
        if all(row[column] == label for column, label in labels.items())
    ]
    return replace(table, title=table.title + title, rows=rows)


def cause_section(contents: Contents, has_change: bool, cut: Callable[[ReportTable], ReportTable]) -> CauseSection:
    """`has_change`: the key figures have the change since the year before. `cut` shortens a table for the page."""
    if not (figures := CauseFigures.of(contents)):
        return CauseSection()
    quality, period = Quality(figures), contents.headline

    def filled(tables: Iterable[ReportTable]) -> list[ReportTable]:
        limit = contents.study.file.few_deaths_below
        return [replace(each, few_deaths_below=limit, language=contents.language) for each in tables if each.rows]

    def of_headline(table: ReportTable) -> ReportTable:
        wanted = {"Period": period, "Measure": figures.lead_name}
        return table if table.name == "ill_defined" else _only(table, f", {period}", wanted)

    of_ranks = filled([*rankings.leading_tables(figures), *rankings.first_three_tables(figures)])
    of_changes, of_quality = filled(changes.change_tables(figures)), filled(quality.tables())
    of_pairs = [
        _only(table, f", {before} to {after}", {"Period": after, "Against": before, "Measure": figures.lead_name})
        for before, after in figures.pairs_on_page
        for table in of_changes
    ]
    on_page = [of_headline(each) for each in of_quality if each.name not in _ONLY_IN_FILES]
    notes = [caveats_in_full([contents.row(figures.lead, period)]), rankings.AMONG_SHOWN * figures.hides]
    notes += ["With every input at its stated value."] * bool(contents.by_cause["is_mean"].any())

    def with_notes(drawn: Iterable[Plot]) -> list[Plot]:
        return [replace(each, footnote=" ".join(filter(None, [each.footnote, *notes]))) for each in drawn]

    topics = [
        Topic("Leading causes", with_notes(plots.ranking_plots(figures)), filled(map(cut, map(of_headline, of_ranks)))),
        Topic("How causes changed", with_notes(plots.change_plots(figures)), filled(of_pairs)),
        Topic("Ill-defined deaths", list(plots.quality_plots(quality)), filled(map(cut, on_page))),
    ]
    return CauseSection(
        answer.key_figures(figures, quality, has_change),
        list(answer.sentences(figures)),
        list(answer.cautions(figures, quality)),
        list(answer.for_terminal(figures, quality)),
        [*of_ranks, *filled([rankings.hierarchy_table(figures)]), *of_changes, *of_quality],
        [topic for topic in topics if topic.plots or topic.tables],
    )
