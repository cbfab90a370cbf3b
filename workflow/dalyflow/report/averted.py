"""The burden that was averted: each scenario that adds it, less the same without it."""

from collections.abc import Iterator

from dalyflow.report.contents import Contents
from dalyflow.report.numbers import MEASURE_NAMES
from dalyflow.report.sheets import Entry, Number, ReportTable


def _rows(contents: Contents) -> Iterator[dict[str, Entry]]:
    adding = [
        name for name, each in contents.study.scenarios.items() if any(c.add_averted for c in each.counterfactuals)
    ]
    rows = contents.differences
    rows = rows[rows["scenario"].isin(adding) & ~rows["minus_scenario"].isin(adding) & (rows["metric"] == "number")]
    for (scenario, other, period), own in rows.groupby(["scenario", "minus_scenario", "period"], sort=False):
        total = contents.row("daly", period, scenario=scenario)
        moved = rows.loc[(rows["scenario"] == scenario) & (rows["value"] != 0), "measure"].tolist()
        yield {
            "Period": period + f", to {contents.last_day(total)}" * bool(total.partial),
            "Difference": f"{scenario} less {other}",
            **{MEASURE_NAMES[row.measure]: Number.of(row) for row in own.itertuples() if row.measure in moved},
        }


def tables_of(contents: Contents) -> list[ReportTable]:
    note = (
        "Intervals come from paired draws. Only the direct protection of those who had it counts, and nothing of what"
        " they did not pass on. Any other setting in which the two scenarios differ is in these figures too."
    )
    return [ReportTable("averted", "Burden averted", list(_rows(contents)), notes=[note])]
