"""Dates as publishers write them, each as the interval of days that it covers."""

import calendar
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import partial
from typing import NamedTuple

from dalyflow.study.data import Dates
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.words import special
from dalyflow.vocabulary.days import day_number, day_of
from dalyflow.vocabulary.errors import quoted


class Span(NamedTuple):
    """First and last day."""

    start: int
    end: int

    def __str__(self) -> str:
        return " to ".join(str(day_of(day)) for day in dict.fromkeys(self))


When = Span | str
"""A span, `unknown` or `total`."""

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(:?\d\d)?)?$")
_UNTIL = re.compile(r" ?[~–] ?| (?:-|to|bis|au) |(?<=-\d\d-\d\d)/|(?<=[./]\d{4})-(?=\d\d?[./])")
_CERTAIN = ""


class AmbiguousDatesError(ValueError):
    pass


def _day(year: int, month: int, day: int) -> Span:
    number = day_number(date(year, month, day))
    return Span(number, number)


def _month(year: int, month: int) -> Span:
    return Span(_day(year, month, 1).start, _day(year, month, calendar.monthrange(year, month)[1]).end)


def _year(year: int) -> Span:
    return Span(_day(year, 1, 1).start, _day(year, 12, 31).end)


def _week(year: int, week: int) -> Span:
    monday = day_number(date.fromisocalendar(year, week, 1))
    return Span(monday, monday + 6)


def _full_year(text: str) -> int:
    return int(text) if len(text) > 2 else int(text) + (2000 if int(text) < 69 else 1900)


def month_number(word: str) -> int:
    word = folded(word).rstrip(".")
    if word.isdecimal():
        return int(word)
    return next((n for n, name in enumerate(_MONTHS, 1) if len(word) >= 3 and name.startswith(word)), 0)


def _range(first: Callable[[], Span], last: Callable[[], Span]) -> Span:
    if first().start > last().end:
        raise ValueError("it ends before it starts")
    return Span(first().start, last().end)


def _candidates(text: str) -> dict[str, Callable[[], Span]]:
    """Each way of reading a label, by the format that would say so."""
    if len(text) > 12 and len(ends := _UNTIL.split(text)) == 2:
        first, last = map(_candidates, ends)
        return {way: partial(_range, first[way], last[way]) for way in first if way in last}
    if m := re.fullmatch(r"(\d{4})[-/. 年] ?(\d{1,2})[-/. 月] ?(\d{1,2})[日.]?", text) or re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)", text
    ):
        return {_CERTAIN: lambda: _day(int(m[1]), int(m[2]), int(m[3]))}
    if m := re.fullmatch(r"(\d{1,2})([-/.]) ?(\d{1,2})[-/.] ?(\d{4}|\d\d)", text):
        s, y = m[2], "%Y" if len(m[4]) == 4 else "%y"
        ways = {
            f"%d{s}%m{s}{y}": lambda: _day(_full_year(m[4]), int(m[3]), int(m[1])),
            f"%m{s}%d{s}{y}": lambda: _day(_full_year(m[4]), int(m[1]), int(m[3])),
            f"%y{s}%m{s}%d": lambda: _day(_full_year(m[1]), int(m[3]), int(m[4])),
        }
        return {
            way: read
            for way, read in ways.items()
            if not (s == "." and way.startswith("%m")) and (way[1] != "y" or (y == "%y" and len(m[1]) == 2))
        }
    if m := re.fullmatch(r"(\d{4}|\d\d)[-_/ ]?(?:k?w|week|s) ?(\d{1,2})", text):
        return {_CERTAIN: lambda: _week(_full_year(m[1]), int(m[2]))}
    if m := re.fullmatch(r"(\d{4})[-/_]?(\d\d)", text):
        month_format = "%Y" + text[4:-2] + "%m"
        if "-" in text or "/" in text:
            return {
                month_format: lambda: _month(int(m[1]), int(m[2])),
                "?iso-week": lambda: _week(int(m[1]), int(m[2])),
            }
        return {month_format: lambda: _month(int(m[1]), int(m[2])), "iso-week": lambda: _week(int(m[1]), int(m[2]))}
    if m := re.fullmatch(r"(\d{4})(?:[-/.m年]|-m| )(\d{1,2}|[a-z]{3,9})月?", text):
        return {_CERTAIN: lambda: _month(int(m[1]), month_number(m[2]))}
    if m := re.fullmatch(r"(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{4})", text):
        return {_CERTAIN: lambda: _month(int(m[2]), month_number(m[1]))}
    if m := re.fullmatch(r"(\d{4})[- ]?q([1-4])", text):
        return {
            _CERTAIN: lambda: Span(_month(int(m[1]), 3 * int(m[2]) - 2).start, _month(int(m[1]), 3 * int(m[2])).end)
        }
    if m := re.fullmatch(r"(?:[a-z]+,? )?(\d{1,2})(?:st|nd|rd|th)?[-/. ]*([a-z]{3,9})[-/., ]*(\d{4}|\d\d)", text):
        return {_CERTAIN: lambda: _day(_full_year(m[3]), month_number(m[2]), int(m[1]))}
    if m := re.fullmatch(r"(?:[a-z]+,? )?([a-z]{3,9})[-. ]+(\d{1,2})(?:st|nd|rd|th)?[-, ]+(\d{4})", text):
        return {_CERTAIN: lambda: _day(int(m[3]), month_number(m[1]), int(m[2]))}
    return {_CERTAIN: lambda: _year(int(text))} if re.fullmatch(r"(1[89]|2[01])\d\d", text) else {}


