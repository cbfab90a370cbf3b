"""Numbers too large to compute with."""

import numpy as np

from dalyflow.arrays.estimate import Estimate
from dalyflow.model.graph import FromParameter, FromSeries, Node
from dalyflow.vocabulary.errors import DalyflowError

_LARGEST = 1e30
"""Far above any burden, and far enough below the largest float that sums and rates cannot overflow."""


def _size(numbers: Estimate) -> float:
    return float(sum(np.prod([np.maximum(each.max(), -each.min()) for each in term.arrays]) for term in numbers.terms))


def _keys_to_check(node: Node) -> list[str]:
    """The parameters that this step brings in; or else all that it rests on."""
    own = [each for parent in node.parents if parent.kind == "parameter" for each in parent.lineage()]
    keys = [each.origin.key for each in own if isinstance(each.origin, FromParameter)]
    for each in () if keys else node.lineage():
        if isinstance(each.origin, FromParameter | FromSeries):
            keys.append(each.origin.key if isinstance(each.origin, FromParameter) else f"series.{each.origin.name}")
    return list(dict.fromkeys(keys))


def refuse_overflow(node: Node, value: object) -> None:
    if node.kind != "parameter" and isinstance(value, Estimate) and not _size(value) < _LARGEST:  # NaN fails too
        raise DalyflowError(
            f"{' or '.join(_keys_to_check(node))}: the result ({node}) is too large to be a number of people or years."
            " Check the value, its unit and its interval."
        )
