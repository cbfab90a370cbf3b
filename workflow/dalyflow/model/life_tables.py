"""Remaining life expectancy by region, sex and age."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from dalyflow.model.data import Array, Data, Mask
from dalyflow.model.periods import days_of
from dalyflow.study.settings import Settings
from dalyflow.system import shipped
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.errors import DalyflowError, quoted


def life_expectancy_from_rates(ages: Array, rates: Array) -> Array:
    """A period life table. Those who die live 0.1 years of infancy, 1.5 of ages 1-4, and otherwise Greville's share."""
    width, rate = np.diff(ages), rates[:-1]
    lived = width / 2 - width**2 / 12 * (rate - 0.095 * (ages[:-1] >= 15))
    lived = np.where((ages[:-1] == 0) & (width == 1), 0.1, np.where((ages[:-1] == 1) & (width == 4), 1.5, lived))
    dying = width * rate / (1 + (width - lived) * rate)
    # Where most die within the band, a constant hazard is the safer assumption.
    dying = np.where(width * rate > 1, -np.expm1(-width * rate), dying)
    alive = np.concatenate([[1.0], np.cumprod(1 - dying)])
    years = np.append(np.where(rate > 0, dying / np.where(rate > 0, rate, 1), width), 1 / rates[-1]) * alive
    expectancy: Array = np.cumsum(years[::-1])[::-1] / alive
    return expectancy


@dataclass(frozen=True)
class LifeTable:
    name: str
    curves: dict[tuple[str, str], tuple[Array, Array]]
    """Exact ages and life expectancies, by region and sex."""

    @property
    def last_age(self) -> float:
        return min(float(ages[-1]) for ages, _ in self.curves.values())

    @property
    def only_by_sex(self) -> bool:
        return all(sex != ALL for _, sex in self.curves)

    def _curve(self, region: str, sex: str, ages: Array, interpolate: bool) -> Array:
        for place in (region, ALL):
            if curve := self.curves.get((place, sex)) or self.curves.get((place, ALL)):
                rows, years = curve
                found = np.interp(ages, rows, years) if interpolate else years[np.searchsorted(rows, ages, "right") - 1]
                return np.where(ages >= rows[0], found, np.nan)
            if sex == UNKNOWN and (place, "male") in self.curves:
                male, female = (self._curve(place, each, ages, interpolate) for each in SEXES[:2])
                return (male + female) / 2
        return np.full(len(ages), np.nan)

    def remaining(self, regions: Sequence[str], ages: Array, interpolate: bool, needed: Mask) -> Array:
        """Years by [region, sex, age]. The last row holds for all older ages."""
        places = regions if any(region != ALL for region, _ in self.curves) else [ALL]
        years = np.array([[self._curve(place, sex, ages, interpolate) for sex in SEXES] for place in places])
        for region, sex, age in np.argwhere(np.isnan(years) & needed)[:1]:
            raise DalyflowError(
                f"The life table {quoted(self.name)} has no value for region {quoted(regions[region])}, sex "
                f"{SEXES[sex]}, age {ages[age]:g}, and there are people there. Add it under life_tables, spell the "
                "region as the counts do, or choose another life_table."
            )
        return np.broadcast_to(np.nan_to_num(years), needed.shape)


def _table(name: str, rows: Iterable[Any]) -> LifeTable:
    points = defaultdict(list)
    for region, sex, age, years in rows:
        points[region, sex].append((float(age), float(years)))
    columns = {key: np.array(sorted(each)).T for key, each in points.items()}
    return LifeTable(name, {key: (each[0], each[1]) for key, each in columns.items()})


@cache
def reference_table(name: str) -> LifeTable:
    with (shipped.REFERENCE / "life_tables.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["table"] == name]
    return _table(name, ((ALL, row["sex"], row["age"], row["life_expectancy"]) for row in rows))


def life_table(name: str, data: Data) -> LifeTable:
    if name in shipped.catalogue()["life_tables"]:
        return reference_table(name)
    rows = data.life_tables[data.life_tables["table"] == name]
    return _table(name, rows[["region", "sex", "age", "life_expectancy"]].itertuples(index=False))


def table_name_on(day: int, settings: Settings) -> str:
    for dated in settings.life_table:
        start, stop = days_of(dated)
        if start <= day < stop:
            return dated.table
    raise DalyflowError(f"life_table: no entry covers {day_of(day)}. Widen one, or add an entry without dates.")
