"""Days as whole numbers since 1970, so that intervals are arithmetic."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

_EPOCH = date(1970, 1, 1)
NO_DAY = np.iinfo(np.int64).min
"""What a missing date becomes; numpy shows it as NaT."""


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def day_of(number: int) -> date:
    return _EPOCH + timedelta(days=int(number))


def new_year(year: int) -> int:
    return day_number(date(year, 1, 1))


def calendar_year(first: date, last: date) -> int | None:
    """The year that these days are, whole."""
    return first.year if (first, last) == (date(first.year, 1, 1), date(first.year, 12, 31)) else None


def day_numbers(dates: Any) -> NDArray[np.int64]:
    return np.asarray(dates).astype("datetime64[D]").astype(np.int64)


def as_dates(numbers: Any) -> NDArray[np.datetime64]:
    return np.asarray(numbers, dtype=np.int64).astype("datetime64[D]").astype("datetime64[s]")


def years_of(numbers: Any) -> NDArray[np.int64]:
    return np.asarray(numbers, dtype=np.int64).astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970
