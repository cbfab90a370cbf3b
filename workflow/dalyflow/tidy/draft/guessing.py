"""The role of each column: the date, age, sex and count. Where several fit, that is a question."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from dalyflow.tidy.draft.profiles import Column
from dalyflow.tidy.draft.topics import TOPICS, Topic, speaks_of
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.headings import Heading, read_heading
from dalyflow.tidy.labels import dates
from dalyflow.tidy.labels.age_sets import OPEN_BAND_CODES, is_bare, limits_of_bands
from dalyflow.tidy.labels.ages import is_age, parse_age, unit_of
from dalyflow.tidy.labels.word_table import words, words_in
from dalyflow.tidy.labels.words import is_sum, sex_of, special
from dalyflow.vocabulary.bands import OPEN, Band
from dalyflow.vocabulary.errors import Option
from dalyflow.vocabulary.meanings_of_words import Meaning

_OF_PUBLICATION = re.compile(r"announc|report|regist|updat|stand|as ?of|actuali|corte|publi|extract")
_COUNTED: tuple[Meaning, ...] = ("deaths", "cases", "population")
_DENIED = re.compile(r"\b(non|not|no|other|without|survived)\b")


@dataclass
class Guess:
    keys: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    """For a key, why it was guessed."""
    questions: list[list[Option]] = field(default_factory=list)
    hints: list[tuple[str, Any, str]] = field(default_factory=list)
    """Keys that the user may want, each with a value and a remark."""
    has_ages: bool = False
    has_dates: bool = False

    def set(self, key: str, value: Any, reason: str = "from the column's name and values") -> None:
        self.keys[key], self.reasons[key] = value, reason

    def one_of(self, options: list[Option]) -> None:
        if len(options) == 1:
            for key, value in options[0].series.items():
                self.set(key, value, options[0].meaning)
        elif options:
            self.questions.append(options)


def _named(columns: list[Column], pattern: str) -> list[Column]:
    return [column for column in columns if re.search(pattern, " ".join(words_in(column.name)))]


def _in_range(column: Column, most: int) -> bool:
    def fits(label: str) -> bool:
        number = re.fullmatch(r"\D{0,9}(\d{1,2})(?:\.0)?\D{0,2}", label)
        return bool(number and (0 < int(number[1]) <= most or number[1] == "99")) or (
            most == 12 and dates.month_number(label) > 0 and label.isalpha()
        )

    return column.share(fits) > 0.9


def _date_in_parts(columns: list[Column]) -> dict[str, str]:
    """Year and week; or year, month and perhaps day."""

    def part(most: int, *meanings: Meaning) -> str | None:
        found = [
            each for each in columns if each.says(*meanings) and not each.says("age", "birth") and _in_range(each, most)
        ]
        return found[0].title if found else None

    years = [
        each
        for each in columns
        if each.holds_dates and each.share(lambda label: len(label) <= 6) == 1 and each.says("years")
    ]
    years = sorted((each for each in years if not each.says("birth")), key=lambda each: not each.says("deaths"))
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
    if column.says("weeks") and _days_covered(column) == 1:
        for pattern, covers in ((r"\bend", "week-ending"), ("start|begin|commenc", "week-starting")):
            if _named([column], pattern):
                return {"column": column.title, "covers": covers}
    return column.title


def _guess_date(guess: Guess, columns: list[Column]) -> list[Column]:
    """Returns the columns that hold dates or their parts."""
    dated, parts = [each for each in columns if each.holds_dates], _date_in_parts(columns)
    taken = [
        each
        for each in columns
        if each in dated
        or each.title in parts.values()
        or (
            each.says_only("weeks", "months", "days", "date", "count")
            and each.says("weeks", "months", "days", "date")
            and _in_range(each, 53)
        )
    ]
    fitting = [each for each in dated if not each.says("birth")]
    shortest = min(map(_days_covered, [each for each in fitting if len(each.labels) > 1]), default=0)
    for better in (
        lambda each: len(each.labels) > 1 or not _OF_PUBLICATION.search(folded(each.name)),
        lambda each: len(each.labels) > 1,
        lambda each: _days_covered(each) == shortest,
        lambda each: each.says("deaths"),
        lambda each: each.says_only("date", "days", "weeks", "months", "years"),
        lambda each: not _OF_PUBLICATION.search(folded(each.name)),
    ):
        fitting = list(filter(better, fitting)) or fitting
    first, last = _named(dated, r"\b(start|begin|from)"), _named(dated, r"\b(end|until|to$)")
    if first and last:
        guess.set("date", {"column": first[0].title, "until": last[0].title})
    elif len(parts) > 1 and (
        not fitting or _days_covered(fitting[0]) > (7 if "week" in parts else 0 if "day" in parts else 31)
    ):
        guess.set("date", parts | ({"weeks": "own-year"} if "week" in parts else {}))
    else:
        guess.one_of([Option(f"the date is in {each.title}", {"date": _date_key(each)}) for each in fitting[:4]])
    return taken


def _bands_from_their_limits(headings: dict[str, Heading]) -> dict[str, str]:
    """Names that go 0, 5, 10 have their bands' first ages. Names that go 1, 5, ..., 90, over 90 have the age above."""
    *inner, top = [each.age or "" for title, each in headings.items() if not special(title)] or [""]
    ends = [band.end for age in inner if is_age(age) and not is_bare(age) and isinstance(band := parse_age(age), Band)]
    if is_bare(top) and len(ends) > 2 and str(max(ends)) == top:  # after 70-79, 80 is 80+
        named = {title: " ".join(filter(None, (each.sex, each.age))) for title, each in headings.items()}
        return {
            title: title if special(title) else text + "+" * (headings[title].age == top)
            for title, text in named.items()
        }
    limits = {title: re.findall(r"\d+", each.age or "") for title, each in headings.items() if not special(title)}
    if (
        len(limits) < 6
        or any(len(each) != 1 for each in limits.values())
        or any(h.sex for t, h in headings.items() if t in limits)
    ):
        return {}
    ages = [int(each[0]) for each in limits.values()]
    if (
        ages != sorted(ages)
        or limits_of_bands(ages) != "band-start"
        or not is_bare(headings[list(limits)[1]].age or "")
    ):
        return {}
    starts = [0, *ages[:-1]] if ages[-1] == ages[-2] and ages[0] else ages
    if len(set(starts)) < len(starts) or starts[0]:
        return {}
    bands = (Band(start, end) for start, end in pairwise([*starts, OPEN]))
    return {title: title for title in headings} | {title: str(band) for title, band in zip(limits, bands, strict=True)}


