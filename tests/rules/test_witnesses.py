"""Yes-or-no questions that one vertex or one facet settles."""

import numpy as np
import pytest

from polyshell import Decline, Polyhedron, polytopes
from polyshell.rules import witnesses


def box(count, dim, size, seed=0):
    return np.random.default_rng(seed).integers(-size, size + 1, (count, dim))


def crowded():
    return Polyhedron(A=box(40, 20, 9), b=35 + box(40, 1, 15)[:, 0], bounds=(-5, 5))


def pyramid_by_facets():
    """A pyramid over a cube, whose apex is the optimum of most objectives."""
    sides = np.vstack([np.eye(21, dtype=int), -np.eye(21, dtype=int)]) * 1000
    apex = np.insert(sides, 0, 1, axis=1)
    return Polyhedron(A=[*apex, [-1] + [0] * 21], b=[10**6] * 42 + [0])


def prism_by_vertices():
    return Polyhedron(vertices=[[*point, end] for point in box(40, 19, 9) for end in (-30, 30)])


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (crowded, "is_lattice_polytope"),
        (crowded, "is_normal"),
        (crowded, "is_smooth"),
        (crowded, "is_reflexive"),
        (pyramid_by_facets, "is_simple"),
        (prism_by_vertices, "is_simplicial"),
        (prism_by_vertices, "is_reflexive"),
    ],
)
def test_a_witness_spares_the_conversion(make, name):
    P = make()
    assert getattr(P, name) is False
    assert not {"vertices", "facets"} <= P.known


SMALL = [
    polytopes.cube(3),
    polytopes.cross_polytope(4),
    polytopes.hypersimplex(5, 2),
    polytopes.simplex(2).pyramid().prism(),
    polytopes.icosahedron(),
    polytopes.dodecahedron(),
    Polyhedron(vertices=box(9, 3, 7) / 4),
    Polyhedron(vertices=[[1, 2], [1, 2]]),
    Polyhedron(vertices=[[0, 0, 1], [2, 4, 1], [1, 2, 1]]),
    Polyhedron(inequalities=[[-1, 1], [0, -1]]),
]


@pytest.mark.parametrize("P", SMALL)
def test_the_rows_found_are_vertices_and_facets_and_refute_only_what_is_false(P):
    by_rows = Polyhedron(inequalities=P.facets, equations=P.equations, ambient_dim=P.ambient_dim)
    by_points = Polyhedron(vertices=P.vertices, ambient_dim=P.ambient_dim)
    points, rows = by_rows._get("some_vertices"), by_points._get("some_facets")
    assert (len(points) > 0, len(rows) > 0) == (P.dim >= 0, P.dim >= 1)
    assert all(point in P.vertices._matrix.tolist() for point in points.tolist())
    for row in rows.astype(object):
        slacks = [sum(row * vertex) for vertex in P.vertices._matrix.astype(object)]
        assert min(slacks) == 0 and {i for i, s in enumerate(slacks) if s == 0} in map(set, P.incidences)
    for name, attempt in {
        "is_lattice_polytope": lambda: witnesses.one_fractional_vertex(points),
        "is_simple": lambda: witnesses.one_degenerate_vertex(points, P.facets, P.dim),
        "is_simplicial": lambda: witnesses.one_facet_that_is_no_simplex(rows, P.vertices, P.dim),
        "is_reflexive": lambda: witnesses.one_distant_facet(rows),
    }.items():
        try:
            assert attempt() == getattr(P, name)
        except Decline:
            continue


def test_a_small_polytope_is_converted_at_once():
    P = Polyhedron(A=box(12, 4, 9), b=[20] * 12, bounds=(-5, 5))
    assert not P.is_lattice_polytope and "some_vertices" not in repr(P.history)
