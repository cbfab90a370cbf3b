"""Replacing a folder: all of it or none."""

import ctypes
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dalyflow.system.moving import discard, is_held, move
from dalyflow.vocabulary.errors import DalyflowError

_SET_ASIDE = ".replaced"
"""The ending of a hidden folder that holds the old folder, under its own name, until the new one is in place."""
_HERE, _EXCHANGE = -100, 2  # AT_FDCWD and RENAME_EXCHANGE


@contextmanager
def beside(target: Path) -> Iterator[Path]:
    """A temporary folder on the same disk as `target`."""
    folder = target.with_name(f".{uuid.uuid4().hex[:8]}.part")
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        discard(folder)


def _swapped(one: Path, other: Path) -> bool:
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return bool(swap and swap(_HERE, os.fsencode(one), _HERE, os.fsencode(other), _EXCHANGE) == 0)


def _blocked_folder(folder: Path) -> DalyflowError:
    return DalyflowError(
        f"{folder} cannot be replaced, and is left as it was. Close any program or terminal that has it or one of its"
        " files open, check that you may write there, and run again."
    )


def _open_file(file: Path) -> DalyflowError:
    return DalyflowError(
        f"{file} is open in another program, such as Excel, so the results are left as they were. Close it and run"
        " again."
    )


def check_replaceable(target: Path) -> None:
    """Stop before anything else is changed, if `move_in` would fail. Windows renames no folder with an open file."""
    paths = [*target.rglob("*"), target] if target.is_dir() else []
    # Files before the folders that they block, and a workbook before the `~$` file that Excel keeps beside it.
    for path in sorted(paths, key=lambda each: (each.is_dir(), each.name.startswith("~$"))):
        with suppress(FileNotFoundError):
            if is_held(path):
                raise _blocked_folder(path) if path.is_dir() else _open_file(path)


def _settle(aside: Path) -> None:
    """Put the old folder back, unless a new one has taken its place."""
    for old in aside.iterdir():
        if not os.path.lexists(aside.with_name(old.name)):
            move(old, aside.with_name(old.name))
    with suppress(OSError):  # renamed first, so that a half removed folder is never put back
        discard(aside.rename(aside.with_suffix(".part")))


def move_in(new: Path, target: Path) -> None:
    """Linux swaps two folders in one step. Elsewhere the target is absent for an instant, but never mixed."""
    if target.exists() and _swapped(new, target):
        return
    aside = target.with_name(f".{uuid.uuid4().hex[:8]}{_SET_ASIDE}")
    aside.mkdir()
    try:
        if target.exists():
            move(target, aside / target.name)
        move(new, target)
    except PermissionError as error:
        check_replaceable(target)  # a file may have been opened since the last check
        raise _blocked_folder(target) from error
    finally:
        _settle(aside)


def recover(parent: Path) -> None:
    """Put back what a killed process had set aside in a folder, and remove what it left half written."""
    for aside in list(parent.glob(f".????????{_SET_ASIDE}")):
        _settle(aside)
    for leftover in list(parent.glob(".*.part")):
        discard(leftover)
