"""The table of modelled states beside their counts, for a study's report and for a comparison."""

import math
from typing import Any

from dalyflow.model.counted_states import FACTOR, factor_apart
from dalyflow.report.sheets import HIDDEN, Entry, Number, ReportTable
from dalyflow.vocabulary.units import YEAR_DAYS


def counted_figures(row: Any) -> dict[str, Entry]:
    """Of one row of counted_states.parquet."""
    hidden = math.isnan(row.modelled)
    is_far = not hidden and factor_apart(row.modelled * YEAR_DAYS, row.counted * YEAR_DAYS) > FACTOR
    figures: dict[str, Entry] = {
        "Modelled": Number(row.modelled),
        "Counted": Number(row.counted),
        "Modelled / counted": Number(row.ratio) if row.counted else None,
    }
    return {
        **(dict.fromkeys(figures, HIDDEN) if hidden else figures),
        "Days": f"{row.days:,}",
        "Count": row.series,
        "Note": f"over a factor of {FACTOR} apart" if is_far else "",
    }


def counted_table(rows: list[dict[str, Entry]]) -> ReportTable:
    note = "Both are the time lived on the days that the count covers, with every input at its stated value."
    return ReportTable("counted_states", "Modelled person-years beside those counted", rows, notes=[note])
