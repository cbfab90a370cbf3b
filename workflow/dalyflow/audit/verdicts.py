"""What `verify` says of intact results that another version of dalyflow made."""

import math
from collections.abc import Sequence

from dalyflow.audit.agreement import MovedFigure, MovedRows, largest_moves
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.errors import DalyflowError

_UNSPOKEN = {"start", "end"}
_BARE = ("study", "period", "measure", "metric")


def same_numbers(name: str, checksums: int) -> list[str]:
    return [
        f"{name}: verified. {checksums} checksums hold, and the numbers follow from the sources but for last digits.",
        "  Another version of dalyflow made them, so findings and CSV tables were checked by checksum only.",
    ]


def _number(number: float, digits: int) -> str:
    return "none" if math.isnan(number) else f"{number:,.{max(digits, len(f'{abs(number):.0f}'))}g}"


def _move(figure: MovedFigure) -> str:
    labels = {name: label for name, label in figure.labels.items() if label not in (ALL, "") and name not in _UNSPOKEN}
    words = [" ".join(labels.pop(name) for name in _BARE if name in labels)]
    words += [f"{name} {label}" for name, label in labels.items() if (name, label) != ("scenario", "base")]
    words += [figure.column] * (figure.column != "value")
    digits = next((n for n in range(5, 12) if _number(figure.old, n) != _number(figure.new, n)), 12)
    return f"{', '.join(filter(None, words))}: was {_number(figure.old, digits)}, now {_number(figure.new, digits)}"


def other_numbers(name: str, checksums: int, moved: Sequence[MovedRows], command: str) -> list[str]:
    figures = largest_moves(moved, totals=5, parts=3)
    counts = ", ".join(f"{each.file} {len(each):,} of {each.recorded_rows:,}" for each in moved)
    return [
        f"{name}: intact, but this version gives corrected results. {checksums} checksums hold. Another version of"
        " dalyflow made these files, and this one computes other numbers from the same sources.",
        f"  Rows that differ: {counts}.",
        f"  The largest moves in {figures[0].file}, totals first:",
        *(f"    {_move(figure)}" for figure in figures),
        "  verify cannot tell why a number moved: docs/upgrading.md lists the corrections."
        f" `dalyflow {command}` replaces these results with this version's.",
    ]


def not_computed(name: str, checksums: int, refusal: DalyflowError, command: str) -> list[str]:
    return [
        f"{name}: intact, but its numbers could not be checked. {checksums} checksums hold. Another version of dalyflow"
        " made these files, and this one stops on the same settings and sources:",
        *(f"    {problem}" for problem in refusal.problems),
        f"  docs/upgrading.md lists what has changed. Mend the study, and then use `dalyflow {command}`.",
    ]
