"""People who are counted in two health states, such as those in intensive care among all in hospital."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dalyflow.arrays.estimate import Estimate, divide, in_each_cell
from dalyflow.arrays.grouping import Grouping
from dalyflow.arrays.types import Array


@dataclass(frozen=True)
class SharedStrata:
    """The finest strata on which one count can be taken off another."""

    ignored: tuple[str, ...]
    """Dimensions that one side lacks, or knows only in part."""
    ages: Grouping | None
    """The age bands that both sides have."""
    partly_known: tuple[str, ...] = ()
    """Those of `ignored` that both sides have, with some people unknown. Each label first loses its own people."""

    @property
    def by_label(self) -> "SharedStrata":
        """The same, where the labels of `partly_known` are told apart."""
        return SharedStrata(tuple(name for name in self.ignored if name not in self.partly_known), self.ages)

    def totals(self, counts: Estimate) -> Estimate:
        summed = counts.sum(*self.ignored)
        return summed.sum_by(self.ages) if self.ages else summed

    def for_each_stratum(self, totals: Estimate) -> Estimate:
        return totals.expand(self.ages) if self.ages else totals


def share_in_no_other_state(state: Estimate, others: Sequence[Estimate], strata: SharedStrata) -> Estimate:
    """1 - time in the other states / time in this state, in each shared stratum, and not below zero.

    Where labels are partly known, what cannot come off its own label comes off the others, in proportion.
    """
    own, taken = strata.by_label.totals(state), strata.by_label.totals(Estimate.total(others))
    share = in_each_cell(_share_left, own, taken)
    if strata.partly_known:
        left = in_each_cell(_excess, own, taken).sum(*strata.partly_known)
        still_to_take = in_each_cell(_excess, taken, own).sum(*strata.partly_known)
        share = in_each_cell(np.multiply, share, in_each_cell(_share_left, left, still_to_take))
    return strata.for_each_stratum(share)


def _share_left(own: Array, taken: Array) -> Array:
    return np.asarray(np.clip(1 - divide(taken, own), 0, 1))


def _excess(first: Array, second: Array) -> Array:
    return np.asarray(np.maximum(first - second, 0))


def share_of_years_in_no_other_state(
    state: Estimate, others: Sequence[Estimate], strata: SharedStrata, windows: Grouping
) -> Estimate:
    """The same for the whole illnesses of each period's cases. The months of a year all have that year's share."""
    return share_in_no_other_state(state.sum_by(windows), [each.sum_by(windows) for each in others], strata).expand(
        windows
    )


def without_overlap(time_in_state: Estimate, share_left: Estimate) -> Estimate:
    """Time in a state x the share of it that no other state counts."""
    return time_in_state * share_left
