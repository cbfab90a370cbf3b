"""From reported counts to the people who enter a health state.

The same steps scale the person-days of a state that is counted by the day.
"""

from collections.abc import Sequence

import numpy as np

from dalyflow.arrays.estimate import Estimate, in_each_cell, ratio
from dalyflow.arrays.grouping import Grouping
from dalyflow.arrays.piecewise import Piecewise, in_each_piece
from dalyflow.arrays.types import Array
from dalyflow.formulas.overlap import SharedStrata

Proportion = Piecewise[Array]


def sum_of_pools(pools: Sequence[Estimate]) -> Estimate:
    """People of several pools, none of whom is in two."""
    return Estimate.total(pools)


def multiply(people: Estimate, multiplier: Piecewise[Array]) -> Estimate:
    """True number = reported number x the multiplier, as for under-reporting."""
    return people * multiplier


def eligible_people(people: Estimate, eligible: Estimate) -> Estimate:
    """The people in the strata where `eligible` is 1."""
    return people * eligible


def cohort(cases: Estimate, dates: Estimate) -> Estimate:
    """The cases of the time steps where `dates` is 1."""
    return cases * dates


def symptomatic_people(people: Estimate, asymptomatic: Proportion) -> Estimate:
    """People with symptoms = people x (1 - the asymptomatic share)."""
    symptomatic: Proportion = 1 - asymptomatic
    return people * symptomatic


def share_of_people(people: Estimate, share: Proportion) -> Estimate:
    """People in a state = people x the share who belong in it."""
    return people * share


def sum_of_shares(shares: Sequence[Proportion], eligible: Sequence[Estimate]) -> Proportion:
    """What several states take of one pool, each in the strata that are eligible for it."""
    total: Proportion = Piecewise.constant(np.zeros(1))
    for share, strata in zip(shares, eligible, strict=True):
        total = total + share.only_in(strata)
    return total


def remaining_share(taken: Proportion) -> Proportion:
    """1 - the shares of the other states, and not below zero."""
    return in_each_piece(lambda share: np.maximum(1 - share, 0), taken)


def cases_of_sequela(people_at_risk: Estimate, risk: Proportion) -> Estimate:
    """New cases of a sequela, such as long COVID = people at risk x the risk."""
    return people_at_risk * risk


def risk_with_vaccination(risk: Proportion, vaccinated: Proportion, odds_ratio: Piecewise[Array]) -> Proportion:
    """The mean risk, where `risk` is that of the unvaccinated (Zhang and Yu 1998, JAMA 280:1690).

    relative risk = OR / (1 - risk + risk x OR)
    """
    relative_risk = odds_ratio / (1 - risk + risk * odds_ratio)
    mean_risk: Proportion = risk * (1 - vaccinated + vaccinated * relative_risk)
    return mean_risk


def cases_from_person_days(person_days: Estimate, duration: Piecewise[Array]) -> Estimate:
    """People = person-days / the days that each spends in the state."""
    return person_days * in_each_piece(lambda days: np.divide(1, days, np.zeros(len(days)), where=days != 0), duration)


def remove_people(people: Estimate, removed: Estimate, strata: SharedStrata, windows: Grouping) -> Estimate:
    """A pool less some of its people, such as survivors = cases - deaths.

    Few die on the day they fall ill. So those removed are summed over each window and shared stratum, and taken off
    its days and finer strata in proportion to the pool. Where labels are partly known, those who cannot come off their
    own label come off the others.
    """
    removed_totals = strata.by_label.totals(removed.sum_by(windows))
    if not strata.partly_known:
        return _less(people, removed_totals, strata, windows)
    pool_totals = strata.by_label.totals(people.stated.sum_by(windows))
    share_that_fits = ratio(in_each_cell(np.minimum, pool_totals, removed_totals.stated), removed_totals.stated)
    of_own_label = removed_totals * share_that_fits
    the_rest = (removed_totals - of_own_label).sum(*strata.partly_known)
    return _less(_less(people, of_own_label, strata.by_label, windows), the_rest, strata, windows)


def _less(people: Estimate, removed_totals: Estimate, strata: SharedStrata, windows: Grouping) -> Estimate:
    pool_totals = strata.totals(people.stated.sum_by(windows))
    at_most_everyone = in_each_cell(np.maximum, pool_totals, removed_totals.stated)
    part_of_pool = ratio(people.stated, strata.for_each_stratum(at_most_everyone).expand(windows))
    return people - part_of_pool * strata.for_each_stratum(removed_totals).expand(windows)


def with_count_noise(counts: Estimate, noise: Estimate) -> Estimate:
    """Counts x (a Poisson draw / its mean), so that they vary by chance as counts of events do."""
    return counts * noise
