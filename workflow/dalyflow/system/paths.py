"""Paths and names that mean the same on every system."""

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


def with_slashes(path: str) -> str:
    """Windows reads forward slashes too, and no other system reads its backslashes."""
    return path.replace(os.sep, "/")


def as_recorded(path: Path, start: Path) -> str:
    """The way from `start`, or the whole path where it is on another drive."""
    try:
        return with_slashes(os.path.relpath(path, start))
    except ValueError:
        return with_slashes(str(path))


def in_order(paths: Iterable[Path]) -> list[Path]:
    """Capitals first. Plain `sorted` ignores case on Windows alone."""
    return sorted(paths, key=lambda path: path.parts)


def is_forbidden_here(name: str) -> bool:
    """Windows takes some names for devices, and drops a dot or space at the end of any."""
    return sys.platform == "win32" and (name.endswith((".", " ")) or bool(_DEVICE.fullmatch(name)))
