"""The Platonic and Archimedean solids against their definition, and boxes against brute force."""

from collections import Counter
from itertools import product

import pytest
import sympy

from polyshell import InputError, Polyhedron, polytopes
from polyshell.exact.numbers import ratio

# The numbers of corners of the faces around each vertex.
SOLIDS = {
    "tetrahedron": (3, 3, 3),
    "octahedron": (3, 3, 3, 3),
    "truncated_tetrahedron": (3, 6, 6),
    "cuboctahedron": (3, 3, 4, 4),
    "truncated_cube": (3, 8, 8),
    "truncated_octahedron": (4, 6, 6),
    "small_rhombicuboctahedron": (3, 4, 4, 4),
    "great_rhombicuboctahedron": (4, 6, 8),
    "snub_cube": (3, 3, 3, 3, 4),
    "icosidodecahedron": (3, 3, 5, 5),
    "truncated_dodecahedron": (3, 10, 10),
    "buckyball": (5, 6, 6),
    "rhombicosidodecahedron": (3, 4, 4, 5),
    "truncated_icosidodecahedron": (4, 6, 10),
    "snub_dodecahedron": (3, 3, 3, 3, 5),
}


@pytest.mark.parametrize("name", SOLIDS)
def test_faces_are_regular_and_vertices_alike(name):
    """A polygon with equal sides in a sphere is regular."""
    P = getattr(polytopes, name)()
    points = [[ratio(x, row[0]) for x in row[1:]] for row in P.vertices._matrix.tolist()]
    centre = [ratio(sum(column), len(points)) for column in zip(*points, strict=True)]

    def squared(p, q):
        return sum((a - b) * (a - b) for a, b in zip(p, q, strict=True))

    assert len({squared(point, centre) for point in points}) == 1
    assert len({squared(points[a], points[b]) for a, b in P.graph.edges}) == 1
    around = Counter(tuple(sorted(len(f) for f in P.incidences if i in f)) for i in range(len(points)))
    assert around == {SOLIDS[name]: P.f_vector[0]}


def test_the_snub_cube_is_not_its_mirror_image():
    assert polytopes.snub_cube() != -polytopes.snub_cube()


@pytest.mark.parametrize(
    "sides",
    [[(0, 1)] * 3, [(-2, 5), ("1/3", "2/3")], [(0.5, 10**30)], [(0, sympy.sqrt(2)), (-1, sympy.sqrt(3))]],
)
def test_a_box_knows_what_its_vertices_give(sides):
    box, plain = polytopes.cube(len(sides), sides), Polyhedron(vertices=list(product(*sides)))
    for name in ("facets", "vertices", "f_vector", "volume", "is_lattice_polytope"):
        assert repr(getattr(box, name)) == repr(getattr(plain, name)), name


def test_the_zero_one_cube():
    assert polytopes.zero_one_cube(3).vertices == list(product((0, 1), repeat=3))
    assert polytopes.cube(intervals="zero_one") == polytopes.zero_one_cube()
    assert polytopes.zero_one_cube(60).n_lattice_points == 2**60
    assert polytopes.cube(2, [("-1/2", "5/2"), (0, 1.5)]).n_lattice_points == 6


@pytest.mark.parametrize("intervals", ["01", [(0, 1)], [(0, 1), (1, 1)], [(0, 1, 2)] * 2, 7])
def test_bad_intervals(intervals):
    with pytest.raises(InputError, match="intervals"):
        polytopes.cube(2, intervals)
