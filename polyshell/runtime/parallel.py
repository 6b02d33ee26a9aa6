"""The thread pool. Kernels release the interpreter lock, so threads use all cores.

The caller stays open to Ctrl-C and to its budget while it waits. Once it has left, the tasks that
have not begun are dropped, and those that run stop at the end of their slice.
"""

import atexit
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from queue import SimpleQueue
from typing import Any, TypeVar

from polyshell.errors import InputError, as_integer, excerpt
from polyshell.runtime import progress
from polyshell.runtime.progress import Activity, check, is_brief, on_behalf
from polyshell.runtime.threads import Task, spawn

T = TypeVar("T")
R = TypeVar("R")

_jobs: int | None = None
_WINDOW, _AHEAD = 32, 4
_GRACE_SECONDS = 0.2
_THREAD_NAME = "polyshell-worker"


def set_jobs(count: int | None) -> None:
    """Use at most `count` threads. None means `POLYSHELL_JOBS`, or else every core.

    >>> set_jobs(1)
    >>> set_jobs(None)
    """
    global _jobs
    number = as_integer(count)
    if count is not None and (number is None or number < 1):
        raise InputError(f"the number of jobs must be a positive integer, not {excerpt(count)}")
    _jobs = number


def jobs() -> int:
    """How many threads to use."""
    if _jobs is not None:
        return _jobs
    if text := os.environ.get("POLYSHELL_JOBS"):
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"POLYSHELL_JOBS must be a positive integer, not {excerpt(text)}")
        return int(text)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Pool:
    """Threads that run the `tasks` in their order."""

    def __init__(self, size: int) -> None:
        self.tasks: SimpleQueue[Task[Any] | None] = SimpleQueue()
        self._workers = [Task(self._serve) for _ in range(size)]
        for worker in self._workers:
            spawn(worker.run, _THREAD_NAME)

    def _serve(self) -> None:
        for task in iter(self.tasks.get, None):
            task.run()
            del task  # An idle thread must not keep large arrays alive.

    def close(self) -> None:
        for _ in self._workers:
            self.tasks.put(None)
        for worker in self._workers:
            worker.result()


_pools: dict[int, _Pool] = {}


@atexit.register
def _close_pools() -> None:
    """No kernel may still run while Python takes itself apart."""
    progress.is_ending = True
    while _pools:
        _pools.popitem()[1].close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pools.clear)


def _is_on_pool() -> bool:
    return threading.current_thread().name.startswith(_THREAD_NAME)


def _threads() -> int:
    # A task that waited for tasks of its own could take the last free thread.
    return 1 if _is_on_pool() else jobs()


class _AbandonedError(Exception):
    """Ends a task whose result nobody waits for."""


class _Team:
    """The tasks that one caller has on the pool."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._abandoned = False

    def __enter__(self) -> "_Team":
        return self

    def __exit__(self, *_: object) -> None:
        self._abandoned = True

    def _watch(self, _: Activity) -> None:
        if self._abandoned:
            raise _AbandonedError

    def start(self, work: Callable[[], R]) -> Callable[[], R]:
        """Hand the work to the pool. The function returned waits for its result."""
        brief = is_brief()
        task: Task[Any] = Task(lambda: self._abandoned or on_behalf(self._watch, brief, work))
        if self._size not in _pools:
            _pools[self._size] = _Pool(self._size)
        _pools[self._size].tasks.put(task)
        return partial(task.result, check)


def aside(work: Callable[[], R]) -> R:
    """Run machine code in a thread of its own, so that the caller stays open to Ctrl-C and to its budget.

    A caller that leaves waits a moment, so only work that has overrun by far is left to end by itself.
    """
    if _is_on_pool():
        return work()
    task = Task(work)
    spawn(task.run)
    try:
        return task.result(check)
    finally:
        task.ends_within(_GRACE_SECONDS)


def in_order(function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
    """`map` on the pool. Only a few tasks are ahead of the reader at any time."""
    size, rest = _threads(), iter(tasks)
    first = list(islice(rest, min(size, 2)))
    if len(first) < 2:
        yield from map(function, chain(first, rest))
        return
    pending: deque[Callable[[], R]] = deque()
    with _Team(size) as team:
        for task in chain(first, rest):
            pending.append(team.start(partial(function, task)))
            if len(pending) > _AHEAD * size:
                yield pending.popleft()()
        while pending:
            yield pending.popleft()()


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

    The window of tasks whose turn is fixed has a fixed size, so the order does not depend on the threads.
    """
    backlog = tasks[::-1]
    size = _threads()
    window: deque[Callable[[], tuple[Any, list[Any]]]] = deque()
    started = 0
    with _Team(size) as team:
        while backlog or window:
            while backlog and len(window) < _WINDOW:
                window.append(partial(step, shared, backlog.pop()))
            # Only the oldest are on the pool, so that the cores are soon free when the caller pauses.
            while size > 1 and len(window) > 1 and started < min(len(window), _AHEAD * size):
                window[started] = team.start(window[started])
                started += 1
            result, rest = window.popleft()()
            started = max(started - 1, 0)
            backlog.extend(reversed(rest))
            yield result
