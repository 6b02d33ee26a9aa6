"""Isomorphism and diameter against networkx, and neighborliness against its definition."""

import random
from itertools import combinations, product

import networkx as nx
import pytest

from polyshell import InputError, Polyhedron, UndefinedError, polytopes
from polyshell.algorithms.faces.isomorphism import are_isomorphic
from polyshell.exact.family import Family


def zero_one(seed, dim, count):
    return Polyhedron(vertices=random.Random(seed).sample(list(product((0, 1), repeat=dim)), count))


def shuffled(P, seed):
    rng = random.Random(seed)
    names = rng.sample(range(P.n_vertices), P.n_vertices)
    return Polyhedron(incidences=rng.sample([[names[i] for i in on] for on in P.incidences], P.n_facets))


def incidence_graph(P):
    graph = nx.Graph((-1 - f, v) for f, on in enumerate(P.incidences) for v in on)
    nx.set_node_attributes(graph, {node: node < 0 for node in graph}, "side")
    return graph


def test_isomorphism_agrees_with_networkx():
    answers = set()
    for P, Q in combinations([zero_one(seed, 4, 7) for seed in range(25)], 2):
        expected = nx.vf2pp_is_isomorphic(incidence_graph(P), incidence_graph(Q), node_label="side")
        assert P.is_combinatorially_isomorphic(Q) is expected
        answers.add(expected)
    assert answers == {True, False}


def test_renamed_polytopes_are_isomorphic():
    for P in (polytopes.cube(6), polytopes.cross_polytope(5), polytopes.cyclic(6, 11), zero_one(1, 6, 14)):
        assert P.is_combinatorially_isomorphic(shuffled(P, 0))


def test_symmetric_families_that_refinement_cannot_tell_apart():
    def times_cube(graph):
        graph = nx.convert_node_labels_to_integers(nx.cartesian_product(graph, nx.hypercube_graph(4)))
        return Family.from_sets(graph.edges, len(graph))

    rook = nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(4))
    steps = [(0, 1), (1, 0), (1, 1)]
    shrikhande = nx.Graph(((x, y), ((x + a) % 4, (y + b) % 4)) for x, y in rook for a, b in steps)
    assert not are_isomorphic(times_cube(rook), times_cube(shrikhande))
    both = [nx.disjoint_union(rook, shrikhande), nx.disjoint_union(shrikhande, rook)]
    assert are_isomorphic(*(Family.from_sets(graph.edges, 32) for graph in both))


def test_neighborliness_by_its_definition():
    def is_face(P, chosen):
        return (
            frozenset(range(P.n_vertices)).intersection(*(f for f in P.incidences if f >= chosen)) == chosen
        )

    samples = [zero_one(seed, 7, 7 + seed % 5) for seed in range(15)]
    samples += [polytopes.cyclic(6, 10), polytopes.cube(4), Polyhedron(vertices=[[1]])]
    for P in [*samples, Polyhedron(vertices=[], ambient_dim=1)]:
        n, k = P.n_vertices, 0
        while k < n and all(is_face(P, set(chosen)) for chosen in combinations(range(n), k + 1)):
            k += 1
        counted = Polyhedron(vertices=P.vertices)
        assert len(counted.f_vector) == max(P.dim, 0)
        assert (P.neighborliness, counted.neighborliness, P.is_neighborly) == (k, k, k >= P.dim // 2)


def test_diameter_agrees_with_networkx(both_modes):
    rng = random.Random(0)
    rough = Polyhedron(inequalities=[[50, *(rng.randint(-9, 9) for _ in "wxyz")] for _ in range(60)])
    parabola = Polyhedron(vertices=[[x, x * x] for x in range(150)], rays=[[0, 1]])
    for P in (rough, parabola, zero_one(0, 5, 20), Polyhedron(rays=[[1, 0]])):
        assert P.diameter == nx.diameter(P.graph)


def test_refusals():
    ray, square = Polyhedron(rays=[[1]]), polytopes.cube(2)
    with pytest.raises(UndefinedError, match="projective_closure"):
        square.is_combinatorially_isomorphic(ray)
    with pytest.raises(InputError, match="must be a Polyhedron"):
        square.is_combinatorially_isomorphic([[0], [1]])
    with pytest.raises(UndefinedError, match="unbounded"):
        _ = ray.neighborliness
    with pytest.raises(UndefinedError, match="empty"):
        _ = Polyhedron(vertices=[], ambient_dim=1).diameter
