"""Plans that were made before, so that a loop over small objects plans only once.

Planning takes about a millisecond, which is longer than most rules take on a small object. So objects that
know the same properties, at about the same sizes, share their plans. A cached plan is only advice: the
condition and the inputs of each rule are checked again before it runs.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from polyshell.engine.declarations import Rule
from polyshell.engine.knowledge import NO_ARGUMENTS, Knowledge, Tally
from polyshell.engine.planner import Plan
from polyshell.engine.preferences import preferred

_SHARED_BELOW_SECONDS = 0.5
"""A longer plan is worth making for the very object that it serves."""
_QUICK_SECONDS = 1e-4
"""For a query that takes less, even looking up a plan and watching its rule would be much of the time."""
_MOST_PLANS = 50_000
_FEW = 16
_OPERAND_LEVELS = 3
"""So many levels of operands are compared. With all of them, no two steps of a loop would look alike."""


def _size_class(value: Any, operands: list["PlanCache"], small: int = 0) -> Any:
    """What costs and conditions see of a value, so coarsely that similar values agree.

    The lazy objects in it are added to `operands`, since what they know keeps changing. All counts up to
    `small` are alike.
    """
    kind = type(value)
    if kind is int:
        if small:
            return _length_class(value, small)
        return value if value < _FEW else _FEW + int(2 * math.log2(value))
    if value is None or kind is bool or kind is str:
        return value
    if isinstance(value, tuple):
        parts = [_size_class(part, operands, small) for part in (value if len(value) <= _FEW else value[:1])]
        return *parts, _length_class(len(value))
    if kind.__name__ == "ndarray":
        return value.ndim and _length_class(len(value), small), value.dtype.hasobject
    if hasattr(kind, "_book"):
        operands.append(value._store)
        return None
    return _length_class(len(value), small) if hasattr(kind, "__len__") and kind is not range else None


def _length_class(length: int, small: int = 0) -> int:
    """Two classes for each doubling, or else one for all that is `small` and one for each fourfold."""
    if small:
        return length if length < 1 else 1 + (((length - 1) // small).bit_length() + 1) // 2
    return (length * length).bit_length()


class BoundQuery(NamedTuple):
    """The cached plan for a query that one quick rule answers, with that rule's inputs filled in.

    It serves while the object has `n_values` values, and `until` the query has been asked so often.
    """

    answer: Callable[..., Any]
    tally: Tally
    n_values: int
    until: int


class PlanCache(Knowledge):
    """Knowledge that looks for a plan among those of similar objects before it makes one."""

    _summary: tuple[int, int, tuple["PlanCache", ...]] = (0, 0, ())
    """How many values are summed up, a hash of their names and size classes, and the operands among them."""
    _own_plans: dict[Any, Plan | None] | None = None
    bound: Mapping[str, BoundQuery] = {}

    def _state(self, levels: int = _OPERAND_LEVELS) -> Any:
        """What a plan depends on, for this object and for so many levels of its operands."""
        count, state, operands = self._summary
        if count != len(self.values):
            found, items = list(operands), list(self.values.items())
            advisor = self.book.advisor
            small = advisor.small_count(self.values)
            for name, value in items[count:]:
                coarse = 0 if name in advisor.dimensions else small
                state ^= hash((name, _size_class(value, found if name in self.given else [], coarse)))
            self._summary = _, state, operands = len(items), state, tuple(found)
        if operands and levels:
            return hash((state, *[operand._state(levels - 1) for operand in operands]))
        return state

    def plan(
        self,
        targets: tuple[str, ...],
        barred: frozenset[Rule] = frozenset(),
        arguments: Mapping[str, Any] = NO_ARGUMENTS,
        times: float = 1,
        is_likely: bool = False,
    ) -> Plan | None:
        """The plan of `planner`, or one that was made before in a state like this one."""
        if times != 1:
            times = 1 << (math.ceil(times) - 1).bit_length()
        count = len(self.values)
        key: Any = self._state(), targets, barred, times, is_likely, preferred.get()
        if arguments:
            others: list[PlanCache] = []
            for value in arguments.values():
                key += (_size_class(value, others, self.book.advisor.small_count(self.values)),)
            for other in others:
                key += (other._state(),)
        if self.measured:
            key += tuple([(rule, math.frexp(seconds)[1]) for rule, seconds in self.measured.copy().items()])
        if plan := self.book.index.plans.get(key):
            return plan
        # Without this memory, the prices of nested operations would take exponential time.
        if self._own_plans is None:
            self._own_plans = {}
        if (self.book.index, key) in self._own_plans:
            return self._own_plans[self.book.index, key]
        plan = self.planner(barred, arguments, times, is_likely).plan(*targets)
        # If another thread has added a value meanwhile, the plan does not belong to the key.
        if count == len(self.values):
            self._keep(key, plan)
        return plan

    def _keep(self, key: Any, plan: Plan | None) -> None:
        index = self.book.index
        if plan is not None and plan.cost < _SHARED_BELOW_SECONDS:
            if len(index.plans) > _MOST_PLANS:
                index.plans.clear()
            index.plans[key] = plan
        elif self._own_plans is not None:
            self._own_plans[index, key] = plan

    def bind(self, plan: Plan, times: int, arguments: Mapping[str, Any]) -> None:
        """Let the one rule of a plan answer its query directly, until that has been asked twice as often."""
        rule = plan.rules[-1]
        own = tuple(name for name in rule.needs if name not in arguments)
        is_plain = rule.when is None and rule.uses is None and rule.needs == (*own, *arguments)
        is_quick = len(plan.rules) == 1 and plan.cost < _QUICK_SECONDS * times
        if is_plain and is_quick and rule in self.tallies:
            answer = partial(rule.function, *self.inputs(rule, own, arguments))
            bound = BoundQuery(answer, self.tallies[rule], len(self.values), 2 * times)
            self.bound = {**self.bound, rule.gives[0]: bound}

    def price(self, *names: str, times: float = 1) -> float:
        """The likely seconds to get these properties; infinite if no rules lead there."""
        if all(map(self.values.__contains__, names)):
            return 0.0
        plan = self.plan(names, times=times, is_likely=True) or self.plan(names, times=times)
        return math.inf if plan is None else plan.cost
