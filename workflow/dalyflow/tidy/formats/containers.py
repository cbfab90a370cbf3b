"""The bytes of a source, unpacked from zip or gzip as a stream and never onto the disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from dalyflow.system import interruption, limits
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError, listing, quoted

_DAMAGE = (zipfile.BadZipFile, OSError, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, UnicodeError)
_DATA_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".xlsx", ".xls", ".ods", ".parquet", ".px", ".gz")


class _Limited(io.RawIOBase):
    def __init__(self, stream: Any, name: str) -> None:
        self.stream, self.name, self.size = stream, name, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        interruption.check()
        got = int(self.stream.readinto(buffer))
        self.size += got
        limits.SOURCE_BYTES.check(self.size, f"{self.name}, unpacked,")
        return got


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))


@dataclass(frozen=True)
class Packed:
    path: Path
    name: str
    member: str | None = None

    def _member(self, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
        files = {i.filename: i for i in archive.infolist() if not i.is_dir() and not i.filename.startswith("__MACOSX")}
        if self.member:
            fits = [n for n in files if self.member in (n, PurePosixPath(n).name)]
        else:
            fits = [n for n in files if n.lower().endswith(_DATA_ENDINGS) and "readme" not in n.lower()] or list(files)
        if len(fits) != 1:
            problem = f"has no single member {quoted(self.member)}" if self.member else "does not hold just one table"
            raise UnsettledError(
                f"{self.name} {problem}. Name one with the source's member key: {listing(files)}.",
                *(Option(f"the member {quoted(name)}", source={"member": name}) for name in fits),
            )
        chosen = files[fits[0]]
        if chosen.flag_bits & 1:
            raise DalyflowError(f"{self.name} is encrypted. Unpack it and name the file inside.")
        limits.SOURCE_BYTES.check(chosen.file_size, f"{self.name}, unpacked,")
        return chosen

    def _refuse_gzip_bomb(self, raw: IO[bytes]) -> None:
        """gzip does not state its size. Where its start promises too much, count the rest before parsing any."""
        with gzip.open(raw) as stream:
            probe = len(stream.read(2**22))
            if probe / max(raw.tell(), 1) * self.path.stat().st_size > limits.SOURCE_BYTES.value / 4:
                while chunk := stream.read(2**24):
                    probe += len(chunk)
                    limits.SOURCE_BYTES.check(probe, f"{self.name}, unpacked,")
        raw.seek(0)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """A plain file comes back as itself, and can seek."""
        limits.SOURCE_BYTES.check(self.path.stat().st_size, self.name)
        try:
            with ExitStack() as stack:
                raw = stack.enter_context(self.path.open("rb"))
                stream: Any = raw
                if raw.peek(4).startswith((b"PK\x03\x04", b"PK\x05\x06")):
                    archive = stack.enter_context(zipfile.ZipFile(raw))
                    if is_workbook(archive):
                        raw.seek(0)
                    else:
                        stream = stack.enter_context(archive.open(self._member(archive)))
                if stream.peek(2).startswith(b"\x1f\x8b"):
                    if stream is raw:
                        self._refuse_gzip_bomb(raw)
                    stream = stack.enter_context(gzip.open(stream))
                yield raw if stream is raw else io.BufferedReader(_Limited(stream, self.name), 2**16)
        except _DAMAGE as error:
            if isinstance(error, OSError) and error.filename:  # it could not be opened at all
                raise
            raise DalyflowError(f"{self.name} is cut off or damaged ({error}). Download or export it again.") from error

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def whole(self) -> bytes:
        """For formats that cannot be streamed."""
        content = self.head(limits.IN_MEMORY_BYTES.value + 1)
        limits.IN_MEMORY_BYTES.check(len(content), f"{self.name}, which must be read whole (CSV and Parquet need not),")
        return content
