"""The words and the number format that a study asks for, in place of dalyflow's own."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.study.loading import Study
from dalyflow.study.report import Labels
from dalyflow.vocabulary.dimensions import CAUSE, REGION, SEX
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted
from dalyflow.vocabulary.text import without_controls

_MARKS = re.compile(r"(?<=\d)(?:\.(?=\d)|,(?=\d{3}(?!\d)))")
_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z†‡*])")
_ONLY_ALONE = {"all", "to"}
"""As the label of a total, and between two limits. Inside a heading they mean something else."""
_NARROW_SPACE = "\u202f"
"""No line is broken at it."""


def _any_of(phrases: Collection[str]) -> re.Pattern[str]:
    """As whole words, and the longest first."""
    patterns = map(re.escape, sorted(filter(None, phrases), key=len, reverse=True))
    return re.compile(rf"(?<!\w)(?:{'|'.join(patterns) or '(?!)'})(?!\w)")


def refuse_unknown_labels(labels: Labels, known: Mapping[str, Collection[str]]) -> None:
    """`known` has the labels of each column of the results."""
    given = {"states": ("state", labels.states), "regions": (REGION, labels.regions), "causes": (CAUSE, labels.causes)}
    given |= {f"strata.{name}": (name, own) for name, own in labels.strata.items()}
    for key, (column, own) in given.items():
        there = known.get(column, ())
        for label in [each for each in own if each not in there]:
            raise DalyflowError(
                f"report.labels.{key}: the results have no {quoted(label)}.{did_you_mean(label, there)} Remove it, or"
                f" choose from: {listing(sorted(there))}."
            )


@dataclass(frozen=True)
class Language:
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By column of the results, and then by label."""
    phrases: Mapping[str, str] = field(default_factory=dict)
    decimal: str = "."
    thousands: str = ","
    names: Mapping[str, str] = field(default_factory=dict)
    """Those of the phrases that name a measure or a unit. They are replaced inside English sentences too."""
    met: dict[str, None] = field(default_factory=dict, compare=False)
    """The texts so far that have no phrase of their own."""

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
        by_default = " " if numbers.decimal == "," else ","
        thousands = (by_default if numbers.thousands is None else numbers.thousands).replace(" ", _NARROW_SPACE)
        names = {MEASURE_NAMES[measure]: words for measure, words in measures.items()}
        names |= {"100,000": f"100{thousands}000"} if thousands != "," else {}
        named = {"deaths": measures["deaths"]} if "deaths" in measures else {}
        for sex in sorted({"male", "female"} & set(own.sexes)):
            named |= dict.fromkeys([sex, sex.capitalize()], labels[SEX][sex])
        phrases = names | named | own.causes | own.phrases
        return Language(labels, phrases, numbers.decimal, thousands, {name: phrases[name] for name in names})

    def label(self, column: str, label: str) -> str:
        """A label of the results, such as `female` or `daly`, as readers see it."""
        return self.labels.get(column, {}).get(label) or self.phrases.get(label, label)

    def named(self, column: str, label: str) -> str:
        """For a table or plot, whose phrases are replaced as it is written."""
        return self.labels.get(column, {}).get(label, label)

    @cached_property
    def _any_phrase(self) -> re.Pattern[str]:
        return _any_of(set(self.phrases) - _ONLY_ALONE)

    @cached_property
    def _any_name(self) -> re.Pattern[str]:
        return _any_of(self.names)

    def text(self, text: str) -> str:
        """A title or heading is replaced phrase by phrase. A sentence is replaced whole, or else only its `names`."""
        text = without_controls(text)
        if not self.phrases or text in self.phrases:
            return self.phrases.get(text, text)
        if not text.endswith("."):
            self.met.setdefault(text)
            return self._any_phrase.sub(lambda found: self.phrases[found[0]], text)
        sentences = _BETWEEN_SENTENCES.split(text)
        self.met.update(dict.fromkeys(each for each in sentences if each not in self.phrases))
        return " ".join(
            self.phrases.get(each) or self._any_name.sub(lambda found: self.names[found[0]], each) for each in sentences
        )

    def untranslated(self) -> list[str]:
        """What it has met, where any word is not covered by a phrase or a label."""
        own = _any_of([*self.phrases.values(), *(each for labels in self.labels.values() for each in labels.values())])
        return [
            each
            for each in self.met
            if re.search(r"[A-Za-z]{2}", each if each.endswith(".") else own.sub("", self._any_phrase.sub("", each)))
        ]

    def number(self, text: str) -> str:
        """The numbers in this text, which dalyflow wrote as 1,234.5."""
        if (self.decimal, self.thousands) == (".", ","):
            return text
        return _MARKS.sub(lambda found: self.decimal if found[0] == "." else self.thousands, text)
