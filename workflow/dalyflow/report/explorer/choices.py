"""What a reader can choose: the dimensions, with their labels in order and in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dalyflow.report.explorer.columns import packed_labels
from dalyflow.report.language import Language
from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN, sort_key
from dalyflow.vocabulary.dimensions import AGE, CAUSE, PERIOD, REGION, SEX
from dalyflow.vocabulary.tables import METRICS

_ORDERS: dict[str, Sequence[str]] = {
    "measure": ("daly", "yll", "yld", "deaths", "cases", "infections", "person_years"),
    "metric": METRICS,
    "scenario": (BASE,),
    SEX: SEXES,
}
_TITLES = {"state": "Health state"}
_WORDS = {
    "measure": MEASURE_NAMES,
    "metric": {
        "number": "Number",
        "rate": "Crude rate",
        "annual_rate": "Crude rate a year",
        "standardised_rate": "Age-standardised",
    },
    "state": {"death": "death (YLL)"},
    SEX: {ALL: "Both sexes", "male": "Male", "female": "Female"},
    AGE: {ALL: "All ages"},
    CAUSE: {ALL: "All causes"},
}
_OF_ANY_DIMENSION = {ALL: "All", UNKNOWN: "Unknown"}
_WITHOUT_TOTAL = ("study", "scenario")
"""Here `all` and `unknown` are names like any other."""


def dimensions_of(strata: Sequence[str]) -> list[str]:
    """In the order of the page's controls."""
    return ["study", "measure", "metric", PERIOD, *strata, REGION, SEX, AGE, "state", "scenario"]


@dataclass(frozen=True)
class Wording:
    language: Language = field(default_factory=Language)
    titles: Mapping[str, str] = field(default_factory=dict)
    """Of dimensions, where the study has its own."""
    orders: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Of labels, likewise."""

    def title(self, dimension: str) -> str:
        words = self.titles.get(dimension) or _TITLES.get(dimension) or spoken(dimension)
        return self.language.text(words[:1].upper() + words[1:])

    def label(self, dimension: str, label: str) -> str:
        own = self.language.label(dimension, label)
        if own != label:
            return own
        if dimension in _WITHOUT_TOTAL:
            return label
        usual = _WORDS.get(dimension, {}).get(label) or _OF_ANY_DIMENSION.get(label)
        return self.language.text(usual) if usual else spoken(label) if dimension == "state" else label

    def in_order(self, dimension: str, rows: pd.DataFrame) -> list[str]:
        """The total comes first and the unknown last."""
        labels = [str(each) for each in rows[dimension].unique()]
        if dimension == PERIOD:
            first_rows = rows[~rows[PERIOD].duplicated()]
            return [str(each) for each in first_rows.sort_values(["start", "end"], kind="stable")[PERIOD]]
        if dimension == AGE:
            labels.sort(key=sort_key)
        places = {label: place for place, label in enumerate(self.orders.get(dimension, _ORDERS.get(dimension, ())))}
        if dimension in _WITHOUT_TOTAL:
            return sorted(labels, key=lambda label: places.get(label, len(places)))
        return sorted(labels, key=lambda label: (label != ALL, label == UNKNOWN, places.get(label, len(places))))


def packed_dimensions(rows: pd.DataFrame, strata: Sequence[str], wording: Wording) -> list[dict[str, Any]]:
    found = []
    for name in dimensions_of(strata):
        labels = wording.in_order(name, rows)
        found.append(
            {
                "name": name,
                "title": wording.title(name),
                "isStratum": name in strata and name != CAUSE,
                "labels": labels,
                "words": [wording.label(name, label) for label in labels],
                "codes": packed_labels(rows[name], labels),
            }
        )
    return found
