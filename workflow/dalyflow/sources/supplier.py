"""Getting an address's bytes from whoever supplies them: its publisher, or a mirror."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from dalyflow.sources import mirrors
from dalyflow.sources.connection import is_another_host
from dalyflow.sources.download import Keep, Progress, Result, download
from dalyflow.sources.echoes import refusing_secrets
from dalyflow.sources.failures import NotAvailableError, RefusedError
from dalyflow.sources.redaction import without_secrets
from dalyflow.sources.request import Request, is_private, request_for
from dalyflow.sources.store import chunks_of
from dalyflow.study.source import Source
from dalyflow.system import limits


@dataclass(frozen=True, repr=False)
class Wanted:
    """An address and its headers, as the study writes them."""

    url: str
    headers: Mapping[str, str] = field(default_factory=dict)
    sha256: str | None = None
    """What the bytes must have, if that is known."""
    own_headers: Mapping[str, str] = field(default_factory=dict)
    """dalyflow's. Only these go to a mirror."""
    most_seconds: float | None = None

    @staticmethod
    def of(source: Source, url: str, sha256: str | None) -> "Wanted":
        """One of a source's addresses. Headers with secrets are only for the host of its `url`."""
        elsewhere = is_another_host(str(source.url), url)
        sent = {name: value for name, value in source.headers.items() if not (elsewhere and is_private(name, value))}
        return Wanted(url, sent, sha256)


def _shown(place: str | Path) -> str:
    return without_secrets(place) if isinstance(place, str) else str(place)


@dataclass(frozen=True)
class Supplier:
    mirror: str | None
    progress: Progress
    sources: Collection[Source] | None
    notes: list[str]

    def read(self, wanted: Wanted, keep: Keep[Result]) -> Result | None:
        """Hand the bytes to `keep`. Returns None if the server answers that nothing has changed."""
        if self.mirror:
            return self._from_mirror(self.mirror, wanted, keep)
        return self._download(request_for(wanted.url, wanted.headers), wanted, keep)

    def _download(self, request: Request, wanted: Wanted, keep: Keep[Result]) -> Result | None:
        def keep_without_echoes(chunks: Iterator[bytes], answer: Mapping[str, str]) -> Result:
            validators = {name: answer[name] for name in ("ETag", "Last-Modified") if name in answer}
            harmless = {name: text for name, text in validators.items() if not request.is_echoed_in(text)}
            return keep(refusing_secrets(chunks, request), harmless)

        whole = replace(request, headers={**request.headers, **wanted.own_headers})
        return download(whole, keep_without_echoes, self.progress, wanted.most_seconds)

    def _from_place(self, place: str | Path, wanted: Wanted, keep: Keep[Result]) -> Result | None:
        if isinstance(place, str):
            return self._download(request_for(place), wanted, keep)
        if not place.is_file():
            raise NotAvailableError(f"There is no {place}.")
        limits.SOURCE_BYTES.check(place.stat().st_size, without_secrets(wanted.url))
        return keep(chunks_of(place), {})

    def _from_mirror(self, mirror: str, wanted: Wanted, keep: Keep[Result]) -> Result | None:
        shown = without_secrets(wanted.url)
        places = mirrors.places(mirror, wanted.url, wanted.headers, self.sources, has_checksum=bool(wanted.sha256))
        refusals = []
        for place in (places.own, *places.others):
            try:
                found = self._from_place(place, wanted, keep)
            except NotAvailableError:
                continue
            except RefusedError as refusal:  # a server that hides its listing answers 403 for what it lacks
                refusals.append(refusal)
                continue
            if places.is_tagged and place != places.own and not wanted.sha256:
                self.notes.append(
                    f"{shown} was taken from {_shown(place)}, whose name does not show that it is for this address."
                    f" If it is, rename it to {_shown(places.own)}."
                )
            return found
        if refusals:
            raise refusals[0]
        raise NotAvailableError(
            f"{shown} is not in the mirror: there is no {_shown(places.own)}. Add it, or check --mirror."
        )
