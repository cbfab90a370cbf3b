"""People who are counted in two health states, such as those in intensive care among all in hospital."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dalyflow.arrays.estimate import Estimate, divide, in_each_cell
from dalyflow.arrays.grouping import Grouping


@dataclass(frozen=True)
class SharedStrata:
    """The finest strata on which one count can be taken off another."""

    ignored: tuple[str, ...]
    """Dimensions that one side lacks, or knows only in part."""
    ages: Grouping | None
    """The age bands that both sides have."""

    def totals(self, counts: Estimate) -> Estimate:
        summed = counts.sum(*self.ignored)
        return summed.sum_by(self.ages) if self.ages else summed

    def for_each_stratum(self, totals: Estimate) -> Estimate:
        return totals.expand(self.ages) if self.ages else totals


def share_in_no_other_state(state: Estimate, others: Sequence[Estimate], strata: SharedStrata) -> Estimate:
    """1 - time in the other states / time in this state, in each shared stratum, and not below zero."""
    own, taken = strata.totals(state), strata.totals(Estimate.total(others))
    share = in_each_cell(lambda own, taken: np.clip(1 - divide(taken, own), 0, 1), own, taken)
    return strata.for_each_stratum(share)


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
