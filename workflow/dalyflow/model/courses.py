"""How long a case stays in a state, and so how many days fall where."""

import hashlib
from dataclasses import dataclass

import numpy as np
from scipy import special

from dalyflow.model.data import Array, Ints
from dalyflow.model.drawn import Drawn
from dalyflow.model.draws import Design
from dalyflow.model.periods import Timeline
from dalyflow.model.valuation import age_weight, valued_years
from dalyflow.study.parameters import YEAR_DAYS, days
from dalyflow.study.settings import Recovery
from dalyflow.system import interruption

_FOR_EVER = 1e7
_CELLS_AT_ONCE = 2**18


def _mean_up_to(family: str, time: Array, first: Array, second: Array) -> Array:
    """The mean of the time to recovery, cut off at `time`."""
    if family == "log-normal":
        z = (np.log(np.maximum(time, 1e-300)) - first) / second
        return np.asarray(np.exp(first + second**2 / 2) * special.ndtr(z - second) + time * special.ndtr(-z))
    if family == "weibull":
        return np.asarray(
            first * special.gammainc(1 / second, (time * special.gamma(1 + 1 / second) / first) ** second)
        )
    if family == "gamma":
        scaled = time * second / first
        return np.asarray(first * special.gammainc(second + 1, scaled) + time * special.gammaincc(second, scaled))
    return np.asarray(-first * np.expm1(-time / first))


def _area_under(points: dict[str, float], time: Array) -> Array:
    times, shares = np.array(sorted(({0.0: 1.0} | {days(t): share for t, share in points.items()}).items())).T
    areas = np.concatenate([[0], np.cumsum(np.diff(times) * (shares[1:] + shares[:-1]) / 2)])
    last = np.searchsorted(times, time, "right") - 1
    return np.asarray(areas[last] + (time - times[last]) * (shares[last] + np.interp(time, times, shares)) / 2)


@dataclass(frozen=True, eq=False)
class Course:
    numbers: list[Array]
    """The duration in days, or the recovery curve's parameters; each by column."""
    recovery: Recovery | None
    delay: float

    @property
    def width(self) -> int:
        return max(map(len, self.numbers), default=1)

    def days_by(self, since_case: Array, which: slice = slice(None)) -> Array:
        """The mean days spent in the state by some time after the case's date, by [time, column]."""
        time = np.maximum(since_case - self.delay, 0)[:, None]
        numbers = [each if len(each) == 1 else each[which] for each in self.numbers]
        if not self.recovery:
            return np.asarray(np.minimum(time, numbers[0]))
        time = np.minimum(time, days(self.recovery.at_most)) if self.recovery.at_most else time
        fixed = np.minimum(time, days(self.recovery.at_least or "0 days"))
        if self.recovery.points:
            return fixed + _area_under(self.recovery.points, time - fixed)
        return fixed + _mean_up_to(str(self.recovery.distribution), time - fixed, numbers[0], numbers[-1])

    @property
    def mean_days(self) -> Array:
        return np.asarray(self.days_by(np.array([_FOR_EVER]))[0])

    def lags(self, horizon: int) -> int:
        """How many days after a case's date can hold any of it."""
        longest = self.numbers[0].max() if not self.recovery else days(self.recovery.at_most or f"{horizon} days")
        return max(1, int(min(horizon, np.ceil(longest + self.delay))))

    def still_ill(self, lags: int, which: slice = slice(None)) -> Array:
        """The share of each day after the case's date that is spent in the state, by [lag, column]."""
        return np.maximum(np.diff(self.days_by(np.arange(lags + 1.0), which), axis=0), 0)

    def valued(self, ages: Array, discount_rate: float, age_weighting: bool) -> Array:
        """One case's years, discounted to its date and weighted by age, by [age, column]."""
        ages, wait = ages[:, None] if age_weighting else np.zeros((1, 1)), self.delay / YEAR_DAYS
        if not self.recovery:
            years = valued_years(ages + wait, self.numbers[0][None] / YEAR_DAYS, discount_rate, age_weighting)
            return np.asarray(years * np.exp(-discount_rate * wait))
        steps = self.delay + np.concatenate([[0], np.geomspace(0.5, 150 * YEAR_DAYS, 400)])
        middle = (steps[1:] + steps[:-1]) / 2 / YEAR_DAYS
        worth = np.exp(-discount_rate * middle) * (age_weight(ages + middle) if age_weighting else np.ones((1, 1)))
        parts = [
            worth @ np.diff(self.days_by(steps, slice(at, at + 1000)), axis=0) for at in range(0, self.width, 1000)
        ]
        return np.asarray(np.concatenate(parts, axis=1) / YEAR_DAYS)


