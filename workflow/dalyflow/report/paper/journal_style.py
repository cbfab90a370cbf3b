"""From one of the report's tables to a journal's: periods as groups of rows, totals named, and notes as footnotes."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from dalyflow.report.language import Language
from dalyflow.report.paper.footnotes import Letters, abbreviations, as_sentence, capitalised, caveat_in_full
from dalyflow.report.paper.manuscript import JournalTable, Line
from dalyflow.report.paper.rounding import ONE_MORE_DIGIT, NumberWriter
from dalyflow.report.sheets import HIDDEN, Entry, Number, ReportTable
from dalyflow.vocabulary.bands import ALL

Row = Mapping[str, Entry]
NO_FIGURE = "–"
_PERIOD, _NOTE, _DESCRIPTION = "Period", "Note", "What it changes"
_NOTES_ARE_PROSE = ("reproduction",)
_MOST_ROWS = 5_000
"""Every run formats these. No journal prints more, and tables.xlsx has them all."""
_IN_PLAIN_WORDS = ("Sex", "Age", "State", "Due to", "Input", "Choice", "Rate", "Figure")
"""Their labels get a capital. Others, such as a scenario's, are names that must stay as they are typed."""
_HIDDEN_NOTE = f"A figure marked “{HIDDEN}” rests on a small count, or would give one away."


