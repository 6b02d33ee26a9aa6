"""Faces, cells, clouds and small lattice polytopes take short ways to what plain copies of them compute."""

import pickle

import numpy as np
import pytest

from polyshell import InputError, Polyhedron, delaunay, load, polytopes, prefer, voronoi_diagram
from polyshell.exact.description import Description
from polyshell.objects.cloud import cloud_rows
from polyshell.objects.polyhedron import from_generators
from tests.rules.test_direct import COUNTS, ROWS, arguments_of, outcome


def assert_like_a_plain_copy(P):
    rows, lines = P._known["v_description"]
    plain = Polyhedron._from(
        v_description=Description(rows, lines), ambient_dim=P.ambient_dim, variables=None
    )
    for name in ("relative_volume", "centroid", "surface_area") if P.ambient_dim < 5 else ():
        assert np.array_equal(outcome(P.approx, name), outcome(plain.approx, name)), name
    for name in f"{COUNTS} {ROWS}".split():
        assert getattr(P, name) == getattr(plain, name), name


def test_faces_inherit_only_what_is_true():
    for seed in [seed for seed in range(30) if seed % 10 in (0, 1, 2, 3)]:
        P = Polyhedron(**arguments_of(seed))
        for dim in range(-1, P.dim + 1):
            for face in list(P.faces(dim))[:2]:
                assert_like_a_plain_copy(face.as_polyhedron())


def test_a_facet_is_measured_without_a_conversion():
    facet = polytopes.permutahedron(4).faces(2)[0].as_polyhedron()
    assert facet.approx.relative_volume == pytest.approx(
        float(Polyhedron(vertices=facet.vertices).relative_volume)
    )
    assert not any(step.algorithm for step in facet.history)


@pytest.mark.parametrize(
    "sites",
    [
        np.random.default_rng(0).normal(size=(7, 3)),
        [[x, y] for x in range(3) for y in (0, "1/3", 1)] + [[0, 0]],
        [[0, 0, 1], [1, 1, 1], [3, 3, 1]],
        [[1, 2]],
    ],
    ids=["floats", "grid", "flat", "one"],
)
def test_cells_inherit_only_what_is_true(sites):
    diagram, dual = voronoi_diagram(sites), delaunay(sites)
    for index in range(len(sites)):
        cell = diagram.cell(index)
        assert (
            Polyhedron._from(
                h_description=cell._known["h_description"], ambient_dim=cell.ambient_dim, variables=None
            ).facets
            == cell.facets
        )
        assert_like_a_plain_copy(cell)
    assert_like_a_plain_copy(dual.cell(0))


def clouds():
    rng = np.random.default_rng(0)
    normal = rng.normal(size=(6000, 3))
    yield normal
    yield normal[:, :1]
    yield normal[:, :2].astype(np.float32) + 1000
    yield rng.integers(0, 4, (6000, 3)) * 0.1
    yield np.c_[normal[:, :2], np.full(6000, 0.3)]
    yield rng.random((6000, 2)) @ [[1, 1], [1, 1 + 1e-13]]
    yield normal[:, :1] * 1e200
    yield np.ones((6000, 2))


@pytest.mark.parametrize("points", list(clouds()), ids=range(8))
def test_a_cloud_has_the_hull_of_all_its_points(points):
    P, plain = Polyhedron(vertices=points), from_generators(*cloud_rows(points))
    assert P.vertices == plain.vertices and P.redundant_rows == plain.redundant_rows


def test_the_interior_of_a_cloud_stays_in_floats_and_is_saved_all_the_same(tmp_path):
    points = next(clouds())
    P = Polyhedron(vertices=points, variables="a b c")
    assert "6,000 generators" in repr(P)
    first, points[0] = points[0].copy(), 100
    assert P.maximize("a").value < 10 and len(P._known["v_description"].rows) < 1000
    P.save(tmp_path / "cloud.json")
    for copy in load(tmp_path / "cloud.json"), pickle.loads(pickle.dumps(P)):
        assert copy.redundant_rows == P.redundant_rows and copy.variables == ("a", "b", "c") and first in copy
    points[17, 1] = np.nan
    with pytest.raises(InputError, match=r"vertices\[17\]\[1\]"):
        Polyhedron(vertices=points)


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 200), marks=pytest.mark.slow)], ids=str)
def test_small_lattice_polytopes(seeds):
    names, normal = ["f_vector", "h_star_vector", "normalized_volume", "lattice_points", "is_normal"], set()
    for seed in seeds:
        rng = np.random.default_rng(seed)
        dim = 1 + seed % 5
        points = rng.integers(-1, 1 + seed % 3, (dim + 1 + seed % 4, dim))
        general = Polyhedron(vertices=points)
        barred = [
            rule for rule in general._book.rules.values() if {"outline", "v_enumeration"} & {*rule.needs}
        ]
        with prefer("double_description"):
            expected = [general._store.get(name, barred) for name in names]
        for P in (
            Polyhedron(vertices=points),
            Polyhedron(inequalities=general.facets, equations=general.equations),
        ):
            assert [getattr(P, name) for name in names] == expected, seed
            assert not P.is_full_dimensional or P._known["small_triangulation"], seed
        normal.add(expected[-1])
    assert normal == {True, False}
