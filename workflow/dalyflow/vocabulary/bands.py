"""Age bands, in the one spelling that all tables use: `7`, `20-39`, `80+`."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

ALL = "all"
UNKNOWN = "unknown"
TOTAL = "total"
SEXES = ("male", "female", UNKNOWN)

OPEN = 999
"""The end of a band that has none."""
OLDEST = 110
"""Single years stop here: the last one is 110+."""


class Band(NamedTuple):
    """From exact age `start` up to, not including, `end`."""

    start: int
    end: int

    def __str__(self) -> str:
        if self.end == OPEN:
            return f"{self.start}+"
        return str(self.start) if self.end == self.start + 1 else f"{self.start}-{self.end - 1}"

    @property
    def middle(self) -> float:
        return self.start + 5.0 if self.end == OPEN else (self.start + self.end) / 2

    def holds(self, other: "Band") -> bool:
        return self.start <= other.start and other.end <= self.end

    def overlaps(self, other: "Band") -> bool:
        return self.start < other.end and other.start < self.end

    def capped(self) -> "Band":
        """The same band on a scale that ends with 110+."""
        return Band(min(self.start, OLDEST), self.end if self.end <= OLDEST else OPEN)


@lru_cache(4096)
def band(label: str) -> Band:
    match = re.fullmatch(r"(\d{1,3})(?:(\+)|-(\d{1,3}))?", label.replace(" ", ""))
    if not match or (match[3] and int(match[3]) < int(match[1])):
        raise ValueError(f'"{label}" is not an age band; write it like 7, 20-39 or 80+')
    return Band(int(match[1]), OPEN if match[2] else int(match[3] or match[1]) + 1)


def between(starts: Sequence[int]) -> list[Band]:
    """The bands that begin at these ages; the last is open."""
    return [Band(a, b) for a, b in pairwise([*starts, OPEN])]


def cuts(bands: Iterable[Band]) -> set[int]:
    """The ages at which these bands can be parted without splitting one."""
    capped = [each.capped() for each in bands]
    inside = {age for each in capped for age in range(each.start + 1, min(each.end, OLDEST + 1))}
    return set(range(OLDEST + 1)) - inside


def edges(bands: Iterable[Band]) -> set[int]:
    """The ages at which one of these bands begins or ends."""
    return {0} | {age for each in bands for age in each.capped() if age != OPEN}


def joined_where_overlapping(bands: Sequence[Band]) -> list[Band]:
    """Bands that cover all ages and do not overlap, as fine as these allow. A line list may have both 0 and 0-4."""
    return between(sorted(edges(bands) & cuts(bands)))


def sort_key(label: str) -> tuple[int, int, int]:
    if label in (ALL, UNKNOWN):
        return (2 if label == ALL else 1, 0, 0)
    return (0, *band(label))
