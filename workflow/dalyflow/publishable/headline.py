"""Which figure a page leads with. It has to lie inside its own interval."""

import pandas as pd

from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.results import HEADLINE_MEASURES

_FAR_FROM_MEAN = 0.1
_NOTICEABLE = 0.01
_ROUNDING = 1e-9


def with_estimate(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `estimate` and `is_mean`.

    `value` has every input at its stated value, which need not be the middle of its distribution. Where it lies outside
    the interval, or over a tenth from the mean of the draws, the mean leads. A mean outside the interval, as a very
    long tail may give, does not take the place of a value inside it.
    """
    margin = _ROUNDING * rows["value"].abs()

    def is_outside(figure: pd.Series) -> pd.Series:
        return (figure < rows["lower"] - margin) | (figure > rows["upper"] + margin)

    # A tenth of a difference or an excess that may be zero is no distance.
    has_sign = ~((rows["lower"] < 0) & (rows["upper"] > 0))
    is_far = has_sign & ((rows["value"] - rows["mean"]).abs() > _FAR_FROM_MEAN * rows["mean"].abs() + _ROUNDING)
    mean_fits = ((rows["mean"] - rows["value"]).abs() > margin) & ~is_outside(rows["mean"])
    is_mean = (is_outside(rows["value"]) & rows["mean"].notna()) | (is_far & mean_fits)
    if "state" in rows and "measure" in rows and is_mean.any():
        is_mean |= _beside_a_mean(rows, is_mean) & mean_fits
    return rows.assign(estimate=rows["mean"].where(is_mean, rows["value"]), is_mean=is_mean)


def _beside_a_mean(rows: pd.DataFrame, is_mean: pd.Series) -> pd.Series:
    """Deaths, YLL, YLD and DALYs stand in one row. All lead with the mean if one's mean moves the DALYs noticeably."""
    columns = list(rows.columns)
    cell = [rows[name] for name in columns[: columns.index("start")] if name not in ("measure", "state")]
    is_total = (rows["state"] == ALL) & rows["measure"].isin(HEADLINE_MEASURES)
    moved = ((rows["mean"] - rows["value"]).abs() * (is_mean & is_total & (rows["measure"] != "deaths"))).fillna(0)
    dalys = rows["value"].abs() * (is_total & (rows["measure"] == "daly"))
    most = pd.DataFrame({"moved": moved, "dalys": dalys}).groupby(cell, observed=True).transform("max")
    return is_total & (most["moved"] > _NOTICEABLE * most["dalys"])
