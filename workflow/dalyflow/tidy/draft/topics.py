"""What a file counts."""

import re
from collections.abc import Iterable
from typing import Literal, get_args

from dalyflow.tidy.labels.word_table import words, words_in

Topic = Literal["deaths", "population", "in_icu", "in_hospital", "cases"]
TOPICS: tuple[Topic, ...] = get_args(Topic)
_OCCUPANCY = {"in_icu": r"icu|intensi|^rea$", "in_hospital": r"hosp|beds|^total in$"}


def speaks_of(text: str, topic: Topic) -> bool:
    if topic == "in_icu" or topic == "in_hospital":
        return bool(re.search(_OCCUPANCY[topic], " ".join(words_in(text[:200])))) and not words().mentions(
            text, "deaths"
        )
    if topic == "deaths" and "tot" in words_in(text[:200])[:-1]:  # dead in `AnzahlTot`, but total in `tot_cases`
        others = " ".join(word for word in words_in(text[:200]) if word != "tot")
        return words().mentions(others, "deaths") or (
            words().mentions(others, "count") and not speaks_of(others, "cases")
        )
    return words().mentions(text, topic)


def topic_of(file: str, columns: Iterable[str], is_first: bool) -> Topic:
    """The first file should be one of deaths."""
    by_name = [topic for topic in TOPICS if speaks_of(file, topic)]
    by_column = [topic for topic in TOPICS if any(speaks_of(name, topic) for name in columns)]
    if is_first and ("deaths" in by_column or not by_name):
        return "deaths"
    return (by_name or by_column or [TOPICS[0]])[0]
