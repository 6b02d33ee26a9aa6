"""Running the algorithm that the user names, even where the value is known or another is cheaper."""

from collections.abc import Container, Mapping
from typing import Any

from polyshell.engine.declarations import Rule
from polyshell.engine.planner import distance
from polyshell.engine.store import Store
from polyshell.errors import Decline, InputError, UndefinedError, excerpt, suggestion


def force(store: Store, name: str, algorithm: str, options: Mapping[str, Any]) -> Any:
    """Run this algorithm, and derive the value of the property from its results."""
    if not isinstance(algorithm, str) or algorithm not in store.book.algorithms:
        hint = suggestion(str(algorithm), store.book.algorithms) or _alternatives(store, name)
        raise InputError(f"no algorithm is named {excerpt(algorithm)}{hint}")
    for option, value in options.items():
        if getattr(value, "ndim", 0):
            raise InputError(f"the option {option} must be a single value, not {excerpt(value)}")
    refusals: dict[Rule, Decline] = {}
    while True:
        rule, rivals = _choose(store, name, algorithm, refusals)
        for option in options.keys() - set(rule.options):
            raise InputError(f"{algorithm} has no option {option!r}{suggestion(option, rule.options)}")
        for needed in rule.inputs:
            if not rule.is_ruled_out(store.view()) and needed in store.book.properties:
                store.get(needed, rivals)
        if rule.is_ruled_out(store.view()):
            continue
        scratch = store.part((store.given - set(rule.gives)) | set(rule.inputs))
        try:
            scratch.offer(rule, scratch.run(rule, options), store.history[-1].seconds, store)
            scratch.adopt({n: store.values[n] for n in store.given})
            return scratch.get(name, rivals)
        except Decline as refusal:
            refusals[rule] = refusal
        finally:
            for fresh in scratch.values.keys() - store.values.keys():
                store.adopt({fresh: scratch.values[fresh]}, scratch.sources[fresh])


def _choices(
    store: Store, name: str, algorithm: str, refusals: Container[Rule] = ()
) -> list[tuple[int, float, int, Rule, set[Rule]]]:
    """The rules of an algorithm that could run, each after its distance from the target and its cost."""
    book = store.book
    own = [rule for rule in book.rules.values() if rule.algorithm == algorithm]
    choices: list[tuple[int, float, int, Rule, set[Rule]]] = []
    for rule in own:
        steps = distance(book, rule, name)
        if steps is None or rule in refusals or rule.is_ruled_out(store.view()):
            continue
        # A rule that needs its own results, or another algorithm's for them, would be a sham.
        rivals = {other for given in rule.gives for other in book.givers(given) if other.algorithm}
        results = {given for other in own for given in other.gives}
        twins = {r for r in book.rules.values() if r.algorithm and r.gives[0] in results}
        if plan := store.planner(rivals | twins).plan(*rule.inputs):
            choices.append((steps, plan.cost, len(choices), rule, rivals | twins))
    return choices


def _choose(store: Store, name: str, algorithm: str, refusals: dict[Rule, Decline]) -> tuple[Rule, set[Rule]]:
    """The rule of this algorithm that is nearest to the target, and those that would replace it."""
    if choices := _choices(store, name, algorithm, refusals):
        return min(choices)[3:]
    if refusals:
        raise UndefinedError(store.why_not(name, refusals))
    book = store.book
    advice = book.advisor.lacking(store.view()) or _alternatives(store, name)
    raise UndefinedError(f"{algorithm} cannot give {name} for this {book.noun}{advice}")


def _alternatives(store: Store, name: str) -> str:
    """The end of a message: the algorithms that apply, without those that only prepare another's input."""
    found = {algorithm: _choices(store, name, algorithm) for algorithm in store.book.algorithms}
    usable = {algorithm: min(choices)[0] for algorithm, choices in found.items() if choices}
    if not usable:
        return f"; {name} needs no choice of algorithm here"
    nearest = sorted(algorithm for algorithm, steps in usable.items() if steps == min(usable.values()))
    return f"; for {name} there {'is' if len(nearest) == 1 else 'are'} {', '.join(nearest)}"
