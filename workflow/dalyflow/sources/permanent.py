"""An address that will keep serving the locked bytes: the study's own, or that of a GitHub branch's commit."""

import hashlib
import re
from collections.abc import Iterator, Mapping

from dalyflow.sources.failures import WrongChecksumError
from dalyflow.sources.redaction import without_secrets
from dalyflow.sources.supplier import Supplier, Wanted
from dalyflow.study.source import Source
from dalyflow.vocabulary.errors import DalyflowError

_ON_GITHUB = re.compile(
    r"https://raw\.githubusercontent\.com/(?P<repository>[^/$]+/[^/$]+)/"
    r"(?:refs/(?:heads|tags)/)?(?P<branch>[^/$]+)/(?P<path>[^?#$]+)"
)
_COMMIT = re.compile(r"[0-9a-f]{40}")
_ONLY_THE_COMMIT = {"Accept": "application/vnd.github.sha"}
"""From the media types in the documentation of GitHub's REST API."""
_SECONDS_FOR_THE_COMMIT = 120
"""GitHub's limit may take an hour to lift. The data are there already, and a later update asks again."""


def _checksum(chunks: Iterator[bytes], answer: Mapping[str, str]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()


def _short_text(chunks: Iterator[bytes], answer: Mapping[str, str]) -> str:
    text = b""
    while len(text) < 100 and (chunk := next(chunks, b"")):
        text += chunk
    return text.decode("ascii", "replace").strip()


def _at_commit(url: str, supplier: Supplier) -> str | None:
    file = _ON_GITHUB.fullmatch(url)
    if not file or _COMMIT.fullmatch(file["branch"]):
        return None
    question = f"https://api.github.com/repos/{file['repository']}/commits/{file['branch']}"
    wanted = Wanted(question, own_headers=_ONLY_THE_COMMIT, most_seconds=_SECONDS_FOR_THE_COMMIT)
    commit = supplier.read(wanted, _short_text) or ""
    if not _COMMIT.fullmatch(commit):
        raise DalyflowError(f"{question} did not answer with a commit.")
    return f"https://raw.githubusercontent.com/{file['repository']}/{commit}/{file['path']}"


def confirmed_address(source: Source, sha256: str, supplier: Supplier) -> str | None:
    """The file is downloaded from there too: a branch can move between two requests, and a cache can lag behind it."""
    url = source.permanent_url or _at_commit(str(source.url), supplier)
    if url and url != source.url and supplier.read(Wanted.of(source, url, sha256), _checksum) != sha256:
        raise WrongChecksumError(f"{without_secrets(url)} serves other bytes than the source's url.")
    return url and without_secrets(url)
