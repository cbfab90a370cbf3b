"""CSV and its relatives, streamed."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import IO, Any

import pyarrow as pa
import pyarrow.csv as arrow_csv

from dalyflow.errors import DalyflowError, quoted
from dalyflow.study.data import Source
from dalyflow.tidy.containers import Packed
from dalyflow.tidy.sheet import Row, Sheet, clean, find_header, header_score

HEAD_BYTES = 2**18
_SEPARATORS = ",;\t|"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("dalyflow-cp1252", _as_cp1252)


def encoding_of(head: bytes, source: Source) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if source.encoding and not head.startswith(codecs.BOM_UTF8):
        return source.encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > 10 * min(even, odd) + 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(content: bytes, encoding: str) -> str:
    """Bytes that are not UTF-8 are taken as cp1252, which is what Windows writes in western Europe."""
    return content.decode(encoding, "dalyflow-cp1252" if encoding == "utf-8" else "replace").removeprefix("\ufeff")


def _split(lines: Any, separator: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each record with its first and last line."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    line = 0
    for cells in reader:
        yield line + 1, reader.line_num, cells
        line = reader.line_num


def _first_records(text: str, separator: str) -> list[tuple[int, int, list[str]]]:
    records: list[tuple[int, int, list[str]]] = []
    with suppress(csv.Error):
        records.extend(islice(_split(io.StringIO(text, newline=""), separator), 120))
    return records


def _is_data(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+<>\d][-+\d\s.,;:/|WT]*", cell)) and any(c.isdigit() for c in cell)


class _Body(io.RawIOBase):
    """What is below the header, as UTF-8, after one empty row so that Arrow never meets an empty file."""

    def __init__(self, stream: IO[bytes], encoding: str, header_lines: int, empty_row: str) -> None:
        self.stream, self.encoding = stream, encoding
        self.decoder = codecs.getincrementaldecoder(encoding)("replace")
        self.guessed_encoding = False
        self.quotes = 0
        below = re.split(rb"\r\n|\r|\n", self._next(4 * HEAD_BYTES), maxsplit=header_lines)[header_lines:]
        self.waiting = f'""{empty_row}\n'.encode() + b"".join(below)

    def _next(self, size: int) -> bytes:
        chunk = self.stream.read(size)
        if self.encoding != "utf-8":
            return self.decoder.decode(chunk, final=not chunk).encode()
        chunk += self.stream.readline(2**16)  # do not part a character's bytes
        try:
            if not chunk.isascii():
                chunk.decode()
            return chunk
        except UnicodeDecodeError:
            self.guessed_encoding = True
            no_utf8_at_all = chunk.decode("utf-8", "ignore").isascii()
            return (chunk.decode("cp1252", "replace") if no_utf8_at_all else decode(chunk, "utf-8")).encode()

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if len(self.waiting) < size:
            self.waiting += self._next(size - len(self.waiting) + 4)
        chunk, self.waiting = self.waiting[:size], self.waiting[size:]
        if b'"' in chunk:
            self.quotes += chunk.count(b'"')
        return chunk


class Delimited(Sheet):
    def __init__(self, packed: Packed, head: bytes, source: Source, wanted: Sequence[str]) -> None:
        self.packed = packed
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
        records = _first_records(text, self.separator)
        at = find_header([(line, cells) for line, _, cells in records], wanted, source.header_row)
        if at is None:
            raise DalyflowError(f"{packed.name} has no line with column names. Check the file and header_row.")
        super().__init__(packed.name, records[at][2])
        self.header_ends = records[at][1]
        while len(self.header) > 1 and not self.header[-1]:
            self.header.pop()
        widths = Counter(len(cells) for _, _, cells in records[at + 1 :] if len(cells) >= len(self.header))
        self.width = widths.most_common(1)[0][0] if widths else len(self.header)

    def _text_stream(self, stream: IO[bytes]) -> IO[str]:
        errors = "dalyflow-cp1252" if self.encoding == "utf-8" else "replace"
        return io.TextIOWrapper(stream, self.encoding, errors, newline="")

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

    def _refuse_open_quote(self) -> None:
        """An odd number of quotes may be a stray inch mark, or may have swallowed the lines below it."""
        for line, cells in self.rows():
            if any("\n" in cell or "\r" in cell for cell in cells):
                raise DalyflowError(
                    f"{self.name}, line {line}: a quote is left open, so the lines below have become one cell. "
                    "Mend it or export the file again."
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
        if not any(map(_is_data, filled)) and not any(known.startswith(filled[0]) for known in first_cells):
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
        names = [str(index) for index in range(self.width)]
        # Cells beyond the header are read too: a value there means that the row has slipped.
        spare = list(range(len(self.header), self.width))
        included = [names[index] for index in (*columns, *spare)]
        odd: list[str] = []
        # Arrow reads 32 blocks ahead. Larger ones cost memory, and pay only in a large file.
        block_bytes = 2**22 if self.packed.path.stat().st_size > 2**28 else 2**20

        def set_aside(row: Any) -> str:
            odd.append(row.text)
            return "skip"

        with self.packed.open() as stream:
            try:
                reader = arrow_csv.open_csv(
                    body := _Body(stream, self.encoding, self.header_ends, self.separator * (self.width - 1)),
                    arrow_csv.ReadOptions(column_names=names, block_size=block_bytes, use_threads=False),
                    arrow_csv.ParseOptions(
                        delimiter=self.separator, newlines_in_values=True, invalid_row_handler=set_aside
                    ),
                    arrow_csv.ConvertOptions(
                        include_columns=included,
                        column_types=dict.fromkeys(included, pa.dictionary(pa.int32(), pa.string())),
                    ),
                )
                for number, batch in enumerate(reader):
                    yield from self._with_odd_rows(batch.slice(number == 0).columns, odd, columns)
                yield from self._with_odd_rows([pa.array([], pa.string())] * len(columns), odd, columns)
                self.guessed_encoding = body.guessed_encoding
                if body.quotes % 2:
                    self._refuse_open_quote()
            except pa.ArrowInvalid as error:
                raise DalyflowError(
                    f"{self.name} cannot be read as a table ({quoted(error, 120)}). A quote may be left open; "
                    "mend it or export the file again."
                ) from error

    def _with_odd_rows(self, arrays: list[Any], odd: list[str], columns: Sequence[int]) -> Iterator[list[Any]]:
        for index, spare in enumerate(arrays[len(columns) :], len(self.header)):
            if stray := next((text for text in map(clean, spare.dictionary.to_pylist()) if text), None):
                line = self.lines_with({index: stray})
                raise DalyflowError(
                    f"{self.name}, line {line[0] if line else '?'}: {quoted(stray)} stands beyond the last column name."
                    " A separator may stand inside a value, as in 1,234, or the header lacks a name. Export it again."
                )
        yield arrays[: len(columns)]
        mended = [cells for cells in map(self._odd_row, odd) if cells]
        odd.clear()
        if mended:
            yield [pa.array([cells[index] for cells in mended], pa.string()) for index in columns]
