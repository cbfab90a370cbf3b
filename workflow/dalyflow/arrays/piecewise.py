"""A parameter: one value, with its draws, for each of a few parts of the strata.

Arithmetic works piece by piece, so `risk / (1 - risk)` reads as it would for plain numbers.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from dalyflow.arrays.estimate import Estimate, in_each_cell, joined_labels
from dalyflow.arrays.terms import Term
from dalyflow.arrays.types import Array, Ints, Labels

Value = TypeVar("Value")
Other = TypeVar("Other")
EVERYWHERE = Estimate.of(1.0)


class Piece(NamedTuple, Generic[Value]):
    where: Estimate
    """1 in the strata that it holds for, and 0 elsewhere."""
    value: Value
    """Usually a number by draw."""


class Piecewise(NDArrayOperatorsMixin, Generic[Value]):
    def __init__(self, pieces: Sequence[Piece[Value]]) -> None:
        """The pieces do not overlap."""
        self.pieces = [piece for piece in pieces if piece.where.values.any()] or list(pieces[:1])
        self.labels: Labels = reduce(joined_labels, (piece.where.labels for piece in self.pieces))
        if len(self.pieces) > 1:  # all get the same dimensions
            self.pieces = [Piece(Estimate(self.labels, where.terms), value) for where, value in self.pieces]

    @staticmethod
    def constant(value: Other) -> "Piecewise[Other]":
        return Piecewise([Piece(EVERYWHERE, value)])

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options or any(isinstance(each, Estimate) for each in operands):
            return NotImplemented
        parameters = [each if isinstance(each, Piecewise) else Piecewise.constant(each) for each in operands]
        return in_each_piece(ufunc, *parameters)

    def only_in(self: "Piecewise[Array]", strata: Estimate) -> "Piecewise[Array]":
        """The same where `strata` is 1, and zero where it is 0."""
        elsewhere = in_each_cell(lambda inside: 1 - inside, strata)
        return Piecewise(
            [*(Piece(where * strata, value) for where, value in self.pieces), Piece(elsewhere, np.zeros(1))]
        )

    def as_estimate(self: "Piecewise[Array]") -> Estimate:
        """Strata outside all pieces get zero."""
        return Estimate(self.labels, [Term(piece.where.variable, piece.value) for piece in self.pieces])

    def some_draws(self, which: slice | Ints) -> "Piecewise[Any]":
        def some(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                return value if len(value) == 1 else value[which]
            return value.some_draws(which)

        return Piecewise([Piece(where, some(value)) for where, value in self.pieces])


def in_each_piece(function: Callable[..., Other], *parameters: Piecewise[Any]) -> Piecewise[Other]:
    """Apply a function to the values of several parameters, wherever their pieces meet."""
    found: list[Piece[Other]] = []
    for pieces in product(*(parameter.pieces for parameter in parameters)):
        where = EVERYWHERE
        for piece in pieces:
            where = where if piece.where is EVERYWHERE else where * piece.where
        if not found or where.values.any():
            found.append(Piece(where, function(*(piece.value for piece in pieces))))
    return Piecewise(found)
