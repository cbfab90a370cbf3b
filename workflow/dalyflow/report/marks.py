"""What stands beside a figure in a sentence or a plot: its interval, its marks and its caveats."""

from collections.abc import Iterable, Mapping
from typing import Any

from dalyflow.report.few_deaths import footnote_if_any, marked
from dalyflow.report.numbers import with_interval
from dalyflow.vocabulary.caveats import CAVEATS, caveats_of

MEAN = "‡"
MEAN_NOTE = (
    f"{MEAN} The mean of the draws. At the stated inputs, this figure or one beside it lies outside its interval or"
    " over a tenth from its mean, as when an input is not stated at the middle of its draws. Parts may not add up."
)


def leading_figure(row: Any) -> float:
    return float(getattr(row, "estimate", row.value))


def marks_of(row: Any) -> str:
    return marked("", row) + MEAN * bool(getattr(row, "is_mean", False))


def quoted_figure(row: Any) -> str:
    return with_interval(leading_figure(row), row.lower, row.upper) + marks_of(row)


def caveat_words(rows: Iterable[Any]) -> list[str]:
    """Few deaths have a mark instead."""
    found = {each for row in rows for each in caveats_of(row)}
    return [each.words for each in CAVEATS if each in found and each.field != "few_deaths"]


def caveats_in_full(rows: Iterable[Any]) -> str:
    words = caveat_words(rows)
    return " ".join(
        f"{each.words[0].upper()}{each.words[1:]}. {each.meaning}" for each in CAVEATS if each.words in words
    )


def notes_on(rows: Iterable[Any], few_deaths_below: int | None = None) -> str:
    """For a plot of these rows, which may be shown without its page."""
    rows = [row for row in rows if row is not None]
    has_mean = any(getattr(row, "is_mean", False) for row in rows)
    return " ".join(
        filter(None, [footnote_if_any(rows, few_deaths_below), MEAN_NOTE * has_mean, caveats_in_full(rows)])
    )


def notes_on_each(rows: Mapping[str, Any]) -> str:
    """The same where the rows are not alike, so that a caveat names those that have it."""
    notes = [footnote_if_any(rows.values(), None), MEAN_NOTE * any(row.is_mean for row in rows.values())]
    for each in CAVEATS:
        if names := [name for name, row in rows.items() if each.words in caveat_words([row])]:
            which = f" ({'; '.join(names)})" * (len(names) < len(rows))
            notes.append(f"{each.words[0].upper()}{each.words[1:]}{which}. {each.meaning}")
    return " ".join(filter(None, notes))
