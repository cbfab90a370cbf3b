"""Totals that nobody has named: found cell by cell, before they are added to their own parts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dalyflow.tidy.checks.totals import rounding_step
from dalyflow.tidy.formats.counting import Codes
from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.rows import BUILT_IN, TOTAL_CODE, UNKNOWN_CODE, Reading, Rows
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError, quoted

Array = NDArray[np.float64]
_ENOUGH_CELLS = 5
_MOST_ABOVE = 1.25
"""A total may hold this much more than its parts: those whose part is not known."""
_EVIDENCE = "equals the sum of the others, or nearly so, cell by cell"


def _tracks(total: Array, others: Array, slack: Array, labels: int, most: float) -> bool:
    """A total is never below the sum of its parts, and seldom far above it."""
    busy = (total != 0) | (others != 0)
    total, others = total[busy], others[busy]
    equal = np.abs(total - others) <= slack[busy] + 1e-9 * np.abs(total)
    if total.sum() < 5 or (labels < 2 and (len(total) < 10 or len(set(total)) < 3)):
        return False
    if len(total) < _ENOUGH_CELLS or labels < 2:
        return bool(equal.all())
    close, large = equal | ((total > others) & (total <= most * others)), total >= 10
    # Where many parts are left out, the total shows in the cells that have them all.
    often_equal = len(set(total[large & (total == others)])) >= _ENOUGH_CELLS and equal[large].mean() >= 0.2
    mostly_close = np.abs(total[close]).sum() >= 0.9 * np.abs(total).sum()
    return bool((equal | (total > others)).mean() >= 0.95 and (mostly_close or often_equal))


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


@dataclass(frozen=True)
class _Suspect:
    """One label of a column, beside the sum of the column's others, cell by cell."""

    code: int
    others: int
    ids: Codes
    """Each row's cell."""
    own: Array
    rest: Array
    slack: Array
    seen: NDArray[np.bool_]
    """The cells that have both, and no blank."""
    has_blanks: bool
    has_a_twin: bool
    """One other label is nearly as large, so the two may just be alike."""

    def is_total(self, reading: Reading, exactly: bool = False) -> bool:
        if self.own[self.seen].sum() < self.own.sum() / 2 and not self.has_blanks:
            return False
        own, rest, slack = self.own[self.seen], self.rest[self.seen], self.slack[self.seen]
        # With subtotals in the column too, the other rows hold everything two or three times.
        # A steady third of a population is no total, so there the match must be close.
        most = {1: _MOST_ABOVE} | dict.fromkeys((2, 3), 1.01 if reading.kind == "population" else 1.05)
        most = dict.fromkeys(most, 1.0) if exactly else most
        return any(
            _tracks(own * n, rest, slack * n, self.others, most[n]) for n in most if self.others >= 2 * n or n == 1
        )

    @property
    def never_below(self) -> bool:
        return bool((self.own + self.slack >= self.rest)[self.seen].all())


def _amounts(rows: Rows) -> Array:
    return np.asarray(rows.frame["count"] + rows.frame["hidden"])


def _suspect(rows: Rows, dimension: str, step: float, code: int | None = None) -> _Suspect | None:
    """By default the largest label."""
    frame = rows.frame
    codes, counts = frame[dimension].to_numpy() - UNKNOWN_CODE, _amounts(rows)
    sums, labels = np.bincount(codes, counts), int(np.count_nonzero(np.bincount(codes)))
    if labels < 2 or sums.max() < 0.1 * sums.sum():
        return None
    code = int(sums.argmax()) + UNKNOWN_CODE if code is None else code
    mine = codes == code - UNKNOWN_CODE
    # Columns that change with this one, such as its code, say nothing about which cells belong together.
    others = {d: frame[d].to_numpy() for d in rows.meanings if d != dimension}
    shared = [d for d, each in others.items() if np.isin(pd.unique(each[mine]), pd.unique(each[~mine])).any()]
    if "date" in rows.meanings and "date" not in shared:
        return None
    ids, groups = rows.ids(shared)
    own, rest = (np.bincount(ids, counts * part, groups).astype(float) for part in (mine, ~mine))
    blank = np.bincount(ids, frame["blank"].to_numpy(), groups) > 0
    slack = step * labels / 2 + np.bincount(ids, (frame["hidden_high"] - frame["hidden_low"]).to_numpy(), groups) / 2
    seen = (np.bincount(ids, mine, groups) > 0) & (np.bincount(ids, ~mine, groups) > 0) & ~blank
    has_a_twin = bool(np.sort(sums)[-2] >= 0.9 * sums.max())
    return _Suspect(code, labels - 1, ids, own, rest, slack, seen, bool(blank.any()), has_a_twin)


