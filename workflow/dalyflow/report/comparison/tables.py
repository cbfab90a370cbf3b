"""The tables of a comparison."""

from collections.abc import Mapping
from typing import Any

from dalyflow.compare import tables as own
from dalyflow.compare.publishing import Found
from dalyflow.report.comparison.rows import METRIC_WORDS, PART_WORDS, Population, national_totals, under_own_method
from dalyflow.report.counted_table import counted_figures, counted_table
from dalyflow.report.marks import caveat_words
from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.report.paper_tables import DAS_GUPTA
from dalyflow.report.sheets import Number, ReportTable
from dalyflow.vocabulary.schema import Table
from dalyflow.vocabulary.tables import BURDEN, COUNTED_STATES


def tables_of(found: Found, populations: Mapping[str, Population]) -> list[ReportTable]:
    def rows(table: Table) -> Any:
        return found[table].itertuples()

    rates = {(r.study, r.period, r.measure, r.metric): r for r in rows(own.RANKING)}
    totals = {
        (r.study, r.period): r
        for r in national_totals(found[BURDEN])[lambda each: each["measure"].isin(["yll", "daly"])].itertuples()
    }

    def gap(value: float, r: Any) -> Number:
        both = [rates[study, r.period, "daly", r.metric] for study in (r.first, r.second)]
        caveats = caveat_words([*both, *map(under_own_method, both)])
        return Number(value, few_deaths=any(each.few_deaths for each in both), caveats=tuple(caveats))

    def part(value: float, *places: tuple[str, str]) -> Number:
        return Number(value, caveats=tuple(caveat_words(map(totals.get, places))))

    sheets = [
        ReportTable(
            "ranking",
            "Rates per 100,000 a year",
            [
                {
                    "Period": r.period,
                    "Measure": MEASURE_NAMES[r.measure],
                    "Rate": METRIC_WORDS[r.metric],
                    "Rank": Number(float(r.rank)),
                    "Study": r.study,
                    "Common method": Number.of(r),
                    "Own method": Number.of(under_own_method(r)),
                }
                for r in rows(own.RANKING)
            ],
        ),
        counted_table(
            [
                {"Period": r.period, "Study": r.study, "State": spoken(r.state), **counted_figures(r)}
                for r in rows(COUNTED_STATES)
            ]
        ),
        ReportTable(
            "study_gap",
            "How much of the gap between two studies' own DALY rates is method",
            [
                {
                    "Period": r.period,
                    "Gap": f"{r.second} less {r.first}",
                    "Rate": METRIC_WORDS[r.metric],
                    "Own methods": gap(r.own_gap, r),
                    "Common method": gap(r.common_gap, r),
                    "Due to method": gap(r.by_method, r),
                }
                for r in rows(own.STUDY_GAP)
            ],
        ),
        ReportTable(
            "method_gap",
            "The gap in DALYs between two methods, by choice",
            [
                {
                    "Period": r.period,
                    "Study": r.study,
                    "From": r.from_method,
                    "To": r.to_method,
                    "Choice": spoken(r.choice),
                    "DALYs": part(r.value, (r.study, r.period)),
                }
                for r in rows(own.METHOD_GAP)
            ],
            notes=["Shapley values."],
        ),
        ReportTable(
            "population_gap",
            "The gap between two populations, a year",
            [
                {
                    "Period": populations[r.second].period,
                    "Gap": f"{r.second} less {r.first}",
                    "Measure": MEASURE_NAMES[r.measure],
                    "Due to": spoken(r.part),
                    "Years": part(r.value, populations[r.first][:2], populations[r.second][:2]),
                }
                for r in rows(own.POPULATION_GAP)
            ],
            notes=[DAS_GUPTA],
        ),
        ReportTable(
            "influence",
            "The choices, by how far they move DALYs",
            [
                {
                    "Period": r.period,
                    "Study": r.study,
                    "Choice": spoken(r.choice),
                    "Range": part(r.range, (r.study, r.period)),
                    "Lowest": r.lowest,
                    "Highest": r.highest,
                }
                for r in rows(own.INFLUENCE)
            ],
        ),
        ReportTable(
            "alignment",
            "What could not be aligned",
            [{"Study": r.study, "Part": PART_WORDS[r.part], "Why": r.reason} for r in rows(own.ALIGNMENT)],
        ),
    ]
    return [sheet for sheet in sheets if sheet.rows]
