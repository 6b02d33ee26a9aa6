"""Sums against the hull of all sums of generators, by each route on its own."""

import pickle
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np
import pytest
import sympy

from polyshell import InputError, Polyhedron, UndefinedError, polytopes
from polyshell.algorithms.minkowski.vertex_pairs import boundary_pairs
from polyshell.operations.minkowski import as_sum


def pair_by_pair(P, Q):
    points = [np.add(np.array(u, object), v) for u in P.vertices for v in Q.vertices]
    rays, lines = ([*P.rays, *Q.rays], [*P.lines, *Q.lines]) if points else ([], [])
    return Polyhedron(vertices=points, rays=rays, lines=lines, ambient_dim=P.ambient_dim)


def summand(rng, d):
    """Boxes, segments, flat and degenerate polytopes; now and then an unbounded or an empty one."""
    kind, points = rng.integers(9), rng.integers(-2, 3, (rng.integers(1, 7), d))
    if kind == 0:
        return Polyhedron(bounds=np.sort(rng.integers(-2, 3, (d, 2))) / 2)
    if kind == 1:
        return polytopes.zonotope(points[:3], center=points[-1] / 3)
    if kind == 2:
        return Polyhedron(vertices=points[:2] / 2)
    if kind == 3:
        return Polyhedron(A=points, b=rng.integers(-1, 3, len(points)), bounds=(-2, None))
    if kind == 4:
        return rng.integers(-1, 2, (d, 2)) @ Polyhedron(vertices=rng.integers(-2, 3, (5, 2)))
    return Polyhedron(vertices=rng.normal(size=(d + 3, d)) if kind == 5 else points)


def check_each_formula(make, truth):
    """Returns the names of the rules that gave an answer."""
    book, answered = truth._book, set()
    (arguments,) = [name for name in make()._given if name.endswith("_arguments")]
    for rule in [*book.users(arguments), *book.users("polygon")]:
        name, fresh = rule.gives[0], make()
        if book.is_query(name) or name in ("extension", "polygon", "v_description", "h_description"):
            continue
        try:
            fresh._store.get(name, [other for other in book.givers(name) if other is not rule])
        except UndefinedError:
            continue
        answered.add(rule.name)
        if (pairs := fresh._known.get("neighbours")) is not None:
            assert set(map(tuple, truth._get("edges").tolist())) <= set(map(tuple, pairs.tolist()))
        for given in set(rule.gives) - {"neighbours"}:
            assert np.all(fresh._known[given] == truth._get(given)), (rule.name, given)
    return answered


