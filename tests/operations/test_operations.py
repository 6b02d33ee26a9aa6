"""What each operation means, against its definition point by point; laziness; and refusals."""

from fractions import Fraction
from itertools import product
from math import comb

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, UndefinedError, polytopes
from tests.reference import degenerate_rows

GRID = list(product([-2, -1, 0, Fraction(1, 2), 1, 2], repeat=2))
small = st.integers(-2, 2)
vectors = st.lists(st.tuples(small, small), max_size=2)
planar = st.one_of(
    st.builds(
        Polyhedron, inequalities=st.lists(st.tuples(small, small, small), max_size=4), ambient_dim=st.just(2)
    ),
    st.builds(
        Polyhedron,
        vertices=st.lists(st.tuples(small, small), max_size=4),
        rays=vectors,
        ambient_dim=st.just(2),
    ),
)


def hull(points, like, move=lambda row: row):
    rays, lines = ([move(row) for row in rows] for rows in (like.rays, like.lines))
    return Polyhedron(vertices=points, rays=rays, lines=lines, ambient_dim=len(move([0] * like.ambient_dim)))


@given(planar, planar, st.lists(st.sampled_from(GRID), min_size=4, max_size=4))
def test_binary_operations_point_by_point(P, Q, points):
    both, total, difference, pairs = P & Q, P + Q, P - Q, P * Q
    for point in points:
        assert (point in both) == (point in P and point in Q)
        assert (point in total) == (not (P & (point - Q)).is_empty)
        assert (point in difference) == (Q + point <= P)
        assert ((*point, *points[0]) in pairs) == (point in P and points[0] in Q)
    assert P.convex_hull(Q).polar() == P.polar() & Q.polar()
    assert P <= P.convex_hull(Q) >= Q


@given(planar, st.lists(st.tuples(small, small), min_size=2, max_size=2), st.tuples(small, small))
def test_affine_maps_point_by_point(P, A, b):
    def linear(point):
        return [a * point[0] + c * point[1] for a, c in A]

    def affine(point):
        return [x + shift for x, shift in zip(linear(point), b, strict=True)]

    assert P.affine_image(A, b) == hull(list(map(affine, P.vertices)), P, linear)
    preimage = P.affine_preimage(A, b)
    assert all((point in preimage) == (affine(point) in P) for point in GRID[::5])


@given(degenerate_rows(max_width=7, max_rows=10), st.integers(0, 1), st.integers(0, 3))
def test_elimination_gives_the_hull_of_the_projected_generators(rows, n_equations, kept):
    d = len(rows[0]) - 1
    P = Polyhedron(inequalities=rows[n_equations:], equations=rows[:n_equations], ambient_dim=d)
    kept = min(kept, d - 1)
    expected = hull([vertex[:kept] for vertex in P.vertices], P, lambda row: row[:kept])
    shadow = P.projection(range(kept))
    assert shadow.compute("facets", algorithm="elimination") == expected.facets
    assert shadow.equations == expected.equations
    again = P.projection(range(kept))
    assert again.compute("facets", algorithm="support_points") == expected.facets
    assert (again.equations, again.vertices, again.rays) == (
        expected.equations,
        expected.vertices,
        expected.rays,
    )


def test_projections_of_polytopes_with_too_many_vertices():
    cube = polytopes.cube(40)
    assert cube.projection(range(0, 40, 2)).facets == polytopes.cube(20).facets
    generators = [[1, k] for k in range(40)]
    centred = 2 * polytopes.zonotope(generators) - np.sum(generators, axis=0)
    assert (np.transpose(generators) @ cube).facets == centred.facets
    assert polytopes.Birkhoff_polytope(8).projection([0, 1, 2]) == polytopes.simplex(3)
    assert "vertices" not in cube.known


def test_formulas_need_no_vertices():
    cube = polytopes.cube(50)
    assert (cube * cube).f_vector == polytopes.cube(100).f_vector
    assert cube.polar().f_vector == polytopes.cross_polytope(50).f_vector
    assert polytopes.cross_polytope(50).bipyramid().f_vector == polytopes.cross_polytope(51).f_vector
    assert cube.pyramid().volume == Fraction(2**50, 51)
    assert (cube.bipyramid().n_vertices, cube.bipyramid().n_facets) == (2**50 + 2, 200)
    assert (cube * cube).n_lattice_points == 3**100
    assert (-cube).h_vector == tuple(comb(50, k) for k in range(51))
    assert (cube / 2 + range(50)).volume == 1
    assert (3 * cube - cube).facets == (2 * cube).facets
    assert "vertices" not in cube.known


def test_operations_compute_nothing():
    P, Q = Polyhedron(vertices=[[0, 0], [1, 2]]), Polyhedron(inequalities=[[1, 1, 0]])
    results = [P & Q, P + Q, P - Q, P * Q, P.join(Q), P.direct_sum(Q), P.convex_hull(Q), Q.polar(), -Q]
    for result in [*results, Q.projection([0]), Q.truncation(), Q.pyramid(), Q.bipyramid(), Q.prism()]:
        assert result.explain("f_vector")
        assert not result.history
    assert not P.history
    assert not Q.history


