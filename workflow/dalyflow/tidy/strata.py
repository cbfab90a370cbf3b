"""A study's own strata in one file: each row's category, and what deserves a word about them."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalyflow.system.limits import Limit
from dalyflow.tidy.checks.named_like_totals import refuse_labels_named_like_totals
from dalyflow.tidy.columns import Columns
from dalyflow.tidy.formats.counting import Cells, Codes
from dalyflow.tidy.formats.sheet import clean
from dalyflow.tidy.labels import meanings
from dalyflow.tidy.labels.categories import category_key, category_meanings
from dalyflow.tidy.labels.words import is_bare_sum, is_doubtful_total
from dalyflow.tidy.rows import TOTAL_CODE, UNKNOWN_CODE, Reading
from dalyflow.vocabulary.bands import ALL, TOTAL, UNKNOWN
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted
from dalyflow.vocabulary.findings import AMOUNT

STRATUM_LABELS = Limit("DALYFLOW_MAX_STRATUM_LABELS", 200, "labels")


def refuse_too_many_labels(labels: Collection[str], place: str, key: str) -> None:
    named = [label for label in labels if label not in (ALL, TOTAL, UNKNOWN)]
    if len(named) > STRATUM_LABELS.value:
        raise DalyflowError(
            f"{place} has {len(named):,} different labels, such as {listing(named, 3)}, and a stratum may have"
            f" {STRATUM_LABELS.value:,}. It may hold identifiers, dates or free text. Name another column under {key},"
            f" group the labels under {key}.values, or raise the limit with the environment variable"
            f" {STRATUM_LABELS.variable}."
        )


def _refuse_total_as_person(labels: list[str], cells: Cells, column: int, reading: Reading) -> None:
    title = cells.sheet.header[column]
    for label in labels:
        if is_bare_sum(label):
            raise DalyflowError(
                f"{cells.place(column, label)}: {quoted(label)} looks like a total, but each row is taken as one"
                f" person. Under {reading.key}, name the count column or drop the row with corrections; or, if it is a"
                f" category, write not_totals: [{quoted(title)}]."
            )


def stratum_codes(
    name: str, cells: Cells, amounts: NDArray[np.float64], columns: Columns, reading: Reading
) -> tuple[Codes, list[Any]]:
    """A code for each row, and the categories that the codes stand for."""
    layout, spec, column = reading.layout, reading.layout.strata[name], columns.dimensions.get(name)
    if column is None:
        labels = [clean(str(spec.value))]
        codes, categories = meanings.coded(labels, category_meanings(labels, name, spec, [], finds_totals=True))
        return np.full(len(cells), codes[0]), categories
    used, is_table = cells.used(column), bool(columns.numbers)
    declared = [
        label for title, labels in layout.totals.items() if columns.by_name[title] == column for label in labels
    ]
    overruled = column in columns.at(layout.not_totals)
    found = category_meanings(used, name, spec, declared, finds_totals=is_table and not overruled)
    place = f"{reading.file}, column {quoted(cells.sheet.header[column])}"
    refuse_too_many_labels(dict.fromkeys(found.values()), place, f"{reading.key}.strata.{name}")
    if len(used) > 1 and not overruled:
        mapped = set(map(category_key, spec.values))
        unsettled = [label for label in used if found[label] != TOTAL and category_key(label) not in mapped]
        if is_table:
            refuse_labels_named_like_totals(list(filter(is_doubtful_total, unsettled)), cells, column, amounts, reading)
        else:
            _refuse_total_as_person(unsettled, cells, column, reading)
    codes, categories = meanings.coded(cells.labels[column], found)
    return codes[cells.codes[column]], categories


def share_totals(codes: dict[str, Codes], columns: Columns, reading: Reading) -> None:
    """Where a stratum's column serves another dimension too, a total over one is a total over both."""
    for name in reading.layout.strata:
        alike = [other for other, column in columns.dimensions.items() if column == columns.dimensions.get(name)]
        if len(alike) > 1:
            is_total = np.logical_or.reduce([codes[other] == TOTAL_CODE for other in alike])
            for other in alike:
                codes[other][is_total] = TOTAL_CODE


def report_unknown_labels(
    codes: dict[str, Codes], amounts: NDArray[np.float64], cells: Cells, columns: Columns, reading: Reading
) -> None:
    """A blank or `NA` may be a category, such as no dose, so the user is told what was taken as unknown."""
    in_parts = np.logical_and.reduce([each != TOTAL_CODE for each in codes.values()])
    for name, spec in reading.layout.strata.items():
        if (column := columns.dimensions.get(name)) is None:
            continue
        evident = {UNKNOWN, *map(category_key, spec.values)}
        labels = cells.take(in_parts & (codes[name] == UNKNOWN_CODE)).used(column)
        if guessed := [label for label in labels if category_key(label) not in evident]:
            spelt = [label for label in guessed if label]
            shown = " and ".join([listing(spelt)] * bool(spelt) + ["blank cells"] * ("" in guessed))
            message = (
                f"{reading.file}, column {quoted(cells.sheet.header[column])}: {shown} ({AMOUNT} in all) went to"
                f" unknown. To keep one as a category, name it under {reading.key}.strata.{name}.values, as in"
                f" {{{quoted(guessed[0])}: NAME}}."
            )
            amount = amounts[in_parts & cells.having(column, guessed)].sum()
            reading.findings.note("unknown-label", reading.name, message, amount)
