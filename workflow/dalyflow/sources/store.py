"""Raw bytes, kept under their SHA-256 and never edited."""

import hashlib
import shutil
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from dalyflow.system import limits
from dalyflow.system.files import checksum, flush_to_disk
from dalyflow.system.moving import move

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

    @contextmanager
    def _temporary(self) -> Iterator[Path]:
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / f".{uuid.uuid4().hex}.part"
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    def _move_in(self, temporary: Path, sha256: str) -> None:
        if not self.holds(sha256):
            if self.path(sha256).exists():
                self.path(sha256).replace(self.folder / f"{sha256}.damaged")
            move(temporary, self.path(sha256))

    def add(self, chunks: Iterable[bytes], name: str, check: Callable[[Path, str], None]) -> tuple[str, int]:
        """Write to a temporary file, let `check` refuse it, then move it in. Returns checksum and size."""
        digest, size = hashlib.sha256(), 0
        with self._temporary() as temporary:
            with temporary.open("wb") as file:
                for chunk in chunks:
                    size += len(chunk)
                    limits.SOURCE_BYTES.check(size, name)
                    digest.update(chunk)
                    file.write(chunk)
            check(temporary, digest.hexdigest())
            self._move_in(temporary, digest.hexdigest())
        return digest.hexdigest(), size

    def copy(self, path: Path) -> tuple[str, int]:
        """The same for a local file. The checksum is the copy's, since the file may be changing."""
        with self._temporary() as temporary:
            shutil.copyfile(path, temporary)
            sha256, size = checksum(temporary), temporary.stat().st_size
            self._move_in(temporary, sha256)
        threading.Thread(target=self._start_saving, args=(sha256,), daemon=True).start()
        return sha256, size

    def _start_saving(self, sha256: str) -> None:
        """So that the disk works while the steps do. A failure shows again in `make_safe`, or in the checksum."""
        with suppress(OSError):
            self.make_safe(sha256)

    def make_safe(self, sha256: str) -> None:
        """Wait until a file is on the disk, before a lock names it. Until then, its checksum would show a loss."""
        if self.path(sha256).is_file():
            flush_to_disk(self.path(sha256))

    def sweep(self) -> None:
        """Remove what a killed download left."""
        for leftover in self.folder.glob(".*.part"):
            leftover.unlink()
