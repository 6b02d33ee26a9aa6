"""Rules that share their time, on a clock that only their own steps advance."""

import threading

import pytest

from polyshell import Decline, UndefinedError
from polyshell.engine import race
from polyshell.engine.declarations import Use
from polyshell.engine.preferences import preferring
from polyshell.runtime.progress import Activity, activity, give_way, report, running


@pytest.fixture
def steps(monkeypatch):
    """How many steps each rule has made. A step is a second."""
    monkeypatch.setattr(Activity, "seconds", property(lambda self: self.done or 0))
    monkeypatch.setattr(race, "START_SECONDS", 1)
    return {}


@pytest.fixture
def way(toy, steps):
    def declare(algorithm, seconds, trouble=None, total=None, error=None, **declaration):
        def work(size):
            for second in range(1, seconds + 1):
                steps[algorithm] = steps.get(algorithm, 0) + 1
                report(second, total)
                if trouble:
                    give_way(trouble)
            if error:
                raise error
            return size

        toy._book.rule("answer", name=algorithm, algorithm=algorithm, **declaration)(work)

    return declare


def winner(toy):
    thing = toy._from(size=1)
    assert thing.answer == 1
    return thing.history[-1].rule


def test_a_slow_rule_is_overtaken_by_a_probed_rival(toy, way, steps):
    way("slow", 1000)
    way("fast", 5, cost=99, probe=lambda size, _: 5)
    way("other", 1000, cost=1)
    thing = toy._from(size=1)
    assert thing.answer == 1 and [step.rule for step in thing.history] == ["slow", "fast"]
    assert thing.history[0].note == "overtaken by fast" and steps["slow"] < 10


@pytest.mark.parametrize(("total", "has_rival_run"), [(None, True), (100, False)])
def test_a_rule_that_is_nearly_done_keeps_its_turn(toy, way, steps, total, has_rival_run):
    way("steady", 100, total=total)
    way("rival", 1000, cost=99, probe=lambda size, _: 85 if total is None else 95)
    assert winner(toy) == "steady" and ("rival" in steps) == has_rival_run


def test_a_wrong_probe_at_most_doubles_the_time_and_no_work_is_repeated(toy, way, steps):
    way("steady", 100)
    way("liar", 10**9, cost=99, probe=lambda size, _: 2)
    assert winner(toy) == "steady" and steps["steady"] == 100 and 0 < steps["liar"] < 120


def test_a_rival_goes_on_where_it_paused(toy, way, steps):
    way("endless", 10**9)
    way("underrated", 200, cost=99, probe=lambda size, _: 2)
    assert winner(toy) == "underrated" and steps["underrated"] == 200 and steps["endless"] < 240


def test_a_rule_whose_progress_is_poor_gives_way_early(toy, way, steps):
    way("crawling", 10**9, total=10**9)
    way("rival", 80, total=80, cost=99, probe=lambda size, _: 80)
    assert winner(toy) == "rival" and steps["crawling"] <= 15


def test_a_rule_in_trouble_lets_the_next_one_go_first_unless_it_was_asked_for(toy, way, steps):
    way("first", 9, trouble="unsuited")
    way("second", 3, cost=1e6)
    assert winner(toy) == "second" and steps["first"] == 1
    with preferring(("first",)):
        assert winner(toy) == "first"


def test_another_plan_overtakes_a_step_that_runs_long(toy, steps):
    def endless(size):
        for second in range(1, 10**9):
            report(second)

    toy._book.rule("half", name="endless")(endless)
    toy._book.rule("answer", name="from_half")(lambda half: 2 * half)
    toy._book.rule("answer", name="direct", cost=1e-4)(lambda size: size)
    assert winner(toy) == "direct"


@pytest.mark.parametrize("error", [Decline("no"), UndefinedError("no")])
def test_a_rival_that_gives_up_leaves_the_first_rule_to_finish(toy, way, error):
    way("steady", 30)
    way("rival", 2, error=error, cost=99, probe=lambda size, _: 1)
    assert winner(toy) == "steady"


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("faulty", ["first", "rival"])
def test_an_error_in_either_surfaces_and_ends_the_other(toy, way, error, faulty):
    before = set(threading.enumerate())
    for name, cost in [("first", 1), ("rival", 99)]:
        seconds, fault = (30, error()) if name == faulty else (10**9, None)
        way(name, seconds, error=fault, cost=cost, probe=lambda size, _: 1)
    thing = toy._from(size=1)
    with pytest.raises(error):
        _ = thing.answer
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert thing.known == {"size"} and not running


def test_work_is_watched_inside_nested_activities():
    seen = []
    with activity("outer", lambda outer: seen.append(outer.label)), activity("inner"):
        report(1)
    assert seen == ["outer"]


def test_a_formula_is_raced_while_its_operand_runs_a_race_of_its_own(toy, way, steps, monkeypatch):
    monkeypatch.setattr(Activity, "seconds", property(lambda self: self.done or sum(steps.values())))
    way("first", 10**9)
    way("second", 10**9, cost=99, probe=lambda size, _: 0)
    toy._book.declare("operand", "Another toy.")
    uses = lambda known: [Use(known["operand"], ("answer",))]  # noqa: E731
    toy._book.rule("half", name="formula", uses=uses)(lambda operand: operand.answer)
    toy._book.rule("half", name="direct", cost=1e-3)(lambda operand: 1)
    assert toy._from(operand=toy._from(size=1)).half == 1 and sum(steps.values()) < 100
