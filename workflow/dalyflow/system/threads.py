"""A second thread for work in which NumPy or Arrow lets go of Python's lock. Results never depend on it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
COUNT = min(2, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def each(work: Callable[[Item], Result], items: Sequence[Item], worth_it: bool = True) -> list[Result]:
    """The results in the order of the items."""
    if COUNT == 1 or len(items) < 2 or not worth_it:
        return [work(item) for item in items]
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(lambda: [work(item) for item in items[1::2]])
        halves = [work(item) for item in items[::2]], other.result()
    return [halves[index % 2][index // 2] for index in range(len(items))]
