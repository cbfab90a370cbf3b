"""Negative counts, with which publishers take back what they reported before."""

import numpy as np

from dalyflow.arrays.estimate import Estimate, in_each_cell, ratio
from dalyflow.arrays.grouping import Grouping
from dalyflow.vocabulary.dimensions import REGION, WINDOW


def _positive(counts: Estimate) -> Estimate:
    return in_each_cell(lambda numbers: np.maximum(numbers, 0), counts)


def scale_to_totals(counts: Estimate, totals: Estimate, groups: Grouping) -> Estimate:
    """Counts x what their group should add up to / what it does add up to."""
    return counts * ratio(totals, counts.sum_by(groups)).expand(groups)


def absorb_corrections_over_time(counts: Estimate, windows: Grouping) -> Estimate:
    """A negative count becomes zero, and its stratum's other days in the window shrink to keep their total."""
    if counts.values.min() >= 0:
        return counts
    return scale_to_totals(_positive(counts), _positive(counts.sum_by(windows)), windows)


def absorb_corrections_across_strata(deaths: Estimate, spans: Grouping, windows: Grouping) -> Estimate:
    """A stratum with negative deaths gets none, and the region's other strata shrink to keep its total.

    Where a whole region is negative, all other regions shrink. Time steps are first summed into `spans`, and those
    into `windows`, so that a year has the same deaths by age whether or not it is cut into months.
    """
    if deaths.values.min() >= 0:
        return deaths
    by_span = deaths.sum_by(spans)
    net = by_span.sum_by(windows).sum_to(WINDOW, REGION)
    gross = _positive(by_span).sum_by(windows).sum_to(WINDOW, REGION)
    negative_regions = in_each_cell(lambda total: total < 0, net).sum(REGION)
    kept = in_each_cell(np.where, negative_regions, ratio(net.sum(REGION), gross.sum(REGION)), ratio(net, gross))
    return scale_to_totals(_positive(deaths), _positive(by_span) * _positive(kept).expand(windows), spans)


def zero_for_negative(people: Estimate) -> Estimate:
    """Fewer than no people on a day are none."""
    return people.not_negative()
