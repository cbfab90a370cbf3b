"""What goes into the Word and Excel files, as finished text. A run stores it as JSON, and `export` lays it out."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from dalyflow.system.files import read_json, write_json

FILE = "journal_tables.json"
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """XML refuses control characters, and those that turn the direction of writing would reorder a row's figures."""
    return _NOT_TEXT.sub(" ", text)


class Line(NamedTuple):
    """A row of a table. The heading of a group of rows has one cell."""

    cells: list[str]
    kind: Literal["row", "total", "group"] = "row"
    letters: tuple[str, ...] = ()
    """Of its footnotes."""
    indent: int = 0


@dataclass(frozen=True)
class JournalTable:
    name: str
    title: str
    header: list[str]
    is_numeric: list[bool]
    lines: list[Line]
    labels: int = 1
    """How many columns at the left say what a row is about. The last of them carries the row's letters."""
    letters: tuple[str, ...] = ()
    """Of the footnotes that hold for every row."""
    footnotes: dict[str, str] = field(default_factory=dict)
    """By letter."""
    notes: list[str] = field(default_factory=list)
    leading_group: str | None = None
    """The one to keep if there is no room for all."""

    def cut_to(self, most: int, elsewhere: str) -> "JournalTable":
        """`elsewhere` says where the other rows are."""
        count = sum(line.kind != "group" for line in self.lines)
        if count <= most:
            return self
        kept, group, room = [], None, most
        for line in self.lines:
            group = line.cells[0] if line.kind == "group" else group
            if room and self.leading_group in (None, group):
                kept.append(line)
                room -= line.kind != "group"
        used = {*self.letters, *(letter for line in kept for letter in line.letters)}
        return replace(
            self,
            lines=kept,
            footnotes={letter: text for letter, text in self.footnotes.items() if letter in used},
            notes=[f"Only {most - room} of {count} rows are shown. {elsewhere}", *self.notes],
        )


@dataclass(frozen=True)
class Manuscript:
    title: str
    cautions: list[str]
    notes: list[str]
    """Those that hold for all tables."""
    tables: list[JournalTable]
    methods: list[str] = field(default_factory=list)
    checklist: JournalTable | None = None
    headings: dict[str, str] = field(default_factory=dict)
    """The study's own words for those of `HEADINGS`."""

    def heading(self, words: str) -> str:
        return self.headings.get(words, words)

    def write(self, folder: Path) -> None:
        checklist = self.checklist and vars(self.checklist)
        content = vars(self) | {"tables": list(map(vars, self.tables)), "checklist": checklist}
        write_json(folder / FILE, content, indent=None)

    @staticmethod
    def read(folder: Path) -> "Manuscript":
        content = read_json(folder / FILE)
        del content["format_version"]
        tables = [
            each and JournalTable(**each | {"lines": [Line(*line) for line in each["lines"]]})
            for each in (content["checklist"], *content["tables"])
        ]
        content["checklist"], *content["tables"] = tables
        return Manuscript(**content)


HEADINGS = ("Table", "continued", "Contents", "Before you quote this", "Notes to all tables", "Methods")
