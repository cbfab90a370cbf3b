"""From an input's stated value and spread to a distribution."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from dalyflow.arrays.types import Array
from dalyflow.study.parameters import Input

TAILS = np.array([0.025, 0.975])
_Z = special.ndtri(TAILS)
_STEP = 3e-4


@dataclass(frozen=True)
class Fitted:
    sample: Callable[[np.random.Generator, int], Any]
    interval: Array
    """Its own 95% interval, or its range."""


def _closest(limits_at: Callable[[float], Array], limits: Array) -> float:
    """The precision whose 95% limits miss the stated ones least, in squares. It has no cap."""
    from scipy.optimize import brentq, minimize_scalar  # slow to import, and many studies fit nothing

    def miss(log_precision: float) -> float:
        return float(np.nan_to_num(((limits_at(np.exp(log_precision)) - limits) ** 2).sum(), nan=np.inf))

    def slope_of_miss(log_precision: float) -> float:
        below, at, above = (limits_at(np.exp(log_precision + step)) for step in (-_STEP, 0, _STEP))
        return float(((at - limits) * (above - below)).sum())

    # The miss levels off at both ends, where a search would get lost. So it starts from the best of a coarse scan.
    start = min(np.arange(-5.0, 30.0), key=miss)
    best = minimize_scalar(miss, bounds=(start - 1, start + 1), method="bounded", options={"xatol": 1e-9})
    # A minimum is flat, so its place has only eight good digits, and computers differ in the rest. The place where
    # the slope is zero has about twelve.
    low, high = best.x - _STEP, best.x + _STEP
    has_root = slope_of_miss(low) < 0 < slope_of_miss(high)
    return float(np.exp(brentq(slope_of_miss, low, high, xtol=1e-13) if has_root else best.x))


def fit_beta(mean: float, limits: Array) -> tuple[float, float]:
    size = _closest(lambda n: special.betaincinv(mean * n, (1 - mean) * n, TAILS), limits)
    return mean * size, (1 - mean) * size


def poisson(rng: np.random.Generator, mean: float, count: int) -> Any:
    """Where the draws far outnumber the likely values, draw how often each value occurs, and shuffle."""
    # With 100,000 draws this takes about a third of the time of NumPy's own sampler (benchmarks/libraries.py).
    reach = 9 * np.sqrt(mean) + 12  # what lies beyond has a chance below 1e-16
    if count < 20 * reach:
        return rng.poisson(mean, count)
    values = np.arange(max(0, int(mean - reach)), int(mean + reach) + 1)
    chances = np.exp(values * np.log(mean) - mean - special.gammaln(values + 1))
    sample = np.repeat(values, rng.multinomial(count, chances / chances.sum()))
    rng.shuffle(sample)
    return sample


def fit(given: Input) -> Fitted:
    """`value` is the mean, except: the mode of pert and triangular, and the median of a log-normal with `ci`."""
    value, sd = float(given.value or 0) * given.scale, (given.sd or 0) * given.scale
    limits = np.array(given.ci or given.range or (0, 0)) * given.scale
    low, high = limits
    match given.family:
        case "beta":
            a, b = (
                fit_beta(value, limits)
                if given.ci
                else np.array([value, 1 - value]) * (value * (1 - value) / sd**2 - 1)
            )
            return Fitted(lambda rng, n: rng.beta(a, b, n), special.betaincinv(a, b, TAILS))
        case "normal":
            sd = sd or (high - low) / (2 * _Z[1])
            return Fitted(lambda rng, n: rng.normal(value, sd, n), value + sd * _Z)
        case "log-normal":
            sigma = np.log(high / low) / (2 * _Z[1]) if given.ci else np.sqrt(np.log1p((sd / value) ** 2))
            mu = np.log(value) - (0 if given.ci else sigma**2 / 2)
            return Fitted(lambda rng, n: rng.lognormal(mu, sigma, n), np.exp(mu + sigma * _Z))
        case "gamma":
            shape = given.shape or (
                (value / sd) ** 2 if sd else _closest(lambda k: special.gammaincinv(k, TAILS) * value / k, limits)
            )
            return Fitted(
                lambda rng, n: rng.gamma(shape, value / shape, n), special.gammaincinv(shape, TAILS) * value / shape
            )
        case "pert":
            lean = 4 * (value - low) / (high - low)
            return Fitted(lambda rng, n: low + (high - low) * rng.beta(1 + lean, 5 - lean, n), limits)
        case "triangular":
            return Fitted(lambda rng, n: rng.triangular(low, value, high, n), limits)
        case "uniform":
            return Fitted(lambda rng, n: rng.uniform(low, high, n), limits)
        case _:
            mean = float(given.value or 0)
            return Fitted(
                lambda rng, n: rng.poisson(mean, n) * given.scale, np.ceil(special.pdtrik(TAILS, mean)) * given.scale
            )
