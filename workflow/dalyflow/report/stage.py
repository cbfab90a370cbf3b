"""The report stage: findings, tables, the workbook, plots and the page."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from dalyflow.publishable.subtractions import to_check_for_small_counts
from dalyflow.report import answer, averted, excess, infections, methods, pages, reproduction
from dalyflow.report.causes.section import cause_section
from dalyflow.report.contents import Contents
from dalyflow.report.csv_files import write_csv, write_tidy_csv
from dalyflow.report.dictionary import dictionary
from dalyflow.report.drawing import in_language
from dalyflow.report.explorer.page import write_study_explorer
from dalyflow.report.inequalities import section as inequalities
from dalyflow.report.language import Language
from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.report.paper.checklist import checklist
from dalyflow.report.paper.journal_tables import write_paper_tables
from dalyflow.report.paper_tables import paper_tables
from dalyflow.report.plots import plots
from dalyflow.report.sheets import Number, ReportTable, write_sheet, write_workbook
from dalyflow.report.steps_in_words import state_in_words
from dalyflow.sources.redaction import without_secrets
from dalyflow.study.report import Labels
from dalyflow.study.scenario import BASE
from dalyflow.system.files import write_text
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.dimensions import PERIOD, REGION
from dalyflow.vocabulary.findings import holds_for
from dalyflow.vocabulary.publishable_table import PUBLISHABLE
from dalyflow.vocabulary.text import without_controls

_MOST_ROWS = 60


def _on_page(sheet: ReportTable, headline: str, own: list[str]) -> ReportTable:
    """The page shows the headline period; the files have them all."""
    periods = {row["Period"] for row in sheet.rows}
    if (
        sheet.name != "summary" and headline in periods and periods <= set(own)
    ):  # a scenario may have periods of its own
        sheet = sheet.where("Period", headline)
    return _shortened(sheet)


def _shortened(sheet: ReportTable) -> ReportTable:
    if len(sheet.rows) > _MOST_ROWS:
        note = f"The first {_MOST_ROWS} of {len(sheet.rows):,} rows; tables.xlsx has them all."
        return replace(sheet, rows=sheet.rows[:_MOST_ROWS], notes=[*sheet.notes, note])
    return sheet


def _sources(contents: Contents) -> list[dict[str, Any]]:
    entries = {**(contents.bundle["sources"] if contents.bundle else {}), **contents.sources}
    found = []
    for name, entry in entries.items():
        source = contents.study.file.sources[name]
        when = f"first read on {entry['time'][:10]}" if name in contents.sources else "used as bundled totals"
        place = without_secrets(source.url) if source.url else source.path
        found.append(
            {
                "name": name,
                "place": place,
                "when": when,
                # The size of a line list tells its rows, and a checksum lets a guess at a small table be tried.
                **(
                    {"sha256": "", "size": 0}
                    if contents.publishable.hide_below
                    else {key: entry[key] for key in ("sha256", "size")}
                ),
                "publisher": source.publisher,
                "terms": source.terms,
            }
        )
    return found


def _console(contents: Contents, summary: ReportTable, on_causes: list[str]) -> str:
    """The few lines that a run prints."""
    lead, rate = MEASURE_NAMES[contents.lead], contents.rate_words("rate")
    intervals = [
        f"{summary.text(total.lower)} to {summary.text(total.upper)}"
        if isinstance(total := row[lead], Number) and total.has_interval
        else "-"
        for row in summary.rows
    ]
    rows = [
        row | {"interval": interval, rate: row.get(f"{lead} {rate}")}
        for row, interval in zip(summary.rows, intervals, strict=True)
    ]
    a_year = contents.rate_words("annual_rate")
    if has_rates_a_year := contents.periods_differ_in_length and f"{lead} {a_year}" in summary.columns:
        for row in rows:
            is_a_year = contents.years_of(str(row["Period"])) == 1
            row[a_year] = row[f"{lead} {a_year}"] or (row[rate] if is_a_year else None)
    present = {
        *[a_year] * has_rates_a_year,
        *summary.columns,
        *(["interval"] if set(intervals) != {"-"} else []),
        *([rate] if f"{lead} {rate}" in summary.columns else []),
    }
    names = [
        name
        for name in ("Period", contents.measure_name("deaths"), "YLL", "YLD", "DALYs", "interval", rate, a_year, "Note")
        if name in present
    ]
    cells = [names]
    for row in rows:
        cells.append(
            [
                summary.text(entry.value) + entry.mark if isinstance(entry := row[name], Number) else entry or ""
                for name in names
            ]
        )
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(w) if name in ("Period", "Note") else cell.rjust(w)
            for cell, w, name in zip(row, widths, names, strict=True)
        ).rstrip()
        for row in cells
    ]
    warnings = int((contents.findings["level"] == "warning").sum())
    lines += [
        *summary.footnotes,
        *on_causes,
        *answer.grave_warnings(contents),
        *answer.why_results_end(contents),
        *answer.why_no_regional_rates(contents),
    ]
    if hidden := int(contents.publishable.rows["hidden"].sum()):
        lines.append(f"Hidden to protect small counts: {hidden:,} of {len(contents.publishable.rows):,} figures.")
    lines += to_check_for_small_counts(contents.study)
    lines += [contents.bundle["notice"]] if contents.bundle else []
    return (
        "\n".join([contents.study.file.title, *lines, *[f"Warnings in findings.csv: {warnings}"] * bool(warnings)])
        + "\n"
    )


def write_report(contents: Contents, published: Path | None, out: Path) -> None:
    with in_language(contents.language):
        _write_files(contents, published, out)
    if contents.study.file.report.labels != Labels():
        _write_untranslated(contents, out)


def _write_untranslated(contents: Contents, out: Path) -> None:
    rows = contents.publishable.rows
    labels = {each for name in (PERIOD, REGION, "scenario") for each in rows[name].cat.categories} - {ALL, UNKNOWN}
    texts = {each: each for each in contents.language.untranslated() if each not in labels}
    heading = "# Translate the right side of each line that you need, and put it under report.labels.phrases.\n"
    write_text(
        out / "untranslated.yaml", heading + yaml.safe_dump(texts, sort_keys=False, allow_unicode=True, width=10_000)
    )


def _write_files(contents: Contents, published: Path | None, out: Path) -> None:
    study, findings = contents.study, contents.findings
    tables.FINDINGS.write(findings, out)
    write_csv(out / "findings.csv", list(findings), findings.itertuples(index=False), study.file.report.csv)
    PUBLISHABLE.write(contents.publishable.rows, out)
    write_tidy_csv(out / "publishable.csv", contents.publishable.rows)
    summary, *by_strata = paper_tables(contents)
    beyond_counts = [*excess.tables_of(contents), *infections.tables_of(contents), *averted.tables_of(contents)]
    papers = [summary, *(each for each in beyond_counts if each.rows), *by_strata]
    for sheet in papers:
        sheet.few_deaths_below = study.file.few_deaths_below
    between_groups = inequalities.section_of(contents)
    figures = answer.key_figures(contents)
    causes = cause_section(contents, any(each["key"] == "change" for each in figures), _shortened)
    inputs, cautions = methods.parameters(contents), [*answer.cautions(contents), *causes.cautions]
    compared = reproduction.reproduce(published, contents) if published else None
    if compared is not None:
        tables.REPRODUCTION.write(compared, out)
    sheets = [
        each
        for each in (
            *papers,
            *causes.tables,
            *between_groups.sheets,
            inputs,
            *([] if compared is None else [reproduction.as_sheet(compared, study.file.few_deaths_below)]),
        )
        if each.rows
    ]
    for sheet in sheets:
        sheet.language = contents.language
        write_sheet(
            sheet, out / "tables", contents.bundle["notice"] if contents.bundle else None, study.file.report.csv
        )
    write_workbook(sheets, out / "tables.xlsx", study.file.title, cautions, rounded=bool(study.file.report.hide_below))
    write_text(
        out / "dictionary.md",
        dictionary(each.with_strata(study.file.strata) for each in (PUBLISHABLE, *tables.IN_RESULTS)),
    )
    write_text(
        out / "summary.txt",
        without_controls(_console(contents, replace(summary, language=Language()), causes.for_terminal)),
    )
    shown = contents.shown_findings
    of_base = shown["scenario"].astype(str).map(lambda named: holds_for(BASE, named)).astype(bool)
    only_in_files = ["by_age_and_sex", *(f"{name}_by_age" for name in contents.strata)]
    paragraphs = [*methods.paragraphs(contents), *between_groups.methods]
    page = pages.render(
        "study",
        file=study.file,
        figures=[
            each | {part: contents.language.number(each[part]) for part in ("text", "label", "interval")}
            for each in (*figures, *causes.key_figures)
        ],
        sentences=map(
            contents.language.number, [*answer.sentences(contents), *causes.sentences, *between_groups.sentences]
        ),
        has_own_marks=contents.language.number("1,234.5") != "1,234.5",
        causes=[
            (topic.title, pages.saved_plots(topic.plots, out, study.file.report.png), topic.tables)
            for topic in causes.topics
        ],
        groups=[
            (
                title,
                pages.saved_plots(own_plots, out, study.file.report.png),
                [_on_page(each, contents.headline, contents.periods) for each in own_tables],
            )
            for title, own_plots, own_tables in between_groups.on_page
        ],
        cautions=cautions,
        plots=pages.saved_plots(
            [*excess.plots_of(contents), *plots(contents), *infections.plots_of(contents)],
            out,
            study.file.report.png,
        ),
        sheets=[
            sheet if sheet in beyond_counts else _on_page(sheet, contents.headline, contents.periods)
            for sheet in papers
            if sheet.name not in only_in_files
        ],
        reproduction=None if compared is None else sheets[-1],
        tally={} if compared is None else reproduction.tally(compared),
        methods=paragraphs,
        has_deaths=bool(study.base.deaths),
        fatal=[entry.description or spoken(name) for name, entry in study.base.fatal],
        states=[state_in_words(contents.model, name) for name in study.base.settings.states],
        inputs=inputs,
        limits=list(
            shown[
                of_base
                & (shown["level"] == "warning")
                & (shown["code"] != "bundled")
                & shown["period"].isin(contents.periods_of_headline)
            ].itertuples()
        ),
        findings=list(shown.itertuples()),
        sources=_sources(contents),
        checklist=checklist(contents),
    )
    write_text(out / "report.html", page)
    write_study_explorer(contents, cautions, out)
    write_paper_tables(contents, sheets, out, cautions, paragraphs)
