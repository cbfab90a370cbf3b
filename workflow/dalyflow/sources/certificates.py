"""Whose certificates count: the system's, and those that the usual environment variables name."""

import os
import ssl
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import truststore

VARIABLES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


def _files(variable: str) -> Iterator[Path]:
    """A folder is read file by file, since on Windows and macOS truststore sees only certificates that are loaded."""
    for name in filter(None, os.environ.get(variable, "").split(os.pathsep)):
        yield from (each.resolve() for each in (Path(name).glob("*") if Path(name).is_dir() else [Path(name)]))


def _loads(context: ssl.SSLContext, file: Path) -> bool:
    with suppress(OSError):
        context.load_verify_locations(file)
        return True
    return False


def trusted() -> ssl.SSLContext:
    """A variable that leads nowhere stops nothing, as long as the other certificates will do."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    for file in {file for variable in VARIABLES for file in _files(variable)}:
        _loads(context, file)
    return context


def way_on() -> str:
    """For a certificate that was refused."""
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    useless = [each for each in VARIABLES if os.environ.get(each) and not any(_loads(trial, f) for f in _files(each))]
    return (
        "".join(f"{each} names {os.environ[each]}, where there is no certificate in PEM form. " for each in useless)
        + "If your institute's proxy signs the traffic, add its certificate to the system's, or name its PEM file in"
        " the environment variable SSL_CERT_FILE. If the fault is the publisher's, tell them, or use --mirror."
    )
