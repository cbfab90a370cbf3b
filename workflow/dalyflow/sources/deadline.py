"""Waiting that both a deadline and Ctrl-C can end.

A socket's time-out starts anew with every byte, and on Windows Ctrl-C ends neither a read nor a long wait. So a thread
of its own reads from the network, and the caller never waits for more than a moment at once.
"""

import queue
import threading
import time
from collections.abc import Generator
from contextlib import closing, suppress
from typing import TypeVar

from dalyflow.system import interruption

Item = TypeVar("Item")
READER = "dalyflow download"
_MOMENT = 0.05
_ITEMS_AHEAD = 8


class OutOfTimeError(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._end = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def check(self) -> None:
        interruption.check()
        if self.seconds_left < 0:
            raise OutOfTimeError

    def sleep(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            interruption.sleep(min(left, _MOMENT))

    def watch(self, items: Generator[Item, None, None]) -> Generator[Item, None, None]:
        """The same items, made in another thread. Once given up, that thread ends as soon as its read returns."""
        made: queue.Queue[Item | BaseException] = queue.Queue(_ITEMS_AHEAD)
        given_up = threading.Event()

        def hand_over(item: Item | BaseException) -> bool:
            while not given_up.is_set():
                with suppress(queue.Full):
                    made.put(item, timeout=_MOMENT)
                    return True
            return False

        def read() -> None:
            try:
                with closing(items):
                    while hand_over(next(items)):
                        pass
            except BaseException as error:  # StopIteration too, which marks the end
                hand_over(error)

        self.check()
        threading.Thread(target=read, name=READER, daemon=True).start()
        try:
            while True:
                self.check()
                try:
                    item = made.get(timeout=_MOMENT)
                except queue.Empty:
                    continue
                if isinstance(item, StopIteration):
                    return
                if isinstance(item, BaseException):
                    raise item
                yield item
        finally:
            given_up.set()
