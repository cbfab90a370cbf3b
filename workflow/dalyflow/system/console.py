"""The terminal, or whatever stands in for it: its encoding, and Ctrl-C on Windows."""

import io
import os
import sys

from dalyflow.system import interruption


def prepare() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            _write_any_text(stream)
    if sys.platform == "win32":
        import win32api

        win32api.SetConsoleCtrlHandler(_note_interruption, True)


def _write_any_text(stream: io.TextIOWrapper) -> None:
    """Windows' console takes Unicode, but a file or pipe would get the code page, which lacks most letters."""
    if sys.platform == "win32" and not stream.isatty():
        stream.reconfigure(encoding=None if os.environ.get("PYTHONIOENCODING") else "utf-8", newline="\n")
    stream.reconfigure(errors="backslashreplace")


def _note_interruption(event: int) -> bool:
    """On Windows, Python's own handler has to wait while the main thread waits for a step. It is still called."""
    interruption.requested.set()
    return False
