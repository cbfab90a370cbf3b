"""Ages as publishers write them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.words import special, without_footnote
from dalyflow.vocabulary.bands import OPEN, TOTAL, UNKNOWN, Band

Age = Band | str
"""A band, `unknown` or `total`."""
IMPLAUSIBLE, _HIGHEST = 120, 150

_YEARS = r"years? old|years? of age|years?|yrs?|y|jahren?|ans?|jaar|años|anos|anni|år|let|歲|歳|岁|세"
_PER_YEAR = {r"months?|mths?|mos?|mois|monate?": 12.0, r"weeks?|wks?": 52.18, r"days?|d|jours?|tage?": 365.25}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_UPWARD = (
    r"\+|plus|p|-|_|(?:and|or|&) (?:over|older|above|more|up)|und (?:mehr|älter)|(?:et|ou) plus"
    r"|(?:en|of) ouder|[yo] más(?: años)?|以上|e (?:più|oltre)|(?:e|ou) mais|(?:och|eller) äldre|og (?:over|derover)"
)
_EXPONENT = re.compile(r"-?\d+([.,]\d+)?e[-+]?\d{1,2}")
_MONTH = r"(?:jan|feb|mar|mär|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_SPOILED = re.compile(rf"\d+[-./ ]+{_MONTH}([-./ ]+\d+)?|{_MONTH}[-./ ]+\d+|\d{{5}}|\d+[-./]\d+[-./]\d{{2,4}}( .*)?")


class NotAnAgeError(ValueError):
    def __init__(self, cause: str | None = None, likely: str = "5-9") -> None:
        """`likely` is a meaning that the label may have, as an example for the user."""
        super().__init__(cause)
        self.cause, self.likely = cause, likely


class DoubtfulAgesError(ValueError):
    """Each label is an age, but together they suggest another reading."""


def _normal(label: str) -> tuple[str, float]:
    """The label without its words for age and years, and how many of its units make a year."""
    text = re.sub(r"[‐-―−~]", "-", folded(without_footnote(label))).replace("≥", ">=").replace("≤", "<=").rstrip("*")
    text = f"{float(text.replace(',', '.')):f}".removesuffix(".000000") if _EXPONENT.fullmatch(text) else text
    text = re.sub(r"^y_?(lt|ge)", lambda m: "<" if m[1] == "lt" else ">=", text)
    text = re.sub(
        r"^(age group|age at time of death|aged?|ages|ag|alter|ålder|de|von)[ _:,]*(?=[\d<>u])|(?<![a-z])[ay](?=\d)",
        "",
        text,
    )
    per_year = 1.0
    for words, number in _PER_YEAR.items():
        text, found = re.subn(rf"(?<=\d) ?(?:{words})( old)?$", "", text)
        per_year = number if found else per_year
    return " ".join(re.sub(rf"(?<=[\d+]) ?(?:{_YEARS})(?![a-z]| más)", " ", text).split()), per_year


def parse_age(label: str) -> Age:
    if word := special(label):
        return word
    if re.search(r"\ball ages$", folded(without_footnote(label))):
        return TOTAL
    text, per_year = _normal(label)

    def years(number: str) -> int:
        return int(float(number.replace(",", ".")) / per_year)

    def up_to(number: str) -> int:
        return -int(-float(number.replace(",", ".")) // per_year)

    found: Band | None = None
    if _SPOILED.fullmatch(folded(label)):
        raise NotAnAgeError("Excel may have turned a band such as 5-9 or 10-19 into a date")
    if re.fullmatch(rf"-{_NUMBER}", text):
        return UNKNOWN
    if match := re.fullmatch(_NUMBER, text):
        found = Band(years(match[1]), years(match[1]) + 1)
    elif match := re.fullmatch(r"([1-9]0) ?(?:'?s|代|대)", text):  # people in their twenties
        found = Band(int(match[1]), int(match[1]) + 10)
    elif match := re.fullmatch(r"\[(\d+)(?:\.0)?, ?(?:(\d+)(?:\.0)?|inf)\)", text):
        found = Band(int(match[1]), int(match[2]) if match[2] else OPEN)
    elif (match := re.fullmatch(rf"{_NUMBER} ?tot ?{_NUMBER}", text)) or (
        match := re.fullmatch(rf"{_NUMBER} ?(?:-|to|bis|_)? ?(?:<|under|unter|less than) ?{_NUMBER}", text)
    ):  # Dutch leaves the last age out
        found = Band(years(match[1]), up_to(match[2]))
    elif match := re.fullmatch(rf"{_NUMBER} ?(?:-|_|to|_to_|bis|à|a|t/m|\.\.) ?{_NUMBER}", text):
        found = Band(years(match[1]), years(match[2]) + 1)
    elif match := re.fullmatch(
        rf"(?:<|under|less than|below|younger than|unter|moins de|menores de|menos de|lt)[ _]?{_NUMBER}", text
    ):
        found = Band(0, up_to(match[1]))
    elif match := re.fullmatch(rf"(?:<=|up to) ?{_NUMBER}|{_NUMBER} (?:and|or) (?:under|younger|less)", text):
        found = Band(0, years(match[1] or match[2]) + 1)
    elif match := re.fullmatch(rf"(?:>=|ab|ge) ?{_NUMBER}|{_NUMBER}[ _]?(?:{_UPWARD})", text):
        found = Band(years(match[1] or match[2]), OPEN)
    elif match := re.fullmatch(rf"(?:>|over|above|older than|more than|über|plus de)[ _]?{_NUMBER}", text):
        found = Band(years(match[1]) + 1, OPEN)
    if found is None or found.end <= found.start:
        raise NotAnAgeError
    if found.start > _HIGHEST:
        raise NotAnAgeError("It may be a code for unknown", likely=UNKNOWN)
    found = Band(found.start, OPEN) if found.end > max(IMPLAUSIBLE, found.start + 1) else found
    return TOTAL if found == Band(0, OPEN) else found


def is_negative(label: str) -> bool:
    return bool(re.fullmatch(rf"-{_NUMBER}", _normal(label)[0]))


def _is_bare(label: str) -> bool:
    return _normal(label)[0].isdecimal() and _normal(label)[1] == 1


def settle(ages: dict[str, Age], means: str | None, mapped: Sequence[str], is_table: bool) -> dict[str, Age]:
    """What a label means in the light of the others. Raises where only the study can say."""
    ages = dict(ages)
    banded = {label: age for label, age in ages.items() if isinstance(age, Band)}
    ends = {age.end for age in banded.values()}
    for label, age in banded.items():
        # Beside 80-84, "over 85" is 85+.
        if (
            re.match(r">(?!=)|[a-fh-zü]{3}", _normal(label)[0])
            and age.end == OPEN
            and age.start - 1 in ends - {0}
            and age.start not in ends
        ):
            ages[label] = Band(age.start - 1, OPEN)
    parts_of_years = [label for label in banded if _normal(label)[1] != 1 and label not in mapped]
    for label in parts_of_years if is_table else ():
        for other in [
            each for each in banded if each not in (*parts_of_years, *mapped) and banded[each] == banded[label]
        ]:
            raise DoubtfulAgesError(f'"{label}" is part of "{other}", and would count twice')
    bare = {label: age.start for label, age in banded.items() if _is_bare(label) and label not in mapped}
    numbers = sorted(set(bare.values()))
    if means == "band-start":
        limits = sorted({age.start for age in banded.values()})
        following = dict(pairwise([*limits, OPEN]))
        return ages | {label: Band(number, following[number]) for label, number in bare.items()}
    if means == "band-end":
        starts = {end: before + 1 for before, end in pairwise([-1, *numbers])}
        return ages | {label: Band(starts[number], number + 1) for label, number in bare.items()}
    if is_table and not means and numbers:
        _refuse_doubtful(numbers, [age for label, age in banded.items() if label not in bare])
    return ages


def _refuse_doubtful(numbers: list[int], others: list[Band]) -> None:
    shown = ", ".join(map(str, numbers[:5]))
    codes = [number for number in numbers if number not in (77, 88, 97, 98, 99)]  # these may stand for unknown
    steps = [b - a for a, b in pairwise(numbers)]
    if (
        len(numbers) >= 6
        and numbers[0] < 20
        and (steps[1:-1].count(5) == len(steps) - 2 or steps[1:-1].count(10) == len(steps) - 2)
    ):
        raise DoubtfulAgesError(f"the ages {shown}, ... may stand for bands")
    if not others and len(codes) >= 4 and codes == list(range(min(codes[0], 1), codes[-1] + 1)) and codes[-1] <= 25:
        raise DoubtfulAgesError(f"the ages {shown}, ... may be the numbers of age groups")
    if len(others) >= 3 and numbers[-1] == max(age.end for age in others):
        raise DoubtfulAgesError(f"after the bands, {numbers[-1]} may mean {numbers[-1]}+")