def _exposure(cases: Array, timeline: Timeline, lags: int) -> Array:
    """The cases whose day number `lag` lies inside a period, by [period, cell, lag]."""
    edges = timeline.edges
    running = np.concatenate([np.zeros((1, cases.shape[1])), np.cumsum(cases, axis=0)])

    def before(day: Ints) -> Array:
        day = np.maximum(day, edges[0])
        segment = np.minimum(np.searchsorted(edges, day, "right") - 1, len(cases) - 1)
        return np.asarray(
            running[segment] + cases[segment] * ((day - edges[segment]) / timeline.lengths[segment])[:, None]
        )

    lag = np.arange(lags)
    return np.stack([(before(period.stop - lag) - before(period.start - lag)).T for period in timeline.periods])


def days_in_periods(cases: Drawn, course: Course, timeline: Timeline, design: Design) -> Drawn:
    """The days lived inside each period."""
    lags, terms = course.lags(int(timeline.edges[-1] - timeline.edges[0])), []
    shape = (len(timeline.periods), *cases.shape[1:])
    for amount, factor in cases.terms:
        flat = amount.reshape(len(amount), -1)
        busy = np.flatnonzero(flat.any(axis=0))
        exposure = _exposure(flat[:, busy], timeline, lags).reshape(-1, lags)
        key = (
            hashlib.sha256(b"".join(map(np.ndarray.tobytes, [exposure, *course.numbers]))).digest(),
            repr(course.recovery),
            course.delay,
        )
        if course.width == 1 or design.shared.get("last course", [None])[0] != key:
            step = max(1, _CELLS_AT_ONCE // lags)
            parts = []
            for at in range(0, course.width, step):
                interruption.check()
                parts.append(exposure @ course.still_ill(lags, slice(at, at + step)))
            lived = np.concatenate(parts, axis=1)
            if course.width > 1:
                design.shared["last course"] = (key, lived)
        else:
            lived = design.shared["last course"][1]
        full = np.zeros((shape[0], flat.shape[1], course.width))
        full[:, busy] = lived.reshape(shape[0], len(busy), course.width)
        sign = -1.0 if amount.max() <= 0 else 1.0
        terms += Drawn.written_out(np.maximum(sign * full.reshape(*shape, -1), 0)).scaled(sign).times(factor).terms
    return Drawn(terms)


def days_in_segments(cases: Array, course: Course, timeline: Timeline, which: slice) -> Array:
    """The days lived in each segment, from cases by [segment, region, sex, age, column]."""
    edges = timeline.edges - timeline.edges[0]
    ill = course.still_ill(course.lags(int(edges[-1])), which)
    if ill.shape[1] > 1:  # a convolution for each column
        size = int(edges[-1]) + len(ill)
        daily = np.repeat(cases / timeline.lengths.reshape(-1, 1, 1, 1, 1), np.diff(edges), axis=0)
        spectrum = np.fft.rfft(daily, size, axis=0) * np.fft.rfft(ill, size, axis=0)[:, None, None, None]
        return np.maximum(np.add.reduceat(np.fft.irfft(spectrum, size, axis=0)[: edges[-1]], edges[:-1], axis=0), 0)
    # twice[n]: the days lived so far by one case a day for n days.
    twice = np.concatenate([[0], np.cumsum(np.cumsum(np.pad(ill[:, 0], (0, edges[-1] - len(ill)))))])
    flat, parts = cases.reshape(len(cases), -1), []
    for at in range(0, len(cases), 256):
        first = max(int(np.searchsorted(edges, edges[at] - len(ill), "right")) - 1, 0)
        so_far = twice[np.maximum(edges[at : at + 257, None] - edges[first : at + 257], 0)]
        lived = -np.diff(np.diff(so_far, axis=0), axis=1) / timeline.lengths[first : at + 256]
        parts.append(np.where(lived > 1e-8, lived, 0) @ flat[first : at + 256])
    return np.concatenate(parts).reshape(cases.shape)
