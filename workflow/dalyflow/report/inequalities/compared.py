"""The comparisons by one dimension as the report reads them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from dalyflow.report import borrowed_regions
from dalyflow.report.contents import Contents
from dalyflow.report.numbers import spoken
from dalyflow.study.inequalities import Inequality
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.dimensions import REGION
from dalyflow.vocabulary.inequality_tables import GROUP_COMPARISONS, INEQUALITY_INDICES, RANK


@dataclass(frozen=True)
class Compared:
    contents: Contents
    dimension: str
    entry: Inequality
    groups: pd.DataFrame
    """Rows of group_comparisons.parquet. Hidden ones have no numbers."""
    indices: pd.DataFrame

    @property
    def name(self) -> str:
        return (
            self.contents.study.file.report.region_label.lower() if self.dimension == REGION else spoken(self.dimension)
        )

    @property
    def ends(self) -> list[str]:
        return self.entry.ends or [self.group_name(self.entry.order[at]) for at in (0, -1)]

    def end_at(self, label: str) -> str | None:
        """What the study calls the end of the order at which this group stands."""
        outermost = self.entry.order[:1] + self.entry.order[-1:]
        return dict(zip(outermost, self.entry.ends or (), strict=False)).get(label)

    def group_name(self, label: str) -> str:
        """Inside a sentence."""
        name = "the whole" if label == ALL else f"group {label}" if label.isdecimal() else label
        return f"{name} ({end})" if (end := self.end_at(label)) else name

    @cached_property
    def _leading(self) -> pd.DataFrame:
        return self.of_everyone(self.groups[self.groups["period"] == self.contents.headline])

    def of_everyone(self, rows: pd.DataFrame, every_cause: bool = False) -> pd.DataFrame:
        """Those of `base`, both sexes and the first cause listed."""
        causes = self.entry.causes if every_cause else self.entry.causes[:1]
        return rows[(rows["scenario"] == BASE) & (rows["sex"] == ALL) & rows["cause"].isin(causes)]

    @cached_property
    def measure(self) -> str | None:
        """The one that plots and the sentence show. None if the headline period has no comparison."""
        there = list(self._leading["measure"].unique())
        return next((each for each in (*self.entry.measures, self.contents.lead, "yll", *there) if each in there), None)

    @property
    def measure_name(self) -> str:
        cause = self.entry.causes[0]
        return self.contents.measure_name(str(self.measure)) + f" from {cause}" * (cause != ALL)

    @cached_property
    def metric(self) -> str:
        """The best by which all groups can be ranked."""
        rows = self._leading[(self._leading["measure"] == self.measure) & (self._leading["quantity"] == RANK)]
        groups = rows["metric"].value_counts()
        rates = [each for each in ("standardised_rate", "rate") if each in groups]
        return max(rates, key=lambda each: groups[each]) if rates else "number"

    def caveats(self, causes: Iterable[str], measures: Iterable[str]) -> list[str]:
        """For a table or plot with these."""
        contents, found = self.contents, []
        if contents.lead == "daly" and "daly" in measures and contents.study.file.has_causes:
            rows = contents.by_cause
            lacking = rows[
                (rows["measure"] == "daly") & (rows["sex"] == ALL) & rows["lacks_yld"].isin(["yes", "partly"])
            ]
            if named := [each for each in dict.fromkeys(causes) if each in set(lacking["cause"])]:
                found.append(f"DALYs lack YLD, in whole or in part, for: {'; '.join(named)}.")
        return [*found, *(borrowed_regions.note(contents.model) if self.dimension == REGION else ())]

    @property
    def unit(self) -> str:
        return self.measure_name + (f" {self.contents.rate_words(self.metric)}" if self.metric != "number" else "")

    def leading(self, quantity: str, metric: str | None = None) -> dict[str, Any]:
        """By group, in the study's order if it has one: the rows of the headline that are not hidden."""
        rows = self._leading.dropna(subset="value")
        wanted = (rows["measure"] == self.measure) & (rows["metric"] == (metric or self.metric))
        found = {row.group: row for row in rows[wanted & (rows["quantity"] == quantity)].itertuples()}
        return {label: found[label] for label in [*self.entry.order, *found] if label in found}

    def leading_index(self, quantity: str) -> Any:
        rows = self.of_everyone(self.indices).dropna(subset="value")
        wanted = {
            "period": self.contents.headline,
            "measure": self.measure,
            "metric": self.metric,
            "quantity": quantity,
        }
        return next(rows[(rows[list(wanted)] == pd.Series(wanted)).all(axis=1)].itertuples(), None)


def comparisons_of(contents: Contents) -> Iterator[Compared]:
    """A dimension is described as the first scenario that has it asks for it."""
    entries: dict[str, Inequality] = {}
    for scenario in contents.study.scenarios.values():
        entries = entries | scenario.settings.inequalities | entries
    for dimension, entry in entries.items():
        wanted = pc.field("dimension") == dimension
        groups, indices = (contents.read(each, wanted) for each in (GROUP_COMPARISONS, INEQUALITY_INDICES))
        if len(groups):
            yield Compared(contents, dimension, entry, groups, indices)
