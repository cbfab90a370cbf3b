"""Opening a source by what its bytes are, not by what its name says."""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook

from dalyflow.sources.lock import file_name_of
from dalyflow.sources.signatures import refuse_non_data
from dalyflow.sources.store import Store
from dalyflow.study.data import Source
from dalyflow.system import limits
from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.delimited import HEAD_BYTES, Delimited
from dalyflow.tidy.formats.encodings import decode, encoding_of
from dalyflow.tidy.formats.sheet import Row, Sheet, find_header, folded, header_score, text_of
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted


class InMemory(Sheet):
    """Rows that are already in memory."""

    unit = "row"

    def __init__(self, name: str, header: Sequence[str], body: list[Row]) -> None:
        super().__init__(name, header)
        self.body = [(line, cells) for line, cells in body if any(cells)]

    def rows(self) -> Iterator[Row]:
        return iter(self.body)

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        yield [pa.array([cells[index] for _, cells in self.body], pa.string()) for index in columns]


class Parquet(Sheet):
    unit = "row"

    def __init__(self, packed: Packed) -> None:
        self.packed, self.name = packed, packed.name
        with self._file() as file:
            super().__init__(packed.name, names := file.schema_arrow.names)
            self.names = names
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            limits.SOURCE_BYTES.check(sum(group.total_byte_size for group in groups), f"{packed.name}, unpacked,")

    @contextmanager
    def _file(self) -> Iterator[Any]:
        try:
            with self.packed.open() as stream:
                yield pq.ParquetFile(stream if stream.seekable() else io.BytesIO(self.packed.whole()))
        except pa.ArrowException as error:
            raise DalyflowError(f"{self.name} is cut off or damaged ({error}). Download or export it again.") from error

    def rows(self) -> Iterator[Row]:
        with self._file() as file:
            records = (record for batch in file.iter_batches(1024) for record in batch.to_pylist())
            for number, record in enumerate(records, 1):
                yield number, [text_of(value) for value in record.values()]

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        with self._file() as file:
            for batch in file.iter_batches(columns=[self.names[index] for index in columns]):
                yield batch.columns


def _workbook(packed: Packed) -> CalamineWorkbook:
    content = io.BytesIO(packed.whole())
    if zipfile.is_zipfile(content):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(content).infolist())
        limits.IN_MEMORY_BYTES.check(unpacked, f"{packed.name}, unpacked, which must be read whole (CSV need not),")
    content.seek(0)
    return CalamineWorkbook.from_filelike(content)


def _worksheets(packed: Packed, source: Source, wanted: Sequence[str]) -> list[tuple[str, InMemory]]:
    try:
        book = _workbook(packed)
        names = [name for name in book.sheet_names if not source.sheet or folded(name) == folded(source.sheet)]
        if not names:
            raise DalyflowError(
                f"{packed.name} has no sheet {quoted(source.sheet)}. Its sheets are {listing(book.sheet_names)}."
                f"{did_you_mean(str(source.sheet), book.sheet_names)} Name one with the source's sheet key."
            )
        tables = []
        for name in names:
            sheet = book.get_sheet_by_name(name)
            cells = (sheet.total_height + 1) * (sheet.total_width + 1)
            limits.IN_MEMORY_BYTES.check(cells * 16, f"{packed.name}, sheet {quoted(name)}, in memory,")
            rows = [(n, [text_of(cell) for cell in row]) for n, row in enumerate(sheet.to_python(False), 1)]
            rows = rows[: source.last_row]
            if (at := find_header(rows[: source.header_row or 200], wanted, source.header_row)) is not None:
                tables.append((name, InMemory(f"{packed.name}, sheet {quoted(name)}", rows[at][1], rows[at + 1 :])))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise DalyflowError(f"{packed.name} is not a readable workbook ({error}). Save it again as xlsx.") from error
    if not tables:
        raise DalyflowError(f"{packed.name} has no table. Check the file, the sheet and header_row.")
    return tables


