"""Web addresses: without their secrets, inside a mirror, and in their permanent form."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit, urlunsplit

from dalyflow.system.files import fingerprint
from dalyflow.vocabulary.errors import DalyflowError

_SECRET_NAME = re.compile(r"token|key|secret|sig|pass|pwd|auth|cred|session|jwt|code|sas|x-amz|x-goog", re.IGNORECASE)
_OPAQUE = 16
_GITHUB_RAW = re.compile(r"https://raw\.githubusercontent\.com/([^/]+/[^/]+)/(?:refs/heads/)?([^/]+)/([^?#]+)")


def _rewritten(url: str, hide_opaque: bool) -> str:
    parts = urlsplit(url)
    query = []
    for pair in filter(None, parts.query.split("&")):
        name, equals, value = pair.partition("=")
        if _SECRET_NAME.search(name) or (hide_opaque and len(value or name) >= _OPAQUE):
            pair = f"{name}=REDACTED" if equals else "REDACTED"
        query.append(pair)
    return urlunsplit((parts.scheme, parts.netloc.rpartition("@")[2], parts.path, "&".join(query), ""))


def without_secrets(url: str) -> str:
    """Drop user and password, and hide query values that are named like a secret or long enough to be one."""
    return _rewritten(url, hide_opaque=True)


def identity(url: str) -> str:
    """Tells two addresses apart even where their shown forms are equal. A renewed token does not change it."""
    return fingerprint(_rewritten(url, hide_opaque=False))


def file_name(url: str) -> str:
    return unquote(urlsplit(url).path).rpartition("/")[2] or str(urlsplit(url).hostname)


def is_web(mirror: str) -> bool:
    return mirror.startswith(("http://", "https://"))


def in_mirror(url: str, mirror: str | None) -> str | Path:
    """A mirror holds `https://host/path` at `host/path`."""
    if mirror is None:
        return url
    parts = urlsplit(url)
    host = parts.netloc.rpartition("@")[2]
    steps = [host, *unquote(parts.path).split("/")]
    if ".." in steps or "\0" in "".join(steps):
        raise DalyflowError(f"{without_secrets(url)} would lead out of the mirror. Write the address without '..'.")
    return f"{mirror.rstrip('/')}/{host}{parts.path}" if is_web(mirror) else Path(mirror, *steps)


def commit_question(url: str) -> str | None:
    """For a file on a GitHub branch, the address that answers which commit the branch is at."""
    match = _GITHUB_RAW.fullmatch(url)
    if not match or re.fullmatch(r"[0-9a-f]{40}", match[2]):
        return None
    return f"https://api.github.com/repos/{match[1]}/commits/{match[2]}"


def at_commit(url: str, commit: str) -> str:
    return _GITHUB_RAW.sub(rf"https://raw.githubusercontent.com/\1/{commit}/\3", url)
