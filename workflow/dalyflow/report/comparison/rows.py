"""The rows of a comparison that its tables and plots both use, and their names."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import pandas as pd

from dalyflow.compare import tables as own
from dalyflow.compare.publishing import Found
from dalyflow.report.titles import study_name

METRIC_WORDS = {"annual_rate": "crude", "standardised_rate": "standardised"}
PART_WORDS = {
    "yll": "YLL",
    "yld": "YLD",
    "rates": "Rates",
    "standardised rates": "Standardised rates",
    "periods": "Periods",
    "method gap": "The gap between methods",
}


class Population(NamedTuple):
    study: str
    period: str
    region: str | None = None

    @property
    def label(self) -> str:
        """As `--between` takes it, and as population_gap.parquet has it."""
        return ":".join(filter(None, self))

    @property
    def title(self) -> str:
        return " ".join(filter(None, [study_name(self.study), self.period, self.region]))


def populations_of(found: Found, between_typed: list[str] | None) -> dict[str, Population]:
    """Those whose gaps are split, by label: the pairs of studies, and the two that the user named."""
    paired = [Population(study, r.period) for r in found[own.STUDY_GAP].itertuples() for study in (r.first, r.second)]
    named = [Population(*each.split(":", 2)) for each in between_typed or []]
    return {each.label: each for each in (*named, *paired)}


def under_own_method(ranked: Any) -> Any:
    """Of a row of the ranking. None where there is no such rate."""
    columns = {name.removeprefix("own_"): each for name, each in ranked._asdict().items() if name.startswith("own_")}
    return SimpleNamespace(**columns) if ranked.own == ranked.own else None


def national_totals(burden: pd.DataFrame) -> pd.DataFrame:
    return burden[(burden[["region", "sex", "age", "state"]] == "all").all(axis=1) & (burden["metric"] == "number")]