@dataclass(frozen=True)
class JournalStyle:
    language: Language = field(default_factory=Language)
    headline: str | None = None
    """The period to keep where a table is too long."""
    caveats_of_base: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By period. Some tables do not say themselves that a period is partial."""
    caveats_of_all_scenarios: Mapping[str, Sequence[str]] = field(default_factory=dict)
    limits: str = "lower and upper limits"
    """What stands in brackets."""
    notices: Sequence[str] = ()
    """They go under every table, since a table may be copied by itself."""
    is_rounded: bool = False
    """Small counts are hidden, and so all figures come rounded."""
    standard: str | None = None
    """The standard population of scenario `base`."""

    @cached_property
    def numbers(self) -> NumberWriter:
        return NumberWriter(self.language, self.is_rounded)

    def text(self, text: str) -> str:
        return self.numbers.with_denominator(self.language.text(text))

    def label(self, column: str, label: str) -> str:
        if label == ALL and column != "Scenario":
            return self.language.phrases.get(ALL) or self.text("Total")
        if column == "Age":
            label = re.sub(r"(?<=\d)-(?=\d)", "–", label)
        if column == "Days":  # a count, which the report has written out
            label = label.replace(",", self.language.thousands)
        label = self.language.text(label)
        return capitalised(label) if column in _IN_PLAIN_WORDS else label

    def table(self, table: ReportTable) -> JournalTable:
        return _Layout(table, self).finished()


class _Layout:
    def __init__(self, table: ReportTable, style: JournalStyle) -> None:
        self.table, self.style, self.letters = table, style, Letters()
        self.rows = self._rows_that_fit()
        printed = table if len(self.rows) == len(table.rows) else replace(table, rows=self.rows)
        present = printed.columns
        self.as_footnotes = [] if table.name in _NOTES_ARE_PROSE else [_NOTE, _DESCRIPTION]
        self.periods = list(dict.fromkeys(str(row.get(_PERIOD)) for row in self.rows)) if _PERIOD in present else []
        columns = [each for each in present if each not in (*self.as_footnotes, *(table.indented or ())[1:])]
        self.numeric = printed.numeric.intersection(columns).union(filter(self._is_all_hidden, columns))
        others = [each for each in columns if each != _PERIOD]
        self.is_by_period = bool(self.periods) and len(self.periods) < len(self.rows) and bool(self._labels(others))
        self.columns = others if self.is_by_period else columns
        self.labels = max(self._labels(self.columns), 1)
        has_scenarios = {"Scenario", "Difference"} & set(present)
        self.caveats_of_periods = style.caveats_of_all_scenarios if has_scenarios else style.caveats_of_base
        self._in_full: dict[str, str] = {}

    def _rows_that_fit(self) -> list[dict[str, Entry]]:
        rows = self.table.rows
        if len(rows) > _MOST_ROWS:
            rows = [row for row in rows if row.get(_PERIOD) == self.style.headline] or rows
        return rows[:_MOST_ROWS]

    def _is_all_hidden(self, column: str) -> bool:
        """One such cell does not make a column of figures, since the word may be somebody's name for a region."""
        return all(row.get(column) in (HIDDEN, None, "") for row in self.rows)

    def _labels(self, columns: list[str]) -> int:
        """How many columns come before the first figure. A rank in front of a name is part of the label."""
        first = next((at for at, name in enumerate(columns) if name in self.numeric and name != "Rank"), len(columns))
        return max((at + 1 for at, name in enumerate(columns[:first]) if name not in self.numeric), default=0)

    def _footnotes_of(self, row: Row) -> list[str]:
        if not self.as_footnotes:
            return []
        caveats = str(row.get(_NOTE) or "").split("; ")
        named = {words.partition(",")[0] for words in caveats}
        caveats += [each for each in self.caveats_of_periods.get(str(row.get(_PERIOD)), ()) if each not in named]
        for words in caveats:
            if words and words not in self._in_full:
                self._in_full[words] = caveat_in_full(words, self.style.language)
        described = [as_sentence(str(row[_DESCRIPTION]))] if row.get(_DESCRIPTION) else []
        return [*described, *(self._in_full[words] for words in caveats if words)]

    def _cell(self, column: str, entry: Entry) -> str:
        if isinstance(entry, Number):
            is_figure = math.isfinite(entry.value)
            return self.style.numbers.estimate(entry, self.table.more_digits) if is_figure else NO_FIGURE
        if not entry:
            return NO_FIGURE * (column in self.numeric and column not in self.columns[: self.labels])
        return self.style.text(entry) if column in self.numeric else self.style.label(column, entry)

    def _line(self, row: Row, footnotes: list[str]) -> Line:
        level = row.get(self.table.indented[1]) if self.table.indented else None
        indent = int(level.value) if isinstance(level, Number) else 0
        last_label = self.columns[self.labels - 1]
        is_total = last_label != "Scenario" and row.get(last_label) in (ALL, "All causes")
        cells = [self._cell(name, row.get(name)) for name in self.columns]
        return Line(cells, "total" if is_total else "row", self.letters.of(footnotes), indent)

    def _lines(self) -> tuple[tuple[str, ...], list[Line]]:
        """A footnote stands once: at the title if it holds for every row, else at its period or its row."""
        groups: dict[str, list[tuple[Row, list[str]]]] = {}
        for row in self.rows:
            groups.setdefault(str(row[_PERIOD]) if self.is_by_period else "", []).append((row, self._footnotes_of(row)))
        of_table = _shared([own for group in groups.values() for _, own in group])
        of_title, lines = self.letters.of(of_table), []
        for period, group in groups.items():
            of_group = _shared([own for _, own in group])
            if len(groups) > 1:
                letters = self.letters.of(each for each in of_group if each not in of_table)
                lines.append(Line([period], "group", letters))
            lines += [self._line(row, [each for each in own if each not in of_group]) for row, own in group]
        return of_title, lines

    def _notes(self) -> list[str]:
        entries = [entry for row in self.rows for entry in row.values()]
        has_limits = any(isinstance(entry, Number) and entry.has_interval for entry in entries)
        # A published interval is whatever its authors made it.
        limits = JournalStyle.limits if self.table.name in _NOTES_ARE_PROSE else self.style.limits
        cut = f"This table was cut from {len(self.table.rows)} rows to {len(self.rows)}. tables.xlsx has them all."
        is_standardised = "Scenario" not in self.columns and any(
            each.endswith(", standardised") for each in self.columns
        )
        standard = self.style.standard if is_standardised else None
        return [
            *[cut] * (len(self.rows) < len(self.table.rows)),
            *[f"Figures are estimates, with {limits} in brackets."] * has_limits,
            *[f"Standardised rates are per year, and age-standardised to {standard}."] * bool(standard),
            *self.table.footnotes,
            *[_HIDDEN_NOTE] * (HIDDEN in entries),
            *["report.html explains the classes and verdicts."] * ("Verdict" in self.columns),
            *[ONE_MORE_DIGIT] * bool(self.table.more_digits),
            *self.style.notices,
        ]

    def finished(self) -> JournalTable:
        text = self.style.text
        letters, lines = self._lines()
        has_one_period = self.is_by_period and len(self.periods) == 1
        title = text(self.table.title) + (f", {self.periods[0]}" if has_one_period else "")
        header = [capitalised(text(name.strip())) for name in self.columns]
        is_numeric = [name in self.numeric for name in self.columns]
        words = {
            cell for line in lines for cell, is_figure in zip(line.cells, is_numeric, strict=False) if not is_figure
        }
        has_groups = self.is_by_period and not has_one_period
        return JournalTable(
            self.table.name,
            title,
            header,
            is_numeric,
            lines,
            self.labels,
            letters,
            self.letters.footnotes,
            [*map(text, self._notes()), *abbreviations([title, *header, *words], self.style.language)],
            self.style.headline if has_groups and self.style.headline in self.periods else None,
        )


def _shared(footnotes: list[list[str]]) -> list[str]:
    """Those that every row has."""
    return [each for each in footnotes[0] if all(each in own for own in footnotes)]
