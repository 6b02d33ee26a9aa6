"""All that one object knows, with the means to extend it: running a rule, and deriving a property.

A rule's results enter the store in one step, after it has finished, so an error or Ctrl-C leaves
the store as it was. Only `Decline` leads to a fallback; any other exception surfaces.
"""

from collections.abc import Collection, Mapping
from functools import partial
from time import perf_counter
from typing import Any, Protocol

from polyshell.engine.declarations import ASK, Rule
from polyshell.engine.derivation import Derivation
from polyshell.engine.knowledge import NO_ARGUMENTS, Sources, Step, Tally
from polyshell.engine.plan_cache import PlanCache
from polyshell.engine.planner import Plan
from polyshell.errors import Decline, OutOfMemoryError, PolyshellError, reraise_interrupt
from polyshell.runtime.progress import Watch, activity, with_hint

__all__ = ["Memo", "Sources", "Step", "Store"]

_NOTICEABLE_SECONDS = 0.01
_SLOW_ANSWER_SECONDS = 5e-5
_NO_RULES: frozenset[Rule] = frozenset()


class Memo(Protocol):
    """Results kept beyond the life of one object."""

    def recall(self, store: "Store", name: str) -> tuple[dict[str, Any], Sources] | None:
        """The value of `name`, or others that are not known yet and lead to it, with their sources."""

    def keep(self, store: "Store", values: dict[str, Any], sources: Sources, seconds: float) -> None:
        """Offer the results of one rule, which took `seconds` since the query began."""


memo: Memo | None = None


class Store(PlanCache):
    """The knowledge of one object, with the means to extend it."""

    searched: Mapping[str, float] = {}
    """For each property that a lookahead has tried to learn, the seconds that the last attempt was given."""
    approved: Mapping[str, Plan] = {}
    """For each query, the last plan in which a lookahead found nothing to change."""

    def get(self, name: str, barred: Collection[Rule] = _NO_RULES) -> Any:
        """The value of a property, public or not, derived if need be."""
        if name in self.values:
            return self.values[name]
        derivation = Derivation(self, name, frozenset(barred), memo)
        if hint := self.book.advisor.hints.get(name):
            return with_hint(hint, derivation.finish)
        return derivation.finish()

    def ask(self, query: str, times: int, arguments: Mapping[str, Any]) -> Any:
        """The answer to a query. Its set-up is shared among as many askings as there have been."""
        self.asked[query] = total = self.asked.get(query, 0) + times
        bound = self.bound.get(query)
        if bound is not None and times == 1 and total <= bound.until and bound.n_values == len(self.values):
            started = perf_counter()
            try:
                answer = bound.answer(*arguments.values())
            except Decline:
                pass
            else:
                bound.tally.calls += 1
                bound.tally.seconds += perf_counter() - started
                return answer
        return Derivation(self, query, _NO_RULES, memo, arguments, total).finish()

    def part(self, names: Collection[str]) -> "Store":
        """A store that knows only these properties, and writes into the same history."""
        part = Store(self.book, {name: value for name, value in self.values.copy().items() if name in names})
        part.given, part.history = self.given, self.history
        part.sources = {name: sources for name, sources in self.sources.copy().items() if name in names}
        return part

    def run(
        self,
        rule: Rule,
        options: Mapping[str, Any] = NO_ARGUMENTS,
        arguments: Mapping[str, Any] = NO_ARGUMENTS,
        watch: Watch | None = None,
    ) -> dict[str, Any]:
        """Run one rule and return its results. They are kept, unless they answer a query."""
        inputs = self.inputs(rule, rule.needs, arguments)
        if ASK in rule.needs:
            inputs[rule.needs.index(ASK)] = self.ask
        running = activity(rule.algorithm or rule.name, watch)
        try:
            returned = running.run(partial(rule.function, *inputs, **options))
        except Decline as refusal:
            self._note_refusal(Step(rule.name, rule.algorithm, (), running.seconds, str(refusal)))
            raise
        except MemoryError as error:
            if isinstance(error, PolyshellError):
                raise
            advice = "iter_vertices, iter_facets, faces(k) and `polyshell convert --stream` need little"
            raise OutOfMemoryError(f"{rule.name} ran out of memory; {advice}") from None
        except RuntimeError as error:
            reraise_interrupt(error)
            raise
        gives = rule.gives
        results = {gives[0]: returned} if len(gives) == 1 else dict(zip(gives, returned, strict=True))
        if gives[0] in self.asked:
            self._count(rule, running.seconds)
        else:
            self.adopt(results, self._sources_of(rule))
            self.history.append(Step(rule.name, rule.algorithm, gives, running.seconds))
        return results

    def _note_refusal(self, step: Step) -> None:
        # A query in a loop would fill the history with copies.
        if not self.asked or all((old.rule, old.note) != (step.rule, step.note) for old in self.history):
            self.history.append(step)

    def _count(self, rule: Rule, seconds: float) -> None:
        tally = self.tallies.get(rule)
        if tally is None:
            tally = self.tallies[rule] = Tally()
            self.history.append(Step(rule.name, rule.algorithm, rule.gives, seconds))
        tally.calls += 1
        tally.seconds += seconds
        # A quick rule is not worth a new plan. One that uses operands spends its time on their set-up.
        is_slow = seconds > _SLOW_ANSWER_SECONDS and tally.seconds > _NOTICEABLE_SECONDS
        if is_slow and tally.calls > 1 and rule.uses is None:
            self.measured[rule] = tally.seconds

    def _sources_of(self, rule: Rule) -> Sources:
        return frozenset([(rule.name, rule.version)]).union(*filter(None, map(self.sources.get, rule.inputs)))

    def offer(
        self, rule: Rule, results: dict[str, Any], seconds: float, owner: "Store | None" = None
    ) -> None:
        """Offer a rule's results to the cache, as those of the `owner` if that is another store."""
        if memo is not None and rule.gives[0] not in self.asked:
            memo.keep(owner or self, results, self._sources_of(rule), seconds)