def _only_sheet(packed: Packed, source: Source, wanted: Sequence[str]) -> InMemory:
    tables = _worksheets(packed, source, wanted)
    scores = [header_score(table.header, wanted) for _, table in tables]
    best = [pair for pair, score in zip(tables, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        raise DalyflowError(
            f"{packed.name} has several sheets that could be meant: {listing(name for name, _ in best)}. "
            "Name one with the source's sheet key."
        )
    return best[0][1]


def _records(packed: Packed, encoding: str) -> InMemory:
    text = decode(packed.whole(), encoding)
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise DalyflowError(
            f"{packed.name} is not valid JSON ({error}). It may be cut off; download it again."
        ) from error
    if isinstance(content, dict):
        lists = [each for each in content.values() if isinstance(each, list) and each and isinstance(each[0], dict)]
        content = lists[0] if len(lists) == 1 else None
    if not isinstance(content, list) or not all(isinstance(record, dict) for record in content):
        raise DalyflowError(
            f'{packed.name} is not one list of records, like [{{"date": ..., "n": ...}}]. Export it so.'
        )
    header = list(dict.fromkeys(key for record in content for key in record))
    table = InMemory(
        packed.name, header, [(n, [text_of(r.get(key)) for key in header]) for n, r in enumerate(content, 1)]
    )
    table.unit = "record"
    return table


def _eurostat(packed: Packed, encoding: str) -> InMemory:
    """Eurostat's TSV has its labels joined by commas in the first column, and flags such as p behind its numbers."""
    rows = []
    for number, line in enumerate(decode(packed.whole(), encoding).splitlines(), 1):
        labels, *values = line.split("\t")
        rows.append((number, [*labels.split("\\")[0].split(","), *(each.strip().split(" ")[0] for each in values)]))
    (_, header), *body = [row for row in rows if any(row[1])]
    for number, cells in [row for row in body if len(row[1]) != len(header)][:1]:
        raise DalyflowError(
            f"{packed.name}, line {number} has {len(cells)} cells, and the header has {len(header)}. The file may be"
            " cut off. Download it again."
        )
    table = InMemory(packed.name, header, body)
    table.unit = "line"
    return table


@dataclass(frozen=True, eq=False)
class SourceFile:
    """A source's bytes, or a data frame in their place, with how to read them."""

    content: Path | pd.DataFrame
    name: str
    source: Source
    seen: date
    """The day on which these bytes were first seen. Nothing in them can have happened later."""

    @staticmethod
    def locked(entry: dict[str, Any], source: Source, store: Store) -> "SourceFile":
        """The stored file behind an entry of a lock."""
        return SourceFile(
            store.path(entry["sha256"]), file_name_of(entry), source, date.fromisoformat(entry["time"][:10])
        )

    def _packed(self) -> tuple[Packed, bytes]:
        packed = Packed(self.content, self.name, self.source.member)
        head = packed.head(HEAD_BYTES)
        refuse_non_data(head, self.name)
        return packed, head

    def sheets(self) -> list[tuple[str | None, Sheet]]:
        """Each table in the file, for drafting a study."""
        packed, head = self._packed()
        if head.startswith(_WORKBOOK):
            return list(_worksheets(packed, self.source, []))
        return [(None, self.open([]))]

    def open(self, wanted: Sequence[str]) -> Sheet:
        if isinstance(self.content, pd.DataFrame):
            frame = self.content
            frame = frame.reset_index() if all(n and n not in frame for n in frame.index.names) else frame
            values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
            body = [(number, [text_of(value) for value in row]) for number, row in enumerate(values, 1)]
            return InMemory(self.name, [str(name) for name in frame.columns], body)
        packed, head = self._packed()
        if head.startswith(b"PAR1"):
            return Parquet(packed)
        if head.startswith(_WORKBOOK):
            return _only_sheet(packed, self.source, wanted)
        encoding = encoding_of(head, self.source)
        opening = decode(head[:400], encoding)
        if "".join(opening.split()).startswith(("[{", "[]", '{"', "[[")):
            return _records(packed, encoding)
        if _EUROSTAT.match(opening):
            return _eurostat(packed, encoding)
        return Delimited(packed, head, self.source, wanted)


_EUROSTAT = re.compile(r"(\w+,)+\w+\\\w+ *\t")
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
