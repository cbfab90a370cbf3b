"""Labels that count the same people in different ways, such as cases and deaths, or an estimate and its bounds."""

import re
from itertools import product

from dalyflow.tidy.columns import holds_dates
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.icd_codes import icd_codes_in
from dalyflow.tidy.labels.names import mentions_any, other_words
from dalyflow.tidy.labels.word_table import words
from dalyflow.tidy.labels.words import is_sum
from dalyflow.vocabulary.meanings_of_words import Meaning

_ALTERNATIVES = re.compile(
    r"variant|scenario|projection|measure|metric|indicator|variable|statistic|\bunit\b|cause|ursache|version|vintage"
)
_OTHER_MEASURES = re.compile(r"hospital(i[sz]| admi)|admission|recover|\btest(s|ed|ing)?\b|birth|^expected|^excess")
_NEVER_PARTS = re.compile(r"scenario|projection|measure|metric|indicator|statistic|version|vintage|snapshot|as.?of\b")
_MEASURES: tuple[Meaning, ...] = ("deaths", "cases", "population", "count", "by")
_TWO_DEFINITIONS: tuple[tuple[Meaning, Meaning], ...] = (
    ("underlying cause", "any mention"),
    ("occurrence", "registration"),
)


def _are_causes(title: str, labels: list[str]) -> bool:
    return words().mentions(title, "cause") or any(
        words().mentions(label, "disease") or icd_codes_in(label) for label in labels
    )


def _has_deaths_beside_another_measure(title: str, labels: list[str]) -> bool:
    """Among causes, `Sudden death` and `Infections` are no measures, but `Cancer deaths` and `Cancer cases` are."""
    deaths = [label for label in labels if words().mentions(label, "deaths")]
    others = [
        label
        for label in labels
        if label not in deaths
        and (mentions_any(label, "cases", "population") or _OTHER_MEASURES.search(folded(label).replace("_", " ")))
    ]
    if not deaths or not others or not _are_causes(title, labels):
        return bool(deaths and others)
    about = {
        label: {word for word in other_words(label, *_MEASURES) if not _OTHER_MEASURES.search(word)}
        for label in (*deaths, *others)
    }
    return any(
        about[death] <= about[other] or set() < about[other] <= about[death] for death, other in product(deaths, others)
    )


def _has_an_estimate_and_bounds(labels: list[str]) -> bool:
    """`Lower respiratory infections` is no bound. Nor are `low` and `high` alone, which may be incomes."""
    plain = [label for label in labels if not other_words(label, "statistic", "bound", "deaths", "cases", "count")]
    statistics = [label for label in plain if mentions_any(label, "statistic", "bound")]
    has_estimate = any(mentions_any(label, "statistic", "deaths", "cases", "count") for label in plain)
    return len(statistics) > 1 and has_estimate


def _has_two_definitions(labels: list[str]) -> bool:
    """Two labels that differ in little but the definition, as `due to COVID-19` and `involving COVID-19` do."""

    def subjects(definition: Meaning) -> dict[str, set[str]]:
        return {
            label: other_words(label, definition, *_MEASURES, "cause", "date", "place", "identifier")
            for label in labels
            if words().mentions(label, definition)
        }

    return any(
        label != other_label and (subject <= other_subject or other_subject <= subject)
        for one, other in _TWO_DEFINITIONS
        for (label, subject), (other_label, other_subject) in product(subjects(one).items(), subjects(other).items())
    )


def are_alternatives(title: str, labels: list[str], is_population: bool) -> bool:
    is_running = [words().mentions(label, "running total") or is_sum(label) for label in labels]
    return bool(
        _NEVER_PARTS.search(folded(title))
        or (is_population and "variant" in folded(title))
        or (any(is_running) and not all(is_running))
        or _has_deaths_beside_another_measure(title, labels)
        or _has_an_estimate_and_bounds(labels)
        or _has_two_definitions(labels)
    )


def may_be_alternatives(title: str, labels: list[str]) -> bool:
    """By the column's name; or deaths beside other things; or a second date, as of snapshots."""
    about_deaths = [bool(re.search(r"\b(deaths?|died|dead|deceased|fatal\w*)\b", folded(each))) for each in labels]
    return bool(
        _ALTERNATIVES.search(folded(title))
        or (any(about_deaths) and not all(about_deaths))
        or (holds_dates(set(labels[:50])) and not all(label.isdecimal() for label in labels))
    )
