"""Limits on input size. Each can be changed by an environment variable."""

import os
from dataclasses import dataclass

from dalyflow.vocabulary.errors import DalyflowError


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable, str(self.default))
        if not text.isdecimal():
            raise DalyflowError(f"The environment variable {self.variable} must be a whole number of {self.unit}.")
        return int(text)

    def check(self, amount: int, what: str) -> None:
        if amount > self.value:
            raise DalyflowError(
                f"{what} is over the limit of {self.value:,} {self.unit}. "
                f"If that is intended, raise the limit with the environment variable {self.variable}."
            )


SOURCE_BYTES = Limit("DALYFLOW_MAX_SOURCE_BYTES", 8 * 2**30, "bytes")
IN_MEMORY_BYTES = Limit("DALYFLOW_MAX_IN_MEMORY_BYTES", 256 * 2**20, "bytes")
CELL_LENGTH = Limit("DALYFLOW_MAX_CELL_LENGTH", 32_767, "characters")
COLUMNS = Limit("DALYFLOW_MAX_COLUMNS", 16_384, "columns")
"""Both are what a spreadsheet can hold."""
SERIES_CELLS = Limit("DALYFLOW_MAX_SERIES_CELLS", 20_000_000, "cells")
"""Of a table that is larger than its file: dates x strata where gaps are filled in, or a sparse PC-Axis table."""
STUDY_BYTES = Limit("DALYFLOW_MAX_STUDY_BYTES", 2**20, "bytes")
STUDY_VALUES = Limit("DALYFLOW_MAX_STUDY_VALUES", 200_000, "values")
DRAWS = Limit("DALYFLOW_MAX_DRAWS", 1_000_000, "draws")
