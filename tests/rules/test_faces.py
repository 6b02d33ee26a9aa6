"""Graphs, faces and lattices against brute force over all intersections of facets."""

import pickle
from itertools import combinations, product

import numpy as np
import pytest

from polyshell import InputError, Polyhedron, UndefinedError, polytopes
from polyshell.exact.linear import rank
from tests.reference import CASES


def true_faces(P):
    """Each face's set of vertices and rays, with its dimension by linear algebra."""
    sets = {frozenset(range(P.n_vertices + P.n_rays))}
    for facet in P.incidences:
        sets |= {facet & face for face in sets}
    rows = np.concatenate([P.vertices._matrix, P.rays._matrix])
    finite = (face for face in sets if face and min(face) < P.n_vertices)
    return {frozenset(): -1} | {face: rank(rows[sorted(face)]) - 1 + P.n_lines for face in finite}


def members(face, P):
    return frozenset([*face.vertex_indices, *(P.n_vertices + i for i in face.ray_indices)])


def zero_one(seed, dim, count, rays=0):
    rng = np.random.default_rng(seed)
    return Polyhedron(vertices=rng.integers(0, 2, (count, dim)), rays=rng.integers(0, 2, (rays, dim)))


def examples():
    yield from (Polyhedron(**case["input"]) for case in CASES)
    for seed in range(6):
        P = zero_one(seed, 5 + seed % 2, 11, seed % 3)
        yield P
        yield Polyhedron(inequalities=np.insert(2 * np.asarray(P.vertices) - 1, 0, 1, axis=1))


@pytest.fixture(scope="module")
def truths():
    return [(P, true_faces(P)) for P in examples()]


def test_streams_and_counts(truths, both_modes):
    for P, truth in truths:
        dims = list(truth.values())
        assert P.compute("f_vector", algorithm="face_iterator") == tuple(map(dims.count, range(P.dim)))
        for k in range(-1, P.dim + 2):
            found = [members(face, P) for face in P.faces(k)]
            assert len(found) == dims.count(k) and all(truth[face] == k for face in set(found))
            assert len(set(found)) == len(found)


def test_graphs(truths, both_modes):
    for P, truth in truths:
        P = Polyhedron._from(**{name: P._store.values[name] for name in P._store.given})
        edges = sorted(sorted(f) for f, k in truth.items() if k == P.n_lines + 1 and max(f) < P.n_vertices)
        assert list(map(list, P.graph.edges)) == edges and P.n_edges == len(edges)
        assert list(P.graph) == list(range(P.n_vertices))
        pairs = combinations(enumerate(P.incidences), 2)
        assert list(P.dual_graph.edges) == [
            (i, j) for (i, F), (j, G) in pairs if truth.get(F & G) == P.dim - 2
        ]


@pytest.mark.slow
def test_lattice(truths, both_modes):
    for P, truth in truths:
        P = Polyhedron._from(**{name: P._store.values[name] for name in P._store.given})
        lattice = P.face_lattice
        sets = [members(face, P) for face in lattice]
        assert sets == sorted(truth, key=lambda face: (truth[face], sorted(face)))
        levels = [max(truth[face] - P.n_lines, -1) for face in sets]
        covers = [
            (i, j)
            for i, j in combinations(range(len(sets)), 2)
            if levels[j] == levels[i] + 1 and sets[i] < sets[j]
        ]
        assert list(lattice.hasse_diagram.edges) == covers
        assert [dim for _, dim in lattice.hasse_diagram.nodes(data="dim")] == [truth[face] for face in sets]
        assert set(lattice.faces(1)) == set(P.faces(1))


def test_meet_join_and_the_face_as_a_polyhedron(truths):
    for P, truth in truths[::5]:
        sample = P.face_lattice[:: 1 + len(truth) // 7]
        for F, G in product(sample, repeat=2):
            a, b = members(F, P), members(G, P)
            lower = max((face for face in truth if face <= a & b), key=len)
            upper = min((face for face in truth if face >= a | b), key=len)
            assert [(members(H, P), H.dim) for H in (F & G, F | G)] == [(s, truth[s]) for s in (lower, upper)]
            assert (F <= G, F < G, F == G) == (a <= b, a < b, a == b)
        for F in sample:
            Q = F.as_polyhedron()
            assert (Q.dim, Q.is_bounded, Q.vertices, Q.rays) == (F.dim, F.is_bounded, F.vertices, F.rays)
            through = [i for i, facet in enumerate(P.incidences) if members(F, P) <= facet]
            assert list(F.facet_indices) == through and F.facets == [P.facets[i] for i in through]


def test_flag_vector(truths):
    for P, truth in truths[::3]:
        if P.is_bounded:
            chains = [()]
            for face in sorted((f for f, k in truth.items() if 0 <= k < P.dim), key=len)[:300]:
                chains += [(*chain, face) for chain in chains if not chain or chain[-1] < face]
            kinds = [tuple(truth[face] for face in chain) for chain in chains]
            assert len(truth) > 300 or P.flag_vector == {kind: kinds.count(kind) for kind in set(kinds)}


def test_vertices_and_facets_stream_in_their_own_order():
    for P in (polytopes.cube(4), polytopes.cross_polytope(4), zero_one(1, 4, 9, 2)):
        assert [face.vertex_indices for face in P.faces(0)] == [(i,) for i in range(P.n_vertices)]
        assert [members(face, P) for face in P.faces(3)] == list(P.incidences)
        assert "face_lattice" not in P.known


def test_faces_and_lattices_pickle():
    P = zero_one(0, 3, 6, 1)
    lattice = P.face_lattice
    assert pickle.loads(pickle.dumps(P)).face_lattice == lattice
    assert pickle.loads(pickle.dumps(lattice[5])) == lattice[5]


def test_misuse():
    square, quadrant = polytopes.cube(2), Polyhedron(rays=[[1, 0], [0, 1]])
    for k in (-2, 1.0, "1", None):
        with pytest.raises(InputError, match="k must be an integer"):
            square.faces(k)
    with pytest.raises(InputError, match="different polyhedra"):
        next(square.faces(0)).join(next(quadrant.faces(0)))
    for name in ("is_simplicial", "h_vector", "flag_vector"):
        with pytest.raises(UndefinedError, match=f"{name} is defined for polytopes"):
            getattr(quadrant, name)
