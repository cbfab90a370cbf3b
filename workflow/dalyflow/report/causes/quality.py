"""The quality of certification: how many deaths have an ill-defined cause, whose they are, and where they went."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import pandas as pd
import pyarrow.compute as pc

from dalyflow.report.causes.figures import LEADING_IN_A_GROUP, CauseFigures
from dalyflow.report.paper_tables import Row
from dalyflow.report.sheets import Number, ReportTable
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL, UNKNOWN, band, sort_key
from dalyflow.vocabulary.causes import ILL_DEFINED
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION, SEX
from dalyflow.vocabulary.tables import DEATHS


class IllDefinedShare(NamedTuple):
    deaths: float
    ill_defined: float

    @property
    def percent(self) -> float:
        return 100 * self.ill_defined / self.deaths


class Quality:
    """Where small counts are hidden, it has only each period's total."""

    def __init__(self, figures: CauseFigures) -> None:
        self.figures, self.contents = figures, figures.contents
        self._nation = figures.certified[figures.certified[REGION] == ALL]
        self._has_detail = bool(figures.causes.ill_defined) and len(self._nation) > 0 and not figures.hides

    @cached_property
    def _by_region(self) -> dict[tuple[str, str], IllDefinedShare]:
        rows = self.figures.certified
        recorded = dict(zip(zip(rows["period"], rows[REGION], rows[CAUSE], strict=True), rows["recorded"], strict=True))
        return {
            (period, region): IllDefinedShare(deaths, recorded.get((period, region, ILL_DEFINED), 0.0))
            for (period, region, cause), deaths in recorded.items()
            if cause == ALL and deaths
        }

    def of_period(self, period: str) -> IllDefinedShare | None:
        return self._by_region.get((period, ALL)) if self.figures.causes.ill_defined else None

    @cached_property
    def _by_sex_and_age(self) -> pd.DataFrame:
        """On the report's bands. The file may have millions of rows, so it is summed a chunk at a time."""
        groups, key = [group.name for group in self.figures.causes.ill_defined], ["period", SEX, AGE]
        folder = self.contents.folder_of(DEATHS)
        assert folder
        sums = [
            rows.assign(ill_defined=rows["recorded"] * rows[CAUSE].isin(groups))
            .groupby(key, as_index=False, observed=True)[["recorded", "ill_defined"]]
            .sum()
            for rows in DEATHS.chunks(folder, pc.field("scenario") == BASE)
        ]
        rows, bands = pd.concat(sums).astype(dict.fromkeys(key, str)), self.contents.model.bands.of_report

        def report_band(age: str) -> str:
            return age if age in (ALL, UNKNOWN) else str(next(each for each in bands if each.overlaps(band(age))))

        return rows.assign(age=rows[AGE].map({age: report_band(age) for age in rows[AGE].unique()}))

    def by(self, dimension: str) -> dict[tuple[str, str], IllDefinedShare]:
        """By period and label. Empty where the deaths lack this dimension."""
        if not self._has_detail or len(self.contents.labels(dimension)) < 2:
            return {}
        if dimension == REGION:
            return {place: each for place, each in self._by_region.items() if place[1] != ALL}
        sums = self._by_sex_and_age.groupby(["period", dimension], as_index=False)[["recorded", "ill_defined"]].sum()
        found = {(period, label): IllDefinedShare(*counts) for period, label, *counts in sums.itertuples(index=False)}
        labels = self.contents.labels(dimension)
        in_order = sorted(labels, key=sort_key) if dimension == AGE else labels
        places = [(period, label) for period in self.contents.periods for label in in_order]
        return {place: found[place] for place in places if place in found and found[place].deaths}

    def share(self, recorded: IllDefinedShare) -> Number:
        few = recorded.deaths < self.contents.study.file.few_deaths_below - 1e-6
        return Number(recorded.percent, few_deaths=few)

    def _entries(self, recorded: IllDefinedShare) -> Row:
        return {
            "Recorded deaths": Number(recorded.deaths),
            "Ill-defined": Number(recorded.ill_defined),
            "Ill-defined, %": self.share(recorded),
        }

    def _groups(self) -> Iterator[Row]:
        rows = self._nation[(self._nation["parent"] == ILL_DEFINED) & (self._nation["recorded"] > 0)]
        for row in rows.itertuples() if self._has_detail else ():
            yield {
                "Period": row.period,
                "Group": row.cause,
                "ICD-10": self.figures.causes.by_name[row.cause].icd10,
                "Recorded deaths": Number(row.recorded),
                "% of all deaths": Number(100 * row.recorded / self._by_region[row.period, ALL].deaths),
                "Not redistributed": Number(row.final) if row.final else None,
            }

    def _gains(self) -> Iterator[Row]:
        gained = self._nation[self._nation["ranked"] & (self._nation["received"] > 0)]
        for period, rows in gained.groupby("period", sort=False) if self._has_detail else ():
            for row in rows.nlargest(LEADING_IN_A_GROUP, "received").itertuples():
                yield {
                    "Period": str(period),
                    "Cause": row.cause,
                    "Recorded deaths": Number(row.recorded),
                    "Received": Number(row.received),
                    "Final": Number(row.final),
                    "Gain, %": Number(100 * row.received / row.recorded) if row.recorded else None,
                }

    def tables(self) -> Iterator[ReportTable]:
        by_period = {period: each for period in self.contents.periods if (each := self.of_period(period))}
        rows: list[Row] = [{"Period": period, **self._entries(each)} for period, each in by_period.items()]
        yield ReportTable("ill_defined", "Ill-defined deaths by period", rows)
        yield ReportTable("ill_defined_groups", "Ill-defined deaths by group of codes", list(self._groups()))
        yield ReportTable("redistribution", "The causes that received most of them", list(self._gains()))
        region = self.contents.study.file.report.region_label
        for dimension, heading in {SEX: "Sex", AGE: "Age", REGION: region + " " * (region == "Period")}.items():
            rows = [
                {"Period": period, heading: self.contents.language.named(dimension, label), **self._entries(each)}
                for (period, label), each in self.by(dimension).items()
            ]
            yield ReportTable(f"ill_defined_by_{dimension}", f"Ill-defined deaths by {heading.lower()}", rows)