def _guess_wide(guess: Guess, columns: list[Column], topic: Topic) -> dict[str, Heading]:
    """The columns of counts that have an age, sex or date in their names."""
    headings = {each.title: heading for each in columns if each.is_numeric and (heading := read_heading(each.name))}
    chosen = {title: heading for title, heading in headings.items() if heading.date}
    if not chosen:
        families: dict[str, dict[str, Heading]] = defaultdict(dict)
        openings = Counter(re.split(r"\d", title)[0] for title in headings)
        for title, heading in headings.items():
            if not (
                heading.sex or is_age(title) or openings[re.split(r"\d", title)[0]] > 1 or len(words_in(title)) > 1
            ):
                continue  # a name such as icd10 is no age
            is_band = re.search(r"\d\D+\d|\d\+|[<>]|^\d+s?$|[^\W\d] ?\d|\d ?[^\W\d]", heading.age or "")
            if not special(title) and (heading.sex or is_band):
                about = [each for each in TOPICS if speaks_of(title, each)]
                families[about[0] if about else ""][title] = heading
        fitting = [
            families[name] for name in (topic, "") if len(set(families[name].values())) == len(families[name]) > 1
        ]
        chosen = next(iter(fitting), {})
        if chosen and not families[topic] and any(each.may_count and speaks_of(each.name, topic) for each in columns):
            return {}
        rest = {special(heading.age or ""): title for title, heading in headings.items()}  # total and unknown
        chosen |= {title: headings[title] for word, title in rest.items() if word and chosen}
    if banded := _bands_from_their_limits(chosen):
        guess.set("wide", banded, "each column's name has a limit of its band")
    elif chosen:
        is_every_number = len(chosen) > 12 and all(each.title in chosen or not each.is_numeric for each in columns)
        guess.set(
            "wide", "*" if is_every_number else list(chosen), "these columns have an age, sex or date in their names"
        )
    return chosen


