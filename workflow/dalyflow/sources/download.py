"""One HTTP download: streamed, with time-outs and a bounded number of tries."""

import time
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import TypeVar

import requests

from dalyflow import __version__
from dalyflow.sources.addresses import without_secrets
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


def _body(response: requests.Response, name: str, progress: Progress) -> Iterator[bytes]:
    length = response.headers.get("Content-Length", "")
    size = int(length) if length.isdecimal() else None
    limits.SOURCE_BYTES.check(size or 0, name)
    began = time.monotonic()
    for chunk in response.iter_content(2**16):
        interruption.check()
        DEADLINE.check(int(time.monotonic() - began), f"The download of {name}")
        progress(response.raw.tell(), size)
        yield chunk
    if size is not None and response.raw.tell() < size:
        raise _PassingError("the file was cut off")


def _cause(error: requests.RequestException) -> str:
    """The library's own text repeats the address with its secrets, so it is never shown."""
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return f"the server was silent for {TIMEOUT.value} seconds (time-out)"
    if isinstance(error, requests.exceptions.ChunkedEncodingError | requests.exceptions.ContentDecodingError):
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
    sent = {"User-Agent": f"dalyflow/{__version__}", **headers}
    for attempt in range(1, tries + 1):
        try:
            with requests.get(url, headers=sent, stream=True, timeout=max(1, TIMEOUT.value)) as response:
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
                return keep(_body(response, name, progress), response.headers)
        except requests.RequestException as error:
            failure = _PassingError(_cause(error))
        except _PassingError as error:
            failure = error
        wait = _FIRST_WAIT * 2 ** (attempt - 1) if failure.wait is None else failure.wait
        if attempt == tries or wait > _LONGEST_WAIT:
            break
        interruption.sleep(wait)
    asked = f", and asks for a pause of {wait:.0f} seconds" if wait > _LONGEST_WAIT else ""
    raise DalyflowError(f"{name}: {failure}{asked}, at try {attempt} of {tries}. Try again later, or use --mirror.")
