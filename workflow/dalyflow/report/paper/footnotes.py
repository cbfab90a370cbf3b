"""The notes under a table: lettered caveats, and abbreviations spelt out."""

import re
from collections.abc import Iterable
from string import ascii_lowercase

from dalyflow.report.language import Language
from dalyflow.vocabulary.caveats import CAVEATS

_ABBREVIATIONS = {
    "DALYs": "disability-adjusted life years",
    "GBD": "Global Burden of Disease study",
    "ICD-10": "International Classification of Diseases, 10th revision",
    "ICU": "intensive care unit",
    "PERT": "a beta distribution fitted to a least, most likely and greatest value",
    "SD": "standard deviation",
    "UN": "United Nations",
    "WHO": "World Health Organization",
    "YLD": "years lived with disability",
    "YLL": "years of life lost",
}


def capitalised(text: str) -> str:
    """Only a first word in small letters is changed, so that mRNA and pH stay as they are."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text


def as_sentence(text: str) -> str:
    return capitalised(text) + "." * (not text.endswith((".", "?", "!")))


def caveat_in_full(words: str, language: Language) -> str:
    """`partial, to 2023-02-01` with what that means. Other notes speak for themselves."""
    known = (each for each in CAVEATS if words.partition(", to ")[0] == each.words or words == each.words)
    meaning = next((language.text(each.meaning) for each in known), "")
    return f"{as_sentence(language.text(words))} {meaning}".strip()


def letter(index: int) -> str:
    """a to z, and then aa, ab and so on."""
    earlier, last = divmod(index, len(ascii_lowercase))
    return (letter(earlier - 1) if earlier else "") + ascii_lowercase[last]


class Letters:
    """Gives each footnote of a table a letter, in the order in which they are first met."""

    def __init__(self) -> None:
        self._of_text: dict[str, str] = {}

    def of(self, texts: Iterable[str]) -> tuple[str, ...]:
        found = {self._of_text.setdefault(text, letter(len(self._of_text))) for text in texts}
        return tuple(sorted(found, key=lambda each: (len(each), each)))

    @property
    def footnotes(self) -> dict[str, str]:
        return {mark: text for text, mark in self._of_text.items()}


def abbreviations(texts: Iterable[str], language: Language) -> list[str]:
    """One note, if these texts have any."""
    text = "\n".join(texts)
    used = [
        f"{own}, {language.text(meaning)}"
        for short, meaning in _ABBREVIATIONS.items()
        if (own := language.text(short)) in text and re.search(rf"(?<!\w){re.escape(own)}(?!\w)", text)
    ]
    return ["; ".join(used) + "."] if used else []
