"""The tidy stage: all of a study's series, life tables, parameter tables and supplied draws."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.study.loading import Study
from dalyflow.tidy import ends
from dalyflow.tidy.boundaries.matching import boundaries
from dalyflow.tidy.causes.finding_names import CauseFinder
from dalyflow.tidy.causes.lists import read_cause_list
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.labels.categories import one_spelling
from dalyflow.tidy.labels.word_table import own_words
from dalyflow.tidy.life_tables import read_life_table
from dalyflow.tidy.parameter_tables import read_parameter_table
from dalyflow.tidy.reading_once import SeriesReader
from dalyflow.tidy.series import TidySeries
from dalyflow.tidy.supplied_draws import read_supplied_draws
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.dimensions import REGION
from dalyflow.vocabulary.errors import Problems
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.ledger import Ledger
from dalyflow.vocabulary.schema import labels, stack
from dalyflow.vocabulary.tables import TidyTables

_POPULATION_OF_THE_YEAR = (
    "The rates of months and quarters divide by the year's mean population, not by that of their own dates. Do not use"
    " them for a group whose size changes within the year, such as the vaccinated."
)


def _with_all_strata(series: list[pd.DataFrame], strata: list[str]) -> list[pd.DataFrame]:
    """A series that lacks a stratum has `all` there. A label is spelt as in the first series that has it."""
    if not strata:
        return series
    series = [frame.copy(deep=False) for frame in series]
    for name in strata:
        spelling = one_spelling(label for frame in series if name in frame for label in frame[name].cat.categories)
        for frame in series:
            if name in frame:
                frame[name] = labels(frame[name].cat.codes, [spelling[each] for each in frame[name].cat.categories])
            else:
                frame[name] = labels(np.zeros(len(frame)), [ALL])
    return [frame[tables.SERIES.with_strata(strata).names] for frame in series]


@dataclass
class Tidied:
    series: dict[str, TidySeries] = field(default_factory=dict)
    life_tables: list[pd.DataFrame] = field(default_factory=list)
    supplied_draws: list[pd.DataFrame] = field(default_factory=list)
    parameter_tables: list[pd.DataFrame] = field(default_factory=list)
    findings: list[dict[str, Any]] = field(default_factory=list)
    ledger: list[dict[str, Any]] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    strata: list[str] = field(default_factory=list)
    """The study's own strata."""
    causes: CauseFinder | None = None
    reader: SeriesReader = field(default_factory=SeriesReader)

    def data(self) -> TidyTables:
        self.problems.raise_any()
        series = _with_all_strata([each.table for each in self.series.values()], self.strata)
        return TidyTables(
            tables.SERIES.with_strata(self.strata).frame(stack(series) if series else ()),
            tables.COVERAGE.frame([each.coverage for each in self.series.values()]),
            tables.LIFE_TABLES.frame(pd.concat(self.life_tables) if self.life_tables else ()),
            tables.SUPPLIED_DRAWS.frame(pd.concat(self.supplied_draws) if self.supplied_draws else ()),
            self._parameter_tables(series) if self.parameter_tables else None,
            self.causes.causes if self.causes else None,
        )

    def _parameter_tables(self, series: list[pd.DataFrame]) -> pd.DataFrame:
        """A stratum's label is spelt as in the series."""
        rows = pd.concat(self.parameter_tables, ignore_index=True)
        strata = [name for name in self.strata if name in rows]
        for name in strata:
            own = rows[name].fillna(ALL)
            rows[name] = own.map(one_spelling([*(n for each in series for n in each[name].cat.categories), *own]))
        return tables.PARAMETER_TABLES.with_strata(strata).frame(rows)


def tidy(study: Study, files: Mapping[str, SourceFile], bundled: Tidied | None = None) -> Tidied:
    """Read all that can be read, beside the bundled series if any. Problems are gathered, not raised."""
    with own_words(study.file.words):
        return _tidied(study, files, bundled or Tidied())


def tidy_boundaries(study: Study, files: Mapping[str, SourceFile], tidied: Tidied) -> dict[str, Any] | None:
    """The shapes for the study's map, if it has one. No number depends on them. It adds to the findings."""
    settings, findings, found = study.file.report.map, Findings(), None
    if not settings:
        return None
    regions = {region for each in tidied.series.values() for region in each.table[REGION].unique()} - {ALL, UNKNOWN}
    if not regions:
        findings.warn("no-map", settings.source, "There is no map, since no series has regions.")
    elif settings.source not in files:
        findings.warn("no-map", settings.source, "There is no map until `dalyflow update` has downloaded its file.")
    else:
        found = boundaries(settings, files[settings.source], regions, findings)
    tidied.findings += findings.rows()
    return found


def _read(name: str, study: Study, files: Mapping[str, SourceFile], result: Tidied) -> None:
    series, findings, ledger = study.file.series[name], Findings(), Ledger(name)
    like = series.complete_like
    until = ends.last_day(result.series[like]) if like in result.series else None
    if name not in result.series:
        widths_matter = not study.uses_band_starts_only
        result.series[name] = result.reader.read(
            name, series, files, findings, ledger, widths_matter, until, result.causes
        )
        if study.has_periods_under_a_year and any(row["code"] == "population-averaged" for row in findings.rows()):
            findings.warn("population-of-the-year", name, _POPULATION_OF_THE_YEAR)
    if like and until is not None and ends.may_go_on(name, study):
        ends.extend(name, result.series[name], like, until, findings)
    result.findings += findings.rows()
    result.ledger += ledger.entries


def _tidied(study: Study, files: Mapping[str, SourceFile], result: Tidied) -> Tidied:
    result.strata, order = study.file.strata_of_series, dict.fromkeys([*result.series, *study.file.series])
    if study.file.has_causes:
        on_the_list = Findings()
        with result.problems.gather():
            result.causes = read_cause_list(study.file.cause_list, files, on_the_list)
        if not result.causes:  # no code can be judged without it
            return result
        result.findings += on_the_list.rows()
    for name in sorted(study.file.series, key=lambda name: bool(study.file.series[name].complete_like)):
        with result.problems.gather():
            _read(name, study, files, result)
    result.series = {name: result.series[name] for name in order if name in result.series}
    on_sources = Findings()
    ends.report_sources(study, on_sources, all_are_bundled=any(row["code"] == "bundled" for row in result.findings))
    result.findings += on_sources.rows()
    for name, table in study.file.life_tables.items():
        with result.problems.gather():
            result.life_tables.append(read_life_table(name, table, files))
    for name, parameters in study.file.parameter_tables.items():
        findings = Findings()
        with result.problems.gather():
            file = files[parameters.source]
            result.parameter_tables.append(read_parameter_table(name, parameters, file, findings, result.causes))
        result.findings += findings.rows()
    for draws in study.supplied_draws:
        with result.problems.gather():
            result.supplied_draws.append(read_supplied_draws(draws, files[draws.source]))
    return result
