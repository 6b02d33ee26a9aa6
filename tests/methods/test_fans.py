"""Fans and complexes as input, against normal fans, brute force and the standard examples."""

import itertools
import pickle
import random

import numpy as np
import pytest

from polyshell import Fan, InputError, PolyhedralComplex, Polyhedron, UndefinedError, load, polytopes

PLANE = {"rays": [[1, 0], [0, 1], [-1, -1]], "cones": [[0, 1], [1, 2], [0, 2]]}
SHAPES = {
    "cube": lambda: polytopes.cube(3),
    "octahedron": lambda: polytopes.cross_polytope(3),
    "flat": lambda: polytopes.permutahedron(3),
    "segment": lambda: polytopes.cube(1),
    "point": lambda: Polyhedron(vertices=[[1, 2]]),
    "unbounded": lambda: Polyhedron(vertices=[[0, 2], [1, 0], [3, -1]], rays=[[0, 1], [1, 0]]),
    "strip": lambda: Polyhedron(vertices=[[0, 0], [1, 0]], lines=[[1, 1]]),
    "pentagon": lambda: polytopes.regular_polygon(5),
}


def cells_of(C):
    return [C.cell(i) for i in range(len(C.cells))]


def faces_of(P):
    return {face.as_polyhedron() for face in P.face_lattice if face.dim >= 0}


@pytest.mark.parametrize("name", SHAPES)
def test_a_normal_fan_typed_in_again(name):
    P = SHAPES[name]()
    N = P.normal_fan
    F = Fan(rays=N.rays, cones=N.cells, lines=N.lines)
    assert F == N == Fan(cells_of(N)[::-1]) == PolyhedralComplex(cells_of(N))
    assert (F.f_vector, F.cells, F.is_complete) == (N.f_vector, N.cells, P.is_bounded)
    assert PolyhedralComplex(cells_of(N)).is_complete == P.is_bounded
    assert F.is_regular and F.polytope.normal_fan == F
    assert F.polytope == Fan(cells_of(N)[::-1]).polytope


def test_smoothness():
    assert Fan(**PLANE).is_smooth and polytopes.permutahedron(4).normal_fan.is_smooth
    assert not polytopes.cube(3).face_fan.is_smooth
    assert Fan(rays=[[2, 4, 6], [0, 1, 5]], cones=[[0, 1]]).is_smooth
    assert not Fan(rays=[[1, 1, 0], [1, -1, 0]], cones=[[0, 1]]).is_smooth
    assert Fan(rays=[[1, 0]], cones=[[0]], lines=[[2, 3]]).is_smooth


@pytest.mark.parametrize("twisted", [False, True])
def test_the_twisted_prism_is_complete_but_not_regular(twisted):
    rays = [[x, y, z] for z in (1, -1) for x, y in PLANE["rays"]]
    cones = [[0, 1, 2], [3, 4, 5], [0, 1, 4], [0, 3, 4], [1, 2, 5], [1, 4, 5]]
    cones += [[2, 0, 3], [2, 5, 3]] if twisted else [[2, 0, 5], [0, 5, 3]]
    for matrix in (np.eye(3, dtype=int), np.array([[1, 2, 3], [0, 1, 4], [1, 3, 8]])):
        F = Fan(rays=np.array(rays) @ matrix, cones=cones)
        assert (F.is_complete, F.is_simplicial, F.is_regular) == (True, True, not twisted)
    if twisted:
        with pytest.raises(UndefinedError, match="not regular"):
            _ = F.polytope


def test_a_fan_without_convex_support_is_not_regular():
    F = Fan(rays=PLANE["rays"], cones=PLANE["cones"][:2])
    assert (F.f_vector, F.is_complete, F.is_regular) == ((1, 3, 2), False, False)


def test_a_fan_of_mixed_dimensions_is_stored(tmp_path):
    rays = [[1, 1, 1], [1, -1, 1], [-1, 1, 1], [-1, -1, 1], [0, 0, -1], [1, 0, 0], [0, 0, 7]]
    F = Fan(rays=rays, cones=[[4], [0, 1, 2, 3, 6], [0, 5], [0, 1], [4]])
    assert (F.f_vector, F.is_pure, F.is_regular) == ((1, 6, 5, 1), False, False)
    assert [cone.dim for cone in cells_of(F)] == [1, 3, 2]
    for C in (F, PolyhedralComplex(cells_of(F))):
        C.save(tmp_path / "fan.json")
        for copy in (load(tmp_path / "fan.json"), pickle.loads(pickle.dumps(C))):
            assert (copy, type(copy), copy.f_vector, len(copy.maximal_faces)) == (F, type(C), F.f_vector, 3)


def test_cones_that_wind_twice_are_refused():
    rays = [[1, 0], [-3, 2], [1, -3], [1, 3], [-3, -2]]
    with pytest.raises(InputError, match=r"cones\[0\] and cones\[2\] do not meet in a common face"):
        Fan(rays=rays, cones=[[i, (i + 1) % 5] for i in range(5)])


@pytest.mark.parametrize("seed", range(30))
def test_random_cells_against_the_definition(seed):
    rng, dim = random.Random(seed), 2 + seed % 2

    def vectors(count):
        return [[rng.randint(-1, 2) for _ in range(dim)] for _ in range(count)]

    cells = [Polyhedron(vertices=vectors(rng.randint(1, 4)), rays=vectors(seed % 3 == 0)) for _ in range(3)]
    pairs = itertools.combinations(cells, 2)
    if all((A & B).is_empty or A & B in faces_of(A) & faces_of(B) for A, B in pairs):
        found = [face.as_polyhedron() for face in PolyhedralComplex(cells)[1:]]
        assert len(found) == len(set(found)) and set(found) == set().union(*map(faces_of, cells))
    else:
        with pytest.raises(InputError, match="do not meet in a common face"):
            PolyhedralComplex(cells)


@pytest.mark.parametrize("names", ["cube octahedron", "flat cube", "unbounded point", "strip unbounded"])
def test_the_common_refinement_belongs_to_the_sum(names):
    P, Q = (SHAPES[name]() for name in names.split())
    both = P.normal_fan & Q.normal_fan
    assert isinstance(both, Fan) and both == (P + Q).normal_fan


def test_the_common_refinement_of_complexes():
    C = PolyhedralComplex([polytopes.cube(2)])
    assert (C & Fan(**PLANE)).f_vector == (7, 9, 3)
    assert (C & PolyhedralComplex([Polyhedron(vertices=[[5, 5]])])).dim == -1


def test_star_subdivisions():
    F = polytopes.cube(3).face_fan
    assert F.star_subdivision([0, 0, 0.5]).f_vector == (1, 9, 16, 9)
    assert F.star_subdivision([1, 1, 0]).f_vector == (1, 9, 17, 10)
    assert F.star_subdivision([1, 1, 1]).f_vector == (1, 8, 15, 9)
    assert list(Fan(**PLANE).star_subdivision([2, 2]).rays) == [(1, 0), (0, 1), (-1, -1), (1, 1)]
    for ray in ([0, 0], [-1, 0]):
        with pytest.raises(InputError, match="ray"):
            Fan(rays=[[1, 0]], cones=[[0]]).star_subdivision(ray)
