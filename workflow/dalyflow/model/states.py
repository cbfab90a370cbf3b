"""Years lived with disability: the time spent in each health state, times its weight."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dalyflow.model.courses import Course, days_in_periods, days_in_segments
from dalyflow.model.data import Array, Mask, ratio
from dalyflow.model.drawn import Drawn
from dalyflow.model.life_tables import life_table, table_name_on
from dalyflow.model.matching import Matching, source_cuts
from dalyflow.model.pools import Pools
from dalyflow.model.setup import CELLS_AT_ONCE, Setup
from dalyflow.model.valuation import age_weight, valued_years
from dalyflow.study.parameters import YEAR_DAYS, days
from dalyflow.system import interruption
from dalyflow.vocabulary.bands import between
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import AMOUNT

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

    def _ages(self, name: str) -> Array:
        """People's ages follow their source's bands, so that the bands of the report move no total."""
        bands, at_start = (
            self.setup.grid.ages,
            self.states[name].lifelong and self.settings.age_at_death == "band-start",
        )
        sources = between(sorted(source_cuts(self.setup, (name, self.states[name])) & {each.start for each in bands}))
        holding = [next(source for source in sources if source.holds(each)) for each in bands]
        return np.array([*(each.start if at_start else each.middle for each in holding), 0.0])

    def _life_left(self, name: str) -> Array:
        """Days, for a lifelong state, read from the life table as for a death at that age."""
        people, by_row = self._people(name).stated, self.settings.age_at_death == "band-start"
        self._need_ages(name, people, "a lifelong state lasts as long as its age allows")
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
                self.pools.regions, self._ages(name), not by_row, np.asarray(needed)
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

    def _matching(self, name: str) -> Matching:
        state = self.states[name]
        return Matching(self.setup, (name, state), [(other, self.states[other]) for other in state.minus])

    def _kept(self, name: str, gross: Array, taken: Array, report: bool = False) -> Array:
        """The share of a state's days that is left after `minus`."""
        matching = self._matching(name)
        gross, taken = matching.joined(gross), matching.joined(taken)
        if report and (short := np.maximum(taken - gross, 0)[..., 0].sum()) > 1e-6:
            message = (
                f"On some days there are more people in {' and '.join(self.states[name].minus)} than in this state. The"
                f" result is set to zero there, which adds {AMOUNT} person-years."
            )
            say = self.setup.findings.warn if short > 0.1 * taken[..., 0].sum() else self.setup.findings.note
            say("minus-clipped", name, message, short / YEAR_DAYS)
        return matching.for_each_cell(np.clip(1 - ratio(taken, gross), 0, 1))

    def _kept_daily(self, name: str, gross: Array, which: slice) -> Array:
        taken = np.asarray(sum(self.occupancy(other, which) for other in self.states[name].minus))
        return self._kept(name, gross, taken, report=which is STATED and name not in self._stated)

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
            found = found * self._kept_daily(name, found, which)
        if which is STATED:
            self._stated[name] = found
        return found

    def _in_all_columns(self, name: str, compute: Callable[[slice], Array]) -> Array:
        """`minus` works day by day, so it takes the columns a few at a time."""
        width, parts = self._width(name), []
        step = max(1, CELLS_AT_ONCE // 2 // int(np.prod(self._people(name).shape)))
        for which in [STATED] if width == 1 else [slice(at, min(at + step, width)) for at in range(0, width, step)]:
            interruption.check()
            found = compute(which)
            parts.append(np.broadcast_to(found, (*found.shape[:-1], which.stop - which.start)))
        return np.concatenate(parts, axis=-1)

    def _net_days(self, name: str, people: Drawn, everyone: bool) -> Drawn:
        def net(which: slice) -> Array:
            found = self.occupancy(name, which)
            if not everyone:
                found = found * ratio(self._gross(name, people, which), self._gross(name, self._people(name), which))
            return self.timeline.by_period(found)

        return Drawn.written_out(self._in_all_columns(name, net))

    def _kept_of_courses(self, name: str, people: Drawn, years: Drawn) -> Array:
        """By incidence: the share of each period's cases' days that is left after `minus`."""
        minus, starts = self.states[name].minus, self.timeline.edges[:-1]
        if all(self.states[other].pool for other in minus):  # whole courses on both sides
            taken = Drawn.total(filter(None, (self.totals(other).person_years for other in minus)))
            return self._kept(
                name, self._whole_courses(name, self._people(name), valued=False).columns(), taken.columns()
            )
        cohorts = [
            people.scaled(((p.start <= starts) & (starts < p.stop))[:, None, None, None]) for p in self.setup.periods
        ]

        def lost(which: slice) -> Array:
            gone = 1 - self._kept_daily(name, np.maximum(self._gross(name, self._people(name), which), 0), which)
            return np.stack(
                np.broadcast_arrays(*((self._gross(name, each, which) * gone).sum(axis=0) for each in cohorts))
            )

        self.occupancy(name)
        return np.clip(1 - ratio(self._in_all_columns(name, lost) / YEAR_DAYS, years.columns()), 0, 1)

    def _whole_courses(self, name: str, people: Drawn, valued: bool) -> Drawn:
        """All years of the cases that began in each period."""
        rate, by_age = (self.settings.discount_rate, self.settings.age_weighting) if valued else (0, False)
        if self.states[name].lifelong:
            wait = days(self.states[name].delay or "0 days") / YEAR_DAYS
            years = valued_years(self._ages(name) + wait, self._life_left(name) / YEAR_DAYS, rate, by_age) * np.exp(
                -rate * wait
            )
            return people.scaled(years).along_time(self.timeline.by_period)
        parts = []
        for where, course in self._courses(name):
            each = (
                course.valued(self._ages(name), rate, by_age) if rate or by_age else course.mean_days[None] / YEAR_DAYS
            )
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
                kept = self._kept_of_courses(name, people, years)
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
        return years, years.scaled(age_weight(self._ages(name))) if self.settings.age_weighting else years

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
