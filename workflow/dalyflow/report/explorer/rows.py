"""Which rows of the publishable table the page holds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dalyflow.arrays.types import Mask
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.dimensions import AGE, REGION, SEX

_IN_WORDS = {"state": "health state"}


def is_half_a_daly(rows: pd.DataFrame) -> Mask:
    """Without health states, or without deaths, `daly` only repeats YLL or YLD, and is not called DALYs."""
    study, scenario = (rows[name].cat.codes.to_numpy(np.int64) for name in ("study", "scenario"))
    model = study * len(rows["scenario"].cat.categories) + scenario
    with_yll, with_yld = (set(pd.unique(model[(rows["measure"] == each).to_numpy()])) for each in ("yll", "yld"))
    return np.asarray((rows["measure"] == "daly").to_numpy() & np.isin(model, list(with_yll ^ with_yld)))


def within_limit(rows: pd.DataFrame, strata: Sequence[str], most_rows: int) -> tuple[pd.DataFrame, list[str]]:
    """The rows that fit, and the other breakdowns in words.

    Breakdowns are taken whole: first those by one dimension, then by two, and so on, and among them the smallest first.
    One is taken if it fits, and if all that are coarser than it were taken.
    """
    if len(rows) <= most_rows:
        return rows, []
    totals = dict.fromkeys([REGION, SEX, AGE, *strata, "state"], ALL)
    totals |= {"scenario": BASE} if (rows["scenario"] == BASE).any() else {}
    bits = {name: 1 << place for place, name in enumerate(totals)}
    breakdown = sum((rows[name] != total).to_numpy() * bits[name] for name, total in totals.items())
    sizes = {int(each): int(size) for each, size in zip(*np.unique(breakdown, return_counts=True), strict=True)}

    taken: list[int] = []
    coarsest_left_out: list[int] = []
    room = most_rows
    for each in sorted(sizes, key=lambda each: (each.bit_count(), sizes[each], each)):
        if any(each & coarser == coarser for coarser in coarsest_left_out):
            continue
        if sizes[each] <= room or not taken:
            taken.append(each)
            room -= sizes[each]
        else:
            coarsest_left_out.append(each)
    words = [
        " by ".join(_IN_WORDS.get(name, name) for name, bit in bits.items() if each & bit) for each in coarsest_left_out
    ]
    return rows[np.isin(breakdown, taken)], sorted(words)
