"""Renaming and removing files. Windows refuses both for a file that is open, and the second for a read-only one."""

import shutil
import stat
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_PAUSES_IN_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8) if sys.platform == "win32" else ()
"""Virus scanners and the search index open each new file for a moment."""


def move(source: Path, target: Path) -> None:
    """A file takes the place of any file at `target`."""
    for pause in _PAUSES_IN_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def is_held(path: Path) -> bool:
    """Whether another program keeps a file or folder from being renamed. A move to its own name changes nothing."""
    try:
        move(path, path)
    except PermissionError:
        return True
    return False


def _again_if_read_only(removal: Callable[[str], object], name: str, _: object) -> None:
    if sys.platform == "win32" and removal.__name__ in ("unlink", "rmdir"):
        with suppress(OSError):
            Path(name).chmod(stat.S_IWRITE)
            removal(name)


def discard(path: Path) -> None:
    """Remove a file or folder that nothing needs. What is still in use stays, for a later run to remove."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, onerror=_again_if_read_only)
    else:
        with suppress(OSError):
            path.unlink()
