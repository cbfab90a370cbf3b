"""The finest strata on which one count can be taken off another."""

from collections.abc import Sequence

import numpy as np

from dalyflow.model.data import NO_SEX, Array, Counts
from dalyflow.model.setup import Setup
from dalyflow.study.settings import Group, State
from dalyflow.vocabulary.bands import cuts

Named = tuple[str, Group | State | None]


def _origins(setup: Setup, name: str, entry: Group | State) -> list[Named]:
    scenario = setup.scenario
    if isinstance(entry, Group):
        return [(scenario.alias(each), scenario.entry(each)) for each in entry.origin]
    return scenario.feeders(name, entry.model_copy(update={"share": None}), with_minus=False)


def _series(setup: Setup, name: str, entry: Group | State | None) -> list[Counts | None]:
    """None stands for a given total."""
    if entry is None:
        return [setup.counts(name)]
    return [each for origin in _origins(setup, name, entry) for each in _series(setup, *origin)] or [None]


def _unknown(setup: Setup, name: str, entry: Group | State | None, word: str) -> bool:
    """Whether some people are left without an age or sex, after any spreading."""
    if getattr(entry or setup.scenario.series[name], f"{word}_like"):
        return False
    if entry is None:
        counts = setup.counts(name)
        return bool(counts.amount[counts.sex == NO_SEX if word == "sex" else counts.age == len(counts.bands)].any())
    origins = _origins(setup, name, entry)
    return not origins or any(_unknown(setup, *each, word) for each in origins)


def source_cuts(setup: Setup, *named: Named) -> set[int]:
    """The ages at which the series behind some entries, and those that lend them ages, can all be parted."""
    scenario, bands = setup.scenario, []
    for name, entry in named:
        for key, each in scenario.lineage(name, entry, with_minus=False).items():
            like = (each or scenario.series[key]).age_like
            bands += [] if each else setup.counts(key).bands
            bands += setup.data.counts(scenario.lender(like)).bands if like else []
    return cuts(bands)


class Matching:
    """A dimension is shared if the count has it in its source, and neither side has unknowns in it."""

    def __init__(self, setup: Setup, own: Named, taken: Sequence[Named]) -> None:
        sources, sides = _series(setup, *own), [own, *taken]
        everyone = [each for side in sides for each in _series(setup, *side)]
        self.by_region = all(each and not each.amount[each.region == len(each.regions)].any() for each in everyone)
        by_sex = all(each and each.has_sex for each in sources) and not any(
            _unknown(setup, *each, "sex") for each in sides
        )
        by_age = all(each and each.bands for each in sources) and not any(
            _unknown(setup, *each, "age") for each in sides
        )
        common = source_cuts(setup, *sides) if by_age else {0}
        self.sexes = np.array([0, 1, 1] if by_sex else [0, 0, 0])
        self.ages = np.cumsum([*(each.start in common for each in setup.grid.ages), False]) - 1

    def joined(self, amounts: Array) -> Array:
        """[time, region, sex, age, ...] summed into the shared strata."""
        amounts = amounts if self.by_region else amounts.sum(axis=1, keepdims=True)
        for axis, groups in ((2, self.sexes), (3, self.ages)):
            amounts = np.add.reduceat(amounts, np.flatnonzero(np.diff(groups, prepend=-1)), axis=axis)
        return amounts

    def for_each_cell(self, joined: Array) -> Array:
        return joined[:, :, self.sexes][:, :, :, self.ages]
