"""The kinds of series."""

from typing import Literal

SeriesKind = Literal["flow", "stock", "population", "shares", "person-years"]
