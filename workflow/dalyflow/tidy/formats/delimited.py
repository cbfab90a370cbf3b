"""CSV and its relatives, streamed."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import IO, Any

import pyarrow as pa

from dalyflow.study.source import Source
from dalyflow.system import limits
from dalyflow.tidy.formats import blocks
from dalyflow.tidy.formats.aligned import Fit, fit
from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.encodings import AsUtf8, text_lines
from dalyflow.tidy.formats.placing import table_top
from dalyflow.tidy.formats.sheet import Row, Sheet, clean, is_data
from dalyflow.tidy.labels.words import is_remark
from dalyflow.vocabulary.errors import DalyflowError, quoted

HEAD_BYTES = 2**18
_SEPARATORS = ",;\t|"


def _split(lines: Any, separator: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each record with its first and last line."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    line = 0
    for cells in reader:
        yield line + 1, reader.line_num, cells
        line = reader.line_num


def _first_records(text: str, separator: str, most: int = 120) -> list[tuple[int, int, list[str]]]:
    records: list[tuple[int, int, list[str]]] = []
    with suppress(csv.Error):
        records.extend(islice(_split(io.StringIO(text, newline=""), separator), most))
    return records


def best_separator(text: str, wanted: Sequence[str]) -> tuple[Fit, str]:
    told = re.match(r'"?sep=([^"\r\n\0])', text)
    separators = told[1] if told and told[1].isascii() else _SEPARATORS
    fits = [(fit([cells for _, _, cells in _first_records(text, each)], wanted), each) for each in separators]
    return max(fits, key=lambda each: each[0])


def _is_prose(text: str) -> bool:
    return is_remark(text) or len(text.split()) > 4 or bool(re.match(r"[^\W\d_][^:]*: ", text))


class Delimited(Sheet):
    def __init__(
        self, packed: Packed, text: str, encoding: str, separator: str, source: Source, wanted: Sequence[str]
    ) -> None:
        """`text` is the file's start."""
        self.packed, self.last_row, self.encoding, self.separator = packed, source.last_row, encoding, separator
        records = _first_records(text, separator, 120 + (source.header_row or 0))
        if not (top := table_top([(line, cells) for line, _, cells in records], source, wanted)):
            raise DalyflowError(f"{packed.name} has no line with column names. Check the file and header_row.")
        super().__init__(packed.name, top.names)
        self.header_ends = max(records[top.rows_above_data - 1][1], (source.first_row or 0) - 1)
        below = [cells for line, _, cells in records if self.header_ends < line <= (self.last_row or line)]
        named = max((index + 1 for index, name in enumerate(self.header) if name), default=1)
        while len(self.header) > named and not self._is_unnamed_column(below, wanted):
            self.header.pop()
        widths = Counter(len(cells) for cells in below if len(cells) >= len(self.header))
        self.width = widths.most_common(1)[0][0] if widths else len(self.header)
        limits.COLUMNS.check(self.width, f"{self.name}, with {self.width:,} columns,")

    def _is_unnamed_column(self, rows: list[list[str]], wanted: Sequence[str]) -> bool:
        """The last one, which has no name. Values there may also have slipped, as the 234 of 1,234 would."""
        last = len(self.header) - 1
        values = [clean(cells[last]) for cells in rows if len(cells) > last]
        given = [value for value in values if value]
        in_every_row = len(given) == len(values) and not all(re.fullmatch(r"\d{3}", value) for value in given)
        before_it = [clean(cells[last - 1]) for cells in rows if len(cells) > last and clean(cells[last])]
        words_after_numbers = not any(map(is_data, given)) and all(map(is_data, before_it))
        return f"#{last + 1}" in wanted or (bool(given) and (in_every_row or words_after_numbers))

    def _text_stream(self, stream: IO[bytes]) -> Iterator[str]:
        return islice(text_lines(stream, self.encoding, self.name), self.last_row)

    def rows(self) -> Iterator[Row]:
        with self.packed.open() as stream:
            line = 0
            try:
                for line, _, cells in _split(self._text_stream(stream), self.separator):
                    if line > self.header_ends and any(cell.strip() for cell in cells):
                        yield line, cells
            except (csv.Error, UnicodeError) as error:
                raise DalyflowError(
                    f"{self.name}, after line {line}: {error}. A cell is far too long, or a quote is left open; mend it"
                    " or export the file again."
                ) from error

    def _open_quote(self, text: str) -> DalyflowError:
        with self.packed.open() as stream:
            lines = enumerate(self._text_stream(stream), 1)
            line = next((f", line {number}" for number, each in lines if text and each.startswith(text)), "")
        return DalyflowError(
            f"{self.name}{line}: a quote is left open, so the lines below have become one cell; or the file is cut off;"
            f" or a line is longer than {blocks.LONGEST_ROW:,} bytes. Mend it or export the file again."
        )

    @cached_property
    def _footer(self) -> set[tuple[str, ...]]:
        """The lines of text below the last full row. A lone number is one only where it goes on from such a line."""
        lines: set[tuple[str, ...]] = set()
        first_cells: set[str] = set()
        for _, cells in self.rows():
            filled = [cell for cell in map(clean, cells) if cell] or [""]
            if len(self.header) <= len(cells) <= self.width:
                lines = set()
                first_cells.add(filled[0][:40] if len(first_cells) < 10_000 else "")
                continue
            goes_on = bool(lines) and len(filled) == 1
            is_text = _is_prose(filled[0]) or (len(filled) == 1 and not is_data(filled[0]))
            if goes_on or (is_text and not any(known.startswith(filled[0][:40]) for known in first_cells)):
                lines.add(tuple(cells))
        return lines

    def _odd_row(self, text: str) -> list[str] | None:
        """A line with another number of cells: blank, a footer, data with spare separators, or damaged."""
        cells = next((cells for _, _, cells in _first_records(text, self.separator)), [])
        filled = [cell for cell in map(clean, cells) if cell]
        needed = len(self.header)
        if not filled:
            return None
        if len(cells) >= needed and not any(map(clean, cells[max(needed, self.width) :])):
            return cells + [""] * self.width
        first_cells = {clean(row[0]) for row in self.sample if len(row) >= needed}
        only_words = not any(map(is_data, filled)) and not any(known.startswith(filled[0]) for known in first_cells)
        if only_words or tuple(cells) in self._footer:
            self.notes.append(" ".join(filled))
            return None
        line = next((f", line {n}" for n, row in self.rows() if row == cells), "")
        cause = (
            "The file may be cut off" if len(cells) < needed else "A separator may stand inside a value, as in 1,234"
        )
        raise DalyflowError(
            f"{self.name}{line}: {quoted(text)} has {len(cells)} cells, and the header has {needed}. "
            f"{cause}. Download or export it again."
        )

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        self.notes = []
        # Cells beyond the header are read too: a value there means that the row has slipped.
        parser = blocks.Parser(self.separator, self.width, [*columns, *range(len(self.header), self.width)])
        with self.packed.open() as stream:
            text = AsUtf8(stream, self.encoding)
            chunks = text.chunks(blocks.BLOCK_BYTES)
            if self.last_row:
                chunks = blocks.first_lines(chunks, self.last_row)
            try:
                for block in parser.blocks(blocks.below_header(chunks, self.header_ends)):
                    for batch in block.table.to_batches():
                        self._refuse_slipped(batch.columns[len(columns) :])
                        yield batch.columns[: len(columns)]
                    if mended := [cells for cells in map(self._odd_row, block.odd_rows) if cells]:
                        yield [pa.array([cells[index] for cells in mended], pa.string()) for index in columns]
            except blocks.BrokenQuotingError as error:
                raise self._open_quote(error.args[0]) from error
            except (pa.ArrowInvalid, csv.Error, UnicodeError) as error:
                raise DalyflowError(
                    f"{self.name} cannot be read as a table ({quoted(error, 120)}). A quote may be left open; "
                    "mend it or export the file again."
                ) from error
            self.guessed_encoding |= text.guessed

    def _refuse_slipped(self, spare_columns: list[Any]) -> None:
        for index, spare in enumerate(spare_columns, len(self.header)):
            if stray := next((text for text in map(clean, spare.dictionary.to_pylist()) if text), None):
                line = self.lines_with({index: stray})
                raise DalyflowError(
                    f"{self.name}, line {line[0] if line else '?'}: {quoted(stray)} stands beyond the last column name."
                    " A separator may stand inside a value, as in 1,234, or the header lacks a name. Export it again;"
                    f' or, if the header ends in a separator and this is a column, write labels: ["#{index + 1}"].'
                )
