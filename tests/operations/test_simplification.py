"""Inner and outer approximations, distances between polyhedra, and containment within a tolerance."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import InputError, Polyhedron, UndefinedError, polytopes


def ball(count, dim, seed=0):
    points = np.random.default_rng(seed).normal(size=(count, dim))
    return Polyhedron(vertices=points / np.linalg.norm(points, axis=1, keepdims=True))


SHAPES = {
    "disc": (lambda: ball(40, 2), 8),
    "ball": (lambda: ball(40, 3), 12),
    "box": (lambda: polytopes.cube(3), 5),
    "flat": (lambda: polytopes.permutahedron(4), 6),
    "thin": (lambda: np.array([[1, 1], [1, 1 + 1e-11]]) @ ball(20, 2), 4),
    "irrational": (lambda: polytopes.regular_polygon(8), 3),
}


@pytest.mark.parametrize("name", SHAPES)
def test_approximations_have_few_facets_and_the_promised_containment(name):
    make, count = SHAPES[name]
    P = make()
    inner, outer = P.inner_approximation(count), P.outer_approximation(count)
    assert inner <= P <= outer and outer.is_bounded and inner.dim == outer.dim == P.dim
    assert max(inner.n_facets, outer.n_facets) <= count
    assert P.outer_approximation(P.n_facets) == P == P.inner_approximation(10**6)


def test_an_octagon_around_a_disc_is_nearly_the_regular_one():
    assert ball(200, 2).outer_approximation(8).volume < 1.05 * 8 * math.tan(math.pi / 8)


def test_what_cannot_be_simplified_is_refused():
    with pytest.raises(InputError, match="at least 4 facets"):
        polytopes.cube(3).outer_approximation(3)
    with pytest.raises(UndefinedError, match="polytope"):
        Polyhedron("x >= 0").inner_approximation(3)


@pytest.mark.parametrize("seed", range(3))
def test_distances_agree_with_all_nearest_points(seed):
    P, Q = ball(9, 3, seed), ball(7, 3, seed + 9).translation([3, seed, 0])

    def gaps(first, second):
        return [math.dist(v, map(float, second.nearest_point(v))) for v in first.vertices]

    assert math.isclose(P.hausdorff_distance(Q), max(gaps(P, Q) + gaps(Q, P)))
    differences = Polyhedron(vertices=[np.subtract(v, w) for v in P.vertices for w in Q.vertices])
    assert P.distance(Q) == Q.distance(P) == differences.distance([0, 0, 0]) > 0
    b, *a = P.separating_inequality(x := Q.vertices[0])
    assert P.minimize(a).value == -b and math.isclose(-(b + np.dot(a, x)) / math.hypot(*a), P.distance(x))


def test_distances_of_unbounded_empty_and_irrational_sets():
    square, none = polytopes.cube(2), Polyhedron(vertices=[], ambient_dim=2)
    strip = Polyhedron(vertices=[[0, 3], [0, 4]], lines=[[1, 0]])
    assert (square.distance(strip), square.distance(square), square.distance(none)) == (2, 0, math.inf)
    assert strip.hausdorff_distance(square) == none.hausdorff_distance(square) == math.inf
    assert (strip.hausdorff_distance(strip.translation([7, 2])), none.hausdorff_distance(none)) == (2, 0)
    assert square.hausdorff_distance([1, 1]) == sympy.sqrt(8)
    assert (square * sympy.sqrt(2)).hausdorff_distance(square) == 2 - sympy.sqrt(2)
    assert square.separating_inequality([1, 0]) is None and none.separating_inequality([0, 0]) == (-1, 0, 0)


def test_containment_within_a_tolerance_is_exact_at_the_limit():
    square, wider = polytopes.cube(2), Polyhedron(bounds=[(-1, "1.003"), (-1, "1.004")])
    assert square.contains(wider, tolerance=0.005) and wider.contains(square) and not square.contains(wider)
    assert not square.contains(wider, tolerance=Fraction(5, 1000) - Fraction(1, 10**30))
    assert square.contains(square / 2, interior=True) and not square.contains(square, interior=True)
    cone, tilted = Polyhedron(rays=[[1, 0], [0, 1]]), Polyhedron(rays=[[1, -1e-16]])
    assert cone.contains(tilted, tolerance=1e-9) and not square.contains(tilted, tolerance=9)


@pytest.mark.parametrize(("dim", "count"), [(2, 2), (2, 5), (3, 4)])
def test_reduced_zonotopes_have_few_generators_and_the_promised_containment(dim, count):
    Z = polytopes.zonotope(np.random.default_rng(count).normal(size=(7, dim)))
    inner, outer = Z.inner_zonotope(count), Z.outer_zonotope(count)
    assert inner <= Z <= outer and inner.dim == dim and Z.outer_zonotope(7) == Z
    assert max(inner.n_facets, outer.n_facets) <= 2 * math.comb(count, dim - 1)
    listed = Polyhedron(vertices=Z.vertices)
    assert (listed.inner_zonotope(count), listed.outer_zonotope(count)) == (inner, outer)


def test_a_loop_of_reduced_zonotopes_keeps_short_numbers():
    turn = 0.9 * np.array([[np.cos(1), -np.sin(1)], [np.sin(1), np.cos(1)]])
    exact = reduced = noise = polytopes.cube(2)
    for _ in range(30):
        exact, reduced = turn @ exact + noise, (turn @ reduced + noise).outer_zonotope(12)
    assert exact <= reduced <= 2 * exact and max(x.denominator for v in reduced.vertices for x in v) < 10**15
    assert noise.inner_zonotope(0).vertices == [(0, 0)]
    with pytest.raises(UndefinedError, match="no zonotope"):
        polytopes.cross_polytope(3).outer_zonotope(3)
