"""The rule engine on toy rulebooks, and through the public decorator."""

import copy
import os
import pickle
import sys
from textwrap import dedent

import pytest

from polyshell import Decline, InputError, Polyhedron, UndefinedError, polytopes, prefer, rule
from polyshell.engine.preferences import preferring
from tests.files import output_of
from tests.reference import ROOT

SQUARE = [[0, 0], [0, 1], [1, 0], [1, 1]]


def ran(thing):
    return [step.rule for step in thing.history if step.gives]


def test_costs_depend_on_sizes(toy):
    toy._book.rule("answer", name="linear", cost=lambda known: 100 * known["size"])(lambda size: 1)
    toy._book.rule("answer", name="square", cost=lambda known: known["size"] ** 2)(lambda size: 1)
    for size, expected in [(10, "square"), (1000, "linear")]:
        thing = toy._from(size=size)
        assert thing.explain("answer").startswith(f"answer: {expected}") and "not " in thing.explain("answer")
        assert ran(thing) == [] and thing.answer == 1 and ran(thing) == [expected]


def test_a_failed_condition_leads_to_a_new_plan(toy):
    toy._book.rule("half", name="halve")(lambda size: size // 2)
    toy._book.rule("answer", name="quick", when=lambda even: even)(lambda half: 2 * half)
    toy._book.rule("answer", name="slow", cost=1)(lambda size: size)
    even, odd = toy._from(size=4), toy._from(size=5)
    assert (even.answer, ran(even)) == (4, ["parity", "halve", "quick"])
    assert (odd.answer, ran(odd)) == (5, ["parity", "slow"])


def test_a_plan_reuses_its_dearest_rule(toy):
    toy._book.rule("half even", name="both", cost=10)(lambda size: (size // 2, size % 2 == 0))
    toy._book.rule("answer", name="join")(lambda even, half: (even, half))
    thing = toy._from(size=4)
    assert thing.answer == (True, 2) and ran(thing) == ["both", "join"]


def failing(error):
    def fail(size):
        raise error

    return fail


def test_a_rule_that_declines_is_replaced_and_its_reason_kept(toy):
    toy._book.rule("answer", name="picky")(failing(Decline("too odd")))
    with pytest.raises(UndefinedError, match="too odd"):
        _ = toy._from(size=1).answer
    toy._book.rule("answer", name="sure", cost=1)(lambda size: 7)
    thing = toy._from(size=1)
    assert thing.answer == 7 and thing.history[0].note == "too odd"


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_a_bug_or_an_interrupt_surfaces_and_stores_nothing(toy, error):
    toy._book.rule("answer", name="broken", when=lambda even: even)(failing(error()))
    toy._book.rule("answer", name="sure", cost=1)(lambda size: 7)
    thing = toy._from(size=2)
    for _ in range(2):
        with pytest.raises(error):
            _ = thing.answer
    assert thing.known == {"size", "even"}


def test_prefer_keeps_fallbacks_and_compute_has_none(toy):
    toy._book.rule("answer", name="a", algorithm="cheap")(lambda size: size)
    toy._book.rule("answer", name="b", algorithm="dear", cost=9, when=lambda even: even)(lambda size: size)
    even, odd = toy._from(size=2), toy._from(size=3)
    with preferring(("dear",)):
        assert (even.answer, odd.answer) == (2, 3)
    assert (ran(even)[-1], ran(odd)[-1]) == ("b", "a")
    assert even.compute("answer", algorithm="cheap") == 2 and ran(even)[-1] == "a"
    with pytest.raises(UndefinedError, match="dear cannot give answer"):
        odd.compute("answer", algorithm="dear")
    with pytest.raises(InputError, match="did you mean dear"):
        odd.compute("answer", algorithm="deer")


def test_a_rule_that_names_an_unknown_property_fails_at_once(toy):
    for gives, function in [("answr", lambda size: 1), ("answer", lambda sise: 1)]:
        with pytest.raises(InputError, match="names an unknown property"):
            toy._book.rule(gives, name="typo")(function)
    with pytest.raises(InputError, match="unknown property 'evn'"):
        toy._book.rule("answer", name="typo", when=lambda evn: evn)(lambda size: 1)


def test_a_query_that_is_repeated_pays_for_its_set_up(toy):
    toy._book.declare_query("plus", "term", "A query.")
    toy._book.rule("half", name="set_up", cost=0.05)(lambda size: size // 2)
    toy._book.rule("plus", name="direct", cost=0.001)(lambda size, term: size + term)
    toy._book.rule("plus", name="prepared", cost=0.0)(lambda half, term: 2 * half + term)
    thing = toy._from(size=4)
    assert [thing._ask("plus", term=k) for k in range(200)] == list(range(4, 204))
    assert ran(thing) == ["direct", "set_up", "prepared"] and "plus" not in thing._known
    assert [step.note for step in thing.history] == ["32 times", "", "168 times"]


def test_each_module_of_rules_is_listed_with_all_that_it_gives():
    code = """
        from polyshell import Polyhedron
        book = Polyhedron._book
        listed = dict(book._waiting)
        add, missed = book.add, []

        def check(rule):
            frame = sys._getframe()
            while frame.f_code.co_name != "<module>":
                frame = frame.f_back
            module = frame.f_globals["__name__"]
            add(rule)
            # The rules of an operation are imported with the operation.
            if ".operations." not in module and listed[module]:
                missed.extend((module, name) for name in rule.gives if name not in listed[module])

        book.add = check
        for module in pkgutil.walk_packages(sys.modules["polyshell"].__path__, "polyshell."):
            if module.name.split(".")[1] in ("rules", "operations", "catalogue"):
                importlib.import_module(module.name)
        print(missed)
    """
    assert (
        output_of(sys.executable, "-c", f"import importlib, pkgutil, sys\n{dedent(code)}", cwd=ROOT) == "[]\n"
    )


def test_laziness():
    P = Polyhedron(vertices=SQUARE)
    repr(P), dir(P), P.explain("f_vector")
    assert P.known == {"ambient_dim"} and not P.history
    assert P.dim == 2 and "facets" not in P.known
    Q = Polyhedron(vertices=polytopes.hypersimplex(6, 3).vertices)
    assert Q.f_vector == (20, 90, 120, 60, 12) and "face_lattice" not in Q.known


def test_a_users_property_and_a_users_rule_for_ours():
    @rule("corner_sum", when=lambda is_bounded: is_bounded)
    def corner_sum(vertices):
        """The sum of all coordinates."""
        return sum(map(sum, vertices))

    @rule("n_facets", when=lambda dim, is_bounded: dim == 2 and is_bounded, algorithm="polygon")
    def as_many_sides(n_vertices):
        return n_vertices

    P = Polyhedron(vertices=SQUARE)
    with prefer("polygon"):
        assert (P.corner_sum, P.n_facets) == (4, 4)
    assert "corner_sum" in dir(P) and "facets" not in P.known
    with pytest.raises(UndefinedError, match="corner_sum"):
        _ = Polyhedron(rays=[[1]]).corner_sum
    with pytest.raises(InputError, match="did you mean n_vertices"):
        rule("typo")(lambda n_vertics: 0)


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda P: pickle.loads(pickle.dumps(P))])
def test_copies_keep_what_is_known_and_go_their_own_way(clone):
    P = Polyhedron(vertices=SQUARE)
    assert P.f_vector == (4, 4)
    Q = clone(P)
    assert Q.known == P.known and Q.volume == 1 and "volume" not in P.known and Q == P


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"vertices": [[0, 0], [1]]}, r"vertices\[1\] has 1 entries, but vertices\[0\] has 2"),
        ({"vertices": [[0, 0]], "rays": [[1]]}, "2 by vertices, but 1 by rays"),
        ({"inequalities": [[0, 1], [1, float("nan")]]}, r"inequalities\[1\]\[1\]"),
        ({"vertices": [["1/0"]]}, r"vertices\[0\]\[0\].*denominator"),
        ({"vertices": [[0]], "inequalities": [[0, 1]]}, "not both vertices and inequalities"),
        ({"vertices": []}, "ambient_dim"),
        ({"A": [[1]], "b": [1, 2]}, "A has 1 rows, but b has 2"),
        ({"A": [[1]]}, "A is given without b"),
        ({"vertices": [1, 2]}, r"vertices\[0\] must be a sequence"),
        ({"incidences": [[0, 1], [1, 2], [2, 0], [0, 1]]}, r"incidences\[3\] lies within"),
    ],
)
def test_bad_input_names_the_place_in_one_line(given, message):
    with pytest.raises(InputError, match=message) as caught:
        Polyhedron(**given)
    assert "\n" not in str(caught.value)


