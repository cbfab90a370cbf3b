"""The ways in which a download fails. A caller tells them apart by class, never by their text."""

from dalyflow.vocabulary.errors import DalyflowError


class NotAvailableError(DalyflowError):
    """There is no such file: the server answers 404 or 410, or the mirror lacks it."""


class RefusedError(DalyflowError):
    """The server will not give the file to this program, though it may to a browser."""


class UnreachableError(DalyflowError):
    """No try brought the whole file: there was no connection, time ran out, or the server kept failing."""


class NotRestoredError(DalyflowError):
    """None of a source's addresses serves the locked bytes."""


class WrongChecksumError(DalyflowError):
    """A whole file arrived, but not the expected one."""


class PassingError(Exception):
    """Another try may help. `pause` is the wait in seconds that the server asks for."""

    def __init__(
        self, cause: str, pause: float | None = None, way_on: str = "Try again later, or use --mirror."
    ) -> None:
        super().__init__(cause)
        self.pause, self.way_on = pause, way_on
