"""The results of linear and of integer programs."""

import itertools
import pickle
import random

import pytest

from polyshell import InputError, Polyhedron, polytopes

ATTRIBUTES = ("status", "value", "point", "certificate", "constraints", "variables", "face")


@pytest.mark.parametrize("integer", [False, True, (), ["x"]])
def test_the_pivot_rule_is_checked_for_every_kind_of_program(integer):
    P = Polyhedron("0 <= 2x <= 7", "y >= 0")
    with pytest.raises(InputError, match="pivot_rule"):
        P.maximize("x", integer=integer, pivot_rule="nonsense")
    assert P.maximize("y", integer=integer, pivot_rule="bland") == P.maximize("y", integer=integer)


@pytest.mark.parametrize("nothing", [(), [], [False] * 3, range(0)])
def test_a_program_without_integer_variables_is_linear(nothing):
    cube = polytopes.cube(3)
    assert cube.minimize([1, 2, 3], integer=nothing) == cube.minimize([1, 2, 3])


@pytest.mark.parametrize("integer", [False, True])
def test_a_result_is_a_tuple_of_five_parts(integer):
    best = polytopes.cube(3).maximize([1, 2, 3], integer=integer)
    assert tuple.__len__(best) == len(best) == 5
    assert "%s %r %s %r %s" % best == "%s %r %s %r %s" % (*best,)  # noqa: UP031


@pytest.mark.parametrize("integer", [False, True, ["x"]])
@pytest.mark.parametrize("last", ["2x + 2y <= 7", "x >= y", "x + y <= -1"])
def test_all_results_have_the_same_attributes_and_pickle_them(integer, last):
    best = Polyhedron("x >= 0", "y >= 0", last).maximize("x + y", integer=integer)
    copy = pickle.loads(pickle.dumps(best))
    assert [getattr(copy, name) for name in ATTRIBUTES] == [getattr(best, name) for name in ATTRIBUTES]
    assert best.variables == ("x", "y") and len(best.constraints) == 3
    with pytest.raises(AttributeError, match="here it is value"):
        _ = best.fun
    assert best.face.is_empty == (best.status != "optimal")


@pytest.mark.parametrize("seed", range(6))
def test_the_face_of_a_mixed_program_is_the_hull_of_its_optimal_slices(seed):
    rng = random.Random(seed)
    cuts = [[rng.randint(2, 7), *(rng.randint(-3, 3) for _ in range(3))] for _ in range(3)]
    P = Polyhedron(inequalities=[*polytopes.cube(3).facets, *cuts])
    c = [rng.randint(-1, 1) * (seed % 2) for _ in range(3)]
    best = P.maximize(c, integer=[0, 1])
    slices = (
        P & Polyhedron(equations=[[-a, 1, 0, 0], [-b, 0, 1, 0], [-best.value, *c]])
        for a, b in itertools.product([-1, 0, 1], repeat=2)
    )
    assert best.face == Polyhedron(vertices=[v for part in slices for v in part.vertices])


def test_the_face_of_a_mixed_program_may_be_unbounded():
    face = Polyhedron("2x >= 1", "2y >= 1", "2z <= 1").maximize("z", integer=["x"]).face
    assert face == Polyhedron("x >= 1", "2y >= 1", "2z == 1")
