"""The Gale transform, the g-vector, the directed graph and stacking, against the theorems about them."""

from fractions import Fraction
from itertools import combinations
from math import comb

import networkx
import pytest
import sympy

from polyshell import InputError, Polyhedron, UndefinedError, polytopes

RATIONAL = Polyhedron(vertices=[[0, 0], ["1/2", 0], [1, "1/3"], [0.7, 1], [0, "5/7"]])


@pytest.mark.parametrize(
    "P", [polytopes.octahedron(), RATIONAL, polytopes.permutahedron(3), polytopes.regular_polygon(5)]
)
def test_gales_criterion_finds_the_faces(P):
    G, n = list(P.gale_transform), P.n_vertices
    assert sympy.Matrix(G).shape == (n, n - P.dim - 1)
    faces = {face.vertex_indices for face in P.face_lattice}
    for chosen in (c for size in range(4) for c in combinations(range(n), size)):
        others = Polyhedron(vertices=[G[i] for i in range(n) if i not in chosen])
        origin = [0] * others.ambient_dim
        assert (origin in others and all(row[0] > 0 for row in others.facets)) == (chosen in faces)


def test_gale_transforms_without_columns():
    assert list(polytopes.simplex(3).gale_transform) == [()] * 4
    assert list(polytopes.cube(0).gale_transform) == [()]
    assert not list(Polyhedron("x >= 1", "x <= 0").gale_transform)
    with pytest.raises(UndefinedError, match="unbounded"):
        _ = Polyhedron(rays=[[1]]).gale_transform


def test_g_vectors():
    assert polytopes.cyclic(7, 12).g_vector == tuple(comb(12 - 7 - 2 + k, k) for k in range(4))
    assert polytopes.cube(6).g_vector == polytopes.cross_polytope(6).g_vector == (1, 5, 9, 5)
    assert polytopes.simplex(0).g_vector == (1,)
    with pytest.raises(UndefinedError, match="g_vector is defined"):
        _ = polytopes.cuboctahedron().g_vector


def test_stacked_polytopes_meet_the_lower_bound_theorem():
    P = polytopes.simplex(4)
    for step in range(12):
        P = P.stack(P.faces(3)[-step % 5])
    assert P.g_vector == (1, 12, 0)


@pytest.mark.parametrize(
    "P",
    [
        polytopes.cyclic(3, 6),
        polytopes.permutahedron(3).pyramid(),
        polytopes.regular_polygon(5),
        Polyhedron("x >= 0", "y >= 0", "z >= 0", "x + y + z >= 1"),
        Polyhedron(vertices=[[0, 0, 0], [1, 0, 0], [0, 1, 0]], lines=[[1, 1, 1]]),
    ],
)
def test_the_new_vertex_is_beyond_just_the_facets_at_the_face(P):
    for face in (face for k in range(P.n_lines + 1, P.dim) for face in P.faces(k)):
        Q = P.stack(face, "19/10")
        (apex,) = set(Q.vertices) - set(P.vertices)
        signs = [sympy.sign(sympy.N(b + sum(map(sympy.Mul, a, apex)), 30)) for b, *a in P.facets]
        assert signs == [-1 if i in face.facet_indices else 1 for i in range(P.n_facets)]
        assert (Q.dim, Q.variables) == (P.dim, P.variables)


def test_what_cannot_be_stacked():
    P = polytopes.octahedron()
    for arguments in [
        (P.faces(0)[0],),
        (P.faces(3)[0],),
        (8,),
        (0, 0),
        (0, 100),
        (polytopes.cube().faces(2)[0],),
    ]:
        with pytest.raises(InputError):
            P.stack(*arguments)


def test_the_directed_graph():
    P = polytopes.klee_minty_cube(4)
    graph = P.vertex_digraph([0, 0, 0, 1])
    assert networkx.dag_longest_path_length(graph) == 15 and networkx.is_frozen(graph)
    assert set(P.vertex_digraph([0, 0, 0, 1], increasing=False).edges) == {(b, a) for a, b in graph.edges}
    values = dict(RATIONAL.vertex_digraph("x/3 + 2y + 1").nodes(data="value"))
    assert values == {i: Fraction(x) / 3 + 2 * y + 1 for i, (x, y) in enumerate(RATIONAL.vertices)}
    assert polytopes.cube(3).vertex_digraph([1, 0, 0]).number_of_edges() == 4 + 2 * 8
    assert polytopes.regular_polygon(5).vertex_digraph([sympy.sqrt(2), 0]).number_of_edges() == 6
    assert not Polyhedron("x >= 1", "x <= 0").vertex_digraph([1])
    with pytest.raises(UndefinedError, match="along a line"):
        Polyhedron("0 <= x + y <= 1").vertex_digraph([1, 0])
