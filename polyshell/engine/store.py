"""The properties of one object, and the loop that derives more: plan, run one rule, plan again.

A rule's results enter the store in one step, after it has finished, so an error or Ctrl-C leaves
the store as it was. Only `Decline` leads to a fallback; any other exception surfaces.
"""

import time
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, Protocol

from polyshell.engine.budget import Budget, OverBudget
from polyshell.engine.declarations import Rule, Rulebook
from polyshell.engine.planner import Planner, distance
from polyshell.engine.preferences import preferred
from polyshell.errors import Decline, InputError, OutOfMemoryError, PolyshellError, UndefinedError, suggestion
from polyshell.progress import activity

_SET_ASIDE = 1e19

Sources = frozenset[tuple[str, int]]
"""The name and version of every rule that a value rests on."""


class Step(NamedTuple):
    """One entry of an object's history. `note` tells of a cache hit, or why a rule gave nothing."""

    rule: str
    algorithm: str | None
    gives: tuple[str, ...]
    seconds: float
    note: str = ""


class Memo(Protocol):
    """Results kept beyond the life of one object."""

    def recall(self, store: "Store", name: str) -> tuple[dict[str, Any], Sources] | None:
        """The value of `name`, or others that are not known yet and lead to it, with their sources."""

    def keep(self, store: "Store", values: dict[str, Any], sources: Sources, seconds: float) -> None:
        """Offer the results of one rule, which took `seconds` since the query began."""


memo: Memo | None = None


