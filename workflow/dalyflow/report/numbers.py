"""One way to round and name things, for pages, plots and tables alike."""

import math
import re

from dalyflow.publishable.rounding import decimals as decimals

MEASURE_NAMES = {
    "deaths": "Deaths",
    "cases": "Cases",
    "infections": "Infections",
    "person_years": "Person-years",
    "yll": "YLL",
    "yld": "YLD",
    "daly": "DALYs",
}
_ABBREVIATIONS = {"icu": "ICU", "dalys": "DALYs", "yll": "YLL"}


def shown(number: float, more: int = 0) -> str:
    return f"{number:,.{decimals(number, more)}f}".replace("-", "−") if abs(number) >= 1e-9 else "0"


def with_interval(value: float, lower: float, upper: float, more: int = 0) -> str:
    if math.isnan(lower) or shown(lower, more) == shown(upper, more):
        return shown(value, more)
    return f"{shown(value, more)} ({shown(lower, more)} to {shown(upper, more)})"


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


_KEYS_IN_WORDS = {
    r"(.+)\.per_infection": r"counts per infection (\1)",
    r"(.+)\.earlier_by": r"time from infection to count (\1)",
    r"(.+)\.serosurveys\.(.+)\.seroprevalence": r"seroprevalence in survey \2 (\1)",
    r"(.+)\.death\.fatality": r"\1 fatality ratio",
    r"(.+)\.comorbid_with\.(.+)\.share": r"\1 share of time with \2",
}
"""For keys that make no sense when read out in their order."""


def spoken(key: str) -> str:
    """`states.post_acute.risk` as `post acute risk`."""
    section, _, rest = key.partition(".")
    words = f"{rest} weight" if section == "weights" else rest if section in ("states", "groups", "parameters") else key
    head, bracket, piece = words.partition("[")
    for pattern, in_words in _KEYS_IN_WORDS.items():
        head = re.sub(f"^{pattern}$", in_words, head)
    head = " ".join(_ABBREVIATIONS.get(word, word) for word in head.replace(".", " ").replace("_", " ").split(" "))
    return head + (f", {piece[:-1]}" if bracket else "")
