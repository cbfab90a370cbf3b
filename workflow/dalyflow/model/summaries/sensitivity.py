"""How far each uncertain input moves total DALYs: alone at its limits, and as a share of the variance."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.arrays.estimate import divide
from dalyflow.arrays.types import Array
from dalyflow.model.draws import Draws, ModelInput
from dalyflow.system import threads

_WORTH_A_THREAD = 30_000
"""Draws."""


def _standardised_ranks(values: Array) -> Array:
    """Ranks with ties averaged, centred and of length 1: the product of two is their Spearman correlation."""
    ranks = pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2
    return divide(ranks, np.sqrt(ranks @ ranks))


class Sensitivity:
    def __init__(self, draws: Draws) -> None:
        self.draws = draws
        self._ranks: dict[str, Array] = {}

    def _squared_correlations(self, inputs: Sequence[ModelInput], dalys: Array) -> list[float]:
        new = [each for each in inputs if each.key not in self._ranks]
        of_dalys, *of_new = threads.each(
            lambda values: _standardised_ranks(values[self.draws.random]),
            [dalys, *map(self.draws.of, new)],
            self.draws.count > _WORTH_A_THREAD,
        )
        self._ranks |= {each.key: ranks for each, ranks in zip(new, of_new, strict=True)}
        return [float(self._ranks[each.key] @ of_dalys) ** 2 for each in inputs]

    def of(self, inputs: Sequence[ModelInput], dalys: Array) -> Iterator[dict[str, Any]]:
        """A parameter's share of the variance is its squared rank correlation with DALYs, over the sum of all these.

        Entries that are drawn together count once, and divide their share by how far each moves DALYs.
        """
        at_limits = {each: dalys[self.draws.limits_of(each.name)] for each in inputs}
        moving = [each for each in inputs if not np.allclose(at_limits[each], dalys[0], rtol=1e-12, atol=0)]
        squares = dict(zip(moving, self._squared_correlations(moving, dalys) if moving else [], strict=True))
        swings = {each: np.abs(at_limits[each] - dalys[0]).sum() for each in moving}
        together: dict[str, list[ModelInput]] = {}
        for each in moving:  # supplied draws keep the order of their own table
            together.setdefault(each.name if each.given.draws else each.stream, []).append(each)
        parts = {
            each: max(squares[other] for other in entries) * swings[each] / sum(swings[other] for other in entries)
            for entries in together.values()
            for each in entries
        }
        for each in moving:
            (low, high), (at_low, at_high) = self.draws.of(each)[self.draws.limits_of(each.name)], at_limits[each]
            yield {
                "input": each.name,
                "input_low": low,
                "input_high": high,
                "value": dalys[0],
                "at_low": at_low,
                "at_high": at_high,
                "variance_share": parts[each] / sum(parts.values()) if any(parts.values()) else np.nan,
            }
