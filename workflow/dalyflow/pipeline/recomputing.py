"""A study's numbers on other bytes or settings, to tell what moved them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.model.data import Data
from dalyflow.model.in_memory import compute
from dalyflow.pipeline.plan import StudyPlan
from dalyflow.pipeline.stages import read_sources
from dalyflow.sources.workdir import Workdir
from dalyflow.vocabulary.errors import DalyflowError


def totals_with(
    planned: StudyPlan, content: dict[str, Any], sources: dict[str, Any], workdir: Workdir
) -> pd.DataFrame | None:
    """The burden table without draws; None where the old files are gone, or do not fit these settings."""
    other = replace(planned, content=content | {"draws": 0, "save_draws": False}, sources=sources)
    try:
        study = other.study()
        if set(study.sources_of_numbers) <= set(sources):
            return compute(study, Data(read_sources(other, study, workdir.store).data()))[0]["burden"]
    except DalyflowError:
        pass
    return None


def totals_until(planned: StudyPlan, folder: Path, last_day: str) -> pd.DataFrame | None:
    """The base scenario's burden table without draws, from the series in `folder` as if they ended on this day."""
    only_base = {"draws": 0, "save_draws": False, "scenarios": {}, "differences": []}
    tables = Data.read(folder).tables
    ends, is_population = tables.coverage["end"], tables.coverage["kind"] == "population"
    coverage = tables.coverage.assign(end=ends.mask(~is_population & (ends > last_day), pd.Timestamp(last_day)))
    try:
        study = replace(planned, content=planned.content | only_base).study()
        return compute(study, Data(tables._replace(coverage=coverage)))[0]["burden"]
    except DalyflowError:
        return None
