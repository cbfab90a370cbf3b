"""The rows as columns of bytes, which browser/results.js reads without parsing. Numbers keep all their digits."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.vocabulary.caveats import CAVEAT_FIELDS

REMARKS = ("start", "end", "is_mean", "hidden", *CAVEAT_FIELDS, "lacks_yld", "basis", "standard_bands")
"""What a row says beside its labels and numbers. Few combinations occur, so each is stored once."""
_FIGURES = ("estimate", "lower", "upper")
_BYTES_OF_A_FIGURE, _BYTES_OF_A_REMARK, _BYTES_OF_A_ROW_NUMBER = 8, 2, 4


def _packed(values: np.ndarray[Any, Any]) -> dict[str, Any] | None:
    """None where all codes are 0, or all figures absent."""
    if values.dtype.kind == "f":
        if np.isnan(values).all():
            return None
        values = np.where(np.isnan(values), np.nan, values)  # one bit pattern, whatever gave the NaN
    elif values.any():
        values = values.astype(np.min_scalar_type(values.max()))
    else:
        return None
    little_endian = values.astype(values.dtype.newbyteorder("<"), copy=False)
    return {"type": values.dtype.name, "bytes": base64.b64encode(little_endian.tobytes()).decode("ascii")}


def bytes_a_row(rows: pd.DataFrame, dimensions: Sequence[str]) -> float:
    """At most, as text in the page."""
    label_counts = [len(rows[name].cat.categories) for name in dimensions]
    of_labels = sum(np.min_scalar_type(count - 1).itemsize for count in label_counts if count > 1)
    of_figures = _BYTES_OF_A_FIGURE * sum(rows[name].notna().any() for name in _FIGURES)
    of_means = (_BYTES_OF_A_FIGURE + _BYTES_OF_A_ROW_NUMBER) * rows["is_mean"].mean()
    return float(of_labels + of_figures + of_means + _BYTES_OF_A_REMARK) * 4 / 3


def packed_labels(column: pd.Series, labels: Sequence[str]) -> dict[str, Any] | None:
    """Each row's place among `labels`."""
    places = pd.Index(labels).get_indexer(column.cat.categories)
    return _packed(places[column.cat.codes.to_numpy()])


def _remarks(rows: pd.DataFrame) -> dict[str, Any]:
    combination = np.zeros(len(rows), np.int64)
    for name in REMARKS:
        column = rows[name]
        codes, distinct = (column.to_numpy(), (False, True)) if column.dtype == bool else pd.factorize(column)
        combination = combination * (len(distinct) + 1) + codes
    codes = pd.factorize(combination)[0]
    first_rows = rows.iloc[np.flatnonzero(~pd.Index(codes).duplicated())]
    dates = {name: first_rows[name].astype(str).str[:10] for name in ("start", "end")}
    return {"codes": _packed(codes), "combinations": first_rows[list(REMARKS)].assign(**dates).to_dict("records")}


def packed_figures(rows: pd.DataFrame) -> dict[str, Any]:
    """Of a hidden row nothing is kept that depends on its count, whatever the table holds."""
    is_shown = ~rows["hidden"].to_numpy()
    rows = rows.assign(**{name: rows[name] & is_shown for name in ("is_mean", "few_deaths")})
    with_mean = np.flatnonzero(rows["is_mean"])
    return {
        "rowCount": len(rows),
        **{name: _packed(np.where(is_shown, rows[name].to_numpy(float), np.nan)) for name in _FIGURES},
        "stated": {
            "count": len(with_mean),
            "rows": _packed(with_mean),
            "values": _packed(rows["value"].to_numpy(float)[with_mean]),
        },
        "remarks": _remarks(rows),
    }
