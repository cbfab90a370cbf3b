"""A study's results as the report reads them: the publishable table, and what follows from it."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dalyflow.compare.populations import Place, split_gap
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.data import Data
from dalyflow.model.summaries.sensitivity import OTHER_SOURCES_OF_VARIANCE
from dalyflow.publishable import breakdowns
from dalyflow.publishable.findings import publishable_finding
from dalyflow.publishable.other_tables import OtherTables
from dalyflow.publishable.table import Publishable, publishable_table
from dalyflow.report.language import Language, refuse_unknown_labels
from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.study.loading import Study
from dalyflow.study.scenario import BASE
from dalyflow.study.settings import Every
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN, band
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted
from dalyflow.vocabulary.publishable_table import PUBLISHABLE
from dalyflow.vocabulary.schema import Table
from dalyflow.vocabulary.units import YEAR_DAYS


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    def as_text(column: pd.Series) -> pd.Series:
        words = np.array(column.cat.categories.tolist(), object)
        return pd.Series(words[column.cat.codes.to_numpy()], frame.index, object)

    return frame.assign(**{name: as_text(column) for name, column in frame.items() if column.dtype == "category"})


@dataclass(frozen=True, eq=False)
class Contents:
    study: Study
    folders: list[Path]
    findings: pd.DataFrame
    sources: dict[str, Any]
    bundle: dict[str, Any] | None
    models: dict[str, CompiledScenario] = field(default_factory=dict)
    """The scenarios that are compiled so far."""

    @property
    def model(self) -> CompiledScenario:
        """The graph of scenario `base`, for describing it. The report computes none of its nodes."""
        return self.model_of(BASE)

    def model_of(self, scenario: str) -> CompiledScenario:
        if scenario not in self.models:
            data = Data.read(self.folders[0]) if scenario == BASE else self.model.data
            self.models[scenario] = CompiledScenario(self.study.scenarios[scenario], data)
        return self.models[scenario]

    def measure_name(self, measure: str) -> str:
        """In scenario `base`."""
        return "Excess deaths" if measure == "deaths" and self.study.base.baseline else MEASURE_NAMES[measure]

    @property
    def subject(self) -> str:
        """What the burden is of, inside a sentence."""
        file = self.study.file
        if "cause" in file.model_fields_set and file.cause.lower() != "all causes":
            return file.cause
        if not file.has_causes:
            return "all causes together" if "cause" in file.model_fields_set else "this cause"
        deaths = self.model.graphs[0].deaths
        return "all causes together" if deaths and deaths.causes else "the causes studied"

    def folder_of(self, table: Table) -> Path | None:
        return next((folder for folder in self.folders if (folder / table.file).is_file()), None)

    def read(self, table: Table, filters: Any = None) -> pd.DataFrame:
        """One of the other tables, as far as it may be published."""
        folder = self.folder_of(table)
        frame = (
            table.read(folder, filters, of_a_step=True) if folder else table.with_strata(self.study.file.strata).frame()
        )
        return self._other_tables.checked(table, _as_text(frame))

    @cached_property
    def _other_tables(self) -> OtherTables:
        return OtherTables(replace(self.publishable, rows=self._rows))

    def has_hidden(self, period: str) -> bool:
        return (BASE, period) in self._other_tables.periods_with_hidden

    @cached_property
    def publishable(self) -> Publishable:
        return publishable_table(self.study, self.model_of, self.folders[-1])

    @cached_property
    def language(self) -> Language:
        rows = self.publishable.rows
        known = {name: {UNKNOWN, *rows[name].cat.categories} for name in (REGION, "state", *self.study.file.strata)}
        if causes := self.model.data.tables.causes:  # a translated list may be used for any year's data
            known[CAUSE] |= set(causes.with_unspecified.by_name)
        refuse_unknown_labels(self.study.file.report.labels, known)
        return Language.of(self.study)

    @cached_property
    def _cell(self) -> list[str]:
        return ["region", "sex", "age", *self.study.file.strata]

    @cached_property
    def _key(self) -> list[str]:
        return ["scenario", "period", *self._cell, "measure", "state", "metric"]

    @cached_property
    def strata(self) -> list[str]:
        """The study's own. Causes are not among them: they overlap, and `report/causes` shows them."""
        return [name for name in self.study.file.strata if name != CAUSE]

    @cached_property
    def _rows(self) -> pd.DataFrame:
        """Those of the publishable table that the report shows. The explorer has more."""
        rows, strata = self.publishable.rows, self.study.file.strata
        return rows[breakdowns.is_in(rows, breakdowns.of_report(strata), strata)]

    @cached_property
    def burden(self) -> pd.DataFrame:
        """Of all causes together. Hidden rows have no numbers."""
        return _as_text(self._rows[self._rows[CAUSE] == ALL] if CAUSE in self._cell else self._rows)

    @cached_property
    def by_cause(self) -> pd.DataFrame:
        """The nation's rows of each cause in `base`, by sex and at all ages."""
        return _as_text(self._rows[self._rows[CAUSE] != ALL])

    @cached_property
    def _by_key(self) -> dict[tuple[str, ...], Any]:
        return dict(
            zip(
                zip(*(self.burden[name].tolist() for name in self._key), strict=True),
                range(len(self.burden)),
                strict=True,
            )
        )

    @cached_property
    def _columns(self) -> dict[str, Any]:
        return {
            name: column.array if name in ("start", "end") else column.to_numpy()
            for name, column in self.burden.items()
        }

    @cached_property
    def _ratios(self) -> dict[tuple[str, ...], Any]:
        rows = self.read(tables.RATIOS, pc.field(CAUSE) == ALL if CAUSE in self._cell else None)
        key = ["quantity", "scenario", "period", *self._cell[1:], "state"]
        return dict(zip(rows[key].itertuples(index=False, name=None), rows.itertuples(), strict=True))

    def row(self, measure: str, period: str, metric: str = "number", scenario: str = BASE, **strata: str) -> Any:
        *cell, state = (strata.get(name, ALL) for name in (*self._cell, "state"))
        at = self._by_key.get((scenario, period, *cell, measure, state, metric))
        return None if at is None else SimpleNamespace(**{name: column[at] for name, column in self._columns.items()})

    def ratio(self, quantity: str, period: str, scenario: str = BASE, **strata: str) -> Any:
        return self._ratios.get(
            (quantity, scenario, period, *(strata.get(name, ALL) for name in (*self._cell[1:], "state")))
        )

    @cached_property
    def differences(self) -> pd.DataFrame:
        return self.read(tables.DIFFERENCES)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        return self.read(tables.SENSITIVITY)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        return self.read(tables.RANKS)

    def last_day(self, row: Any, spelt_out: bool = False) -> str:
        """Of a partial period. It may be one person's day of death, so with suppression only its month is given."""
        if self.publishable.hide_below:
            return f"{row.end:%B %Y}" if spelt_out else f"{row.end:%Y-%m}"
        return f"{row.end.day} {row.end:%B %Y}" if spelt_out else f"{row.end:%Y-%m-%d}"

    def labels(self, dimension: str, period: str | None = None, scenario: str = BASE) -> list[str]:
        """Without `all`. Groups are in the study's order if it has one, and numbered ones in that of their numbers."""
        at = self._key.index(dimension)
        found = [label for label in dict.fromkeys(key[at] for key in self._totals[scenario, period]) if label != ALL]
        if dimension == AGE and scenario == BASE:  # a zero for ages that the study leaves out would be untrue
            return [age for age in found if age not in self._ages_left_out]
        if dimension in (REGION, *self.strata):
            compared = self.study.base.settings.inequalities.get(dimension)
            places = {label: place for place, label in enumerate(compared.order if compared else ())}
            if not places and all(label.isdecimal() for label in found if label != UNKNOWN):
                places = {label: int(label) for label in found if label != UNKNOWN}
            found.sort(key=lambda label: places.get(label, math.inf))
        return found

    @cached_property
    def _ages_left_out(self) -> set[str]:
        """Those that have no burden and lie outside the population's, as in a study of deaths under 75."""
        covered = {each.ages for rates in self.model.bands.of_rates.values() for each in rates.standards.values()}
        rows = self.burden
        empty = set(rows[AGE].unique()) - {ALL, UNKNOWN, *rows[AGE][rows["value"] != 0].unique()}
        return {age for age in empty if covered and not any(each.overlaps(band(age)) for each in covered)}

    def years_of(self, period: str) -> float:
        """Whole calendar years count as 1 each."""
        row = self.row("daly", period)
        if (row.start.month, row.start.day, row.end.month, row.end.day) == (1, 1, 12, 31):
            return int(row.end.year - row.start.year + 1)
        return float(((row.end - row.start).days + 1) / YEAR_DAYS)

    @cached_property
    def periods_differ_in_length(self) -> bool:
        """Of the complete ones, by more than months or quarters do."""
        years = [self.years_of(each) for each in self.periods if not self.row("daly", each).partial]
        return bool(years) and max(years) > 1.15 * min(years)

    @cached_property
    def _totals(self) -> dict[tuple[str, str | None], list[tuple[str, ...]]]:
        """The keys of the numbers of DALYs, by scenario and period; under the period None, those of all periods."""
        found: dict[tuple[str, str | None], list[tuple[str, ...]]] = defaultdict(list)
        for key in self._by_key:
            scenario, period, *_, measure, _, metric = key
            if (measure, metric) == ("daly", "number"):
                found[scenario, period].append(key)
                found[scenario, None].append(key)
        return found

    @cached_property
    def periods(self) -> list[str]:
        return self.labels("period")

    @cached_property
    def measures(self) -> list[str]:
        return [measure for measure in tables.MEASURES if self.row(measure, self.periods[0])]

    @property
    def lead(self) -> str:
        """Without health states, or without deaths, a total is not called DALYs."""
        return "daly" if {"yll", "yld"} <= set(self.measures) else "yll" if "yll" in self.measures else "yld"

    @cached_property
    def headline(self) -> str:
        wanted = self.study.file.report.headline
        if wanted and wanted not in self.periods:
            raise DalyflowError(
                f"report.headline: there is no period {quoted(wanted)}. Choose from {listing(self.periods)}."
            )
        return (
            wanted or ([period for period in self.periods if not self.row("daly", period).partial] or self.periods)[-1]
        )

    @property
    def every(self) -> Every:
        return self.study.base.settings.periods.every

    def rate_words(self, metric: str) -> str:
        """What follows a measure's name. Among months and quarters, every rate says what time it covers."""
        if self.every == "year":
            return "per 100,000" + {"rate": "", "annual_rate": " a year", "standardised_rate": ", standardised"}[metric]
        times = {"rate": f"in the {self.every}", "annual_rate": "a year", "standardised_rate": "a year, standardised"}
        return f"per 100,000 {times[metric]}"

    @property
    def periods_of_headline(self) -> list[str]:
        """Under which a finding on the headline stands: none, its own, or its year's."""
        year = str(self.row("daly", self.headline).start.year)
        return ["", self.headline, *([year] if self.every != "year" else [])]

    def state_name(self, state: str) -> str:
        return self.language.labels["state"].get(state) or spoken(state)

    def input_name(self, key: str) -> str:
        """`states.post_acute.risk` as `long COVID risk`, where the state has a short description."""
        if key in OTHER_SOURCES_OF_VARIANCE:
            return OTHER_SOURCES_OF_VARIANCE[key]
        section, name, *_ = [*key.split(".", 2), ""]
        if section in ("states", "weights") and len(described := self.state_name(name)) <= 20:
            return spoken(key).replace(spoken(name), described, 1)
        return spoken(key)

    @cached_property
    def year_on_year(self) -> pd.DataFrame:
        population, numbers = (
            tables.POPULATION.over_all_strata(self.read(tables.POPULATION, pc.field("region") == ALL)),
            PUBLISHABLE.over_all_strata(self.burden.query("metric == 'number' and region == 'all'")),
        )
        compared = self.differences.query("scenario == 'base' and minus_scenario == 'base'")

        rows, people = (dict(list(each[each["scenario"] == BASE].groupby("period"))) for each in (numbers, population))
        places = {period: Place(own, people.get(period, population[:0])) for period, own in rows.items()}
        pairs = dict.fromkeys(zip(compared["minus_period"], compared["period"], strict=True))
        if self.study.base.baseline:  # an excess has no death rate or life expectancy of its own to split by
            pairs = {}
        if self.study.file.has_causes and self.model.stratification.causes:  # cause_changes.parquet has their split
            pairs = {}
        parts = [
            {"period": after, "minus_period": before, **part}
            for before, after in pairs
            if not (self.has_hidden(before) or self.has_hidden(after))  # the parts are further equations
            for part in split_gap(places[before], places[after])
        ]
        return pd.DataFrame(parts, columns=["period", "minus_period", "measure", "part", "value"])

    @cached_property
    def shown_findings(self) -> pd.DataFrame:
        rows = [publishable_finding(each, self.publishable.hide_below) for each in self.findings.to_dict("records")]
        return pd.DataFrame(rows, columns=self.findings.columns).drop_duplicates()
