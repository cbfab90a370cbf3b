"""The tables of leading causes: overall, by sex, by age, region and stratum, and the whole hierarchy."""

from collections.abc import Iterator
from typing import Any

from dalyflow.report.causes.figures import LEADING, LEADING_IN_A_GROUP, CauseFigures, cause_name
from dalyflow.report.marks import caveat_words
from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.report.paper_tables import Row
from dalyflow.report.sheets import Number, ReportTable
from dalyflow.vocabulary.bands import ALL, UNKNOWN, sort_key
from dalyflow.vocabulary.dimensions import AGE, REGION, SEX

_PLACES = ("First", "Second", "Third")
_WITHOUT_YLD = {"yes": "no YLD", "partly": "YLD for a part only"}
NO_YLD = "*"
NO_YLD_NOTE = f"{NO_YLD} It has no YLD, or only for a part, so its DALYs are too low."
AMONG_SHOWN = "Ranks are among the causes that are shown. A hidden one is left out, and may be large."
_TIES = "Equal values share the better rank. Ranks are those at the stated inputs."


def yld_mark(row: Any) -> str:
    """For a row of cause_ranks.parquet."""
    return NO_YLD * (row.measure == "daly" and row.lacks_yld in _WITHOUT_YLD)


def _note(figures: CauseFigures, period: str, cause: str) -> str:
    dalys = figures.row("daly", period, cause) if figures.lead == "daly" else None
    words = [
        _WITHOUT_YLD.get(dalys.lacks_yld) if dalys else "",
        "partial" * bool(figures.contents.row("daly", period).partial),
    ]
    return "; ".join(filter(None, words))


def _ranks_by(figures: CauseFigures, period: str, measures: list[str], sex: str = ALL) -> dict[str, dict[str, Number]]:
    return {
        f"Rank by {MEASURE_NAMES[measure].replace('Deaths', 'deaths')}": {
            cause: Number(rank) for cause, rank in figures.rank_of(period, measure, sex).items()
        }
        for measure in measures
    }


def _all_others(figures: CauseFigures, period: str, listed: list[Row], total: Row) -> Iterator[Row]:
    def value(row: Row, column: str) -> float:
        return entry.at_stated_inputs if isinstance(entry := row[column], Number) else 0.0

    columns = [*(MEASURE_NAMES[each] for each in figures.measures), f"% of all {figures.lead_name}"]
    rest = {column: value(total, column) - sum(value(row, column) for row in listed) for column in columns}
    if numbers := {column: Number(n) for column, n in rest.items() if n > 1e-9 * value(total, column)}:
        yield {"Period": period, "Cause": "All other causes", **numbers}


def _leading(figures: CauseFigures) -> Iterator[Row]:
    for period in filter(figures.ranking, figures.contents.periods):
        other_ranks = _ranks_by(figures, period, [each for each in figures.measures if each != figures.lead])
        listed: list[Row] = [
            {
                "Period": period,
                "Rank": Number(row.rank),
                "Cause": row.cause,
                **figures.numbers(period, row.cause),
                **{column: ranks.get(row.cause) for column, ranks in other_ranks.items()},
                "Note": _note(figures, period, row.cause),
            }
            for row in figures.ranking(period)[:LEADING]
        ]
        total = {"Period": period, "Cause": cause_name(ALL), **figures.numbers(period, ALL)}
        yield from (*listed, *_all_others(figures, period, listed, total), total)


def _by_sex(figures: CauseFigures) -> Iterator[Row]:
    for period in figures.contents.periods:
        for sex in figures.contents.labels(SEX, period):
            other_ranks = _ranks_by(figures, period, [each for each in figures.measures if each != figures.lead], sex)
            for row in figures.ranking(period, figures.lead, SEX, sex)[:LEADING_IN_A_GROUP]:
                yield {
                    "Period": period,
                    "Sex": sex,
                    "Rank": Number(row.rank),
                    "Cause": row.cause,
                    **figures.numbers(period, row.cause, sex),
                    **{column: ranks.get(row.cause) for column, ranks in other_ranks.items()},
                    "Note": _note(figures, period, row.cause),
                }


def _first_three(figures: CauseFigures, dimension: str, heading: str) -> Iterator[Row]:
    measures = figures.measures if dimension == AGE else [figures.lead]
    for period in figures.contents.periods:
        labels = figures.contents.labels(dimension, period)
        for measure in measures:
            for label in sorted(labels, key=sort_key) if dimension == AGE else labels:
                first = figures.ranking(period, measure, dimension, label)[: len(_PLACES)]
                entries: Row = {}
                for place, row in zip(_PLACES, first, strict=False):
                    entries |= {place: row.cause + yld_mark(row), f"{place}, %": Number(100 * row.share)}
                if entries:
                    name = figures.contents.language.named(dimension, label)
                    note = "; ".join(caveat_words([figures.contents.row(measure, period, **{dimension: label})]))
                    yield {"Period": period, "Measure": MEASURE_NAMES[measure], heading: name, **entries, "Note": note}


def _hierarchy(figures: CauseFigures) -> Iterator[Row]:
    levels = {ALL: 0, **{name: len(figures.causes.path(name)) for name in figures.causes.by_name}, UNKNOWN: 1}
    for period in figures.contents.periods if figures.measures else ():
        ranks = _ranks_by(figures, period, figures.measures)
        for cause, level in levels.items():
            if figures.row("daly", period, cause):
                yield {
                    "Period": period,
                    "Level": Number(level),
                    "Cause": cause_name(cause),
                    **figures.numbers(period, cause),
                    **{column: own.get(cause) for column, own in ranks.items()},
                    "Note": _note(figures, period, cause),
                }


def leading_tables(figures: CauseFigures) -> list[ReportTable]:
    name = figures.lead_name
    notes = [
        _TIES,
        *[AMONG_SHOWN] * figures.hides,
        *["The DALYs of a cause without YLD are only its YLL."] * (figures.lead == "daly"),
    ]
    return [
        ReportTable("leading_causes", f"Leading causes by {name}", list(_leading(figures)), notes=notes),
        ReportTable(
            "causes_by_sex", f"Leading causes by {name}, for each sex", list(_by_sex(figures)), notes=notes[1:]
        ),
    ]


def first_three_tables(figures: CauseFigures) -> Iterator[ReportTable]:
    region = figures.contents.study.file.report.region_label
    headings = {AGE: "Age", REGION: region, **{name: name for name in figures.contents.strata}}
    notes = ["Each with its share of that row's burden of all causes.", *[NO_YLD_NOTE] * (figures.lead == "daly")]
    for dimension, heading in headings.items():
        rows = list(_first_three(figures, dimension, heading + " " * (heading in ("Period", "Measure", *_PLACES))))
        title = f"The first three causes by {spoken(heading).lower()}"
        yield ReportTable(f"causes_by_{dimension}"[:31], title, rows, notes=notes)


def hierarchy_table(figures: CauseFigures) -> ReportTable:
    return ReportTable(
        "all_causes",
        "Every cause, at every level",
        list(_hierarchy(figures)),
        notes=["Each cause is the sum of those indented below it, so do not add up the rows."],
        indented=("Cause", "Level"),
    )
