"""The ICD-10 codes that a label covers, as in `I20-I25`, `Lung (C33-C34)` or `C00-C97 excl. C34`."""

import re
from dataclasses import dataclass

from dalyflow.tidy.labels.word_table import words, words_in

CodeRange = tuple[str, str]
"""Without dots. Every code in it sorts from the first text to below the second."""
_CODE = r"[A-Z]\d\d(?:\.?\d{1,2})?"
_CODE_OR_RANGE = re.compile(rf"(?<![^\W_])({_CODE})(?:(?: ?[-–] ?| (\w+) )({_CODE})|[-–](\d\d))?(?![^\W_])")
_LONGEST = 500


@dataclass(frozen=True)
class IcdCodes:
    ranges: tuple[CodeRange, ...]
    excluded: tuple[CodeRange, ...] = ()
    excluded_by_name: frozenset[str] = frozenset()
    """The words after `except`, where no code follows it."""

    def covers(self, other: "IcdCodes") -> bool:
        def lies_in(ranges: tuple[CodeRange, ...], first: str, end: str) -> bool:
            return any(start <= first and end <= stop for start, stop in ranges)

        is_within = all(lies_in(self.ranges, *each) for each in other.ranges)
        is_excluded = all(lies_in(self.excluded, *each) for each in other.ranges)
        return self.ranges != other.ranges and is_within and not is_excluded


def _ranges(match: re.Match[str]) -> list[CodeRange]:
    first, joining_word, last, last_digits = (each and each.replace(".", "") for each in match.groups())
    if joining_word and joining_word not in words()["to"]:
        return [(first, first + "~"), (last, last + "~")]
    return [(first, (last or (first[0] + last_digits if last_digits else first)) + "~")]


def _is_inside_a_name(match: re.Match[str], label: str) -> bool:
    """As in `Vitamin B12 deficiency`."""
    before, after = label[: match.start()], label[match.end() :]
    return match[0] == match[1] and bool(re.search(r"[a-z] $", before) and re.match(r" [a-z]", after))


def icd_codes_in(label: str) -> IcdCodes | None:
    label = label[:_LONGEST]
    if not _CODE_OR_RANGE.search(label):
        return None
    ranges: list[CodeRange] = []
    excluded: list[CodeRange] = []
    marks = [each for each in re.finditer(r"[^\W\d_]{2,}( than)?", label) if words().mentions(each[0], "except")]
    for mark in marks[:1]:
        # In `Cancer except lung (C00-C32)` the codes still say what is covered.
        is_before_codes = re.match(rf"[ .:]*{_CODE}", label[mark.end() :])
        if is_before_codes or _CODE_OR_RANGE.search(label[: mark.start()]):
            excluded = [each for match in _CODE_OR_RANGE.finditer(label, mark.end()) for each in _ranges(match)]
    covered = label[: marks[0].start()] if excluded else label
    for match in _CODE_OR_RANGE.finditer(covered):
        ranges += [] if _is_inside_a_name(match, covered) else _ranges(match)
    named = words_in(label[marks[0].end() :]) if marks and not excluded else []
    names = frozenset(word for word in named if len(word) > 2)
    return IcdCodes(tuple(sorted(ranges)), tuple(excluded), names) if ranges else None
