"""Each kind of value, built in two ways, is equal and has one hash; a different value is unequal."""

import pickle
import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import (
    Arrangement,
    Polyhedron,
    PolyshellError,
    delaunay,
    polytopes,
    regular_subdivision,
    tight_span,
    tropical_polytope,
    voronoi_diagram,
)


def vectors(dim, least, most, **options):
    return st.lists(st.tuples(*[st.integers(-2, 2)] * dim), min_size=least, max_size=most, **options)


def assert_same(first, second):
    assert first == second and second == first and not first != second  # noqa: SIM202
    assert hash(first) == hash(second)


def assert_same_faces(first, second):
    assert_same(first, second)
    assert set(first) == set(second)
    assert all(first[0] <= face and first[-1] & face in first for face in second)


def shuffled(items, seed):
    return random.Random(seed).sample(list(items), len(items))


VALUES = """vertices rays lines facets equations incidences face_lattice flag_vector bounded_subcomplex
normal_fan face_fan vertex_orbits ray_orbits facet_orbits projective_map ehrhart_quasipolynomial
bounding_box triangulation"""


@settings(max_examples=15)
@given(vectors(3, 0, 5), vectors(3, 0, 2), vectors(3, 0, 1))
def test_values_of_a_polyhedron_given_in_two_ways(points, rays, lines):
    P = Polyhedron(vertices=points, rays=rays, lines=lines, ambient_dim=3)
    rows = [[3 * a for a in row] for row in P.facets][::-1]
    Q = Polyhedron(inequalities=rows, equations=list(P.equations), variables="a b c")
    for name in VALUES.split():
        try:
            value = getattr(P, name)
        except PolyshellError:
            continue
        assert_same(value, getattr(Q, name))
        assert_same(value, pickle.loads(pickle.dumps(value)))
    assert_same_faces(P.bounded_subcomplex, Q.bounded_skeleton(3, "lp_skeleton"))


@settings(max_examples=15)
@given(vectors(3, 1, 4), st.integers())
def test_the_fan_of_a_zonotope_ignores_the_lengths_of_its_edges(generators, seed):
    factors = shuffled(range(1, 5), seed)
    stretched = [[k * a for a in row] for k, row in zip(factors, generators, strict=False)]
    assert_same_faces(polytopes.zonotope(generators).normal_fan, polytopes.zonotope(stretched).normal_fan)


def test_one_complex_from_different_constructions():
    assert_same_faces(polytopes.cube(3).normal_fan, polytopes.cross_polytope(3).face_fan)
    square = polytopes.cube(2)
    assert_same_faces(square.normal_fan, Arrangement([[0, 1, 0], [0, 0, 1]]).cell_complex)
    assert_same_faces(square.normal_fan, voronoi_diagram(square.vertices))
    assert_same(square.normal_fan, (sympy.sqrt(2) * square).normal_fan)
    assert_same(square.face_lattice, square.bounded_subcomplex)
    assert_same(square.bounded_subcomplex, delaunay(square.vertices[::-1]))
    assert_same(voronoi_diagram([[0, 0], [2, 2]]), Arrangement([[-2, 1, 1]]).cell_complex)
    assert_same(*(Polyhedron(vertices=[[0, 0], [1, 0]], rays=[[k, 1]]).bounded_subcomplex for k in (0, 1)))


@settings(max_examples=15)
@given(vectors(2, 1, 6), st.integers())
def test_complexes_of_points_ignore_their_order(points, seed):
    others = shuffled(points, seed)
    assert_same_faces(delaunay(points), delaunay(others))
    assert_same_faces(voronoi_diagram(points), voronoi_diagram(others + others[:1]))
    heights = [2 * (x * x + y * y) + x for x, y in others]
    assert_same_faces(delaunay(points), regular_subdivision(others, heights))
    moved = [(x + 1, y) for x, y in points]
    assert delaunay(points) != delaunay(moved) and delaunay(points)[1] != delaunay(moved)[1]


@settings(max_examples=10)
@given(vectors(3, 1, 4).filter(lambda rows: all(any(row[1:]) for row in rows)), st.integers())
def test_arrangements_ignore_order_and_scale(rows, seed):
    first, second = Arrangement(rows), Arrangement([[-2 * a for a in row] for row in shuffled(rows, seed)])
    assert_same(first, second)
    assert_same_faces(first.cell_complex, second.cell_complex)


def test_labelled_complexes_compare_their_labels():
    M = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    assert_same(tight_span(M, labels=("a", "b", "c")), tight_span([3, 4, 5], labels=["a", "b", "c"]))
    assert tight_span(M, labels=["a", "b", "c"]) != tight_span(M, labels=["b", "a", "c"])
    points = [[0, 0, 0], [0, 1, 3], [0, 3, 1]]
    assert_same(tropical_polytope(points), tropical_polytope([[x + 5 for x in row] for row in points]))


def test_lattices_without_coordinates_ignore_the_order_of_the_facets():
    facets = [[0, 1], [1, 2], [2, 3], [0, 3]]
    first, second = (Polyhedron(incidences=sets).face_lattice for sets in (facets, facets[::-1]))
    assert_same(first, second)
    assert first != Polyhedron(incidences=[[0, 2], [1, 2], [1, 3], [0, 3]]).face_lattice


@pytest.mark.parametrize("name", ["normal_fan", "face_lattice", "bounded_subcomplex", "face_fan"])
def test_different_complexes_differ(name):
    shapes = [polytopes.cube(2), polytopes.cross_polytope(2), polytopes.cube(3), polytopes.cube(1)]
    values = [getattr(P, name) for P in shapes]
    assert [[a == b for b in values].count(True) for a in values] == [1] * 4


def test_the_two_diagonals_of_a_square_differ():
    square = polytopes.cube(2).vertices
    assert regular_subdivision(square, [1, 0, 0, 0]) != regular_subdivision(square, [0, 1, 0, 0])
