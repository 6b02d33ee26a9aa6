"""Stop with advice before the operating system has to kill the process."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from polyshell.errors import OutOfMemoryError
from polyshell.runtime.progress import library

_WORTH_CHECKING = 1 << 25
ADVICE = "stream the result with iter_vertices, iter_facets or `polyshell convert --stream`"


def _lines(path: str) -> list[str]:
    with open(path, errors="surrogateescape") as file:
        return file.read().splitlines()


def _control_groups(root: str) -> Iterator[str]:
    """The folders of this process's control groups for memory, and of the groups that contain them."""
    own = {}
    for line in _lines(f"{root}/proc/self/cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = path
    for line in _lines(f"{root}/proc/self/mountinfo"):
        top, mount = line.split()[3:5]
        kind = line.partition(" - ")[2].partition(" ")[0]
        if kind in own and (kind == "cgroup2" or "memory" in line.split()[-1].split(",")):
            # In a container, only a part of the hierarchy is mounted.
            steps = own[kind].removeprefix(top).strip("/").split("/")
            yield from {"/".join([root + mount, *steps[:depth]]) for depth in range(len(steps) + 1)}


def _room_in_groups(root: str = "") -> float:
    """What the control groups leave. Cached files do not count as used, since the system can drop them."""
    room = [float("inf")]
    with suppress(OSError, ValueError):
        for folder in _control_groups(root):
            with suppress(OSError, ValueError, KeyError, IndexError):
                facts = {name: int(size) for name, size in map(str.split, _lines(f"{folder}/memory.stat"))}
                if "anon" in facts:  # Version 2, in which "max" stands for no limit.
                    limit, used = int(_lines(f"{folder}/memory.max")[0]), facts["anon"]
                else:
                    limit, used = int(_lines(f"{folder}/memory.limit_in_bytes")[0]), facts["total_rss"]
                limit = min(limit, facts.get("hierarchical_memory_limit", limit))
                room.append(limit - used - facts.get("total_shmem", facts.get("shmem", 0)))
    return min(room)


def available() -> float:
    """The bytes that this process may still take: the least that any limit leaves."""
    room = [_room_in_groups()]
    with suppress(OSError, ImportError):
        psutil = library("psutil")
        room.append(psutil.virtual_memory().available)
        if hasattr(psutil, "RLIMIT_AS"):
            with suppress(psutil.Error):
                process = psutil.Process()
                if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
                    room.append(limit - process.memory_info().vms)
    return max(0, min(room))


def reserve(size: float, what: str, advice: str = ADVICE) -> None:
    """Raise OutOfMemoryError unless `size` more bytes fit, with a fifth to spare."""
    if size > _WORTH_CHECKING and size > 0.8 * (room := available()):
        need = f"{min(size, 1e300) / 1e9:.3g} GB"
        raise OutOfMemoryError(f"{what} would take {need} more, and {room / 1e9:.3g} GB is free; {advice}")


def resized(array: Any, capacity: int) -> Any:
    """A copy with zeros at its end, up to `capacity` rows."""
    larger = np.zeros((capacity, *array.shape[1:]), array.dtype)
    # Python sees Ctrl-C only between two calls of NumPy, and fresh memory is slow to touch.
    step = 1 + (1 << 24) // max(1, array[:1].nbytes)
    for start in range(0, len(array), step):
        larger[start : min(start + step, len(array))] = array[start : start + step]
    return larger
