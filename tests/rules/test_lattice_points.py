"""Lattice points against a scan of the box, and Ehrhart theory against closed formulas."""

import math
import random
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import Polyhedron, UndefinedError, polytopes
from polyshell.algorithms.integer_points import project_and_lift, projection_chain
from polyshell.errors import OutOfMemoryError
from tests.lattices import knapsack, random_polytope, scan, ways_to_pay

t = sympy.Symbol("t")


def test_random_polytopes_against_a_scan(both_modes):
    for seed in range(60):
        P = random_polytope(seed)
        assert (P.n_lattice_points, list(P.lattice_points)) == (len(scan(P)), scan(P)), seed


def test_small_batches_and_relaxed_projections(monkeypatch):
    monkeypatch.setattr(project_and_lift, "_MOST_PREFIXES", 3)
    monkeypatch.setattr(project_and_lift, "_MOST_STATES", 20)
    monkeypatch.setattr(
        projection_chain, "_projections", lambda rows, _, box: projection_chain._relaxations(rows, box)
    )
    for seed in range(100, 130):
        P = random_polytope(seed)
        assert (P.n_lattice_points, list(P.lattice_points)) == (len(scan(P)), scan(P)), seed
    assert knapsack([2, 3, 5, 7, 11], 41).n_lattice_points == sum(ways_to_pay([2, 3, 5, 7, 11], 41))


@settings(max_examples=40)
@given(st.lists(st.lists(st.integers(-3, 3), min_size=5, max_size=5), max_size=4), st.integers(0, 1))
def test_bound_propagation_against_a_scan(rows, n_equations):
    box = [[2, *(s * (i == j) for j in range(4))] for i in range(4) for s in (1, -1)]
    P = Polyhedron(inequalities=box + rows[n_equations:], equations=rows[:n_equations])
    expected = [] if P.is_empty else scan(P)
    assert P.compute("n_lattice_points", algorithm="bound_propagation") == len(expected)
    assert list(P.compute("lattice_points", algorithm="bound_propagation")) == expected


@pytest.mark.parametrize("size", [10**3, 2**29, 2**31, 2**61, 10**30])
def test_unimodular_images_with_huge_entries(size):
    def image(x):
        y = [x[0] + size * x[-1] * (len(x) > 1) + size, *x[1:]]
        return (*(a + (size + i) * y[0] * (i > 0) for i, a in enumerate(y)), size * y[0] + 1)

    for seed in range(12):
        P = random_polytope(seed)
        Q = Polyhedron(vertices=[image(v) for v in P.vertices])
        assert list(Q.lattice_points) == sorted(map(image, P.lattice_points)), seed
        assert Q.normalized_volume == P.normalized_volume


@pytest.mark.parametrize("size", [50, 2**14, 2**19, 2**27, 2**31, 2**62, 10**40])
def test_picks_theorem(size, both_modes):
    rng = random.Random(size)
    P = Polyhedron(vertices=[[rng.randint(-size, size) for _ in "xy"] for _ in range(9)])
    edges = ([P.vertices[i] for i in edge] for edge in P.incidences)
    boundary = sum(math.gcd(p[0] - q[0], p[1] - q[1]) for p, q in edges)
    assert P.n_lattice_points == P.volume + Fraction(boundary, 2) + 1


def test_facets_that_just_miss_the_points():
    for big in (2**40, 2**60, 10**25):
        cube = [[3, *(s * (i == j) for j in range(3))] for i in range(3) for s in (1, -1)]
        P = Polyhedron(inequalities=[*cube, [big, big + 1, big - 1, big], [2 * big - 1, -big, big, 1]])
        assert P.n_lattice_points == len(scan(P)) and list(P.lattice_points) == scan(P)


def test_merged_prefixes_count_beyond_a_machine_word():
    weights = list(range(2, 18))
    ways = ways_to_pay(weights, 1001)
    assert knapsack(weights, 1001).n_lattice_points == sum(ways) > 2**64
    assert (
        knapsack([6, 10, 15, 7, 9], 500, "equations").n_lattice_points
        == ways_to_pay([6, 10, 15, 7, 9], 500)[-1]
    )


def test_no_vertices_are_needed_for_a_box_with_a_cut():
    box = [[int(s < 0), *(s * (i == j) for j in range(40))] for i in range(40) for s in (1, -1)]
    P = Polyhedron(inequalities=[*box, [13] + [-1] * 40])
    assert P.n_lattice_points == sum(math.comb(40, k) for k in range(14)) and "vertices" not in P.known


