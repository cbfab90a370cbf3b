"""The one exception that users meet, and ways to word it."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class DalyflowError(Exception):
    """Bad input or a failed step. The message says where, what and how to go on."""

    @property
    def problems(self) -> list[str]:
        """An error may gather several, one on each line."""
        return str(self).split("\n")


class NewerFormatError(DalyflowError):
    """A file from a later dalyflow. It is never overwritten or treated as damaged."""


def refuse_newer_format(version: int, newest_known: int, path: object) -> None:
    if version > newest_known:
        raise NewerFormatError(
            f"{path} has format version {version}, and this dalyflow reads up to version {newest_known}. "
            "Upgrade dalyflow to open it."
        )


class Problems:
    """Gathers errors, so that a user sees all of them at once."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def add(self, message: str) -> None:
        for line in message.split("\n"):
            if line not in self.messages:
                self.messages.append(line)

    @contextmanager
    def gather(self) -> Iterator[None]:
        try:
            yield
        except DalyflowError as error:
            self.add(str(error))

    def raise_any(self) -> None:
        if self.messages:
            raise DalyflowError("\n".join(self.messages))


def quoted(text: object, most: int = 60) -> str:
    """A user's text inside a message: short, on one line, without control characters."""
    shown = "".join(c if c.isprintable() else " " for c in str(text))
    return f'"{shown}"' if len(shown) <= most else f'"{shown[:most]}..."'


def listing(items: Iterable[object], most: int = 12) -> str:
    names = [quoted(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return (", ".join(names[:most]) + rest) or "none"


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(choices), n=1)
    return f" Did you mean {quoted(close[0])}?" if close else ""
