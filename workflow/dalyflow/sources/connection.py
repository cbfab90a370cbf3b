"""One request and its answer, through the system's proxies and certificates."""

import logging
import ssl
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, cast
from urllib.parse import unquote

import requests
import urllib3
from requests.adapters import HTTPAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH

from dalyflow import __version__
from dalyflow.sources import certificates
from dalyflow.sources.content_encoding import ACCEPTED
from dalyflow.sources.deadline import READER, Deadline
from dalyflow.sources.failures import PassingError, UnreachableError
from dalyflow.sources.request import Request
from dalyflow.system import limits
from dalyflow.vocabulary.errors import DalyflowError

TIMEOUT = limits.Limit("DALYFLOW_TIMEOUT_SECONDS", 60, "seconds")
PROXY_WAY_ON = "Check the environment variables HTTPS_PROXY, HTTP_PROXY and NO_PROXY, and the proxy's password in them."
_BYTES_AT_ONCE = 2**16
_TOO_LONG_FOR_CHANCE = 6

for _logger in ("urllib3.connection", "urllib3.connectionpool", "urllib3.response"):  # they log whole addresses
    logging.getLogger(_logger).addFilter(lambda record: record.threadName != READER)


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Mapping[str, str]
    is_chunked: bool
    body: Iterator[bytes]
    """As it is sent, so before any compression is undone."""


class _Adapter(HTTPAdapter):
    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        return host, ({**pool, "ssl_context": certificates.trusted()} if host["scheme"] == "https" else pool)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        if proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = certificates.trusted()
        return super().proxy_manager_for(proxy, **options)


class _Session(requests.Session):
    """Keeps a request's secrets from other hosts. The library does so only for the header Authorization."""

    def __init__(self, asked: Request) -> None:
        super().__init__()
        self.asked = asked
        self.headers.update({"User-Agent": f"dalyflow/{__version__}", "Accept-Encoding": ACCEPTED})
        for scheme in ("http://", "https://"):
            self.mount(scheme, _Adapter())
        if "authorization" in map(str.lower, asked.headers):
            self.auth = lambda prepared: prepared  # or an entry in .netrc would replace the study's header

    def rebuild_auth(self, prepared_request: requests.PreparedRequest, response: requests.Response) -> None:
        target = str(prepared_request.url)
        if is_another_host(self.asked.url, target):
            for name in self.asked.private_headers:
                prepared_request.headers.pop(name, None)
            for variable, secret in self.asked.secrets.items():
                if len(secret) >= _TOO_LONG_FOR_CHANCE and unquote(secret) in unquote(target):
                    raise DalyflowError(
                        f"{self.asked.shown}: the server redirects to another host, with the secret ${{{variable}}} in"
                        " the new address. It was not sent. If you trust that host, find its address with a browser,"
                        " and write it under sources."
                    )
        super().rebuild_auth(prepared_request, response)  # type: ignore[no-untyped-call]


def is_another_host(url: str, other: str) -> bool:
    """Another port or scheme counts too, except for the step up from http to https."""
    with requests.Session() as session:
        return bool(session.should_strip_auth(url, other))  # type: ignore[no-untyped-call]


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__


def _in_our_words(error: Exception, request: Request) -> Exception:
    """The library's own text repeats the address with its secrets, so it is never shown."""
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            why = getattr(cause, "verify_message", None) or "it is not trusted"
            return UnreachableError(
                f"{request.shown}: the server's certificate was not accepted ({why}). {certificates.way_on()}"
            )
    if isinstance(error, requests.exceptions.ProxyError):
        return PassingError("the proxy could not be reached, or refused the connection", way_on=PROXY_WAY_ON)
    if isinstance(error, requests.Timeout) or any(isinstance(cause, TimeoutError) for cause in _causes(error)):
        return PassingError(f"the server was silent for {TIMEOUT.value} seconds (time-out)")
    if isinstance(error, urllib3.exceptions.ProtocolError | urllib3.exceptions.SSLError):  # raised inside the body
        return PassingError("the file was cut off")
    if isinstance(error, ValueError | requests.TooManyRedirects):
        return DalyflowError(
            f"{request.shown}: the address, a redirect or the proxy's address cannot be followed"
            f" ({type(error).__name__}). Check the address under sources in a browser. {PROXY_WAY_ON}"
        )
    return PassingError(f"the connection failed ({type(error).__name__})")


def _exchange(request: Request) -> Generator[requests.Response | bytes, None, None]:
    """First the response, then its body."""
    try:
        with (
            _Session(request) as session,
            # Beside the system's certificates, those that come with requests count: a container may have no others.
            session.get(
                request.url,
                headers=request.headers,
                stream=True,
                timeout=max(1, TIMEOUT.value),
                verify=DEFAULT_CA_BUNDLE_PATH,
            ) as response,
        ):
            yield response
            while chunk := response.raw.read1(_BYTES_AT_ONCE, decode_content=False):
                yield chunk
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        raise _in_our_words(error, request) from None


@contextmanager
def ask(request: Request, deadline: Deadline) -> Iterator[Answer]:
    with closing(deadline.watch(_exchange(request))) as parts:
        response = cast(requests.Response, next(parts))
        yield Answer(response.status_code, response.headers, response.raw.chunked, cast(Iterator[bytes], parts))
