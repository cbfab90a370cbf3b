"""Labels that lie within others of their column: "of which" rows, and the levels of ICD or NUTS codes."""

import re
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from dalyflow.study.data import Comparison
from dalyflow.study.unchosen import UNCHOSEN
from dalyflow.tidy.checks.unlabelled_totals import refuse_summing
from dalyflow.tidy.columns import Columns
from dalyflow.tidy.formats.counting import Cells
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.word_table import words
from dalyflow.tidy.labels.words import special
from dalyflow.tidy.rows import Reading
from dalyflow.vocabulary.errors import Option, UnsettledError, quoted

_CODE = re.compile(r"[A-Z]\d\d(\.?\d{1,2})?|[A-Z]{2}(\d[\dA-Z]{0,2}|[A-Z]\d[\dA-Z]?)?")
_RANGE = re.compile(r"([A-Z]\d\d) ?[-–] ?([A-Z]\d\d)")


def _sums(cells: Cells, column: int, amounts: NDArray[np.float64]) -> dict[str, float]:
    sums, used = np.bincount(cells.codes[column], amounts, len(cells.labels[column])), set(cells.used(column))
    return {label: float(total) for label, total in zip(cells.labels[column], sums, strict=True) if label in used}


def _code_within_another(sums: dict[str, float]) -> tuple[str, str] | None:
    """The outer and the inner. An outer code that holds less than its inner ones is only the rest of its group."""
    codes = sorted((label.split(" ")[0], label) for label in sums if _CODE.fullmatch(label.split(" ")[0]))
    found = []
    for outer in sums:
        code, span = outer.split(" ")[0], _RANGE.match(outer)
        if span or _CODE.fullmatch(code):
            first, last = (span[1], span[2]) if span else (code, code)
            inner = [
                label
                for _, label in codes[bisect_left(codes, (first,)) : bisect_left(codes, (last + "~",))]
                if label != outer
            ]
            found += [(outer, inner[0], sums[outer] >= max(sums[label] for label in inner) > 0)] if inner else []
    nested = [(outer, inner) for outer, inner, holds_them in found if holds_them]
    return nested[0] if nested and len(nested) >= 0.9 * len(found) else None


def refuse_nested_labels(
    cells: Cells, summed: list[int], amounts: NDArray[np.float64], columns: Columns, reading: Reading
) -> None:
    """`summed` are the columns whose labels are added up."""
    settled = columns.at([*reading.layout.not_totals, *reading.layout.totals])
    for column in (column for column in summed if column not in settled):
        sums, title = _sums(cells, column, amounts), cells.sheet.title(column)
        openings = tuple(f"{word}{mark}" for word in words()["of which"] for mark in " :")
        parts = [label for label in sums if folded(label).lstrip("-– ").startswith(openings)]
        if parts and any(label not in parts and not special(label) for label in sums):
            said, left_out = f"{quoted(parts[0])} is part of another label", parts
        elif pair := _code_within_another(sums):
            said, left_out = f"the code {quoted(pair[1])} lies within {quoted(pair[0])}", []
        else:
            continue
        raise UnsettledError(
            f"{reading.file}, column {quoted(title)}: {said}, so adding up the column would count people twice. Under"
            f" {reading.key}, keep one level with where; or write not_totals: [{quoted(title)}] if no label holds"
            f" another.",
            Option(f"one level of {title} counts", {"where": {title: {"not": left_out} if left_out else UNCHOSEN}}),
            Option(f"the labels of {title} are added up", {"not_totals": [title]}),
        )


def refuse_total_among_labels(
    cells: Cells, column: int, condition: Comparison, columns: Columns, amounts: NDArray[np.float64], reading: Reading
) -> None:
    """Before a comparison takes some labels out. After that, an unnamed total would no longer equal the rest."""
    specs = (reading.layout.region, reading.layout.age, reading.layout.sex, *reading.layout.strata.values())
    known = {*map(folded, condition.other_than), *(folded(label) for spec in specs if spec for label in spec.values)}
    if not columns.numbers or column in columns.at([*reading.layout.not_totals, *reading.layout.totals]):
        return
    sums = {label: total for label, total in _sums(cells, column, amounts).items() if not special(label)}
    largest = max(sums, key=sums.__getitem__, default="")
    is_age_or_date = column in (*columns.date, columns.dimensions.get("age"))
    if (
        len(sums) > 2
        and not is_age_or_date
        and folded(largest) not in known
        and 20 <= sums[largest] == sum(sums.values()) / 2
    ):
        refuse_summing(cells.sheet.title(column), largest, "equals the sum of the others", reading)
