"""Which figure a page leads with. It has to lie inside its own interval."""

import pandas as pd

_FAR_FROM_MEAN = 0.1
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

    is_far = (rows["value"] - rows["mean"]).abs() > _FAR_FROM_MEAN * rows["mean"].abs() + _ROUNDING
    is_mean = (is_outside(rows["value"]) & rows["mean"].notna()) | (is_far & ~is_outside(rows["mean"]))
    return rows.assign(estimate=rows["mean"].where(is_mean, rows["value"]), is_mean=is_mean)
