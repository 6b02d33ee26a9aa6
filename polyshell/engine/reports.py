"""What an object tells about itself: what it knows, what it did, and what it would do."""

from collections.abc import Iterator, Mapping
from typing import Any

from polyshell.engine.declarations import Rule
from polyshell.engine.knowledge import Knowledge, Step
from polyshell.engine.planner import Plan, Planner
from polyshell.engine.storable import storable


@storable("known", in_files=False)
class Known(frozenset[str]):
    """A set of property names that iterates and prints in order."""

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(super().__iter__()))

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self)) + "}"


@storable("history", in_files=False)
class History(tuple[Step, ...]):
    """The rules that ran, oldest first. Each has `rule`, `algorithm`, `gives`, `seconds` and `note`."""

    def __repr__(self) -> str:
        lines = []
        for step in self:
            outcome = "; ".join(filter(None, [", ".join(step.gives), step.note]))
            lines.append(f"{step.seconds:8.3f} s  {_title(step.rule, step.algorithm)}: {outcome}")
        return "\n".join(lines) or "no rule has run"


@storable("text", in_files=False)
class Text(str):
    """Text that the shell shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _title(rule: str, algorithm: str | None) -> str:
    return rule if algorithm is None or algorithm in rule else f"{rule} ({algorithm})"


def _duration(seconds: float) -> str:
    if seconds < 1e-3:
        return "under 1 ms"
    return f"about {float(f'{seconds:.1g}'):g} s" if seconds < 1e7 else "far too long"


def explain(store: Knowledge, name: str, arguments: Mapping[str, Any]) -> Text:
    """The likely plan for a property or a query as a tree, with the rules passed over. Nothing runs."""
    if name in store.values:
        return Text(f"{name}: known")
    times = store.times_asked(name) + 1
    for is_likely in (True, False):
        planner = store.planner(arguments=arguments, times=times, is_likely=is_likely)
        if plan := planner.plan(name):
            return Text("\n".join([*_branch(planner, plan, name, set()), *_assumptions(planner, plan)]))
    return Text(store.why_not(name, {}))


def _assumptions(planner: Planner, plan: Plan) -> list[str]:
    """What the plan depends on: the guesses that its conditions and those of its rivals were tested on."""
    rules = [other for rule in plan.rules for other in planner.book.givers(rule.gives[0])]
    tested = [rule for rule in rules if rule in plan.rules or _inputs(planner, rule, rule.gives[0])]
    names = {
        name for rule in tested for name in rule.tests if name in planner.expected
    } - planner.known.keys()
    guesses = ", ".join(f"{name} = {planner.expected[name]}" for name in sorted(names))
    return [f"The plan assumes {guesses}, and changes if that turns out wrong."] if names else []


def _branch(planner: Planner, plan: Plan, name: str, shown: set[Rule]) -> list[str]:
    if name in planner.known:
        return [f"{name}: known"]
    rule = next(rule for rule in plan.rules if name in rule.gives)
    if rule in shown:
        return [f"{name}: from {rule.name}, above"]
    shown.add(rule)
    lines = [f"{name}: {_title(rule.name, rule.algorithm)}, {_duration(planner.seconds(rule))}"]
    notes = [rule.summary] if rule.summary else []
    if planner.times > 1 and planner.book.is_query(name):
        notes.append(f"priced for {planner.times:,.0f} questions, which is about as many as it has had")
    if untested := [test for test in rule.tests if test not in {*planner.known, *planner.book.arguments}]:
        notes.append(f"if it applies, which depends on {', '.join(untested)}")
    notes += [
        f"uses {', '.join(use.names)} of {use.operand}: {_duration(seconds)}"
        for use, seconds in planner.seconds_of_uses(rule)
    ]
    for other in planner.book.givers(name):
        if other not in plan.rules and (reason := _objection(planner, other, name, rule)):
            notes.append(f"not {_title(other.name, other.algorithm)}: {reason}")
    inputs = [needed for needed in rule.inputs if needed in planner.book.properties]
    lines += [("│  " if inputs else "   ") + note for note in notes]
    for position, needed in enumerate(inputs, 1):
        first, *rest = _branch(planner, plan, needed, shown)
        last = position == len(inputs)
        lines += [("└─ " if last else "├─ ") + first, *(("   " if last else "│  ") + line for line in rest)]
    return lines


def _inputs(planner: Planner, rule: Rule, name: str) -> Plan | None:
    """The plan for the inputs of a rule that does not pass through the property that the rule is to give."""
    barred = planner.book.givers(name)
    return Planner(planner.book, planner.known, barred, assumed=planner.expected).plan(*rule.inputs)


def _objection(planner: Planner, rule: Rule, name: str, chosen: Rule) -> str | None:
    """Why a rule was passed over, or None if it never was an alternative."""
    if rule.waits_for and rule.waits_for not in planner.known:
        can_probe = rule.can_probe_for_wanted(planner.known)
        return f"its probe may call for {rule.waits_for} if the plan takes long" if can_probe else None
    inputs = _inputs(planner, rule, name)
    if inputs is None:
        return None
    if rule.is_ruled_out(planner.expected):
        verdict = "fails" if rule.is_ruled_out(planner.known) else "is likely to fail"
        return f"its condition on {', '.join(rule.tests)} {verdict}"
    if planner.is_passed_over(rule):
        return f"{', '.join(planner.preferred)} is preferred"
    seconds = sum(map(planner.seconds, (*inputs.rules, rule)))
    before = _inputs(planner, chosen, name)
    is_quicker = seconds < sum(map(planner.seconds, (*(before.rules if before else ()), chosen)))
    is_penalized = inputs.cost + planner.cost(rule) > 1.01 * seconds
    remark = ", but it has a lower priority" if is_quicker and is_penalized else ""
    return _duration(seconds) + (" with its inputs" if inputs.rules else "") + remark
