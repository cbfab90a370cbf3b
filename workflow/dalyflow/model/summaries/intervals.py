"""A result's value, mean, median and 95% interval, from its draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dalyflow.arrays.estimate import Estimate, divide
from dalyflow.arrays.terms import Term
from dalyflow.arrays.types import Array, Ints, Mask
from dalyflow.model.draws import Draws
from dalyflow.system import threads
from dalyflow.vocabulary.dimensions import DRAW
from dalyflow.vocabulary.tables import STATISTICS

_MEDIAN_AND_LIMITS = np.array([0.5, 0.025, 0.975])
_NUMBERS_AT_ONCE = 2**18
_DIGITS = 13
_MANY_DRAWS = 100


def _value_at(draws: Array, place: float) -> Array:
    """In each row, the value at this place in ascending order. Smaller ones are moved before it, and larger after."""
    below = int(place)
    draws.partition(below, axis=1)
    return np.asarray(draws[:, below] + (draws[:, below + 1 :].min(axis=1) - draws[:, below]) * (place - below))


def median_and_limits(draws: Array) -> Array:
    """By row, as `np.quantile` gives them, in a fraction of its time (benchmarks/libraries.py)."""
    if draws.shape[1] < _MANY_DRAWS:
        return np.asarray(np.quantile(draws, _MEDIAN_AND_LIMITS, axis=1).T)
    draws, (middle, lower, upper) = draws.copy(), _MEDIAN_AND_LIMITS * (draws.shape[1] - 1)
    median, half = _value_at(draws, middle), int(middle)
    return np.stack([median, _value_at(draws[:, :half], lower), _value_at(draws[:, half:], upper - half)], axis=1)


@dataclass(frozen=True)
class Intervals:
    draws: Draws
    from_weight_limits: bool
    """The limits are the results with all weights at theirs, and not percentiles."""
    _latest: dict[bytes, dict[bytes, Array]] = field(default_factory=dict)

    def of_rows(self, rows: Array, uncertain: bool = True) -> Array:
        """From [row, draw] to [row, statistic]. What is not uncertain has only a value."""
        found = np.full((len(rows), len(STATISTICS)), np.nan)
        found[:, 0] = rows[:, 0]
        rows = np.broadcast_to(rows, (len(rows), self.draws.width))
        if uncertain and self.draws.count:
            found[:, 1] = rows[:, self.draws.random].mean(axis=1)
            found[:, 2:] = median_and_limits(rows[:, self.draws.random])
        if uncertain and self.from_weight_limits:
            found[:, 3:] = np.sort(rows[:, self.draws.weight_limits], axis=1)
        return found

    def record(self, draws: Array, uncertain: bool) -> dict[str, float]:
        return dict(zip(STATISTICS, self.of_rows(draws[None], uncertain)[0], strict=True))

    def of_estimate(self, estimate: Estimate, wanted: Mask, uncertain: bool) -> Array:
        """By the estimate's dimensions and statistic. Cells that are not wanted have only their value."""
        found = np.full((*estimate.shape, len(STATISTICS)), np.nan)
        if uncertain and wanted.any():
            cells = np.nonzero(wanted)
            apart = [term for term in estimate.terms if term.stratum_factor is not None]
            shared = [term for term in estimate.terms if term.stratum_factor is None]
            amounts = np.array([term.amount.values[cells] for term in shared]).reshape(len(shared), len(cells[0])).T
            if apart:
                found[cells] = self._of_each_cell(amounts, shared, apart, cells)
            else:
                found[cells] = self._of_each_mixture(amounts, shared)
        found[..., 0] = estimate.values
        return found

    def with_totals(self, estimate: Estimate, over: Sequence[str], wanted: Mask, uncertain: bool) -> Array:
        """The same for `estimate.with_totals(*over)`, without writing out the draws of all those cells at once."""
        if not over or all(term.stratum_factor is None for term in estimate.terms):
            return self.of_estimate(estimate.with_totals(*over), wanted, uncertain)
        axis = estimate.dimensions.index(over[0])
        of_parts, of_total = np.split(wanted, [-1], axis)
        parts = self.with_totals(estimate, over[1:], of_parts, uncertain)
        total = self.with_totals(estimate.sum(over[0]), over[1:], of_total.squeeze(axis), uncertain)
        return np.concatenate([parts, np.expand_dims(total, axis)], axis)

    def _factors(self, terms: list[Term]) -> Array:
        factors = [np.ones(self.draws.width) if term.factor is None else term.factor for term in terms]
        return np.array(factors).reshape(len(terms), self.draws.width)

    def _in_parts(self, count: int, draws_of: Callable[[slice], Array]) -> Array:
        size = max(1, _NUMBERS_AT_ONCE // self.draws.width)
        parts = [slice(first, first + size) for first in range(0, count, size)]
        return np.concatenate(threads.each(lambda rows: self.of_rows(draws_of(rows)), parts))

    def _of_each_cell(self, amounts: Array, shared: list[Term], apart: list[Term], cells: tuple[Ints, ...]) -> Array:
        factors = self._factors(shared)

        def draws_of(rows: slice) -> Array:
            these = tuple(positions[rows] for positions in cells)
            total = amounts[rows] @ factors if shared else 0.0
            for amount, factor, stratum_factor in apart:
                assert stratum_factor is not None
                by_cell = stratum_factor.set_dims((*amount.dims, DRAW), (*amount.shape, self.draws.width)).values
                draws = by_cell[these]
                draws *= amount.values[these][:, None]
                if factor is not None:
                    draws *= factor
                total = np.add(draws, total, out=draws)
            return np.asarray(total)

        return self._in_parts(len(amounts), draws_of)

    def _of_each_mixture(self, amounts: Array, terms: list[Term]) -> Array:
        """A cell is a constant + a size x a mixture of the factors, and its statistics follow from the mixture's.

        Most cells share their mixture with many others, so few need their draws written out.
        """
        is_drawn = np.array([term.factor is not None for term in terms])
        constant = amounts[:, ~is_drawn].sum(axis=1, keepdims=True)
        factors = self._factors(terms)[is_drawn]
        largest = np.abs(factors).max(axis=1)
        parts, factors = amounts[:, is_drawn] * largest, divide(factors, largest[:, None])
        size = np.abs(parts).sum(axis=1, keepdims=True)
        mixtures, mixture_of_cell = distinct_rows(divide(parts, size).round(_DIGITS))
        return np.asarray(constant + size * self._of_mixtures(mixtures, factors)[mixture_of_cell])

    def _of_mixtures(self, mixtures: Array, factors: Array) -> Array:
        """YLD and DALYs have the same mixtures, so the latest are remembered."""
        if len(mixtures) * self.draws.width <= _NUMBERS_AT_ONCE:
            return self.of_rows(mixtures @ factors)
        known = self._latest.get(factors.tobytes(), {})
        keys = [row.tobytes() for row in mixtures]
        if len(new := mixtures[[key not in known for key in keys]]):
            statistics = self._in_parts(len(new), lambda rows: new[rows] @ factors)
            known.update(zip((row.tobytes() for row in new), statistics, strict=True))
        found = {key: known[key] for key in keys}
        self._latest.clear()
        self._latest[factors.tobytes()] = found
        return np.array([found[key] for key in keys])


def distinct_rows(rows: Array) -> tuple[Array, Ints]:
    """As `np.unique(axis=0)`, which sorts whole rows and takes over ten times as long (benchmarks/libraries.py)."""
    ids = np.zeros(len(rows), np.int64)
    for column in rows.T:
        codes, values = pd.factorize(column)
        ids = pd.factorize(ids * len(values) + codes)[0]
    distinct = np.zeros((ids.max() + 1, rows.shape[1]))
    distinct[ids] = rows
    return distinct, ids
