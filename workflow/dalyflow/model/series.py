"""One tidy series as arrays, and its counts on the labels that a computation asks for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.types import Array, Ints, Labels
from dalyflow.model.keys import key_of
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN, Band, band
from dalyflow.vocabulary.days import NO_DAY, day_numbers
from dalyflow.vocabulary.dimensions import AGE, REGION, SEX, TIME

_EVERY_ROW = slice(None)
_NO_ROWS = np.zeros(0, np.int64)


def _named(column: pd.Series) -> list[str]:
    return sorted(set(map(str, column.unique())) - {ALL, UNKNOWN})


def positions_of(column: pd.Series, position_of: dict[str, int], otherwise: int) -> Ints:
    """For each row of a text column, its label's position."""
    by_code = np.array([position_of.get(label, otherwise) for label in column.cat.categories], np.int64)
    return np.asarray(by_code[column.cat.codes.to_numpy(np.int64)])


@dataclass(frozen=True, eq=False)
class SeriesCounts:
    name: str
    kind: str
    first_day: int
    last_day: int
    labels: Labels
    """Of region, sex, age and the study's own strata. Each ends with `unknown`, which is all that a series may have."""
    positions: dict[str, Ints]
    """For each of these dimensions, each row's position among its labels."""
    start: Ints
    stop: Ints
    """The day after each row's last."""
    amount: Array
    reported_cells: Ints
    blank_cells: Ints

    @staticmethod
    def of(name: str, rows: pd.DataFrame, coverage: pd.DataFrame) -> "SeriesCounts":
        band_of = {label: band(label).capped() for label in _named(rows[AGE])}
        bands = sorted(set(band_of.values()))
        labels: dict[str, tuple[object, ...]] = {AGE: (*bands, UNKNOWN)}
        positions = {AGE: positions_of(rows[AGE], {a: bands.index(b) for a, b in band_of.items()}, len(bands))}
        for dimension in (REGION, SEX, *tables.SERIES.strata_in(rows)):
            known = list(SEXES[:-1]) if dimension == SEX else _named(rows[dimension])
            labels[dimension] = (*known, UNKNOWN)
            positions[dimension] = positions_of(rows[dimension], {n: i for i, n in enumerate(known)}, len(known))
        start = day_numbers(rows["start"])
        return SeriesCounts(
            name=name,
            kind=str(coverage["kind"].iloc[0]),
            first_day=int(day_numbers(coverage["start"])[0]),
            last_day=int(day_numbers(coverage["end"])[0]),
            labels=labels,
            positions=positions,
            start=start,
            stop=day_numbers(rows["end"]) + (start != NO_DAY),
            amount=(rows["count"] + rows["hidden"]).to_numpy(),
            reported_cells=rows["cells"].to_numpy(),
            blank_cells=rows["blank"].to_numpy(),
        )

    @cached_property
    def key(self) -> str:
        return key_of([self.name, self.kind, self.labels, self.positions, self.start, self.stop, self.amount])

    @property
    def dated(self) -> bool:
        return self.first_day != NO_DAY

    @property
    def bands(self) -> list[Band]:
        return list(self.labels[AGE][:-1])

    @cached_property
    def regions(self) -> list[str]:
        return list(self.labels[REGION][:-1])

    @cached_property
    def strata(self) -> dict[str, list[str]]:
        """The study's own strata that it has, with their known labels."""
        own = [name for name in self.labels if name not in (REGION, SEX, AGE)]
        return {name: list(self.labels[name][:-1]) for name in own if self.has(name)}

    def _is_unknown(self, dimension: str) -> np.ndarray:
        return np.asarray(self.positions[dimension] == len(self.labels[dimension]) - 1)

    @cached_property
    def _known_dimensions(self) -> set[str]:
        return {dimension for dimension in self.labels if not self._is_unknown(dimension).all()}

    def has(self, dimension: str) -> bool:
        """Whether any row has a known label."""
        return dimension in self._known_dimensions

    def has_unknown_rows(self, dimension: str) -> bool:
        return bool(self._is_unknown(dimension).any())

    def has_unknown_counts(self, dimension: str) -> bool:
        return bool(self.amount[self._is_unknown(dimension)].any())

    def placed_on(self, start: int, stop: int) -> "SeriesCounts":
        """The same rows, each covering these days."""
        return replace(self, start=np.full_like(self.start, start), stop=np.full_like(self.start, stop))

    @cached_property
    def _rows_by_region(self) -> dict[str, Ints]:
        order = np.argsort(self.positions[REGION], kind="stable")
        ends = np.cumsum(np.bincount(self.positions[REGION], minlength=len(self.labels[REGION])))
        return dict(zip(self.labels[REGION], np.split(order, ends[:-1]), strict=True))

    def _of_regions(self, regions: tuple[str, ...]) -> "SeriesCounts":
        """Only their rows. Regions are computed a few at a time, and each few must not search all rows."""
        own = [self._rows_by_region.get(region, _NO_ROWS) for region in regions]
        rows, places = np.concatenate(own), np.repeat(np.arange(len(regions)), list(map(len, own)))
        return replace(
            self,
            labels={**self.labels, REGION: regions},
            positions={name: each[rows] for name, each in self.positions.items()} | {REGION: places},
            start=self.start[rows],
            stop=self.stop[rows],
            amount=self.amount[rows],
            reported_cells=self.reported_cells[rows],
            blank_cells=self.blank_cells[rows],
        )

    @cached_property
    def distinct_edges(self) -> Ints:
        """Each day on which a row starts, and then the day after the last row."""
        rows = self._on_some_days
        return np.append(np.unique(rows.start), rows.stop.max())

    def pattern_by(self, edges: Ints, labels: Labels) -> Estimate:
        """As `by`, where undated rows cover day 0. Sums over all regions are remembered: every region asks for them."""
        if REGION in labels:
            return self._on_some_days.by(edges, labels)
        key = (edges.tobytes(), tuple(labels.items()))
        if key not in self._sums_of_all_regions:
            self._sums_of_all_regions[key] = self._on_some_days.by(edges, labels)
        return self._sums_of_all_regions[key]

    @cached_property
    def _on_some_days(self) -> "SeriesCounts":
        return replace(self) if self.dated else self.placed_on(0, 1)

    @cached_property
    def _sums_of_all_regions(self) -> dict[object, Estimate]:
        return {}

    def positions_among(self, dimension: str, labels: tuple[object, ...], rows: Ints | slice = _EVERY_ROW) -> Ints:
        """Each row's position among other labels, or -1. The one label `all` takes every row."""
        if labels == (ALL,):
            return np.zeros_like(self.start[rows])
        position_of = {label: position for position, label in enumerate(labels)}
        return np.array([position_of.get(own, -1) for own in self.labels[dimension]])[self.positions[dimension][rows]]

    def by(self, edges: Ints, labels: Labels, amount: Array | None = None) -> Estimate:
        """Events, or a stock's person-days, in the time steps between `edges`. Other dimensions are summed over.

        A row that crosses an edge is split by its days.
        """
        if amount is None and len(labels.get(REGION, self.regions)) < len(self.regions) and labels[REGION] != (ALL,):
            return self._of_regions(labels[REGION]).by(edges, labels)
        rows = np.flatnonzero((self.stop > edges[0]) & (self.start < edges[-1]))
        for name, each in labels.items():
            if not set(self.labels[name]) <= set(each):
                rows = rows[self.positions_among(name, each, rows) >= 0]
        rows, steps = _rows_and_steps(rows, self.start, self.stop, edges)
        start, stop = self.start[rows], self.stop[rows]
        days = np.minimum(stop, edges[steps + 1]) - np.maximum(start, edges[steps])
        times = days if self.kind in ("stock", "shares") else days / (stop - start)
        shape = (len(edges) - 1, *map(len, labels.values()))
        cells = np.ravel_multi_index(
            (steps, *(self.positions_among(name, each, rows) for name, each in labels.items())), shape
        )
        sums = np.bincount(cells, (self.amount if amount is None else amount)[rows] * times, int(np.prod(shape)))
        return Estimate.of(sums.reshape(shape), {TIME: tuple(edges[:-1].tolist()), **labels})

    def totals(self, edges: Ints) -> Array:
        """For everyone, in each time step."""
        return np.asarray(self.by(edges, {}).values)


def _rows_and_steps(rows: Ints, start: Ints, stop: Ints, edges: Ints) -> tuple[Ints, Ints]:
    """Each row once for every time step that it touches, and that step."""
    first_step = np.maximum(np.searchsorted(edges, start[rows], "right") - 1, 0)
    step_count = np.minimum(np.searchsorted(edges, stop[rows], "left"), len(edges) - 1) - first_step
    earlier_pairs = np.cumsum(step_count) - step_count
    steps = np.repeat(first_step - earlier_pairs, step_count) + np.arange(step_count.sum())
    return np.repeat(rows, step_count), steps
