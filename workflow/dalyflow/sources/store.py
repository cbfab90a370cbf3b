"""Raw bytes, kept under their SHA-256 and never edited."""

import hashlib
import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dalyflow import limits
from dalyflow.files import checksum, flush_to_disk

CHUNK = 2**20


def chunks_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(CHUNK), b"")


@dataclass(frozen=True)
class Store:
    folder: Path

    def path(self, sha256: str) -> Path:
        return self.folder / sha256

    def holds(self, sha256: str) -> bool:
        return self.path(sha256).is_file() and checksum(self.path(sha256)) == sha256

    def add(
        self, chunks: Iterable[bytes], name: str, check: Callable[[Path, str], None] | None = None
    ) -> tuple[str, int]:
        """Write to a temporary file, let `check` refuse it, then move it in. Returns checksum and size."""
        self.folder.mkdir(parents=True, exist_ok=True)
        temporary = self.folder / f".{uuid.uuid4().hex}.part"
        digest, size = hashlib.sha256(), 0
        try:
            with temporary.open("wb") as file:
                for chunk in chunks:
                    size += len(chunk)
                    limits.SOURCE_BYTES.check(size, name)
                    digest.update(chunk)
                    file.write(chunk)
            sha256 = digest.hexdigest()
            if check:
                check(temporary, sha256)
            if not self.holds(sha256):
                if self.path(sha256).exists():
                    self.path(sha256).replace(self.folder / f"{sha256}.damaged")
                temporary.replace(self.path(sha256))
            return sha256, size
        finally:
            temporary.unlink(missing_ok=True)

    def make_safe(self, sha256: str) -> None:
        """Wait until a file is on the disk, before a lock names it. Until then, its checksum would show a loss."""
        if self.path(sha256).is_file():
            flush_to_disk(self.path(sha256))

    def sweep(self) -> None:
        """Remove what a killed download left."""
        for leftover in self.folder.glob(".*.part"):
            leftover.unlink()
