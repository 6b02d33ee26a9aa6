"""Volumes, centroids and triangulations against closed formulas, slicing, and each other."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
import pytest
from flint import fmpz_mat
from sympy import Rational, sqrt

from polyshell import Polyhedron, UndefinedError, polytopes
from polyshell.algorithms.measures import pulling
from polyshell.algorithms.measures.determinants import absolute_determinants
from polyshell.errors import OutOfMemoryError
from polyshell.exact.matrix import from_entries
from polyshell.runtime import driver
from tests.reference import det


def hull(points):
    return Polyhedron(vertices=list(points))


def samples():
    rng = random.Random(0)
    for dim in (1, 2, 3, 4, 4, 5):
        yield hull([rng.randint(-1, 1) for _ in range(dim)] for _ in range(4 * dim))
        yield hull([Fraction(rng.randint(-4, 4), rng.randint(1, 3)) for _ in range(dim)] for _ in range(9))
    box = [[9, *(s * (i == j) for j in range(3))] for i in range(3) for s in (1, -1)]
    for size in (99, 10**25):
        yield Polyhedron(inequalities=box + [[size, *(rng.randint(-size, size) for _ in "xyz")] for _ in box])


def by_definition(P):
    """The volume and the centroid of the listed simplices."""
    simplices = [[P.vertices[i] for i in simplex] for simplex in P.triangulation]
    volumes = [Fraction(abs(det([[1, *v] for v in s])), math.factorial(P.dim)) for s in simplices]
    moments = sum(
        volume * np.array(s, object).sum(axis=0) for volume, s in zip(volumes, simplices, strict=True)
    )
    return sum(volumes), tuple(moments / sum(volumes) / (P.dim + 1))


def test_both_methods_and_the_centroid_agree_with_the_simplices(both_modes):
    for P in samples():
        assert (P.volume, P.centroid) == by_definition(P)
        assert (
            P.compute("volume", algorithm="triangulation")
            == P.compute("volume", algorithm="descent")
            == P.volume
        )


def test_vertex_cones_agree_with_descent(both_modes):
    rng = random.Random(1)
    cut = [[40, *(rng.randint(-9, 9) for _ in range(5))] for _ in range(16)]
    more = [hull(permutations(range(5))), hull(product((1, 4), repeat=6)), hull([[2, 3]])]
    more += [Polyhedron(inequalities=cut), Polyhedron(inequalities=cut, equations=[[1, 2, 3, 4, 5, 6]])]
    for P in [*(P for P in samples() if P.is_simple), *more]:
        methods = ("vertex_cones", "descent")
        assert len({P.compute("normalized_volume", algorithm=method) for method in methods}) == 1
    with pytest.raises(UndefinedError, match="vertex_cones needs rational"):
        polytopes.dodecahedron().compute("volume", algorithm="vertex_cones")


def test_simplices_fit_together():
    for P in samples():
        walls = Counter(simplex - {v} for simplex in P.triangulation for v in simplex)
        assert all(count == 2 - any(wall <= facet for facet in P.incidences) for wall, count in walls.items())


def test_the_triangulation_depends_on_the_point_set_alone(monkeypatch):
    expected = [(P, P.triangulation) for P in samples()]
    monkeypatch.setattr(pulling, "_MOST_TABLE_BITS", 0)
    monkeypatch.setattr(driver, "_MOST", 50)
    for P, triangulation in expected:
        assert Polyhedron(inequalities=P.facets[::-1]).triangulation == triangulation
        assert Polyhedron(incidences=P.incidences).triangulation == triangulation


def test_a_cut_splits_volume_and_moment():
    for P in samples():
        cut = [-sum(P.centroid), *[1] * P.dim]
        halves = [Polyhedron(inequalities=[*P.facets, [s * a for a in cut]]) for s in (1, -1)]
        assert sum(half.volume for half in halves) == P.volume
        assert (
            tuple(sum(half.volume * np.array(half.centroid, object) for half in halves) / P.volume)
            == P.centroid
        )


def test_closed_formulas():
    assert hull(product((0, 3), repeat=9)).volume == 3**9
    assert hull(polytopes.cross_polytope(7).vertices).volume == Fraction(2**7, math.factorial(7))
    assert hull(permutations(range(5))).normalized_volume == 5**3 * math.factorial(4)
    assert (
        hull([int(i in ones) for i in range(8)] for ones in combinations(range(8), 4)).normalized_volume
        == 2416
    )
    birkhoff = hull([int(p[i] == j) for i in range(4) for j in range(4)] for p in permutations(range(4)))
    assert (birkhoff.volume, birkhoff.normalized_volume, birkhoff.centroid) == (
        0,
        352,
        (Fraction(1, 4),) * 16,
    )


@pytest.mark.parametrize("height", [1, 40, 2**25, 2**26, 2**61, 10**30, 10**90])
def test_determinants_of_every_size(height, both_modes):
    rng = random.Random(height)
    rows = [
        [rng.choice((0, height, -height, rng.randint(-height, height))) for _ in range(6)] for _ in range(20)
    ]
    choices = [[rng.randrange(20) for _ in range(6)] for _ in range(100)]
    expected = [abs(int(fmpz_mat([rows[i] for i in choice]).det())) for choice in choices]
    assert absolute_determinants(from_entries(rows, 6), np.array(choices)).tolist() == expected


@pytest.mark.parametrize(
    ("arguments", "volume", "normalized"),
    [
        ({"vertices": [], "ambient_dim": 2}, 0, 0),
        ({"vertices": [[]]}, 1, 1),
        ({"vertices": [["1/2", 3]]}, 0, 1),
        ({"vertices": [["1/2", 0], ["1/2", "7/3"]]}, 0, Fraction(7, 3)),
        ({"vertices": [[2, 0, 0], [0, 3, 0], [0, 0, 5]]}, 0, 1),
        ({"vertices": [[0, 0], [sqrt(2), sqrt(8)]]}, 0, sqrt(2)),
        ({"rays": [[1, 0]]}, 0, math.inf),
        ({"rays": [[1, 0]], "lines": [[0, 1]]}, math.inf, math.inf),
    ],
)
def test_flat_empty_and_unbounded(arguments, volume, normalized):
    P = Polyhedron(**arguments)
    assert (P.normalized_volume, P.volume) == (normalized, volume) and type(P.volume) is type(volume)


def test_number_fields():
    assert polytopes.icosahedron().volume == Rational(5, 4) + 5 * sqrt(5) / 12
    assert polytopes.dodecahedron().volume == 10 + 2 * sqrt(5)
    assert polytopes.regular_polygon(12).volume == 3 and type(polytopes.regular_polygon(12).volume) is int
    assert hull([[0, 0, 1], [sqrt(2), 0, 1], [0, sqrt(3), 1]]).centroid == (sqrt(2) / 3, sqrt(3) / 3, 1)


def test_refusals():
    empty = Polyhedron(vertices=[], ambient_dim=1)
    assert list(empty.triangulation) == [] and list(hull([[5]]).triangulation) == [{0}]
    for P, name, message in [
        (empty, "centroid", "empty set"),
        (Polyhedron(rays=[[1]]), "centroid", "unbounded"),
        (Polyhedron(rays=[[1]]), "triangulation", "unbounded"),
        (Polyhedron(incidences=[[0], [1]]), "volume", "needs coordinates"),
    ]:
        with pytest.raises(UndefinedError, match=message):
            getattr(P, name)


@pytest.mark.slow
def test_a_triangulation_that_cannot_fit():
    with pytest.raises(OutOfMemoryError, match="do not need the list"):
        _ = polytopes.cube(14).triangulation
