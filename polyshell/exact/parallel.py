"""The thread pool. Kernels release the interpreter lock, so threads use all cores.

Every task is a bounded slice (a fifth of a second or so), which is what makes Ctrl-C prompt:
the caller stops handing out tasks, and the few that run end by themselves.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import chain, islice
from typing import Any, TypeVar

from polyshell.errors import InputError, excerpt

T = TypeVar("T")
R = TypeVar("R")

_jobs: int | None = None
_WINDOW = 32
_THREAD_NAME = "polyshell-worker"


def set_jobs(count: int | None) -> None:
    """Use at most `count` threads. None means `POLYSHELL_JOBS`, or else every core.

    >>> set_jobs(1)
    >>> set_jobs(None)
    """
    global _jobs
    if count is not None and (not isinstance(count, int) or count < 1):
        raise InputError(f"the number of jobs must be a positive integer, not {excerpt(count)}")
    _jobs = count


def jobs() -> int:
    """How many threads to use."""
    if _jobs is not None:
        return _jobs
    if text := os.environ.get("POLYSHELL_JOBS"):
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"POLYSHELL_JOBS must be a positive integer, not {excerpt(text)}")
        return int(text)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(size: int) -> Any:
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(size, _THREAD_NAME)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def _threads() -> int:
    # A task that waited for tasks of its own could take the last free thread.
    return 1 if threading.current_thread().name.startswith(_THREAD_NAME) else jobs()


def in_order(function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
    """`map` on the pool. Only a few tasks are ahead of the reader at any time."""
    size, rest = _threads(), iter(tasks)
    first = list(islice(rest, min(size, 2)))
    if len(first) < 2:
        yield from map(function, chain(first, rest))
        return
    pending: deque[Any] = deque()
    try:
        for task in chain(first, rest):
            pending.append(_pool(size).submit(function, task))
            if len(pending) > 4 * size:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


Step = Callable[[Any, Any], tuple[Any, list[Any]]]
Explorer = Callable[[Step, Any, list[Any]], Iterator[Any]]

explorer: Explorer | None = None
"""Where `explore` runs instead of the local threads, if set."""


def explore(step: Step, shared: Any, tasks: list[Any]) -> Iterator[Any]:
    """Search a tree in budgeted pieces, and yield the result of each, in no promised order.

    `step(shared, task)` does a bounded amount of work and returns `(result, tasks left over)`.
    It is a pure module-level function of plain data (arrays, numbers, tuples), so that it can run
    in another process, or run again after a crash.
    """
    return (explorer or explore_locally)(step, shared, tasks)


def explore_locally(step: Step, shared: Any, tasks: list[Any]) -> Iterator[Any]:
    """`explore` on the pool. The newest tasks go first, which keeps the backlog short.

    The window of started tasks has a fixed size, so the order does not depend on the threads.
    """
    backlog = tasks[::-1]
    size = _threads()
    window: deque[Any] = deque()
    try:
        while backlog or window:
            alone = size == 1 or (len(backlog) == 1 and not window)
            while backlog and len(window) < _WINDOW:
                work = partial(step, shared, backlog.pop())
                window.append(work if alone else _pool(size).submit(work))
            oldest = window.popleft()
            result, rest = oldest() if callable(oldest) else oldest.result()
            backlog.extend(reversed(rest))
            yield result
    finally:
        for future in window:
            if not callable(future):
                future.cancel()
