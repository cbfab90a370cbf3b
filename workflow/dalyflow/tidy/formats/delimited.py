"""CSV and its relatives, streamed."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import IO, Any

import pyarrow as pa

from dalyflow.study.data import Source
from dalyflow.tidy.formats import blocks
from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.encodings import AsUtf8, decode, encoding_of, on_errors
from dalyflow.tidy.formats.sheet import Row, Sheet, clean, find_header, header_score, is_data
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


class Delimited(Sheet):
    def __init__(self, packed: Packed, head: bytes, source: Source, wanted: Sequence[str]) -> None:
        self.packed, self.last_row = packed, source.last_row
        self.encoding = encoding_of(head, source)
        text = decode(head, self.encoding)
        if "\0" in text:
            raise DalyflowError(
                f"{packed.name} is not text, nor a workbook, Parquet, zip or gzip file. Export it again as CSV, "
                "or set the source's encoding."
            )
        told = re.match(r'"?sep=(.)', text)

        def fit(separator: str) -> tuple[int, int, int]:
            records = [cells for _, _, cells in _first_records(text, separator)]
            width, times = next(iter(Counter(len(r) for r in records if len(r) > 1).most_common(1)), (0, 0))
            return max((header_score(cells, wanted) for cells in records[:40]), default=0), times, width

        self.separator = source.separator or (told[1] if told else max(_SEPARATORS, key=fit))
        records = _first_records(text, self.separator, 120 + (source.header_row or 0))
        records = [each for each in records if each[0] <= (self.last_row or each[0])]
        at = find_header([(line, cells) for line, _, cells in records], wanted, source.header_row)
        if at is None:
            raise DalyflowError(f"{packed.name} has no line with column names. Check the file and header_row.")
        super().__init__(packed.name, records[at][2])
        self.header_ends = records[at][1]
        while len(self.header) > 1 and not self.header[-1]:
            self.header.pop()
        widths = Counter(len(cells) for _, _, cells in records[at + 1 :] if len(cells) >= len(self.header))
        self.width = widths.most_common(1)[0][0] if widths else len(self.header)

    def _text_stream(self, stream: IO[bytes]) -> Iterator[str]:
        return islice(io.TextIOWrapper(stream, self.encoding, on_errors(self.encoding), newline=""), self.last_row)

    def rows(self) -> Iterator[Row]:
        with self.packed.open() as stream:
            line = 0
            try:
                for line, _, cells in _split(self._text_stream(stream), self.separator):
                    if line > self.header_ends and any(cell.strip() for cell in cells):
                        yield line, cells
            except csv.Error as error:
                raise DalyflowError(
                    f"{self.name}, after line {line}: {error}. A quote may be left open; mend it or export the file"
                    " again."
                ) from error

    def _open_quote(self, text: str) -> DalyflowError:
        with self.packed.open() as stream:
            lines = enumerate(self._text_stream(stream), 1)
            line = next((f", line {number}" for number, each in lines if text and each.startswith(text)), "")
        return DalyflowError(
            f"{self.name}{line}: a quote is left open, so the lines below have become one cell; or the file is cut off."
            " Mend it or export the file again."
        )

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
        if not any(map(is_data, filled)) and not any(known.startswith(filled[0]) for known in first_cells):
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
            except (pa.ArrowInvalid, csv.Error) as error:
                raise DalyflowError(
                    f"{self.name} cannot be read as a table ({quoted(error, 120)}). A quote may be left open; "
                    "mend it or export the file again."
                ) from error
            self.guessed_encoding = text.guessed

    def _refuse_slipped(self, spare_columns: list[Any]) -> None:
        for index, spare in enumerate(spare_columns, len(self.header)):
            if stray := next((text for text in map(clean, spare.dictionary.to_pylist()) if text), None):
                line = self.lines_with({index: stray})
                raise DalyflowError(
                    f"{self.name}, line {line[0] if line else '?'}: {quoted(stray)} stands beyond the last column name."
                    " A separator may stand inside a value, as in 1,234, or the header lacks a name. Export it again."
                )
