"""Estimates in a notebook, without Snakemake and without writing a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.model.data import Data
from dalyflow.model.in_memory import compute
from dalyflow.study.bundles import bundled_series, usable_bundle
from dalyflow.study.document import Document
from dalyflow.study.loading import Study, load_study, parse_study
from dalyflow.tidy.bundle import read_bundle
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.stage import Tidied, tidy
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, quoted
from dalyflow.vocabulary.findings import merged
from dalyflow.vocabulary.schema import one_row


@dataclass(frozen=True)
class Results:
    """A study's tables as data frames. docs/results.md describes their columns."""

    burden: pd.DataFrame
    series: pd.DataFrame
    deaths: pd.DataFrame
    person_years: pd.DataFrame
    population: pd.DataFrame
    ratios: pd.DataFrame
    differences: pd.DataFrame
    sensitivity: pd.DataFrame
    ranks: pd.DataFrame
    draws: pd.DataFrame
    input_draws: pd.DataFrame
    findings: pd.DataFrame
    expected_deaths: pd.DataFrame = field(default_factory=pd.DataFrame)
    counted_states: pd.DataFrame = field(default_factory=pd.DataFrame)
    causes: pd.DataFrame = field(default_factory=pd.DataFrame)
    group_comparisons: pd.DataFrame = field(default_factory=pd.DataFrame)
    inequality_indices: pd.DataFrame = field(default_factory=pd.DataFrame)
    cause_ranks: pd.DataFrame = field(default_factory=pd.DataFrame)
    cause_changes: pd.DataFrame = field(default_factory=pd.DataFrame)

    def row(self, measure: str, period: str | int | None = None, **strata: str) -> pd.Series:
        """One row of `burden`. Scenario is `base`, metric is `number`, and strata are `all`, unless named."""
        totals = dict.fromkeys(("region", "sex", "age", "state", *tables.BURDEN.strata_in(self.burden)), "all")
        wanted = {"scenario": "base", "metric": "number", **totals}
        return one_row(
            self.burden, {"measure": measure, **wanted, **strata, **({} if period is None else {"period": period})}
        )

    def value(self, measure: str, period: str | int | None = None, **strata: str) -> float:
        """That row's result with every input at its stated value."""
        return float(self.row(measure, period, **strata)["value"])


def _plain(frame: pd.DataFrame) -> pd.DataFrame:
    def plain(values: Any) -> Any:
        if not isinstance(values, pd.Categorical):
            return values
        return values.categories.astype(str).array.take(values.codes, allow_fill=True)

    return pd.DataFrame({name: plain(column.values) for name, column in frame.items()})


def _results(found: Mapping[str, pd.DataFrame]) -> Results:
    empty = {table.name: table for table in tables.IN_RESULTS}
    return Results(*(_plain(found[name] if name in found else empty[name].frame()) for name in Results.__annotations__))


def _tidied(study: Study, given: Mapping[str, pd.DataFrame | str | Path]) -> Tidied:
    files = {}
    for name, source in study.file.sources.items():
        content = given.get(name, None if source.path is None else study.folder / source.path)
        if isinstance(content, pd.DataFrame):
            files[name] = SourceFile(content, name, source, date.today())
        elif content is not None and Path(content).is_file():
            files[name] = SourceFile(Path(content), Path(content).name, source, date.today())
        elif content is not None and name in study.sources_of_numbers:
            raise DalyflowError(f"sources.{name}: there is no file {content}. Check the path, or pass a data frame.")
    missing = [name for name in study.sources_of_numbers if name not in files]
    bundle = usable_bundle(study) if missing else None
    if missing and not (bundle and not any(study.file.sources[name].url for name in given) and bundled_series(study)):
        raise DalyflowError(
            f"sources.{missing[0]} is a download. Pass its data frame or file, or run `dalyflow update` and use"
            " read_results."
        )
    return tidy(study, files, read_bundle(study, bundle) if bundle else None)


def estimate(
    study: Study | str | Path | Mapping[str, Any], data: Mapping[str, pd.DataFrame | str | Path] | None = None
) -> Results:
    """Compute a study: a shipped name, a file's path, a loaded study, or a study file's keys as a dict.

    `data` gives sources by name, as data frames or paths. A dict need not list these under `sources`.
    """
    data = data or {}
    if isinstance(study, Mapping):
        sources = {name: {"path": name} for name in data} | dict(study.get("sources", {}))
        study = parse_study(Document({"title": "Study", **study, "sources": sources}, "the study"), "study", Path.cwd())
    loaded = study if isinstance(study, Study) else load_study(study)
    for name in set(data) - set(loaded.file.sources):
        raise DalyflowError(f"data: the study has no source {quoted(name)}.{did_you_mean(name, loaded.file.sources)}")
    loaded = loaded.given(data)
    tidied = _tidied(loaded, data)
    tidy_data = tidied.data()
    found, findings = compute(loaded, Data(tidy_data))
    report = tables.FINDINGS.frame(merged([*tidied.findings, *findings], list(loaded.scenarios)))
    return _results(found | {"series": tidy_data.series, "findings": report})


def read_results(folder: str | Path) -> Results:
    """Read what `dalyflow run` wrote, from a folder such as `results/belgium`."""
    if not (Path(folder) / tables.BURDEN.file).is_file():
        raise DalyflowError(f"{folder} holds no results. Name a folder such as results/belgium, after `dalyflow run`.")
    wanted = [
        each
        for each in tables.IN_RESULTS
        if each.name in Results.__annotations__ and (Path(folder) / each.file).is_file()
    ]
    return _results({table.name: table.read(Path(folder)) for table in wanted})
