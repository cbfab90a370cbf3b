"""Where a mirror holds an address's file. docs/downloads.md describes the layout."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import quote, unquote, urlsplit

from dalyflow.sources import addresses, redaction
from dalyflow.study.source import Source
from dalyflow.vocabulary.errors import DalyflowError

_NOT_ON_WINDOWS = re.compile(r'[<>:"\\|?*\x00-\x1f]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$)).', re.IGNORECASE)


@dataclass(frozen=True)
class Places:
    own: str | Path
    """Where the file belongs."""
    others: list[str | Path]
    """Where a mirror made for version 0.1.0 has it, which knew no tags and wrote names as they came."""
    is_tagged: bool


def _steps(url: str) -> list[str]:
    steps = [redaction.host_of(url), *unquote(urlsplit(url).path).split("/")]
    return [step for step in steps if step not in ("", ".")]


def _portable_steps(url: str) -> list[str]:
    return [_NOT_ON_WINDOWS.sub(lambda sign: f"%{ord(sign[0]):02X}", step) for step in _steps(url)]


def _says_more_than_its_path(url: str, headers: Mapping[str, str]) -> bool:
    return bool(redaction.query_pairs(url) or addresses.telling_headers(headers))


def _tagged(steps: list[str], tag: str) -> list[str]:
    *folders, name = steps if len(steps) > 1 else [*steps, ""]
    return [*folders, f"{PurePosixPath(name).stem}@{tag}{PurePosixPath(name).suffix}"]


def _rivals(url: str, headers: Mapping[str, str], sources: Iterable[Source]) -> list[Source]:
    """The other addresses with this host and path. Windows and macOS take upper and lower case for the same."""

    def name(address: str) -> str:
        return "/".join(_portable_steps(address)).casefold()

    alike = [each for each in sources if each.url and name(each.url) == name(url)]
    return [
        each for each in alike if addresses.identity(str(each.url), each.headers) != addresses.identity(url, headers)
    ]


def places(
    mirror: str, url: str, headers: Mapping[str, str], sources: Iterable[Source] | None, has_checksum: bool = False
) -> Places:
    """A file without the tag will do if none of the study's other `sources` could mean it, or a checksum will tell."""
    if ".." in _steps(url) or "\0" in "".join(_steps(url)):
        raise DalyflowError(
            f"{redaction.without_secrets(url)} would lead out of the mirror. Write the address without '..'."
        )

    def inside(steps: list[str]) -> str | Path:
        if not addresses.is_web(mirror):
            return Path(mirror, *steps)
        if steps == _steps(url):
            return f"{mirror.rstrip('/')}/{redaction.host_of(url)}{urlsplit(url).path.replace('${', '$%7B')}"
        return "/".join([mirror.rstrip("/"), *(quote(step, safe="@") for step in steps)])

    rivals = _rivals(url, headers, sources or ())
    if _says_more_than_its_path(url, headers):
        is_tagged, may_lack_tag = True, sources is not None and not rivals
    else:
        is_tagged = any(not _says_more_than_its_path(str(each.url), each.headers) for each in rivals)
        may_lack_tag = not is_tagged
    portable = _portable_steps(url)
    own = inside(_tagged(portable, addresses.identity(url, headers)) if is_tagged else portable)
    untagged = [portable] if os.name == "nt" and not addresses.is_web(mirror) else [portable, _steps(url)]
    others = dict.fromkeys(map(inside, untagged)) if may_lack_tag or has_checksum else {}
    return Places(own, [place for place in others if place != own], is_tagged)
