"""Columns that a study does not name, and that are therefore added up."""

import numpy as np
from numpy.typing import NDArray

from dalyflow.tidy.checks.alternatives import are_alternatives, may_be_alternatives
from dalyflow.tidy.checks.named_like_totals import refuse_labels_named_like_totals
from dalyflow.tidy.columns import Columns
from dalyflow.tidy.formats.counting import Cells, Codes
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.ages import is_age
from dalyflow.tidy.labels.names import names_a_rate
from dalyflow.tidy.labels.word_table import words
from dalyflow.tidy.labels.words import is_empty, is_sum
from dalyflow.tidy.rows import TOTAL_CODE, UNKNOWN_CODE, Reading
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError, listing, quoted

_FEW = 10


def _one_or_all(title: str, labels: list[str]) -> tuple[Option, ...]:
    first = sorted(labels, key=lambda label: not words().mentions(label, "deaths"))[:_FEW]
    return (
        Option(f"the labels of {title} are added up", {"not_totals": [title]}),
        *(Option(f"only {label}", {"where": {title: label}}) for label in first),
    )


def summed_over(cells: Cells, column: int, amounts: NDArray[np.float64], columns: Columns, reading: Reading) -> Codes:
    """Codes of a column that the study does not name. Only a word that can mean nothing but a sum is trusted."""
    layout, title = reading.layout, cells.sheet.title(column)
    declared = {folded(v) for name, values in layout.totals.items() if columns.by_name[name] == column for v in values}
    overruled = column in columns.at(layout.not_totals)
    used = cells.used(column)
    if missing := declared - set(map(folded, used)):
        raise DalyflowError(
            f"{reading.file}, column {quoted(title)}: no row has {listing(sorted(missing))}. Mend {reading.key}.totals."
        )

    unsettled = [label for label in used if folded(label) not in declared and not is_sum(label)]
    if len(used) > 1 and not overruled:
        refuse_labels_named_like_totals(unsettled, cells, column, amounts, reading)
        rates = [label for label in unsettled if names_a_rate(label) and folded(label) != "tx"]  # alone, it is a code
        if rates and not layout.is_count:
            raise DalyflowError(
                f"{reading.file}, column {quoted(title)}: {quoted(rates[0])} looks like a rate, and rates cannot be"
                f" added. Select the counts with {reading.key}.where, or write is_count: true."
            )

    def code(index: int, label: str) -> int:
        if folded(label) in declared or (is_sum(label) and not overruled):
            return TOTAL_CODE
        return UNKNOWN_CODE if is_empty(label) else index

    parts = unsettled
    if len(parts) == 1 and not declared and words().mentions(parts[0], "new"):
        parts = used  # beside `new deaths`, `total deaths` are a running total
    if len(parts) > 1:
        message = f"{reading.file}: the rows of {listing(parts, 5)} in the column {quoted(title)} were added up."
        listed = column in columns.at(layout.where)
        if not (overruled or declared or listed) and (
            column in cells.sheet.measures or are_alternatives(title, parts[:200], reading.kind == "population")
        ):
            raise UnsettledError(
                f"{reading.file}, column {quoted(title)}: {listing(parts, 5)} look like different measures, which"
                f" cannot be added. Under {reading.key}, select one, as in where:"
                f" {{{quoted(title)}: {quoted(parts[0])}}};"
                f" or write not_totals: [{quoted(title)}] if they are parts of one whole.",
                *_one_or_all(title, parts),
            )
        is_place = words().mentions(title, "place") or words().mentions(title, "country")
        is_plain = is_place or words().mentions(title, "sex") or all(part.isdecimal() or is_age(part) for part in parts)
        is_plain |= reading.kind == "population"
        if not (overruled or declared or listed or is_plain) and (
            len(parts) <= _FEW * (3 if may_be_alternatives(title, parts) else 1)
        ):
            reading.doubts.append(_one_or_all(title, parts))
        if not (overruled or declared or listed) and may_be_alternatives(title, parts):
            way_on = (
                f"If they are alternatives, select one with {reading.key}.where; if not,"
                f" list the column under not_totals."
            )
            reading.findings.warn("summed-over", reading.name, f"{message} {way_on}")
        else:
            reading.findings.note("added-up", reading.name, message)
    return np.array([code(index, label) for index, label in enumerate(cells.labels[column])])[cells.codes[column]]
