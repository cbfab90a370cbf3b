"""The report's tables as journals print them. A run only stores their text; `export` makes the files."""

from collections.abc import Sequence
from pathlib import Path

from dalyflow.report.contents import Contents
from dalyflow.report.language import Language
from dalyflow.report.paper import intervals
from dalyflow.report.paper.checklist import checklist_table
from dalyflow.report.paper.inputs import standard_in_words, table_of_inputs
from dalyflow.report.paper.journal_style import NO_FIGURE, JournalStyle
from dalyflow.report.paper.manuscript import HEADINGS, Manuscript
from dalyflow.report.paper.rounding import rule
from dalyflow.report.sheets import Number, ReportTable
from dalyflow.study.scenario import BASE

_SIGNS = f"A dash ({NO_FIGURE}) marks a figure that was not computed. Counts that were shared out may be fractions."
_OTHER_MARKS = "Running text and quoted sources may keep the decimal point, with commas between thousands."


def _has_limits(tables: Sequence[ReportTable]) -> bool:
    entries = (entry for table in tables for row in table.rows for entry in row.values())
    return any(isinstance(entry, Number) and entry.has_interval for entry in entries)


def _general_notes(style: JournalStyle, on_limits: str) -> list[str]:
    has_own_marks = (style.language.decimal, style.language.thousands) != (Language.decimal, Language.thousands)
    notes = [on_limits, rule(style.is_rounded), _SIGNS, *[_OTHER_MARKS] * has_own_marks]
    return list(map(style.text, notes))


def _open_periods(contents: Contents, scenarios: Sequence[str]) -> dict[str, list[str]]:
    """Partial or provisional, in each of these scenarios that has the period."""
    found = {}
    for period in contents.periods:
        rows = [row for name in scenarios if (row := contents.row("daly", period, "number", name))]
        is_partial, is_open = all(row.partial for row in rows), all(row.provisional for row in rows)
        found[period] = ["partial"] if is_partial else ["provisional"] * (is_open and not any(r.partial for r in rows))
    return found


def _style_of(contents: Contents) -> JournalStyle:
    return JournalStyle(
        contents.language,
        contents.headline,
        _open_periods(contents, [BASE]),
        _open_periods(contents, list(contents.study.scenarios)),
        JournalStyle.limits if intervals.with_weights_at_limits(contents.study) else "95% uncertainty intervals",
        [contents.bundle["notice"].replace("`", "")] if contents.bundle else [],
        bool(contents.study.file.report.hide_below),
        standard_in_words(contents.study.base),
    )


def write_paper_tables(
    contents: Contents,
    tables: Sequence[ReportTable],
    out: Path,
    cautions: Sequence[str],
    methods: Sequence[str],
) -> None:
    """`tables` are those of tables.xlsx. `cautions` and `methods` are the page's."""
    style, file = _style_of(contents), contents.study.file
    results = [each for each in tables if each.rows and each.name != "parameters"]  # the table of inputs has more
    computed = [each for each in results if each.name != "reproduction"]
    has_intervals = _has_limits(computed) or contents.publishable.intervals_withheld
    on_limits = " ".join(intervals.in_words(contents)) if has_intervals else intervals.NONE
    Manuscript(
        file.title,
        list(map(style.text, cautions)),
        _general_notes(style, on_limits),
        [*map(style.table, results), table_of_inputs(contents, style)],
        [
            *[f"The study follows {file.citation}"] * bool(file.citation),
            *methods,
        ],
        checklist_table(contents),
        {words: style.text(words) for words in HEADINGS},
    ).write(out)


def write_comparison_tables(
    tables: Sequence[ReportTable],
    title: str,
    cautions: Sequence[str],
    out: Path,
    methods: Sequence[str] = (),
    headline: str | None = None,
    is_rounded: bool = False,
) -> None:
    """`is_rounded`: a study hides small counts, so its figures were rounded before they came here."""
    style, results = JournalStyle(headline=headline, is_rounded=is_rounded), [each for each in tables if each.rows]
    what_they_are = f"{intervals.OF_A_COMPARISON} {intervals.on_absent_limits(is_rounded)}"
    on_limits = what_they_are if _has_limits(results) else intervals.NONE
    Manuscript(
        title,
        [each.replace("`", "") for each in cautions],
        _general_notes(style, on_limits),
        list(map(style.table, results)),
        list(methods),
    ).write(out)
