"""Text whose columns are aligned with spaces, as in the Human Mortality Database."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from dalyflow.study.source import Source
from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.encodings import text_lines
from dalyflow.tidy.formats.placing import is_in_table, table_top
from dalyflow.tidy.formats.sheet import Row, RowByRow, header_score, is_data
from dalyflow.tidy.labels.words import is_remark
from dalyflow.vocabulary.errors import DalyflowError, quoted

_GAPS = (re.compile(r"\s{2,}|\t"), re.compile(r"\s+"))
"""Two spaces come first, since one may stand inside a label."""
Fit = tuple[int, int, int]


def fit(records: Sequence[Sequence[str]], wanted: Sequence[str]) -> Fit:
    """How well lines were split: the wanted names in one line, the lines of the usual width, and that width."""
    width, times = next(iter(Counter(len(cells) for cells in records if len(cells) > 1).most_common(1)), (0, 0))
    return max((header_score(cells, wanted) for cells in records[:40]), default=0), times, width


def _first_rows(text: str, gap: re.Pattern[str], most: int) -> list[Row]:
    lines = islice(io.StringIO(text, newline=None), most)
    return [(number, gap.split(line.strip())) for number, line in enumerate(lines, 1) if line.strip()]


def best_gap(text: str, wanted: Sequence[str]) -> tuple[Fit, re.Pattern[str]]:
    fits = [(fit([cells for _, cells in _first_rows(text, gap, 120)], wanted), gap) for gap in _GAPS]
    return max(fits, key=lambda each: each[0][:2])


class Aligned(RowByRow):
    def __init__(self, packed: Packed, text: str, encoding: str, source: Source, wanted: Sequence[str]) -> None:
        self.packed, self.encoding, self.source = packed, encoding, source
        self.gap = best_gap(text, wanted)[1]
        rows = _first_rows(text, self.gap, 120 + (source.header_row or 0))
        if not (top := table_top(rows, source, wanted)):
            raise DalyflowError(f"{packed.name} has no line with column names. Check the file and header_row.")
        super().__init__(packed.name, top.names)
        self.header_ends = rows[top.rows_above_data - 1][0]

    def _is_prose(self, cells: list[str]) -> bool:
        """A line with a number is a damaged row, unless it opens like a footer or is a long sentence."""
        is_sentence = len(cells) > len(self.header) + 3 and not is_data(cells[0]) and not is_data(cells[-1])
        return not any(map(is_data, cells)) or is_remark(cells[0]) or is_sentence

    def rows(self) -> Iterator[Row]:
        notes: list[str] = []
        with self.packed.open() as stream:
            for line, text in enumerate(text_lines(stream, self.encoding, self.name), 1):
                if line <= self.header_ends or not is_in_table(line, self.source) or not text.strip("-=_+| \t\r\n\x1a"):
                    continue
                cells = self.gap.split(text.strip())
                if len(cells) != len(self.header) and len(words := text.split()) == len(self.header):
                    cells = words if all(map(is_data, words)) else cells  # wide numbers leave one space
                if len(cells) == len(self.header) and not (":" in cells[0] and is_remark(cells[0])):
                    yield line, cells
                elif self._is_prose(cells):
                    notes.append(text.strip())
                else:
                    raise DalyflowError(
                        f"{self.name}, line {line}: {quoted(text.strip())} has {len(cells)} cells between spaces, and"
                        f" the header has {len(self.header)}. A cell may be empty, or the file cut off. Export it as"
                        " CSV; or set last_row, if the table ends above this line."
                    )
        self.notes = notes