def _has_several_parts(rows: Rows, dimension: str, suspect: _Suspect) -> bool:
    """Beside `yes`, `no` and `unknown` are not the parts of a total."""
    return len(set(pd.unique(rows.frame[dimension])) - {suspect.code, UNKNOWN_CODE}) > 1


def _is_surely_total(rows: Rows, dimension: str, suspect: _Suspect, reading: Reading) -> bool:
    """A category often holds just over half of everyone, in cell after cell. So in a stratum only equality tells."""
    if dimension in BUILT_IN or dimension in rows.unnamed:
        return suspect.is_total(reading)
    return suspect.is_total(reading, exactly=True) and _has_several_parts(rows, dimension, suspect)


def _judge(rows: Rows, dimension: str, step: float, reading: Reading) -> None:
    if not (suspect := _suspect(rows, dimension, step)):
        return
    title, label = rows.titles[dimension], rows.label(dimension, suspect.code)
    if _is_surely_total(rows, dimension, suspect, reading):
        refuse_summing(title, label, _EVIDENCE, reading, is_likely=not suspect.has_a_twin)
    may_be_total = dimension not in reading.layout.strata or _has_several_parts(rows, dimension, suspect)
    if may_be_total and suspect.seen.sum() >= _ENOUGH_CELLS and suspect.is_total(reading):
        message = (
            f"{reading.file}, column {quoted(title)}: {quoted(label)} is a little above the sum of the others, cell by"
            f" cell. It was added to them. If it is their total, name it under {reading.key}.totals; if not, list the"
            " column under not_totals."
        )
        reading.findings.warn("maybe-total", reading.name, message)
        reading.doubts.append(_total_or_not(title, label))
    if dimension in rows.unnamed and suspect.others > 1 and suspect.never_below and suspect.own.sum() >= 50:
        reading.doubts.append(_total_or_not(title, label)[::-1])  # a nation, beside only some of its regions
    near = (suspect.rest <= suspect.own) & (suspect.own <= 1.1 * suspect.rest)
    telling = suspect.own[suspect.seen].sum() >= max(10, suspect.own.sum() / 2)
    too_few = suspect.seen.sum() < _ENOUGH_CELLS
    if may_be_total and suspect.others > 1 and telling and too_few and near[suspect.seen].all():
        message = (
            f"{reading.file}, column {quoted(title)}: {quoted(label)} is about the sum of the others, in too few"
            f" cells to judge. It was added to them. If it is their total, name it under {reading.key}.totals."
        )
        reading.findings.warn("maybe-total", reading.name, message)
        reading.doubts.append(_total_or_not(title, label))
    if (place := _subtotal(suspect.ids, rows.frame[dimension].to_numpy() - UNKNOWN_CODE, _amounts(rows))) is not None:
        evidence = "equals the sum of some of the others, cell by cell"
        refuse_summing(title, rows.label(dimension, place + UNKNOWN_CODE), evidence, reading)


def refuse_unlabelled_totals(rows: Rows, dimensions: list[str], reading: Reading) -> None:
    """`rows` has no total rows."""
    step = rounding_step(rows, reading) if dimensions and len(rows.frame) else 0
    for dimension in dimensions if len(rows.frame) else ():
        _judge(rows, dimension, step, reading)


def refuse_unlabelled_among_totals(rows: Rows, dimensions: list[str], reading: Reading) -> None:
    """Suppressed parts may hide that a label is a total, while the rows for both sexes or all ages show it."""
    if not dimensions or not (marks := rows.total_marks()).any():
        return
    step, kind = rounding_step(rows, reading), marks @ 2 ** np.arange(marks.shape[1])
    levels = {each: rows.with_frame(rows.frame[kind == each]) for each in np.unique(kind)}
    for dimension in dimensions:
        parted = [level for level in levels.values() if level.frame[dimension].iloc[0] != TOTAL_CODE]
        for level in parted:
            suspect = _suspect(level, dimension, step)
            if not suspect or not _is_surely_total(level, dimension, suspect, reading):
                continue
            elsewhere = (_suspect(other, dimension, step, suspect.code) for other in parted)
            if all(each.never_below for each in elsewhere if each):
                label = rows.label(dimension, suspect.code)
                refuse_summing(rows.titles[dimension], label, _EVIDENCE, reading, is_likely=not suspect.has_a_twin)


