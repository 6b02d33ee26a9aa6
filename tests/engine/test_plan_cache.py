"""A loop over similar objects plans once."""

import pytest

from polyshell.engine.declarations import Use
from polyshell.engine.planner import Planner


@pytest.fixture
def plannings(monkeypatch):
    """The targets of each search for a plan."""
    made, plan = [], Planner.plan
    monkeypatch.setattr(Planner, "plan", lambda self, *targets: made.append(targets) or plan(self, *targets))
    return made


def test_similar_objects_share_one_plan_and_follow_it_to_its_end(toy, plannings, monkeypatch):
    monkeypatch.setattr("polyshell.engine.derivation._FOLLOWED_SECONDS", 1e9)
    toy._book.rule("half", name="halve")(lambda size: size // 2)
    toy._book.rule("answer", name="double", when=lambda even: even)(lambda half: 2 * half)
    sizes = range(1100, 1400, 2)
    assert [toy._from(size=size).answer for size in sizes] == list(sizes) and len(plannings) == 1


def test_a_shared_plan_is_checked_for_each_object(toy):
    toy._book.rule("answer", name="special", when=lambda size: size == 1000)(lambda: "special")
    toy._book.rule("answer", name="general", when=lambda size: size != 1000)(lambda: "general")
    sizes = [1000, 1001, 1000]
    assert [toy._from(size=size).answer for size in sizes] == ["special", "general", "special"]


def test_the_steps_of_a_loop_of_operations_come_to_share_their_plans(toy, plannings):
    toy._book.declare("operand", "The object of the step before.")
    toy._book.rule("size", name="grow", uses=lambda known: [Use(known["operand"], ("size",))])(
        lambda operand: operand.size + 1
    )
    thing = toy._from(size=10**6)
    for step in range(1, 100):
        thing = toy._from(operand=thing)
        assert thing.size == 10**6 + step
    assert len(plannings) < 6
