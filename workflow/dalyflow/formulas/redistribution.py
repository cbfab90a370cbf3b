"""Counts of unknown age or sex, shared out in proportion to a known distribution."""

from collections.abc import Sequence

import numpy as np

from dalyflow.arrays.estimate import Estimate, in_each_cell, ratio
from dalyflow.vocabulary.bands import UNKNOWN


def is_known(counts: Estimate, dimension: str) -> Estimate:
    """1 for each label of a dimension, and 0 for `unknown`."""
    labels = counts.labels[dimension]
    return Estimate.of([label != UNKNOWN for label in labels], {dimension: labels})


def redistribute(counts: Estimate, distribution: Estimate, dimension: str) -> Estimate:
    """Counts = known counts + unknown counts x the distribution. No count is gained or lost."""
    unknown = counts.select(**{dimension: UNKNOWN})
    if not unknown.has_draws and not unknown.values.any():
        return counts
    return counts * is_known(counts, dimension) + unknown * distribution


def known_distribution(patterns: Sequence[Estimate], dimension: str, given: str) -> Estimate:
    """The distribution of age given sex, or of sex given age: shares that add up to 1 over `dimension`.

    Each stratum takes it from the first of `patterns` that has known counts there. Within a pattern, those of the
    same `given` come first, and then all of them. The shares are zero where no pattern has any.
    """
    distribution = Estimate.of(0.0)
    for pattern in reversed(patterns):
        known = in_each_cell(lambda counts: np.maximum(counts, 0), pattern) * is_known(pattern, dimension)
        for counts in (known.sum(given), known * is_known(pattern, given)):
            total = counts.sum(dimension)
            distribution = in_each_cell(np.where, total, ratio(counts, total), distribution)
    return distribution
