"""A study's numbers on other bytes or settings, to tell what moved them."""

from dataclasses import replace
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
        if set(study.used_sources) <= set(sources):
            return compute(study, Data(read_sources(other, study, workdir.store).data()))[0]["burden"]
    except DalyflowError:
        pass
    return None
