"""A source's bytes into the store: as they are now, as the lock has them, or from a file downloaded by hand."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from dalyflow.sources import addresses, permanent
from dalyflow.sources.download import Keep, Progress, no_progress
from dalyflow.sources.failures import NotAvailableError, NotRestoredError, RefusedError, WrongChecksumError
from dalyflow.sources.lock import Locked, now
from dalyflow.sources.redaction import HIDDEN, without_secrets
from dalyflow.sources.signatures import WebPageError, refuse_non_data
from dalyflow.sources.store import Store, chunks_of
from dalyflow.sources.supplier import Supplier, Wanted
from dalyflow.study.source import NAMED_SECRET, Source
from dalyflow.system import limits
from dalyflow.vocabulary.errors import DalyflowError


def _entry(source: Source, got: Locked, before: Locked | None) -> Locked:
    """Unchanged bytes keep their entry, and so their time. One of version 0.1.0 gains the whole identity."""
    url = str(source.url)
    address = {"url": without_secrets(url), "url_id": addresses.identity(url, source.headers)}
    match = addresses.matches(source, before) if before and before.sha256 == got.sha256 else "other"
    if before and match == "same":
        return before
    if before and match == "unsure":
        return got.model_copy(update={**address, "time": before.time, "permanent_url": before.permanent_url})
    return got.model_copy(update=address)


@dataclass(frozen=True)
class Fetcher:
    store: Store
    mirror: str | None
    progress: Progress = no_progress
    sources: Collection[Source] | None = None
    """All of the study's. They show whether a mirror's file without a tag can only be one address's."""
    notes: list[str] = field(default_factory=list)
    """Sentences for the user about what stopped nothing."""

    def current(self, name: str, source: Source, before: Locked | None) -> Locked:
        """Download what the address serves now."""
        wanted = replace(
            Wanted.of(source, str(source.url), source.sha256), own_headers=self._validators(source, before)
        )
        try:
            got = self._into_store(wanted) or before
        except WrongChecksumError as error:
            raise DalyflowError(f"{error} If the new file is right, change sources.{name}.sha256.") from error
        except RefusedError as error:
            raise RefusedError(
                f"{error} Download the file by hand in a browser, and repeat the update with `--file {name}=PATH`."
            ) from error
        assert got is not None
        entry = _entry(source, got, before)
        if entry.permanent_url:
            return entry
        return entry.model_copy(update={"permanent_url": self._permanent(name, source, entry.sha256)})

    def from_file(self, name: str, source: Source, before: Locked | None, path: Path) -> Locked:
        """Take a file that was downloaded by hand for what the address serves now. No server is asked."""
        if not source.url:
            raise DalyflowError(f"--file {name}: this source has no url. Name the new file in sources.{name}.path.")
        if not path.is_file():
            raise DalyflowError(f"--file {name}: there is no file {path}. Check the path.")
        limits.SOURCE_BYTES.check(path.stat().st_size, str(path))
        try:
            return _entry(source, self._keeper(str(path), source.sha256)(chunks_of(path), {}), before)
        except WebPageError as error:
            raise DalyflowError(
                f"--file {name}: {path} is an HTML page, not data. Open {without_secrets(source.url)} in a browser, and"
                " save the data file itself."
            ) from error
        except WrongChecksumError as error:
            raise DalyflowError(f"{error} If the new file is right, change sources.{name}.sha256.") from error

    def restore(self, source: Source, locked: Locked) -> None:
        """Download the locked bytes again."""
        recorded = locked.permanent_url
        # The lock's address is useless with a value hidden, and only the study says where a secret may go.
        usable = recorded if recorded and HIDDEN not in recorded and not NAMED_SECRET.search(recorded) else None
        failures = []
        for url in dict.fromkeys(filter(None, [source.permanent_url, usable, source.url])):
            try:
                self._into_store(Wanted.of(source, url, locked.sha256))
                return
            except WrongChecksumError as error:
                failures.append(f"{error} The publisher has changed the file since it was locked.")
            except RefusedError as error:
                failures.append(f"{error} A browser may still get the file.")
            except DalyflowError as error:
                failures.append(str(error))
        raise NotRestoredError(
            f"The locked file of {locked.time:%Y-%m-%d} is not in resources/downloads, and was not downloaded."
            f" {' '.join(failures)} You can also copy it to {self.store.path(locked.sha256)} from someone who has"
            " it; give --mirror a folder with that vintage; or run `dalyflow update` to take today's data, which may"
            " change the numbers."
        )

    @property
    def _supplier(self) -> Supplier:
        return Supplier(self.mirror, self.progress, self.sources, self.notes)

    def _validators(self, source: Source, before: Locked | None) -> dict[str, str]:
        """What lets the server answer that nothing has changed.

        If-Modified-Since is not sent: a server would keep back a corrected file that has an earlier date.
        """
        if not before or addresses.matches(source, before) != "same":
            return {}
        if source.sha256 not in (None, before.sha256) or not self.store.holds(before.sha256):
            return {}
        return {"If-None-Match": before.etag} if before.etag else {}

    def _keeper(self, shown: str, expected: str | None) -> Keep[Locked]:
        def check(file: Path, sha256: str) -> None:
            with file.open("rb") as content:
                refuse_non_data(content.read(4096), shown)
            if expected and sha256 != expected:
                raise WrongChecksumError(f"{shown} has the checksum {sha256}, not {expected}.")

        def keep(chunks: Iterator[bytes], answer: Mapping[str, str]) -> Locked:
            sha256, size = self.store.add(chunks, shown, check)
            # A mirror's validators say nothing about the publisher's file, but an ETag can only ever match its own.
            modified = None if self.mirror else answer.get("Last-Modified")
            return Locked(sha256=sha256, size=size, time=now(), etag=answer.get("ETag"), last_modified=modified)

        return keep

    def _into_store(self, wanted: Wanted) -> Locked | None:
        shown = without_secrets(wanted.url)
        try:
            return self._supplier.read(wanted, self._keeper(shown, wanted.sha256))
        except WebPageError as error:
            raise RefusedError(f"{shown} is an HTML page, not data; it may be an error or log-in page.") from error

    def _permanent(self, name: str, source: Source, sha256: str) -> str | None:
        try:
            return permanent.confirmed_address(source, sha256, self._supplier)
        except DalyflowError as error:
            if not (self.mirror and isinstance(error, NotAvailableError)):  # a mirror need not hold such addresses
                self.notes.append(
                    f"The source {name} has no permanent address in the lock. {error} The next update asks again; until"
                    " then, keep a copy of resources/downloads."
                )
            return None
