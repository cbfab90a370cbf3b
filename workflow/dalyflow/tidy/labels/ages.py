"""One age, as publishers write it: a number or two, with words before, between and after them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.word_table import WordTable, words
from dalyflow.tidy.labels.words import special, without_footnote
from dalyflow.vocabulary.bands import OPEN, TOTAL, UNKNOWN, Band
from dalyflow.vocabulary.meanings_of_words import Meaning

Age = Band | str
"""A band, `unknown` or `total`."""
IMPLAUSIBLE, _HIGHEST = 120, 150
PER_YEAR: dict[Meaning, float] = {"years": 1, "months": 12, "weeks": 52.18, "days": 365.25, "hours": 8766}

_NUMBER = r"(\d{1,6}(?:[.,]\d+)?)"
_PARTS = re.compile(rf"(\D*){_NUMBER}(?:(\D+){_NUMBER})?(\D*)")
_EXPONENT = re.compile(r"-?\d+([.,]\d+)?e[-+]?\d{1,2}")
_MONTH = r"(?:jan|feb|mar|mär|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_SPOILED = re.compile(rf"\d+[-./ ]+{_MONTH}([-./ ]+\d+)?|{_MONTH}[-./ ]+\d+|\d{{5}}|\d+[-./]\d+[-./]\d{{2,4}}( .*)?")


class _Position(NamedTuple):
    """What may stand at one place of a label: the table's words of some meanings, and signs."""

    meanings: tuple[Meaning, ...]
    signs: tuple[tuple[str, str], ...]


_BEFORE = _Position(
    ("age", "under", "or younger", "over", "or older", "to"),
    (
        *(("<", "under"), ("<=", "or younger"), (">", "over"), (">=", "or older"), ("-", "minus"), ("+", "or older")),
        *((code, "age") for code in ("a", "y", "ag", "de", "von", "van", "da", "od", "от")),
        ("from", "or older"),
    ),
)
_BETWEEN = _Position(
    ("age", "to", "under", "or older", *PER_YEAR),
    (("-", "to"), ("-a", "to"), ("-y", "to"), ("..", "to"), ("<", "under"), ("<=", "to")),
)
_AFTER = _Position(
    ("age", "under", "or younger", "or older", *PER_YEAR),
    (
        *((sign, "or older") for sign in ("+", "p", "-w")),
        ("-", "dash"),
        *((ending, "decade") for ending in ("s", "'s", "代", "대")),
    ),
)


class NotAnAgeError(ValueError):
    def __init__(self, cause: str | None = None, likely: str = "5-9") -> None:
        """`likely` is a meaning that the label may have, as an example for the user."""
        super().__init__(cause)
        self.cause, self.likely = cause, likely


@lru_cache(32)
def _phrases(position: _Position, table: WordTable) -> tuple[re.Pattern[str], dict[str, str]]:
    meanings: dict[str, str] = {word: meaning for meaning in position.meanings for word in table[meaning]}
    meanings |= dict(position.signs)
    longest_first = sorted(meanings, key=lambda word: (-len(word), word))
    either = "|".join(
        re.escape(word) + "(?![a-z])" * (word[-1].isascii() and word[-1].isalpha()) for word in longest_first
    )
    return re.compile(either + r"|[^\s:,.()]"), meanings


def _said(text: str, position: _Position) -> list[str]:
    """The meanings of the words at one place of a label, without those that only say "age"."""
    if not text:
        return []
    pattern, meanings = _phrases(position, words())
    found = [meanings.get(phrase) for phrase in pattern.findall(text.replace("_", " "))]
    if None in found:
        raise NotAnAgeError
    return [meaning for meaning in found if meaning and meaning != "age"]


class Written(NamedTuple):
    """A label taken apart."""

    first: float
    last: float | None
    """Both in years."""
    relation: tuple[str, ...]
    """What the words say, in their order: `to`, `under`, `or older`, ..."""
    in_years: bool
    """No unit is given, or the unit is years."""


def _plain(label: str) -> str:
    text = re.sub(r"[‐-―−~〜]", "-", folded(without_footnote(label))).replace("≥", ">=").replace("≤", "<=").rstrip("*")
    return f"{float(text.replace(',', '.')):f}".removesuffix(".000000") if _EXPONENT.fullmatch(text) else text


