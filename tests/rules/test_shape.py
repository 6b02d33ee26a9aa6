"""The bounding box, the Chebyshev ball, the relative volume and `is_simplex`."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, load, polytopes

EMPTY = ("x >= 1", "x <= 0")


def holds_ball(P, center, radius):
    values = [(b + sum(a * x for a, x in zip(row, center, strict=True)), row) for b, *row in P.facets]
    return all(value >= 0 and value**2 >= radius**2 * sum(a * a for a in row) for value, row in values)


def test_bounding_boxes():
    assert Polyhedron(vertices=[[0, "1/2"], [3, -1]], rays=[[-1, 0]]).bounding_box == (
        (-math.inf, -1),
        (3, Fraction(1, 2)),
    )
    assert Polyhedron(vertices=[[0], [sympy.sqrt(2)]]).bounding_box.upper == (sympy.sqrt(2),)
    assert Polyhedron(vertices=[[]]).bounding_box == ((), ())
    total = polytopes.cube(30) + polytopes.cross_polytope(30)
    assert total.bounding_box == ((-2,) * 30, (2,) * 30) and "vertices" not in total.known


@pytest.mark.parametrize("scale", [Fraction(1, 10**400), 1, 10**400])
@pytest.mark.parametrize("dim", [1, 2, 3, 7])
def test_the_ball_of_a_simplex(dim, scale):
    P = scale * polytopes.simplex(dim) + [10**6] * dim
    center, radius = P.chebyshev_ball
    assert all(isinstance(x, int | Fraction) for x in (*center, radius)) and holds_ball(P, center, radius)
    assert math.isclose(Fraction(radius) / scale, 1 / (dim + math.sqrt(dim)), rel_tol=1e-12)


def test_the_ball_agrees_with_scipy():
    optimize = pytest.importorskip("scipy.optimize")
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(60, 6)), rng.uniform(1, 2, 60)
    lifted = np.column_stack([A, np.linalg.norm(A, axis=1)])
    expected = -optimize.linprog([0] * 6 + [-1], lifted, b, bounds=(None, None)).fun
    P = Polyhedron(A=A, b=b)
    assert math.isclose(P.chebyshev_ball.radius, expected, rel_tol=1e-9) and holds_ball(P, *P.chebyshev_ball)
    assert Polyhedron(A=A[::-1], b=b[::-1]).chebyshev_ball == P.chebyshev_ball


def test_balls_that_can_slide_or_are_flat():
    assert Polyhedron(bounds=[(0, 10), (0, 2)]).chebyshev_ball == ((5, 1), 1)
    assert Polyhedron(bounds=[(None, None), (0, "2/3")]).chebyshev_ball == (
        (0, Fraction(1, 3)),
        Fraction(1, 3),
    )
    assert Polyhedron(vertices=[[0, 0], [2, 2]]).chebyshev_ball == ((1, 1), 0)


def test_the_ball_over_a_number_field():
    root = sympy.sqrt(3)
    center, radius = Polyhedron(vertices=[[-1, 0], [1, 0], [0, root]]).chebyshev_ball
    assert center[0] == 0 and isinstance(center[1], Fraction) and 3 * radius**2 < 1
    assert math.isclose(radius, 3**-0.5, rel_tol=1e-12)


@pytest.mark.parametrize(
    ("constraints", "name", "reason"),
    [
        (EMPTY, "bounding_box", "empty set"),
        (EMPTY, "chebyshev_ball", "empty set"),
        (("x >= 0", "y >= 0"), "chebyshev_ball", "every radius"),
        (("0 x <= 1",), "chebyshev_ball", "every radius"),
    ],
)
def test_what_is_undefined(constraints, name, reason):
    with pytest.raises(UndefinedError, match=reason):
        getattr(Polyhedron(*constraints), name)


def test_relative_volumes():
    for n in range(1, 6):
        assert Polyhedron(vertices=np.eye(n)).relative_volume == sympy.sqrt(n) / math.factorial(n - 1)
        assert polytopes.permutahedron(n).relative_volume == sympy.sqrt(n) * sympy.Integer(n) ** (n - 2)
    assert Polyhedron(vertices=[[1, 1, 1, 1], [2, 3, 3, 5]]).relative_volume == 5
    assert Polyhedron(vertices=[[0, 0], [1, sympy.sqrt(3)]]).relative_volume == 2
    assert polytopes.cube(30).relative_volume == 2**30
    assert Polyhedron(rays=[[1, 1]]).relative_volume == math.inf
    assert Polyhedron(*EMPTY).relative_volume == 0
    corners = np.random.default_rng(0).normal(size=(4, 6))
    edges = corners[1:] - corners[0]
    expected = math.sqrt(np.linalg.det(edges @ edges.T)) / 6
    assert math.isclose(Polyhedron(vertices=corners).relative_volume, expected, rel_tol=1e-12)


def test_simplices():
    yes = [Polyhedron(*EMPTY), Polyhedron(vertices=[[1, 2]]), Polyhedron(vertices=np.eye(4))]
    yes += [
        Polyhedron(inequalities=polytopes.simplex(30).facets),
        Polyhedron(incidences=[[0, 1], [1, 2], [0, 2]]),
    ]
    no = [Polyhedron(rays=[[1, 0], [0, 1]]), Polyhedron(inequalities=polytopes.cube(30).facets)]
    no += [Polyhedron(vertices=polytopes.cross_polytope(30).vertices)]
    assert all(P.is_simplex for P in yes) and not any(P.is_simplex for P in no)


def test_they_are_saved(tmp_path):
    P = Polyhedron("0 <= x <= 1", "y >= 0")
    values = P.bounding_box, P.chebyshev_ball
    P.save(tmp_path / "strip.json")
    for copy in (load(tmp_path / "strip.json"), pickle.loads(pickle.dumps(P))):
        assert {"bounding_box", "chebyshev_ball"} <= copy.known
        assert (copy.bounding_box, copy.chebyshev_ball) == values
