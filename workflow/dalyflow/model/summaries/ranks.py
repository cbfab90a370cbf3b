"""The place of a year's burden in the study's table of other causes."""

from typing import Any

from dalyflow.model.summaries.differences import Total
from dalyflow.study.file import Causes
from dalyflow.vocabulary.basis import weakest


def rank_among(causes: Causes, value: float) -> dict[str, Any]:
    """Where the table has gaps, the rank is a bound."""
    best = 1 + max((cause.rank for cause in causes.table if cause.value > value), default=0)
    worst = min((cause.rank for cause in causes.table if cause.value <= value), default=None)
    words = f"below the top {best - 1}" if worst is None else str(best) if best == worst else f"{best} to {worst}"
    return {"value": value, "best": best, "worst": worst, "rank": words}


def rank_of(total: Total, causes: Causes) -> dict[str, Any]:
    years = 1 if total.period.stop - total.period.start in (365, 366) else total.period.years
    return {
        "measure": total.measure,
        "basis": weakest(total.ancestry.basis, causes.basis or "assumed"),
        "given_yll": total.ancestry.given_yll,
        **rank_among(causes, total.draws[0] / years),
    }
