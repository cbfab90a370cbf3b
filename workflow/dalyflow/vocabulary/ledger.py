"""Where every count went."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from dalyflow.vocabulary.errors import DalyflowError

Movement = Literal["in", "added", "left out", "moved", "out"]


@dataclass
class Ledger:
    """Rows and counts of one subject: in + added - left out = out. What is moved stays in."""

    subject: str
    scenario: str = ""
    period: str = ""
    entries: list[dict[str, Any]] = field(default_factory=list)

    def record(self, movement: Movement, reason: str, count: float, rows: int | None = None) -> None:
        if count or rows or movement in ("in", "out"):
            place = {"subject": self.subject, "scenario": self.scenario, "period": self.period}
            self.entries.append({**place, "movement": movement, "reason": reason, "rows": rows, "count": float(count)})

    def close(self, reason: str, count: float, rows: int | None = None, rounding: float = 0.0) -> None:
        """Record what comes out, and stop unless the entries account for it. `rounding` is a share of the entries."""
        gap = count - _balance(self.entries)
        if 1e-9 < abs(gap) <= rounding * _turnover(self.entries):
            self.record("added", "rounding", gap)
        self.record("out", reason, count, rows)
        if not balances(self.entries):
            raise DalyflowError(
                f"The ledger of {self.subject} does not balance, so nothing was published. This is a fault in "
                f"dalyflow; please report it with the study file. Entries: {self.entries}"
            )


def _balance(entries: list[dict[str, Any]]) -> float:
    signs = {"in": 1, "added": 1, "left out": -1, "out": -1, "moved": 0}
    return math.fsum(signs[entry["movement"]] * entry["count"] for entry in entries)


def _turnover(entries: list[dict[str, Any]]) -> float:
    return math.fsum(abs(entry["count"]) for entry in entries)


def balances(entries: list[dict[str, Any]]) -> bool:
    return abs(_balance(entries)) <= 1e-6 + 1e-10 * _turnover(entries)
