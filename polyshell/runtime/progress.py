"""What is running now, and how far it is.

Long work calls `report` between bounded slices. A display polls `running`; the engine uses the
same calls to check a rule's budget. Nothing here prints.
"""

import importlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import takewhile
from typing import Any, TypeVar

from polyshell.errors import OutOfMemoryError
from polyshell.runtime.threads import Task, spawn

T = TypeVar("T")


Watch = Callable[["Activity"], None]

is_ending = False
"""Set when the process ends, so that no thread goes on waiting for the compiler."""

_stops = 0, 0.0, 0.0
"""How many threads load or compile now, since when, and the seconds that earlier ones have taken."""
_stops_lock = threading.Lock()


def _clock() -> float:
    """A clock that stands still while any thread loads or compiles."""
    count, since, lost = _stops
    return (since if count else time.perf_counter()) - lost


def _count_stop(change: int) -> None:
    global _stops
    with _stops_lock:
        now = time.perf_counter()
        _stops = _stops[0] + change, now, now - _clock()


class Activity:
    """One piece of running work, as a context manager. `done` of `total` steps have given `found` items.

    `watch` is called at each `report` of this work or of work inside it, and may raise to stop it.
    `brief` work is not worth compiling for. `detached` work is not watched by the work around it.
    """

    done: int | None = None
    total: int | None = None
    found: int | None = None
    trouble: str | None = None
    outer: "Activity | None" = None
    waited = 0.0

    def __init__(
        self, label: str, watch: Watch | None = None, brief: bool = False, detached: bool = False
    ) -> None:
        self.label = label
        self.watch = watch
        self.brief = brief
        self.detached = detached
        self.hint = _hint.get()
        self.started, self._zero = time.perf_counter(), _clock()

    def __enter__(self) -> "Activity":
        self._around = _current.get()
        self.outer = None if self.detached else self._around
        _current.set(self)
        running.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.set(self._around)
        if self in running:
            running.remove(self)

    def run(self, work: Callable[[], T]) -> T:
        """Do the work as this activity. Unlike a bare `with`, this never leaves the watch on later work."""
        self._around = _current.get()
        try:
            with self:
                return work()
        except BaseException:
            # Ctrl-C may have cut `__enter__` or `__exit__` short.
            self.__exit__()
            raise

    @property
    def seconds(self) -> float:
        """The time spent on the work itself, without pauses, loading and compiling."""
        return _clock() - self._zero - self.waited


activity = Activity

running: list[Activity] = []
"""The activities under way, outermost first."""

_current: ContextVar[Activity | None] = ContextVar("activity", default=None)


def _enclosing() -> Iterator[Activity]:
    """The current activity, and then those that it is part of."""
    current = _current.get()
    while current is not None:
        yield current
        current = current.outer


@contextmanager
def paused(work: Activity) -> Iterator[None]:
    """Stop the clock of a running activity and of all inside it, and hide them from the display."""
    inside = [*takewhile(lambda inner: inner is not work, _enclosing()), work][::-1]
    started = _clock()
    for each in inside:
        if each in running:
            running.remove(each)
    try:
        yield
    finally:
        running.extend(inside)
        for each in inside:
            each.waited += _clock() - started


_hint: ContextVar[str | None] = ContextVar("hint", default=None)


def with_hint(hint: str, work: Callable[[], T]) -> T:
    """Do work for which there is a cheaper substitute. Its progress line and its refusal give the hint."""
    token = _hint.set(hint)
    try:
        return work()
    except OutOfMemoryError as lack:
        raise (lack if hint in str(lack) else OutOfMemoryError(f"{lack}; {hint}")) from None
    finally:
        _hint.reset(token)


def is_brief() -> bool:
    current = _current.get()
    return current is not None and current.brief


def report(done: int | None = None, total: int | None = None, found: int | None = None) -> None:
    """Say how far the current activity is. Call it from the thread that started the work."""
    current = _current.get()
    if current is not None:
        current.done, current.total, current.found = done, total, found
        check()


def check() -> None:
    """Let the current activity be stopped or paused here, with its progress as last reported."""
    current = _current.get()
    while current is not None:
        if current.watch is not None:
            current.watch(current)
        current = current.outer


def on_behalf(watch: Callable[[Activity], None], brief: bool, work: Callable[[], T]) -> T:
    """Do a part of another thread's activity. Its reports go to `watch` alone."""
    token = _current.set(Activity("", watch, brief))
    try:
        return work()
    finally:
        _current.reset(token)


def give_way(trouble: str) -> None:
    """Say that this input suits the current work badly. Rivals go first, unless the user asked for it."""
    current = _current.get()
    if current is not None and current.watch is not None:
        current.trouble = trouble
        current.watch(current)


def shielded(label: str, work: Callable[[], T]) -> T:
    """Run work that must not be cut in half, such as an import or a compilation.

    It runs in a thread of its own, so Ctrl-C ends the wait at once and leaves the work to finish.
    """

    def unclocked() -> T:
        _count_stop(1)
        try:
            return work()
        finally:
            _count_stop(-1)

    def leave_at_exit() -> None:
        if is_ending:
            raise SystemExit

    task = Task(unclocked)
    spawn(task.run)
    return activity(label).run(lambda: task.result(leave_at_exit))


def library(name: str) -> Any:
    """Import a slow library at first need. An interrupted import would leave it broken."""
    if name in sys.modules:
        return importlib.import_module(name)
    return shielded(f"loading {name}", lambda: importlib.import_module(name))