class Store:
    """`given` names the properties that define the object; `values` holds those and all derived."""

    def __init__(self, book: Rulebook, given: Mapping[str, Any]) -> None:
        self.book = book
        self.given = frozenset(given)
        self.values = dict(given)
        self.sources: dict[str, Sources] = {}
        self.history: list[Step] = []
        self.foreign: dict[str, Any] = {}
        """Saved entries that this release cannot interpret, kept for the next save."""

    def planner(self, barred: Collection[Rule] = (), costs: Mapping[Rule, float] | None = None) -> Planner:
        return Planner(self.book, dict(self.values), barred, preferred.get(), costs)

    def price(self, *names: str) -> float:
        """The estimated seconds to get these properties; infinite if no rules lead there."""
        if all(name in self.values for name in names):
            return 0.0
        plan = self.planner().plan(*names)
        return float("inf") if plan is None else plan.cost

    def get(self, name: str, barred: Collection[Rule] = ()) -> Any:
        """The value of a property, public or not, derived if need be."""
        if name not in self.values:
            self._derive(name, barred)
        return self.values[name]

    def _derive(self, name: str, barred: Collection[Rule]) -> None:
        started = time.perf_counter()
        declined: dict[Rule, Decline] = {}
        floors: dict[Rule, float] = {}
        costs: dict[Rule, float] = {}
        asked: set[str] = set()
        while name not in self.values:
            planner = self.planner({*barred, *declined}, costs)
            plan = planner.plan(name)
            if plan is None:
                raise UndefinedError(self.why_not(name, declined))
            if self._recall([name, *(n for r in reversed(plan.rules) for n in r.gives)], asked):
                continue
            rule = plan.rules[0]
            try:
                results = self._run(rule, {}, self._budget(rule, planner, floors))
            except OverBudget as over:
                # Each turn of a rule is longer than its last, so some rule finishes.
                floors[rule] = 4 * over.spent
                costs = {rule: _SET_ASIDE}
                if over.rival is not None:
                    costs = dict.fromkeys(self._rivals(rule), _SET_ASIDE) | costs | {over.rival: over.spent}
            except Decline as refusal:
                declined[rule] = refusal
            else:
                if memo is not None:
                    memo.keep(self, results, self._sources_of(rule), time.perf_counter() - started)

    def _recall(self, names: list[str], asked: set[str]) -> bool:
        for name in names if memo is not None else ():
            if memo is not None and name not in asked and name not in self.values:
                asked.add(name)
                started = time.perf_counter()
                if hit := memo.recall(self, name):
                    self.adopt(*hit)
                    seconds = time.perf_counter() - started
                    self.history.append(Step("cache", None, tuple(hit[0]), seconds, "cache hit"))
                    return True
        return False

    def _rivals(self, rule: Rule) -> list[Rule]:
        """The other algorithms that could do this rule's job now."""
        return [
            other
            for other in self.book.givers(rule.gives[0])
            if other is not rule and other.algorithm and not other.is_ruled_out(self.values)
            if all(name in self.values for name in other.inputs)
        ]

    def _budget(self, rule: Rule, planner: Planner, floors: Mapping[Rule, float]) -> Budget | None:
        if rule.algorithm is None or rule.algorithm in planner.preferred:
            return None
        rivals = [r for r in self._rivals(rule) if (r.probe or r in floors) and r not in planner.barred]
        return Budget(rivals, self.values, floors) if rivals else None

    def _sources_of(self, rule: Rule) -> Sources:
        return frozenset({(rule.name, rule.version)}).union(*(self.sources.get(n, ()) for n in rule.inputs))

    def _run(self, rule: Rule, options: Mapping[str, Any], budget: Budget | None = None) -> dict[str, Any]:
        arguments = [self.values[name] for name in rule.needs]
        with activity(rule.algorithm or rule.name, budget) as running:
            try:
                returned = rule.function(*arguments, **options)
            except Decline as refusal:
                self.history.append(Step(rule.name, rule.algorithm, (), running.seconds, str(refusal)))
                raise
            except MemoryError as error:
                if isinstance(error, PolyshellError):
                    raise
                advice = "iter_vertices, iter_facets, faces(k) and `polyshell convert --stream` need little"
                raise OutOfMemoryError(f"{rule.name} ran out of memory; {advice}") from None
        results = dict(zip(rule.gives, returned if len(rule.gives) > 1 else [returned], strict=True))
        self.adopt(results, self._sources_of(rule))
        self.history.append(Step(rule.name, rule.algorithm, rule.gives, running.seconds))
        return results

    def adopt(self, values: Mapping[str, Any], sources: Sources = frozenset()) -> None:
        """Take in finished values. A value that is known already stays."""
        fresh = {name: value for name, value in values.items() if name not in self.values}
        self.sources.update(dict.fromkeys(fresh, sources))
        self.values.update(fresh)

    def why_not(self, name: str, declined: Mapping[Rule, Decline]) -> str:
        if declined:
            return f"{name} cannot be computed: {'; '.join(dict.fromkeys(map(str, declined.values())))}"
        return f"{name} cannot be derived for this {self.book.noun}{self.book.lacking(self.values)}"

    def compute(self, name: str, algorithm: str, options: Mapping[str, Any]) -> Any:
        """Run this algorithm, even if the value is known, and derive the value from its results."""
        refusals: dict[Rule, Decline] = {}
        while True:
            rule, rivals = self._choose(name, algorithm, refusals)
            for option in options.keys() - set(rule.options):
                raise InputError(f"{algorithm} has no option {option!r}{suggestion(option, rule.options)}")
            for needed in rule.inputs:
                if not rule.is_ruled_out(self.values):
                    self.get(needed, rivals)
            if rule.is_ruled_out(self.values):
                continue
            kept = (self.given - set(rule.gives)) | set(rule.inputs)
            scratch = Store(self.book, {n: self.values[n] for n in kept})
            scratch.given, scratch.history = self.given, self.history
            scratch.sources = {n: s for n, s in self.sources.items() if n in kept}
            try:
                results = scratch._run(rule, options)
                if memo is not None:
                    memo.keep(self, results, self._sources_of(rule), self.history[-1].seconds)
                scratch.adopt({n: self.values[n] for n in self.given})
                return scratch.get(name, rivals)
            except Decline as refusal:
                refusals[rule] = refusal
            finally:
                fresh = {n: v for n, v in scratch.values.items() if n not in self.values}
                self.sources.update({n: scratch.sources[n] for n in fresh})
                self.values.update(fresh)

    def _choose(self, name: str, algorithm: str, refusals: dict[Rule, Decline]) -> tuple[Rule, set[Rule]]:
        """The rule of this algorithm that is nearest to the target, and those that would replace it."""
        book = self.book
        if algorithm not in book.algorithms:
            hint = (
                suggestion(str(algorithm), book.algorithms)
                or f"; there are {', '.join(sorted(book.algorithms))}"
            )
            raise InputError(f"no algorithm is named {algorithm!r}{hint}")
        own = [rule for rule in book.rules.values() if rule.algorithm == algorithm]
        choices: list[tuple[int, float, int, Rule, set[Rule]]] = []
        for rule in own:
            steps = distance(book, rule, name)
            if steps is None or rule in refusals or rule.is_ruled_out(self.values):
                continue
            # A rule that needs its own results, or another algorithm's for them, would be a sham.
            rivals = {other for given in rule.gives for other in book.givers(given) if other.algorithm}
            twins = {r for r in book.rules.values() if r.algorithm and {r.gives} & {o.gives for o in own}}
            if plan := self.planner(rivals | twins).plan(*rule.inputs):
                choices.append((steps, plan.cost, len(choices), rule, rivals | twins))
        if choices:
            return min(choices)[3:]
        if refusals:
            raise UndefinedError(self.why_not(name, refusals))
        raise UndefinedError(
            f"{algorithm} cannot give {name} for this {book.noun}{book.lacking(self.values)}"
        )
