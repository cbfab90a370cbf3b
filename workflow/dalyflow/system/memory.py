"""Handing freed memory back to the system, so that a worker does not keep that of its largest step."""

import ctypes
import sys
from contextlib import suppress


def give_back() -> None:
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    with suppress(AttributeError, OSError, TypeError):  # only the GNU C library has this, or needs it
        ctypes.CDLL(None).malloc_trim(0)
