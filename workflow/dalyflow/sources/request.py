"""What is sent for a source: its address and headers, with the secrets filled in from the environment."""

import os
import re
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, unquote, urlsplit

from dalyflow.sources import redaction
from dalyflow.study.source import NAMED_SECRET
from dalyflow.vocabulary.errors import DalyflowError


@dataclass(frozen=True, repr=False)
class Request:
    url: str
    shown: str
    """The only form of the address that a message may hold."""
    headers: Mapping[str, str] = field(default_factory=dict)
    private_headers: frozenset[str] = frozenset()
    """The names of those that no other host may get."""
    secrets: Mapping[str, str] = field(default_factory=dict)
    """By the name of their environment variable."""
    hidden_values: tuple[str, ...] = ()
    """The secrets, and what the study writes out but dalyflow does not show."""

    def is_echoed_in(self, text: str) -> bool:
        return any(value in text or value in unquote(text) for value in self.hidden_values)


def is_private(name: str, value: str) -> bool:
    return bool(NAMED_SECRET.search(value)) or redaction.is_hidden_header(name, value)


def _from_environment(variable: str, shown: str) -> str:
    """An empty value counts as none, which is what a scheduler may pass for a secret that it lacks."""
    value = os.environ.get(variable, "").strip()
    if not value:
        raise DalyflowError(
            f"{shown} needs the secret ${{{variable}}}, and the environment variable {variable} is not set. Set it"
            " where dalyflow runs; a scheduled run has an environment of its own."
        )
    if not value.isprintable():
        raise DalyflowError(
            f"{shown}: the environment variable {variable} holds a line break or a control character. Set it again."
        )
    return value


def _filled_address(url: str, secrets: Mapping[str, str]) -> str:
    """A value is percent-encoded, unless it stands for whole pairs of the query, as in `?${SIGNATURE}`."""

    def filled(named: re.Match[str]) -> str:
        whole_pairs = url[named.start() - 1] in "?&" and url[named.end() :][:1] in ("", "&")
        value = secrets[named[1]]
        return value.removeprefix("?") if whole_pairs else quote(value, safe="")

    return NAMED_SECRET.sub(filled, url)


def _hidden_values(url: str, private_values: list[str]) -> list[str]:
    """Each in the forms that a server might repeat."""
    user, password = unquote(urlsplit(url).username or ""), unquote(urlsplit(url).password or "")
    login = [user, password, b64encode(f"{user}:{password}".encode()).decode().rstrip("=")] if user or password else []
    in_query = [unquote(redaction.value_of(p)) for p in redaction.query_pairs(url) if redaction.is_hidden_pair(p)]
    in_headers = [word for value in private_values for word in re.split(r"[\s;=,]+", value)]
    return [value for value in (*login, *in_query, *in_headers) if value]


def request_for(url: str, headers: Mapping[str, str] | None = None) -> Request:
    shown, written = redaction.without_secrets(url), headers or {}
    variables = [variable for text in (url, *written.values()) for variable in NAMED_SECRET.findall(text)]
    secrets = {variable: _from_environment(variable, shown) for variable in variables}
    address = _filled_address(url, secrets)
    sent = {name: NAMED_SECRET.sub(lambda named: secrets[named[1]], value) for name, value in written.items()}
    for name, value in sent.items():
        if not value.isascii():
            raise DalyflowError(f"{shown}: the secret in the header {name} is not plain ASCII. Set its variable again.")
    private = frozenset(name for name, value in written.items() if is_private(name, value))
    hidden = (*secrets.values(), *_hidden_values(address, [sent[name] for name in private]))
    return Request(address, shown, sent, private, secrets, hidden)
