"""What is worth finding out before a long step: a cheap property, and whether the result can fit in memory.

A plan rests on guesses at the sizes. The true dimension, or a count that a formula gives, costs little beside
a long step, and may show a far shorter way, or that the step cannot succeed.
"""

from typing import TYPE_CHECKING

from polyshell.engine.declarations import Rule
from polyshell.engine.knowledge import Knowledge
from polyshell.engine.pausable import Stopped
from polyshell.engine.planner import Plan
from polyshell.errors import OutOfMemoryError, UndefinedError
from polyshell.runtime.progress import Activity, activity

if TYPE_CHECKING:
    from polyshell.engine.derivation import Derivation

LONG_SECONDS = 0.06
"""Before a step that is expected to take so long, it pays to look ahead."""
_RETRY_FACTOR = 4
"""A property that could not be learnt in time is tried again only with so many times as long."""


def learn_cheap_property(derivation: "Derivation", plan: Plan) -> bool:
    """Try for the properties that the advisor proposes, and tell whether anything was learnt."""
    if plan.first_cost <= LONG_SECONDS:
        return False
    store, rule = derivation.store, plan.rules[0]
    known, barred = len(store.values), derivation.barred | store.same_job(rule)
    proposals = store.book.advisor.worth_learning(
        store.values, rule.needs, bool(rule.algorithm), plan.first_cost
    )
    for name, most_cost, time_limit in proposals:
        is_open = name not in store.values and name not in (derivation.name, *rule.gives)
        if not is_open or time_limit < _RETRY_FACTOR * store.searched.get(name, 0):
            continue
        way = store.plan((name,), barred, is_likely=True)
        if way is not None and way.cost <= most_cost:
            store.searched = {**store.searched, name: time_limit}
            _attempt(derivation.helper(name, barred), time_limit)
            if len(store.values) != known:
                return True
    return False


def _attempt(derivation: "Derivation", seconds: float) -> None:
    """Give up after so many seconds, or at a refusal. What was learnt on the way stays."""

    def watch(running: Activity) -> None:
        if running.seconds > seconds:
            raise Stopped(watch)

    try:
        activity(f"looking at {derivation.name}", watch).run(derivation.finish)
    except Stopped as stop:
        if stop.owner is not watch:
            raise
    except (UndefinedError, OutOfMemoryError):
        pass


def too_large(store: Knowledge, plan: Plan) -> dict[Rule, OutOfMemoryError]:
    """If the plan passes through a property that cannot fit in memory, all rules for it with the reason."""
    for name in [n for rule in reversed(plan.rules) for n in rule.gives if n not in store.values]:
        try:
            store.book.advisor.require_room(store.values, name)
        except OutOfMemoryError as lack:
            return dict.fromkeys(store.book.givers(name), lack)
    return {}
