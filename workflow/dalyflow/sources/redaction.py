"""Addresses and headers as they may be shown and stored.

`${NAME}` is shown as it stands. A value that is written out is hidden if it might be a secret.
"""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit, urlunsplit

from dalyflow.study.source import NAMED_SECRET

HIDDEN = "REDACTED"
SECRET_NAME = re.compile(r"token|key|secret|sig|pass|pwd|auth|cred|session|jwt|code|sas|x-amz|x-goog", re.IGNORECASE)
_LONG_ENOUGH_FOR_A_TOKEN = 16
_SCHEME = r"(?i:bearer|basic|token|api-?key) +"
_PUBLIC_HEADERS = ("accept", "accept-charset", "accept-language", "user-agent")


def query_pairs(url: str) -> list[str]:
    return [pair for pair in urlsplit(url).query.split("&") if pair]


def value_of(pair: str) -> str:
    name, _, value = pair.partition("=")
    return value or name


def blanked(pair: str) -> str:
    name, equals, _ = pair.partition("=")
    return f"{name}={HIDDEN}" if equals else HIDDEN


def is_hidden_pair(pair: str) -> bool:
    name, value = pair.partition("=")[0], value_of(pair)
    if NAMED_SECRET.fullmatch(value):
        return False
    return bool(SECRET_NAME.search(name)) or len(value) >= _LONG_ENOUGH_FOR_A_TOKEN


def only_names_a_secret(header_value: str) -> bool:
    """As `${TOKEN}` and `Bearer ${TOKEN}` do."""
    return bool(re.fullmatch(rf"({_SCHEME})?{NAMED_SECRET.pattern}", header_value))


def is_hidden_header(name: str, value: str) -> bool:
    if only_names_a_secret(value) or name.lower() in _PUBLIC_HEADERS:
        return False
    named_like_one = SECRET_NAME.search(name) or name.lower() == "cookie"
    return bool(named_like_one or re.match(_SCHEME, value)) or len(value) >= _LONG_ENOUGH_FOR_A_TOKEN


def host_of(url: str) -> str:
    """With its port, and without user and password."""
    return urlsplit(url).netloc.rpartition("@")[2]


def without_secrets(url: str) -> str:
    """Drop user and password, and hide query values that are named like a secret or long enough to be one."""
    parts = urlsplit(url)
    login = parts.netloc.rpartition("@")[0]
    place = parts.netloc if all(NAMED_SECRET.fullmatch(each) for each in login.split(":")) else host_of(url)
    query = [blanked(pair) if is_hidden_pair(pair) else pair for pair in query_pairs(url)]
    return urlunsplit((parts.scheme, place, parts.path, "&".join(query), ""))


def _with_addresses_redacted(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_addresses_redacted(each) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        key: without_secrets(each)
        if key in ("url", "permanent_url") and isinstance(each, str)
        else _with_addresses_redacted(each)
        for key, each in value.items()
    }


def redacted_study(content: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a study file's keys that may be published."""
    study: dict[str, Any] = _with_addresses_redacted(dict(content))
    for source in (study.get("sources") or {}).values():
        for name, value in (source.get("headers") or {}).items():
            if is_hidden_header(name, str(value)):
                source["headers"][name] = HIDDEN
    return study