@pytest.mark.parametrize("d", [1, 2, 3, pytest.param(4, marks=pytest.mark.slow)])
def test_each_route_gives_the_hull_of_all_sums(d):
    answered = set()
    for seed in range(12):

        def summands(seed=seed):
            rng = np.random.default_rng([d, seed])
            return [summand(rng, d) for _ in range(2 + seed % 3 // 2)]

        truth = reduce(pair_by_pair, summands())
        answered |= check_each_formula(lambda: sum(summands()), truth)
        assert sum(summands()).compute("facets", algorithm="support_points") == truth.facets
        assert sum(summands()).maximize(range(d)).value == truth.maximize(range(d)).value
    assert {"vertices_of_minkowski_sum", "facets_of_minkowski_sum"} <= answered
    assert ("sides_of_polygon" in answered) == (d == 2)


@pytest.mark.parametrize(
    "generators",
    [
        [[0, 0]],
        [[1, 2], [-2, -4], [0, 0]],
        [[0, 1], [1, 0], ["1/3", "1/3"], [-1, 1], [0, -2]],
        [[1, 10**400], [1, 10**400 + 1], [10**400, 1], [0, 1]],
        [[1, sympy.sqrt(2)], [sympy.sqrt(2), 2], [1, 0]],
        [[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0, 1], [1, 1, 1]],
        [[1, -1, 0, 0], [1, 0, -1, 0], [1, 0, 0, -1], [0, 1, -1, 0], [0, 1, 0, -1], [0, 0, 1, -1]],
        np.random.default_rng(0).normal(size=(5, 3)).tolist(),
        np.random.default_rng(1).integers(-1, 2, (7, 4)).tolist(),
    ],
)
def test_each_route_to_a_zonotope(generators):
    segments = [Polyhedron(vertices=[[0] * len(row), row]) for row in generators]
    answered = check_each_formula(lambda: polytopes.zonotope(generators), reduce(pair_by_pair, segments))
    assert {"facets_of_zonotope", "vertices_of_zonotope", "volume_of_zonotope"} <= answered


def test_a_zonotope_with_a_center():
    Z = polytopes.zonotope([[1, 0], [1, 2]], center=[5, "1/2"])
    assert (np.array([[1, 1], [0, 2]]) @ polytopes.cube(2)) + [5, "1/2"] == Z
    assert Z.centroid == (5, Fraction(1, 2)) and polytopes.zonotope([], center=[1, 2]).vertices == [(1, 2)]
    with pytest.raises(InputError, match="center"):
        polytopes.zonotope([[1, 0]], center=[1, 2, 3])


@pytest.mark.parametrize(
    ("P", "is_zonotope"),
    [
        (Polyhedron(bounds=[(0, 1), (2, 2), (-0.5, 3)]), True),
        (Polyhedron("0 <= x <= 3", "2x <= 5", "y = 1"), True),
        (Polyhedron("0 <= x + y <= 3", "-1 <= 2x - 4y <= 5"), True),
        (Polyhedron(vertices=list(product([0, "1/2"], [1], [2, 5]))), True),
        (Polyhedron(vertices=[[1, 2], ["1/3", 4]]), True),
        (polytopes.cube(2) * polytopes.zonotope([[1, 1], [1, 2], [0, 1]]), True),
        (Polyhedron("0 <= x <= 1", "y >= 0", "y >= 1"), False),
        (Polyhedron("1 <= x <= 0"), False),
        (Polyhedron("0 <= x + y <= 3", "-1 <= 2x + 2y <= 5"), False),
        (Polyhedron(vertices=[[0, 0], [0, 1], [1, 0], [1, 0]]), False),
        (Polyhedron(vertices=[[0, 0]], rays=[[1, 0]]), False),
    ],
)
def test_zonotopes_are_recognised_in_their_rows(P, is_zonotope):
    assert (as_sum(P) is not None) == is_zonotope
    origin = Polyhedron(vertices=[[0] * P.ambient_dim])
    assert (P + origin).vertices == P.vertices and (P + origin).rays == P.rays


def test_the_walk_meets_no_pair_but_the_vertices_of_a_generic_sum():
    P, Q = (Polyhedron(vertices=x) for x in np.random.default_rng(0).normal(size=(2, 25, 3)))
    one, _, neighbours = boundary_pairs(
        P.vertices._matrix, P._get("edges"), Q.vertices._matrix, Q._get("edges")
    )
    assert neighbours is not None and len(one) == pair_by_pair(P, Q).n_vertices


def test_a_loop_of_sums_walks_on_the_neighbours_of_the_last_step():
    rng = np.random.default_rng(0)
    A, W = rng.normal(size=(3, 3)), Polyhedron(vertices=rng.normal(size=(5, 3)))
    X = truth = W
    for _ in range(3):
        X, truth = A @ X + W, pair_by_pair(A @ truth, W)
        others = [rule for rule in X._book.givers("vertices") if rule.name != "vertices_of_minkowski_sum"]
        assert X._store.get("vertices", others) == truth.vertices and X._known["neighbours"] is not None


def test_images_of_large_cubes_list_no_vertex_of_the_cube():
    matrix, cube = np.random.default_rng(0).normal(size=(3, 40)), polytopes.cube(40)
    assert (matrix[:2] @ cube).n_vertices == 80 and (matrix @ cube).n_vertices == 40 * 39 + 2
    area = 4 * np.abs(np.outer(matrix[0], matrix[1]) - np.outer(matrix[1], matrix[0])).sum() / 2
    shadow = (matrix @ cube).projection([0, 1])
    assert shadow.approx.volume == float(shadow.volume) == pytest.approx(area)


def test_a_sum_is_pickled_whole():
    X = polytopes.simplex(2)
    for _ in range(3):
        X = [[0, 1], [2, 1]] @ X + polytopes.cube(2) + [1, 0] + polytopes.simplex(2)
    assert pickle.loads(pickle.dumps(X)).vertices == X.vertices


@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_a_cut_of_known_vertices_gives_what_a_conversion_gives(d):
    for seed in range(10):
        rng = np.random.default_rng([d, seed])
        P = Polyhedron(vertices=[[0] * d, [1] * d, *rng.integers(-2, 3, (seed, d))])
        rows = rng.integers(-1, 2, (1 + seed % 4, d + 1))
        Q = Polyhedron(inequalities=rows[1:], equations=rows[: seed % 5 // 4], ambient_dim=d)
        truth = Polyhedron(inequalities=[*P.facets, *rows[1:]], equations=[*P.equations, *Q.equations])
        cut = P.vertices and P & Polyhedron(inequalities=rows[1:], equations=Q.equations, ambient_dim=d)
        rules = cut._book.givers("vertices")
        assert (
            cut._store.get("vertices", [r for r in rules if r.name != "vertices_of_intersection"])
            == truth.vertices
        )
        assert np.array_equal(cut._known["edges"], truth._get("edges"))
        others = [rule for rule in cut._book.givers("incidences") if rule.name != "sift_constraints"]
        assert (cut._store.get("incidences", others), cut.facets) == (truth.incidences, truth.facets)


def test_parallel_segments_are_added_up():
    total = sum(Polyhedron(bounds=[(0, k / 10)] * 40) for k in range(5))
    assert total.facets == polytopes.zero_one_cube(40).facets and total.volume == 1
