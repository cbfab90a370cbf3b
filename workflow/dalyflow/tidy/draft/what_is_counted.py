"""What a file counts."""

import re
from collections.abc import Iterable
from typing import Literal, get_args

from dalyflow.tidy.labels.word_table import words, words_in

WhatIsCounted = Literal["deaths", "population", "in_icu", "in_hospital", "cases"]
WHAT_MAY_BE_COUNTED: tuple[WhatIsCounted, ...] = get_args(WhatIsCounted)
_OCCUPANCY = {"in_icu": r"icu|intensi|^rea$", "in_hospital": r"hosp|beds|^total in$"}


def mentions_counted(text: str, counted: WhatIsCounted) -> bool:
    if counted == "in_icu" or counted == "in_hospital":
        return bool(re.search(_OCCUPANCY[counted], " ".join(words_in(text[:200])))) and not words().mentions(
            text, "deaths"
        )
    if counted == "deaths" and "tot" in words_in(text[:200])[:-1]:  # dead in `AnzahlTot`, but total in `tot_cases`
        others = " ".join(word for word in words_in(text[:200]) if word != "tot")
        return words().mentions(others, "deaths") or (
            words().mentions(others, "count") and not mentions_counted(others, "cases")
        )
    return words().mentions(text, counted)


def what_a_file_counts(file: str, columns: Iterable[str], is_first: bool) -> WhatIsCounted:
    """The first file should be one of deaths."""
    by_name = [counted for counted in WHAT_MAY_BE_COUNTED if mentions_counted(file, counted)]
    by_column = [counted for counted in WHAT_MAY_BE_COUNTED if any(mentions_counted(name, counted) for name in columns)]
    if is_first and ("deaths" in by_column or not by_name):
        return "deaths"
    return (by_name or by_column or [WHAT_MAY_BE_COUNTED[0]])[0]
