"""Work that runs in turns, and keeps its state between them.

Rules are plain functions, so such work needs a stack of its own, and therefore a thread. The thread serves
that purpose alone: whoever gives it a turn waits until the turn is over.
"""

from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from typing import Any

from polyshell.errors import Decline, PolyshellError
from polyshell.runtime.progress import Activity, Watch, activity, paused
from polyshell.runtime.threads import Bell, spawn


class Stopped(BaseException):
    """Ends work that is no longer wanted. It passes through every rule on its way to the `owner`."""

    def __init__(self, owner: object) -> None:
        self.owner = owner


class Pausable:
    """`work(watch)` must run under an activity with that watch. `on_pause` sees it at each pause."""

    def __init__(self, title: str, work: Callable[[Watch], Any], on_pause: Watch) -> None:
        self.title = title
        self.result: Any = None
        self.has_begun = self.has_result = self.has_ended = False
        self._work, self._on_pause = work, on_pause
        self._error: BaseException | None = None
        self._spent = self._turn = 0.0
        self._resumed, self._rested = Bell(), Bell()

    def take_turn(self, seconds: float) -> None:
        """Let it run for so long, and wait for it. An error that is a bug surfaces here."""
        self._turn = seconds
        if self.has_begun:
            self._resumed.ring()
        else:
            self.has_begun = True
            spawn(partial(copy_context().run, self._run))
        self._rested.wait()
        if self._error is not None:
            raise self._error

    def stop(self) -> None:
        self.has_ended = True
        self._resumed.ring()

    def _run(self) -> None:
        try:
            with activity(self.title, detached=True):
                self.result = self._work(self._watch)
            self.has_result = True
        except (Decline, PolyshellError, Stopped):
            pass  # If the result does not exist, whoever needs it will find that out too.
        except BaseException as error:
            self._error = error
        self.has_ended = True
        self._rested.ring()

    def _watch(self, running: Activity) -> None:
        if running.seconds >= self._spent + self._turn and not self.has_ended:
            self._spent = running.seconds
            self._on_pause(running)
            with paused(running):
                self._rested.ring()
                self._resumed.wait()
        if self.has_ended:
            raise Stopped(self)
