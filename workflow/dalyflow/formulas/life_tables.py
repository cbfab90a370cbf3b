"""Remaining life expectancy by region, sex and exact age."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dalyflow.arrays.estimate import Estimate, in_each_cell
from dalyflow.arrays.types import Array
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN
from dalyflow.vocabulary.dimensions import REGION, SEX


def life_expectancy_from_rates(ages: Array, death_rates: Array) -> Array:
    """A period life table, from deaths per person-year in the bands that start at `ages`.

    Those who die in a band live 0.1 years of infancy, 1.5 years of ages 1-4, and otherwise Greville's share of it
    (Preston, Heuveline and Guillot 2001, Demography, chapter 3).
    """
    starts, width, rate = ages[:-1], np.diff(ages), death_rates[:-1]
    lived_by_the_dead = width / 2 - width**2 / 12 * (rate - 0.095 * (starts >= 15))
    lived_by_the_dead[(starts == 0) & (width == 1)] = 0.1
    lived_by_the_dead[(starts == 1) & (width == 4)] = 1.5
    chance_of_dying = width * rate / (1 + (width - lived_by_the_dead) * rate)
    # Where most die within the band, a constant hazard is the safer assumption.
    chance_of_dying = np.where(width * rate > 1, -np.expm1(-width * rate), chance_of_dying)
    survivors = np.concatenate([[1.0], np.cumprod(1 - chance_of_dying)])
    years_in_band = np.where(rate > 0, chance_of_dying / np.where(rate > 0, rate, 1), width)
    person_years = np.append(years_in_band, 1 / death_rates[-1]) * survivors
    life_expectancy: Array = np.cumsum(person_years[::-1])[::-1] / survivors
    return life_expectancy


@dataclass(frozen=True, eq=False)
class LifeTable:
    name: str
    curves: dict[tuple[str, str], tuple[Array, Array]]
    """Exact ages and life expectancies, by region and sex. Either may be `all`."""

    @cached_property
    def last_age(self) -> float:
        return min(float(ages[-1]) for ages, _ in self.curves.values())

    @cached_property
    def only_by_sex(self) -> bool:
        return all(sex != ALL for _, sex in self.curves)

    def _read(self, region: str, sex: str, ages: Array, interpolate: bool) -> Array:
        for place in (region, ALL):
            if curve := self.curves.get((place, sex)) or self.curves.get((place, ALL)):
                rows, years = curve
                found = np.interp(ages, rows, years) if interpolate else years[np.searchsorted(rows, ages, "right") - 1]
                return np.where(ages >= rows[0], found, np.nan)
            if sex == UNKNOWN and (place, "male") in self.curves:
                male, female = (self._read(place, each, ages, interpolate) for each in ("male", "female"))
                return (male + female) / 2
        return np.full(len(ages), np.nan)

    def read(self, regions: Sequence[str], age: Estimate, interpolate: bool) -> Estimate:
        """Years, by sex and the labels of `age`, and by region if the table is. NaN where it has no value."""
        ages = age.values
        if all(region == ALL for region, _ in self.curves):
            return Estimate.of([self._read(ALL, sex, ages, interpolate) for sex in SEXES], {SEX: SEXES, **age.labels})
        years = [[self._read(region, sex, ages, interpolate) for sex in SEXES] for region in regions]
        return Estimate.of(years, {REGION: tuple(regions), SEX: SEXES, **age.labels})


def remaining_life_expectancy(
    tables: Sequence[LifeTable], in_force: Sequence[Estimate], regions: Sequence[str], age: Estimate, interpolate: bool
) -> Estimate:
    """The years left at each exact age, from the table that is in force at the time.

    A table is read along straight lines between its rows, or else in the last row at or below the age. Its last row
    holds for all older ages. People of unknown sex get the mean of the two sexes.
    """
    years = Estimate.of(0.0)
    for table, when in zip(tables, in_force, strict=True):
        from_table = table.read(regions, age, interpolate)
        years = in_each_cell(np.where, when, in_each_cell(np.nan_to_num, from_table), years)
    return years
