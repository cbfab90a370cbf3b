"""The working folder: where everything in it lives, and the lock that keeps a second run out."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from dalyflow.sources.store import Store
from dalyflow.system import folders
from dalyflow.system.files import fingerprint
from dalyflow.system.locking import locked

COMPARISON = "comparison"


def slug(name: str) -> str:
    """A study's name as it can stand in a rule's wildcard."""
    safe = re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.+-]*", name) and name != "index"
    return name if safe else f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:40]}-{fingerprint(name)[:8]}"


@dataclass(frozen=True)
class Workdir:
    root: Path

    @property
    def hidden(self) -> Path:
        return self.root / ".dalyflow"

    @property
    def results(self) -> Path:
        return self.root / "results"

    @property
    def exports(self) -> Path:
        return self.root / "exports"

    @property
    def store(self) -> Store:
        return Store(self.root / "resources" / "downloads")

    def lock(self, study: str) -> Path:
        return self.root / "config" / "locks" / f"{study}.json"

    def vintages(self, study: str) -> Path:
        return self.root / "vintages" / study

    def keep_caches_inside(self) -> None:
        """The home folder may be read-only, and nothing may be written outside anyway."""
        os.environ["XDG_CACHE_HOME"] = str(self.hidden / "cache")
        os.environ["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = str(self.hidden / "cache")  # Snakemake's cache on Windows
        os.environ["MPLCONFIGDIR"] = str(self.hidden / "cache" / "matplotlib")

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        (self.hidden / "scratch").mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.hidden / "scratch", ignore_cleanup_errors=True) as folder:
            yield Path(folder)

    def _sweep(self) -> None:
        """Remove what a killed run left half written."""
        self.store.sweep()
        shutil.rmtree(self.hidden / "scratch", ignore_errors=True)
        for parent in (self.results, self.exports, self.root / "config" / "locks", *self.root.glob("vintages/*/")):
            folders.recover(parent)

    @property
    def _in_use(self) -> str:
        return f"Another run is using {self.root}. Wait for it to end, or choose another --workdir."

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """For a command that replaces results or removes files."""
        with locked(self.hidden / "running", shared=False, refusal=self._in_use):
            self.keep_caches_inside()
            self._sweep()
            yield

    @contextmanager
    def shared(self) -> Iterator[None]:
        """For a job of plain Snakemake, which runs beside its other jobs."""
        with locked(self.hidden / "running", shared=True, refusal=self._in_use):
            self.keep_caches_inside()
            yield

    @contextmanager
    def reading(self) -> Iterator[None]:
        """For a command that reads results. Such commands do not keep each other out."""
        with self.shared(), locked(self.hidden / "publishing", shared=True):
            yield

    @contextmanager
    def publishing(self) -> Iterator[None]:
        """Waits until no command reads the results."""
        with locked(self.hidden / "publishing", shared=False):
            folders.recover(self.results)
            yield
