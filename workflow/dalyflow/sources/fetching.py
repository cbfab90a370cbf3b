"""A source's bytes into the store: as they are now, or as the lock has them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from dalyflow.sources import addresses
from dalyflow.sources.download import Progress, download
from dalyflow.sources.lock import Locked, now
from dalyflow.sources.signatures import refuse_non_data
from dalyflow.sources.store import Store, chunks_of
from dalyflow.study.source import Source
from dalyflow.system import limits
from dalyflow.vocabulary.errors import DalyflowError


class WrongChecksumError(DalyflowError):
    pass


@dataclass(frozen=True)
class Fetcher:
    store: Store
    mirror: str | None
    progress: Progress = lambda done, size: None

    def _get(self, url: str, expected: str | None, headers: Mapping[str, str]) -> Locked | None:
        shown = addresses.without_secrets(url)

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

        place = addresses.in_mirror(url, self.mirror)
        if isinstance(place, str):
            return download(place, keep, headers, self.progress)
        if not place.is_file():
            raise DalyflowError(f"{shown} is not in the mirror: there is no {place}. Add it, or check --mirror.")
        limits.SOURCE_BYTES.check(place.stat().st_size, shown)
        return keep(chunks_of(place), {})

    def _permanent(self, source: Source, url: str) -> str | None:
        """Where GitHub tells the branch's commit, the file's address at that commit. A failure costs only that."""
        if source.permanent_url:
            return addresses.without_secrets(source.permanent_url)
        question = addresses.commit_question(url)
        if not question or not isinstance(place := addresses.in_mirror(question, self.mirror), str):
            return None
        with suppress(DalyflowError):
            commit = download(place, lambda body, _: next(body, b""), {"Accept": "application/vnd.github.sha"}, tries=1)
            if commit and re.fullmatch(rb"[0-9a-f]{40}", commit.strip()):
                return addresses.at_commit(url, commit.strip().decode())
        return None

    def current(self, name: str, source: Source, before: Locked | None) -> Locked:
        """Download what the address serves now. Unchanged bytes keep their old entry."""
        url = str(source.url)
        if before and before.url_id != addresses.identity(url):
            before = None
        headers = {}
        if before and source.sha256 in (None, before.sha256) and self.store.holds(before.sha256):
            validators = {
                "If-None-Match": before.etag,
                "If-Modified-Since": None if self.mirror else before.last_modified,
            }
            headers = {header: value for header, value in validators.items() if value}
        try:
            got = self._get(url, source.sha256, headers)
        except WrongChecksumError as error:
            raise DalyflowError(f"{error} If the new file is right, change sources.{name}.sha256.") from error
        if before and (got is None or got.sha256 == before.sha256):
            return before
        assert got is not None
        shown, permanent = addresses.without_secrets(url), self._permanent(source, url)
        return got.model_copy(update={"url": shown, "url_id": addresses.identity(url), "permanent_url": permanent})

    def restore(self, source: Source, locked: Locked) -> None:
        """Download the locked bytes again."""
        failures = []
        for url in dict.fromkeys(filter(None, [source.permanent_url, locked.permanent_url, source.url])):
            try:
                self._get(url, locked.sha256, {})
                return
            except WrongChecksumError as error:
                failures.append(f"{error} The publisher has changed the file since it was locked.")
            except DalyflowError as error:
                failures.append(str(error))
        raise DalyflowError(
            f"The locked file of {locked.time:%Y-%m-%d} is not in the store and cannot be had again."
            f" {' '.join(failures)} Ways on: copy it to {self.store.path(locked.sha256)} from someone who has it; give"
            " --mirror a folder with that vintage; or run `dalyflow update` to take today's data, which may change the"
            " numbers."
        )
