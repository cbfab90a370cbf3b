"""Which columns give the date."""

import re
from typing import Any

from dalyflow.tidy.draft.guess import Guess, matching_names
from dalyflow.tidy.draft.profiles import Column
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels import dates
from dalyflow.tidy.labels.ages import unit_of
from dalyflow.vocabulary.errors import Option
from dalyflow.vocabulary.meanings_of_words import Meaning

_OF_PUBLICATION = re.compile(r"announc|report|regist|updat|stand|as ?of|actuali|corte|publi|extract")


def _in_range(column: Column, highest: int) -> bool:
    def fits(label: str) -> bool:
        number = re.fullmatch(r"\D{0,9}(\d{1,2})(?:\.0)?\D{0,2}", label)
        return bool(number and (0 < int(number[1]) <= highest or number[1] == "99")) or (
            highest == 12 and dates.month_number(label) > 0 and label.isalpha()
        )

    return column.share(fits) > 0.9


def _date_in_parts(columns: list[Column]) -> dict[str, str]:
    """Year and week; or year, month and perhaps day."""

    def part(highest: int, *meanings: Meaning) -> str | None:
        found = [
            each
            for each in columns
            if each.name_mentions(*meanings) and not each.name_mentions("age", "birth") and _in_range(each, highest)
        ]
        return found[0].title if found else None

    years = [
        each
        for each in columns
        if each.holds_dates and each.share(lambda label: len(label) <= 6) == 1 and each.name_mentions("years")
    ]
    years = sorted(
        (each for each in years if not each.name_mentions("birth")), key=lambda each: not each.name_mentions("deaths")
    )
    week, month, day = part(53, "weeks"), part(12, "months"), part(31, "days", "date")
    units = [each for each in columns if len(each.labels) == 1 and unit_of(each.labels[0]) in ("weeks", "months")]
    if units and not (week or month):  # a number, and beside it the word "week" or "month"
        week, month = (part(53, "date"), None) if unit_of(units[0].labels[0]) == "weeks" else (None, part(12, "date"))
    if not years:
        return {}
    found = {"month": month, "day": day} if month and (day or not week) else {"week": week}
    return {"year": years[0].title} | {key: title for key, title in found.items() if title}


def _days_covered(column: Column) -> int:
    spans = [span for label in column.labels[:20] for span in dates.readings(label).values()]
    return min((span.end - span.start + 1 for span in spans), default=1)


def _date_key(column: Column) -> Any:
    if _days_covered(column) == 7 and not re.search("[~–]| (to|-) ", column.labels[0]):
        return {"column": column.title, "weeks": "own-year"}
    if column.name_mentions("weeks") and _days_covered(column) == 1:
        for pattern, covers in ((r"\bend", "week-ending"), ("start|begin|commenc", "week-starting")):
            if matching_names([column], pattern):
                return {"column": column.title, "covers": covers}
    return column.title


def guess_date(guess: Guess, columns: list[Column]) -> list[Column]:
    """Returns the columns that hold dates or their parts."""
    dated, parts = [each for each in columns if each.holds_dates], _date_in_parts(columns)
    taken = [
        each
        for each in columns
        if each in dated
        or each.title in parts.values()
        or (
            each.name_mentions_only("weeks", "months", "days", "date", "count")
            and each.name_mentions("weeks", "months", "days", "date")
            and _in_range(each, 53)
        )
    ]
    fitting = [each for each in dated if not each.name_mentions("birth")]
    shortest = min(map(_days_covered, [each for each in fitting if len(each.labels) > 1]), default=0)
    for better in (
        lambda each: len(each.labels) > 1 or not _OF_PUBLICATION.search(folded(each.name)),
        lambda each: len(each.labels) > 1,
        lambda each: _days_covered(each) == shortest,
        lambda each: each.name_mentions("deaths"),
        lambda each: each.name_mentions_only("date", "days", "weeks", "months", "years"),
        lambda each: not _OF_PUBLICATION.search(folded(each.name)),
    ):
        fitting = list(filter(better, fitting)) or fitting
    first, last = matching_names(dated, r"\b(start|begin|from)"), matching_names(dated, r"\b(end|until|to$)")
    if first and last:
        guess.set("date", {"column": first[0].title, "until": last[0].title})
    elif len(parts) > 1 and (
        not fitting or _days_covered(fitting[0]) > (7 if "week" in parts else 0 if "day" in parts else 31)
    ):
        guess.set("date", parts | ({"weeks": "own-year"} if "week" in parts else {}))
    else:
        guess.one_of([Option(f"the date is in {each.title}", {"date": _date_key(each)}) for each in fitting[:4]])
    return taken
