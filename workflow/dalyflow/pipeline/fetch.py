"""The fetch stage: a study's downloads into the store, with a progress bar on a terminal."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

from dalyflow.pipeline.plan import Plan
from dalyflow.sources import addresses, download
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.lock import Locked, as_json, read_lock
from dalyflow.vocabulary.errors import Problems

_display = threading.Lock()


@cache
def _bars() -> Progress:
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn()
    return Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False
    )


@contextmanager
def _bar(name: str) -> Iterator[download.Progress]:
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


def fetch(plan: Plan, name: str, out: Path) -> dict[str, Any]:
    """An update takes what the addresses serve now; a run only brings back locked files that are missing."""
    planned, store, problems = plan.studies[name], plan.workdir.store, Problems()
    study, lock, got = planned.study(), read_lock(plan.workdir.lock(planned.name)), {}
    for key in study.used_sources:
        if (source := study.file.sources[key]).url:
            with problems.gather(), _bar(addresses.file_name(source.url)) as progress:
                fetcher = Fetcher(store, plan.mirror, progress, study.file.sources.values())
                if plan.update:
                    got[key] = fetcher.current(key, source, lock.get(key))
                elif not store.holds((locked := Locked.model_validate(planned.sources[key])).sha256):
                    fetcher.restore(source, locked)
    problems.raise_any()
    return {"sources": as_json(got)}
