"""The part of a study file that says where a file is, and how its bytes are read."""

import codecs
import re
from typing import Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from dalyflow.study.base import Strict, Text
from dalyflow.system.paths import with_slashes

NAMED_SECRET = re.compile(r"\$\{([A-Za-z_][A-Za-z0-9_]*)\}")
_HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
_OWN_HEADERS = ("accept-encoding", "if-modified-since", "if-none-match", "range")


def _check_secrets(text: str) -> None:
    if "${" in NAMED_SECRET.sub("", text):
        raise ValueError("write a secret as ${NAME}, with only letters, digits and '_' in the name")


class Source(Strict):
    """One file, as its publisher wrote it."""

    path: str | None = None
    """A file, relative to the study file. It is checked for changes on every run."""
    url: str | None = None
    """An http or https address. It is downloaded by `dalyflow update`. Write a secret as `${NAME}`."""
    permanent_url: str | None = None
    """An address that keeps serving today's bytes, tried when a locked file is missing."""
    headers: dict[str, Text] = {}
    """HTTP headers to send, as in `{Authorization: "Bearer ${TOKEN}"}`. `${TOKEN}` comes from the environment."""
    sha256: str | None = Field(default=None, pattern=r"^[0-9a-f]{64}$")
    """The checksum that the file must have."""
    optional: bool = False
    """The study runs without this download, and says so, where a mirror, a lock or the publisher lacks it."""
    final: bool = False
    """The publisher no longer changes this download, so an update does not ask for it again."""
    ended: Text | None = None
    """A sentence for the report, on when the publisher stopped adding to this file."""
    member: Text | None = None
    """The file inside a zip archive that holds several."""
    sheet: Text | None = None
    """The sheet of a workbook."""
    header_row: int | None = Field(default=None, ge=1)
    """The line with the column names. Default: the first that has the named columns."""
    header_lines: int | None = Field(default=None, ge=1, le=5)
    """How many lines, from `header_row` on, make up the column names, as where each sex stands above its ages."""
    first_row: int | None = Field(default=None, ge=2)
    """The first line of data. Default: the one below the column names."""
    last_row: int | None = Field(default=None, ge=2)
    """The last line of the table, where others follow below it."""
    blocks: Text | None = None
    """A name for a new column, which gives each row the title that stands alone above its block of rows."""
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    """Default: whichever of comma, semicolon, tab, bar and aligning spaces fits."""
    encoding: str | None = None
    """Such as cp1250 or shift_jis. Default: the one that the bytes and their words show."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers do not settle it. The other mark separates thousands."""
    thousands: Literal[".", ","] | None = None
    """The mark between thousands, in counts that a spreadsheet took for decimals: 1.51 is then 1,510."""
    publisher: str | None = None
    """Who made the data."""
    terms: str | None = None
    """The data's licence."""

    @field_validator("url", "permanent_url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        _check_secrets(url)
        try:
            parts = urlsplit(url)
            host, _ = parts.hostname, parts.port
        except ValueError:  # its text may repeat a password
            raise ValueError(
                "the address's host or port cannot be read. If it has a password, write that as ${NAME}"
            ) from None
        if parts.scheme not in ("http", "https") or not host:
            raise ValueError("an address starts with https:// or http://; use path for a local file")
        if "${" in host:
            raise ValueError("the host cannot be a secret. Write it out")
        return url

    @field_validator("headers")
    @classmethod
    def _sendable_headers(cls, headers: dict[str, str]) -> dict[str, str]:
        for name, value in headers.items():
            if not _HEADER_NAME.fullmatch(name):
                raise ValueError("a header's name is one word, such as X-Api-Key, and its value follows the colon")
            if name.lower() in _OWN_HEADERS:
                raise ValueError(f"dalyflow decides on the header {name} itself. Remove it")
            if not (value.isascii() and value.isprintable()):
                raise ValueError(f"the header {name} can hold only one line of ASCII. Remove the other signs")
            _check_secrets(value)
        return {name: value.strip() for name, value in headers.items()}

    @field_validator("separator")
    @classmethod
    def _plain_separator(cls, mark: str | None) -> str | None:
        if mark and (not mark.isascii() or mark in '"\r\n\0'):
            raise ValueError("a separator is an ASCII sign such as , ; or |. Export the file again with one of these")
        return mark

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
            b"a".decode(name or "utf-8", "replace")
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is not an encoding; try utf-8, cp1252, utf-16 or big5') from None
        return name and codecs.lookup(name).name

    @field_validator("path")
    @classmethod
    def _path_for_any_system(cls, path: str | None) -> str | None:
        return path and with_slashes(path)

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.exactly_one("path", "url")
        if self.path and (self.optional or self.final):
            raise ValueError("optional and final describe a download, so they need url")
        if self.path and self.headers:
            raise ValueError("headers are sent with a download, so they need url. For column names, see header_row")
        if self.header_lines and not self.header_row:
            raise ValueError("header_lines needs header_row, the first of these lines")
        if self.thousands and self.thousands == self.decimal:
            raise ValueError("thousands and decimal cannot be the same mark")
        return self

    def reading(self) -> dict[str, Any]:
        """The keys that change how the bytes are read."""
        about_the_download = {"url", "permanent_url", "headers", "optional", "final", "ended"}
        about_the_file = {"path", "sha256", "publisher", "terms"}
        return self.model_dump(exclude=about_the_download | about_the_file, exclude_none=True)
