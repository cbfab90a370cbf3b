"""The publishable table of a study."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from dalyflow.arrays.types import Mask
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.publishable import breakdowns
from dalyflow.publishable.headline import with_estimate
from dalyflow.publishable.rounding import rounded
from dalyflow.publishable.suppression.choosing import rows_to_hide
from dalyflow.publishable.suppression.figures import rows_of
from dalyflow.publishable.suppression.system import Published
from dalyflow.study.loading import Study
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.publishable_table import PUBLISHABLE
from dalyflow.vocabulary.tables import BURDEN, STATISTICS

_NUMBERS = ("estimate", *STATISTICS)


@dataclass(frozen=True)
class Publishable:
    rows: pd.DataFrame
    """With the columns of PUBLISHABLE, and one for each of `strata`."""
    strata: list[str]
    """The study's own, and `cause` in a study with causes."""
    left_out: list[str]
    """The breakdowns that only burden.parquet has, such as `region by age`."""
    hide_below: int | None
    intervals_withheld: frozenset[str] = frozenset()
    """The periods in which some figures are shown without their interval, since it would give a count away."""


def as_publishable(burden: pd.DataFrame, strata: list[str]) -> pd.DataFrame:
    """Rows of burden.parquet, with nothing hidden yet."""
    rows = with_estimate(burden).assign(hidden=False, back_solved=burden["basis"] == "back-solved")
    return PUBLISHABLE.with_strata(strata).typed(rows)


def without_numbers(rows: pd.DataFrame, is_hidden: Mask, digits: Callable[[float], float] = rounded) -> pd.DataFrame:
    """The others are rounded as pages print them, since their last digits could tell of a hidden count too."""
    numbers = {name: rows[name].mask(is_hidden).map(digits, "ignore") for name in _NUMBERS if name in rows}
    flags = {name: rows[name] & ~is_hidden for name in ("few_deaths", "is_mean") if name in rows}
    return rows.assign(**numbers, **flags, hidden=is_hidden)


def without_intervals(rows: pd.DataFrame, where: Mask) -> pd.DataFrame:
    of_draws = {name: rows[name].mask(where) for name in ("mean", "median", "lower", "upper") if name in rows}
    rows = rows.assign(**of_draws)
    return with_estimate(rows) if where.any() and "mean" in rows else rows


def publishable_table(study: Study, model_of: Callable[[str], CompiledScenario], folder: Path) -> Publishable:
    """`folder` holds burden.parquet."""
    strata = study.file.strata
    chosen, left_out = breakdowns.chosen(study, model_of(BASE), pq.read_metadata(folder / BURDEN.file).num_rows)
    rows = as_publishable(BURDEN.read(folder, chosen and breakdowns.as_filters(chosen, strata), of_a_step=True), strata)
    withheld: frozenset[str] = frozenset()
    if below := study.file.report.hide_below:
        published = Published({name: model_of(name) for name in study.scenarios}, list(rows_of(rows, strata)))
        hidden = rows_to_hide(published, below)
        loses_interval = hidden.intervals & ~hidden.rows & rows["lower"].notna().to_numpy()
        rows = without_numbers(without_intervals(rows, loses_interval), hidden.rows)
        withheld = frozenset(rows["period"][loses_interval])
        rows = rows.assign(end=rows["end"].mask(rows["partial"], rows["end"] + pd.offsets.MonthEnd(0)))
    return Publishable(rows, strata, left_out, below, withheld)