def without_time(label: str) -> str:
    return _TIME.sub("", folded(label))


def readings(label: str) -> dict[str, Span]:
    found = {}
    for way, read in _candidates(without_time(label)).items():
        with suppress(ValueError, calendar.IllegalMonthError):
            found[way] = read()
    return found


def _by_format(label: str, pattern: str) -> Span | None:
    if len(ends := _UNTIL.split(label)) == 2 and not _UNTIL.search(pattern):
        first, last = (_by_format(each, pattern) for each in ends)
        return Span(first.start, last.end) if first and last and first.start <= last.end else None
    if pattern == "iso-week":
        spans = readings(label).values()
        return next((span for span in spans if span.end - span.start == 6), None)
    for text in (label, without_time(label)):
        with suppress(ValueError, OverflowError, re.error):
            if pattern == "excel":
                day = date(1899, 12, 30) + timedelta(days=int(float(text)))
            else:
                day = datetime.strptime(text, pattern).date()
            if pattern == "excel" or re.search(r"%[djuwaAxc]", pattern):
                return _day(day.year, day.month, day.day)
            if re.search(r"%[UWV]", pattern):
                return None
            return _month(day.year, day.month) if re.search(r"%[mbB]", pattern) else _year(day.year)
    return None


def _order(way: str) -> str:
    return re.sub(r"[^a-z?]", "", way.lower())


def _is_season(label: str) -> bool:
    return bool(re.fullmatch(r"\d{4}[-/]\d\d", label)) and (int(label[:4]) + 1) % 100 == int(label[5:])


def _one_reading(labels: list[str]) -> dict[str, Span]:
    """Read all labels in the one way that fits most of them."""
    if labels and all(map(_is_season, labels)) and (len(labels) > 1 or int(labels[0][5:]) > 12):
        return {}
    options = {label: readings(label) for label in labels}
    votes = Counter(_order(way) for ways in options.values() for way in ways if way != _CERTAIN)
    leaders = [order for order, n in votes.items() if n == max(votes.values())]
    if "ym" in leaders:  # 2020-03 is a month unless some label cannot be one
        leaders = [order for order in leaders if not order.startswith("?")]
    chosen = {}
    for label, ways in options.items():
        fitting = {way: span for way, span in ways.items() if way == _CERTAIN or _order(way) in leaders}
        if len(set(fitting.values())) > 1 or (
            len(leaders) > 1 and fitting and _CERTAIN not in fitting and len(fitting) < len(leaders)
        ):
            formats = [f'"{way.lstrip("?")}"' for way in _candidates(without_time(label)) if _order(way) in leaders]
            raise AmbiguousDatesError(label, " or ".join(formats))
        if fitting:
            chosen[label] = next(iter(fitting.values()))
    return chosen


def covering(span: Span, spec: Dates) -> Span:
    day = day_of(span.start)
    if span.start == span.end:
        if spec.covers == "week-starting":
            span = Span(span.start, span.start + 6)
        elif spec.covers == "week-ending":
            span = Span(span.start - 6, span.start)
    # A week, a quarter or a range has already said which days it covers.
    if spec.covers in ("month", "year") and (span.start == span.end or span == _month(day.year, day.month)):
        return _year(day.year) if spec.covers == "year" else _month(day.year, day.month)
    if spec.weeks == "own-year" and span.end - span.start == 6:
        # A week belongs to the year of its middle day. A year's first and last weeks reach to its edges.
        year = _year(day_of(span.start + 3).year)
        first, last = span.start + 3 - year.start < 7, year.end - (span.start + 3) < 7
        return Span(year.start if first else span.start, year.end if last else span.end)
    return span


def parse_dates(labels: Iterable[str], spec: Dates) -> dict[str, When]:
    """Labels that are no date are left out."""
    words: dict[str, When] = {}
    rest = []
    for label in labels:
        if not label[:1].isdigit() and (word := special(label)):
            words[label] = word
        else:
            rest.append(label)
    if spec.format:
        spans = {label: span for label in rest if (span := _by_format(label, spec.format) or _iso_day(label))}
    else:
        spans = _one_reading(rest)
    return words | {label: covering(span, spec) for label, span in spans.items()}


def _iso_day(label: str) -> Span | None:
    """A workbook's real date cells arrive in this form, whatever format its text cells have."""
    return readings(label).get(_CERTAIN) if re.fullmatch(r"\d{4}-\d\d-\d\d", label) else None


def why_not_a_date(label: str, key: str, spec: Dates) -> str:
    if re.fullmatch(r"[2-6]\d{4}(\.\d+)?", label):
        return f"{quoted(label)} looks like a spreadsheet's serial date. If it is, write format: excel under {key}."
    if _is_season(label) and not spec.format:
        return (
            f"{quoted(label)} looks like a season. Select it with where, and give its days as from and to under {key};"
            " or set format."
        )
    if week := re.fullmatch(r"(\d{4}|\d\d)-?W(\d+)", label, re.IGNORECASE):
        return (
            f"{quoted(label)} is not a date: the ISO year {_full_year(week[1])} has no week {week[2]}. Mend it with"
            " corrections."
        )
    fit = (
        f"in the format {quoted(spec.format)}"
        if spec.format
        else "that dalyflow knows, or is spelled unlike the others"
    )
    return f"{quoted(label)} is not a date {fit}. Set format under {key}, or mend the row with corrections."
