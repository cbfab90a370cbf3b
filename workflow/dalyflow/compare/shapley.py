"""Splitting a gap among choices, so that the parts add up and no order is preferred."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from math import comb, fsum


def shapley(choices: Sequence[str], outcome: Callable[[frozenset[str]], float]) -> dict[str, float]:
    """`outcome` is the result with some choices switched. A part is its choice's mean effect over all orders."""
    outcome = cache(outcome)

    def part(choice: str) -> float:
        others = [each for each in choices if each != choice]
        return fsum(
            (outcome(frozenset((*before, choice))) - outcome(frozenset(before)))
            / (len(choices) * comb(len(others), size))
            for size in range(len(choices))
            for before in combinations(others, size)
        )

    return {choice: part(choice) for choice in choices}
