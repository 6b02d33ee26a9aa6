"""A step that runs long shares its time with the other plans for the same result.

Declared costs cannot foresee everything. Once a rule has run for a while, the plan that seems to have the
least time to go is the one that runs, and the others pause and keep their work. Which plan finishes changes
the time, never the answer.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from polyshell.engine.declarations import Rule
from polyshell.engine.knowledge import Step
from polyshell.engine.pausable import Pausable, Stopped
from polyshell.engine.preferences import preferred
from polyshell.errors import Decline
from polyshell.runtime.progress import Activity, Watch, activity, paused

if TYPE_CHECKING:
    from polyshell.engine.derivation import Derivation

START_SECONDS = 0.5
"""A rule runs alone for so long, unless it reports that the input suits it badly."""
_TURN_SHARE = 0.15
"""The length of a turn, as a share of the time spent so far."""
_PROBE_SHARE = 0.03
_PROBE_GROWTH = 3
"""The probes run again, for longer, each time the seconds spent have grown by this factor."""
_MOST_TO_GO = 8
"""No work is taken to need more than so many times what it has had, since its pace may yet improve."""
_PENALTY = 4
"""How much longer a plan is taken to need if nothing measured speaks for it, or if it reports trouble."""


def is_due(running: Activity) -> bool:
    """Whether other plans should begin to race this work."""
    return running.seconds >= START_SECONDS or bool(running.trouble)


class _Pace:
    """How long some work is taken to need yet, from the times at which it reported its steps."""

    def __init__(self) -> None:
        self._marks: list[tuple[float, int]] = []
        self.spent = 0.0
        self.to_go: float | None = None
        """None if the work tells nothing of its progress."""
        self.has_trouble = False

    def look_at(self, running: Activity) -> None:
        self.spent = spent = running.seconds
        self.has_trouble = bool(running.trouble)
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
        return (_PENALTY if self.has_trouble else 1) * (self.spent if self.to_go is None else self.to_go)


class _Alternative:
    """Another plan. `cost` is its declared estimate, and `probe(seconds)` measures a better one."""

    def __init__(
        self,
        title: str,
        work: Callable[[Watch], Mapping[str, Any]],
        cost: float,
        probe: Callable[[float], float] | None = None,
    ) -> None:
        self.title, self.cost, self.probe = title, cost, probe
        self.estimate = math.inf
        self.penalty = _PENALTY if probe is None else 1
        self.pace = _Pace()
        self.work = Pausable(title, work, self.pace.look_at)

    @property
    def seconds_to_go(self) -> float:
        pace = self.pace
        if self.work.has_ended:
            return math.inf
        if pace.to_go is not None and pace.spent >= START_SECONDS / 2:
            return self.penalty * pace.seconds
        return self.penalty * max(self.estimate - pace.spent, pace.seconds)

    def put_first(self) -> None:
        self.cost, self.estimate, self.penalty, self.probe = 0.0, 0.0, 1, None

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


def _watched_around(running: Activity) -> Iterator[Activity]:
    """The work of the other rules that this work is part of."""
    while (outer := running.outer) is not None:
        if (running := outer).watch is not None:
            yield outer


def _alternatives(derivation: "Derivation", rule: Rule, is_nested: bool) -> Iterator[_Alternative]:
    """The plans that could replace this step of the derivation."""
    store, goal, arguments = derivation.store, derivation.name, derivation.arguments
    if rule.algorithm in preferred.get():
        return
    planner = store.planner(derivation.barred, arguments, derivation.times)
    barred = derivation.barred | store.same_job(rule)

    def probe_of(other: Rule) -> Callable[[float], float] | None:
        return other.probe and partial(other.probe, *store.inputs(other, other.probe_needs, arguments))

    def derive(title: str, names: tuple[str, ...], watch: Watch) -> dict[str, Any]:
        with activity(title, watch):
            return {name: derivation.helper(name, barred).finish() for name in names}

    # Another algorithm for this step.
    for rival in store.rivals(rule) if rule.algorithm else ():
        if rival not in derivation.barred:
            work = partial(derivation.run, rival)
            yield _Alternative(rival.algorithm or "", work, planner.cost(rival), probe_of(rival))
    # If each level of nested operations raced its formula, the shares of the time would multiply.
    if derivation.is_helper or (rule.uses is not None and is_nested):
        return
    # The best plan that does without this step.
    if plan := store.plan((goal,), barred, arguments, derivation.times, is_likely=True):
        title = max(plan.rules, key=planner.cost, default=rule).name
        yield _Alternative(title, partial(derive, title, (goal,)), plan.cost)
    # A plan through a property that a rule waits for. It has no declared cost, only a probe.
    for name in (goal, rule.gives[0]) if rule.algorithm else ():
        waiting = [other for other in store.book.givers(name) if other.can_probe_for_wanted(store.values)]
        for other in waiting:
            wanted = other.waits_for or ""
            yield _Alternative(wanted, partial(derive, wanted, (wanted, name)), math.inf, probe_of(other))
        if waiting:
            break


class Race:
    """The `watch` of a rule's activity. It stops that rule once another plan has the `result`."""

    result: Mapping[str, Any]

    def __init__(self, derivation: "Derivation", rule: Rule) -> None:
        self._derivation, self._rule = derivation, rule
        self._others: list[_Alternative] | None = None
        self._winner: _Alternative | None = None
        self._pace = _Pace()
        self._cost = 0.0
        self._next_turn = self._next_probe = START_SECONDS
        self._trouble: str | None = None

    def __call__(self, running: Activity) -> None:
        spent = running.seconds
        is_new_trouble = bool(running.trouble) and not self._trouble
        if spent < self._next_turn and not is_new_trouble:
            return
        self._next_turn = max(spent, START_SECONDS) * (1 + _TURN_SHARE)
        self._trouble = self._trouble or running.trouble
        self._pace.look_at(running)
        with paused(running):
            if self._others is None:
                derivation = self._derivation
                self._cost = derivation.store.planner(arguments=derivation.arguments).cost(self._rule)
                self._others = list(_alternatives(derivation, self._rule, any(_watched_around(running))))
            waiting = [other for other in self._others if not other.work.has_begun]
            if is_new_trouble and waiting:
                min(waiting, key=lambda other: other.cost).put_first()
            self._estimate(waiting, spent)
        self._give_turns(running, self._others, max(spent, START_SECONDS))

    def _estimate(self, waiting: list[_Alternative], spent: float) -> None:
        may_probe = spent >= self._next_probe
        if may_probe:
            self._next_probe = _PROBE_GROWTH * spent
        for other in waiting:
            if other.probe is None:
                # What made this rule's cost too low may have made the others' too low.
                other.estimate = other.cost * math.sqrt(max(1.0, spent / max(self._cost, 1e-3)))
            elif may_probe:
                other.measure(_PROBE_SHARE * spent)

    def _give_turns(self, running: Activity, others: list[_Alternative], spent: float) -> None:
        """Run whichever plan seems closest to its end, until that is the rule itself again."""
        own = max(self._pace.seconds, _PENALTY * START_SECONDS if self._trouble else 0.0)
        while others and (best := min(others, key=lambda other: other.seconds_to_go)).seconds_to_go < own:
            with paused(running):
                best.work.take_turn(_TURN_SHARE * max(spent, best.pace.spent))
            if best.work.has_result:
                self._winner, self.result = best, best.work.result
                raise Stopped(self)
            # The work around this rule may have a race or a time limit of its own.
            for outer in _watched_around(running):
                outer.watch(outer)  # type: ignore[misc]

    def was_won(self, stop: BaseException) -> bool:
        """Whether this exception means that another plan has overtaken the rule."""
        return isinstance(stop, Stopped) and stop.owner is self

    def close(self) -> list[Step]:
        """Stop the other plans, and return what the history should say of those that lost."""
        losers = [other for other in self._others or () if other.work.has_begun and not other.work.has_ended]
        for other in losers:
            other.work.stop()
        steps = [
            Step(each.title, None, (), each.pace.spent, "tried in turns, and not needed") for each in losers
        ]
        if self._winner is not None:
            store, rule, spent = self._derivation.store, self._rule, self._pace.spent
            note = f"overtaken by {self._winner.title}" + (f": {self._trouble}" if self._trouble else "")
            steps.append(Step(rule.name, rule.algorithm, (), spent, note))
            # The next question should not begin with the step that has just lost.
            store.measured.update(dict.fromkeys(store.same_job(rule), _PENALTY * spent))
        return steps
