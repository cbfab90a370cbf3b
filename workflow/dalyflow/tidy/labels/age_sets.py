"""What an age label means in the light of the column's other labels."""

from collections.abc import Sequence
from itertools import pairwise

from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.ages import Age, NotAnAgeError, relation_in, taken_apart
from dalyflow.vocabulary.bands import OPEN, Band

OPEN_BAND_CODES = ("y_open", "y_ge_open", "open")
"""SDMX's code for the top band, which starts where the others end."""
_CODES_FOR_UNKNOWN = (77, 88, 97, 98, 99)


class DoubtfulAgesError(ValueError):
    """Each label is an age, but together they suggest another reading."""

    def __init__(self, cause: str, likely: str | None = None) -> None:
        """`likely` is the value of `means` that fits."""
        super().__init__(cause)
        self.likely = likely


def _is_part_of_a_year(label: str) -> bool:
    try:
        return not taken_apart(label).in_years
    except NotAnAgeError:
        return False


def is_bare(label: str) -> bool:
    return relation_in(label) == () and taken_apart(label).in_years and taken_apart(label).first.is_integer()


def _with_outer_bands(ages: dict[str, Age], mapped: Sequence[str]) -> dict[str, Age]:
    ages = dict(ages)
    bands = [age for age in ages.values() if isinstance(age, Band)]
    starts, ends = {age.start for age in bands}, {age.end for age in bands}
    relations = {label: relation_in(label) for label in ages}
    for label, age in ages.items():
        if folded(label) in OPEN_BAND_CODES and label not in mapped:
            if not bands or OPEN in ends:
                raise DoubtfulAgesError(f'the other labels do not show where "{label}" starts')
            ages[label] = Band(max(ends), OPEN)
        elif (
            relations[label] == ("over",) and isinstance(age, Band) and age.start - 1 in ends and age.start not in ends
        ):
            ages[label] = Band(age.start - 1, OPEN)  # beside 80-84, "over 85" is 85+
        elif relations[label] == ("minus",) and label not in mapped and ("dash",) in relations.values():
            end = int(taken_apart(label).first) + 1  # beside "85-" and 15-19, "-14" is 0-14
            ages[label] = Band(0, end) if end == min(starts, default=0) else age
    return ages


def settle(ages: dict[str, Age], means: str | None, mapped: Sequence[str], is_table: bool) -> dict[str, Age]:
    """Raises where only the study can say."""
    ages = _with_outer_bands(ages, mapped)
    banded = {label: age for label, age in ages.items() if isinstance(age, Band)}
    unmapped = {label: age for label, age in banded.items() if label not in mapped}
    whole_years = {age: label for label, age in unmapped.items() if not _is_part_of_a_year(label)}
    for label, age in unmapped.items() if is_table else ():
        if _is_part_of_a_year(label) and age in whole_years:
            raise DoubtfulAgesError(f'"{label}" is part of "{whole_years[age]}", and would count twice')
    bare = {label: age.start for label, age in unmapped.items() if is_bare(label)}
    numbers = sorted(set(bare.values()))
    if means == "band-start":
        limits = sorted({age.start for age in banded.values()})
        following = dict(pairwise([*limits, OPEN]))
        return ages | {label: Band(number, following[number]) for label, number in bare.items()}
    if means == "band-end":
        starts = {end: before + 1 for before, end in pairwise([-1, *numbers])}
        bands = {number: Band(start, number + 1) for number, start in starts.items()}
        if len(numbers) > 2 and starts[numbers[-1]] == numbers[-1] and starts[numbers[-2]] < numbers[-2]:
            bands[numbers[-1]] = Band(numbers[-1], OPEN)  # after 79 and 89, 90 is all who are left
        return ages | {label: bands[number] for label, number in bare.items()}
    if is_table and not means and numbers:
        _refuse_doubtful(numbers, [age for label, age in banded.items() if label not in bare])
    return ages


def limits_of_bands(numbers: Sequence[int]) -> str | None:
    """The value of `means` that these numbers suggest: bands start at 0, 1, 18 or a multiple of five."""
    if all(number % 5 == 0 or number in (1, 18) for number in numbers):
        return "band-start"
    inner = numbers[1:-1]
    return "band-end" if inner and all(number % 5 == 4 or number == 17 for number in inner) else None


def _refuse_doubtful(numbers: list[int], others: list[Band]) -> None:
    shown = ", ".join(map(str, numbers[:5]))
    codes = [number for number in numbers if number not in _CODES_FOR_UNKNOWN]
    inner_steps = {b - a for a, b in pairwise(numbers[1:-1])}
    if len(numbers) >= 6 and numbers[0] < 20 and inner_steps in ({5}, {10}):
        raise DoubtfulAgesError(f"the ages {shown}, ... may stand for bands", limits_of_bands(numbers))
    if not others and len(codes) >= 4 and codes == list(range(min(codes[0], 1), codes[-1] + 1)) and codes[-1] <= 25:
        raise DoubtfulAgesError(f"the ages {shown}, ... may be the numbers of age groups")
    if len(others) >= 3 and numbers[-1] == max(age.end for age in others):
        raise DoubtfulAgesError(f"after the bands, {numbers[-1]} may mean {numbers[-1]}+", "band-start")
