"""Total rows: left out of the sum, checked against it, and found where nobody has named them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.errors import DalyflowError, quoted
from dalyflow.findings import AMOUNT, figure
from dalyflow.tidy.rows import AMOUNTS, TOTAL_CODE, UNKNOWN_CODE, Reading, Rows

_EXCESS_ALLOWED = 0.01
"""Parts may exceed their totals by this share, with a finding: publishers revise tables at different times."""


def _rounding_step(rows: Rows, reading: Reading) -> float:
    """The unit that the file's numbers were rounded to; 0 for exact counts."""
    numbers = np.unique(np.abs(rows.frame["count"].to_numpy())) / reading.layout.scale
    for power in range(3 if len(numbers) > 20 else 0, -7, -1):
        if np.allclose(numbers / 10.0**power, np.round(numbers / 10.0**power), rtol=0, atol=1e-6):
            step = 10.0**power * reading.layout.scale
            return 0.0 if step == 1 else step
    return 1e-6 * reading.layout.scale


def _describe(rows: Rows, cell: pd.Series, dimensions: list[str]) -> str:
    return ", ".join(f"{rows.titles.get(d, d)} {quoted(rows.label(d, int(cell[d])))}" for d in dimensions) or "the file"


def _check_one(
    rows: Rows, parts: pd.DataFrame, totals: pd.DataFrame, over: list[str], step: float, reading: Reading
) -> pd.DataFrame:
    """Compare the totals over some dimensions with their parts. Returns the parts, with what only the totals hold."""
    rest = [name for name in rows.meanings if name not in over]
    totals = rows.summed(list(rows.meanings), totals[(totals["cells"] > 0) & (totals["hidden_high"] == 0)])
    ids, groups = rows.ids(
        rest, pd.concat([parts[rest], totals[rest]]) if rest else pd.DataFrame(index=range(len(parts) + len(totals)))
    )
    part_ids, total_ids = ids[: len(parts)], ids[len(parts) :]
    held = {a: np.bincount(part_ids, parts[a].to_numpy(), groups)[total_ids] for a in AMOUNTS}
    gap = totals["count"].to_numpy() - held["count"]
    slack = step * (held["cells"] + 1) / 2 + 1e-9 * np.abs(totals["count"].to_numpy())
    excess = np.where(held["hidden_low"] - gap > slack, held["hidden_low"] - gap, 0)
    only = np.where(gap - held["hidden_high"] > slack, gap - held["hidden_high"], 0)
    names = " and ".join(quoted(rows.titles.get(name, name)) for name in over)
    worded = [name for name in over if name.startswith("column")]
    wrong = excess + only * ("date" in over)
    if wrong.any():
        worst = int(wrong.argmax())
        found = (
            f"{reading.file}: for {_describe(rows, totals.iloc[worst], rest)}, the total over {names} is"
            f" {figure(totals['count'].iloc[worst])} and its parts add up to {figure(held['count'][worst])}"
        )
        if wrong.sum() > _EXCESS_ALLOWED * totals["count"].abs().sum():
            unnamed = f" If it is no total, list the column under {reading.key}.not_totals." if worded else ""
            raise DalyflowError(
                f"{found}. Some parts may overlap or be missing. Select rows with {reading.key}.where, map subtotals to"
                f" total, or mend a row with corrections.{unnamed}"
            )
        reading.findings.warn(
            "total-mismatch",
            reading.name,
            f"{found}. In all they differ by {AMOUNT}; the parts were used.",
            wrong.sum(),
        )
    if held["hidden_high"].any():  # a known total says what its suppressed parts come to
        room = np.zeros(groups)
        span = held["hidden_high"] - held["hidden_low"]
        room[total_ids] = np.clip((gap - held["hidden_low"]) / np.where(span > 0, span, 1), 0, 1)
        filled = parts["hidden_low"] + room[part_ids] * (parts["hidden_high"] - parts["hidden_low"])
        parts = parts.assign(hidden=np.where(np.isin(part_ids, total_ids), filled, parts["hidden"]))
    if "date" in over:
        return parts
    remainder = totals.assign(
        **dict.fromkeys(over, UNKNOWN_CODE), count=only, cells=(held["cells"] == 0) * 1.0, blank=0.0
    )
    if only.any():
        reading.ledger.record("added", f"{reading.file}: only in the totals over {names}; kept as unknown", only.sum())
        amount = f"{figure(only.max())} at most" if reading.layout.cumulative else figure(only.sum())
        message = (
            f"{reading.file}: the totals over {names} hold {amount} more than their parts; that is kept as unknown."
        )
        serious = only.sum() > 0.1 * totals["count"].sum()
        (reading.findings.warn if serious else reading.findings.note)(
            "only-in-total", reading.name, message, only.max() if reading.layout.cumulative else only.sum()
        )
    # A running total needs its zeros too, or a remainder that shrinks again would stay.
    return pd.concat([parts, remainder[(only > 0) | (held["cells"] == 0) | (reading.layout.cumulative and only.any())]])