def _holds_ages(column: Column) -> bool:
    """Bare numbers are ages only under a name that says so."""
    if column.share(lambda label: is_age(label) or folded(label) in OPEN_BAND_CODES) <= 0.6:
        return False
    if column.is_numeric:
        is_other = column.says("unit", "identifier") or _named([column], "interval|width")
        return _is_about_age(column) and not is_other and column.share(is_bare) > 0.5
    return _is_about_age(column) or (len(column.labels) > 1 and column.share(is_bare) < 0.5)


def _is_about_age(column: Column) -> bool:
    """`Age at death` and `age90` are; `deaths_age_3` and `hospital_admissions_age3` are not."""
    said = words_in(column.name)
    if not column.says("age") or (len(said) > 2 and re.search(r"(?i)ages?_?\d", column.name)):
        return False
    at_an_end = any(words().mentions(word, "age") for word in (*said[:1], *said[-1:])) and not column.name[-1].isdigit()
    return at_an_end or not column.says("deaths", "cases")


def _guess_age(guess: Guess, columns: list[Column], births: list[Column]) -> list[Column]:
    """Of several columns, the one that gives most people an age, and then the finest."""
    named, fitting = list(filter(_is_about_age, columns)), list(filter(_holds_ages, columns))
    most = max((each.share_given for each in fitting), default=0)
    fitting.sort(
        key=lambda each: (
            each not in named,
            each.share(is_age) < 1,
            each.share_given < most - 0.02,
            bool(_named([each], "code")),
            -len(each.labels),
        )
    )
    if fitting:
        best, widths = fitting[0], _named(named, "interval|width")
        key = {"column": best.title, "width": widths[0].title} if widths and best.is_numeric else best.title
        guess.set(
            "age", key, "; or ".join(["from the column's name and values", *(each.title for each in fitting[1:3])])
        )
    elif births:
        guess.set("age", {"born": births[0].title})
    elif named:
        codes = {"column": named[0].title, "values": dict.fromkeys(named[0].labels[:25], "BAND")}
        guess.hints.append(("age", codes, "give each code its band, or total; then take this column out of where"))
    else:
        guess.hints.append(("age_like", "SERIES", "the file has no ages; another series must lend them for YLL"))
    return [*fitting, *named]


def _guess_sex(guess: Guess, columns: list[Column]) -> list[Column]:
    def is_sex(label: str) -> bool:
        return sex_of(label) in ("male", "female")

    few = [each for each in columns if len(each.labels) < 12]
    fitting = [
        each
        for each in few
        if each.share(is_sex) >= 0.4
        and (each.says("sex") or len({sex_of(label) for label in each.labels if is_sex(label)}) > 1)
    ]
    named, flags = (
        [each for each in few if each.says("sex")],
        [each for each in few if is_sex(each.name) and each.is_flag],
    )
    if fitting:
        guess.set("sex", min(fitting, key=lambda each: (not each.says("sex"), -len(each.labels[0]))).title)
    elif flags:
        own = sex_of(flags[0].name)
        guess.set("sex", {"column": flags[0].title, "values": {1: own, 0: "female" if own == "male" else "male"}})
    elif named:
        codes = {"column": named[0].title, "values": dict.fromkeys(sorted(named[0].labels), "SEX")}
        guess.hints.append(("sex", codes, "say which code is male, female, unknown or total"))
    return [*fitting, *named, *flags]


def _is_one_row_a_person(columns: list[Column], ages: list[Column]) -> bool:
    """Single years of age, with an identifier or a date of death."""
    exact_ages = any(each.says("birth") and each.holds_dates for each in columns) or any(
        len(each.labels) > 25 and each.is_numeric for each in ages
    )
    return exact_ages and any(
        (each.says("identifier") and len(each.labels) > each.rows / 2) or (each.holds_dates and each.says("deaths"))
        for each in columns
    )


