"""Why two populations differ: Das Gupta's split of the gap in YLL, and the gap in YLD by health state."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dalyflow.arrays.estimate import divide
from dalyflow.arrays.types import Array
from dalyflow.compare.shapley import shapley
from dalyflow.vocabulary.bands import ALL, UNKNOWN

FACTORS = ("population size", "age structure", "death rates", "life expectancy")


@dataclass(frozen=True)
class Place:
    """One population in one period."""

    burden: pd.DataFrame
    """Its rows of metric `number`."""
    population: pd.DataFrame
    years: float = 1.0

    def _cells(self, table: pd.DataFrame, column: str, by_sex: bool) -> pd.Series:
        rows = table[((table["sex"] != ALL) == by_sex) & (table["age"] != ALL)]
        return rows.astype({"sex": str, "age": str}).set_index(["sex", "age"])[column]

    def cells(self, by_sex: bool) -> pd.DataFrame:
        counts = {
            m: self._cells(self.burden[self.burden["measure"] == m], "value", by_sex) / self.years
            for m in ("deaths", "yll")
        }
        return pd.DataFrame({**counts, "people": self._cells(self.population, "population", by_sex)}).fillna(0.0)

    def yld(self) -> dict[str, float]:
        rows = self.burden[
            (self.burden["measure"] == "yld") & (self.burden["sex"] == ALL) & (self.burden["age"] == ALL)
        ]
        return {str(row.state): row.value / self.years for row in rows.itertuples() if row.state != ALL}


def das_gupta(first: pd.DataFrame, second: pd.DataFrame) -> dict[str, float]:
    """YLL = people x the sum over cells of (share x death rate x years per death). Parts add up to second - first."""

    def factors(own: pd.DataFrame, other: pd.DataFrame) -> list[Array]:
        people, deaths, yll = (own[name].to_numpy() for name in ("people", "deaths", "yll"))
        # Where nobody lives or dies, the other's figure stands in, so that the cell moves no factor that it lacks.
        rate = np.where(
            people > 0, divide(deaths, people), divide(other["deaths"].to_numpy(), other["people"].to_numpy())
        )
        years = np.where(deaths > 0, divide(yll, deaths), divide(other["yll"].to_numpy(), other["deaths"].to_numpy()))
        return [people.sum(), people / people.sum(), rate, years]

    sides = factors(first, second), factors(second, first)

    def total(switched: frozenset[str]) -> float:
        size, shares, rates, years = (sides[name in switched][index] for index, name in enumerate(FACTORS))
        return float(size * (shares * rates * years).sum())

    return shapley(FACTORS, total)


def split_gap(first: Place, second: Place) -> list[dict[str, object]]:
    """Second less first, a year. YLL that cannot be split, for want of deaths or people by age, is one part."""
    parts: dict[str, float] = {}
    for by_sex in (True, False):
        one, other = first.cells(by_sex).align(second.cells(by_sex), fill_value=0.0)
        placed = all(
            each["people"].any() and not (each["yll"] * ((each["people"] == 0) | (each["deaths"] == 0))).any()
            for each in (one, other)
        )
        if (
            placed
            and not parts
            and one["yll"].sum() + other["yll"].sum()
            and UNKNOWN not in one.index.get_level_values("age")
        ):
            parts = das_gupta(one, other)
    totals = [
        each.burden.query("measure == 'yll' and sex == 'all' and age == 'all'")["value"] / each.years
        for each in (first, second)
    ]
    if not parts and all(map(len, totals)):
        parts = {"not split": totals[1].sum() - totals[0].sum()}
    before, after = first.yld(), second.yld()
    return [
        *({"measure": "yll", "part": name, "value": value} for name, value in parts.items()),
        *(
            {"measure": "yld", "part": state, "value": after.get(state, 0) - before.get(state, 0)}
            for state in {**before, **after}
        ),
    ]
