"""What tells one address from another, and whether a lock's entry came from it."""

import hashlib
import json
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Literal
from urllib.parse import unquote, urlsplit, urlunsplit

from dalyflow.sources import redaction
from dalyflow.study.source import NAMED_SECRET, Source
from dalyflow.system.files import fingerprint

if TYPE_CHECKING:
    from dalyflow.sources.lock import Locked


def file_name(url: str) -> str:
    return unquote(urlsplit(url).path).rpartition("/")[2] or str(urlsplit(url).hostname)


def is_web(mirror: str) -> bool:
    return mirror.startswith(("http://", "https://"))


def _with_query(url: str, pairs: list[str]) -> str:
    parts = urlsplit(url)
    return urlunsplit((parts.scheme, redaction.host_of(url), parts.path, "&".join(pairs), ""))


def _as_first_release_saw(url: str) -> str:
    """Version 0.1.0 hashed an address without the values under names such as `areaCode`."""
    pairs = redaction.query_pairs(url)
    seen = [redaction.blanked(p) if redaction.SECRET_NAME.search(p.partition("=")[0]) else p for p in pairs]
    return _with_query(url, seen)


def telling_headers(headers: Mapping[str, str]) -> list[tuple[str, str]]:
    """Those that may choose the data, as `Accept-Language` does."""
    return sorted((name.lower(), value) for name, value in headers.items() if not redaction.only_names_a_secret(value))


@cache
def _slow_hash(text: str, salt: str) -> str:
    """scrypt (RFC 7914) makes each guess at a hidden value cost 16 MiB, and thousands of times a SHA-256."""
    return hashlib.scrypt(text.encode(), salt=salt.encode(), n=2**14, r=8, p=1, dklen=8).hex()


def identity(url: str, headers: Mapping[str, str] | None = None) -> str:
    """A hash of the address and headers as the study writes them, without the password after a user's name."""
    address = _with_query(url, redaction.query_pairs(url))
    user = NAMED_SECRET.sub("", urlsplit(url).username or "")
    telling = telling_headers(headers or {})
    if address == _as_first_release_saw(url) and not user and not telling:
        return fingerprint(address)  # as in version 0.1.0, whose locks therefore stay as they are
    hides_a_value = any(map(redaction.is_hidden_pair, redaction.query_pairs(url))) or any(
        redaction.is_hidden_header(name, value) for name, value in telling
    )
    if user or hides_a_value:
        return _slow_hash(json.dumps([address, user, telling]), salt=_with_query(url, []))
    return fingerprint(address, telling)


def matches(source: Source, locked: "Locked") -> Literal["same", "unsure", "other"]:
    """Whether the entry came from the source's address. A lock of version 0.1.0 cannot always tell."""
    if not source.url or not locked.url:
        return "other"
    if locked.url_id == identity(source.url, source.headers):
        return "same"
    if locked.url_id is None:
        return "unsure" if locked.url == redaction.without_secrets(source.url) else "other"
    if telling_headers(source.headers):
        return "other"
    return "unsure" if locked.url_id == fingerprint(_as_first_release_saw(source.url)) else "other"
