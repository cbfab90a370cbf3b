"""The published rows as cells of a table, and the figures of a cell that are hidden together."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from dalyflow.model.summaries.standardised import parts_to_standardise
from dalyflow.publishable.suppression.effects import NATION
from dalyflow.vocabulary.bands import ALL, UNKNOWN, band
from dalyflow.vocabulary.causes import CauseList
from dalyflow.vocabulary.dimensions import CAUSE, REGION
from dalyflow.vocabulary.results import Result


class Cell(NamedTuple):
    dimension: str = NATION
    label: str = ALL
    sex: str = ALL
    age: Any = ALL
    """A band, `unknown` or `all`."""

    def positions_among(self, labels: Sequence[Any], causes: CauseList | None) -> list[int]:
        """Of its label, or of the most detailed causes that it holds."""
        wanted = causes.within(self.label) if causes and self.dimension == CAUSE else ()
        return [at for at, label in enumerate(labels) if label == self.label or label in wanted]


class Figures(NamedTuple):
    """Those that are hidden together: deaths with YLL, and a state's person-years with its YLD."""

    scenario: str
    period: str
    cell: Cell
    part: Result
    standardised: bool = False
    """These may be hidden while the numbers and crude rates are shown, but not the other way round."""

    @property
    def as_numbers(self) -> "Figures":
        return self._replace(standardised=False)


class Row(NamedTuple):
    scenario: str
    period: str
    cell: Cell
    result: Result
    metric: str
    value: float

    def figures_of(self, result: Result) -> Figures:
        if result.measure == "yll":
            result = Result("deaths")
        elif result.state != ALL:
            result = Result("yld", result.state)
        return Figures(self.scenario, self.period, self.cell, result, self.metric == "standardised_rate")

    @property
    def all_figures(self) -> list[Figures]:
        """It is hidden with any of these. DALYs are, with either their YLL or their YLD."""
        parts = parts_to_standardise(self.result, [Result("yll"), Result("yld", self.result.state)])
        return [each for part in parts for each in (self.figures_of(part), self.figures_of(part).as_numbers)]


def rows_of(table: pd.DataFrame, strata: Sequence[str]) -> Iterator[Row]:
    dimensions = [REGION, *strata]
    columns = ["scenario", "period", "sex", "age", "measure", "state", "metric", "value", *dimensions]
    for scenario, period, sex, age, measure, state, metric, value, *labels in zip(
        *(table[name].tolist() for name in columns), strict=True
    ):
        [place] = [each for each in zip(dimensions, labels, strict=True) if each[1] != ALL] or [(NATION, ALL)]
        cell = Cell(*place, sex, age if age in (ALL, UNKNOWN) else band(age))
        yield Row(scenario, period, cell, Result(measure, state), metric, value)
