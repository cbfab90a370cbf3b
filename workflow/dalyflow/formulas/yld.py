"""Years lived with disability (Murray 1994, Bull World Health Organ 72:429)."""

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.piecewise import Piecewise
from dalyflow.arrays.types import Array


def years_lived_with_disability(person_years: Estimate, weight: Piecewise[Array]) -> Estimate:
    """YLD = person-years in a health state x its disability weight, from 0 (full health) to 1 (death)."""
    return person_years * weight


def yld_from_dalys_per_case(cases: Estimate, dalys_per_case: Piecewise[Array]) -> Estimate:
    """YLD = cases x the whole burden of one case, in years, where another study has worked that out."""
    return cases * dalys_per_case
