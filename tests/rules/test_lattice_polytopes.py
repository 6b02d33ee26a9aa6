"""Hilbert bases, normality, smoothness and the lattice width against brute force and Normaliz."""

import math
import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, polytopes
from polyshell.algorithms.integer_points import cones, hilbert, parallelepipeds
from polyshell.algorithms.integer_points.dominance import DominanceTable
from polyshell.algorithms.integer_points.planar_cones import hilbert_basis_size
from polyshell.exact.matrix import narrow
from tests.lattices import flattened, normaliz, normaliz_rows, random_polytope


def random_rays(seed, dim, count, reach):
    rng = random.Random(seed)
    return [
        [rng.randint(1, reach), *(rng.randint(-reach, reach) for _ in range(dim - 1))] for _ in range(count)
    ]


def irreducible_points(C):
    """The first coordinate is positive on the cone, and bounded on every parallelepiped."""
    top = sum(sorted(ray[0] for ray in C.rays)[-C.dim :])
    low = C & Polyhedron(inequalities=[[top, -1] + [0] * (C.ambient_dim - 1)])
    points, normals, basis = np.array(list(low.lattice_points)[1:]), np.array(list(C.facets))[:, 1:], []
    while len(points):
        basis.append(tuple(points[0].tolist()))
        points = points[((points - points[0]) @ normals.T < 0).any(axis=1)]
    return basis


def test_hilbert_bases_against_brute_force(both_modes):
    for seed in range(16):
        dim = 2 + seed % 3
        C = Polyhedron(rays=random_rays(seed, dim, 1 + seed % 7, [9, 4, 2][dim - 2]))
        C = flattened(C, seed, shift=0) if seed % 4 == 0 else C
        assert list(C.compute("hilbert_basis", "parallelepipeds")) == irreducible_points(C), seed
        assert Polyhedron(rays=list(C.rays)).compute("hilbert_basis", "completion") == C.hilbert_basis, seed


def test_subdivision_and_small_buffers(monkeypatch):
    for module, name, value in [
        (hilbert, "_LEAST_SPLIT", 2),
        (hilbert, "_LEAST_POOL", 3),
        (hilbert, "_MOST_CONES", 2),
        (parallelepipeds, "_MOST_FOUND", 3),
        (parallelepipeds, "_MOST_REDUCERS", 2),
        (cones, "_BLOCK_ENTRIES", 20),
    ]:
        monkeypatch.setattr(module, name, value)
    for seed in range(8):
        C = Polyhedron(rays=random_rays(seed, 3, 3 + seed % 4, 6))
        assert list(C.hilbert_basis) == irreducible_points(C), seed


@pytest.mark.parametrize("big", [2**60, 10**30, 10**400])
def test_values_that_round_to_one_float_are_told_apart(big):
    table = DominanceTable(np.eye(2, dtype=int), narrow(np.array([[big + 1, 1], [big, 5], [big, 2]], object)))
    points = narrow(np.array([[big, 1], [big, 2], [big + 1, 1], [big - 1, 9], [big**2, 0]], object))
    assert table.is_reached(points).tolist() == [False, True, True, False, False]


def test_huge_determinants_and_skew_coordinates():
    fibonacci = [1, 1]
    while len(fibonacci) < 202:
        fibonacci.append(sum(fibonacci[-2:]))
    steps = [(fibonacci[k], fibonacci[k + 1]) for k in range(0, 201, 2)]
    assert list(Polyhedron(rays=[(1, 0), steps[-1]]).hilbert_basis) == [(1, 0), *steps]
    rays, change = random_rays(3, 3, 5, 4), np.array([[1, 10**30, 7], [0, 1, 10**20], [0, 0, 1]], object)
    moved = np.array(list(Polyhedron(rays=rays).hilbert_basis), object).dot(change)
    assert list(Polyhedron(rays=np.array(rays, object).dot(change)).hilbert_basis) == sorted(
        map(tuple, moved)
    )


def magic_squares(n):
    cells = np.arange(n * n).reshape(n, n)
    lines = np.array(
        [
            np.isin(cells, line).ravel()
            for line in (*cells, *cells.T, cells.diagonal(), cells[::-1].diagonal())
        ],
        int,
    )
    return Polyhedron(A_eq=lines[1:] - lines[0], b_eq=[0] * (2 * n + 1), bounds=(0, None))


@pytest.mark.parametrize(("n", "count"), [(3, 5), (4, 20), pytest.param(5, 4828, marks=pytest.mark.slow)])
def test_magic_squares(n, count):
    assert len(magic_squares(n).compute("hilbert_basis", "completion")) == count


def test_degenerate_cones():
    assert Polyhedron(vertices=[[0, 0]]).compute("hilbert_basis", "completion") == []
    assert Polyhedron(vertices=[[0, 0]]).hilbert_basis == []
    assert Polyhedron(rays=[[0.5, 1.5]]).hilbert_basis == [(1, 3)]
    squares = Polyhedron(rays=list(polytopes.Birkhoff_polytope(4).vertices))
    assert squares.hilbert_basis == squares.rays


@pytest.mark.parametrize(("dim", "count", "reach"), [(3, 6, 300), (4, 7, 7), (6, 9, 2)])
def test_hilbert_bases_against_normaliz(dim, count, reach, tmp_path):
    rays = random_rays(dim, dim, count, reach)
    expected = normaliz_rows(normaliz(tmp_path, dim, "cone", rays, "HilbertBasis"), "Hilbert basis elements")
    assert list(Polyhedron(rays=rays).hilbert_basis) == sorted(expected)


