"""One result as a sum of products of real numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.model.data import Array, Mask, ratio
from dalyflow.model.life_lost import Places, years_per_death
from dalyflow.model.population import projection
from dalyflow.model.rates import PER, Margins
from dalyflow.model.setup import Setup
from dalyflow.model.states import States
from dalyflow.study.parameters import YEAR_DAYS
from dalyflow.vocabulary.bands import ALL, SEXES


@dataclass(frozen=True)
class Piece:
    """An amount in one age band of the computation, and what it is multiplied and divided by."""

    label: str
    age: int
    amount: tuple[str, float]
    times: tuple[tuple[str, float], ...] = ()
    over: tuple[tuple[str, float], ...] = ()


class Terms:
    def __init__(self, setup: Setup, row: Any, deaths: pd.DataFrame, population: pd.DataFrame) -> None:
        self.setup, self.row, self.deaths, self.population = setup, row, deaths, population
        self.index = [period.name for period in setup.periods].index(row["period"])
        self.period, margins = setup.periods[self.index], Margins(setup.grid)
        self.cells: Mask = (
            np.outer(margins.to_sexes[margins.sexes.index(row["sex"])], margins.to_ages[margins.ages.index(row["age"])])
            > 0
        )
        self.chain: dict[str, float] = {}
        """The people behind the health states, step by step."""

    def _in_region(self, regions: list[str]) -> Mask:
        return np.array([self.row["region"] in (ALL, each) for each in regions])

    def _fatal(self, with_years: bool) -> Iterator[Piece]:
        setup, spec = self.setup, self.setup.scenario.deaths
        if with_years and spec and spec.yll:
            given = setup.timeline.by_period(setup.given_total("deaths.yll", setup.grid.regions).stated)[self.index]
            yield Piece(
                "given", -1, ("given YLL", float((given[self._in_region(setup.grid.regions)] * self.cells).sum()))
            )
            return
        places = Places.of(self.deaths, setup)
        inside = self.cells[places.sex, places.age] & self._in_region(setup.grid.regions)[places.region]
        rows = self.deaths[inside]
        ages, remaining, valued = years_per_death(rows, setup, self.period) if with_years else np.zeros((3, len(rows)))
        for each, band, age, left, worth in zip(
            rows.itertuples(), places.age[inside], ages, remaining, valued, strict=True
        ):
            times = [("multiplier", each.deaths / each.recorded)] if spec and spec.multiplier else []
            times += [(f"years left at {age:g}", left)] * with_years
            times += [("discounting and age weights", worth / left)] if with_years and worth != left else []
            source = f" (from {each.source_age})" * (each.source_age != each.age)
            yield Piece(f"{each.sex}, age {each.age}{source}", int(band), ("deaths", each.recorded), tuple(times))

    def _by_age(self, cells: Array, regions: list[str]) -> Array:
        """[sex, age] of the period, for the stratum that is asked about."""
        return np.asarray(cells[self.index][self._in_region(regions)].sum(axis=0) * self.cells)

    def _state(self, states: States, name: str, weighted: bool) -> Iterator[Piece]:
        state, totals, regions = self.setup.settings.states[name], states.totals(name), states.pools.regions
        people, years, yld = (
            self._by_age(each.stated, regions) if each else np.zeros(self.cells.shape)
            for each in (totals.episodes, totals.person_years, totals.yld)
        )
        settings = self.setup.settings
        valued = settings.age_weighting or (
            settings.discount_rate and state.pool and settings.attribution == "incidence"
        )
        for sex, age in np.argwhere((years if totals.person_years else people) > 0):
            here, times = (sex, age), []
            if not totals.person_years:
                yield Piece(name, age, ("people", people[here]), (("DALYs a case", yld[here] / people[here]),))
                continue
            amount = ("person-days", years[here] * YEAR_DAYS)
            if state.pool and settings.attribution == "incidence":
                amount, times = ("people", people[here]), [("days each", amount[1] / people[here])]
            times += [
                ("weight, discounted or weighted by age" if valued else "weight", yld[here] / years[here])
            ] * weighted
            yield Piece(name, age, amount, tuple(times), (("days a year", YEAR_DAYS),))

    def _note_chain(self, states: States, name: str) -> None:
        scenario, timeline, regions = self.setup.scenario, self.setup.timeline, states.pools.regions
        for key, entry in reversed(scenario.lineage(name, scenario.settings.states[name]).items()):
            short = key.partition(".")[2]
            people = states.pools.people(short, entry) if entry else states.pools.series(key)
            counts_days = not getattr(entry, "pool", True) if entry else scenario.kind(key) != "flow"
            steps = {f"{key}: {'person-days' if counts_days else 'people'}": people.stated}
            if key.startswith("states.") and entry and entry.minus:
                steps[f"{key}: person-days after taking off {', '.join(entry.minus)}"] = states.occupancy(short)[..., 0]
            for label, amounts in steps.items():
                if (label, regions[0]) not in self._noted:
                    self._noted.add((label, regions[0]))
                    self.chain[label] = self.chain.get(label, 0) + float(
                        self._by_age(timeline.by_period(amounts), regions).sum()
                    )

    def _pieces(self) -> Iterator[Piece]:
        measure, state, setup = self.row["measure"], self.row["state"], self.setup
        self._noted: set[tuple[str, str]] = set()
        if setup.scenario.deaths and measure in ("deaths", "yll", "daly") and state in (ALL, "death"):
            yield from self._fatal(with_years=measure != "deaths")
        for regions in setup.blocks() if measure not in ("deaths", "yll") else ():
            states = States(setup, regions)
            if not self._in_region(regions).any():
                continue
            if measure == "cases":
                cases = self._by_age(
                    setup.timeline.by_period(states.pools.pool(str(setup.scenario.cases)).stated), regions
                )
                yield from (Piece(SEXES[sex], age, ("cases", cases[sex, age])) for sex, age in np.argwhere(cases))
                continue
            for name, each in setup.settings.states.items():
                if state in (ALL, name) and not (each.dalys_per_case and measure == "person_years"):
                    self._note_chain(states, name)
                    yield from self._state(states, name, weighted=measure != "person_years")

    def _denominators(self) -> list[tuple[str, list[tuple[str, float]], list[tuple[str, float]]]]:
        """For each age band of the computation: a label, and the metric's multipliers and divisors."""
        metric, grid, rows = self.row["metric"], self.setup.grid, self.population
        if metric == "number":
            return [("", [], [])] * (len(grid.ages) + 1)
        years = [("years in the period", self.period.years)] * (metric != "rate" and not self.period.year)
        if metric != "standardised_rate":
            people = rows.loc[
                (rows[["region", "sex", "age"]].astype(str) == self.row[["region", "sex", "age"]]).all(axis=1),
                "population",
            ].sum()
            return [("", [("per", PER)], [("population", people), *years])] * (len(grid.ages) + 1)
        assert self.setup.population
        regions = [each for each in rows["region"].unique() if each != ALL and self.row["region"] in (ALL, each)] or [
            ALL
        ]
        by_band = (
            self.setup.population.over(self.period.start, self.period.stop, regions, grid.standard)
            .sum(axis=0)[self.cells.any(axis=1)]
            .sum(axis=0)
        )
        holding = projection(grid.ages, grid.standard)[:-1].argmax(axis=1)
        return [
            (
                f", in {grid.standard[b]}",
                [("standard share", grid.standard_weights[b]), ("per", PER)],
                [("population", by_band[b]), *years],
            )
            for b in holding
        ]

    def listed(self) -> list[dict[str, Any]]:
        """Pieces that differ only in their amount are added."""
        found: dict[Any, dict[str, Any]] = {}
        denominators = self._denominators()
        for piece in self._pieces():
            label, times, over = denominators[piece.age]
            times, over = [*piece.times, *times], [*piece.over, *over]
            key = (piece.label + label, *(f"{name} {number:.12g}" for name, number in (*times, *over)))
            multiply = {piece.amount[0]: 0.0, **{name: float(number) for name, number in times}}
            term = found.setdefault(
                key,
                {
                    "label": piece.label + label,
                    "multiply": multiply,
                    "divide": {name: float(number) for name, number in over},
                },
            )
            term["multiply"][piece.amount[0]] += float(piece.amount[1])
        return [
            term | {"value": float(ratio(np.prod([*term["multiply"].values()]), np.prod([*term["divide"].values()])))}
            for term in found.values()
        ]
