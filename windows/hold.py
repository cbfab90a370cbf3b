"""Stands in for another program on Windows. `hold.py file|shared|exclusive PATH` holds PATH until its input ends."""

import sys
from contextlib import AbstractContextManager, closing
from pathlib import Path

import win32con
import win32file
from dalyflow.system.locking import locked
from dalyflow.vocabulary.errors import DalyflowError


def open_as_excel_does(path: str) -> AbstractContextManager[object]:
    """Others may read the file, but not write, rename or delete it."""
    access = win32con.GENERIC_READ | win32con.GENERIC_WRITE
    return closing(win32file.CreateFile(path, access, win32con.FILE_SHARE_READ, None, win32con.OPEN_EXISTING, 0, None))


def hold(how: str, path: str) -> None:
    with open_as_excel_does(path) if how == "file" else locked(Path(path), how == "shared", refusal="refused"):
        print("holding", flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    try:
        hold(*sys.argv[1:])
    except DalyflowError as error:
        sys.exit(str(error))
