"""The table of words in many languages: the shipped one, with what a study adds under `words`."""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache

from dalyflow.system import shipped
from dalyflow.tidy.formats.sheet import folded
from dalyflow.vocabulary.meanings_of_words import Meaning

_WORD = re.compile(r"[^\W\d_]+")


def _spellings(word: str) -> set[str]:
    """Accents are often left off. A short word without them may be another word."""
    plain = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFD", folded(word)))
    return {folded(word), *([unicodedata.normalize("NFC", plain)] if len(word) > 3 else [])}


def words_in(title: str) -> list[str]:
    """The words of a column's name, also where it is written like `AnzahlTot` or `MS_NUM_DEATH`."""
    return _WORD.findall(folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", title)))


class WordTable:
    def __init__(self, rows: Iterable[tuple[str, str]]) -> None:
        self._words: dict[str, set[str]] = defaultdict(set)
        for meaning, word in rows:
            self._words[meaning] |= _spellings(word) - {""}
        self._in_titles: dict[str, re.Pattern[str]] = {}

    def __getitem__(self, meaning: Meaning) -> set[str]:
        return self._words[meaning]

    def count_in(self, text: str) -> int:
        """How many of the table's words with letters beyond ASCII a text has. Some scripts have no spaces."""
        text = text.casefold()
        separate = set(_WORD.findall(text))
        known = {word.strip("*") for each in self._words.values() for word in each if not word.isascii()}
        return sum(word in text if word[0] >= "\u3000" else len(word) > 2 and word in separate for word in known)

    def _pattern(self, meaning: Meaning) -> re.Pattern[str]:
        """A `*` in the table stands for any letters. Single letters say nothing. A phrase goes before its words."""
        if meaning not in self._in_titles:
            words = sorted(word for word in self[meaning] if len(word) > 1 or not word.isascii())
            either = "|".join(re.escape(word).replace(r"\*", r"\S*") for word in reversed(words))
            self._in_titles[meaning] = re.compile(rf"(?<!\S)({either})(?!\S)")
        return self._in_titles[meaning]

    def mentions(self, title: str, meaning: Meaning) -> bool:
        found = self._pattern(meaning).search(" ".join(words_in(title[:200])))
        return bool(found) or folded(title) in self[meaning]

    def without(self, title: str, *meanings: Meaning) -> list[str]:
        """The title's words that have none of these meanings."""
        text = " ".join(words_in(title[:200]))
        for meaning in meanings:
            text = self._pattern(meaning).sub("", text)
        return text.split()


@cache
def _shipped_rows() -> list[tuple[str, str]]:
    with (shipped.REFERENCE / "words.csv").open(encoding="utf-8", newline="") as file:
        return [(row["meaning"], word) for row in csv.DictReader(file) for word in row["words"].split("|")]


@lru_cache(8)
def _table_with(own: tuple[tuple[str, str], ...]) -> WordTable:
    """A study's word replaces the shipped meanings of that word."""
    taken = {folded(word) for _, word in own}
    return WordTable([*(row for row in _shipped_rows() if folded(row[1]) not in taken), *own])


_in_use: ContextVar[WordTable | None] = ContextVar("word_table", default=None)


def words() -> WordTable:
    return _in_use.get() or _table_with(())


@contextmanager
def own_words(own: Mapping[Meaning, list[str]]) -> Iterator[None]:
    """Files that are read inside this block are read with these words too."""
    token = _in_use.set(_table_with(tuple((meaning, word) for meaning, each in own.items() for word in each)))
    try:
        yield
    finally:
        _in_use.reset(token)
