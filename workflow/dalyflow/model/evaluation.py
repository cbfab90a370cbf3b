"""Computing the nodes of a graph, each once, and keeping no value for longer than it is needed."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from xarray import Variable

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.piecewise import Piecewise
from dalyflow.model.checks.of_size import refuse_overflow
from dalyflow.model.draws import Draws
from dalyflow.model.graph import Graph, Node, ancestors_first
from dalyflow.system import interruption
from dalyflow.vocabulary.dimensions import DRAW

Regions = tuple[str, ...]
Reader = Callable[[Regions], Estimate]
_NUMBERS_IN_A_BATCH = 2**21
_BYTES_REMEMBERED = 32 * 2**20


class Memory:
    """The latest values, by key. The scenarios of a study have many nodes in common."""

    def __init__(self) -> None:
        self._values: dict[Any, tuple[Any, int]] = {}
        self._bytes = 0
        self._parameters: dict[Any, Any] = {}
        """These are small, and are never forgotten."""

    def __contains__(self, key: object) -> bool:
        return key in self._values or key in self._parameters

    def clear(self) -> None:
        self._values.clear()
        self._parameters.clear()
        self._bytes = 0

    def recall(self, key: object) -> Any:
        if key in self._parameters:
            return self._parameters[key]
        self._values[key] = self._values.pop(key)  # it is the latest again
        return self._values[key][0]

    def remember(self, key: object, value: Any) -> None:
        if isinstance(value, Piecewise) and isinstance(key, str):  # the same for all regions
            self._parameters[key] = value
            return
        size = sum(getattr(each, "nbytes", 1000) for each in (value if isinstance(value, list) else [value]))
        if size <= _BYTES_REMEMBERED / 4 and key not in self._values:
            self._values[key] = (value, size)
            self._bytes += size
        while self._bytes > _BYTES_REMEMBERED:
            self._bytes -= self._values.pop(next(iter(self._values)))[1]


class Evaluation:
    def __init__(self, graph: Graph, draws: Draws, memory: Memory, stored: Mapping[str, Reader] | None = None) -> None:
        """`memory` belongs to one set of draws. Nodes whose keys are in `stored` are read, and not computed."""
        self.graph, self.draws, self.memory, self.stored = graph, draws, memory, stored or {}
        self._for_all_regions: dict[str, Any] = {}

    def values(self, wanted: Sequence[Node], regions: Regions) -> Iterator[tuple[Node, Any]]:
        """Each wanted node with its value for these regions, as soon as that is known."""
        known = {self.graph.regions.key: regions, self.graph.draws.key: self.draws, **self._for_all_regions}

        def is_at_hand(node: Node) -> bool:
            if node.key not in known and _memory_key(node, regions) in self.memory:
                known[node.key] = self.memory.recall(_memory_key(node, regions))
            return node.key in known or node.key in self.stored

        nodes = [node for node in ancestors_first(wanted, is_at_hand) if not _is_batched(node, self.draws)]
        needs = {node: [] if is_at_hand(node) else _parents_at_hand(node, self.draws) for node in nodes}
        uses_left = Counter(each.key for node in nodes for each in (node, *needs[node]))
        asked = set(wanted)
        for node in nodes:
            interruption.check()
            if node.key not in known:
                known[node.key] = (
                    self.stored[node.key](regions) if node.key in self.stored else self._computed(node, known)
                )
                self.memory.remember(_memory_key(node, regions), known[node.key])
            if not node.by_region:
                self._for_all_regions[node.key] = known[node.key]
            if node in asked:
                yield node, known[node.key]
            for each in (node, *needs[node]):
                uses_left[each.key] -= 1
                if not uses_left[each.key]:
                    del known[each.key]

    def value(self, node: Node, regions: Regions) -> Any:
        return dict(self.values([node], regions))[node]

    def _computed(self, node: Node, known: Mapping[str, Any]) -> Any:
        if any(_is_batched(parent, self.draws) for parent in node.parents):
            return self._in_batches(node, known)
        return _apply(node, known)

    def _in_batches(self, node: Node, known: Mapping[str, Any]) -> Estimate:
        """Compute a node, and its ancestors that are too large for all draws, for a few draws at a time."""
        steps = _batched_lineage(node, self.draws)
        at_hand = {parent.key: known[parent.key] for parent in _parents_at_hand(node, self.draws)}
        largest = max(int(np.prod(each.shape)) for each in at_hand.values() if isinstance(each, Estimate))
        size = max(1, _NUMBERS_IN_A_BATCH // largest)
        parts: list[Any] = []
        for first in range(1, self.draws.width, size):
            interruption.check()
            batch = np.r_[0, first : min(first + size, self.draws.width)]  # formulas expect the stated values first
            values = {
                key: each.some_draws(batch) if hasattr(each, "some_draws") else each for key, each in at_hand.items()
            }
            for step in steps:
                values[step.key] = _apply(step, values)
            found = values[node.key]
            draws = np.broadcast_to(found.draws().values, (*found.shape, len(batch)))
            parts.append(draws[..., 1:] if parts else draws)
        return Estimate.of_draws(Variable((*found.dimensions, DRAW), np.concatenate(parts, axis=-1)), found.labels)


def _memory_key(node: Node, regions: Regions) -> object:
    return (node.key, regions) if node.by_region else node.key


def _is_batched(node: Node, draws: Draws) -> bool:
    return node.in_batches and node.uncertain and draws.width > 1


def _batched_lineage(node: Node, draws: Draws) -> list[Node]:
    lineage = ancestors_first([node], lambda each: each is not node and not _is_batched(each, draws))
    return [each for each in lineage if each is node or _is_batched(each, draws)]


def _parents_at_hand(node: Node, draws: Draws) -> list[Node]:
    """The nodes whose values must be known for all draws before this one can be computed."""
    parents = (parent for step in _batched_lineage(node, draws) for parent in step.parents)
    return [parent for parent in dict.fromkeys(parents) if not _is_batched(parent, draws)]


def _apply(node: Node, known: Mapping[str, Any]) -> Any:
    def value_of(each: Any) -> Any:
        if isinstance(each, Node):
            return known[each.key]
        return [value_of(item) for item in each] if isinstance(each, list) else each

    with np.errstate(over="ignore", invalid="ignore"):  # the next line says which key is to blame
        value = node.formula(**{name: value_of(each) for name, each in node.inputs.items()})
        refuse_overflow(node, value)
        return list(value or ()) if node.kind == "check" else value