def without_totals(rows: Rows, reading: Reading) -> Rows:
    dimensions = list(rows.meanings)
    marks = rows.frame[dimensions].to_numpy() == TOTAL_CODE
    if not marks.any():
        return rows
    is_total = marks.any(axis=1)
    parts, totals = rows.frame[~is_total], rows.frame[is_total]
    reading.ledger.record("left out", f"{reading.file}: total rows", totals["count"].sum(), int(totals["cells"].sum()))
    step = _rounding_step(rows, reading)
    kinds, kind_of = np.unique(marks[is_total], axis=0, return_inverse=True)
    for index in np.argsort(kinds.sum(axis=1), kind="stable"):
        these = totals[kind_of.ravel() == index]
        # In `Total,,,7` the blank cells are part of the word Total.
        over = [
            d for d, marked in zip(dimensions, kinds[index], strict=True) if marked or (these[d] == UNKNOWN_CODE).all()
        ]
        parts = _check_one(rows, parts, these, over, step, reading)
    return Rows(parts.reset_index(drop=True), rows.meanings, rows.titles)


def _tracks(total: NDArray[np.float64], others: NDArray[np.float64], labels: int, step: float) -> bool:
    """Cell by cell: a total is never below the sum of its parts, and seldom far above it."""
    busy = (total != 0) | (others != 0)
    total, others = total[busy], others[busy]
    slack = step * (labels + 1) / 2 + 1e-9 * np.abs(total)
    equal = np.abs(total - others) <= slack
    if total.sum() < 5 or (labels < 2 and (len(total) < 10 or len(set(total)) < 3)):
        return False
    if len(total) < 5 or labels < 2:
        return bool(equal.all())
    close = equal | ((total > others) & (total <= 1.25 * others))
    return bool((equal | (total > others)).mean() >= 0.95 and np.abs(total[close]).sum() >= 0.9 * np.abs(total).sum())


def _hidden_total(rows: Rows, dimension: str, step: float) -> int | None:
    frame = rows.frame
    codes, counts = frame[dimension].to_numpy() - UNKNOWN_CODE, frame["count"].to_numpy()
    sums = np.bincount(codes, counts)
    present = np.flatnonzero(np.bincount(codes))
    if len(present) < 2 or sums.max() < 0.2 * sums.sum():
        return None
    candidate = int(sums.argmax())
    mine = codes == candidate
    # Columns that change with this one, such as its code, say nothing about which cells belong together.
    shared = [
        d
        for d in rows.meanings
        if d != dimension and np.isin(pd.unique(frame[d].to_numpy()[mine]), pd.unique(frame[d].to_numpy()[~mine])).any()
    ]
    if "date" in rows.meanings and "date" not in shared:
        return None
    ids, groups = rows.ids(shared)
    total, others = (np.bincount(ids, counts * part, groups) for part in (mine, ~mine))
    hidden = np.bincount(ids, frame["hidden_high"].to_numpy() + frame["blank"].to_numpy(), groups)
    seen = (np.bincount(ids, mine, groups) > 0) & (np.bincount(ids, ~mine, groups) > 0) & (hidden == 0)
    if total[seen].sum() < 0.5 * total.sum() and not hidden.any():
        return None
    # With subtotals in the column too, the other rows hold everything two or three times.
    levels = [n for n in (1, 2, 3) if len(present) > 2 * n or n == 1]
    found = any(_tracks(total[seen] * n, others[seen], len(present) - 1, step * n) for n in levels)
    return candidate + UNKNOWN_CODE if found else None


def refuse_hidden_totals(rows: Rows, dimensions: list[str], reading: Reading) -> None:
    step = _rounding_step(rows, reading) if dimensions and len(rows.frame) else 0
    for dimension in dimensions if len(rows.frame) else ():
        if (code := _hidden_total(rows, dimension, step)) is not None:
            refuse_summing(
                rows.titles[dimension],
                rows.label(dimension, code),
                "equals the sum of the others, cell by cell",
                reading,
            )


def refuse_summing(column: str, label: str, evidence: str, reading: Reading) -> None:
    raise DalyflowError(
        f"{reading.file}, column {quoted(column)}: {quoted(label)} {evidence}, so adding up the column would count "
        f"people twice. Under {reading.key}, write totals: {{{quoted(column)}: {quoted(label)}}} if it is a total, "
        f"select rows with where, or write not_totals: [{quoted(column)}] if it is not."
    )
