"""Starting other threads and waiting for them, in ways that Ctrl-C cannot break.

Python's events, semaphores and futures take their locks in Python code. Ctrl-C at the wrong moment leaves
such a lock taken, and whoever needs it next waits for ever. Here every hand-over is a single call into C.
"""

import _imp
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

R = TypeVar("R")

_POLL_SECONDS = 0.05


def spawn(work: Callable[[], object], name: str | None = None, daemon: bool = True) -> None:
    """Run the work in a new thread."""
    try:
        threading.Thread(target=work, name=name, daemon=daemon).start()
    except RuntimeError as error:
        # `start` waits on an event, which may turn Ctrl-C into "release unlocked lock".
        if isinstance(error.__context__, KeyboardInterrupt):
            raise error.__context__ from None
        raise


def _free_imports() -> None:
    """Ctrl-C during an import can leave this thread with the lock that all other threads need to import."""
    with suppress(RuntimeError):
        while _imp.lock_held():
            _imp.release_lock()


class Bell:
    """One thread rings, and another waits. Each ring ends one wait, even one that begins later."""

    def __init__(self) -> None:
        self._rings: SimpleQueue[None] = SimpleQueue()

    def ring(self) -> None:
        self._rings.put(None)

    def rings_within(self, seconds: float) -> bool:
        try:
            self._rings.get(timeout=seconds)
        except Empty:
            _free_imports()
            return False
        return True

    def wait(self) -> None:
        while not self.rings_within(_POLL_SECONDS):
            pass


class Task(Generic[R]):
    """Work that one thread runs, and another waits for."""

    _result: R

    def __init__(self, work: Callable[[], R]) -> None:
        self._work = work
        self._error: BaseException | None = None
        self._has_ended = False
        self._end = Bell()

    def run(self) -> None:
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        self._has_ended = True
        self._end.ring()

    def ends_within(self, seconds: float) -> bool:
        return self._has_ended or self._end.rings_within(seconds)

    def result(self, meanwhile: Callable[[], object] = lambda: None) -> R:
        """Wait for the result, or raise the work's error. `meanwhile` may raise to end the wait."""
        while not self.ends_within(_POLL_SECONDS):
            meanwhile()
        if self._error is not None:
            raise self._error
        return self._result
