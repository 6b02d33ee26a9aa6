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
from typing import Any, TypeVar

T = TypeVar("T")


class Activity:
    """One piece of running work. `done` of `total` steps have given `found` items."""

    def __init__(self, label: str, watch: "Callable[[Activity], None] | None", brief: bool) -> None:
        self.brief = brief
        self.label = label
        self.watch = watch
        self.started = time.perf_counter()
        self.waited = 0.0
        self.warm_since = 0.0
        """The `seconds` at the last load. Before it, the work ran too slowly to be judged."""
        self.done: int | None = None
        self.total: int | None = None
        self.found: int | None = None
        self.trouble: str | None = None

    @property
    def seconds(self) -> float:
        """The time spent on the work itself, without loading and compiling."""
        return time.perf_counter() - self.started - self.waited


running: list[Activity] = []
"""The activities under way, outermost first."""

_current: ContextVar[Activity | None] = ContextVar("activity", default=None)


@contextmanager
def activity(
    label: str, watch: Callable[[Activity], None] | None = None, brief: bool = False
) -> Iterator[Activity]:
    """Announce a piece of work. `watch` is called at each `report`, and may raise to stop it.

    `brief` work is not worth compiling for.
    """
    current = Activity(label, watch, brief)
    token = _current.set(current)
    try:
        running.append(current)
        yield current
    finally:
        _current.reset(token)
        if current in running:
            running.remove(current)


def is_brief() -> bool:
    current = _current.get()
    return current is not None and current.brief


def report(done: int | None = None, total: int | None = None, found: int | None = None) -> None:
    """Say how far the current activity is. Call it from the thread that started the work."""
    current = _current.get()
    if current is not None:
        current.done, current.total, current.found = done, total, found
        if current.watch is not None:
            current.watch(current)


def give_way(trouble: str) -> None:
    """Say that this input suits the current work badly. It is stopped, unless the user asked for it."""
    current = _current.get()
    if current is not None and current.watch is not None:
        current.trouble = trouble
        current.watch(current)


def shielded(label: str, work: Callable[[], T]) -> T:
    """Run work that must not be cut in half, such as an import or a compilation.

    It runs in a thread of its own, so Ctrl-C ends the wait at once and leaves the work to finish.
    """
    results: list[T] = []
    errors: list[BaseException] = []
    finished = threading.Event()

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        finished.set()

    outer = _current.get()
    with activity(label) as wait:
        threading.Thread(target=run, daemon=True).start()
        while not finished.wait(0.1):
            pass
    if outer is not None:
        outer.waited += wait.seconds
        outer.warm_since = outer.seconds
    if errors:
        raise errors[0]
    return results[0]


def library(name: str) -> Any:
    """Import a slow library at first need. An interrupted import would leave it broken."""
    if name in sys.modules:
        return importlib.import_module(name)
    return shielded(f"loading {name}", lambda: importlib.import_module(name))
