"""A study's results as the report reads them, with small counts hidden if the study asks for that."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import and_, or_
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dalyflow.compare.populations import Place, split_gap
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.data import Data
from dalyflow.publishable.table import Publishable, publishable_table
from dalyflow.report.hiding import hidden_cells, hidden_states
from dalyflow.report.language import Language
from dalyflow.report.numbers import MEASURE_NAMES, spoken
from dalyflow.study.loading import Study
from dalyflow.study.scenario import BASE
from dalyflow.study.settings import Every
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN, band
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted
from dalyflow.vocabulary.schema import Table
from dalyflow.vocabulary.units import YEAR_DAYS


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
        folder = self.folder_of(table)
        frame = table.read(folder, filters) if folder else table.with_strata(self.study.file.strata).frame()
        return frame.astype({name: object for name, kind in frame.dtypes.items() if kind == "category"})

    @cached_property
    def publishable(self) -> Publishable:
        return publishable_table(self.study, self.model_of, self.folders[-1])

    @cached_property
    def language(self) -> Language:
        return Language.of(self.study)

    @cached_property
    def _cell(self) -> list[str]:
        return ["region", "sex", "age", *self.study.file.strata]

    @cached_property
    def _key(self) -> list[str]:
        return ["scenario", "period", *self._cell, "measure", "state", "metric"]

    def _only_by(self, *dimensions: str) -> Any:
        """A filter for the rows that are totals over all other dimensions."""
        return reduce(and_, (pc.field(name) == ALL for name in (*self._cell, "state") if name not in dimensions))

    @cached_property
    def strata(self) -> list[str]:
        """The study's own. Causes are not among them: they overlap, and `report/causes` shows them."""
        return [name for name in self.study.file.strata if name != CAUSE]

    @cached_property
    def _unhidden(self) -> pd.DataFrame:
        return self._rows_read[self._rows_read[CAUSE] == ALL] if CAUSE in self._cell else self._rows_read

    @cached_property
    def by_cause(self) -> pd.DataFrame:
        """The nation's rows of each cause in `base`, by sex and at all ages. Nothing is hidden in them yet."""
        return self._rows_read[self._rows_read[CAUSE] != ALL]

    @cached_property
    def _rows_read(self) -> pd.DataFrame:
        """Where counts are hidden, no stratum is shown by age: more tables give more to subtract."""
        also = () if self.study.file.report.hide_below else ("age",)
        of_base = [self._only_by("region"), *(self._only_by(name, *also) for name in self.strata)]
        of_base += [self._only_by(CAUSE, "sex")] if CAUSE in self._cell else []
        national = self._only_by("sex", "age", "state")
        roughly = (pc.field("region") == ALL) | (pc.field("age") == ALL)  # this is quick, and leaves few rows
        return self.read(tables.BURDEN, [roughly, national | (reduce(or_, of_base) & (pc.field("scenario") == BASE))])

    def _numbers(self) -> Iterator[tuple[tuple[str, ...], pd.DataFrame]]:
        """By scenario and period, if there is anything to hide."""
        rows = self._unhidden[self._unhidden["metric"] == "number"]
        yield from rows.groupby(["scenario", "period"]) if self.study.file.report.hide_below else ()

    @cached_property
    def hidden_states(self) -> set[tuple[str, ...]]:
        """Scenario, period and state. Where a state is counted by the day, its person-days bound its people."""
        found: set[tuple[str, ...]] = set()
        for place, rows in self._numbers():
            rows = rows[(rows[self._cell] == ALL).all(axis=1) & (rows["state"] != ALL)]
            years, yld = (rows[rows["measure"] == m].set_index("state")["value"] for m in ("person_years", "yld"))
            here = (pc.field("scenario") == place[0]) & (pc.field("period") == place[1])
            entering = self.read(tables.RATIOS, here & (pc.field("quantity") == "episodes")).set_index("state")["value"]
            people = (years * YEAR_DAYS).to_dict() | entering.to_dict()
            states = hidden_states(people, yld.to_dict(), self.study.file.report.hide_below or 0)
            found |= {(*place, state) for state in states}
        return found

    @cached_property
    def hidden(self) -> set[tuple[str, ...]]:
        """Scenario, period, region, sex, age and the study's own strata."""
        found: set[tuple[str, ...]] = set()
        for place, rows in self._numbers():
            table = rows[rows["state"] == ALL].pivot(index=self._cell, columns="measure", values="value")
            counts, cells = table[[each for each in ("deaths", "cases") if each in table]], table.index
            if (*place, ALL) not in self.hidden_states:
                yll = table["yll"] if "yll" in table and not rows["given_yll"].any() else None
                cells = hidden_cells(counts.dropna(how="all"), self.study.file.report.hide_below or 0, yll)
            found |= {(*place, *cell) for cell in cells}
        return found

    def _masked(self, rows: pd.DataFrame) -> pd.DataFrame:
        if not (self.hidden or self.hidden_states) or not len(rows):
            return rows
        places = rows.assign(**{name: ALL for name in self._cell if name not in rows})[
            ["scenario", "period", *self._cell]
        ]
        gone = np.array([tuple(place) in self.hidden for place in places.itertuples(index=False)])
        gone |= [
            place in self.hidden_states for place in zip(rows["scenario"], rows["period"], rows["state"], strict=True)
        ]
        if "measure" in rows:  # beside total YLD, total person-years would solve for two hidden states
            gone |= self._has_hidden_states(rows) & (rows["measure"] == "person_years") & (rows["state"] == ALL)
        if "few_deaths" in rows:  # the mark would bound a hidden count
            rows = rows.assign(few_deaths=rows["few_deaths"] & ~gone)
        return rows.assign(**{name: rows[name].mask(gone) for name in tables.STATISTICS if name in rows})

    def _has_hidden_states(self, rows: pd.DataFrame) -> Any:
        places = {each[:2] for each in self.hidden_states}
        return np.array([place in places for place in zip(rows["scenario"], rows["period"], strict=True)], bool)

    @cached_property
    def burden(self) -> pd.DataFrame:
        """The nation's rows, and the totals of regions and strata. Hidden rows have no numbers."""
        return self._masked(self._unhidden)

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
        rows = self._masked(self.read(tables.RATIOS, pc.field(CAUSE) == ALL if CAUSE in self._cell else None))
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

    def of_shown_periods(self, table: Table) -> pd.DataFrame:
        rows = self.read(table)
        for prefix in ("", "minus_") if "minus_period" in rows else ("",):
            places = zip(rows[f"{prefix}scenario"], rows[f"{prefix}period"], strict=True)
            rows = rows[np.array([(*place, *[ALL] * len(self._cell)) not in self.hidden for place in places], bool)]
        return rows

    @cached_property
    def differences(self) -> pd.DataFrame:
        return self.of_shown_periods(tables.DIFFERENCES)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        rows = self.of_shown_periods(tables.SENSITIVITY)
        return rows[~self._has_hidden_states(rows)]  # a weight's effect tells its state's size

    @cached_property
    def ranks(self) -> pd.DataFrame:
        return self.of_shown_periods(tables.RANKS)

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
        rows = self._unhidden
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
        described = self.study.base.settings.states.get(state)
        return described.description if described and described.description else spoken(state)

    def input_name(self, key: str) -> str:
        """`states.post_acute.risk` as `long COVID risk`, where the state has a short description."""
        section, name, *_ = [*key.split(".", 2), ""]
        if section in ("states", "weights") and len(described := self.state_name(name)) <= 20:
            return spoken(key).replace(spoken(name), described, 1)
        return spoken(key)

    @cached_property
    def year_on_year(self) -> pd.DataFrame:
        population, numbers = (
            tables.POPULATION.over_all_strata(self.read(tables.POPULATION, pc.field("region") == ALL)),
            tables.BURDEN.over_all_strata(self._unhidden.query("metric == 'number' and region == 'all'")),
        )
        compared = self.differences.query("scenario == 'base' and minus_scenario == 'base'")

        rows, people = (dict(list(each[each["scenario"] == BASE].groupby("period"))) for each in (numbers, population))
        places = {period: Place(own, people.get(period, population[:0])) for period, own in rows.items()}
        secret = {period for scenario, period, _ in self.hidden_states if scenario == BASE}
        pairs = dict.fromkeys(zip(compared["minus_period"], compared["period"], strict=True))
        if self.study.base.baseline:  # an excess has no death rate or life expectancy of its own to split by
            pairs = {}
        if self.study.file.has_causes and self.model.stratification.causes:  # cause_changes.parquet has their split
            pairs = {}
        parts = [
            {"period": after, "minus_period": before, **part}
            for before, after in pairs
            if not secret & {before, after}
            for part in split_gap(places[before], places[after])
        ]
        return pd.DataFrame(parts, columns=["period", "minus_period", "measure", "part", "value"])

    @cached_property
    def shown_findings(self) -> pd.DataFrame:
        """A finding may quote a small count too."""
        rows, below = self.findings.astype({"message": object}), self.study.file.report.hide_below or 0
        with_small_counts = ["suppressed-counts", "total-mismatch", "last-row", "coarse-bands"]
        with_rare_codes = ["impossible-sex", "impossible-age", "codes-fit-nothing", "not-redistributed"]
        with_rare_codes += ["many-ill-defined"]  # its share tells how many deaths are not
        small = (rows["amount"].abs() < below) | (bool(below) & rows["code"].isin(with_small_counts + with_rare_codes))
        return rows.assign(
            message=rows["message"].mask(small, "Hidden, since it may give away a small count. It is in findings.csv.")
        )
