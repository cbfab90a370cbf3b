"""Broad age bands into single years: a penalised composite link model (Rizzi, Gampe and Eilers 2015)."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from dalyflow.model.data import Array, Ints, ratio
from dalyflow.system import interruption
from dalyflow.vocabulary.bands import OLDEST, Band, between, cuts, edges

_BEYOND = 10
"""Years past the oldest age, fitted as a band without deaths: this is what bends the tail down."""
_KNOT_YEARS, _SMOOTHING, _TOTAL = 5, 1.0, 10_000.0
_BORROWED, _MODAL_AGE, _AGEING = 5.0, 87, 0.12
"""The deaths that a row borrows, and the Gompertz curve of deaths from all causes that the last of them follow."""
_FLOOR = 0.05
"""Added to each band while fitting, so that an empty band does not pull the logarithm to minus infinity."""


@cache
def _splines() -> Array:
    """Cubic B-splines by [age, knot]."""
    ages = (np.arange(OLDEST + 1 + _BEYOND) + 0.5) / _KNOT_YEARS
    distance = np.abs(ages[:, None] - np.arange(-1, int(ages[-1]) + 3))
    return np.asarray((np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6)


def years_in(bands: Sequence[Band]) -> Array:
    """1 where a band holds a single year, by [band, age]."""
    ages = np.arange(OLDEST + 1)
    return np.array([(each.start <= ages) & (ages < each.end) for each in bands], float).reshape(-1, OLDEST + 1)


def _fit(counts: Array, composition: Array) -> Array:
    """Damped scoring steps. Each row stops by itself, so that it never depends on its neighbours."""
    splines = _splines()
    knots = splines.shape[1]
    roughness = np.diff(np.eye(knots), 2, axis=0)
    penalty = _SMOOTHING * roughness.T @ roughness
    by_band = (composition[:, :, None] * splines).transpose(1, 0, 2).reshape(len(splines), -1)
    even = np.log((counts / composition.sum(axis=1)) @ composition)
    coefficients = even @ splines @ np.linalg.inv(splines.T @ splines + 10 * penalty)
    moving = np.arange(len(counts))
    for _ in range(200):
        curve = np.exp(coefficients[moving] @ splines.T)
        expected = curve @ composition.T + 1e-12
        slopes = (curve @ by_band).reshape(len(moving), -1, knots)
        weighted = (slopes / expected[:, :, None]).transpose(0, 2, 1)
        score = weighted @ (counts[moving] - expected)[:, :, None] - (coefficients[moving] @ penalty)[:, :, None]
        step = np.linalg.solve(weighted @ slopes + penalty + 1e-9 * np.eye(knots), score)[:, :, 0]
        size = np.abs(step).max(axis=1, keepdims=True)
        coefficients[moving] += step / np.maximum(size / 1.5, 1)
        moving = moving[size[:, 0] > 1e-4]
        if not len(moving):
            break
    return np.asarray(np.exp(coefficients @ splines.T)[:, : OLDEST + 1] + 1e-100)


def _steadied(sums: Array, bands: Sequence[Band], youngest: int) -> Array:
    """Shares by band. A few deaths say little about a slope, so each row leans on all rows, and those on old age."""
    rising = np.exp(_AGEING * (np.arange(OLDEST + 1) + 0.5 - _MODAL_AGE))
    usual = years_in(bands) @ (rising * np.exp(-rising) + 0.002)
    covered = np.array([each.start >= youngest for each in bands])
    together = sums.sum(axis=0) + _BORROWED * covered * usual / (covered @ usual)
    steadied = sums + _BORROWED * together / together.sum()
    # Ages below a source's first band may have been left out, and are no evidence that nobody died there.
    lowest = int(covered.argmax())
    steadied[:, ~covered] = np.outer(steadied[:, lowest] / usual[lowest], usual[~covered])
    return ratio(steadied, steadied.sum(axis=1, keepdims=True))


def smooth_curves(counts: Array, bands: Sequence[Band]) -> Array:
    """For each row of counts by band, a smooth curve over single years. Only its shape within a band is used."""
    joined = between(sorted(edges(bands) & cuts(bands)))
    sums = counts @ np.array([[whole.holds(each) for whole in joined] for each in bands], float)
    shapes = np.pad(_TOTAL * _steadied(sums, joined, min(bands).start), ((0, 0), (0, 1))) + _FLOOR
    distinct, positions = np.unique(shapes, axis=0, return_inverse=True)
    composition = np.pad(years_in(joined), ((0, 1), (0, _BEYOND)))
    composition[-1, -_BEYOND:] = 1
    fitted = []
    for at in range(0, len(distinct), 500):
        interruption.check()
        fitted.append(_fit(distinct[at : at + 500], composition))
    return np.concatenate(fitted)[positions.ravel()]


def shares_of_parts(counts: Array, bands: Sequence[Band], parts: Sequence[Band], source: Ints) -> Array:
    """By [row, part], the share of its band's count. `source` is each part's position among the bands."""
    curves = smooth_curves(counts, bands)
    return ratio(curves @ years_in(parts).T, (curves @ years_in(bands).T)[:, source])
