"""The one rule by which published numbers are rounded."""

import math


def decimals(number: float, more: int = 0) -> int:
    """Whole numbers from 100 up, one decimal from 1 up, and two digits below that."""
    size = abs(number)
    if size >= 100 * 10**more or abs(size - round(size)) < 1e-9:
        return 0
    places = 1 + (more if size < 100 else 0) if size >= 0.995 else min(1 - math.floor(math.log10(size)), 6) + more
    # Where more digits are asked for, a figure printed as 0.14 must not gain one.
    return next((n for n in range(1, places) if more and abs(size - round(size, n)) < 1e-12), places)


def rounded(number: float, more: int = 0) -> float:
    return round(number, decimals(number, more))


def in_three_digits(number: float) -> float:
    return rounded(float(f"{number:.3g}"))
