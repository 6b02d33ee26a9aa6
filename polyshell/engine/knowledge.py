"""What one object knows, and what it has done to find out.

Threads may share an object without a lock. Values are only ever added, the results of a rule enter in one
call into C, and the first value of a name stays. Two threads may compute the same value, but never see two.
"""

from collections import deque
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from polyshell.engine.declarations import ASK, GIVEN_NAMES, Rule, Rulebook
from polyshell.engine.planner import Planner
from polyshell.engine.preferences import preferred
from polyshell.engine.storable import storable

Sources = frozenset[tuple[str, int]]
"""The name and version of every rule that a value rests on."""

NO_ARGUMENTS: Mapping[str, Any] = {}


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


class Knowledge:
    """`given` names the properties that define the object; `values` holds those and all derived."""

    def __init__(self, book: Rulebook, given: Mapping[str, Any]) -> None:
        self.book = book
        self.given = frozenset(given)
        self.values = dict(given)
        self.sources: dict[str, Sources] = {}
        self.history: list[Step] = []
        self.foreign: dict[str, Any] = {}
        """Saved entries that this release cannot interpret, kept for the next save."""
        self.asked: dict[str, int] = {}
        """How often each query has been asked."""
        self.tallies: dict[Rule, Tally] = {}
        self.measured: dict[Rule, float] = {}
        """The seconds that some rules have been seen to need here. No plan counts on less."""
        self._shorter: dict[str, Any] = {}

    def adopt(self, values: Mapping[str, Any], sources: Sources = frozenset()) -> None:
        """Take in finished values. A value that is known already stays."""
        values = self.book.advisor.labelled(self.values, values)
        for name in values:
            if name not in self.values:
                self.sources[name] = sources
        # Neither another thread nor Ctrl-C can come between two of these calls.
        deque(map(self.values.setdefault, values, values.values()), 0)

    def shortest(self, name: str) -> Any:
        """A known value as rules get it: in its shorter form, if the other values have given it one."""
        if name not in self._shorter:
            shorter = self.book.advisor.shorter(self.values, name)
            if shorter is None:
                return self.values[name]
            self._shorter.setdefault(name, shorter)
        return self._shorter[name]

    def inputs(self, rule: Rule, names: tuple[str, ...], arguments: Mapping[str, Any]) -> list[Any]:
        """What the rule gets for these names. It raises KeyError if one of them is not known."""
        values, shortened = self.values, () if rule.verbatim else self.book.advisor.shortened
        found = []
        for name in names:
            if name in values:
                found.append(self.shortest(name) if name in shortened else values[name])
            elif name == GIVEN_NAMES:
                found.append(self.given)
            else:
                found.append(None if name == ASK else arguments[name])
        return found

    def view(self, arguments: Mapping[str, Any] = NO_ARGUMENTS) -> dict[str, Any]:
        """A copy of all that rules may take as input."""
        known = {**self.values, GIVEN_NAMES: self.given, ASK: None, **arguments}
        for name in self.book.advisor.shortened:
            if name in known:
                known[name] = self.shortest(name)
        return known

    def times_asked(self, query: str) -> int:
        return self.asked.get(query, 0)

    def steps(self) -> list[Step]:
        """The history, in which the answers of one rule to a query make one entry."""
        tallies = {rule.name: tally for rule, tally in self.tallies.copy().items() if tally.calls > 1}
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
        return Planner(self.book, known, barred, preferred.get(), self.measured, times, assumed)

    def rivals(self, rule: Rule) -> list[Rule]:
        """The other algorithms that could do this rule's job now."""
        known = self.view()
        return [
            other
            for other in self.book.givers(rule.gives[0])
            if other is not rule and other.algorithm and not other.is_ruled_out(known)
            if all(name in known for name in other.inputs)
        ]

    def same_job(self, rule: Rule) -> set[Rule]:
        """The rule, its rivals, and the rules that run one of their algorithms on the same input."""
        rules = {rule, *self.rivals(rule)} if rule.algorithm else {rule}
        algorithms = {each.algorithm for each in rules} - {None}
        others = list(self.book.rules.values())
        return rules | {r for r in others if r.algorithm in algorithms and r.needs[:1] == rule.needs[:1]}

    def why_not(self, name: str, declined: Mapping[Rule, Exception]) -> str:
        if declined:
            return f"{name} cannot be computed: {'; '.join(dict.fromkeys(map(str, declined.values())))}"
        return f"{name} cannot be derived for this {self.book.noun}{self.book.advisor.lacking(self.values)}"
