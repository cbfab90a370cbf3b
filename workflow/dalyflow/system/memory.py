"""Taking no more memory from the system than is in use."""

import ctypes
import os
import sys
from contextlib import suppress


def spare_address_space() -> None:
    """Arrow's allocator reserves 1 GiB when it starts, which a cap such as `ulimit -v` counts although it is unused."""
    with suppress(ImportError):  # Windows has no such cap
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            os.environ.setdefault("MIMALLOC_ARENA_RESERVE", "64MiB")


def give_back() -> None:
    """So that a worker does not keep the memory of its largest step."""
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    with suppress(AttributeError, OSError, TypeError):  # only the GNU C library has this, or needs it
        ctypes.CDLL(None).malloc_trim(0)
