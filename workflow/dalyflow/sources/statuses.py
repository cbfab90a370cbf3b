"""What a server's status and headers mean: the file, a refusal, or a request to wait."""

from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

from dalyflow.sources.connection import PROXY_WAY_ON, Answer
from dalyflow.sources.failures import NotAvailableError, PassingError, RefusedError, UnreachableError
from dalyflow.sources.request import Request
from dalyflow.vocabulary.errors import DalyflowError

_CHALLENGE_HEADERS = ("cf-mitigated", "x-amzn-waf-action")
"""From Cloudflare's "Detect a Challenge Page response" and AWS's "CAPTCHA and Challenge action behavior"."""
_GITHUB_HOSTS = ("github.com", "api.github.com", "raw.githubusercontent.com")
_GITHUB_PAUSE = 60.0
"""For a rate limit that names no time, from "Troubleshooting the REST API" in GitHub's documentation."""
_YEAR_IN_SECONDS = 365 * 86_400


def _moment(http_date: str) -> float | None:
    try:
        moment = parsedate_to_datetime(http_date)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _limit_is_used_up(headers: Mapping[str, str]) -> bool:
    return headers.get("x-ratelimit-remaining", "").strip() == "0"


def pause_asked(headers: Mapping[str, str]) -> float | None:
    """In seconds. A date is read against the server's own clock, since ours may be wrong.

    `Retry-After` holds seconds or a date. GitHub's `x-ratelimit-reset` holds seconds since 1970; a number too small
    for that is taken as seconds from now.
    """
    now = _moment(headers.get("Date", "")) or datetime.now(UTC).timestamp()
    retry_after, reset = headers.get("Retry-After", "").strip(), headers.get("x-ratelimit-reset", "").strip()
    pauses = []
    if retry_after.isdecimal():
        pauses.append(float(retry_after))
    elif moment := _moment(retry_after):
        pauses.append(moment - now)
    if _limit_is_used_up(headers) and reset.isdecimal():
        pauses.append(float(reset) - now if float(reset) > _YEAR_IN_SECONDS else float(reset))
    return max(0.0, *pauses) if pauses else None


def refuse_all_but_the_file(answer: Answer, request: Request) -> None:
    status, pause = answer.status, pause_asked(answer.headers)
    answered = f"the server answered {status}"
    if status != 200 and any(header in answer.headers for header in _CHALLENGE_HEADERS):
        raise RefusedError(f"{request.shown}: {answered}, with a test that only a browser can pass.")
    if status == 429 or (status == 403 and (pause is not None or _limit_is_used_up(answer.headers))):
        if pause is None and urlsplit(request.url).hostname in _GITHUB_HOSTS:
            pause = _GITHUB_PAUSE
        raise PassingError(f"{answered} (too many requests)", pause)
    if status == 408 or status >= 500:
        raise PassingError(answered, pause)
    if status in (401, 403, 451):
        hint = f" Check that {' and '.join(request.secrets)} is still valid." if request.secrets else ""
        raise RefusedError(f"{request.shown}: {answered}, and so refuses the download.{hint}")
    if status == 407:
        raise UnreachableError(f"{request.shown}: the proxy answered 407, and so asks for a password. {PROXY_WAY_ON}")
    if status != 200:
        failure = NotAvailableError if status in (404, 410) else DalyflowError
        raise failure(f"{request.shown}: {answered}. Check the address under sources; the file may have moved.")
