"""Years lived with disability: the time spent in each health state, times its weight."""

from dataclasses import dataclass

import numpy as np

from dalyflow import interruption
from dalyflow.errors import DalyflowError
from dalyflow.findings import AMOUNT
from dalyflow.model.courses import Course, days_in_periods, days_in_segments
from dalyflow.model.data import Array, Mask, ratio
from dalyflow.model.drawn import Drawn
from dalyflow.model.life_tables import life_table, table_name_on
from dalyflow.model.pools import Pools, Shared, pooled
from dalyflow.model.setup import CELLS_AT_ONCE, Setup
from dalyflow.model.valuation import age_weight, valued_years
from dalyflow.study.quantities import YEAR_DAYS, days

STATED = slice(0, 1)


@dataclass(frozen=True)
class StateTotals:
    """By [period, region, sex, age]."""

    episodes: Drawn | None
    person_years: Drawn | None
    yld: Drawn


class States:
    def __init__(self, setup: Setup, regions: list[str]) -> None:
        self.setup, self.settings, self.timeline = setup, setup.settings, setup.timeline
        self.states, self.pools = setup.settings.states, Pools(setup, regions)
        self.middles = np.array([*(each.middle for each in setup.grid.ages), 0])
        self._stated: dict[str, Array] = {}
        self._totals: dict[str, StateTotals] = {}

    def _people(self, name: str) -> Drawn:
        return self.pools.people(name, self.states[name])

    def _by_incidence(self, name: str) -> bool:
        return bool(self.states[name].pool) and self.settings.attribution == "incidence"

    def _need_ages(self, name: str, people: Array, why: str) -> None:
        if people[..., -1].any():
            raise DalyflowError(
                f"states.{name}: {why}, and some of these people have no age. Lend them ages with age_like."
            )

    def _life_left(self, name: str) -> Array:
        """Days, for a lifelong state, read from the life table as for a death at that age."""
        people, by_row = self._people(name).stated, self.settings.age_at_death == "band-start"
        self._need_ages(name, people, "a lifelong state lasts as long as its age allows")
        ages = np.array([*(each.start for each in self.setup.grid.ages), 0.0]) if by_row else self.middles
        names = np.array(
            [
                table_name_on(day, self.settings) if anyone else ""
                for day, anyone in zip(self.timeline.edges[:-1], people.sum(axis=(1, 2, 3)), strict=True)
            ]
        )
        left = np.zeros(people.shape)
        for table in set(names) - {""}:
            needed = people[names == table].any(axis=0)
            left[names == table] = life_table(table, self.setup.data).remaining(
                self.pools.regions, ages, not by_row, np.asarray(needed)
            )
        return np.maximum(left * YEAR_DAYS - days(self.states[name].delay or "0 days"), 0)

    def _courses(self, name: str) -> list[tuple[Mask, Course]]:
        state, delay = self.states[name], days(self.states[name].delay or "0 days")
        if state.lifelong:  # whoever outlives the data has the same course inside them
            left = np.minimum(self._life_left(name), self.timeline.edges[-1] - self.timeline.edges[0])
            return [(left == length, Course([np.array([length])], None, delay)) for length in np.unique(left)]
        words = (
            [f"recovery.{word}" for word in state.recovery.given("mu", "sigma", "mean", "shape")]
            if state.recovery
            else ["duration"]
        )
        pieces = self.setup.pieces([f"states.{name}.{word}" for word in words], self._people(name).stated)
        return [(where, Course(numbers, state.recovery, delay)) for where, numbers in pieces]

    def _gross(self, name: str, people: Drawn, which: slice) -> Array:
        if not self.states[name].pool:
            return people.columns(which)
        parts = (
            days_in_segments(people.scaled(where).columns(which), course, self.timeline, which)
            for where, course in self._courses(name)
        )
        return np.asarray(sum(parts))

    def _shared(self, name: str, taken: Array) -> Shared:
        state = self.states[name]
        return self.pools.shared(name, state, [(other, self.states[other]) for other in state.minus], taken)

    def _kept(self, name: str, gross: Array, taken: Array, shared: Shared, report: bool) -> Array:
        """The share of a state's days that is left after `minus`."""
        gross, taken = np.broadcast_arrays(pooled(gross, shared), pooled(taken, shared))
        if report and (short := np.maximum(taken - gross, 0)[..., 0]).sum() > 1e-6:
            copies = pooled(np.ones((1, *self._people(name).shape[1:])), {a: k for a, k in shared.items() if k.any()})
            amount = (short / copies[tuple(slice(n) for n in short.shape)]).sum() / YEAR_DAYS
            message = (
                f"At times, there are more people in {' and '.join(self.states[name].minus)} than in this state. The"
                f" result is set to zero there, which adds {AMOUNT} person-years."
            )
            self.setup.findings.note("minus-clipped", name, message, amount)
        return np.clip(1 - ratio(taken, gross), 0, 1)

    def _kept_daily(self, name: str, gross: Array, which: slice, report: bool = False) -> Array:
        others = self.states[name].minus
        shared = self._shared(name, np.asarray(sum(self.occupancy(other) for other in others))[..., 0])
        return self._kept(
            name, gross, np.asarray(sum(self.occupancy(other, which) for other in others)), shared, report
        )

    def _width(self, name: str) -> int:
        courses = [course.width for _, course in self._courses(name)] if self.states[name].pool else []
        return max([self._people(name).width, *courses, *map(self._width, self.states[name].minus)])

    def occupancy(self, name: str, which: slice = STATED) -> Array:
        """The final person-days by [segment, region, sex, age, column]."""
        which = which if which is STATED or self._width(name) > 1 else STATED
        if which is STATED and name in self._stated:
            return self._stated[name]
        found = np.maximum(self._gross(name, self._people(name), which), 0)
        if self.states[name].minus:
            found = found * self._kept_daily(name, found, which, report=which is STATED)
        if which is STATED:
            self._stated[name] = found
        return found

    def _net_days(self, name: str, people: Drawn, everyone: bool) -> Drawn:
        """With `minus`: day by day, in every column."""
        width, parts = self._width(name), []
        step = max(1, CELLS_AT_ONCE // 2 // int(np.prod(people.shape)))
        for which in [STATED] if width == 1 else [slice(at, min(at + step, width)) for at in range(0, width, step)]:
            interruption.check()
            net = self.occupancy(name, which)
            if not everyone:
                net = net * ratio(self._gross(name, people, which), self._gross(name, self._people(name), which))
            total = self.timeline.by_period(net)
            parts.append(np.broadcast_to(total, (*total.shape[:-1], which.stop - which.start)))
        return Drawn.written_out(np.concatenate(parts, axis=-1))

    def _whole_courses(self, name: str, people: Drawn, valued: bool) -> Drawn:
        """All years of the cases that began in each period."""
        rate, by_age = (self.settings.discount_rate, self.settings.age_weighting) if valued else (0, False)
        if self.states[name].lifelong:
            wait = days(self.states[name].delay or "0 days") / YEAR_DAYS
            years = valued_years(self.middles + wait, self._life_left(name) / YEAR_DAYS, rate, by_age) * np.exp(
                -rate * wait
            )
            return people.scaled(years).along_time(self.timeline.by_period)
        parts = []
        for where, course in self._courses(name):
            each = course.valued(self.middles, rate, by_age) if rate or by_age else course.mean_days[None] / YEAR_DAYS
            parts.append(
                people.scaled(where)
                .along_time(self.timeline.by_period)
                .times(each[None, None, None] if by_age else each[0])
            )
        return Drawn.total(parts)

    def _years(self, name: str, people: Drawn, everyone: bool) -> tuple[Drawn, Drawn]:
        """Person-years, plain and as they are valued."""
        state, plain = self.states[name], not (self.settings.discount_rate or self.settings.age_weighting)
        if self._by_incidence(name):
            years = self._whole_courses(name, people, valued=False).not_negative()
            valued = years if plain else self._whole_courses(name, people, valued=True).not_negative()
            if state.minus:
                gross = years if everyone else self._whole_courses(name, self._people(name), valued=False)
                taken = Drawn.total(self.totals(other).person_years or years.scaled(0.0) for other in state.minus)
                kept = self._kept(
                    name, gross.columns(), taken.columns(), self._shared(name, taken.stated), report=False
                )
                years, valued = years.times(kept), valued.times(kept)
            return years, valued
        if state.minus:
            lived = self._net_days(name, people, everyone)
        elif state.pool:
            lived = Drawn.total(
                days_in_periods(people.scaled(where), course, self.timeline, self.setup.design)
                for where, course in self._courses(name)
            )
        else:
            lived = people.along_time(self.timeline.by_period)
        years = lived.not_negative().along_time(lambda amount: amount / YEAR_DAYS)
        return years, years.scaled(age_weight(self.middles)) if self.settings.age_weighting else years

    def totals(self, name: str) -> StateTotals:
        if name not in self._totals:
            self._totals[name] = self._computed(name)
        return self._totals[name]

    def _computed(self, name: str) -> StateTotals:
        state, people = self.states[name], self._people(name)
        episodes = None
        if state.pool or state.duration:
            entering = people if state.pool else self.pools.pool_of_state(name)
            episodes = entering.along_time(self.timeline.by_period).not_negative()
        if state.dalys_per_case:
            burden = people * self.setup.parameter(f"states.{name}.dalys_per_case", people.stated)
            return StateTotals(episodes, None, burden.along_time(self.timeline.by_period).not_negative())
        if self.settings.age_weighting:
            self._need_ages(name, people.stated, "age_weighting is on")
        pieces = self.setup.pieces([f"states.{name}.weight"], people.stated)
        parts = [(self._years(name, people.scaled(where), bool(where.all())), weight) for where, (weight,) in pieces]
        return StateTotals(
            episodes,
            Drawn.total(years for (years, _), _ in parts),
            Drawn.total(valued.times(weight) for (_, valued), weight in parts),
        )
