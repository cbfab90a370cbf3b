"""Totals that nobody has named: found cell by cell, before they are added to their own parts."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.errors import DalyflowError, quoted
from dalyflow.tidy.counting import Codes
from dalyflow.tidy.rows import UNKNOWN_CODE, Reading, Rows
from dalyflow.tidy.totals import rounding_step

Array = NDArray[np.float64]
_ENOUGH_CELLS = 5


def _tracks(total: Array, others: Array, slack: Array, labels: int) -> bool:
    """A total is never below the sum of its parts, and seldom far above it."""
    busy = (total != 0) | (others != 0)
    total, others = total[busy], others[busy]
    equal = np.abs(total - others) <= slack[busy] + 1e-9 * np.abs(total)
    if total.sum() < 5 or (labels < 2 and (len(total) < 10 or len(set(total)) < 3)):
        return False
    if len(total) < _ENOUGH_CELLS or labels < 2:
        return bool(equal.all())
    close = equal | ((total > others) & (total <= 1.25 * others))
    return bool((equal | (total > others)).mean() >= 0.95 and np.abs(total[close]).sum() >= 0.9 * np.abs(total).sum())


def _subtotal(ids: Codes, codes: Codes, counts: Array) -> int | None:
    """A label that is exactly the sum of some of the others, as England is among the regions of a kingdom."""
    groups, width = int(ids.max()) + 1, int(codes.max()) + 1
    if groups * width > 2_000_000 or width > 60:
        return None
    table = np.bincount(ids * width + codes, counts, groups * width).reshape(groups, width)
    for candidate in np.argsort(-table.sum(axis=0), kind="stable")[:3]:
        rest = np.delete(table, candidate, axis=1)
        if len(np.unique(table[:, candidate])) >= _ENOUGH_CELLS:
            parts = np.linalg.lstsq(rest, table[:, candidate])[0] > 0.5
            if parts.sum() >= 2 and np.allclose(rest @ parts, table[:, candidate], rtol=1e-9, atol=0):
                return int(candidate)
    return None


def _judge(rows: Rows, dimension: str, step: float, reading: Reading) -> None:
    frame = rows.frame
    codes, counts = frame[dimension].to_numpy() - UNKNOWN_CODE, (frame["count"] + frame["hidden"]).to_numpy()
    sums, labels = np.bincount(codes, counts), int(np.count_nonzero(np.bincount(codes)))
    if labels < 2 or sums.max() < 0.1 * sums.sum():
        return
    candidate: int | None = int(sums.argmax())
    mine = codes == candidate
    # Columns that change with this one, such as its code, say nothing about which cells belong together.
    others = {d: frame[d].to_numpy() for d in rows.meanings if d != dimension}
    shared = [d for d, each in others.items() if np.isin(pd.unique(each[mine]), pd.unique(each[~mine])).any()]
    if "date" in rows.meanings and "date" not in shared:
        return
    ids, groups = rows.ids(shared)
    total, rest = (np.bincount(ids, counts * part, groups).astype(float) for part in (mine, ~mine))
    blank = np.bincount(ids, frame["blank"].to_numpy(), groups) > 0
    slack = step * labels / 2 + np.bincount(ids, (frame["hidden_high"] - frame["hidden_low"]).to_numpy(), groups) / 2
    seen = (np.bincount(ids, mine, groups) > 0) & (np.bincount(ids, ~mine, groups) > 0) & ~blank
    # With subtotals in the column too, the other rows hold everything two or three times.
    levels = (
        [n for n in (1, 2, 3) if labels > 2 * n or n == 1]
        if total[seen].sum() >= total.sum() / 2 or blank.any()
        else []
    )
    title, evidence = rows.titles[dimension], "equals the sum of the others, cell by cell"
    if not any(_tracks(total[seen] * n, rest[seen], slack[seen] * n, labels - 1) for n in levels):
        if labels > 2 and 0 < seen.sum() < _ENOUGH_CELLS and ((rest <= total) & (total <= 1.1 * rest))[seen].all():
            label = rows.label(dimension, int(sums.argmax()) + UNKNOWN_CODE)
            message = (
                f"{reading.file}, column {quoted(title)}: {quoted(label)} is about the sum of the others, in too few"
                f" cells to judge. It was added to them. If it is their total, name it under {reading.key}.totals."
            )
            reading.findings.warn("maybe-total", reading.name, message)
        candidate, evidence = _subtotal(ids, codes, counts), "equals the sum of some of the others, cell by cell"
    if candidate is not None:
        refuse_summing(title, rows.label(dimension, candidate + UNKNOWN_CODE), evidence, reading)


def refuse_hidden_totals(rows: Rows, dimensions: list[str], reading: Reading) -> None:
    step = rounding_step(rows, reading) if dimensions and len(rows.frame) else 0
    for dimension in dimensions if len(rows.frame) else ():
        _judge(rows, dimension, step, reading)


def refuse_summing(column: str, label: str, evidence: str, reading: Reading) -> None:
    raise DalyflowError(
        f"{reading.file}, column {quoted(column)}: {quoted(label)} {evidence}, so adding up the column would count "
        f"people twice. Under {reading.key}, write totals: {{{quoted(column)}: {quoted(label)}}} if it is a total, "
        f"select rows with where, or write not_totals: [{quoted(column)}] if it is not."
    )
