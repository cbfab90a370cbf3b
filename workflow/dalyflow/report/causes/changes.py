"""The tables of how causes changed between two periods: their ranks, and the parts of the change."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from dalyflow.report.causes.figures import LEADING, CauseFigures, cause_name
from dalyflow.report.causes.rankings import NO_YLD_NOTE, yld_mark
from dalyflow.report.few_deaths import rests_on_few_deaths
from dalyflow.report.numbers import MEASURE_NAMES
from dalyflow.report.paper_tables import Row
from dalyflow.report.sheets import Number, ReportTable
from dalyflow.vocabulary.bands import ALL

Pair = tuple[str, str]
"""An earlier and a later period."""
PARTS = {"growth": "Population growth", "ageing": "Ageing", "rates": "Rates", "not_split": "Not split"}


class Move(NamedTuple):
    cause: str
    before: int | None
    after: int | None
    """Its ranks. None where it had no burden."""
    mark: str


def moves(figures: CauseFigures, pair: Pair, most: int = LEADING) -> list[Move]:
    """Of the causes that lead in either period, in the later one's order."""
    before, after = (figures.rank_of(period) for period in pair)
    leading = {row.cause: row for period in pair for row in figures.ranking(period)[:most]}
    found = [Move(cause, before.get(cause), after.get(cause), yld_mark(row)) for cause, row in leading.items()]
    return sorted(found, key=lambda move: (move.after is None, move.after, move.before or 0))


def _percent_change(figures: CauseFigures, pair: Pair, cause: str, metric: str) -> Number | None:
    before, after = (figures.row(figures.lead, period, cause, metric) for period in pair)
    if not (before and after and before.value > 0):
        return None
    return Number(100 * (after.value / before.value - 1), few_deaths=any(map(rests_on_few_deaths, (before, after))))


def _moves(figures: CauseFigures) -> Iterator[Row]:
    name, rate = figures.lead_name, "standardised rate" if figures.rate_metric == "standardised_rate" else "rate"
    for pair in figures.changes:
        for move in moves(figures, pair):
            before, after = (Number.of(figures.row(figures.lead, period, move.cause)) for period in pair)
            yield {
                "Period": pair[1],
                "Against": pair[0],
                "Cause": move.cause + move.mark,
                "Rank before": Number(move.before) if move.before else None,
                "Rank after": Number(move.after) if move.after else None,
                f"{name} before": before,
                f"{name} after": after,
                "Change, %": _percent_change(figures, pair, move.cause, "number"),
                f"Change in the {rate}, %": _percent_change(figures, pair, move.cause, figures.rate_metric),
                "Note": "new" if not move.before else "gone" if not move.after else "",
            }


def splits(figures: CauseFigures, pair: Pair, measure: str) -> list[Any]:
    """Rows of cause_changes.parquet: all causes, and then the leading ones."""
    rows, causes = figures.changes[pair], [ALL, *(move.cause for move in moves(figures, pair))]
    return [rows[measure, cause] for cause in causes if (measure, cause) in rows]


def is_split(row: Any) -> bool:
    return bool(row.growth or row.ageing or row.rates)


def _splits(figures: CauseFigures) -> Iterator[Row]:
    for pair in figures.changes:
        marks = {move.cause: move.mark for move in moves(figures, pair)}
        for measure in figures.measures:
            rows = splits(figures, pair, measure)
            for row in rows if any(map(is_split, rows)) else ():
                parts: Row = {name: Number(getattr(row, part)) for part, name in PARTS.items()}
                yield {
                    "Period": pair[1],
                    "Against": pair[0],
                    "Measure": MEASURE_NAMES[measure],
                    "Cause": cause_name(row.cause) + marks.get(row.cause, "") * (measure == "daly"),
                    "Change": Number(row.change),
                    **parts,
                    **({} if any(each.not_split for each in rows) else {PARTS["not_split"]: None}),
                }


def change_tables(figures: CauseFigures) -> list[ReportTable]:
    marks = [NO_YLD_NOTE] * (figures.lead == "daly")
    notes = [
        "By Das Gupta's method: the parts add up to the change. Ageing includes shifts between the sexes, where counts"
        " and population both have them. Rates are the burden per person of each age, and also move with coding."
        " The method averages over both periods, so even a new cause has small parts from growth and ageing.",
        *["What has no age, or no population of its age, is not split."]
        * any(row.not_split for rows in figures.changes.values() for row in rows.values()),
    ]
    return [
        ReportTable("cause_moves", f"How ranks by {figures.lead_name} moved", list(_moves(figures)), notes=marks),
        ReportTable("cause_changes", "Why the burden changed", list(_splits(figures)), notes=notes + marks),
    ]
