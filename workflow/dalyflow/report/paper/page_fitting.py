"""How a table fits a page: upright or on its side, the width of each column, and where it must be split."""

import unicodedata
from typing import NamedTuple

from dalyflow.report.paper.manuscript import JournalTable

FONT_POINTS, PADDING_POINTS, INDENT_POINTS = 9, 4, 8
UPRIGHT_POINTS, SIDEWAYS_POINTS = 481, 728
"""The width of A4 inside margins of 2 cm."""
_LONGEST_WORD, _LONGEST_LINE = 75, 400
"""In points. A longer word, such as an address, is broken, and a longer text is wrapped."""


class Panel(NamedTuple):
    """Columns that stand side by side."""

    columns: list[int]
    widths: list[float]
    """In points."""
    stacks_limits: bool
    """Limits stand below their estimate."""


class Fit(NamedTuple):
    is_sideways: bool
    panels: list[Panel]


def _ems(character: str) -> float:
    """A little more than in bold Times, since a number must never be broken across lines."""
    if character in " ,.()'’-/:;iljtf·\u202f":
        return 0.32
    if unicodedata.east_asian_width(character) in "WF" or character in "%MWm":
        return 1
    return 0.72 if character.isupper() else 0.6 if character in "−+w" else 0.55


def _points(text: str) -> float:
    return FONT_POINTS * sum(map(_ems, text))


class _Widths(NamedTuple):
    least: float
    """With text wrapped, and limits below their estimate."""
    snug: float
    """With text wrapped, and each figure on one line."""
    best: float


def _widths(table: JournalTable, column: int) -> _Widths:
    cells = {line.cells[column] for line in table.lines if line.kind != "group"}
    room = 2 * PADDING_POINTS
    if column == table.labels - 1:
        room += max(INDENT_POINTS * line.indent + 5 * len(line.letters) for line in table.lines)
    heading = max(map(_points, table.header[column].split()), default=0)
    whole = max(map(_points, cells), default=0)
    if table.is_numeric[column]:
        halves = max((_points(half) for cell in cells for half in cell.replace(" (", "\n(").split("\n")), default=0)
        least, snug = max(halves, heading), max(whole, heading)
        best = max(snug, 0.6 * _points(table.header[column]))
    else:
        word = max((_points(word) for cell in cells for word in cell.split()), default=0)
        usual = sum(map(_points, cells)) / max(len(cells), 1)
        least = snug = max(min(word, _LONGEST_WORD), heading, min(whole, 60), min(0.6 * usual, _LONGEST_LINE / 3))
        best = max(min(whole, 2 * usual, _LONGEST_LINE), snug)
    return _Widths(least + room, snug + room, best + room)


def _panel(columns: list[int], widths: list[_Widths], page: float) -> Panel:
    own = [widths[column] for column in columns]
    stacks = sum(each.snug for each in own) > page
    needed = [each.least if stacks else each.snug for each in own]
    wanted = [(each.best - each.snug) for each in own]
    share = min(max(page - sum(needed), 0) / sum(wanted), 1) if sum(wanted) else 0
    sized = [width + share * more for width, more in zip(needed, wanted, strict=True)]
    return Panel(columns, [width * page / sum(sized) for width in sized], stacks)


def fit(table: JournalTable) -> Fit:
    """A table too wide even for a page on its side becomes several, each with the columns of labels."""
    columns = list(range(len(table.header)))
    widths = [_widths(table, column) for column in columns]
    if sum(each.snug for each in widths) <= UPRIGHT_POINTS and sum(each.best for each in widths) <= SIDEWAYS_POINTS:
        return Fit(False, [_panel(columns, widths, UPRIGHT_POINTS)])
    labels = columns[: table.labels]
    panels = [list(labels)]
    for column in columns[table.labels :]:
        if panels[-1] != labels and sum(widths[each].least for each in (*panels[-1], column)) > SIDEWAYS_POINTS:
            panels.append(list(labels))
        panels[-1].append(column)
    return Fit(True, [_panel(each, widths, SIDEWAYS_POINTS) for each in panels])
