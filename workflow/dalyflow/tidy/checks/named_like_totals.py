"""Labels such as `All causes`, which are named like a total but may be a part, as `All Saints` is."""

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


def _is_well_below_the_others(label: str, cells: Cells, column: int, amounts: NDArray[np.float64]) -> bool:
    """In all, and row for row: a total may be given for only some of the dates."""
    labels, codes = cells.labels[column], cells.codes[column]
    sums, rows = np.bincount(codes, amounts, len(labels)), np.bincount(codes, cells.times, len(labels))
    own, is_part = labels.index(label), np.array([each != label and special(each) != TOTAL for each in labels])
    return all(each[own] < _WELL_BELOW * each[is_part].sum() for each in (sums, sums / np.maximum(rows, 1)))


def _may_be_a_subtotal(label: str, title: str, labels: list[str]) -> bool:
    """`All cancers` is below the sum of the other causes, and still holds some of them."""
    noun = "".join(words_in(label)[1:2])
    elsewhere = {word[:4] for text in (title, *labels) if text != label for word in words_in(text)}
    is_about_causes = words().mentions(title, "cause") or mentions_any(label, "cause", "disease", "deaths", "cases")
    return is_about_causes or mentions_any(noun, "place", "facility") or noun[:4] in elsewhere


def refuse_labels_named_like_totals(
    labels: list[str], cells: Cells, column: int, amounts: NDArray[np.float64], reading: Reading
) -> None:
    """`labels` are those of the column that the study has not settled."""
    title = cells.sheet.title(column)
    for label in filter(suggests_total, labels):
        if (
            special(label) == TOTAL
            or not _is_well_below_the_others(label, cells, column, amounts)
            or _may_be_a_subtotal(label, title, cells.used(column))
        ):
            refuse_summing(title, label, "looks like a total of the column's other labels", reading)
