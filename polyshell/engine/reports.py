"""What an object tells about itself: what it knows, what it did, and what it would do."""

from collections.abc import Iterator

from polyshell.engine.declarations import Rule
from polyshell.engine.planner import Plan, Planner
from polyshell.engine.store import Step, Store


class Known(frozenset[str]):
    """A set of property names that iterates and prints in order."""

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(super().__iter__()))

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self)) + "}"


class History(tuple[Step, ...]):
    """The rules that ran, oldest first. Each has `rule`, `algorithm`, `gives`, `seconds` and `note`."""

    def __repr__(self) -> str:
        lines = []
        for step in self:
            outcome = "; ".join(filter(None, [", ".join(step.gives), step.note]))
            lines.append(f"{step.seconds:8.3f} s  {_title(step.rule, step.algorithm)}: {outcome}")
        return "\n".join(lines) or "no rule has run"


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


def explain(store: Store, name: str) -> Text:
    """The plan for a property as a tree, with the rules passed over. Nothing runs."""
    if name in store.values:
        return Text(f"{name}: known")
    planner = store.planner()
    plan = planner.plan(name)
    if plan is None:
        return Text(store.why_not(name, {}))
    return Text("\n".join(_branch(planner, plan, name, set())))


def _branch(planner: Planner, plan: Plan, name: str, shown: set[Rule]) -> list[str]:
    if name in planner.known:
        return [f"{name}: known"]
    rule = next(rule for rule in plan.rules if name in rule.gives)
    if rule in shown:
        return [f"{name}: from {rule.name}, above"]
    shown.add(rule)
    lines = [f"{name}: {_title(rule.name, rule.algorithm)}, {_duration(planner.cost(rule))}"]
    notes = [rule.summary] if rule.summary else []
    if untested := [test for test in rule.tests if test not in planner.known]:
        notes.append(f"if it applies, which depends on {', '.join(untested)}")
    for other in planner.book.givers(name):
        if other not in plan.rules and (reason := _objection(planner, other, name)):
            notes.append(f"not {_title(other.name, other.algorithm)}: {reason}")
    lines += [("│  " if rule.inputs else "   ") + note for note in notes]
    for position, needed in enumerate(rule.inputs, 1):
        first, *rest = _branch(planner, plan, needed, shown)
        last = position == len(rule.inputs)
        lines += [("└─ " if last else "├─ ") + first, *(("   " if last else "│  ") + line for line in rest)]
    return lines


def _objection(planner: Planner, rule: Rule, name: str) -> str | None:
    """Why a rule was passed over, or None if it never was an alternative."""
    without = Planner(planner.book, planner.known, planner.book.givers(name))
    inputs = without.plan(*rule.inputs)
    if inputs is None:
        return None
    if rule.is_ruled_out(planner.known):
        return f"its condition on {', '.join(rule.tests)} fails"
    if planner.is_passed_over(rule):
        return f"{', '.join(planner.preferred)} is preferred"
    return _duration(inputs.cost + planner.cost(rule)) + (" with its inputs" if inputs.rules else "")
