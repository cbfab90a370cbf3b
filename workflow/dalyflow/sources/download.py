"""One download: streamed, checked for its end, and tried again until its tries or its time run out."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

import tenacity

from dalyflow.sources.connection import Answer, ask
from dalyflow.sources.content_encoding import decoded
from dalyflow.sources.deadline import Deadline, OutOfTimeError
from dalyflow.sources.failures import PassingError, UnreachableError
from dalyflow.sources.request import Request
from dalyflow.sources.statuses import pause_asked, refuse_all_but_the_file
from dalyflow.system import limits

Result = TypeVar("Result")
Progress = Callable[[int, int | None], None]
Keep = Callable[[Iterator[bytes], Mapping[str, str]], Result]

DEADLINE = limits.Limit("DALYFLOW_DOWNLOAD_SECONDS", 3600, "seconds")
TRIES = limits.Limit("DALYFLOW_TRIES", 4, "tries")
_GROWING_PAUSE = tenacity.wait_exponential(multiplier=0.5, max=120)


def no_progress(done: int, size: int | None) -> None:
    pass


def _stated_length(answer: Answer) -> int | None:
    """Of the body as it is sent, so after any compression."""
    length = answer.headers.get("Content-Length", "").strip()
    return int(length) if length.isdecimal() else None


def _body(answer: Answer, name: str, deadline: Deadline, progress: Progress) -> Iterator[bytes]:
    size = _stated_length(answer)
    limits.SOURCE_BYTES.check(size or 0, name)

    def as_sent() -> Iterator[bytes]:
        received = 0
        for chunk in answer.body:
            received += len(chunk)
            limits.SOURCE_BYTES.check(received, name)
            progress(received, size)
            yield chunk
        if size is not None and received < size:
            raise PassingError("the file was cut off")

    for piece in decoded(as_sent(), answer.headers.get("Content-Encoding", ""), name):
        deadline.check()
        yield piece


def _confirmed(body: Iterator[bytes], request: Request, deadline: Deadline) -> Iterator[bytes]:
    """With neither a length nor chunks, a lost connection looks like the end of the file.

    So the file is fetched again. If that one begins with all of the first and goes on, the first was cut off.
    """
    first, second, size = hashlib.sha256(), hashlib.sha256(), 0
    for piece in body:
        first.update(piece)
        size += len(piece)
        yield piece
    with ask(request, deadline) as answer:
        if answer.status >= 500:
            raise PassingError(f"the server answered {answer.status}", pause_asked(answer.headers))
        # Any other refusal says nothing about the first: an address may be good for one download only.
        for piece in _body(answer, request.shown, deadline, no_progress) if answer.status == 200 else ():
            second.update(piece[:size])
            size -= len(piece)
            if size < 0:
                break
    if size < 0 and first.digest() == second.digest():
        raise PassingError("the file was cut off")


def _one_try(request: Request, keep: Keep[Result], deadline: Deadline, progress: Progress) -> Result | None:
    with ask(request, deadline) as answer:
        if answer.status == 304 and "If-None-Match" in request.headers:
            return None
        refuse_all_but_the_file(answer, request)
        body = _body(answer, request.shown, deadline, progress)
        marks_its_end = answer.is_chunked or _stated_length(answer) is not None
        return keep(body if marks_its_end else _confirmed(body, request, deadline), answer.headers)


def _pause(state: tenacity.RetryCallState) -> float:
    failure = state.outcome.exception() if state.outcome else None
    asked = failure.pause if isinstance(failure, PassingError) else None
    return _GROWING_PAUSE(state) if asked is None else asked


def download(
    request: Request, keep: Keep[Result], progress: Progress = no_progress, most_seconds: float | None = None
) -> Result | None:
    """Hand the body to `keep`. Returns None if the server answers that nothing has changed."""
    tries = max(1, TRIES.value)
    deadline = Deadline(min(DEADLINE.value, most_seconds or DEADLINE.value))
    longer = f" {DEADLINE.variable} in the environment allows more time." if deadline.seconds == DEADLINE.value else ""
    # urllib3's Retry ends with the headers, so it would not repeat a body that breaks off.
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(PassingError),
        wait=_pause,
        stop=lambda state: state.attempt_number >= tries or state.upcoming_sleep > deadline.seconds_left,
        sleep=deadline.sleep,
        reraise=True,
    )
    try:
        return retrying(_one_try, request, keep, deadline, progress)
    except PassingError as failure:
        tried = retrying.statistics["attempt_number"]
        asked = f", and asks for a pause of {failure.pause:,.0f} seconds" if failure.pause else ""
        no_time = f" The next try would come after the deadline.{longer}" if tried < tries else ""
        raise UnreachableError(
            f"{request.shown}: {failure}{asked}, at try {tried} of {tries}.{no_time} {failure.way_on}"
        ) from None
    except OutOfTimeError:
        raise UnreachableError(
            f"The download of {request.shown} is over the limit of {deadline.seconds:,g} seconds.{longer} Try again"
            " later, or use --mirror."
        ) from None
