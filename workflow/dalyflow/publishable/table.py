"""The publishable table of a study."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.publishable import breakdowns
from dalyflow.publishable.headline import with_estimate
from dalyflow.study.loading import Study
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.publishable_table import PUBLISHABLE
from dalyflow.vocabulary.tables import BURDEN


@dataclass(frozen=True)
class Publishable:
    rows: pd.DataFrame
    """With the columns of PUBLISHABLE, and one for each of `strata`."""
    strata: list[str]
    """The study's own, and `cause` in a study with causes."""
    left_out: list[str]
    """The breakdowns that only burden.parquet has, such as `region by age`."""
    hide_below: int | None


def as_publishable(burden: pd.DataFrame, strata: list[str]) -> pd.DataFrame:
    """Rows of burden.parquet, with nothing hidden yet."""
    rows = with_estimate(burden).assign(hidden=False, back_solved=burden["basis"] == "back-solved")
    return PUBLISHABLE.with_strata(strata).typed(rows)


def publishable_table(study: Study, model_of: Callable[[str], CompiledScenario], folder: Path) -> Publishable:
    """`folder` holds burden.parquet."""
    strata = study.file.strata
    chosen, left_out = breakdowns.chosen(study, model_of(BASE), pq.read_metadata(folder / BURDEN.file).num_rows)
    rows = as_publishable(BURDEN.read(folder, chosen and breakdowns.as_filters(chosen, strata)), strata)
    return Publishable(rows, strata, left_out, study.file.report.hide_below)