def refuse_total_as_unknown(rows: Rows, reading: Reading) -> None:
    """Before total rows are taken out, since their remainders become unknown too."""
    keys = {"age": "age", "sex": "sex"} | {name: f"strata.{name}" for name in reading.layout.strata}
    for dimension in [each for each in keys if each in rows.titles]:
        parts = rows.with_frame(rows.frame[rows.frame[dimension] != TOTAL_CODE])
        if (parts.frame[dimension] == UNKNOWN_CODE).any():
            suspect = _suspect(parts, dimension, 0, UNKNOWN_CODE)
            overruled = folded(rows.titles[dimension]) in map(folded, reading.layout.not_totals)
            if not suspect or suspect.own.sum() < 50 or overruled:
                continue
            if _is_surely_total(parts, dimension, suspect, reading):
                raise DalyflowError(
                    f"{reading.file}, column {quoted(rows.titles[dimension])}: what is read as unknown {_EVIDENCE}, so"
                    f" it would count people twice. Map its label to total under"
                    f" {reading.key}.{keys[dimension]}.values, or write not_totals: [{quoted(rows.titles[dimension])}]"
                    " if it is no total."
                )


def refuse_total_among_files(rows: Rows, stratum: str, reading: Reading) -> None:
    suspect = _suspect(rows, stratum, rounding_step(rows, reading))
    if suspect and _is_surely_total(rows, stratum, suspect, reading):
        raise DalyflowError(
            f"{reading.key}.strata.{stratum}: over its files, {quoted(rows.label(stratum, suspect.code))} {_EVIDENCE},"
            f" so adding them would count people twice. Leave that part out, or write overlap: add under {reading.key}"
            " if it is no total."
        )


def _total_or_not(column: str, label: str) -> tuple[Option, Option]:
    return (
        Option(f"{label} is the total of {column}, and is used alone", {"where": {column: label}}),
        Option(f"the labels of {column} are added up", {"not_totals": [column]}),
    )


def refuse_summing(column: str, label: str, evidence: str, reading: Reading, is_likely: bool = False) -> None:
    raise UnsettledError(
        f"{reading.file}, column {quoted(column)}: {quoted(label)} {evidence}, so adding up the column would count "
        f"people twice. Under {reading.key}, write totals: {{{quoted(column)}: {quoted(label)}}} if it is a total, "
        f"select rows with where, or write not_totals: [{quoted(column)}] if it is not.",
        *_total_or_not(column, label),
        first_is_likely=is_likely,
    )


def refuse_total_as_age(rows: Rows, reading: Reading) -> None:
    """0 and 99 are common codes for all ages. Any other band often holds about half of all deaths."""
    if "age" not in rows.titles or not len(rows.frame) or rows.titles["age"] in reading.layout.not_totals:
        return
    suspect, bands = _suspect(rows, "age", rounding_step(rows, reading)), rows.meanings["age"]
    if not suspect or suspect.code < 0 or suspect.others < 2 or max(bands).start < 50:
        return
    band, title = bands[suspect.code], rows.titles["age"]
    code = 0 if band.start == 0 else band.end - 1 if band.end in (100, 101) else band.start
    is_code = band.end == 1 or band.start >= 97
    if is_code and suspect.own.sum() >= 50 and suspect.is_total(reading):
        raise UnsettledError(
            f"{reading.file}, column {quoted(title)}: what is read as the age {band} {_EVIDENCE}, so it may stand for"
            f" all ages. Map its label to total under {reading.key}.age.values, or write not_totals: [{quoted(title)}]"
            " if it is an age.",
            Option(f"the age {code} stands for all ages", {"age": {"values": {str(code): "total"}}}),
            Option(f"{code} is an age", {"not_totals": [title]}),
            first_is_likely=suspect.seen.sum() >= _ENOUGH_CELLS,
        )
