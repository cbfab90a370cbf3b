"""A figure as journals print it: value (lower–upper)."""

import math
import re
from decimal import Decimal

from dalyflow.report.language import Language
from dalyflow.report.sheets import Number

ONE_MORE_DIGIT = "This table has up to one more decimal than the others."
_ZERO = 1e-9
"""What is smaller is left over from arithmetic."""
_LONG_NUMBER = re.compile(r"(?<![\w.,])100,000(?![\w]|[.,]\d)")


def rule(is_rounded: bool) -> str:
    within_a_cell = (
        "To protect hidden counts they were rounded beforehand, so their last digits may be zeros, and an estimate and"
        " its limits may differ in their decimals."
        if is_rounded
        else "Limits have the decimals of their estimate."
    )
    return (
        "Figures are rounded to whole numbers from 100 up, to one decimal from 1 up, and to two significant digits"
        f" below 1; exact whole numbers have no decimals. {within_a_cell} Rounded parts may not add up to their total,"
        " and limits never add."
    )


def _decimals(figures: tuple[float, ...], more: int) -> int:
    """The estimate comes first, and decides unless it is zero."""
    if all(abs(each - round(each)) < _ZERO for each in figures):
        return 0
    size = abs(figures[0]) if abs(figures[0]) >= _ZERO else max(map(abs, figures))
    if size >= 100:
        return more if size < 100 * 10**more else 0
    places = more + (1 if size >= 0.995 else 1 - math.floor(math.log10(size)))
    # Tables with more digits quote inputs and published figures. One that was printed as 0.14 must not gain a digit.
    exact = (n for n in range(1, places) if more and all(abs(each - round(each, n)) < 1e-12 for each in figures))
    return next(exact, places)


class NumberWriter:
    """Writes numbers with a study's decimal mark and thousands separator."""

    def __init__(self, language: Language, is_rounded: bool = False) -> None:
        self._is_rounded = is_rounded
        self._marks = str.maketrans({",": language.thousands, ".": language.decimal, "-": "−"})

    def estimate(self, number: Number, more_digits: int = 0) -> str:
        figures = (number.value, number.lower, number.upper) if number.has_interval else (number.value,)
        # What was rounded stays as it is: 104 is not 104.0, and rounding 98.54 by way of 98.5 would give 98.
        places = [_decimals((each,) if self._is_rounded else figures, more_digits) for each in figures]
        # A limit just below zero keeps its sign, as −0: the interval does include zero.
        value, *limits = (
            self.marked(f"{each if abs(each) >= _ZERO else 0:,.{own}f}")
            for each, own in zip(figures, places, strict=True)
        )
        return f"{value} ({between(*limits)}){number.mark}" if limits else value + number.mark

    def stated(self, number: float) -> str:
        """An input, with the digits that the study gave it."""
        return self.marked(f"{Decimal(f'{number:.10g}'):,f}")

    def marked(self, digits: str) -> str:
        return digits.translate(self._marks)

    def with_denominator(self, text: str) -> str:
        """Beside a decimal comma, "per 100,000" would read as per hundred."""
        return _LONG_NUMBER.sub(self.marked("100,000"), text)


def between(lower: str, upper: str) -> str:
    """A dash beside a minus sign is easily misread."""
    return f"{lower} to {upper}" if "−" in (lower[0], upper[0]) else f"{lower}–{upper}"