def test_normality_against_sums():
    answers = set()
    for seed in range(18):
        rng = random.Random(seed)
        dim = 3 + seed % 3
        P = Polyhedron(
            vertices=[[rng.randint(0, 1 + (dim == 3)) for _ in range(dim)] for _ in range(dim + 1 + seed % 5)]
        )
        P = flattened(P, seed) if seed % 4 == 0 else P
        sums = points = np.array(list(P.lattice_points))
        for _ in range(dim - 2):
            sums = np.unique((sums[:, None] + points).reshape(-1, P.ambient_dim), axis=0)
        assert P.is_normal == (len(sums) == ((dim - 1) * P).n_lattice_points), seed
        answers.add(P.is_normal)
    assert answers == {True, False}


def test_edge_polytopes_are_normal_unless_two_odd_cycles_lie_apart():
    def edge_polytope(edges):
        return Polyhedron(vertices=[[int(k in edge) for k in range(7)] for edge in edges])

    apart = [*combinations((0, 1, 2), 2), *combinations((4, 5, 6), 2), (2, 3), (3, 4), (1, 3), (3, 5)]
    assert not edge_polytope(apart).is_normal
    assert edge_polytope([*apart, (0, 6)]).is_normal
    assert not Polyhedron(vertices=[[0], ["1/2"]]).is_normal
    assert (10**9 * edge_polytope(apart)).is_normal


def test_smoothness():
    smooth = [polytopes.permutahedron(4), 3 * polytopes.simplex(3), Polyhedron(vertices=[[1, 2]])]
    assert all(P.is_smooth for P in [*smooth, Polyhedron(vertices=[[0, 0], [4, 6]])])
    rough = [polytopes.cross_polytope(3), polytopes.cube(2) / 2, polytopes.Birkhoff_polytope(3)]
    assert not any(P.is_smooth for P in [*rough, Polyhedron(vertices=[[0, 0], [2, 0], [0, 1]])])


def test_lattice_width_against_all_short_forms():
    for seed in range(24):
        P = random_polytope(seed, denominators=[1] if seed % 2 else [1, 2, 3], reach=4)
        if P.ambient_dim <= 4:
            forms = np.array([f for f in product(range(-5, 6), repeat=P.ambient_dim) if any(f)])
            values = forms @ np.array([[int(6 * x) for x in vertex] for vertex in P.vertices]).T
            expected = Fraction(int(np.ptp(values, axis=1).min()), 6) if P.is_full_dimensional else 0
            skew = np.eye(P.ambient_dim, dtype=int) + 1000 * np.eye(P.ambient_dim, k=1, dtype=int)
            assert P.lattice_width == (skew @ P).lattice_width == expected, seed


def test_lattice_width_of_unbounded_polyhedra():
    assert Polyhedron("1 <= 4x - 6y <= 8", "x >= 0").lattice_width == Fraction(7, 2)
    assert Polyhedron("x >= 0", "y >= 0").lattice_width == math.inf
    assert Polyhedron("x == 2y").lattice_width == 0


@pytest.mark.parametrize(
    ("arguments", "name", "message"),
    [
        ({"vertices": [[0], [1]]}, "hilbert_basis", "is a polytope"),
        ({"vertices": [[1]], "rays": [[1]]}, "hilbert_basis", "other than the origin"),
        ({"lines": [[1]]}, "hilbert_basis", "contains a line"),
        ({"inequalities": [[-1, 0]]}, "hilbert_basis", "is empty"),
        ({"rays": [[1, 0], [1, sympy.sqrt(2)]]}, "hilbert_basis", "needs rational"),
        ({"rays": [[1]]}, "is_normal", "unbounded"),
        ({"rays": [[1]]}, "is_smooth", "unbounded"),
        ({"rays": [[1]]}, "ehrhart_quasipolynomial", "unbounded"),
        ({"rays": [[1]]}, "interior_lattice_points", "infinitely many"),
        ({"inequalities": [[-1, 0]]}, "lattice_width", "empty"),
        ({"vertices": [[0], [sympy.sqrt(2)]]}, "lattice_width", "needs rational"),
        ({"vertices": [[0], [sympy.sqrt(2)]]}, "integer_hull", "needs rational"),
    ],
)
def test_refusals(arguments, name, message):
    with pytest.raises(UndefinedError, match=message):
        getattr(Polyhedron(**arguments), name)


def test_the_size_of_a_planar_hilbert_basis_needs_no_listing():
    rng = np.random.default_rng(0)
    for dim in (2, 3):
        for _ in range(25):
            cone = Polyhedron(rays=rng.integers(-12, 13, (2, dim)))
            if len(cone.rays) == 2:
                assert hilbert_basis_size(np.array(cone.rays, int)) == len(cone.hilbert_basis)


@pytest.mark.parametrize("algorithm", [None, "parallelepipeds", "completion"])
@pytest.mark.parametrize(
    ("rays", "size"),
    [
        ([[1, 0], [1, 10**12]], 10**12 + 1),
        ([[1, 0, 0], [1, 10**12, 0], [5, 3, 7]], 10**12 + 1),
        ([[1, 0, 0], [1, 10**6, 0], [1, 0, 10**6]], math.comb(10**6 + 2, 2)),
    ],
)
def test_a_hilbert_basis_that_cannot_fit_is_refused_with_a_lower_bound(rays, size, algorithm):
    with pytest.raises(MemoryError, match=f"at least {size:,} vectors"):
        Polyhedron(rays=rays).compute("hilbert_basis", algorithm)
