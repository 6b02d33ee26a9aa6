"""The loop that derives a property or answers a query: plan, run one rule, plan again.

A rule's results enter the store in one step, after it has finished, so an error or Ctrl-C leaves
the store as it was. Only `Decline` leads to a fallback; any other exception surfaces.
"""

import math
import time
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Any, Protocol

from polyshell.engine.contest import Challenger, Contest, Stopped
from polyshell.engine.declarations import ASK, Rule
from polyshell.engine.knowledge import NO_ARGUMENTS, Habit, Knowledge, Sources, Step, Tally
from polyshell.engine.planner import Plan
from polyshell.engine.preferences import preferred
from polyshell.errors import Decline, OutOfMemoryError, PolyshellError, UndefinedError, reraise_interrupt
from polyshell.runtime.progress import Activity, Watch, activity

__all__ = ["Memo", "Sources", "Step", "Store"]

_LONG_SECONDS = 0.06
"""Before a step that is expected to take so long, it pays to look ahead."""
_NOTICEABLE_SECONDS = 0.01
_QUICK_SECONDS = 1e-4
"""A query that takes less is not planned and watched anew at each asking."""
_OVERRUN = 4


class Memo(Protocol):
    """Results kept beyond the life of one object."""

    def recall(self, store: "Store", name: str) -> tuple[dict[str, Any], Sources] | None:
        """The value of `name`, or others that are not known yet and lead to it, with their sources."""

    def keep(self, store: "Store", values: dict[str, Any], sources: Sources, seconds: float) -> None:
        """Offer the results of one rule, which took `seconds` since the query began."""


memo: Memo | None = None


class Store(Knowledge):
    """The knowledge of one object, with the means to extend it."""

    def get(self, name: str, barred: Collection[Rule] = ()) -> Any:
        """The value of a property, public or not, derived if need be."""
        if name in self.values:
            return self.values[name]
        return _Derivation(self, name, frozenset(barred)).finish()

    def ask(self, query: str, times: int, arguments: Mapping[str, Any]) -> Any:
        """The answer to a query. Its set-up is shared among as many askings as there have been."""
        self.asked[query] = total = self.asked.get(query, 0) + times
        habit = self.habits.get(query)
        if habit is not None and times == 1 and total <= habit.until and habit.state == self.state:
            started = time.perf_counter()
            try:
                answer = habit.answer(*arguments.values())
            except Decline:
                pass
            else:
                habit.tally.calls += 1
                habit.tally.seconds += time.perf_counter() - started
                return answer
        return _Derivation(self, query, frozenset(), arguments, total).finish()

    def part(self, names: Collection[str]) -> "Store":
        """A store that knows only these properties, and writes into the same history."""
        part = Store(self.book, {name: value for name, value in self.values.items() if name in names})
        part.given, part.history = self.given, self.history
        part.extras.update({name: self.extras[name] for name in part.extras})
        part.sources = {name: sources for name, sources in self.sources.items() if name in names}
        return part

    def inputs(self, rule: Rule, names: tuple[str, ...], arguments: Mapping[str, Any]) -> list[Any]:
        first, second = (self.values, self.extras) if rule.verbatim else (self.extras, self.values)
        return [first[n] if n in first else second[n] if n in second else arguments[n] for n in names]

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
        # The time of a rule that waits for other objects is mostly their set-up, which does not recur.
        if tally.seconds > _NOTICEABLE_SECONDS and tally.calls > 1 and rule.uses is None:
            self.floors[rule] = tally.seconds

    def form_habit(self, rule: Rule, times: int, arguments: Mapping[str, Any]) -> None:
        """Let this rule answer its query directly, until the query has been asked twice as often."""
        own = tuple(name for name in rule.needs if name not in arguments)
        is_plain = rule.when is None and rule.uses is None and rule.needs == (*own, *arguments)
        if is_plain and rule in self.tallies:
            answer = partial(rule.function, *self.inputs(rule, own, arguments))
            self.habits[rule.gives[0]] = Habit(answer, self.tallies[rule], self.state, 2 * times)

    def _sources_of(self, rule: Rule) -> Sources:
        earlier = [self.sources[name] for name in rule.inputs if name in self.sources]
        return frozenset([(rule.name, rule.version)]).union(*earlier)

    def offer(
        self, rule: Rule, results: dict[str, Any], seconds: float, owner: "Store | None" = None
    ) -> None:
        """Offer a rule's results to the cache, as those of the `owner` if that is another store."""
        if memo is not None and rule.gives[0] not in self.asked:
            memo.keep(owner or self, results, self._sources_of(rule), seconds)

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


