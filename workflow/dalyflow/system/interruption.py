"""Ctrl-C reaches only the main thread, so long loops in steps ask here."""

import threading

requested = threading.Event()


def check() -> None:
    if requested.is_set():
        raise KeyboardInterrupt


def sleep(seconds: float) -> None:
    requested.wait(seconds)
    check()
