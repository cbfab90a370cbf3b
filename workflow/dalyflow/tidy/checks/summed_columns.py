"""Columns that a study does not name, and that are therefore added up."""

import re

import numpy as np

from dalyflow.tidy.checks.unlabelled_totals import refuse_summing
from dalyflow.tidy.columns import RATE, Columns, holds_dates
from dalyflow.tidy.formats.counting import Cells, Codes
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.ages import is_age
from dalyflow.tidy.labels.word_table import words
from dalyflow.tidy.labels.words import is_empty, is_sum, suggests_total
from dalyflow.tidy.rows import TOTAL_CODE, UNKNOWN_CODE, Reading
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError, listing, quoted

_ALTERNATIVES = re.compile(
    r"variant|scenario|projection|measure|metric|indicator|variable|statistic|\bunit\b|cause|ursache|version|vintage"
)
_FEW = 10
_OTHER_MEASURES = re.compile(r"hospital(i[sz]| admi)|admission|recover|\btest|birth|^expected|^excess")
_NEVER_PARTS = re.compile(r"scenario|projection|measure|metric|indicator|statistic|version|vintage|snapshot|as.?of\b")


def _are_alternatives(title: str, labels: list[str], reading: Reading) -> bool:
    """By the column's name, or because it has deaths beside cases or people, or new ones beside running totals."""
    table = words()
    deaths = [label for label in labels if table.mentions(label, "deaths")]
    others = [
        label
        for label in labels
        if label not in deaths
        and (
            table.mentions(label, "cases")
            or table.mentions(label, "population")
            or _OTHER_MEASURES.search(folded(label))
        )
    ]
    of_population = reading.kind == "population" and "variant" in folded(title)
    running = [table.mentions(label, "running total") or is_sum(label) for label in labels]
    if any(running) and not all(running):
        return True
    return bool(_NEVER_PARTS.search(folded(title)) or (deaths and others) or of_population)


def _may_be_alternatives(title: str, labels: list[str]) -> bool:
    """By the column's name; or deaths beside other things; or a second date, as of snapshots."""
    about_deaths = [bool(re.search(r"\b(deaths?|died|dead|deceased|fatal\w*)\b", folded(each))) for each in labels]
    return bool(
        _ALTERNATIVES.search(folded(title))
        or (any(about_deaths) and not all(about_deaths))
        or (holds_dates(set(labels[:50])) and not all(label.isdecimal() for label in labels))
    )


def _one_or_all(title: str, labels: list[str]) -> tuple[Option, ...]:
    first = sorted(labels, key=lambda label: not words().mentions(label, "deaths"))[:_FEW]
    return (
        Option(f"the labels of {title} are added up", {"not_totals": [title]}),
        *(Option(f"only {label}", {"where": {title: label}}) for label in first),
    )


def summed_over(cells: Cells, column: int, columns: Columns, reading: Reading) -> Codes:
    """Codes of a column that the study does not name. Only a word that can mean nothing but a sum is trusted."""
    layout, title = reading.layout, cells.sheet.title(column)
    declared = {folded(v) for name, values in layout.totals.items() if columns.by_name[name] == column for v in values}
    overruled = column in columns.at(layout.not_totals)
    used = cells.used(column)
    present = set(used)
    if missing := declared - set(map(folded, used)):
        raise DalyflowError(
            f"{reading.file}, column {quoted(title)}: no row has {listing(sorted(missing))}. Mend {reading.key}.totals."
        )

    def code(index: int, label: str) -> int:
        if folded(label) in declared or (is_sum(label) and not overruled):
            return TOTAL_CODE
        if label in present and len(used) > 1 and not overruled:
            if suggests_total(label):
                refuse_summing(title, label, "looks like a total of the column's other labels", reading)
            if RATE.search(folded(label)) and not layout.is_count:
                raise DalyflowError(
                    f"{reading.file}, column {quoted(title)}: {quoted(label)} looks like a rate, and rates cannot be"
                    f" added. Select the counts with {reading.key}.where, or write is_count: true."
                )
        return UNKNOWN_CODE if is_empty(label) else index

    parts = [label for label in used if folded(label) not in declared and not is_sum(label)]
    if len(parts) == 1 and not declared and words().mentions(parts[0], "new"):
        parts = used  # beside `new deaths`, `total deaths` are a running total
    if len(parts) > 1:
        message = f"{reading.file}: the rows of {listing(parts, 5)} in the column {quoted(title)} were added up."
        listed = column in columns.at(layout.where)
        if not (overruled or declared or listed) and (
            column in cells.sheet.measures or _are_alternatives(title, parts[:200], reading)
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
            len(parts) <= _FEW * (3 if _may_be_alternatives(title, parts) else 1)
        ):
            reading.doubts.append(_one_or_all(title, parts))
        if not (overruled or declared or listed) and _may_be_alternatives(title, parts):
            way_on = (
                f"If they are alternatives, select one with {reading.key}.where; if not,"
                f" list the column under not_totals."
            )
            reading.findings.warn("summed-over", reading.name, f"{message} {way_on}")
        else:
            reading.findings.note("added-up", reading.name, message)
    return np.array([code(index, label) for index, label in enumerate(cells.labels[column])])[cells.codes[column]]
