"""Answers that repeat a secret. Once stored, it could be quoted in an error or packed into an archive."""

from collections.abc import Iterator
from urllib.parse import quote

from dalyflow.sources.request import Request
from dalyflow.vocabulary.errors import DalyflowError

_SHORTEST_SOUGHT = 8
"""A shorter value may stand in data by chance."""
_LONGEST_MESSAGE_BYTES = 1000


def _as_sent(value: str) -> set[bytes]:
    return {form.encode() for form in (value, quote(value, safe=""))} if len(value) >= _SHORTEST_SOUGHT else set()


def refusing_secrets(body: Iterator[bytes], request: Request) -> Iterator[bytes]:
    """The body, unless it holds a named secret.

    A value that is written out may be no secret at all, as under `areaCode`, and then belongs in the data. It is
    refused only in an answer of one short line, which is a message.
    """
    names = {form: name for name, value in request.secrets.items() for form in _as_sent(value)}
    overlap = max(map(len, names), default=0)
    beginning = seen = b""
    for piece in body:
        beginning += piece[: _LONGEST_MESSAGE_BYTES - len(beginning)]
        seen = seen[-overlap:] + piece if names else b""
        for form, name in names.items():
            if form in seen:
                raise DalyflowError(
                    f"{request.shown}: the answer repeats the secret ${{{name}}}, so it is not kept. It may be an error"
                    " message: check that the secret is still valid. If it is the data, download the file by hand, take"
                    " the secret out, and give it to --file."
                )
        yield piece
    is_message = len(beginning) < _LONGEST_MESSAGE_BYTES and b"\n" not in beginning.strip()
    if is_message and any(form in beginning for value in request.hidden_values for form in _as_sent(value)):
        raise DalyflowError(
            f"{request.shown}: the answer is one line that repeats a hidden value of the request, so it is not kept."
            " It may be an error message: check that the key or password is still valid."
        )
