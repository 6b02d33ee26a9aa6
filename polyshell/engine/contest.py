"""Sharing the time between a rule that runs long and the other ways to the same result.

Declared costs cannot foresee everything. Once a rule has run for a while, its rivals' probes measure the
input, and from then on the way that seems to have the least time to go is the one that runs. The others
pause and keep their work. Which way finishes changes the time, never the answer.

The first rule runs in the caller's thread and pauses inside `report`. Each challenger has a thread of its
own for that purpose alone: only one of them runs at any moment.
"""

import math
from collections.abc import Callable, Iterable
from contextvars import copy_context
from functools import partial
from typing import Any

from polyshell.errors import Decline, PolyshellError
from polyshell.runtime.progress import Activity, Watch, activity, paused
from polyshell.runtime.threads import Bell, spawn

FIRST_LOOK = 0.5
_PROBE_SHARE = 0.03
_PROBE_GROWTH = 3
_TURN_SHARE = 0.15
_MOST_TO_GO = 8
_DOUBT = 4
"""How much longer a way is taken to need if nothing measured speaks for it, or if it reports trouble."""


class Stopped(BaseException):
    """Ends work that is no longer wanted. It passes through every rule on its way to the `owner`."""

    def __init__(self, owner: object) -> None:
        self.owner = owner


class _Outlook:
    """How long some work is taken to need yet, from the times at which it reported its steps."""

    def __init__(self) -> None:
        self._marks: list[tuple[float, int]] = []
        self.spent = 0.0
        self.to_go: float | None = None
        """None if the work tells nothing of its progress."""
        self.doubt = 1

    def look_at(self, running: Activity) -> None:
        self.spent = spent = running.seconds - running.warm_since
        self.doubt = _DOUBT if running.trouble else 1
        done, total = running.done, running.total
        if not done or not total:
            self.to_go = None
            return
        # The recent pace counts, so that steps that grow ever longer show.
        self._marks = [*(mark for mark in self._marks if mark[0] <= spent and mark[1] <= done), (spent, done)]
        then, before = next((mark for mark in reversed(self._marks) if mark[0] <= spent / 2), (0.0, 0))
        to_go = max(1, total - done) * (spent - then) / max(1, done - before)
        self.to_go = min(to_go, _MOST_TO_GO * spent)

    @property
    def seconds(self) -> float:
        """Work of unknown progress is taken to be half done."""
        return self.doubt * (self.spent if self.to_go is None else self.to_go)


class Challenger:
    """Another way to a result. `work(watch)` runs it under an activity with that watch.

    `cost` is the declared estimate, and `probe(seconds)` measures a better one.
    """

    def __init__(
        self,
        title: str,
        work: Callable[[Watch], Any],
        cost: float,
        probe: Callable[[float], float] | None = None,
    ) -> None:
        self.title, self.cost, self.probe = title, cost, probe
        self.estimate = math.inf
        self.doubt = _DOUBT if probe is None else 1
        self.outlook = _Outlook()
        self.result: Any = None
        self.has_begun = self.has_won = self.has_ended = False
        self.lacks_code = False
        """Whether its last turn went by in plain Python, for lack of machine code."""
        self._work = work
        self._error: BaseException | None = None
        self._turn = self._cold = 0.0
        self._resumed, self._rested = Bell(), Bell()

    @property
    def seconds_to_go(self) -> float:
        outlook = self.outlook
        if self.has_ended:
            return math.inf
        if outlook.to_go is not None and outlook.spent >= FIRST_LOOK / 2:
            return self.doubt * outlook.seconds
        return self.doubt * max(self.estimate - outlook.spent, outlook.seconds)

    def measure(self, seconds: float) -> None:
        """Let the probe run for so long."""
        assert self.probe is not None

        def watch(probing: Activity) -> None:
            if probing.seconds > seconds:
                raise Decline("out of time")

        try:
            with activity(f"probing {self.title}", watch, brief=True, detached=True):
                self.estimate = self.probe(seconds)
        except Decline:
            self.estimate = math.inf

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
            self.has_won = True
        except (Decline, PolyshellError, Stopped):
            pass  # If the result does not exist, the first rule will say so too.
        except BaseException as error:
            self._error = error
        self.has_ended = True
        self._rested.ring()

    def _watch(self, running: Activity) -> None:
        self.lacks_code = running.cold - self._cold >= self._turn
        is_over = self.lacks_code or running.seconds - running.warm_since >= self.outlook.spent + self._turn
        if is_over and not self.has_ended:
            self._cold = running.cold
            self.outlook.look_at(running)
            with paused(running):
                self._rested.ring()
                self._resumed.wait()
        if self.has_ended:
            raise Stopped(self)


class Contest:
    """The `watch` of a rule's activity. It raises `Stopped` once a challenger is the `winner`.

    `cost` is the rule's declared cost. `challengers` is called only if the rule runs long.
    """

    winner: Challenger | None = None
    field: list[Challenger] | None = None
    spent = 0.0
    trouble: str | None = None

    def __init__(self, cost: float, challengers: Callable[[], Iterable[Challenger]]) -> None:
        self._cost, self._challengers = cost, challengers
        self._next_look = self._next_probe = FIRST_LOOK
        self._has_trouble = False

    def __call__(self, running: Activity) -> None:
        spent = running.seconds - running.warm_since
        is_news = bool(running.trouble) and not self._has_trouble
        if spent < self._next_look and not is_news:
            return
        self._next_look = max(spent, FIRST_LOOK) * (1 + _TURN_SHARE)
        self.spent, self.trouble = running.seconds, running.trouble
        with paused(running):
            if self.field is None:
                self.field, self._outlook = list(self._challengers()), _Outlook()
            self._outlook.look_at(running)
            self._estimate([c for c in self.field if not c.has_begun], spent, is_news)
            self._share_time(self.field, max(spent, FIRST_LOOK))

    def _estimate(self, waiting: list[Challenger], spent: float, is_trouble: bool) -> None:
        if is_trouble and waiting:
            next_best = min(waiting, key=lambda challenger: challenger.cost)
            next_best.cost, next_best.estimate, next_best.doubt, next_best.probe = 0.0, 0.0, 1, None
        self._has_trouble |= is_trouble
        is_due = spent >= self._next_probe
        if is_due:
            self._next_probe = _PROBE_GROWTH * spent
        for challenger in waiting:
            if challenger.probe is None:
                # What made this rule's cost too low may have made the others' too low.
                challenger.estimate = challenger.cost * math.sqrt(max(1.0, spent / max(self._cost, 1e-3)))
            elif is_due:
                challenger.measure(_PROBE_SHARE * spent)

    def _share_time(self, field: list[Challenger], spent: float) -> None:
        own = max(self._outlook.seconds, _DOUBT * FIRST_LOOK if self._has_trouble else 0.0)
        while field and (best := min(field, key=lambda c: c.seconds_to_go)).seconds_to_go < own:
            best.take_turn(_TURN_SHARE * max(spent, best.outlook.spent))
            if best.has_won:
                self.winner = best
                raise Stopped(self)
            if best.lacks_code:
                return  # The first rule may finish before that code is compiled.

    def close(self) -> list[Challenger]:
        """Stop the challengers, and return those that ran without winning."""
        losers = [c for c in self.field or () if c.has_begun and not c.has_ended]
        for challenger in losers:
            challenger.stop()
        return losers
