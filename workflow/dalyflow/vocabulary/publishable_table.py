"""The one table that all that is published is made from."""

from dataclasses import replace

from dalyflow.vocabulary.schema import Column, Table
from dalyflow.vocabulary.tables import BURDEN

_OF_BURDEN = {column.name: column for column in BURDEN.columns}


def _as_in_burden(names: str) -> list[Column]:
    return [replace(_OF_BURDEN[name], since=1) for name in names.split()]


PUBLISHABLE = Table(
    "publishable",
    "The results that may be published, one a row, each with its caveats. publishable.csv is the same table. With"
    " `hide_below`, hidden rows have no numbers, and the others are rounded.",
    [
        *_as_in_burden("study scenario period region sex age measure state metric start end"),
        Column("estimate", "number", "The figure to quote: `value`, or `mean` where `is_mean` is true.", True),
        *_as_in_burden("lower upper"),
        replace(_OF_BURDEN["value"], optional=True),
        *_as_in_burden("mean median"),
        Column(
            "is_mean", "flag", "`value`, or a large part of its DALYs, is outside its interval or far from the mean."
        ),
        Column("hidden", "flag", "It has a small count, or would give one away."),
        *_as_in_burden("partial provisional incomplete few_deaths excess not_certified stand_in"),
        Column("back_solved", "flag", "An input was solved backwards from a published result."),
        *_as_in_burden("given_yll lacks_yld basis standard_bands"),
    ],
    BURDEN.rules,
)
