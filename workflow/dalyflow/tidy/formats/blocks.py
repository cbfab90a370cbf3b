"""Delimited text to Arrow columns, two blocks at a time.

Arrow's own stream parses on one core, and reads 32 blocks ahead. Here the text is cut at line ends, on the guess that
they lie outside quotes. A last line that is added to each block shows whether the guess held.
"""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.csv as arrow_csv

from dalyflow.system import threads
from dalyflow.tidy.formats.sheet import is_data

BLOCK_BYTES = 2**22
LONGEST_ROW = 2**22
_LINE_END = re.compile(rb"\r\n|\r|\n")

csv.field_size_limit(max(csv.field_size_limit(), LONGEST_ROW))  # Python's own limit is far lower


class BrokenQuotingError(ValueError):
    """With the first line of the row that has it."""


@dataclass(frozen=True)
class Block:
    table: Any
    odd_rows: list[str]
    """Those with another number of cells."""
    unfinished: bytes
    """A last row whose quote is still open."""


def _first_line(text: bytes) -> str:
    return _LINE_END.split(text[:4096])[0].decode(errors="ignore")


def _mostly_data(cells: Iterable[str]) -> bool:
    filled = [is_data(cell.strip()) for cell in cells if cell.strip()]
    return sum(filled) > 0.8 * len(filled)


def first_lines(chunks: Iterable[bytes], lines: int) -> Iterator[bytes]:
    after_cr = False
    for chunk in filter(None, chunks):
        for end in _LINE_END.finditer(chunk, after_cr and chunk.startswith(b"\n")):
            if not (lines := lines - 1):
                yield chunk[: end.end()]
                return
        after_cr = chunk.endswith(b"\r")
        yield chunk


def below_header(chunks: Iterator[bytes], lines: int) -> Iterator[bytes]:
    head = b""
    for chunk in chunks:
        *above, rest = _LINE_END.split(head := head + chunk, maxsplit=lines)
        if len(above) == lines:
            yield rest
            break
    yield from chunks


@dataclass(frozen=True)
class Parser:
    separator: str
    width: int
    columns: Sequence[int]

    @property
    def _last_line(self) -> str:
        """Its quote closes an open one and opens none. Either way the row is too wide, so Arrow hands it back."""
        return '\0"' + self.separator * self.width

    def _holds_rows(self, cell: str, column: int, numeric: list[int]) -> bool:
        """Such a cell has the end of one row, any whole ones, and the start of another."""
        first, *whole, last = (line.split(self.separator) for line in re.split(r"\r\n|\r|\n", cell))

        def has_numbers(cells: list[str], start: int, columns: range) -> bool:
            found = [each.strip() for n, each in enumerate(cells, start) if n in numeric and n in columns]
            return any(found) and all(map(is_data, filter(None, found)))

        if not numeric:
            return self.width > 2 and any(len(cells) == self.width for cells in whole)
        return (
            any(len(cells) >= max(2, self.width - 1) and has_numbers(cells, 0, range(self.width)) for cells in whole)
            or (len(last) > column and has_numbers(last, 0, range(column)))
            or (len(first) == self.width - column and has_numbers(first, column, range(column + 1, self.width)))
        )

    def _refuse_swallowed_rows(self, text: bytes) -> None:
        """Two stray quotes make one cell of all between them. Its lines then have numbers where the rows do."""
        lines, first = io.StringIO(text.decode(), newline="").readlines(), 0
        rows = [row for row in islice(csv.reader(lines, delimiter=self.separator), 200) if len(row) == self.width]
        numeric = [n for n, column in enumerate(zip(*rows, strict=True)) if _mostly_data(column)]
        reader = csv.reader(lines, delimiter=self.separator)
        for cells in reader:
            for column, cell in enumerate(cells) if reader.line_num > first + 1 else ():
                if ("\n" in cell or "\r" in cell) and self._holds_rows(cell, column, numeric):
                    raise BrokenQuotingError(lines[first].rstrip("\r\n"))
            first = reader.line_num

    def _parse(self, text: bytes) -> Block:
        names, odd = [str(index) for index in range(self.width)], []
        included = [names[index] for index in self.columns]

        def set_aside(row: Any) -> str:
            odd.append(row.text)
            return "skip"

        table = arrow_csv.read_csv(
            pa.BufferReader(text),
            arrow_csv.ReadOptions(column_names=names, block_size=len(text) + 1, use_threads=False),
            arrow_csv.ParseOptions(delimiter=self.separator, newlines_in_values=True, invalid_row_handler=set_aside),
            arrow_csv.ConvertOptions(
                include_columns=included, column_types=dict.fromkeys(included, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
        unfinished = odd.pop().removesuffix(self._last_line).encode()
        end = len(text) - len(self._last_line.encode()) - len(unfinished)
        if text.find(b'"', 0, end) >= 0 and (text.count(b"\n", 0, end) or text.count(b"\r", 0, end)) > len(table):
            self._refuse_swallowed_rows(text[:end])
        return Block(table, odd, unfinished)

    def _texts(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        rest, last_line = b"", self._last_line.encode()
        for chunk in chunks:
            if cut := (chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r") + 1):
                yield b"".join([rest, memoryview(chunk)[:cut], last_line])
            rest = chunk[cut:] if cut else rest + chunk
            if len(rest) > LONGEST_ROW:
                raise BrokenQuotingError(_first_line(rest))
        if rest:
            yield b"".join([rest, b"\n", last_line])

    def blocks(self, chunks: Iterable[bytes]) -> Iterator[Block]:
        waiting: deque[tuple[bytes, Future[Block]]] = deque()
        texts, unfinished = self._texts(chunks), b""
        with ThreadPoolExecutor(threads.COUNT) as pool:
            while True:
                while len(waiting) <= threads.COUNT and (text := next(texts, b"")):
                    waiting.append((text, pool.submit(self._parse, text)))
                if not waiting or len(unfinished) > LONGEST_ROW:
                    break
                text, guessed = waiting.popleft()
                block = self._parse(unfinished + text) if unfinished else guessed.result()
                unfinished = block.unfinished
                yield block
        if unfinished:
            raise BrokenQuotingError(_first_line(unfinished))
