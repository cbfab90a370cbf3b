"""What a column's name, or a label, says about the numbers that go with it."""

import re

from dalyflow.tidy.formats.sheet import folded
from dalyflow.tidy.labels.word_table import words, words_in
from dalyflow.vocabulary.meanings_of_words import Meaning

_PER_PEOPLE = re.compile(r"per[ _]?1[0,. ]*(00|k|m)|per[ _]?(million|capita)")
_SHARE_OF_PEOPLE = re.compile(r"\d ?(%|percent)")
"""As in `Most deprived 20%`, which names a group."""
_SHORT_FOR_TAUX = re.compile(r"^(tx|Tx)($|[ _.])|^TX_[A-Z]{2}|_tx(_|$)")
"""Elsewhere, and in capitals, TX is a place's code."""
_FILLERS = {"of", "the", "covid", "de", "der", "di"}


def mentions_any(text: str, *meanings: Meaning) -> bool:
    return any(words().mentions(text, meaning) for meaning in meanings)


def other_words(text: str, *meanings: Meaning) -> set[str]:
    """What a text says beyond these meanings."""
    return set(words().without(text, *meanings)) - _FILLERS


def _subject(title: str) -> str:
    """`deaths`, in `deaths by date` and in `Deaths (on the certificate)`."""
    opening = words_in(re.split(r"[(\[]", title[:200])[0])
    end = next((at for at, word in enumerate(opening) if word in words()["by"]), len(opening))
    return " ".join(opening[:end])


def only_qualifies_counts(title: str, meaning: Meaning) -> bool:
    """The name is one of counts, though it has a word of this meaning: `Count of ID`, or `deaths by date`."""
    subject = _subject(title)
    is_about_counts = mentions_any(subject, "deaths", "cases", "count", "population")
    says_how_many = words().mentions(" ".join(words().without(title, meaning)), "how many")
    return says_how_many or (is_about_counts and not words().mentions(subject, meaning))


def names_an_identifier(title: str) -> bool:
    return words().mentions(title, "identifier") and not only_qualifies_counts(title, "identifier")


def names_a_serial_number(title: str) -> bool:
    """`Death number` does, and `Number of deaths` does not."""
    last_word = "".join(words_in(title)[-1:])
    return words().mentions(last_word, "serial number") and not mentions_any(title, "how many", "total")


def names_a_group_of_people(title: str) -> bool:
    """Such as `municipality_id` or `care_home`, but not `hospital_patient_id`."""
    is_group = mentions_any(title, "place", "country", "facility", "postcode", "cause")
    return is_group and not mentions_any(title, "person", "cases")


def names_new_events(title: str) -> bool:
    """`new_deaths` and `deaths_daily` do. `deaths_new_york` and `total_deaths_daily` do not."""
    said = [word for word in words_in(title) if word not in _FILLERS]
    return not mentions_any(title, "total", "running total") and any(
        words().mentions(word, "new") and (not following or mentions_any(following, "deaths", "cases", "count"))
        for word, following in zip(said, [*said[1:], ""], strict=False)
    )


def names_a_rate(text: str) -> bool:
    plain = _SHARE_OF_PEOPLE.sub("", folded(text))
    return bool(
        "%" in plain or _PER_PEOPLE.search(plain) or _SHORT_FOR_TAUX.search(text) or words().mentions(plain, "rate")
    )
