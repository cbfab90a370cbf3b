"""What the labels of a file's dates, ages, sexes and regions mean. Each distinct label is parsed once."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from dalyflow.study.data import AgeLabels, Dates, Labels
from dalyflow.tidy.formats.counting import Cells, Codes, firsts, group_ids
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels import ages, dates
from dalyflow.tidy.labels.words import sex_of, special
from dalyflow.tidy.rows import TOTAL_CODE, UNKNOWN_CODE
from dalyflow.vocabulary.bands import TOTAL, UNKNOWN, Band
from dalyflow.vocabulary.days import day_number
from dalyflow.vocabulary.errors import DalyflowError, Problems, listing, quoted

Place = Callable[[str], str]
_SHOWN = 5


def _refuse(unread: Mapping[str, str], place: Place) -> None:
    problems = Problems()
    for label in list(unread)[:_SHOWN]:
        problems.add(f"{place(label)}: {unread[label]}")
    if len(unread) > _SHOWN:
        problems.add(f"The same holds for {listing(list(unread)[_SHOWN:])}.")
    problems.raise_any()


def _mapped(spec: Labels | None, totals: Sequence[str]) -> dict[str, str]:
    return {folded(label): to for label, to in (spec.values if spec else {}).items()} | dict.fromkeys(
        map(folded, totals), TOTAL
    )


def age_meanings(
    labels: Sequence[str], spec: AgeLabels | None, totals: Sequence[str], key: str, place: Place, is_table: bool
) -> dict[str, ages.Age]:
    mapping = _mapped(spec, totals)
    found, unread = {}, {}
    for label in labels:
        text = mapping.get(folded(label), label)
        try:
            found[label] = ages.parse_age(text)
        except ages.NotAnAgeError as error:
            cause = f"{error.cause}; map" if error.cause else "Map"
            unread[label] = (
                f"{quoted(text)} is not an age. {cause} it under {key}.values to a band, total or unknown, as in"
                f" {{{quoted(label)}: {error.likely}}}."
            )
    _refuse(unread, place)
    try:
        return ages.settle(found, spec.means if spec else None, [n for n in labels if folded(n) in mapping], is_table)
    except ages.DoubtfulAgesError as error:
        way = f"Write means: years, band-start or band-end under {key}, or map the labels under {key}.values"
        raise DalyflowError(
            f"{place(labels[0])}: {error}. {way if spec else f'Give each column its band under {key}'}."
        ) from error


def sex_meanings(
    labels: Sequence[str], spec: Labels | None, totals: Sequence[str], key: str, place: Place
) -> dict[str, str]:
    mapping = _mapped(spec, totals)
    found = {label: sex_of(mapping.get(folded(label), label)) for label in labels}
    way = f"Map it under {key}.values to male, female, unknown or total."
    unread = {
        label: f"{quoted(label)} is not a word for a sex that dalyflow knows. {way}"
        for label, sex in found.items()
        if not sex
    }
    if mapping.get("h") and "m" not in mapping:
        unread |= {
            label: f"beside H for men, {quoted(label)} may stand for women. {way}"
            for label in labels
            if folded(label) == "m"
        }
    _refuse(unread, place)
    return {label: sex for label, sex in found.items() if sex}


def region_meanings(
    labels: Sequence[str], spec: Labels | None, totals: Sequence[str], literal: bool = False
) -> dict[str, str]:
    mapping = _mapped(spec, totals)

    def meaning(label: str) -> str:
        if folded(label) in mapping:
            to = mapping[folded(label)]
            return TOTAL if folded(to) in (TOTAL, "all") else UNKNOWN if folded(to) == UNKNOWN else to
        word = special(label)
        if word == TOTAL and literal:
            return f"{label} (region)" if label in (TOTAL, "all") else label
        return word or label

    return {label: meaning(label) for label in labels}


def date_meanings(
    labels: Sequence[str], others: Sequence[str], spec: Dates, key: str, place: Place
) -> dict[str, dates.When]:
    """`others` are labels of rows that do not count; they may still settle the format."""
    try:
        found = dates.parse_dates(dict.fromkeys([*labels, *others]), spec)
    except dates.AmbiguousDatesError as error:
        label, formats = error.args
        raise DalyflowError(
            f"{place(label)}: {quoted(label)} is ambiguous, and no other date settles how to read it. "
            f"Write format: {formats} under {key}."
        ) from error
    _refuse({label: dates.why_not_a_date(label, key, spec) for label in labels if label not in found}, place)
    return found


def whole_file_date(spec: Dates, key: str) -> dates.Span | None:
    if spec.start and spec.end:
        return dates.Span(day_number(spec.start), day_number(spec.end))
    if spec.value is None:
        return None
    span = date_meanings([spec.value], [], spec, key, lambda _: f"{key}.value")[spec.value]
    if isinstance(span, str):
        raise DalyflowError(f"{key}.value: {quoted(spec.value)} is not a date. Write it like 2020 or 2020-12-31.")
    return span


def date_labels(cells: Cells, columns: Sequence[int], spec: Dates) -> tuple[Codes, list[str], Place]:
    """One label a row, also where year and week, or year, month and day, stand in separate columns."""
    ids, groups = group_ids([cells.codes[column] for column in columns], len(cells))
    first = firsts(ids, groups)
    texts = []
    for row in first:
        parts = [cells.labels[column][cells.codes[column][row]] for column in columns]
        words = {special(part) for part in parts} - {None} if len(parts) > 1 else None
        if words or len(parts) == 1:
            texts.append(parts[0] if not words else TOTAL if TOTAL in words else UNKNOWN)
        elif spec.until:
            texts.append(" to ".join(map(dates.without_time, parts)))
        elif spec.week:
            texts.append(f"{folded(parts[0])}-W{folded(parts[1]).lstrip('kw ')}")
        else:
            texts.append(
                "-".join(
                    [
                        folded(parts[0]),
                        f"{'' if spec.day else 'm'}{dates.month_number(parts[1])}",
                        *map(folded, parts[2:]),
                    ]
                )
            )

    def place(label: str) -> str:
        if label not in texts:
            return cells.sheet.place(columns[-1], label)
        row = cells.row(int(first[texts.index(label)]))
        return cells.sheet.place(columns[-1], row[columns[-1]], row)

    return ids, texts, place


def coded(labels: Sequence[str], meanings: Mapping[str, Any]) -> tuple[Codes, list[Any]]:
    """For each label its meaning's position in a sorted list, or the code for unknown or total."""
    ordered = sorted({meanings[label] for label in labels if label in meanings} - {UNKNOWN, TOTAL})
    position = {meaning: index for index, meaning in enumerate(ordered)} | {TOTAL: TOTAL_CODE}
    return np.array([position.get(meanings.get(label), UNKNOWN_CODE) for label in labels], np.int64), ordered


def odd_ages(meanings: Mapping[str, ages.Age]) -> dict[str, str]:
    """Labels that were accepted but deserve a word."""
    notes = {}
    for label, age in meanings.items():
        if age == UNKNOWN and ages.is_negative(label):
            notes[label] = "is no age, and counts as unknown"
        elif isinstance(age, Band) and age.start > ages.IMPLAUSIBLE:
            notes[label] = "is older than anyone has lived to be, and counts in the top band"
    return notes
