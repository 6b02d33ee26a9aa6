"""Stop with advice before the operating system has to kill the process."""

import os
from contextlib import suppress
from typing import Any

import numpy as np

from polyshell.errors import OutOfMemoryError

_WORTH_CHECKING = 1 << 25
ADVICE = "stream the result with iter_vertices, iter_facets or `polyshell convert --stream`"


def _text(path: str) -> str:
    with open(path) as file:
        return file.read()


def available() -> float:
    """The bytes that this process may still take: the least that any limit leaves."""
    room = [float("inf")]
    with suppress(OSError, ValueError, IndexError):
        room.append(1024 * int(_text("/proc/meminfo").split("MemAvailable:")[1].split()[0]))
    with suppress(OSError, ValueError, KeyError):
        words = _text("/sys/fs/cgroup/memory.stat").split()
        used = dict(zip(words[::2], words[1::2], strict=True))["anon"]
        room.append(int(_text("/sys/fs/cgroup/memory.max")) - int(used))
    with suppress(OSError, ValueError, ImportError):
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if limit != resource.RLIM_INFINITY:
            pages = int(_text("/proc/self/statm").split()[0])
            room.append(limit - pages * os.sysconf("SC_PAGE_SIZE"))
    return min(room)


def reserve(size: float, what: str, advice: str = ADVICE) -> None:
    """Raise OutOfMemoryError unless `size` more bytes fit, with a fifth to spare."""
    if size > _WORTH_CHECKING and size > 0.8 * (room := available()):
        need = f"{min(size, 1e300) / 1e9:.3g} GB"
        raise OutOfMemoryError(f"{what} would take {need} more, and {room / 1e9:.3g} GB is free; {advice}")


def resized(array: Any, capacity: int) -> Any:
    """A copy with zeros at its end, up to `capacity` rows."""
    larger = np.zeros((capacity, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger
