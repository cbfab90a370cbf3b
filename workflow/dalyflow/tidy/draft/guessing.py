"""What a file's columns probably are."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from dalyflow.tidy.columns import holds_dates, read_heading
from dalyflow.tidy.formats.counting import count_rows
from dalyflow.tidy.formats.sheet import Sheet, folded, looks_numeric
from dalyflow.tidy.labels.ages import NotAnAgeError, parse_age
from dalyflow.tidy.labels.words import is_empty, sex_of, special
from dalyflow.vocabulary.bands import Band

TOPICS = {
    "deaths": r"death|died|mort|d[eé]c[eè]s|^dc|tod|\btot\b|verstorb|overled|sterf|defun|muert|fallec|obit"
    r"|(^|_)def$|死亡",
    "population": r"popul|^pop|einwohner|bev[oö]lk|inhabit|pobla|人口",
    "in_icu": r"icu|intensi|^rea$",
    "in_hospital": r"hosp|beds|^total_in$",
    "cases": r"case|confirm|f(ä|ae?)lle|infect|^pos$|caso|病例",
}
_COUNT = r"^(n|count|counts|number|total|value|anzahl|nombre|aantal|freq\w*)$"
_AGE = r"(^|[^a-z])(age|ages|âge|alter|edad|et[aà]|idade|wiek|vek)|agegroup|age$|leeftijd|年齡|年齢"
_SEX = r"^sex|gender|geschlecht"
_NOT_A_COUNT = r"(^|[^a-z])(id|code|nr|no|rate|per|pct)($|[^a-z])|id$|%|inzidenz"
UNSETTLED = "CHOOSE"
"""Stands where a wrong guess would give a wrong number. The study does not run until it is replaced."""
_KIND_OF_ROW = r"cause|ursache|measure|indicator|variable|metric|outcome|status|type"


@dataclass
class Guess:
    keys: dict[str, Any] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    """For a key, why it is a guess."""
    summed: dict[str, list[str]] = field(default_factory=dict)
    """Columns of labels that are summed over."""

    def choose(self, key: str, candidates: list[str], value: Any = None) -> None:
        if candidates:
            self.keys[key] = value or candidates[0]
            self.doubts[key] = (
                f"it could also be {', '.join(candidates[1:6])}"
                if candidates[1:]
                else "from the column's name and values"
            )


def _share(labels: list[str], test: Any) -> float:
    return float(sum(map(bool, map(test, labels))) / len(labels)) if labels else 0.0


def _is_band(label: str) -> bool:
    try:
        return isinstance(parse_age(label), Band)
    except NotAnAgeError:
        return False


def _named(columns: Any, pattern: str) -> list[str]:
    return [name for name in columns if re.search(pattern, folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)))]


def _guess_date(guess: Guess, labels: dict[str, list[str]]) -> list[str]:
    parts = {
        "year": r"^(\w*year|\w*jahr|ann[eé]e|jaar|a[nñ]o)$",
        "week": r"week|woche|semaine|^kw$",
        "month": r"month|monat|mois|maand",
        "day": r"^(day|tag|jour|dag)$",
    }
    short = [name for name, each in labels.items() if _share(each, lambda text: len(text) <= 9) == 1]
    found = {
        part: names[0]
        for part, pattern in parts.items()
        if (names := [n for n in _named(short, pattern) if holds_dates(set(labels[n][:200])) == (part == "year")])
    }
    dated = [
        name
        for name, each in labels.items()
        if holds_dates(set(each[:200]))
        and (_share(each, looks_numeric) < 0.5 or "." in each[0] or _named([name], "dat|week|day|month|time|period"))
    ]
    dated.sort(
        key=lambda name: (
            len(labels[name]) == 1,
            not _named([name], TOPICS["deaths"]),
            bool(_named([name], "birth|announc|report|regist|updat|stand|as.?of|actuali")),
        )
    )
    first, last = (_named(dated, rf"(^|[^a-z])({words})") for words in ("start|begin|from", "end|until|to$"))
    if first and last:
        guess.choose("date", dated, {"column": first[0], "until": last[0]})
    elif dated and dated[0] in (*first, *last) and _named(dated[:1], "week"):
        guess.choose("date", dated, {"column": dated[0], "covers": "week-starting" if first else "week-ending"})
    elif dated:
        guess.choose("date", dated)
    elif "year" in found:
        kept = {
            part: name for part, name in found.items() if part == "year" or ("week" not in found) == (part != "week")
        }
        guess.choose("date", [found["year"]], kept if len(kept) > 1 else None)
    return [*dated, *found.values()]


def _guess_wide(numeric: list[str], topic: str) -> list[str]:
    if dated := [name for name in numeric if (heading := read_heading(name)) and heading.date]:
        return dated
    families = defaultdict(list)
    for name in numeric:
        if (
            (heading := read_heading(name))
            and not heading.date
            and not special(name)
            and (heading.sex or re.search(r"\d\D+\d|\d\+|[<>]|^\d+s?$|[a-z] ?\d|\d [a-z]", heading.age or ""))
        ):
            words = [word for word in re.findall(r"[^\W\d_]+", re.split(r"\d", name)[0]) if not sex_of(word)]
            families[" ".join(words[:1]) if re.search("|".join(TOPICS.values()), folded(name)) else ""].append(name)
    fitting = [
        names
        for prefix, names in families.items()
        if len(set(map(read_heading, names))) == len(names) > 1 and (not prefix or _named([prefix], TOPICS[topic]))
    ]
    chosen = max(fitting, key=len, default=[])
    rest = {
        special(heading.age or ""): name for name in numeric if (heading := read_heading(name))
    }  # total and unknown
    return [*chosen, *(name for word, name in rest.items() if word and chosen and name not in chosen)]


def guess_columns(sheet: Sheet, topic: str) -> Guess:
    named = [index for index, name in enumerate(sheet.header) if name and sheet.header.count(name) == 1]
    cells, guess = count_rows(sheet, named[:1], named), Guess()
    labels = {
        sheet.header[index]: [
            text for text in cells.labels[index] if not is_empty(text) and text != sheet.header[index]
        ]
        for index in named
    }
    labels = {name: each for name, each in labels.items() if each}
    numeric = [
        name for name, each in labels.items() if _share(each[:500], lambda text: looks_numeric(text.lstrip("<"))) > 0.7
    ]
    wide = _guess_wide(numeric, topic)
    labels = {name: each for name, each in labels.items() if name not in wide}
    used = _guess_date(guess, labels)
    rest = {name: each for name, each in labels.items() if name not in used}
    ages = [
        name
        for name, each in rest.items()
        if _share(each[:200], _is_band) > 0.6 and (_named([name], _AGE) or name not in numeric)
    ]
    guess.choose(
        "age",
        []
        if any(getattr(read_heading(name), "age", None) for name in wide)
        else sorted(ages, key=lambda name: bool(_named([name], "id$"))),
    )
    sexes = [
        name
        for name, each in rest.items()
        if len(each) < 9
        and (_share(each, lambda text: sex_of(text) in ("male", "female")) >= 0.4 or _named([name], _SEX))
    ]
    flags = [name for name, each in rest.items() if sex_of(name) in ("male", "female") and set(each) <= {"0", "1"}]
    guess.choose("sex", sorted(sexes, key=lambda name: not _named([name], _SEX)))
    if flags and not sexes:
        guess.choose(
            "sex",
            flags,
            {
                "column": flags[0],
                "values": {1: sex_of(flags[0]), 0: "female" if sex_of(flags[0]) == "male" else "male"},
            },
        )
    numbers = [
        name
        for name in numeric
        if name in rest and name not in (*ages, *sexes, *flags) and not _named([name], _NOT_A_COUNT)
    ]
    others = [name for name in numbers if any(_named([name], pattern) for pattern in TOPICS.values())]
    counts = _named(numbers, "covid") if topic == "in_icu" else []
    counts = (
        counts
        or _named(numbers, TOPICS[topic])
        or _named(numbers, _COUNT)
        or (numbers if len(numbers) == 1 and not others and max(map(len, labels[numbers[0]])) > 1 else [])
    )
    guess.choose(
        *(
            ("wide", wide[:1], wide)
            if wide
            else ("count", sorted(counts, key=lambda name: bool(_named([name], "cum|kum|sum"))))
        )
    )
    repeated = len(named) < len(list(filter(None, sheet.header)))
    tallies = [
        name
        for name in numbers
        if any(not text.isdecimal() for text in labels[name]) or ("0" in labels[name] and len(labels[name]) > 150)
    ]
    if not wide and not counts and (tallies or repeated or topic not in ("deaths", "cases")):
        guess.keys["count"], guess.doubts["count"] = (
            UNSETTLED,
            f"name one of {', '.join(numbers[:8])}; delete this line if each row is one person",
        )
    elif not wide and not counts:
        guess.doubts["count"] = "no column of counts was found, so each row is one person" + (
            f". If not, name one of {', '.join(numbers[:8])}" if numbers else ""
        )
    guess.summed = {
        name: each for name, each in rest.items() if name not in (*numeric, *ages, *sexes) and 1 < len(each) <= 400
    }
    for name in _named(guess.summed, _KIND_OF_ROW)[:1] if counts or wide else ():
        options = guess.summed.pop(name)
        fitting = [
            each for each in _named(options, "covid|death") if not _named([each], r"\b(non|not|other|without)\b")
        ]
        fitting = _named(fitting, "underlying") or fitting
        guess.keys["where"] = {name: fitting[0] if len(fitting) == 1 else UNSETTLED}
        guess.doubts["where"] = f"the column has {', '.join(options[:8])}"
    return guess
