"""How far each uncertain input moves total DALYs: alone at its limits, and as a share of the variance."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dalyflow.arrays.estimate import divide
from dalyflow.arrays.types import Array
from dalyflow.model.draws import Draws, ModelInput
from dalyflow.system import threads

_WORTH_A_THREAD = 30_000
"""Draws."""
COUNT_NOISE, EXPECTED_DEATHS = "count_noise", "expected_deaths"
OTHER_SOURCES_OF_VARIANCE = {COUNT_NOISE: "chance in the counts", EXPECTED_DEATHS: "error of the expected deaths"}
_LIMITS = (0.025, 0.975)


def average_ranks(values: Array) -> Array:
    """From 1, with ties averaged: as `Series.rank`, in a fraction of its time (benchmarks/libraries.py)."""
    order = np.argsort(values)
    ascending = values[order]
    firsts = np.flatnonzero(np.append(True, ascending[1:] != ascending[:-1])[: len(values)])
    ties = np.diff(firsts, append=len(values))
    ranks = np.empty(len(values))
    ranks[order] = np.repeat(firsts + (ties + 1) / 2, ties)
    return ranks


def _standardised_ranks(values: Array) -> Array:
    """Ranks, centred and of length 1: the product of two is their Spearman correlation."""
    ranks = average_ranks(values) - (len(values) + 1) / 2
    return divide(ranks, np.sqrt(ranks @ ranks))


class Sensitivity:
    def __init__(self, draws: Draws) -> None:
        self.draws = draws
        self._ranks: dict[str, Array] = {}

    def _squared_correlations(self, rows: Mapping[str, Sequence[ModelInput]], dalys: Array) -> dict[str, float]:
        """Rows that are drawn apart add up. Each correlates a little by chance, and thousands of them a lot.

        So they are set against what the other inputs leave unexplained, and what chance gives is taken off.
        """
        new = [each for entries in rows.values() for each in entries if each.key not in self._ranks]
        of_dalys, *of_new = threads.each(
            lambda values: _standardised_ranks(values[self.draws.random]),
            [dalys, *map(self.draws.of, new)],
            self.draws.count > _WORTH_A_THREAD,
        )
        self._ranks |= {each.key: ranks for each, ranks in zip(new, of_new, strict=True)}
        apart = [name for name, entries in rows.items() if len({each.stream for each in entries}) > 1]
        others, left = [self._ranks[entries[0].key] for name, entries in rows.items() if name not in apart], of_dalys
        if apart and others and self.draws.count:
            left = of_dalys - np.linalg.lstsq(np.transpose(others), of_dalys)[0] @ np.array(others)
        by_chance, found = float(left @ left) / max(self.draws.count - 1, 1), {}
        for name, entries in rows.items():
            squares = [float(self._ranks[each.key] @ (left if name in apart else of_dalys)) ** 2 for each in entries]
            found[name] = max(0.0, sum(squares) - len(squares) * by_chance) if name in apart else max(squares)
        return found

    def of(self, inputs: Sequence[ModelInput], dalys: Array, without: Mapping[str, Array]) -> Iterator[dict[str, Any]]:
        """A parameter's share of the variance is its squared rank correlation with DALYs, over the sum of all these.

        Entries that are drawn together count once, and divide their share by how far each moves DALYs. A table is one
        input, whose limits are the least and the greatest of its rows'.

        `without` has the DALYs' draws without each other source of variance. What it adds in a draw counts as an input.
        """
        rows: dict[str, list[ModelInput]] = {}
        for each in inputs:
            rows.setdefault(each.listed_as, []).append(each)
        at_limits = {name: dalys[self.draws.limits_of(name)] for name in rows}
        moving = [name for name in rows if not np.allclose(at_limits[name], dalys[0], rtol=1e-12, atol=0)]
        squares = self._squared_correlations({name: rows[name] for name in moving}, dalys) if moving else {}
        swings = {name: np.abs(at_limits[name] - dalys[0]).sum() for name in moving}
        together: dict[str, list[str]] = {}
        for name in moving:  # supplied draws keep the order of their own table
            together.setdefault(name if rows[name][0].given.draws else rows[name][0].stream, []).append(name)
        parts = {
            name: max(squares[other] for other in entries) * swings[name] / sum(swings[other] for other in entries)
            for entries in together.values()
            for name in entries
        }
        added = {name: (dalys - rest)[self.draws.random] for name, rest in without.items()}
        added = {name: gains for name, gains in added.items() if np.ptp(gains) > 1e-9 * abs(dalys[0])}
        for name, gains in added.items():
            parts[name] = float(_standardised_ranks(gains) @ _standardised_ranks(dalys[self.draws.random])) ** 2
        for name, gains in added.items():
            low, high = np.quantile(gains, _LIMITS)
            figures = {"input_low": low, "input_high": high, "at_low": dalys[0] + low, "at_high": dalys[0] + high}
            yield {"input": name, "value": dalys[0], **figures, "variance_share": parts[name] / sum(parts.values())}
        for name in moving:
            low, high = np.array([self.draws.of(each)[self.draws.limits_of(name)] for each in rows[name]]).T
            at_low, at_high = at_limits[name]
            yield {
                "input": name,
                "input_low": low.min(),
                "input_high": high.max(),
                "value": dalys[0],
                "at_low": at_low,
                "at_high": at_high,
                "variance_share": parts[name] / sum(parts.values()) if any(parts.values()) else np.nan,
            }
