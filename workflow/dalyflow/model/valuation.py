"""Discounting and age weights (Murray 1994, Bull World Health Organ 72:429)."""

from typing import Any

import numpy as np

from dalyflow.model.data import Array

_C, _BETA = 0.1658, 0.04


def age_weight(age: Any) -> Array:
    return np.asarray(_C * age * np.exp(-_BETA * age), float)


def valued_years(age: Any, years: Any, discount_rate: float, age_weighting: bool) -> Array:
    """What `years` lived from `age` on are worth at their start."""
    if not age_weighting:
        return np.asarray(-np.expm1(-discount_rate * years) / discount_rate if discount_rate else years, float)
    decay = discount_rate + _BETA
    area = (1 + decay * age) - np.exp(-decay * years) * (1 + decay * (age + years))
    return np.asarray(np.maximum(_C * np.exp(-_BETA * age) * area / decay**2, 0), float)
