"""Disability-adjusted life years (Murray 1994, Bull World Health Organ 72:429)."""

from collections.abc import Sequence

from dalyflow.arrays.estimate import Estimate


def disability_adjusted_life_years(yll: Estimate | None, yld: Estimate | None) -> Estimate:
    """DALY = YLL + YLD, in years. A study may lack one of the two."""
    return Estimate.total(part for part in (yll, yld) if part is not None)


def sum_of_states(states: Sequence[Estimate]) -> Estimate:
    """The person-years, or the YLD, of all health states together."""
    return Estimate.total(states)
