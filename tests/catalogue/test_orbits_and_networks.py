"""Wythoff's construction and the polytopes of networks, against known counts."""

from itertools import combinations

import pytest

from polyshell import InputError, polytopes


@pytest.mark.parametrize(
    ("diagram", "ringed", "f_vector"),
    [
        ("A3", [0, 1], (12, 18, 8)),
        ("B3", [0, 1, 2], (48, 72, 26)),
        ("D4", [1], (24, 96, 96, 24)),
        ("F4", [3], (24, 96, 96, 24)),
        ("H3", [0, 2], (60, 120, 62)),
        ("E6", [0], (27, 216, 720, 1080, 648, 99)),
    ],
)
def test_uniform_polytopes(diagram, ringed, f_vector):
    P = polytopes.wythoff(diagram, ringed)
    points = P.approx.vertices
    assert P.f_vector == f_vector
    assert len({round(((points[i] - points[j]) ** 2).sum(), 9) for i, j in P.graph.edges}) == 1


def test_larger_orbits():
    counts = {("H4", 3): 120, ("H4", 0): 600, ("E7", 6): 56, ("E8", 7): 240}
    assert {key: polytopes.wythoff(key[0], key[1:]).n_vertices for key in counts} == counts
    assert polytopes.orbit_polytope([1, 2, 3], [[1, 0, 2], [1, 2, 0]]) == polytopes.permutahedron(3)


def test_matroids():
    assert polytopes.matroid_polytope(combinations(range(5), 2)) == polytopes.hypersimplex(5, 2)
    with pytest.raises(InputError, match="no bases of a matroid"):
        polytopes.matroid_polytope([[0, 1], [2, 3]])


def test_flows_and_patterns():
    # The polytope of Chan, Robbins and Yuen has a product of Catalan numbers as its volume.
    assert polytopes.flow_polytope(combinations(range(6), 2), [1, 0, 0, 0, 0, -1]).normalized_volume == 10
    assert polytopes.transportation_polytope([1, 2], [1, 1]).is_empty
    assert polytopes.Gelfand_Tsetlin_polytope([3, 2, 1, 0]).n_lattice_points == 64


def test_no_signalling():
    local, box = polytopes.Bell_polytope(2), polytopes.no_signalling_polytope(2)
    assert local < box and (box.n_vertices, box.n_facets) == (24, 16)
    assert (
        local.variables == box.variables and local.maximize("A0B0 + A0B1 + A1B0 - A1B1 - A0 - B0").value == 0
    )
