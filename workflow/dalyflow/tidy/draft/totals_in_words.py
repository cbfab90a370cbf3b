"""What a way of reading a file gives, for the user to compare with what its publisher prints."""

import pandas as pd

from dalyflow.tidy.draft.trying import Interpretation
from dalyflow.vocabulary.bands import ALL, UNKNOWN, band, sort_key
from dalyflow.vocabulary.findings import figure

_MOST_YEARS, _MOST_BANDS = 6, 25


def by_year(interpretation: Interpretation) -> str:
    if interpretation.counts is None:
        return (
            f"needs more: {interpretation.problem.splitlines()[0]}" if interpretation.problem else "needs your labels"
        )
    totals = interpretation.counts.sum()
    shown = [f"{year}: {figure(total)}" if year else figure(total) for year, total in totals.items()]
    return "; ".join(shown if len(shown) <= _MOST_YEARS else [shown[0], "...", *shown[1 - _MOST_YEARS :]])


def _decade(label: str) -> str:
    if label in (ALL, UNKNOWN):
        return label
    start = band(label).start // 10 * 10
    return f"{start}-{start + 9}" if start < 90 else "90+"


def age_table_as_text(counts: pd.DataFrame) -> str:
    """The latest years. Single years of age are shown by decade."""
    ages = counts.index.astype(str)
    table = counts.groupby(ages.map(_decade) if len(ages) > _MOST_BANDS else ages).sum().iloc[:, -_MOST_YEARS:]
    table = table.loc[sorted(table.index, key=sort_key)]
    table.loc[ALL] = table.sum()
    shown = table.map(figure).rename(columns={0: "no date"}).rename_axis(index=None, columns="age")
    return str(shown.to_string(col_space=9))
