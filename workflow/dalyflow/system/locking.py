"""Locks between processes. The system lets go of one when its process ends, however it ends."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import portalocker

from dalyflow.system import interruption
from dalyflow.vocabulary.errors import DalyflowError

_SECONDS_BETWEEN_TRIES = 0.1


@contextmanager
def locked(path: Path, shared: bool, refusal: str | None = None) -> Iterator[None]:
    """Many may hold a shared lock, or one an exclusive one. If it is taken, stop with `refusal`, or else wait."""
    kind = portalocker.LockFlags.SHARED if shared else portalocker.LockFlags.EXCLUSIVE
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        while True:
            try:
                portalocker.lock(file, kind | portalocker.LockFlags.NON_BLOCKING)
                break
            except portalocker.AlreadyLocked:
                if refusal:
                    raise DalyflowError(refusal) from None
                interruption.sleep(_SECONDS_BETWEEN_TRIES)
            except portalocker.LockException as error:
                raise DalyflowError(
                    f"{path} cannot be locked ({error}). Choose a --workdir on a disk that supports file locks."
                ) from error
        try:
            yield
        finally:
            if sys.platform == "win32":  # it may take its time over the locks of a closed file
                portalocker.unlock(file)
