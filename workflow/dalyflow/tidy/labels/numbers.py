"""Counts as publishers write them: either decimal mark, thousands separators, blanks and suppressed cells."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.words import is_empty


class Count(NamedTuple):
    known: float = 0.0
    hidden_low: float = 0.0
    hidden_high: float = 0.0
    blank: bool = False
    unreadable: bool = False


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
    if not _PATTERNS[decimal].fullmatch(text) or len(text) > 40:
        return float(text) if re.fullmatch(r"-?\d+\.\d+e0", text) else None
    return float(re.sub(r"[ '’_]", "", text).replace("," if decimal == "." else ".", "").replace(",", "."))


def decimal_mark(labels: Iterable[str]) -> str:
    """The mark that the numbers themselves prove. 1,234 proves nothing."""
    votes, doubtful = {".": 0, ",": 0}, None
    for label in labels:
        if "." in label or "," in label:
            fits = [mark for mark in votes if read_number(label, mark) is not None]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits and read_number(label, ".") != read_number(label, ","):
                doubtful = doubtful or label
    if doubtful and bool(votes["."]) == bool(votes[","]):
        raise AmbiguousNumberError(doubtful)
    return "," if votes[","] > votes["."] else "."


def parse_count(label: str, decimal: str, hidden: Mapping[str, tuple[float, float]]) -> Count:
    """`hidden` has folded keys. `<5` hides 1 to 4: publishers show their zeros."""
    if hidden and folded(label) in hidden:
        return Count(0, *hidden[folded(label)])
    if (number := read_number(label, decimal)) is not None:
        return Count(number)
    if (below := re.fullmatch(r"(<|<=|≤) ?(\d{1,3})", label)) and int(below[2]) > (below[1] == "<"):
        return Count(0, 1, int(below[2]) - (below[1] == "<"))
    return Count(blank=True) if is_empty(label) else Count(unreadable=True)
