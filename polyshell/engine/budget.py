"""A running rule's budget: it gives way once a rival would have been much quicker.

Declared costs cannot foresee everything. While a rule runs long, its rivals' probes get a small
share of the time to measure the input. Which rule finishes changes the time, never the answer.
"""

import math
from collections.abc import Mapping
from typing import Any

from polyshell.engine.declarations import Rule
from polyshell.errors import Decline
from polyshell.progress import Activity, activity

FIRST_LOOK = 0.5
_PROBE_SHARE = 0.03
_GROWTH = 3


class OverBudget(Decline):
    """The rule stops after `spent` seconds, but may get another turn. `rival` is to go next, if known."""

    def __init__(self, reason: str, spent: float, rival: Rule | None = None) -> None:
        super().__init__(reason)
        self.spent, self.rival = spent, rival


def _still_to_go(running: Activity) -> float:
    """The time that the work is taken to need yet, as a share of its time so far. Never 0: steps vary."""
    if not running.done or not running.total:
        return 1.0
    return min(1.0, max(1, running.total - running.done) / running.done)


class Budget:
    """The `watch` of a rule's activity.

    `floors` has, for the rules that ran out of budget before, the least that they are now taken to cost.
    """

    def __init__(self, rivals: list[Rule], known: Mapping[str, Any], floors: Mapping[Rule, float]) -> None:
        self._rivals = rivals
        self._known = known
        self._floors = floors
        self._next_look = max([FIRST_LOOK, *(floor / 2 for floor in floors.values())])
        self._best: tuple[float, Rule] | None = None

    def __call__(self, running: Activity) -> None:
        spent = running.seconds - running.warm_since
        if running.trouble and not self._floors:
            raise OverBudget(running.trouble, spent)
        if spent >= self._next_look:
            self._next_look = _GROWTH * spent
            with activity("probing other algorithms") as probing:
                estimates = [(self._estimate(rival, _PROBE_SHARE * spent), rival) for rival in self._rivals]
            running.waited += probing.seconds
            self._best = min(estimates, key=lambda pair: pair[0])
        if self._best is not None and self._best[0] < spent * _still_to_go(running):
            estimate, rival = self._best
            hope = f"{rival.algorithm or rival.name} is expected to take {estimate:.2g} s"
            raise OverBudget(f"out of budget after {spent:.2g} s: {hope}", spent, rival)

    def _estimate(self, rival: Rule, seconds: float) -> float:
        floor = self._floors.get(rival, 0.0)
        if rival.probe is None:
            return floor

        def watch(probing: Activity) -> None:
            if probing.seconds > seconds:
                raise Decline("out of time")

        try:
            with activity(f"probing {rival.algorithm}", watch, brief=True):
                return max(floor, rival.probe(*(self._known[name] for name in rival.needs), seconds))
        except Decline:
            return math.inf
