"""Running the algorithm that the user names, even where the value is known or another is cheaper."""

from collections.abc import Mapping
from typing import Any

from polyshell.engine.declarations import Rule
from polyshell.engine.planner import distance
from polyshell.engine.store import Store
from polyshell.errors import Decline, InputError, UndefinedError, suggestion


def force(store: Store, name: str, algorithm: str, options: Mapping[str, Any]) -> Any:
    """Run this algorithm, and derive the value of the property from its results."""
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


def _choose(store: Store, name: str, algorithm: str, refusals: dict[Rule, Decline]) -> tuple[Rule, set[Rule]]:
    """The rule of this algorithm that is nearest to the target, and those that would replace it."""
    book = store.book
    if algorithm not in book.algorithms:
        hint = (
            suggestion(str(algorithm), book.algorithms) or f"; there are {', '.join(sorted(book.algorithms))}"
        )
        raise InputError(f"no algorithm is named {algorithm!r}{hint}")
    own = [rule for rule in book.rules.values() if rule.algorithm == algorithm]
    choices: list[tuple[int, float, int, Rule, set[Rule]]] = []
    for rule in own:
        steps = distance(book, rule, name)
        if steps is None or rule in refusals or rule.is_ruled_out(store.view()):
            continue
        # A rule that needs its own results, or another algorithm's for them, would be a sham.
        rivals = {other for given in rule.gives for other in book.givers(given) if other.algorithm}
        twins = {r for r in book.rules.values() if r.algorithm and {r.gives} & {o.gives for o in own}}
        if plan := store.planner(rivals | twins).plan(*rule.inputs):
            choices.append((steps, plan.cost, len(choices), rule, rivals | twins))
    if choices:
        return min(choices)[3:]
    if refusals:
        raise UndefinedError(store.why_not(name, refusals))
    raise UndefinedError(
        f"{algorithm} cannot give {name} for this {book.noun}{book.advisor.lacking(store.view())}"
    )
