"""Labels such as `All causes`, which are named like a total but may be a part, as `All Saints` is."""

from collections import Counter
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from dalyflow.tidy.checks.unlabelled_totals import refuse_summing
from dalyflow.tidy.formats.counting import Cells
from dalyflow.tidy.labels.names import mentions_any
from dalyflow.tidy.labels.word_table import words, words_in
from dalyflow.tidy.labels.words import special, suggests_total
from dalyflow.tidy.rows import Reading
from dalyflow.vocabulary.bands import TOTAL

_WELL_BELOW = 0.8


def _well_below_the_others(cells: Cells, column: int, amounts: NDArray[np.float64]) -> set[str]:
    """In all, and row for row: a total may be given for only some of the dates."""
    labels, codes = cells.labels[column], cells.codes[column]
    sums, rows = np.bincount(codes, amounts, len(labels)), np.bincount(codes, cells.times, len(labels))
    is_part = np.array([special(label) != TOTAL for label in labels])
    below = [each < _WELL_BELOW * (each[is_part].sum() - each) for each in (sums, sums / np.maximum(rows, 1))]
    return set(compress(labels, is_part & below[0] & below[1]))


def _stems(text: str) -> set[str]:
    return {word[:4] for word in words_in(text)}


def _may_be_a_subtotal(label: str, title: str, texts_with_stem: Counter[str]) -> bool:
    """`All cancers` is below the sum of the other causes, and still holds some of them."""
    noun = "".join(words_in(label)[1:2])
    is_about_causes = words().mentions(title, "cause") or mentions_any(label, "cause", "disease", "deaths", "cases")
    return is_about_causes or mentions_any(noun, "place", "facility") or texts_with_stem[noun[:4]] > 1


def refuse_labels_named_like_totals(
    labels: list[str], cells: Cells, column: int, amounts: NDArray[np.float64], reading: Reading
) -> None:
    """`labels` are those of the column that the study has not settled."""
    if not (like_totals := list(filter(suggests_total, labels))):
        return
    title, small = cells.sheet.title(column), _well_below_the_others(cells, column, amounts)
    texts_with_stem = Counter(stem for text in (title, *cells.used(column)) for stem in _stems(text))
    for label in like_totals:
        if label not in small or _may_be_a_subtotal(label, title, texts_with_stem):
            refuse_summing(title, label, "looks like a total of the column's other labels", reading)
