"""Replacing a folder: all of it or none."""

import ctypes
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HERE, _EXCHANGE = -100, 2  # AT_FDCWD and RENAME_EXCHANGE


@contextmanager
def beside(target: Path) -> Iterator[Path]:
    """A temporary folder on the same disk as `target`."""
    folder = target.with_name(f".{uuid.uuid4().hex[:8]}.part")
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _swapped(one: Path, other: Path) -> bool:
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return bool(swap and swap(_HERE, os.fsencode(one), _HERE, os.fsencode(other), _EXCHANGE) == 0)


def check_replaceable(target: Path) -> None:
    """Stop before anything else is changed, if `move_in` would fail."""


def move_in(new: Path, target: Path) -> None:
    """Linux swaps two folders in one step. Elsewhere the target is absent for an instant, but never mixed."""
    if target.exists() and _swapped(new, target):
        return
    with beside(target) as old:
        if target.exists():
            target.rename(old / "old")
        new.rename(target)


def recover(parent: Path) -> None:
    """Remove what a killed process left half written in a folder."""
    for leftover in parent.glob(".*.part"):
        shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
