"""The cheapest chain of rules from what is known to what is wanted.

This is Dijkstra's algorithm on a graph in which a rule opens once all its inputs are reached.
A chain pays for each of its rules once. A condition that cannot be tested yet is assumed to hold;
the store plans again after every step.
"""

import heapq
from collections.abc import Callable, Collection, Mapping
from itertools import count
from typing import Any, NamedTuple

from polyshell.engine.declarations import Rule, Rulebook

# A preferred algorithm beats its rivals, but not a rule that needs no named algorithm at all.
_PASSED_OVER = 1e30
_CEILING = 1e25
_WORTH_A_SECOND_LOOK = 5e-3


class Plan(NamedTuple):
    cost: float
    rules: tuple[Rule, ...]


class Planner:
    """Plans from one state of knowledge. `costs` overrides the declared cost of some rules."""

    def __init__(
        self,
        book: Rulebook,
        known: Mapping[str, Any],
        barred: Collection[Rule] = (),
        preferred: Collection[str] = (),
        costs: Mapping[Rule, float] | None = None,
    ) -> None:
        self.book = book
        self.known = known
        self.barred = barred
        self.preferred = preferred
        self._sizes = book.sizes(known)
        self._costs = dict(costs or {})
        favourites = [r for r in book.rules.values() if r.algorithm in preferred] if preferred else []
        self._contested = {name for rule in favourites for name in rule.gives}

    def cost(self, rule: Rule) -> float:
        """The estimated seconds of this rule alone."""
        if rule not in self._costs:
            try:
                seconds = rule.cost(self._sizes) if callable(rule.cost) else rule.cost
                self._costs[rule] = float(min(seconds, _CEILING))
            except OverflowError:
                self._costs[rule] = _CEILING
        return self._costs[rule]

    def is_passed_over(self, rule: Rule) -> bool:
        """Whether the user prefers another algorithm for this rule's job."""
        rival = rule.algorithm is not None and rule.algorithm not in self.preferred
        return rival and not self._contested.isdisjoint(rule.gives)

    def _weight(self, rule: Rule) -> float:
        return _PASSED_OVER * (self.cost(rule) + 1e-3) if self.is_passed_over(rule) else self.cost(rule)

    def plan(self, *targets: str) -> Plan | None:
        """The cheapest way to all the targets, or None if there is none."""
        useful = self._useful(set(targets) - self.known.keys())
        first = self._search(targets, useful, self._weight)
        if first is None or len(first.rules) < 2:
            return first
        # Once the dearest rule has to run anyway, its results may spare others.
        sunk = max(first.rules, key=self._weight)
        if self._weight(sunk) < _WORTH_A_SECOND_LOOK:
            return first
        second = self._search(targets, useful, lambda rule: 0.0 if rule is sunk else self._weight(rule))
        return min(first, second or first, key=lambda plan: sum(map(self._weight, plan.rules)))

    def _search(
        self, targets: tuple[str, ...], useful: set[Rule], weight: Callable[[Rule], float]
    ) -> Plan | None:
        wanted = set(targets)
        reached: dict[str, tuple[Rule, ...]] = dict.fromkeys(self.known, ())
        queue: list[tuple[float, int, tuple[Rule, ...]]] = []
        opened: set[Rule] = set()
        ticket = count()
        fresh = ["", *reached]
        while not wanted <= reached.keys():
            for rule in (rule for name in fresh for rule in self.book.users(name)):
                if rule in useful and rule not in opened and all(name in reached for name in rule.inputs):
                    opened.add(rule)
                    if not rule.is_ruled_out(self.known):
                        chain = (*dict.fromkeys(r for name in rule.inputs for r in reached[name]), rule)
                        heapq.heappush(queue, (sum(map(weight, chain)), next(ticket), chain))
            if not queue:
                return None
            chain = heapq.heappop(queue)[2]
            fresh = [name for name in chain[-1].gives if name not in reached]
            reached.update(dict.fromkeys(fresh, chain))
        rules = tuple(dict.fromkeys(rule for name in targets for rule in reached[name]))
        return Plan(sum(map(self.cost, rules)), rules)

    def _useful(self, wanted: set[str]) -> set[Rule]:
        """The rules that could lie on a chain to what is wanted."""
        useful: set[Rule] = set()
        open_names, seen = list(wanted), {*wanted, *self.known}
        while open_names:
            for rule in self.book.givers(open_names.pop()):
                if rule not in self.barred:
                    useful.add(rule)
                    open_names += [name for name in rule.inputs if name not in seen]
                    seen.update(rule.inputs)
        return useful


def distance(book: Rulebook, rule: Rule, target: str) -> int | None:
    """How many more rules lead from the results of `rule` to the target; None if none do."""
    seen, frontier = set(rule.gives), set(rule.gives)
    for steps in count():
        if target in frontier:
            return steps
        frontier = {new for name in frontier for user in book.users(name) for new in user.gives} - seen
        if not frontier:
            break
        seen |= frontier
    return None
