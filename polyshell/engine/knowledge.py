"""What one object knows, what it has done, and what more would cost.

Planning takes longer than most rules take on a small object. So objects that know the same properties,
at about the same sizes, share their plans. A shared plan is only advice: a rule's condition and inputs
are checked again before it runs.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sized
from typing import Any, NamedTuple

from polyshell.engine.declarations import ASK, GIVEN_NAMES, Rule, Rulebook
from polyshell.engine.planner import Plan, Planner
from polyshell.engine.preferences import preferred
from polyshell.engine.storable import storable

Sources = frozenset[tuple[str, int]]
"""The name and version of every rule that a value rests on."""

NO_ARGUMENTS: Mapping[str, Any] = {}
_SHARED_BELOW_SECONDS = 0.5
_MOST_SHARED = 50_000
_FEW = 16


@storable("step", in_files=False)
class Step(NamedTuple):
    """One entry of an object's history. `note` tells of a cache hit, repeats, or why it gave nothing."""

    rule: str
    algorithm: str | None
    gives: tuple[str, ...]
    seconds: float
    note: str = ""


class Tally:
    """How often one rule has answered its query, and in how many seconds."""

    calls = 0
    seconds = 0.0


class Habit(NamedTuple):
    """A quick rule with its inputs. It serves in one `state`, `until` its query has been asked so often."""

    answer: Callable[..., Any]
    tally: Tally
    state: int
    until: int


def _roughly(count: int) -> int:
    return count if count < _FEW else _FEW + int(3 * math.log2(count))


def _size_class(value: Any) -> Any:
    """What costs and conditions see of a value, so coarsely that similar values agree."""
    kind = type(value)
    if kind is int:
        return _roughly(value)
    if kind is bool or value is None or kind is str:
        return value
    if isinstance(value, tuple):
        return tuple(map(_size_class, value)) if len(value) <= 4 else _roughly(len(value))
    if kind.__name__ == "ndarray":
        return value.ndim and _roughly(len(value)), value.dtype.hasobject
    if hasattr(kind, "_book"):
        return value._store.state
    return _roughly(len(value)) if isinstance(value, Sized) and kind is not range else None


def _operands(values: Collection[Any]) -> list["Knowledge"]:
    parts = [part for value in values for part in (value if type(value) is tuple else (value,))]
    return [part._store for part in parts if hasattr(type(part), "_book")]


class Knowledge:
    """`given` names the properties that define the object; `values` holds those and all derived."""

    def __init__(self, book: Rulebook, given: Mapping[str, Any]) -> None:
        self.book = book
        self.given = frozenset(given)
        self.values = dict(given)
        self.extras: dict[str, Any] = {GIVEN_NAMES: self.given, ASK: None}
        """What rules get beside the values or in place of them."""
        self.sources: dict[str, Sources] = {}
        self.history: list[Step] = []
        self.foreign: dict[str, Any] = {}
        """Saved entries that this release cannot interpret, kept for the next save."""
        self.floors: dict[Rule, float] = {}
        """The least that some rules cost on this object, to judge by their runs."""
        self.tried: dict[str, float] = {}
        """For the properties that were scouted, the seconds that the last attempt was given."""
        self.asked: dict[str, int] = {}
        self.tallies: dict[Rule, Tally] = {}
        self.habits: dict[str, Habit] = {}
        self.operands = _operands(given.values())
        self.state = hash((*given, *map(_size_class, given.values())))
        """A hash of the names and the rough sizes of the values."""
        self._own_plans: dict[Any, Plan | None] = {}

    def adopt(self, values: Mapping[str, Any], sources: Sources = frozenset()) -> None:
        """Take in finished values. A value that is known already stays."""
        fresh = {name: value for name, value in values.items() if name not in self.values}
        fresh = self.book.advisor.labelled(self.values, fresh)
        state = hash((self.state, *fresh, *map(_size_class, fresh.values())))
        self.sources.update(dict.fromkeys(fresh, sources))
        self.values.update(fresh)
        self.state = state
        self.extras.update(self.book.advisor.shorter(self.values, fresh))

    def view(self, arguments: Mapping[str, Any] = NO_ARGUMENTS) -> dict[str, Any]:
        """All that rules may take as input."""
        return {**self.values, **self.extras, **arguments}

    def times_asked(self, query: str) -> int:
        return self.asked.get(query, 0)

    def steps(self) -> list[Step]:
        """The history, in which the answers of one rule to a query make one entry."""
        tallies = {rule.name: tally for rule, tally in self.tallies.items() if tally.calls > 1}
        return [
            step._replace(seconds=tally.seconds, note=f"{tally.calls:,} times")
            if step.gives and (tally := tallies.get(step.rule))
            else step
            for step in self.history
        ]

    def planner(
        self,
        barred: Collection[Rule] = (),
        arguments: Mapping[str, Any] = NO_ARGUMENTS,
        times: float = 1,
        is_likely: bool = False,
    ) -> Planner:
        """A planner that takes each open condition to hold, or else to be as it is likely to be."""
        known = self.view(arguments)
        assumed = self.book.advisor.likely(known) if is_likely else None
        return Planner(self.book, known, barred, preferred.get(), self.floors, times, assumed)

    def plan(
        self,
        targets: tuple[str, ...],
        barred: frozenset[Rule] = frozenset(),
        arguments: Mapping[str, Any] = NO_ARGUMENTS,
        times: float = 1,
        is_likely: bool = False,
    ) -> Plan | None:
        """The plan of `planner`, or one that was made before in a state like this one."""
        times = 1 << (math.ceil(times) - 1).bit_length()
        key: Any = self.state, targets, barred, times, is_likely, preferred.get()
        if arguments or self.operands:
            key = key, *map(_size_class, arguments.values()), *[operand.state for operand in self.operands]
        if self.floors:
            key = key, *[(rule, math.frexp(floor)[1]) for rule, floor in self.floors.items()]
        if plan := self.book.index.plans.get(key):
            return plan
        # Without this memory, the prices of nested operations would take exponential time.
        if (self.book.index, key) in self._own_plans:
            return self._own_plans[self.book.index, key]
        plan = self.planner(barred, arguments, times, is_likely).plan(*targets)
        index = self.book.index
        if plan is not None and plan.cost < _SHARED_BELOW_SECONDS:
            plans = index.plans
        else:
            plans, key = self._own_plans, (index, key)
        if len(plans) > _MOST_SHARED:
            plans.clear()
        plans[key] = plan
        return plan

    def price(self, *names: str, times: float = 1) -> float:
        """The likely seconds to get these properties; infinite if no rules lead there."""
        if all(name in self.values for name in names):
            return 0.0
        plan = self.plan(names, times=times, is_likely=True) or self.plan(names, times=times)
        return math.inf if plan is None else plan.cost

    def why_not(self, name: str, declined: Mapping[Rule, Exception]) -> str:
        if declined:
            return f"{name} cannot be computed: {'; '.join(dict.fromkeys(map(str, declined.values())))}"
        return f"{name} cannot be derived for this {self.book.noun}{self.book.advisor.lacking(self.values)}"