def taken_apart(label: str) -> Written:
    if len(label) > 100 or not (parts := _PARTS.fullmatch(_plain(label))):
        raise NotAnAgeError
    before, between, after = _said(parts[1], _BEFORE), _said(parts[3] or "", _BETWEEN), _said(parts[5], _AFTER)
    if parts[3] == "_" or parts[5] == "_":  # 0_4 and 90_ are what programs make of 0-4 and 90+
        between, after = (["to"], after) if parts[3] else (between, ["or older"])
    last_unit = next((per_year for unit, per_year in PER_YEAR.items() if unit in after), 1.0)
    first_unit = next((per_year for unit, per_year in PER_YEAR.items() if unit in between), last_unit)
    first = float(parts[2].replace(",", ".")) / first_unit
    last = float(parts[4].replace(",", ".")) / last_unit if parts[4] else None
    relation = tuple(meaning for meaning in (*before, *between, *after) if meaning not in PER_YEAR)
    if last is not None and not relation and first_unit < last_unit:  # 1 year 6 months
        first, last = first + last, None
    return Written(first, last, relation, first_unit == last_unit == 1)


def _band(written: Written) -> Age:
    start = int(written.first)
    relation = written.relation[:-1] if written.relation[-2:] == ("to", "dash") else written.relation  # 5-9-year-olds
    if written.last is not None:
        if relation in (("to",), ("or older", "to"), ("or older", "or younger")):
            return Band(start, int(written.last) + 1)
        if relation[-1:] == ("under",) and set(relation[:-1]) <= {"to", "or older"}:
            return Band(start, math.ceil(written.last))
    elif relation == ():
        return Band(start, start + 1)
    elif relation == ("minus",):
        return UNKNOWN
    elif relation == ("decade",) and start in range(10, 110, 10):
        return Band(start, start + 10)
    elif relation in (("under",), ("to", "under")):
        return Band(0, math.ceil(written.first))
    elif relation in (("or younger",), ("to",)):
        return Band(0, start + 1)
    elif relation in (("or older",), ("dash",), ("decade", "or older")):
        return Band(start, OPEN)
    elif relation == ("over",):
        return Band(start + 1, OPEN)
    raise NotAnAgeError


def parse_age(label: str) -> Age:
    if word := special(label):
        return word
    text = folded(without_footnote(label))
    if text.endswith(" all ages"):
        return TOTAL
    if len(text) <= 100 and _SPOILED.fullmatch(text):
        raise NotAnAgeError("Excel may have turned a band such as 5-9 or 10-19 into a date")
    if interval := re.fullmatch(r"\[(\d{1,3})(?:\.0)?, ?(?:(\d{1,3})(?:\.0)?|inf)\)", text):
        found: Age = Band(int(interval[1]), int(interval[2]) if interval[2] else OPEN)
    else:
        found = _band(taken_apart(label))
    if not isinstance(found, Band):
        return found
    if found.start > _HIGHEST:
        raise NotAnAgeError("It may be a code for unknown", likely=UNKNOWN)
    if found.end <= found.start:
        raise NotAnAgeError
    found = Band(found.start, OPEN) if found.end > max(IMPLAUSIBLE, found.start + 1) else found
    return TOTAL if found == Band(0, OPEN) else found


def is_age(label: str) -> bool:
    """An age or a band, and not a word for unknown or for a total."""
    try:
        return isinstance(parse_age(label), Band)
    except NotAnAgeError:
        return False


def relation_in(label: str) -> tuple[str, ...] | None:
    try:
        return taken_apart(label).relation
    except NotAnAgeError:
        return None


def unit_of(label: str) -> Meaning | None:
    """In a column of units, where a first letter is enough: Y or A for years, M, W, D and H."""
    letters: dict[str, Meaning] = {"a": "years", "m": "months", "w": "weeks", "h": "hours"}
    word = folded(label).replace("(s)", "").rstrip(".")
    return letters.get(word) or next((unit for unit in PER_YEAR if word in words()[unit]), None)


def has_no_unit(label: str) -> bool:
    """Numbers and signs alone, as in 7, 1-4 or <1."""
    return bool(re.fullmatch(r"[-\d.,<>=+≤≥– ]+", label)) and relation_in(label) not in (None, ("minus",))