def test_a_misspelt_property_gets_a_suggestion_and_nothing_can_be_set():
    P = Polyhedron(vertices=SQUARE)
    with pytest.raises(AttributeError, match="did you mean f_vector"):
        _ = P.f_vectr
    with pytest.raises(AttributeError, match="never changes"):
        P.dim = 3


def test_an_interrupt_in_a_class_statement_of_a_late_import_stays_an_interrupt(toy):
    class Interrupted:
        def __set_name__(self, owner, name):
            raise KeyboardInterrupt

    toy._book.rule("answer", name="late")(lambda size: type("Late", (), {"attribute": Interrupted()}))
    with pytest.raises(KeyboardInterrupt):
        _ = toy._from(size=1).answer


def test_a_penalty_decides_the_plan_but_is_shown_as_no_time(toy):
    toy._book.rule("answer", name="quick", cost=0.002, penalty=lambda known: 50)(lambda size: 1)
    toy._book.rule("answer", name="slow", cost=3, penalty=20)(lambda size: 2)
    made = toy._from(size=3)
    plan = made.explain("answer")
    assert "answer: slow, about 3 s" in plan
    assert "not quick: about 0.002 s, but it has a lower priority" in plan
    assert made.answer == 2


@pytest.mark.slow
def test_each_module_of_rules_can_be_the_first_to_load():
    code = """
        import importlib, os, polyshell
        for module in list(polyshell.Polyhedron._book._waiting):
            if not os.fork():
                try:
                    importlib.import_module(module)
                except Exception as error:
                    print(module, error, flush=True)
                os._exit(0)
            os.wait()
    """
    if not hasattr(os, "fork"):
        pytest.skip("it needs fork")
    assert output_of(sys.executable, "-c", dedent(code), cwd=ROOT) == ""