def _guess_count(guess: Guess, numbers: list[Column], is_line_list: bool, topic: Topic) -> None:
    def counts(column: Column) -> Option:
        is_running = column.says("running total") and topic in ("deaths", "cases") and "date" in guess.keys
        return Option(
            f"{column.title} holds the counts", {"count": column.title} | ({"cumulative": True} if is_running else {})
        )

    about = [
        each for each in numbers if speaks_of(each.name, topic) and not _named([each], r"\b(to|from|since|avg|mean)\b")
    ]
    about = (_named(numbers, "covid") if topic == "in_icu" else []) or about
    if topic != "deaths":
        about = [each for each in about if not each.says("deaths")]
    plain = [
        each
        for each in numbers
        if each.says_only("count", "total", "running total") or (each.says_only("count", "cases") and topic == "cases")
    ]
    unexplained = [each for each in numbers if not each.is_flag and each.share(lambda label: "-" in label) < 0.2]
    if about or len(plain) == 1:
        fitting = sorted(about or plain, key=lambda each: (each.says("running total"), len(words_in(each.name))))
        guess.one_of([counts(each) for each in fitting[:8]])
        if topic == "population" and fitting[0].share(lambda label: re.search(r"[.,]\d\d?$", label)) > 0.5:
            guess.questions.append([Option("in thousands", {"scale": 1000}), Option("in people", {"scale": 1})])
    elif (unexplained and not is_line_list) or topic not in ("deaths", "cases"):
        people = Option("each row is one person", {"labels": [each.title for each in unexplained]})
        guess.questions.append([*map(counts, (plain or unexplained or numbers)[:8]), people])
    else:
        guess.hints.append(("count", "COLUMN", "no column of counts was found, so each row is one person"))


def _guess_rows(guess: Guess, columns: list[Column], topic: Topic, counts_say_topic: bool) -> None:
    """Columns of labels that say which rows count, or where they are."""
    for column in (each for each in columns if not each.is_numeric and 1 < len(each.labels) <= 400):
        about = [each for each in column.labels if speaks_of(each, topic) and not _DENIED.search(folded(each))]
        underlying = [each for each in column.labels if "underlying" in folded(each)]
        others = [each for each in column.labels if each not in about and not is_sum(each)]
        if column.says("cause") and len(underlying) == 1:
            guess.set(
                "where", {**guess.keys.get("where", {}), column.title: underlying[0]}, "the rows by underlying cause"
            )
        elif (
            about and others and len(column.labels) <= 30 and not counts_say_topic and not column.says("cause", "place")
        ):
            ways = [Option(f"only {label}", {"where": {column.title: label}}) for label in about[:6]]
            if len(ways) == 1:
                guess.set(
                    "where",
                    {**guess.keys.get("where", {}), column.title: about[0]},
                    f"the column also has {', '.join(others[:4])}",
                )
            else:
                guess.questions.append(ways)
        elif (
            column.says("country")
            and not column.says("birth")
            and "region" not in guess.keys
            and len(column.labels) > 5
            and counts_say_topic
        ):
            guess.set("region", column.title, "each country is a region; to take one, write where instead")
        elif len(guess.hints) < 6 and column.share(lambda label: len(label) < 60) == 1:
            guess.hints.append(
                ("where", {column.title: column.labels[0]}, f"or region: all its {len(column.labels)} labels count now")
            )


def guess_columns(columns: list[Column], topic: Topic) -> Guess:
    guess = Guess()
    wide = _guess_wide(guess, columns, topic)
    rest = [each for each in columns if each.title not in wide]
    if any(heading.date for heading in wide.values()):
        weeks = [
            title for title, heading in wide.items() if heading.date and re.search(r"\d-?w\d", folded(heading.date))
        ]
        if weeks:
            guess.set("date", {"weeks": "own-year"}, "a week belongs to the year in its label")
    else:
        dated = _guess_date(guess, rest)
        rest = [each for each in rest if each not in dated]
    births = [each for each in columns if each.holds_dates and each.says("birth")]
    ages = (
        []
        if any(heading.age and not special(heading.age) for heading in wide.values())
        else _guess_age(guess, rest, births)
    )
    sexes = (
        [] if any(heading.sex and not special(heading.sex) for heading in wide.values()) else _guess_sex(guess, rest)
    )
    rest = [each for each in rest if each not in (*ages, *sexes)]
    guess.has_ages = "age" in guess.keys or any(is_age(heading.age or "") for heading in wide.values())
    guess.has_dates = "date" in guess.keys or any(heading.date for heading in wide.values()) or bool(guess.questions)
    numbers = [each for each in rest if each.may_count]
    labels = [each for each in columns if each not in numbers and each.title not in wide][:30]
    numbers = [each for each in numbers if each.says("count", *_COUNTED) or not any(map(each.follows_from, labels))]
    if not wide:
        _guess_count(guess, numbers, _is_one_row_a_person(columns, ages), topic)
    _guess_rows(guess, rest, topic, bool(wide) or any(speaks_of(each.name, topic) for each in numbers))
    return guess
