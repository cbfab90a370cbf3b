"""The words and the number format that a study asks for, in place of dalyflow's own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.study.loading import Study
from dalyflow.vocabulary.dimensions import CAUSE, REGION, SEX

_NARROW_SPACE = "\u202f"
"""No line is broken at it."""


@dataclass(frozen=True)
class Language:
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By column of the results, and then by label."""
    phrases: Mapping[str, str] = field(default_factory=dict)
    decimal: str = "."
    thousands: str = ","

    @staticmethod
    def of(study: Study) -> "Language":
        own, numbers = study.file.report.labels, study.file.report.numbers
        states = {
            name: state.description or spoken(name)
            for scenario in reversed(study.scenarios.values())
            for name, state in scenario.settings.states.items()
        }
        measures = {str(measure): words for measure, words in own.measures.items()}
        labels = {
            **own.strata,
            "measure": MEASURE_NAMES | measures,
            "state": states | own.states,
            SEX: {str(sex): words for sex, words in own.sexes.items()},
            REGION: own.regions,
            CAUSE: own.causes,
        }
        phrases = {MEASURE_NAMES[measure]: words for measure, words in measures.items()} | own.phrases
        thousands = numbers.thousands if numbers.thousands is not None else " " if numbers.decimal == "," else ","
        return Language(labels, phrases, numbers.decimal, thousands.replace(" ", _NARROW_SPACE))

    def label(self, column: str, label: str) -> str:
        """A label of the results, such as `female` or `daly`, as readers see it."""
        return self.labels.get(column, {}).get(label) or self.phrases.get(label, label)

    @cached_property
    def _any_phrase(self) -> re.Pattern[str]:
        longest_first = sorted(filter(None, self.phrases), key=len, reverse=True)
        return re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?!\w)")

    def text(self, text: str) -> str:
        """A title, heading or note."""
        return self._any_phrase.sub(lambda found: self.phrases.get(found[0], ""), text) if self.phrases else text