def test_long_chains():
    P = polytopes.simplex(1)
    for _ in range(150):
        P = P.translation([1])
    assert P.vertices == [(150,), (151,)]
    segments = [Polyhedron(vertices=[[0, 0], [1, k]]) for k in range(25)]
    assert sum(segments) == polytopes.zonotope([[1, k] for k in range(25)])


def test_coordinates():
    segment = Polyhedron(vertices=[[1], [3]])
    assert segment.prism().vertices == [(1, 0), (1, 1), (3, 0), (3, 1)]
    assert segment.pyramid().vertices == [(0, 1), (1, 0), (3, 0)]
    assert segment.bipyramid().vertices == [(1, 0), (2, -1), (2, 1), (3, 0)]
    assert segment.join(segment).vertices == [(0, 1, 1), (0, 3, 1), (1, 0, 0), (3, 0, 0)]
    assert segment.wedge(0).vertices == [(1, 0), (3, -2), (3, 2)]
    assert segment.truncation("1/4").vertices == [(Fraction(3, 2),), (Fraction(5, 2),)]
    assert segment.vertex_figure(0).vertices == [(2,)]
    assert segment.polar().facets == [(1, -3)]
    quadrant = Polyhedron(rays=[[1, 0], [0, 1]])
    assert quadrant.truncation() == Polyhedron("x >= 0", "y >= 0", "x + y >= 1/3")
    assert Polyhedron("0 <= x <= 1", "y = 2x", "z = 5").affine_hull_projection() == Polyhedron("0 <= x <= 1")


def test_classical_solids():
    assert polytopes.cube(3).truncation("1/2").f_vector == (12, 24, 14)
    assert polytopes.icosahedron().truncation().f_vector == (60, 90, 32)
    assert polytopes.icosahedron().vertex_figure(3).f_vector == (5, 5)
    assert polytopes.twenty_four_cell().vertex_figure(0).f_vector == (8, 12, 6)
    P = polytopes.simplex(3)
    assert P.face_truncation(next(P.faces(1))).f_vector == (6, 9, 5)
    assert P.wedge(next(P.faces(2))).f_vector == tuple(comb(5, k) for k in range(1, 5))


def test_operators_take_the_numbers_of_other_libraries():
    P, shear = polytopes.cube(2), [[1, 1], [0, 1]]
    for matrix in (np.array(shear), sympy.Matrix(shear)):
        assert matrix @ P == matrix * P == shear @ P == P.affine_image(shear)
    assert np.int64(2) * P == sympy.Integer(2) * P == P * 2 == P / 0.5
    assert np.array([1, 2]) + P == P - (-1, -2) == P.translation([1, 2])
    assert (sympy.sqrt(2) * P).volume == 8


def test_names_of_variables_follow():
    P, Q = Polyhedron("0 <= a <= b", "b <= 1"), Polyhedron("0 <= c <= 1")
    assert "a - b" in repr((2 * P & polytopes.cube(2)).facets)
    assert (P * Q).projection(["c", "a"]).facets.table().split("\n")[0].split() == ["a", ">=", "0"]
    assert "x4" in repr((P * P).facets)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda P: P & polytopes.cube(3), "one space"),
        (lambda P: P & 3, "must be a Polyhedron"),
        (lambda P: Polyhedron("x >= 0") & Polyhedron("y >= 0"), "same variables"),
        (lambda P: P + 1, "sequence of numbers"),
        (lambda P: P.translation([1]), "needs 2"),
        (lambda P: P / 0, "zero"),
        (lambda P: P * sympy.pi, "pi"),
        (lambda P: P.affine_image([[1, 2, 3]]), "3 columns"),
        (lambda P: P.affine_image([[1, 2]], [1, 2]), "needs 1"),
        (lambda P: P.affine_preimage([[1, 2]]), "1 rows"),
        (lambda P: P.projection([2]), "no coordinate"),
        (lambda P: P.projection("w"), "no coordinate"),
        (lambda P: P.projection([0, -2]), "twice"),
        (lambda P: P.projection(1), "sequence"),
        (lambda P: P.truncation(1), "at most 1/2"),
        (lambda P: P.face_truncation("top"), "expected a face"),
        (lambda P: P.wedge(4), "among 4 facets"),
        (lambda P: P.wedge(next(polytopes.simplex(2).faces(0))), "another polyhedron"),
        (lambda P: P.vertex_figure(next(P.faces(1))), "needs a vertex"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(polytopes.cube(2))


def test_operations_need_coordinates():
    with pytest.raises(UndefinedError, match="needs coordinates"):
        Polyhedron(incidences=[[0, 1], [1, 2], [0, 2]]).pyramid()


@pytest.mark.parametrize("operation", [lambda P: 2 * P, Polyhedron.pyramid, Polyhedron.prism])
def test_a_result_that_formulas_describe_from_both_sides_needs_no_conversion(operation):
    P = polytopes.tropical_permutohedron(4).projective_closure
    P.compute("incidences")
    result = operation(P)
    assert (result.n_vertices, result.n_facets) == (len(result.vertices), len(result.incidences))
    assert not any(step.algorithm for step in result.history)
