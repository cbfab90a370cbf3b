"""The time and peak memory of a command."""

import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Command:
    words: Sequence[object]
    folder: Path | None = None
    """Default: an empty one for each run."""
    times_itself: bool = False
    """It prints the seconds that count."""
    before: Callable[[], None] = lambda: None
    """What is done before each run, and not timed."""
    refusal: str = ""
    """If it should be refused: some words of the message."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float


def _once(command: Command) -> Cost:
    """Memory is the resident size of the process and all its children together, sampled every 0.1 s at least."""
    command.before()
    with tempfile.TemporaryDirectory() as empty:
        began, peaks, ended = time.perf_counter(), [0], threading.Event()
        words, errors = list(map(str, command.words)), subprocess.STDOUT if command.refusal else None
        process = psutil.Popen(words, cwd=command.folder or empty, stdout=subprocess.PIPE, stderr=errors)

        def watch() -> None:
            while not ended.wait(0.01 if len(peaks) < 10 else 0.1):
                with suppress(psutil.Error):
                    peaks.append(sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))

        threading.Thread(target=watch).start()
        printed = process.communicate()[0]
        seconds = time.perf_counter() - began
        ended.set()
    if command.refusal and not (process.returncode and command.refusal in printed.decode()):
        raise SystemExit(f"This was not refused with {command.refusal}: {command.words}\n{printed.decode()}")
    if process.returncode and not command.refusal:
        raise SystemExit(f"This failed: {command.words}")
    return Cost(float(printed) if command.times_itself else seconds, max(peaks) / 2**20)


def measure(commands: Sequence[Command], repeats: int) -> list[Cost]:
    """Median time and highest memory of each. They take turns, so that a slow minute hits them alike."""
    rounds = [[_once(command) for command in commands] for _ in range(repeats)]
    return [
        Cost(statistics.median(c.seconds for c in costs), max(c.mebibytes for c in costs))
        for costs in zip(*rounds, strict=True)
    ]