def test_large_multiples_and_lists_that_cannot_fit():
    P = knapsack([1] * 5, 10**12)
    assert P.n_lattice_points == math.comb(10**12 + 5, 5)
    with pytest.raises(OutOfMemoryError, match=r"n_lattice_points (counts|needs)"):
        _ = P.lattice_points


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ({"rays": [[1, 2]]}, math.inf),
        ({"inequalities": [], "ambient_dim": 3}, math.inf),
        ({"vertices": [["1/2", 0]], "rays": [[0, 1]]}, 0),
        ({"vertices": [["1/2", 0]], "rays": [[1, 2]]}, math.inf),
        ({"inequalities": [[-1, 3, -3], [2, -3, 3]]}, 0),
        ({"inequalities": [[-1, 3, -3], [3, -3, 3]]}, math.inf),
        ({"equations": [[1, 2, 4, 6]]}, 0),
        ({"equations": [[1, 6, 10, 15]]}, math.inf),
        ({"vertices": [["1/3", "1/3", 0], ["3/2", "1/3", 0], ["1/3", "3/2", 0]], "lines": [[0, 0, 1]]}, 0),
        ({"vertices": [], "ambient_dim": 2}, 0),
        ({"inequalities": [[-1, 0]]}, 0),
    ],
)
def test_unbounded_and_empty(arguments, count):
    assert Polyhedron(**arguments).n_lattice_points == count
    if count:
        with pytest.raises(UndefinedError, match="infinitely many"):
            _ = Polyhedron(**arguments).lattice_points
    else:
        assert list(Polyhedron(**arguments).lattice_points) == []


def count_in_dilation(P, k):
    """By a scan of the box, for a polytope within the cube [-1, 1]**d."""
    grid = np.indices([2 * k + 1] * P.ambient_dim).reshape(P.ambient_dim, -1) - k
    rows = [*P.facets, *P.equations, *([-x for x in row] for row in P.equations)]
    return int((np.array(rows) @ np.insert(grid, 0, k, axis=0) >= 0).all(axis=0).sum())


def test_ehrhart_polynomial_counts_the_dilations():
    for seed in range(25):
        P = random_polytope(seed, denominators=(1,), reach=1)
        for k in (1, 2):
            Q = Polyhedron(vertices=[[k * x for x in v] for v in P.vertices])
            assert P.ehrhart_polynomial.subs(t, k) == Q.ehrhart_polynomial.subs(t, 1) == len(scan(Q)), seed
        # The definition: (1 - z)**(dim + 1) times the series of the counts.
        counts = [count_in_dilation(P, k) for k in range(P.dim + 1)]
        h_star = [
            sum((-1) ** i * math.comb(P.dim + 1, i) * counts[k - i] for i in range(k + 1))
            for k in range(P.dim + 1)
        ]
        assert (*P.h_star_vector, *[0] * P.dim)[: P.dim + 1] == tuple(h_star), seed
        assert sum(h_star) == P.normalized_volume and min(h_star) >= 0


def test_classical_h_star_vectors():
    def hull(points):
        return Polyhedron(vertices=list(points))

    assert hull(product((0, 1), repeat=5)).h_star_vector == (1, 26, 66, 26, 1)
    assert hull(polytopes.cross_polytope(5).vertices).h_star_vector == (1, 5, 10, 10, 5, 1)
    assert hull([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 10**20]]).h_star_vector == (1, 0, 10**20 - 1)
    birkhoff = hull([int(p[i] == j) for i in range(4) for j in range(4)] for p in permutations(range(4)))
    assert birkhoff.h_star_vector == (1, 14, 87, 148, 87, 14, 1)
    assert hull(permutations(range(4))).ehrhart_polynomial == 16 * t**3 + 15 * t**2 + 6 * t + 1
    assert (hull([[3, 4]]).h_star_vector, hull([[3, 4]]).ehrhart_polynomial) == ((1,), 1)
    empty = Polyhedron(vertices=[], ambient_dim=2)
    assert (empty.h_star_vector, empty.ehrhart_polynomial, empty.is_reflexive) == ((), 0, False)


def test_reflexive_polytopes():
    assert Polyhedron(vertices=[[-1, -1], [2, -1], [-1, 2]]).is_reflexive
    for vertices in ([[0, 0], [3, 0], [0, 3]], [[-2], [1]], [[-1, 0], [1, 0]], [["-1/2"], [1]]):
        assert Polyhedron(vertices=vertices).is_reflexive is False


@pytest.mark.parametrize(
    ("arguments", "name", "message"),
    [
        ({"vertices": [[0], ["1/2"]]}, "ehrhart_polynomial", "ehrhart_polynomial .* not integral"),
        ({"vertices": [[0], [sympy.sqrt(2)]]}, "h_star_vector", "not integral"),
        ({"rays": [[1]]}, "h_star_vector", "is unbounded"),
        ({"rays": [[1]]}, "is_reflexive", "is unbounded"),
        ({"vertices": [[0], [sympy.sqrt(2)]]}, "n_lattice_points", "computed: it needs rational[^;]*$"),
        ({"vertices": [[0], [sympy.sqrt(2)]]}, "lattice_points", "computed: it needs rational[^;]*$"),
        ({"rays": [[1, sympy.sqrt(2)]]}, "n_lattice_points", "needs rational"),
        ({"vertices": [[0, 0], [1, sympy.sqrt(2)]]}, "normalized_volume", "needs a rational affine hull"),
        ({"incidences": [[0], [1]]}, "n_lattice_points", "needs coordinates"),
    ],
)
def test_refusals(arguments, name, message):
    with pytest.raises(UndefinedError, match=message):
        getattr(Polyhedron(**arguments), name)
