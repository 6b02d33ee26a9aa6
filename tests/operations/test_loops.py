"""Long loops: building computes nothing, and a question at the end recurses little and plans little."""

import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest

from polyshell import Polyhedron, polytopes
from polyshell.engine.store import Store

TURN = [[0, -1], [1, 0]]
SHEAR = [[1, 1], [0, 1]]
TRIANGLE = [[0, 0], [2, 0], [0, 1]]


def triangle():
    return Polyhedron(vertices=TRIANGLE)


STEPS = {
    "sum": lambda X: TURN @ X + polytopes.cube(2),
    "sum of triangles": lambda X: TURN @ X + triangle(),
    "doubling sum": lambda X: (X + TURN @ X) / 2,
    "map": lambda X: (SHEAR @ X + [1, 0]).affine_preimage(TURN),
    "cut": lambda X: X & Polyhedron(A=[[1, 2]], b=[2]),
    "doubling cut": lambda X: X & (X.translation([1, 0]) + polytopes.cube(2)).affine_preimage(TURN),
    "hull": lambda X: X.convex_hull(TURN @ X),
    "sum and cut": lambda X: (X + triangle()).affine_preimage(TURN) & 3 * polytopes.cube(2),
    "product and projection": lambda X: (X * triangle()).projection([1, 0]),
    "difference": lambda X: TURN @ (X + triangle()) - TURN @ triangle(),
    "polar": lambda X: X.convex_hull(-X).polar(),
}


def looped(step, times, renew=lambda X: X):
    X = triangle()
    for _ in range(times):
        X = renew(step(X))
    return X


def by_vertices(X):
    return Polyhedron(vertices=X.vertices)


@pytest.mark.parametrize("name", STEPS)
@pytest.mark.parametrize("times", [10, pytest.param(50, marks=pytest.mark.slow)])
def test_a_loop_gives_what_its_steps_give_one_by_one(name, times):
    assert looped(STEPS[name], times).vertices == looped(STEPS[name], times, by_vertices).vertices


@pytest.mark.parametrize("name", STEPS)
def test_building_runs_no_rule(name, monkeypatch):
    monkeypatch.setattr(Store, "run", None)
    assert looped(STEPS[name], 70)._known["nesting"] <= 10


def test_a_thousand_steps_stay_one_zonotope():
    A, X = np.array([[0.6, 0.7], [-0.7, 0.6]]), polytopes.cube(2)
    for _ in range(1000):
        X = A @ X + Polyhedron(bounds=[(-0.1, 0.1), (0, 0)])
    tips = [np.linalg.matrix_power(A, k)[0, 0] for k in range(1000)]
    assert X.n_vertices == 2004 and float(X.maximize([1, 0]).value) == pytest.approx(np.abs(tips).sum() / 10)


@pytest.mark.slow
def test_formulas_reach_through_a_long_chain():
    P = polytopes.simplex(1)
    for _ in range(40):
        P = (P * polytopes.simplex(2)).pyramid()
    assert P.n_vertices == (5 * 3**40 - 1) // 2 and P.dim == 121


def test_a_long_chain_is_pickled_and_copied():
    X = looped(STEPS["sum and cut"], 100)
    assert pickle.loads(pickle.dumps(X))._known["nesting"] == copy.deepcopy(X)._known["nesting"]
    X = looped(STEPS["sum and cut"], 10)
    assert pickle.loads(pickle.dumps(X)).vertices == X.vertices


def test_a_long_loop_in_many_dimensions_is_answered_by_one_program():
    X = polytopes.cross_polytope(9)
    for _ in range(6):
        X = (X + polytopes.cross_polytope(9)) & 2 * polytopes.cube(9)
    assert X.maximize([1] * 9).value == 7 and "facets" not in X.known


def test_a_listed_operand_is_held_without_its_past():
    X = looped(STEPS["sum and cut"], 30, lambda X: (X.facets, X)[1])
    assert X._known["nesting"] <= 5


@pytest.mark.parametrize(
    "constraints",
    [
        ["0 <= x <= 1", "0 <= y <= 3/2", "-1 <= z <= 2"],
        ["x >= 0", "z >= 0", "x + 2z <= 3", "0 <= y <= 1", "y <= 4"],
        ["x >= 0", "z >= 0", "x + z = 3", "y = 1/2"],
        ["x >= 0", "z >= 0", "x + z >= 1", "0 <= y <= 1"],
        ["0 <= x <= 1", "y + z >= 0", "y + z <= 1"],
        ["1 <= x <= 0", "y + z >= 0"],
    ],
)
def test_factors_give_what_the_whole_gives(constraints):
    truth = Polyhedron(*constraints)
    for rule in truth._book.givers("factors") and truth._book.users("factors"):
        P, name = Polyhedron(*constraints), rule.gives[0]
        is_defined = truth.is_bounded or name not in ("centroid", "n_lattice_points")
        if is_defined and not (truth.is_empty and name in ("centroid", "ridges")):
            value = P._store.get(name, [other for other in P._book.givers(name) if other is not rule])
            assert np.array_equal(value, truth._store.get(name, [rule])), name


def test_a_box_in_many_dimensions_lists_nothing():
    box = Polyhedron(bounds=[(0, k) for k in range(1, 31)])
    assert (box.volume, box.n_vertices) == (np.prod(np.arange(1, 31, dtype=object)), 2**30)
    assert box.centroid == tuple(Fraction(k, 2) for k in range(1, 31))
    assert len(box.dual_graph.edges) == 60 * 58 // 2 and "vertices" not in box.known
