"""What one file is read into before it joins its series."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.study.data import Layout, Series
from dalyflow.tidy.formats.counting import Codes, firsts, group_ids
from dalyflow.vocabulary.dimensions import AGE, REGION, SEX
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.ledger import Ledger
from dalyflow.vocabulary.series import SeriesKind

UNKNOWN_CODE, TOTAL_CODE = -1, -2
AMOUNTS = ("count", "hidden", "hidden_low", "hidden_high", "cells", "blank")
BUILT_IN = (REGION, SEX, AGE)
"""The dimensions that every series has, beside time."""


def dimensions_in(frame: pd.DataFrame) -> list[str]:
    """Of a series or one of its parts: region, sex, age, and then its own strata."""
    return [name for name in frame.columns if name not in ("series", "start", "end", *AMOUNTS)]


def strata_in(frame: pd.DataFrame) -> list[str]:
    return [name for name in dimensions_in(frame) if name not in BUILT_IN]


@dataclass
class Reading:
    """One file of one series, and where its findings go."""

    name: str
    series: Series
    layout: Layout
    file: str
    findings: Findings
    ledger: Ledger

    @property
    def key(self) -> str:
        return f"series.{self.name}"

    @property
    def kind(self) -> SeriesKind:
        return self.series.kind or "flow"


@dataclass
class Rows:
    """Amounts by dimension. A dimension's column holds positions in its `meanings`, or one of the two codes."""

    frame: pd.DataFrame
    meanings: dict[str, list[Any]]
    """For `date`, `region`, `sex`, `age` and the strata where the file has them, and for each unnamed column."""
    titles: dict[str, str] = field(default_factory=dict)
    """The file's name for a dimension."""
    unnamed: list[str] = field(default_factory=list)
    """The dimensions that stand for columns which the study does not name. They are summed over in the end."""

    def with_frame(self, frame: pd.DataFrame) -> "Rows":
        return replace(self, frame=frame)

    def ids(self, dimensions: list[str], frame: pd.DataFrame | None = None) -> tuple[Codes, int]:
        frame = self.frame if frame is None else frame
        return group_ids([frame[name].to_numpy() for name in dimensions], len(frame))

    def summed(self, dimensions: list[str], frame: pd.DataFrame | None = None) -> pd.DataFrame:
        frame = self.frame if frame is None else frame
        ids, groups = self.ids(dimensions, frame)
        first = firsts(ids, groups)
        columns: dict[str, NDArray[Any]] = {name: frame[name].to_numpy()[first] for name in dimensions}
        return pd.DataFrame(columns | {a: np.bincount(ids, frame[a].to_numpy(), groups).astype(float) for a in AMOUNTS})

    def total_marks(self) -> NDArray[np.bool_]:
        """By [row, dimension]: the row is a total over it."""
        return np.asarray(self.frame[list(self.meanings)].to_numpy() == TOTAL_CODE)

    def label(self, dimension: str, code: int) -> str:
        return str(self.meanings[dimension][code]) if code >= 0 else "unknown" if code == UNKNOWN_CODE else "total"
