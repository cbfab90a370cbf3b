"""Counts as publishers write them: either decimal mark, thousands separators, blanks and suppressed cells."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.words import is_empty, without_mark


class Count(NamedTuple):
    known: float = 0.0
    hidden_low: float = 0.0
    hidden_high: float = 0.0
    blank: bool = False
    unreadable: bool = False


_FLAG = re.compile(
    r"(?<=\d)(?: [bdeprsu]{1,3}|[epr]| ?[a-z]\)| \d\)| ?\([\d.,]+ ?%\)| ?\[[a-z]{1,2}\])$", re.IGNORECASE
)
"""What tables put behind a number: a letter for provisional or estimated, a footnote, or a percentage."""


def without_flag(label: str) -> str:
    return label if label.isdecimal() or len(label) > 60 else _FLAG.sub("", without_mark(label))


class AmbiguousNumberError(ValueError):
    pass


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands} '’_]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)|[-+]?\d+(?:[{decimal}]\d+)?e[-+]?\d{{1,2}}")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def read_number(label: str, decimal: str) -> float | None:
    if label.isdecimal() and len(label) < 19:
        return float(label)
    text = label.lower().replace("−", "-")
    if len(text) > 40:
        return None
    if not _PATTERNS[decimal].fullmatch(text):
        return float(text) if re.fullmatch(r"-?\d+\.\d+e0", text) else None
    return float(re.sub(r"[ '’_]", "", text).replace("," if decimal == "." else ".", "").replace(",", "."))


def decimal_mark(labels: Iterable[str]) -> str:
    """The mark that the numbers themselves prove. 1,234 proves nothing."""
    votes, doubtful = {".": 0, ",": 0}, None
    for label in labels:
        if "." in label or "," in label:
            number = without_flag(label)
            fits = [mark for mark in votes if read_number(number, mark) is not None]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits and read_number(number, ".") != read_number(number, ","):
                doubtful = doubtful or label
    if doubtful and bool(votes["."]) == bool(votes[","]):
        raise AmbiguousNumberError(doubtful)
    return "," if votes[","] > votes["."] else "."


def _as_thousands(label: str, mark: str) -> float | None:
    """1.51 is what a spreadsheet leaves of 1.510. A workbook's own numbers arrive with a point, and perhaps e0."""
    found = re.fullmatch(rf"([1-9]\d{{0,2}})[.{mark}](\d{{1,3}})(?:e0)?", label)
    return float(found[1] + found[2].ljust(3, "0")) if found else None


def lost_thousands(labels: Iterable[str], decimal: str) -> str | None:
    """A label which suggests that a spreadsheet took the mark between thousands for a decimal mark.

    Then every fraction lies between 1 and 1,000, has at most three decimals and no zero at its end, and no whole
    number reaches 1,000. Either three decimals are the rule, or the whole numbers are far above the fractions.
    """
    numbers = {label: number for label in labels if (number := read_number(label, decimal)) is not None}
    fractions = {label: number for label, number in numbers.items() if not number.is_integer()}
    largest_whole = max((number for number in numbers.values() if number.is_integer()), default=0)
    trimmed = [re.fullmatch(r"[1-9]\d{0,2}[.,](\d{0,2}[1-9])(?:e0)?", label) for label in fractions]
    if not fractions or largest_whole >= 1000 or not all(trimmed):
        return None
    three_decimals = sum(len(found[1]) == 3 for found in trimmed if found)
    far_above = largest_whole >= 100 and min(fractions.values()) < largest_whole / 50
    mostly_whole = 2 * len(fractions) < len(numbers) and not three_decimals
    if 2 * three_decimals > len(fractions) or (far_above and not (mostly_whole and min(numbers.values()) < 20)):
        return min(fractions, key=len)
    return None


def parse_count(
    label: str, decimal: str, hidden: Mapping[str, tuple[float, float]], thousands: str | None = None
) -> Count:
    """`hidden` has folded keys. `<5` hides 1 to 4: publishers show their zeros."""
    if hidden and folded(label) in hidden:
        return Count(0, *hidden[folded(label)])
    if thousands and (number := _as_thousands(without_flag(label), thousands)) is not None:
        return Count(number)
    if (number := read_number(without_flag(label), decimal)) is not None:
        return Count(number)
    if (below := re.fullmatch(r"(<|<=|≤) ?(\d{1,3})", label)) and int(below[2]) > (below[1] == "<"):
        return Count(0, 1, int(below[2]) - (below[1] == "<"))
    return Count(blank=True) if is_empty(label) else Count(unreadable=True)
