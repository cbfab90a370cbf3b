"""Reading a file in each way that it may be meant, to see what each gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from dalyflow.study.data import Series
from dalyflow.study.unchosen import UNCHOSEN
from dalyflow.tidy.draft.tables import Table, with_source
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.series import read_series
from dalyflow.vocabulary.days import day_numbers, new_year, years_of
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.ledger import Ledger

MOST_OPTIONS, _MOST_STEPS, _MOST_READINGS = 12, 6, 60
_MOST_ROWS_READ = 3_000_000
_AGREE = 0.01
"""Sheets or columns that differ by no more than this share, in every year, are taken to count the same."""


def _merged(key: str, old: Any, new: Any) -> Any:
    if isinstance(new, dict) and old is not None and key != "wide":
        return (old if isinstance(old, dict) else {"column": old}) | new
    return [*old, *new] if isinstance(new, list) and isinstance(old, list) else new


def _has_open_choice(value: Any) -> bool:
    return value == UNCHOSEN or (isinstance(value, dict) and any(map(_has_open_choice, value.values())))


@dataclass(frozen=True)
class Way:
    """One way to read a file, and what it gives."""

    table: Table
    source: dict[str, Any]
    series: dict[str, Any]
    reasons: dict[str, str]
    choices: tuple[str, ...] = ()
    """What sets it apart from the other ways."""
    counts: pd.DataFrame | None = field(default=None, compare=False)
    """By age and year. The year is 0 where the file has no dates."""
    problem: str = ""

    def with_option(self, option: Option, is_choice: bool = True) -> "Way":
        series = self.series | {key: _merged(key, self.series.get(key), value) for key, value in option.series.items()}
        reasons = self.reasons | dict.fromkeys([*option.series, *option.source], option.meaning)
        choices = (*self.choices, option.meaning) if is_choice else self.choices
        return Way(self.table, self.source | option.source, series, reasons, choices)


def by_age_and_year(table: pd.DataFrame) -> pd.DataFrame:
    """An interval across New Year is split by its days, as in the results."""
    table = table.assign(count=table["count"] + table["hidden"])
    sums = table.groupby(["age", "start", "end"], observed=True, dropna=False)["count"].sum().reset_index()
    if sums["start"].isna().all():
        return sums.groupby("age", observed=True)["count"].sum().to_frame(0)
    start, stop = day_numbers(sums["start"]), day_numbers(sums["end"]) + 1
    days = {
        year: (np.minimum(stop, new_year(year + 1)) - np.maximum(start, new_year(year))).clip(min=0)
        for year in range(years_of(start).min(), years_of(stop - 1).max() + 1)
    }
    shares = pd.DataFrame(days).div(stop - start, axis=0)
    return shares.mul(sums["count"], axis=0).groupby(sums["age"], observed=True).sum()


def _agree(ways: Sequence[Way], share: float) -> bool:
    """With no `share` to spare, in each age too."""
    tables = [way.counts for way in ways if way.counts is not None]
    if len(tables) < len(ways):
        return False
    compared = [table.sum() if share else table for table in tables]
    pairs = (compared[0].align(other, fill_value=0) for other in compared)
    return all(np.allclose(one, other, rtol=share or 1e-9) for one, other in pairs)


class Trials:
    def __init__(self, file: SourceFile, name: str, rows: int) -> None:
        """A long file is read fewer times."""
        self.file, self.name = file, name
        self.readings_left = int(np.clip(_MOST_ROWS_READ // max(rows, 1), MOST_OPTIONS, _MOST_READINGS))

    def _branches(self, way: Way, options: Sequence[Option], steps: int) -> list[Way]:
        """Options that are about the counts alone need no question if they give the same."""
        ways = [each for option in options for each in self.settled(way.with_option(option), steps - 1)]
        ways = [
            each for each in ways if not (each.series.get("cumulative") and each.series.get("repeats") == "add")
        ] or ways
        keys = {key for option in options for key in option.series}
        if keys and keys <= {"repeats", "not_totals", "absent", "where", "fill"} and _agree(ways, 0):
            return [replace(ways[0], choices=way.choices)]
        return ways

    def settled(self, way: Way, steps: int = _MOST_STEPS) -> list[Way]:
        """Read the file. Follow each option of a stop, or only the first where the evidence is strong."""
        if _has_open_choice(way.series):
            return [way]
        if self.readings_left <= 0:
            return [replace(way, problem="not tried")]
        self.readings_left -= 1
        try:
            series = Series.model_validate({"source": self.name, **way.series})
            found = read_series(
                self.name, series, {self.name: with_source(self.file, way.source)}, Findings(), Ledger("")
            )
        except UnsettledError as error:
            options = [
                each
                for each in error.options
                if way.with_option(each, False) != replace(way, reasons=way.with_option(each).reasons)
            ]
            if not options or not steps:
                return [replace(way, problem=str(error))]
            if error.first_is_likely or len(options) == 1:
                return self.settled(way.with_option(options[0], is_choice=False), steps - 1)
            return self._branches(way, options, steps)
        except (DalyflowError, ValidationError) as error:
            return [replace(way, problem=str(error))]
        if found.doubts and steps:
            return self._branches(way, found.doubts[0], steps)
        return [replace(way, counts=by_age_and_year(found.table))]


def _starts(tables: Sequence[Table], own_keys: dict[str, Any]) -> Iterator[Way]:
    for table in tables:
        sheet = (f"the sheet {table.source['sheet']}",) if len(tables) > 1 else ()
        way = Way(table, table.source, own_keys | table.guess.keys, table.guess.reasons, sheet)
        for options in product(*table.guess.questions):
            yield reduce(Way.with_option, options, way)


def _are_one_count_twice(ways: Sequence[Way]) -> bool:
    """New deaths and their running total, or the same deaths in other bands. Two parts of a whole may agree too."""
    forms = {(way.series.get("cumulative"), *(() if way.counts is None else way.counts.index)) for way in ways}
    return len(forms) == len(ways) and _agree(ways, _AGREE)


def ways_to_read(file: SourceFile, name: str, tables: Sequence[Table], own_keys: dict[str, Any]) -> list[Way]:
    """One, if there is nothing to ask. Otherwise those that give a total come first."""
    trials = Trials(file, name, max(table.rows for table in tables))
    outcomes = [trials.settled(way) for way in islice(_starts(tables, own_keys), MOST_OPTIONS)]
    ways = [way for each in outcomes for way in each]
    if len(ways) > 2:  # a running total and its new deaths, each beside the sum of both
        single = [way for way in ways if not isinstance(way.series.get("count"), list)]
        ways = single if len(single) > 1 and _are_one_count_twice(single) else ways
    if len(ways) > 1 and (_agree(ways, 0) or _are_one_count_twice(ways)):
        same = f"{' and '.join(ways[1].choices)} gives the same totals, or nearly"
        differing = [
            key
            for key in ("sheet", *ways[0].series)
            if (ways[0].series | ways[0].source).get(key) != (ways[1].series | ways[1].source).get(key)
        ]
        return [replace(ways[0], choices=(), reasons=ways[0].reasons | dict.fromkeys(differing[:1], same))]
    return sorted(ways, key=lambda way: way.counts is None)
