"""The cheapest chain of rules from what is known to what is wanted.

This is Dijkstra's algorithm on a graph in which a rule opens once all its inputs are reached.
A chain pays for each of its rules once. A condition that cannot be tested yet is assumed to hold;
it is tested before the rule's other inputs are computed.
"""

import heapq
from collections.abc import Callable, Collection, Mapping
from itertools import count
from typing import Any, NamedTuple

from polyshell.engine.declarations import Rule, Rulebook, Use

# A preferred algorithm beats its rivals, but not a rule that needs no named algorithm at all.
_PASSED_OVER = 1e30
CEILING = 1e25
"""The cost of a rule whose own is infinite or greater."""
_WORTH_A_SECOND_LOOK = 5e-3


Users = dict[str, list[Rule]]


class Plan(NamedTuple):
    """Rules in the order in which they would run, with the estimated seconds of all and of the first."""

    cost: float
    rules: tuple[Rule, ...]
    first_cost: float
    steps: tuple[tuple[Rule, tuple[Rule, ...]], ...]
    """Each rule, with the rules of the plan whose conditions can first be tested just before it runs."""


class Planner:
    """Plans from one state of knowledge.

    No rule costs less than it was `measured` to. A query is priced for so many `times`.
    Conditions on properties that are not known yet are tested on their `assumed` values, if they have any.
    """

    def __init__(
        self,
        book: Rulebook,
        known: Mapping[str, Any],
        barred: Collection[Rule] = (),
        preferred: Collection[str] = (),
        measured: Mapping[Rule, float] | None = None,
        times: float = 1,
        assumed: Mapping[str, Any] | None = None,
    ) -> None:
        self.book = book
        self.known = known
        self.barred = barred
        self.preferred = preferred
        self.times = times
        self.expected = {**assumed, **known} if assumed else known
        self._sizes = book.advisor.sizes(known)
        self._measured = measured or {}
        self._costs: dict[Rule, float] = {}
        favourites = [r for r in list(book.rules.values()) if r.algorithm in preferred] if preferred else []
        self._contested = {name for rule in favourites for name in rule.gives}

    def cost(self, rule: Rule) -> float:
        """What plans are compared by: the seconds and the penalty of this rule and of what it uses."""
        if rule not in self._costs:
            try:
                seconds = rule.seconds_at(self._sizes) + rule.penalty_at(self._sizes)
                seconds = seconds * self._times_of(rule) + sum(price for _, price in self.uses(rule))
                self._costs[rule] = float(min(max(seconds, self._measured.get(rule, 0.0)), CEILING))
            except OverflowError:
                self._costs[rule] = CEILING
        return self._costs[rule]

    def _times_of(self, rule: Rule) -> float:
        return self.times if self.book.is_query(rule.gives[0]) else 1

    def uses(self, rule: Rule) -> list[tuple[Use, float]]:
        """What the rule needs of other objects, with the price of each."""
        uses = rule.uses(self.known) if rule.uses else ()
        return [(u, u.operand._price(*u.names, times=u.times * self._times_of(rule))) for u in uses]

    def seconds(self, rule: Rule, memory: dict[Any, float] | None = None) -> float:
        """The estimated time of this rule and of what it uses, without penalties."""
        try:
            own = rule.seconds_at(self._sizes) * self._times_of(rule)
            return float(min(own + sum(s for _, s in self.seconds_of_uses(rule, memory)), CEILING))
        except OverflowError:
            return CEILING

    def seconds_of_uses(self, rule: Rule, memory: dict[Any, float] | None = None) -> list[tuple[Use, float]]:
        """The estimated time of each use. The `memory` spares pricing an operand twice."""
        memory, found = {} if memory is None else memory, []
        for use in rule.uses(self.known) if rule.uses else ():
            store, times = use.operand._store, use.times * self._times_of(rule)
            if (key := (id(store), use.names, times)) not in memory:
                planner = store.planner(times=times, is_likely=True)
                plan = planner.plan(*use.names) or store.planner(times=times).plan(*use.names)
                memory[key] = sum(planner.seconds(r, memory) for r in plan.rules) if plan else CEILING
            found.append((use, memory[key]))
        return found

    def is_passed_over(self, rule: Rule) -> bool:
        """Whether the user prefers another algorithm for this rule's job."""
        rival = rule.algorithm is not None and rule.algorithm not in self.preferred
        return rival and not self._contested.isdisjoint(rule.gives)

    def _weight(self, rule: Rule) -> float:
        return _PASSED_OVER * (self.cost(rule) + 1e-3) if self.is_passed_over(rule) else self.cost(rule)

    def plan(self, *targets: str) -> Plan | None:
        """The cheapest way to all the targets, or None if there is none."""
        useful = self._useful(frozenset(targets).difference(self.known))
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
        self, targets: tuple[str, ...], useful: Users, weight: Callable[[Rule], float]
    ) -> Plan | None:
        wanted = set(targets)
        reached: dict[str, tuple[Rule, ...]] = dict.fromkeys([*self.known, *self.book.arguments], ())
        queue: list[tuple[float, int, tuple[Rule, ...]]] = []
        opened: set[Rule] = set()
        weights: dict[Rule, float] = {}
        ticket = count()
        fresh = [""]
        while not wanted <= reached.keys():
            for rule in [rule for name in fresh for rule in useful.get(name, ())]:
                if rule not in opened and all(map(reached.__contains__, rule.inputs)):
                    opened.add(rule)
                    is_needed = not all(map(reached.__contains__, rule.gives))
                    if is_needed and not rule.is_ruled_out(self.expected):
                        weights[rule] = weight(rule)
                        chain = (*dict.fromkeys([r for name in rule.inputs for r in reached[name]]), rule)
                        heapq.heappush(queue, (sum(map(weights.__getitem__, chain)), next(ticket), chain))
            if not queue:
                return None
            chain = heapq.heappop(queue)[2]
            fresh = [name for name in chain[-1].gives if name not in reached]
            reached.update(dict.fromkeys(fresh, chain))
        rules = tuple(dict.fromkeys(rule for name in targets for rule in reached[name]))
        return Plan(
            sum(map(self.cost, rules)), rules, self.cost(rules[0]) if rules else 0.0, self._steps(rules)
        )

    def _steps(self, rules: tuple[Rule, ...]) -> tuple[tuple[Rule, tuple[Rule, ...]], ...]:
        steps, at_hand = [], {*self.known, *self.book.arguments}
        untested = [rule for rule in rules if rule.when]
        for rule in rules:
            testable = tuple(later for later in untested if at_hand.issuperset(later.tests))
            untested = [later for later in untested if later not in testable]
            steps.append((rule, testable))
            at_hand.update(rule.gives)
        return tuple(steps)

    def _useful(self, wanted: frozenset[str]) -> Users:
        """The rules that could lie on a chain to what is wanted, under the inputs that each still lacks."""
        book, key = self.book, (wanted, frozenset(self.known), frozenset(self.barred))
        if (users := book.index.plans.get(key)) is not None:
            return users
        useful: dict[Rule, list[str]] = {}
        at_hand = {*self.known, *book.arguments}
        open_names, seen = sorted(wanted), {*wanted, *at_hand}
        while open_names:
            for rule in book.givers(open_names.pop()):
                if rule not in self.barred and (rule.waits_for is None or rule.waits_for in self.known):
                    lacking = [name for name in rule.inputs if name not in at_hand]
                    # An input that no rule gives belongs to another kind of object.
                    if all(map(book.is_derivable, lacking)):
                        useful[rule] = lacking
                        open_names += [name for name in lacking if name not in seen]
                        seen.update(lacking)
        users = {}
        for rule in sorted(useful, key=book.index.ranks.__getitem__):
            for name in useful[rule] or [""]:
                users.setdefault(name, []).append(rule)
        book.index.plans[key] = users
        return users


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
