"""The loop that derives a property or answers a query: get a plan, and run its rules in order.

A new plan is made whenever that can pay: after a step that took noticeable time, before a long one, and when
a rule declines or its condition fails. Before a long step the derivation looks ahead (`lookahead.py`), and a
step that runs long is raced by other plans (`race.py`).
"""

from collections.abc import Mapping
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

from polyshell.engine.declarations import Rule
from polyshell.engine.knowledge import NO_ARGUMENTS, Step
from polyshell.engine.lookahead import LONG_SECONDS, learn_cheap_property, too_large
from polyshell.engine.planner import CEILING, Plan
from polyshell.engine.race import Race, is_due
from polyshell.errors import Decline, OutOfMemoryError, UndefinedError
from polyshell.runtime.progress import Activity, Watch

if TYPE_CHECKING:
    from polyshell.engine.store import Memo, Store

_FOLLOWED_SECONDS = 0.01
"""For so long a short plan is followed. By then its guesses at the sizes may have proved far too low."""


class Derivation:
    """The way to one property, or to the answer to a query that has been asked so many `times`.

    No plan uses the `barred` rules. A derivation that `is_helper` works for a lookahead or a race. It does
    not look ahead, and only other algorithms race its steps, so that helpers never multiply.
    """

    _recalled: frozenset[str] = frozenset()
    _race: Race | None = None
    _replan_at = 0.0

    def __init__(
        self,
        store: "Store",
        name: str,
        barred: frozenset[Rule],
        memo: "Memo | None",
        arguments: Mapping[str, Any] = NO_ARGUMENTS,
        times: int = 1,
        is_helper: bool = False,
    ) -> None:
        self.store, self.name, self.barred, self.memo = store, name, barred, memo
        self.arguments, self.times, self.is_helper = arguments, times, is_helper
        self.declined: dict[Rule, Exception] = {}
        self.started = perf_counter()

    def helper(self, name: str, barred: frozenset[Rule]) -> "Derivation":
        """A derivation of this one's goal or of another property, without the `barred` rules."""
        question = (self.arguments, self.times) if name == self.name else (NO_ARGUMENTS, 1)
        return Derivation(self.store, name, barred, self.memo, *question, is_helper=True)

    def finish(self) -> Any:
        """The value of the property, or the answer to the query."""
        name, values = self.name, self.store.values
        while name not in values:
            plan = self._plan()
            if self.memo is not None and self._recall(self.memo, plan):
                continue
            if plan.cost > LONG_SECONDS and self._look_ahead(plan):
                continue
            results = self._follow(plan)
            if name in results:
                if self.times > 1:
                    self.store.bind(plan, self.times, self.arguments)
                return values.get(name, results[name])
        return values[name]

    def _plan(self) -> Plan:
        plan = self.store.plan((self.name,), self.barred, self.arguments, self.times)
        if plan is None:
            lack = next((e for e in self.declined.values() if isinstance(e, OutOfMemoryError)), None)
            raise lack or UndefinedError(self.store.why_not(self.name, self.declined))
        return plan

    def _follow(self, plan: Plan) -> Mapping[str, Any]:
        """Run the plan's rules until a new plan is due, and return the results of the last one."""
        store, arguments, values = self.store, self.arguments, self.store.values
        results: Mapping[str, Any] = NO_ARGUMENTS
        self._replan_at = perf_counter() + _FOLLOWED_SECONDS if plan.cost < LONG_SECONDS / 2 else 0.0
        for rule, testable in plan.steps:
            for later in testable:
                if not later.when(*store.inputs(later, later.tests, arguments)):  # type: ignore[misc]
                    self.barred |= {later}
                    return results
            if rule.gives[0] in values and all(map(values.__contains__, rule.gives)):
                continue
            try:
                results = self._step(rule)
            except Decline as refusal:
                self._decline(rule, refusal)
                # A plan without a finite cost was a last try, and its failure explains nothing.
                if plan.cost >= CEILING and len(self.declined) > 1:
                    del self.declined[rule]
                break
            if self.name in results or perf_counter() > self._replan_at:
                break
        return results

    def _decline(self, rule: Rule, reason: Exception) -> None:
        self.declined[rule] = reason
        self.barred |= {rule}

    def _recall(self, memo: "Memo", plan: Plan) -> bool:
        """Ask the cache for the goal and for each result on the way to it. Tell whether it had one."""
        store = self.store
        for name in [self.name, *(given for rule in reversed(plan.rules) for given in rule.gives)]:
            if name not in self._recalled and name not in store.values and name not in store.asked:
                self._recalled |= {name}
                started = perf_counter()
                if hit := memo.recall(store, name):
                    store.adopt(*hit)
                    seconds = perf_counter() - started
                    store.history.append(Step("cache", None, tuple(hit[0]), seconds, "cache hit"))
                    return True
        return False

    def _look_ahead(self, plan: Plan) -> bool:
        """Tell whether something was found that calls for a new plan."""
        store = self.store
        if store.approved.get(self.name) is plan:
            return False
        if not self.is_helper and learn_cheap_property(self, plan):
            return True
        refusals = too_large(store, plan)
        for rule, lack in refusals.items():
            self._decline(rule, lack)
        if self.arguments and not refusals:
            store.approved = {**store.approved, self.name: plan}
        return bool(refusals)

    def _step(self, rule: Rule) -> Mapping[str, Any]:
        """Run one rule of the plan, or whatever overtakes it."""
        place = len(self.store.history)
        try:
            return self.run(rule, partial(self._watch, rule))
        except BaseException as stop:
            if self._race is None or not self._race.was_won(stop):
                raise
            return self._race.result
        finally:
            if self._race is not None:
                race, self._race = self._race, None
                self.store.history[place:place] = race.close()

    def _watch(self, rule: Rule, running: Activity) -> None:
        if self._race is None:
            if not is_due(running):
                return
            self._race, self._replan_at = Race(self, rule), 0.0
        self._race(running)

    def run(self, rule: Rule, watch: Watch) -> dict[str, Any]:
        """Run a rule, and offer its results to the cache."""
        results = self.store.run(rule, NO_ARGUMENTS, self.arguments, watch)
        if self.memo is not None:
            self.store.offer(rule, results, perf_counter() - self.started)
        return results
