"""An array of counts in every column of the design, kept as a short sum of amounts x factors.

Most inputs have one draw for all strata. Keeping their factors apart means that a table of a million cells and ten
thousand draws is never written out, and that its percentiles often follow from those of one factor.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dalyflow.model.data import Array

ONE = np.ones(1)
Term = tuple[Array, Array]
"""Amounts by [time, region, sex, age]; a factor by [column], or by the same axes and column."""


def summed(weights: Array, cells: Array) -> Array:
    """Weights by [sum, cell] times cells by [cell, column]. Where the columns are many, unused cells are not read."""
    used = np.flatnonzero(weights.any(axis=0))
    if cells.shape[1] < 1000 or 2 * len(used) >= len(cells):
        return np.asarray(weights @ cells)
    return np.asarray(weights[:, used] @ cells[used])


class Drawn:
    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms: list[Term] = []
        for amount, factor in terms:
            if factor.shape[-1] == 1 and factor is not ONE:
                amount, factor = amount * factor[..., 0], ONE
            for index, (other, known) in enumerate(self.terms):
                if known is factor or (known.ndim == factor.ndim == 1 and np.array_equal(known, factor)):
                    self.terms[index] = (other + amount, known)
                    break
            else:
                self.terms.append((amount, factor))
        shape = np.broadcast_shapes(*(amount.shape for amount, _ in self.terms))
        self.terms = [(np.broadcast_to(a, shape), f) for a, f in self.terms if a.any()] or [(np.zeros(shape), ONE)]
        self.shape = shape

    @staticmethod
    def certain(amount: Any) -> "Drawn":
        return Drawn([(np.asarray(amount, float), ONE)])

    @staticmethod
    def written_out(columns: Array) -> "Drawn":
        return Drawn([(np.ones(columns.shape[:-1]), columns)])

    @staticmethod
    def total(parts: Iterable["Drawn"]) -> "Drawn":
        return Drawn(term for part in parts for term in part.terms)

    def __add__(self, other: "Drawn") -> "Drawn":
        return Drawn([*self.terms, *other.terms])

    def __sub__(self, other: "Drawn") -> "Drawn":
        return self + other.scaled(-1.0)

    def __mul__(self, other: "Drawn") -> "Drawn":
        pairs = ((a * b, f, g) for a, f in self.terms for b, g in other.terms)
        products = [(ab, f if g is ONE else g if f is ONE else f * g) for ab, f, g in pairs if ab.any()]
        return Drawn(products or [(np.zeros(np.broadcast_shapes(self.shape, other.shape)), ONE)])

    def scaled(self, by: Any) -> "Drawn":
        return self.along_time(lambda amount: amount * by)

    def times(self, factor: Array) -> "Drawn":
        return self * Drawn([(np.ones((1, 1, 1, 1)), factor)])

    def along_time(self, linear: Callable[[Array], Any]) -> "Drawn":
        """Apply a linear map that keeps each stratum to itself."""
        return Drawn((linear(amount), factor) for amount, factor in self.terms)

    @property
    def width(self) -> int:
        return max(int(factor.shape[-1]) for _, factor in self.terms)

    @property
    def stated(self) -> Array:
        return self.columns(slice(0, 1))[..., 0]

    def columns(self, which: slice = slice(None)) -> Array:
        parts = (a[..., None] * (f if f is ONE else f[..., which]) for a, f in self.terms)
        return np.asarray(sum(parts, np.zeros(1)))

    def not_negative(self) -> "Drawn":
        """A difference of uncertain numbers can fall below zero in a draw."""
        if all(amount.min() >= 0 for amount, _ in self.terms):
            return self
        return Drawn.written_out(np.maximum(self.columns(), 0))

    def at(self, time: int) -> "Cube":
        """One period."""
        shared = [(a[time], f) for a, f in self.terms if f.ndim == 1 and f is not ONE]
        own = []
        for amount, factor in ((a[time], f[time if len(f) > 1 else 0]) for a, f in self.terms if f.ndim > 1):
            whole = factor.shape[:-1] == amount.shape and (amount == 1).all()
            own.append(factor if whole else amount[..., None] * factor)
        constant = sum((a[time] for a, f in self.terms if f is ONE), np.zeros(self.shape[1:]))
        amounts = np.stack([constant, *(a for a, _ in shared)], axis=-1)
        return Cube(amounts, [f for _, f in shared], sum(own[1:], own[0]) if own else None)


@dataclass(frozen=True)
class Cube:
    """One period's cells: a constant, plus amounts x shared factors, plus draws of each cell's own."""

    amounts: Array
    """The last axis holds the constant and then one amount for each factor."""
    factors: list[Array] | Array
    own: Array | None = None

    def mapped(self, linear: Callable[[Array], Any]) -> "Cube":
        """Apply a linear map across cells, which leaves the last axis alone."""
        return Cube(linear(self.amounts), self.factors, None if self.own is None else linear(self.own))

    def __add__(self, other: "Cube") -> "Cube":
        factors, amounts = list(self.factors), list(np.moveaxis(self.amounts, -1, 0))
        amounts[0] = amounts[0] + other.amounts[..., 0]
        for index, factor in enumerate(other.factors, 1):
            at = next((i for i, f in enumerate(factors, 1) if f[1] == factor[1] and np.array_equal(f, factor)), None)
            if at is None:
                factors.append(factor)
                amounts.append(other.amounts[..., index])
            else:
                amounts[at] = amounts[at] + other.amounts[..., index]
        own = other.own if self.own is None else self.own if other.own is None else self.own + other.own
        return Cube(np.stack(amounts, axis=-1), factors, own)

    @property
    def stated(self) -> Array:
        value = self.amounts[..., 0] + sum(self.amounts[..., i] * f[0] for i, f in enumerate(self.factors, 1))
        return np.asarray(value if self.own is None else value + self.own[..., 0])

    def columns(self, width: int) -> Array:
        if not len(self.factors):
            fixed = self.amounts if self.own is None else self.amounts + self.own
            return np.broadcast_to(fixed, (*fixed.shape[:-1], width))
        columns: Array = self.amounts[..., 1:] @ np.asarray(self.factors)
        columns += self.amounts[..., :1]
        if self.own is not None:
            columns += self.own
        return columns
