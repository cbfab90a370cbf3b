"""A draft's open choices. A study does not run while one is left."""

from collections.abc import Iterator
from typing import Any

from dalyflow.study.document import Document, Key
from dalyflow.vocabulary.errors import Problems

UNCHOSEN = "CHOOSE"
"""As a key, it holds a question. As a value, it stands where only the user knows the answer."""


def _open_choices(content: Any, key: Key) -> Iterator[tuple[Key, str]]:
    if content == UNCHOSEN:
        yield key, f"replace {UNCHOSEN} with what this stands for."
    for name, value in content.items() if isinstance(content, dict) else ():
        if name == UNCHOSEN:
            way_on = f"Delete the line {UNCHOSEN}, and the # before the keys of one option below it."
            yield (*key, UNCHOSEN), f"{' '.join(str(value).split())} {way_on}"
        else:
            yield from _open_choices(value, (*key, str(name)))


def refuse_open_choices(document: Document) -> None:
    problems = Problems()
    for key, message in _open_choices(document.content.get("series"), ("series",)):
        problems.add(f"{document.place(key)}: {message}")
    problems.raise_any()
