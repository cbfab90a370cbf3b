"""Progress bars for downloads, on a terminal only."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

_display = threading.Lock()


@cache
def _bars() -> Progress:
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn()
    return Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False
    )


@contextmanager
def progress_bar(name: str) -> Iterator[Callable[[int, int | None], None]]:
    if not sys.stderr.isatty():
        yield lambda done, size: None
        return
    with _display:
        bars = _bars()
        bars.start()
        task = bars.add_task(name, total=None)
    try:
        yield lambda done, size: bars.update(task, completed=done, total=size)
    finally:
        with _display:
            bars.refresh()
            bars.remove_task(task)
            if not bars.tasks:
                bars.stop()
