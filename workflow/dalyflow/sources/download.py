"""One HTTP download: streamed, with time-outs and a bounded number of tries."""

import hashlib
import time
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from typing import TypeVar

import requests
import urllib3

from dalyflow import __version__
from dalyflow.sources.addresses import without_secrets
from dalyflow.sources.content_encoding import ACCEPTED, BrokenTransferError, decoded
from dalyflow.system import interruption, limits
from dalyflow.vocabulary.errors import DalyflowError

Result = TypeVar("Result")
Progress = Callable[[int, int | None], None]

TIMEOUT = limits.Limit("DALYFLOW_TIMEOUT_SECONDS", 60, "seconds")
DEADLINE = limits.Limit("DALYFLOW_DOWNLOAD_SECONDS", 3600, "seconds")
TRIES = limits.Limit("DALYFLOW_TRIES", 4, "tries")
_FIRST_WAIT, _LONGEST_WAIT = 0.5, 120.0


class _PassingError(Exception):
    def __init__(self, cause: str, wait: float | None = None) -> None:
        super().__init__(cause)
        self.wait = wait


def _retry_after(header: str | None) -> float | None:
    if header and header.strip().isdecimal():
        return float(header)
    try:
        return max(0.0, (parsedate_to_datetime(header or "") - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return None


def _stated_length(response: requests.Response) -> int | None:
    """Of the body as it is sent, so after any compression."""
    length = response.headers.get("Content-Length", "").strip()
    return int(length) if length.isdecimal() else None


def _body(response: requests.Response, name: str, progress: Progress) -> Iterator[bytes]:
    size, began = _stated_length(response), time.monotonic()
    limits.SOURCE_BYTES.check(size or 0, name)

    def stop_if_due() -> None:
        interruption.check()
        DEADLINE.check(int(time.monotonic() - began), f"The download of {name}")

    def as_sent() -> Iterator[bytes]:
        received = 0
        for chunk in response.raw.stream(2**16, decode_content=False):
            received += len(chunk)
            stop_if_due()
            limits.SOURCE_BYTES.check(received, name)
            progress(received, size)
            yield chunk
        if size is not None and received < size:
            raise BrokenTransferError("the file was cut off")

    for piece in decoded(as_sent(), response.headers.get("Content-Encoding", ""), name):
        stop_if_due()
        yield piece


def _confirmed(body: Iterator[bytes], ask_again: Callable[[], requests.Response], name: str) -> Iterator[bytes]:
    """With neither a length nor chunks, a lost connection looks like the end of the file.

    So the file is fetched again. If that one begins with all of the first and goes on, the first was cut off.
    """
    first, second, size = hashlib.sha256(), hashlib.sha256(), 0
    for piece in body:
        first.update(piece)
        size += len(piece)
        yield piece
    with ask_again() as response:
        if response.status_code >= 500:
            raise _PassingError(f"the server answered {response.status_code}")
        # Any other refusal says nothing about the first: an address may be good for one download only.
        for piece in _body(response, name, lambda done, size: None) if response.status_code == 200 else ():
            second.update(piece[:size])
            size -= len(piece)
            if size < 0:
                break
    if size < 0 and first.digest() == second.digest():
        raise BrokenTransferError("the file was cut off")


def _cause(error: Exception) -> str:
    """The library's own text repeats the address with its secrets, so it is never shown."""
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return f"the server was silent for {TIMEOUT.value} seconds (time-out)"
    if isinstance(error, urllib3.exceptions.ProtocolError | urllib3.exceptions.SSLError):  # raised inside the body
        return "the file was cut off"
    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate was not accepted"
    return f"the connection failed ({type(error).__name__})"


def download(
    url: str,
    keep: Callable[[Iterator[bytes], Mapping[str, str]], Result],
    headers: Mapping[str, str],
    progress: Progress = lambda done, size: None,
    tries: int | None = None,
) -> Result | None:
    """Hand the body to `keep`. Returns None if the server answers that nothing has changed."""
    name = without_secrets(url)
    tries = max(1, tries or TRIES.value)
    sent = {"User-Agent": f"dalyflow/{__version__}", "Accept-Encoding": ACCEPTED, **headers}
    ask = partial(requests.get, url, headers=sent, stream=True, timeout=max(1, TIMEOUT.value))
    for attempt in range(1, tries + 1):
        try:
            with ask() as response:
                status = response.status_code
                if status == 304 and headers:
                    return None
                if status in (408, 429) or status >= 500:
                    raise _PassingError(
                        f"the server answered {status}", _retry_after(response.headers.get("Retry-After"))
                    )
                if status != 200:
                    raise DalyflowError(
                        f"{name}: the server answered {status}. Check the address under sources; the file may have"
                        " moved."
                    )
                body = _body(response, name, progress)
                marks_its_end = response.raw.chunked or _stated_length(response) is not None
                return keep(body if marks_its_end else _confirmed(body, ask, name), response.headers)
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            failure = _PassingError(_cause(error))
        except BrokenTransferError as error:
            failure = _PassingError(str(error))
        except _PassingError as error:
            failure = error
        wait = _FIRST_WAIT * 2 ** (attempt - 1) if failure.wait is None else failure.wait
        if attempt == tries or wait > _LONGEST_WAIT:
            break
        interruption.sleep(wait)
    asked = f", and asks for a pause of {wait:.0f} seconds" if wait > _LONGEST_WAIT else ""
    raise DalyflowError(f"{name}: {failure}{asked}, at try {attempt} of {tries}. Try again later, or use --mirror.")
