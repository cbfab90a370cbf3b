"""Opening a source by what its bytes are, not by what its name says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.sources.lock import file_name_of
from dalyflow.sources.signatures import refuse_non_data
from dalyflow.sources.store import Store
from dalyflow.study.source import Source
from dalyflow.tidy.formats import aligned, cubes, workbooks
from dalyflow.tidy.formats.blocks import LONGEST_ROW
from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.delimited import HEAD_BYTES, Delimited, best_separator
from dalyflow.tidy.formats.encodings import decode, encoding_of, is_utf8
from dalyflow.tidy.formats.eurostat import EUROSTAT, eurostat_table
from dalyflow.tidy.formats.grouped_rows import with_block_titles
from dalyflow.tidy.formats.json_files import json_table
from dalyflow.tidy.formats.parquet import Parquet
from dalyflow.tidy.formats.sheet import InMemory, Sheet, text_of
from dalyflow.vocabulary.errors import DalyflowError

_OTHER_FORMATS = {
    b"BZh91AY": "a bzip2 archive. Unpack it",
    b"\xfd7zXZ": "an xz archive. Unpack it",
    b"7z\xbc\xaf": "a 7z archive. Unpack it",
    b"Rar!\x1a": "a RAR archive. Unpack it",
    b"%PDF-": "a PDF document. Copy its table into a spreadsheet",
}
_LINES_TO_SEE = 10


@dataclass(frozen=True, eq=False)
class SourceFile:
    """A source's bytes, or a data frame in their place, with how to read them."""

    content: Path | pd.DataFrame
    name: str
    source: Source
    seen: date
    """The day on which these bytes were first seen. Nothing in them can have happened later."""
    workbook: workbooks.Workbook | None = None
    """The content, already opened, for whoever reads it many times."""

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
        for signature, what in _OTHER_FORMATS.items():
            if head.startswith(signature):
                raise DalyflowError(f"{self.name} is {what}, and name the new file.")
        return packed, head

    def as_workbook(self) -> workbooks.Workbook | None:
        packed, head = self._packed()
        return workbooks.Workbook(packed) if head.startswith(workbooks.SIGNATURES) else None

    def head(self) -> bytes:
        return self._packed()[1]

    def open(self, wanted: Sequence[str]) -> Sheet:
        """`wanted` are names of columns, which show the header's line and the sheet."""
        sheet = self._table([name for name in wanted if name != self.source.blocks])
        return with_block_titles(sheet, self.source.blocks) if self.source.blocks else sheet

    def _table(self, wanted: Sequence[str]) -> Sheet:
        if isinstance(self.content, pd.DataFrame):
            frame = self.content
            frame = frame.reset_index() if all(n and n not in frame for n in frame.index.names) else frame
            values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
            body = [(number, [text_of(value) for value in row]) for number, row in enumerate(values, 1)]
            return InMemory(self.name, [str(name) for name in frame.columns], body)
        packed, head = self._packed()
        if head.startswith(b"PAR1"):
            return Parquet(packed)
        if head.startswith(workbooks.SIGNATURES):
            return (self.workbook or workbooks.Workbook(packed)).only_table(self.source, wanted)
        lines_needed = (self.source.header_row or 0) + _LINES_TO_SEE
        if len(head) == HEAD_BYTES and len(head.splitlines()) < lines_needed:  # a very wide table
            head = packed.head(LONGEST_ROW)
        encoding = encoding_of(head, self.source, self.name)
        sheet = self._text_table(packed, decode(head, encoding), encoding, wanted)
        sheet.guessed_encoding = encoding == "utf-8" and not is_utf8(head)
        return sheet

    def _text_table(self, packed: Packed, text: str, encoding: str, wanted: Sequence[str]) -> Sheet:
        """`text` is the file's start."""
        if "".join(text[:400].split()).startswith(("[{", "[]", '{"', "[[")):
            return json_table(self.name, decode(packed.whole(), encoding), self.source.sheet)
        if cubes.PC_AXIS.match(text):
            return cubes.pc_axis(self.name, decode(packed.whole(), encoding))
        if EUROSTAT.match(text[:400]):
            return eurostat_table(self.name, decode(packed.whole(), encoding))
        if "\0" in text:
            raise DalyflowError(
                f"{self.name} is not text, nor a workbook, Parquet, zip or gzip file. Export it again as CSV, "
                "or set the source's encoding."
            )
        fit, separator = best_separator(text, wanted)
        fit_of_spaces = aligned.best_gap(text, wanted)[0]
        is_aligned = fit_of_spaces[0] > fit[0] or (
            fit_of_spaces[0] == fit[0] <= 1 and fit_of_spaces[1] > 2 * fit[1] + 1
        )
        if is_aligned and not self.source.separator and not (wanted and fit[0] == len(set(wanted)) and not fit[1]):
            return aligned.Aligned(packed, text, encoding, self.source, wanted)
        return Delimited(packed, text, encoding, self.source.separator or separator, self.source, wanted)
