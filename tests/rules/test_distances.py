"""`contains` and `nearest_point`, against optimality conditions and plain exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, UndefinedError, polytopes


def dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True))


def value(row, x):
    return row[0] + dot(row[1:], x)


@st.composite
def generators(draw):
    dim = draw(st.integers(1, 3))
    row = st.lists(st.integers(-2, 2), min_size=dim, max_size=dim)
    sizes = {"vertices": (1, 5), "rays": (0, 1), "lines": (0, draw(st.sampled_from([0, 0, 1])))}
    return {name: draw(st.lists(row, min_size=a, max_size=b)) for name, (a, b) in sizes.items()}, dim


def three_ways(parts, dim):
    """By generators, by constraints, and as a sum."""
    P = Polyhedron(**parts, ambient_dim=dim)
    zero = Polyhedron(vertices=[[0] * dim])
    by_rows = Polyhedron(inequalities=P.facets, equations=P.equations, ambient_dim=dim)
    return P, [Polyhedron(**parts, ambient_dim=dim), by_rows, Polyhedron(**parts, ambient_dim=dim) + zero]


def is_nearest(P, x, y):
    """No generator makes an acute angle with the way from y to x."""
    way = [a - b for a, b in zip(x, y, strict=True)]
    return (
        y in P
        and all(dot(way, v) <= dot(way, y) for v in P.vertices)
        and all(dot(way, r) <= 0 for r in P.rays)
        and all(dot(way, line) == 0 for line in P.lines)
    )


def squared_distance(P, x):
    return sum((a - b) ** 2 for a, b in zip(x, P.nearest_point(x), strict=True))


@settings(max_examples=30)
@given(generators(), st.lists(st.integers(-6, 6), min_size=3, max_size=3))
def test_the_nearest_point_is_optimal_by_every_route(drawn, entries):
    P, ways = three_ways(*drawn)
    x = [Fraction(k, 2) for k in entries[: drawn[1]]]
    (found,) = {Q.nearest_point(x) for Q in ways}
    assert is_nearest(P, x, found)


@settings(max_examples=25)
@given(generators(), st.integers(0, 99))
def test_contains_agrees_with_exact_arithmetic(drawn, seed):
    P, ways = three_ways(*drawn)
    floats = np.random.default_rng(seed).integers(-5, 6, (6, drawn[1])) / 2
    points = [list(map(Fraction, row)) for row in floats.tolist()]
    closed = [x in P for x in points]
    strict = [x in P and all(value(row, x) > 0 for row in P.facets) for x in points]
    near = [squared_distance(P, x) <= Fraction(1, 4) for x in points]
    for Q in ways:
        assert [Q.contains(x, interior=True) for x in floats[:2]] == strict[:2]
        assert Q.contains(floats).tolist() == closed
        assert Q.contains(floats, tolerance=0.5).tolist() == near
        assert Q.contains(floats, interior=True).tolist() == strict


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_floats_on_the_boundary_mean_their_decimals(dtype):
    tenths = np.array([(i, j) for i in range(12) for j in range(12)])
    points, sums = (tenths / 10).astype(dtype), tenths.sum(axis=1)
    P = Polyhedron("x + y <= 0.7")
    assert np.array_equal(P.contains(points), sums <= 7)
    assert np.array_equal(P.contains(points, interior=True), sums < 7)
    line = Polyhedron("3x + 4y == 2")
    offsets = np.abs(tenths @ [3, 4] - 20)
    assert np.array_equal(line.contains(points), offsets == 0)
    assert np.array_equal(line.contains(points, 0.1), offsets <= 5)
    assert np.array_equal(line.contains(points, 0.1, interior=True), offsets <= 5)
    assert np.array_equal(Polyhedron("3x + 4y <= 2").contains(points, 0.1, True), tenths @ [3, 4] < 15)


def test_many_points_need_no_exact_arithmetic():
    points = np.random.default_rng(0).uniform(-1.5, 1.5, (100_000, 3))
    cube, excess = polytopes.cube(3), np.maximum(np.abs(points) - 1, 0)
    assert np.array_equal(cube.contains(points), ~excess.any(axis=1))
    assert np.array_equal(cube.contains(points, 0.25), np.linalg.norm(excess, axis=1) <= 0.25)
    assert np.array_equal(cube.contains(points, 0.25, True), np.abs(points).max(axis=1) < 0.75)
    simplex = Polyhedron(vertices=np.eye(3))
    assert simplex.contains(np.random.default_rng(0).dirichlet([0.1] * 3, 100_000), 1e-12).all()
    assert not any("nearest" in step.gives for P in (cube, simplex) for step in P.history)


def test_a_tolerance_is_a_distance_even_at_a_sharp_corner():
    needle = Polyhedron(inequalities=[[0, 1, 1000], [0, 1, -1000], [1, -1, 0]])
    points = [[-0.001, 0], [-0.0011, 0], [-0.5, 0], [0.5, 0.001]]
    assert needle.contains(points, 0.001).tolist() == [True, False, False, True]


def test_the_bounds_in_floats_agree_with_nearest_points():
    rng = np.random.default_rng(1)
    P, points = Polyhedron(vertices=rng.normal(size=(12, 3))), rng.normal(size=(150, 3))
    distances = np.sqrt([float(squared_distance(P, x)) for x in points])
    assert P.n_facets and np.array_equal(P.contains(points, 0.4), distances <= 0.4)


def test_vertices_survive_a_trip_through_floats():
    rng = np.random.default_rng(2)
    P = Polyhedron(A=rng.normal(size=(14, 3)), b=np.ones(14))
    rounded = np.asarray(P.vertices, float)
    assert P.contains(P.vertices).all() and not P.contains(rounded).all()
    assert P.contains(rounded, tolerance=1e-12).all() and not P.contains(rounded, 1e-12, True).any()


def test_huge_and_tiny_numbers():
    P = Polyhedron(inequalities=[[10**400, -1, 0], [1, 0, -(10**400)]])
    points = [[1e308, 0], [0, 5e-324], [-1e308, -1e308]]
    assert P.contains(points).tolist() == [True, False, True]
    assert P.contains(points, 5e-324).all()
    assert P.contains([[10**400, 0], [10**400 + 1, 0], [10**400 + 2, 0]], 1).tolist() == [True, True, False]
    assert P.contains([[10**401, 0]] * 2, 10**401).all()
    assert Polyhedron(f"x <= {2**53}").contains(np.array([[2**53], [2**53 + 1]])).tolist() == [True, False]


def test_no_enumeration_in_high_dimension():
    rng = np.random.default_rng(3)
    cloud = Polyhedron(vertices=rng.integers(-99, 99, (60, 25)))
    x = rng.integers(-99, 99, 25).tolist()
    assert is_nearest(cloud, x, cloud.nearest_point(x))
    middle = np.asarray(cloud.vertices).sum(axis=0) / 60
    assert cloud.contains([x, middle], interior=True).tolist() == [False, True]
    total = polytopes.cube(20) + polytopes.cross_polytope(20)
    assert total.nearest_point([3, 3] + [0] * 18) == (Fraction(3, 2),) * 2 + (0,) * 18
    points = [[2] + [0] * 19, [1.5] + [1] * 19, [2.05] + [0] * 19]
    assert total.contains(points).tolist() == [True, True, False]
    assert total.contains(points, interior=True).tolist() == [False, True, False]
    assert total.contains(points, 0.05).all()
    assert not {"facets"} & (cloud.known | total.known)


def test_names_are_matched():
    pandas = pytest.importorskip("pandas")
    P = Polyhedron("0 <= wheat <= 6", "0 <= rye <= 1")
    assert P.contains({"wheat": 5, "rye": 0}) is True
    assert P.contains(pandas.Series({"wheat": 0, "rye": 5}), tolerance=1) is False
    assert P.contains(pandas.DataFrame({"wheat": [5, 0], "rye": [0.5, 5]})).tolist() == [True, False]
    assert P.nearest_point({"wheat": 9, "rye": -1}) == (0, 6)


def test_number_fields():
    root = sympy.sqrt(2)
    P = Polyhedron(inequalities=[[root, -1, -1]])
    assert P.nearest_point([root, root]) == (root / 2, root / 2)
    points = [[root, root], [root / 2, root / 2], [0, 0], [2, 2]]
    assert P.contains(points).tolist() == [False, True, True, False]
    assert P.contains(points, 1).tolist() == [True, True, True, False]
    assert P.contains(points, 1, True).tolist() == [False] * 4
    assert P.contains(np.array([[0.0, 1.414213562373095], [0.0, 1.4142135623730951]])).tolist() == [
        True,
        False,
    ]


@pytest.mark.parametrize("empty", [Polyhedron("x >= 1", "x <= 0"), Polyhedron(vertices=[], ambient_dim=1)])
def test_the_empty_set(empty):
    for options in ({}, {"tolerance": 5}, {"interior": True}, {"tolerance": 5, "interior": True}):
        assert empty.contains([[0], [1]], **options).tolist() == [False, False]
    with pytest.raises(UndefinedError, match="empty set"):
        empty.nearest_point([0])


def test_no_points_and_no_dimensions():
    assert polytopes.cube(2).contains(np.zeros((0, 2)), 1).shape == (0,)
    point = Polyhedron(vertices=[[]])
    assert point.contains([]) and point.contains([], 1, True) and point.nearest_point([]) == ()
    assert point.contains(np.zeros((2, 0)), 1).tolist() == [True, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 0], -1), "at least 0"),
        (([0, 0], True), "at least 0"),
        (([0, 0], float("nan")), "the tolerance"),
        (([0, 0], 0, "yes"), "True or False"),
        (([[0, 0], [0, float("nan")]],), r"points\[1\]\[1\]"),
        (([0, 0, 0],), "3 entries"),
        ((polytopes.cube(7),), "dimensions"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        polytopes.cube(2).contains(*arguments)
