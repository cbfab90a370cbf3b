"""The part of a study file that says where a file is, and how its bytes are read."""

import codecs
from typing import Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from dalyflow.study.base import Strict, Text
from dalyflow.system.paths import with_slashes


class Source(Strict):
    """One file, as its publisher wrote it."""

    path: str | None = None
    """A file, relative to the study file. It is checked for changes on every run."""
    url: str | None = None
    """An http or https address. It is downloaded by `dalyflow update`."""
    permanent_url: str | None = None
    """An address that keeps serving today's bytes, tried when a locked file is missing."""
    sha256: str | None = Field(default=None, pattern=r"^[0-9a-f]{64}$")
    """The checksum that the file must have."""
    optional: bool = False
    """The study runs without this download, and says so, where a mirror, a lock or the publisher lacks it."""
    final: bool = False
    """The publisher no longer changes this download, so an update does not ask for it again."""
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
        if url is not None and not (urlsplit(url).scheme in ("http", "https") and urlsplit(url).hostname):
            raise ValueError("an address starts with https:// or http://; use path for a local file")
        return url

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
        if self.header_lines and not self.header_row:
            raise ValueError("header_lines needs header_row, the first of these lines")
        if self.thousands and self.thousands == self.decimal:
            raise ValueError("thousands and decimal cannot be the same mark")
        return self

    def reading(self) -> dict[str, Any]:
        """The keys that change how the bytes are read."""
        about_the_file = {"path", "url", "permanent_url", "sha256", "optional", "final", "publisher", "terms"}
        return self.model_dump(exclude=about_the_file, exclude_none=True)