class _Derivation:
    """The way to one property or answer. One that `is_aside` serves another, and starts no such itself."""

    def __init__(
        self,
        store: Store,
        name: str,
        barred: frozenset[Rule],
        arguments: Mapping[str, Any] = NO_ARGUMENTS,
        times: int = 1,
        is_aside: bool = False,
    ) -> None:
        self.store, self.name, self.barred = store, name, barred
        self.arguments, self.times, self.is_aside = arguments, times, is_aside
        self.declined: dict[Rule, Exception] = {}
        self.recalled: set[str] = set()
        self.started = time.perf_counter()

    def finish(self) -> Any:
        store, name = self.store, self.name
        plan = None
        while name not in store.values:
            plan = (plan and self._rest_of(plan)) or self._plan()
            if memo is not None and self._recall(memo, plan):
                continue
            if plan.cost > _LONG_SECONDS and (self._scout(plan) or self._foresee(plan)):
                continue
            try:
                results = self._step(plan)
            except Decline as refusal:
                self._decline(plan.rules[0], refusal)
            else:
                if name in results:
                    if self.arguments and self.times > 1 and plan.cost < _QUICK_SECONDS * self.times:
                        store.form_habit(plan.rules[0], self.times, self.arguments)
                    return store.values.get(name, results[name])
        return store.values[name]

    def _rest_of(self, plan: Plan) -> Plan | None:
        """A quick plan is followed to its end while it holds, since planning again would cost more."""
        store, rest = self.store, plan.rules[1:]
        is_quick = plan.cost < _LONG_SECONDS / 2 and time.perf_counter() - self.started < _NOTICEABLE_SECONDS
        if not is_quick or self.declined or store.operands or self.arguments:
            return None
        while rest and all(name in store.values for name in rest[0].gives):
            rest = rest[1:]
        holds = rest and not any(rule.is_ruled_out(store.values) for rule in rest[1:] if rule.when)
        return Plan(plan.cost, rest, plan.cost) if holds and self._can_run(rest[0]) else None

    def _plan(self) -> Plan:
        store, targets = self.store, (self.name,)
        plan = store.plan(targets, self.barred, self.arguments, self.times)
        if plan is None or not self._can_run(plan.rules[0]):
            plan = store.planner(self.barred, self.arguments, self.times).plan(*targets)
        if plan is None:
            lack = next((e for e in self.declined.values() if isinstance(e, OutOfMemoryError)), None)
            raise lack or UndefinedError(store.why_not(self.name, self.declined))
        return plan

    def _can_run(self, rule: Rule) -> bool:
        """A plan may have been made for another object."""
        try:
            tested = self.store.inputs(rule, rule.inputs, self.arguments)
        except KeyError:
            return False
        return rule.when is None or bool(rule.when(*tested[: len(rule.tests)]))

    def _decline(self, rule: Rule, reason: Exception) -> None:
        self.declined[rule] = reason
        self.barred |= {rule}

    def _recall(self, cache: Memo, plan: Plan) -> bool:
        store = self.store
        for name in [self.name, *(given for rule in reversed(plan.rules) for given in rule.gives)]:
            if name not in self.recalled and name not in store.values and name not in store.asked:
                self.recalled.add(name)
                started = time.perf_counter()
                if hit := cache.recall(store, name):
                    store.adopt(*hit)
                    seconds = time.perf_counter() - started
                    store.history.append(Step("cache", None, tuple(hit[0]), seconds, "cache hit"))
                    return True
        return False

    def _scout(self, plan: Plan) -> bool:
        """Learn a cheap property that may change the plan, and tell whether anything was learnt."""
        store, rule = self.store, plan.rules[0]
        if self.is_aside or plan.first_cost <= _LONG_SECONDS:
            return False
        before, barred = store.state, self.barred | store.same_job(rule)
        scouts = store.book.advisor.scouts(store.values, rule.needs, bool(rule.algorithm), plan.first_cost)
        for name, price, patience in scouts:
            is_open = name not in store.values and name not in (self.name, *rule.gives)
            if not is_open or patience < _OVERRUN * store.tried.get(name, 0):
                continue
            way = store.plan((name,), barred, is_likely=True)
            if way is not None and way.cost <= price:
                store.tried[name] = patience
                self._try(name, barred, patience)
                if store.state != before:
                    return True
        return False

    def _try(self, name: str, barred: frozenset[Rule], seconds: float) -> None:
        def watch(scouting: Activity) -> None:
            if scouting.seconds - scouting.warm_since > seconds:
                raise Stopped(watch)

        try:
            activity(f"looking at {name}", watch).run(
                _Derivation(self.store, name, barred, is_aside=True).finish
            )
        except Stopped as stop:
            if stop.owner is not watch:
                raise
        except (UndefinedError, OutOfMemoryError):
            pass

    def _foresee(self, plan: Plan) -> bool:
        """Bar the rules for a property that cannot fit in memory, and tell whether the plan had one."""
        store = self.store
        for name in [n for rule in reversed(plan.rules) for n in rule.gives if n not in store.values]:
            try:
                store.book.advisor.foresee(store.values, name)
            except OutOfMemoryError as lack:
                for rule in store.book.givers(name):
                    self._decline(rule, lack)
                return True
        return False

    def _step(self, plan: Plan) -> dict[str, Any]:
        """Run the first rule of the plan, or whatever overtakes it."""
        store, rule = self.store, plan.rules[0]
        contest, place = Contest(plan.first_cost, partial(self._challengers, rule)), len(store.history)
        try:
            return self._run(rule, contest)
        except Stopped as stop:
            if stop.owner is not contest or contest.winner is None:
                raise
            note = f"overtaken by {contest.winner.title}" + (
                f": {contest.trouble}" if contest.trouble else ""
            )
            store.history.insert(place, Step(rule.name, rule.algorithm, (), contest.spent, note))
            store.floors.update(dict.fromkeys(store.same_job(rule), _OVERRUN * contest.spent))
            return contest.winner.result
        finally:
            for loser in contest.close() if contest.field else ():
                step = Step(loser.title, None, (), loser.outlook.spent, "tried in turns, and not needed")
                store.history.insert(place, step)

    def _run(self, rule: Rule, watch: Watch) -> dict[str, Any]:
        results = self.store.run(rule, NO_ARGUMENTS, self.arguments, watch)
        if memo is not None:
            self.store.offer(rule, results, time.perf_counter() - self.started)
        return results

    def _challengers(self, rule: Rule) -> Iterator[Challenger]:
        """The other algorithms for the rule's job, and the best plan that does without that job."""
        store = self.store
        if rule.algorithm in preferred.get():
            return
        planner = store.planner(self.barred, self.arguments, self.times)
        rivals = [rival for rival in store.rivals(rule) if rival not in self.barred] if rule.algorithm else []
        for rival in rivals:
            probe = rival.probe and partial(rival.probe, *store.inputs(rival, rival.needs, self.arguments))
            yield Challenger(rival.algorithm or "", partial(self._run, rival), planner.cost(rival), probe)
        # The objects that a rule uses hold contests of their own.
        if self.is_aside or rule.uses is not None:
            return
        barred = self.barred | store.same_job(rule)
        detour = store.plan((self.name,), barred, self.arguments, self.times, is_likely=True)
        if detour is not None:
            title = max(detour.rules, key=planner.cost).name
            yield Challenger(title, partial(self._detour, title, barred, (self.name,)), detour.cost)
        if rule.algorithm:
            yield from self._long_shots(self.name, barred) or self._long_shots(rule.gives[0], barred)

    def _long_shots(self, goal: str, barred: frozenset[Rule]) -> list[Challenger]:
        """The ways to a property by rules that wait for another. Only their probes can recommend them."""
        store, found = self.store, []
        for rule in store.book.givers(goal):
            wanted, is_ready = rule.waits_for, all(name in store.values for name in rule.probe_needs)
            if wanted and rule.probe and is_ready and wanted not in store.values:
                probe = partial(rule.probe, *store.inputs(rule, rule.probe_needs, self.arguments))
                work = partial(self._detour, wanted, barred, (wanted, goal))
                found.append(Challenger(wanted, work, math.inf, probe))
        return found

    def _detour(
        self, title: str, barred: frozenset[Rule], names: tuple[str, ...], watch: Watch
    ) -> dict[str, Any]:
        with activity(title, watch):
            return {
                name: _Derivation(
                    self.store, name, barred, self.arguments, self.times, is_aside=True
                ).finish()
                for name in names
            }
