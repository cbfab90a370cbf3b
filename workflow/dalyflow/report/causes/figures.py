"""The results by cause of scenario `base`, as the report reads them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from dalyflow.report.contents import Contents
from dalyflow.report.numbers import MEASURE_NAMES
from dalyflow.report.sheets import HIDDEN, Entry, Number
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.cause_tables import CAUSE_CHANGES, CAUSE_RANKS, CAUSES
from dalyflow.vocabulary.causes import ILL_DEFINED, CauseList
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION, SEX
from dalyflow.vocabulary.results import HEADLINE_MEASURES

LEADING = 20
"""How many causes count as leading ones, overall."""
LEADING_IN_A_GROUP = 10
LEADING_AT_AN_AGE = 3
"""And in a region."""


def cause_name(cause: str) -> str:
    return {ALL: "All causes", UNKNOWN: "No cause given"}.get(cause, cause)


@dataclass(frozen=True, eq=False)
class CauseFigures:
    contents: Contents
    causes: CauseList

    @staticmethod
    def of(contents: Contents) -> "CauseFigures | None":
        causes = contents.model.stratification.causes if contents.study.file.has_causes else None
        return CauseFigures(contents, causes) if causes else None

    @property
    def hides(self) -> bool:
        return bool(self.contents.study.file.report.hide_below)

    @cached_property
    def certified(self) -> pd.DataFrame:
        """The nation's rows of causes.parquet, and each region's of all causes and of the ill-defined."""
        wanted = (pc.field(REGION) == ALL) | pc.field(CAUSE).isin([ALL, ILL_DEFINED])
        return self.contents.read(CAUSES, wanted & (pc.field("scenario") == BASE))

    @cached_property
    def _ranks(self) -> dict[tuple[str, ...], list[Any]]:
        """By period, measure, dimension and label. The dimension is `all` for everyone."""
        dimensions = [SEX, AGE, REGION, *self.contents.strata]
        not_by_both = (pc.field(SEX) == ALL) | (pc.field(AGE) == ALL)
        in_full = (pc.field(REGION) == ALL) & ((pc.field(AGE) == ALL) | (pc.field("period") == self.contents.headline))
        wanted = (pc.field("scenario") == BASE) & not_by_both & (in_full | (pc.field("rank") <= LEADING_AT_AN_AGE))
        rows = self.contents.read(CAUSE_RANKS, wanted)
        found: dict[tuple[str, ...], list[Any]] = {}
        places = zip(*(rows[name].tolist() for name in dimensions), strict=True)
        columns = ["period", "measure", CAUSE, "rank", "value", "share", "lacks_yld"]
        for place, row in zip(places, rows[columns].itertuples(index=False), strict=True):
            by, *crossed = [each for each in zip(dimensions, place, strict=True) if each[1] != ALL] or [(ALL, ALL)]
            if not crossed:
                found.setdefault((row.period, row.measure, *by), []).append(row)
        return found

    def ranking(self, period: str, measure: str = "", dimension: str = ALL, label: str = ALL) -> list[Any]:
        """Rows of cause_ranks.parquet, from the first rank down."""
        return self._ranks.get((period, measure or self.lead, dimension, label), [])

    def large_and_unranked(self, period: str) -> dict[str, float]:
        """The causes outside the ranking that would be among the leading ones, the largest first."""
        leading, causes = self.ranking(period)[:LEADING], self.causes
        least = leading[-1].value if len(leading) == LEADING else 0
        unranked = [
            name for name in causes.most_detailed if not any(causes.by_name[n].ranked for n in causes.path(name))
        ]
        sizes = {name: row.value for name in unranked if (row := self.row(self.lead, period, name))}
        return {name: sizes[name] for name in sorted(sizes, key=lambda name: -sizes[name]) if sizes[name] > least}

    def rank_of(self, period: str, measure: str = "", sex: str = ALL) -> dict[str, int]:
        return {row.cause: row.rank for row in self.ranking(period, measure, ALL if sex == ALL else SEX, sex)}

    @cached_property
    def measures(self) -> list[str]:
        """Those with ranks. DALYs are among them where both YLL and YLD are."""
        ranked = {measure for _, measure, *_ in self._ranks}
        ranked -= set() if {"yll", "yld"} <= ranked else {"daly"}
        return [measure for measure in HEADLINE_MEASURES if measure in ranked]

    @property
    def lead(self) -> str:
        return next((measure for measure in ("daly", "yll", "yld") if measure in self.measures), "yll")

    @property
    def lead_name(self) -> str:
        return MEASURE_NAMES[self.lead]

    @cached_property
    def _burden(self) -> dict[tuple[str, ...], Any]:
        rows = self.contents.by_cause
        keys = zip(*(rows[name].tolist() for name in ("measure", "period", CAUSE, "metric", SEX)), strict=True)
        return dict(zip(keys, rows.itertuples(index=False), strict=True))

    def row(self, measure: str, period: str, cause: str, metric: str = "number", sex: str = ALL) -> Any:
        """Of the publishable table. None where the cause has no such burden."""
        if cause == ALL:
            return self.contents.row(measure, period, metric, sex=sex)
        return self._burden.get((measure, period, cause, metric, sex))

    @cached_property
    def rate_metric(self) -> str:
        is_standardised = self.contents.row(self.lead, self.contents.headline, "standardised_rate")
        return "standardised_rate" if is_standardised else "rate"

    def numbers(self, period: str, cause: str, sex: str = ALL) -> dict[str, Entry]:
        """The columns that tables of causes share."""
        rows = {measure: self.row(measure, period, cause, sex=sex) for measure in self.measures}
        entries: dict[str, Entry] = {MEASURE_NAMES[measure]: Number.of(row) for measure, row in rows.items()}
        if "yld" in rows and rows["yld"] is None:
            entries["YLD"] = "none"
        own, total = rows[self.lead], self.row(self.lead, period, ALL, sex=sex)
        share = Number(100 * own.value / total.value) if own and total.value > 0 else None
        entries[f"% of all {self.lead_name}"] = HIDDEN if own and (own.hidden or total.hidden) else share
        rate = self.row(self.lead, period, cause, self.rate_metric, sex)
        return entries | {f"{self.lead_name} {self.contents.rate_words(self.rate_metric)}": Number.of(rate)}

    @cached_property
    def changes(self) -> dict[tuple[str, str], dict[tuple[str, str], Any]]:
        """The rows of cause_changes.parquet, by earlier and later period, and then by measure and cause."""
        found: dict[tuple[str, str], dict[tuple[str, str], Any]] = {}
        for row in self.contents.read(CAUSE_CHANGES, pc.field("scenario") == BASE).itertuples(index=False):
            found.setdefault((row.minus_period, row.period), {})[row.measure, row.cause] = row
        return found

    @property
    def pairs_on_page(self) -> list[tuple[str, str]]:
        """Those that end with the headline's period, or else the last."""
        return [pair for pair in self.changes if pair[1] == self.contents.headline] or list(self.changes)[-1:]
