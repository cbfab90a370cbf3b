"""The people who enter each state, and the person-days of states that are counted directly."""

from itertools import compress, pairwise

import numpy as np

from dalyflow.model import spreading
from dalyflow.model.data import Array, Counts, ratio
from dalyflow.model.drawn import Drawn
from dalyflow.model.matching import Matching
from dalyflow.model.population import projection
from dalyflow.model.setup import Setup
from dalyflow.model.spreading import AGE, SEX
from dalyflow.study.data import Spread
from dalyflow.study.parameters import YEAR_DAYS
from dalyflow.study.settings import Group, State
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.errors import DalyflowError, quoted
from dalyflow.vocabulary.findings import AMOUNT, figure


class Pools:
    """All by [segment, region, sex, age], for some regions."""

    def __init__(self, setup: Setup, regions: list[str]) -> None:
        self.setup, self.regions = setup, regions
        self.scenario, self.timeline = setup.scenario, setup.timeline
        self._known: dict[str, Drawn] = {}

    def _spread(self, people: Drawn, spec: Spread, key: str) -> Drawn:
        edges = self.timeline.edges
        for axis, like in ((AGE, spec.age_like), (SEX, spec.sex_like)):
            if like:
                lenders = spreading.patterns(
                    self.setup, like, edges, self.timeline.epoch_edges, self.regions, self.setup.grid.ages
                )
                people = spreading.spread(people, axis, lenders, spreading.lender_key(key, axis, like), edges)
        return people

    def _not_negative(self, amounts: Array, name: str, kind: str) -> Array:
        if amounts.min() >= 0:
            return amounts
        kept = np.maximum(amounts, 0)
        if kind == "flow":  # a correction comes off the stratum's other days
            for epoch in np.unique(self.timeline.epoch):
                days = self.timeline.epoch == epoch
                kept[days] = spreading.without_negatives(amounts[days], (0,))
        if (added := kept.sum() - amounts.sum()) > 1e-6:
            self.setup.findings.warn(
                "negative-people", name, f"Negative counts are set to zero, which adds {AMOUNT}.", added
            )
        return kept

    def _placed(self, counts: Counts) -> Drawn:
        """A series on the grid, spread. The scenarios of a study without regions mostly share it."""
        setup, spec, timeline = self.setup, self.scenario.series[counts.name], self.timeline
        lenders = [self.scenario.lender(each) for each in (spec.age_like, spec.sex_like) if each]
        key = (
            counts.name,
            *lenders,
            self.scenario.population,
            *setup.grid.ages,
            *setup.periods,
            timeline.edges.tobytes(),
        )
        if key in setup.design.shared:
            return Drawn(setup.design.shared[key])
        people = setup.population.by_single_year if setup.population else None
        raw = counts.on(timeline.edges, self.regions) @ projection(counts.bands, setup.grid.ages, people)
        amounts = self._not_negative(raw, counts.name, counts.kind) * (
            YEAR_DAYS if counts.kind == "person-years" else 1
        )
        found = self._spread(Drawn.certain(amounts), spec, f"series.{counts.name}")
        if self.regions == [ALL] and raw.min() >= 0:  # negative counts make a finding in each scenario
            setup.design.shared[key] = found.terms
        return found

    def series(self, name: str) -> Drawn:
        setup, counts = self.setup, self.setup.counts(name)
        if counts.name not in self._known:
            found = self._placed(counts)
            if counts.name in setup.noisy:
                names = {period.start: period.name for period in setup.periods}
                stated, terms = found.stated, []
                for epoch, total in enumerate(self.timeline.by_epoch(stated)):
                    start = int(self.timeline.epoch_edges[epoch])
                    noise = setup.design.noise(total, self.regions, counts.name, names.get(start, str(start)))
                    terms.append((stated * (self.timeline.epoch == epoch)[:, None, None, None], noise[None]))
                found = Drawn(terms)
            self._known[counts.name] = found
        return self._known[counts.name]

    def pool(self, name: str) -> Drawn:
        entry = self.scenario.entry(name)
        if entry is None:
            people, deaths = self.series(self.scenario.alias(name)), self.scenario.deaths
            if name == "deaths" and deaths and deaths.multiplier:
                return people * self.setup.parameter("deaths.multiplier", people.stated)
            return people
        return self.people(name, entry) if isinstance(entry, Group) or entry.pool else self.pool_of_state(name)

    def pool_of_state(self, name: str) -> Drawn:
        """The people behind given person-years: those divided by the duration."""
        person_days = self.people(name, self.scenario.settings.states[name])
        pieces = self.setup.pieces([f"states.{name}.duration"], person_days.stated)
        return person_days * Drawn((where.astype(float), ratio(1.0, duration)) for where, (duration,) in pieces)

    def _outnumbered(self, key: str, entry: Group | State, part: Array, whole: Array, what: str) -> None:
        edges = self.timeline.epoch_edges
        reported = [any(p.start < b and a < p.stop for p in self.setup.periods) for a, b in pairwise(edges)]
        part, whole = np.broadcast_arrays(part * np.reshape(reported, (-1, *[1] * (part.ndim - 1))), whole)
        if (part > whole * (1 + 1e-9) + 1e-9).any():
            worst = np.unravel_index((part - whole).argmax(), part.shape)
            found = (
                f"{what}: {figure(part[worst])} against {figure(whole[worst])}, from"
                f" {day_of(self.timeline.epoch_edges[worst[0]])} on"
            )
            if not entry.exceeds_parent_because:
                raise DalyflowError(
                    f"{key}: {found}. A part cannot exceed its whole. Check the counts, or say why under"
                    f" {key}.exceeds_parent_because."
                )
            self.setup.findings.warn(
                "exceeds-parent", key, f"{found[0].upper()}{found[1:]}. Kept because: {entry.exceeds_parent_because}"
            )

    def _less(self, people: Drawn, name: str, group: Group) -> Drawn:
        """Take other pools off, laid over days and strata like the group: few die on the day they fall ill."""
        taken, stated, epoch = Drawn.total(map(self.pool, group.minus)), people.stated, self.timeline.epoch
        others = [(self.scenario.alias(each), self.scenario.entry(each)) for each in group.minus]
        matching = Matching(self.setup, (name, group), others)
        whole, part = (matching.joined(self.timeline.by_epoch(each)) for each in (stated, taken.stated))
        self._outnumbered(f"groups.{name}", group, part, whole, "more people are taken off than there are")
        each = ratio(stated, matching.for_each_cell(np.maximum(whole, part))[epoch])
        terms = []
        for amount, factor in taken.terms:
            totals = self.timeline.by_epoch(amount)
            if factor.ndim == 1:
                terms.append((each * matching.for_each_cell(matching.joined(totals))[epoch], factor))
                continue
            for index in np.flatnonzero(totals.any(axis=(1, 2, 3))):
                drawn = matching.for_each_cell(matching.joined(totals[index][None, ..., None] * factor))
                terms.append((each * (epoch == index)[:, None, None, None], drawn))
        return people - Drawn(terms)

    def _share(self, name: str, entry: Group | State, stated: Array) -> Drawn:
        key, states = self.scenario.key(name, entry), self.scenario.settings.states
        if isinstance(entry, Group) or not entry.cases:
            return self.setup.parameter(f"{key}.share", stated)
        fixed = [each for each in (name, *self.scenario.siblings(name)) if not states[each].is_remainder]
        eligible = np.array([self.setup.of_ages(states[each].ages) for each in fixed]).reshape(
            len(fixed), stated.shape[-1]
        )
        left = [
            (where & (eligible == takers[:, None]).all(axis=0), np.ones(1) - sum(compress(shares, takers)))
            for where, shares in self.setup.pieces([f"states.{each}.share" for each in fixed], stated)
            for takers in np.unique(eligible.T, axis=0)
        ]
        most = 1 - min(rest[0] for where, rest in left if where.any())
        if most > 1 + 1e-9 and not entry.exceeds_parent_because:
            raise DalyflowError(
                f"{key}.share: the states of {quoted(entry.cases)} take {most:.1%} of its people. Shares of one pool"
                " add up to 100% at most; mend them."
            )
        if most > 1 + 1e-9:
            message = f"The shares of {entry.cases} add up to {most:.1%}. Kept because: {entry.exceeds_parent_because}"
            self.setup.findings.warn("exceeds-parent", key, message)
        if not entry.is_remainder:
            return self.setup.parameter(f"{key}.share", stated)
        return Drawn((where.astype(float), np.maximum(rest, 0)) for where, rest in left)

    def _risk(self, key: str, state: State, stated: Array) -> Drawn:
        if not state.vaccine:
            return self.setup.parameter(f"{key}.risk", stated)
        pieces = self.setup.pieces([f"{key}.risk", f"{key}.vaccine.share", f"{key}.vaccine.odds_ratio"], stated)
        return Drawn(
            (where.astype(float), risk * (1 - vaccinated + vaccinated * odds_ratio / (1 - risk + risk * odds_ratio)))
            for where, (risk, vaccinated, odds_ratio) in pieces
        )

    def _origin(self, name: str, entry: Group | State) -> Drawn:
        if isinstance(entry, Group):
            return Drawn.total(map(self.pool, entry.origin))
        if entry.pool:
            return self.pool(entry.pool)
        if series := entry.people or self.scenario.person_years_series(entry):
            return self.series(series)
        return self.setup.given_total(f"states.{name}.person_years", self.regions).scaled(YEAR_DAYS)

    def people(self, name: str, entry: Group | State) -> Drawn:
        """Those who enter a group or state; person-days for a state with `people` or `person_years`."""
        key, setup = self.scenario.key(name, entry), self.setup
        if key in self._known:
            return self._known[key]
        people = self._origin(name, entry)
        if isinstance(entry, Group) and entry.minus:
            people = self._less(people, name, entry)
        people = self._spread(people, entry, key)
        if entry.ages:
            if people.stated[..., -1].any():
                raise DalyflowError(f"{key}.ages: some of these people have no age. Lend them ages with age_like.")
            people = people.scaled(setup.of_ages(entry.ages))
        stated = people.stated
        if entry.multiplier:
            people = people * setup.parameter(f"{key}.multiplier", stated)
        if entry.asymptomatic:
            pieces = setup.pieces([f"{key}.asymptomatic"], stated)
            people = people * Drawn((where.astype(float), 1 - share) for where, (share,) in pieces)
        if entry.share:
            people = people * self._share(name, entry, stated)
        if entry.within:
            part, whole = (
                self.timeline.by_epoch(each.stated).sum(axis=(2, 3)) for each in (people, self.pool(entry.within))
            )
            part, whole = (each if setup.grid.divisible else each.sum(axis=1) for each in (part, whole))
            self._outnumbered(key, entry, part, whole, f"these people outnumber {quoted(entry.within)}")
        if isinstance(entry, State) and entry.risk:
            people = people * self._risk(key, entry, stated)
        self._known[key] = people
        return people
