"""The tidy tables, and one series of them as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN, Band, band
from dalyflow.vocabulary.days import NO_DAY, day_numbers

Array = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
NO_SEX = SEXES.index(UNKNOWN)


def coded(column: pd.Series, positions: dict[str, int], otherwise: int) -> Ints:
    table = np.array([positions.get(label, otherwise) for label in column.cat.categories], np.int64)
    return np.asarray(table[column.cat.codes.to_numpy(np.int64)])


def named(column: pd.Series) -> list[str]:
    return sorted(set(map(str, column.unique())) - {ALL, UNKNOWN})


@dataclass(frozen=True, eq=False)
class Counts:
    """A series' rows. `stop` is the day after a row's last; the last position of each axis is unknown."""

    name: str
    kind: str
    first: int
    last: int
    regions: list[str]
    bands: list[Band]
    start: Ints
    stop: Ints
    region: Ints
    sex: Ints
    age: Ints
    amount: Array
    cells: Ints
    blank: Ints

    @property
    def dated(self) -> bool:
        return self.first != NO_DAY

    @property
    def has_sex(self) -> bool:
        return bool((self.sex != NO_SEX).any())

    def over(self, start: int, stop: int) -> "Counts":
        """An undated series, placed on these days."""
        return replace(self, start=np.full_like(self.start, start), stop=np.full_like(self.start, stop))

    def positions(self, regions: Sequence[str]) -> Ints:
        """Each row's place among these regions, or -1. `all` takes every row."""
        if list(regions) == [ALL]:
            return np.zeros_like(self.region)
        places = {name: index for index, name in enumerate(regions)}
        return np.array([places.get(name, -1) for name in (*self.regions, UNKNOWN)], np.int64)[self.region]

    def on(self, edges: Ints, regions: Sequence[str], amount: Any = None) -> Array:
        """Events, or a stock's person-days, by [segment, region, sex, own band]. A row is split by its days."""
        place = self.positions(regions)
        rows = np.flatnonzero((place >= 0) & (self.stop > edges[0]) & (self.start < edges[-1]))
        low = np.maximum(np.searchsorted(edges, self.start[rows], "right") - 1, 0)
        spans = np.minimum(np.searchsorted(edges, self.stop[rows], "left"), len(edges) - 1) - low
        rows = np.repeat(rows, spans)
        segment = np.repeat(low - np.cumsum(spans) + spans, spans) + np.arange(len(rows))
        start, stop = self.start[rows], self.stop[rows]
        days = np.minimum(stop, edges[segment + 1]) - np.maximum(start, edges[segment])
        share = days if self.kind in ("stock", "shares") else days / (stop - start)
        shape = (len(edges) - 1, len(regions), len(SEXES), len(self.bands) + 1)
        cell = np.ravel_multi_index((segment, place[rows], self.sex[rows], self.age[rows]), shape)
        weights = (self.amount if amount is None else amount)[rows] * share
        return np.bincount(cell, weights, int(np.prod(shape))).astype(float).reshape(shape)


@dataclass(frozen=True, eq=False)
class Data:
    series: pd.DataFrame
    coverage: pd.DataFrame
    life_tables: pd.DataFrame
    supplied_draws: pd.DataFrame
    _counts: dict[str, Counts] = field(default_factory=dict)

    def counts(self, name: str) -> Counts:
        if name not in self._counts:
            rows = self.series[self.series["series"] == name]
            coverage = self.coverage[self.coverage["series"] == name]
            regions = named(rows["region"])
            ages = {label: band(label).capped() for label in named(rows["age"])}
            bands = sorted(set(ages.values()))
            start = day_numbers(rows["start"])
            self._counts[name] = Counts(
                name,
                str(coverage["kind"].iloc[0]),
                int(day_numbers(coverage["start"])[0]),
                int(day_numbers(coverage["end"])[0]),
                regions,
                bands,
                start,
                day_numbers(rows["end"]) + (start != NO_DAY),
                coded(rows["region"], {label: index for index, label in enumerate(regions)}, len(regions)),
                coded(rows["sex"], {label: index for index, label in enumerate(SEXES)}, NO_SEX),
                coded(rows["age"], {label: bands.index(each) for label, each in ages.items()}, len(bands)),
                (rows["count"] + rows["hidden"]).to_numpy(),
                rows["cells"].to_numpy(),
                rows["blank"].to_numpy(),
            )
        return self._counts[name]


def ratio(numerator: Any, denominator: Any, otherwise: float = 0.0) -> Array:
    shape = np.broadcast_shapes(np.shape(numerator), np.shape(denominator))
    quotient: Array = np.divide(numerator, denominator, out=np.full(shape, otherwise), where=denominator != 0)
    return quotient
