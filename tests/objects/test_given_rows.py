import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

from polyshell import Polyhedron, UndefinedError, load, polytopes

pd = pytest.importorskip("pandas")


def farm():
    A = pd.DataFrame(
        [[1, 2], [1, 0], [0.5, 1], [1, 1]], ["labour", "land", "water", "slack"], ["wheat", "rye"]
    )
    return Polyhedron(A=A, b=[8, 6, 4, 100], bounds=(0, None))


def by_facet(P):
    return dict(zip(P.facets, P.facet_sources, strict=True))


FARM = {(0, 0, 1): (5,), (0, 1, 0): (4,), (6, -1, 0): ("land",), (8, -1, -2): ("labour", "water")}


def test_labels_name_the_facets_and_the_active_rows():
    P = farm()
    assert by_facet(P) == FARM
    assert P.active_rows([6, 1]) == ("labour", "land", "water")
    assert P.active_rows([6, 1.001]) == ("land",)
    assert P.active_rows([6, 1.001], tolerance=0.001) == ("labour", "land", "water")
    assert repr(P.facets).endswith("<= 8  # labour, water")
    assert repr(P.facets[2:3]) == "wheat <= 6  # land"
    assert Polyhedron(repr(P.facets), variables=P.variables) == P


@pytest.mark.parametrize("seed", range(8))
def test_sources_are_the_rows_that_vanish_on_just_a_facet(seed):
    draw = random.Random(seed)
    rows = [[draw.randint(1, 2), *(draw.randint(-1, 1) for _ in range(3))] for _ in range(10)]
    rows += [[2 * x for x in rows[0]], *map(list, polytopes.cube(3).facets)]
    P = Polyhedron(inequalities=rows, equations=[[0, 1, 1, -1]] * (seed % 2))
    zeros = [{k for k, v in enumerate(P.vertices) if np.dot(row, (1, *v)) == 0} for row in rows]
    assert P.facet_sources == tuple(tuple(i for i, z in enumerate(zeros) if z == on) for on in P.incidences)


def test_points_keep_their_labels():
    points = pd.DataFrame([[2, 0], [0, 0], [1, 0], [0, 2], [0, 0]], [10, 20, 30, 40, 50])
    P = Polyhedron(vertices=points)
    assert P.vertex_sources == ((20, 50), (40,), (10,))
    with pytest.raises(UndefinedError, match="given by constraints"):
        _ = P.facet_sources
    with pytest.raises(UndefinedError, match="active_rows"):
        _ = farm().vertex_sources


def test_labels_survive_saving(tmp_path):
    farm().save(tmp_path / "farm.json")
    for P in (load(tmp_path / "farm.json"), pickle.loads(pickle.dumps(farm()))):
        assert by_facet(P) == FARM
    farm().save(tmp_path / "farm.lp")
    assert by_facet(load(tmp_path / "farm.lp")) == FARM


def test_the_certificate_prints_its_labels():
    best = farm().maximize("3 wheat + 2 rye")
    assert "# land" in repr(best.certificate) and "slack" not in repr(best.certificate)
    assert (np.array(best.certificate) @ np.asarray(best.constraints)).tolist() == [20, -3, -2]
    assert repr(pickle.loads(pickle.dumps(best)).certificate) == repr(best.certificate)


def test_files_name_their_rows(tmp_path):
    (tmp_path / "m.lp").write_text("Maximize\n x\nSubject To\n cap: x + y <= 4\n same: x - z = 0\nEnd\n")
    mps = "NAME\nROWS\n N obj\n L cap\n E same\nCOLUMNS\n x obj 1 cap 1\n x same 1\n y cap 1\n z same -1\n"
    (tmp_path / "m.mps").write_text(mps + "RHS\n r cap 4\nENDATA\n")
    for name in ("m.lp", "m.mps"):
        P = load(tmp_path / name)
        assert ("cap",) in P.facet_sources
        assert P.active_rows([2, 2, 2]) == ("cap", "same")


def test_cyclic_orders_give_the_area_and_the_volume():
    draw = np.random.default_rng(1)
    polygon, solid = (Polyhedron(vertices=draw.integers(-9, 9, (25, d)) / 4) for d in (2, 3))
    x, y = polygon.cyclic_vertices().T
    assert (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 == polygon.volume
    for P in (solid, polytopes.cube(3)):
        cones = [np.linalg.det(c[[0, k - 1, k]]) for c in P.cyclic_facets() for k in range(2, len(c))]
        assert sum(cones) / 6 == pytest.approx(float(P.volume))
    assert [set(c.tolist()) for c in solid.cyclic_facets(indices=True)] == list(solid.incidences)
    assert Polyhedron("x >= 1", "x <= 0", "y = 0").cyclic_vertices().shape == (0, 2)
    with pytest.raises(UndefinedError):
        Polyhedron("x + y >= 0").cyclic_vertices()


def test_labels_survive_intersections(tmp_path):
    limit = Polyhedron(A=pd.DataFrame({"rye": [1]}, ["quota"]), b=[3])
    P = farm() & limit & "wheat >= 1"
    P.save(tmp_path / "both.json")
    wanted = {(-1, 1, 0): (7,), (3, 0, -1): ("quota",)} | {f: s for f, s in FARM.items() if s != (4,)}
    for Q in (P, load(tmp_path / "both.json"), pickle.loads(pickle.dumps(P))):
        assert by_facet(Q) == wanted
        assert "# quota" in repr(Q.maximize("rye").certificate)
    assert "# land" in repr((P & "wheat >= 7").maximize("rye").certificate)
    for _ in range(200):
        P = P & "rye <= 50"
    assert by_facet(P) == wanted


def test_a_difference_tightens_the_rows_in_their_order():
    A, b = np.array([[0, 1], [-1, 0], [0.6, 0.8], [1, 0], [0, -1]]), np.array([3, 2, 50, 1, 4])
    X, Z = Polyhedron(A=A, b=b), polytopes.cube(2) * Fraction(1, 2)
    tight = (X - Z).as_arrays(given=True)
    assert np.allclose(tight.A, A) and np.allclose(tight.b, b - abs(A).sum(axis=1) / 2)
    flat = Polyhedron("x = 1", "y <= 2")
    mixed = Polyhedron(vertices=[[0, 0], [4, 0], [0, 4]]) & "x <= 1"
    for P in (flat - Z, flat - (Z & "x = 0"), X - Polyhedron(rays=[[1, 0]]), X - (Z & "x >= 9"), mixed - Z):
        assert Polyhedron(inequalities=P.given_inequalities, equations=P.given_equations) == P


def test_labels_survive_a_tolerance(tmp_path):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    corners = np.asarray(polytopes.cube(3).vertices, float) @ turn
    table = pd.DataFrame(np.vstack([corners, corners[0] * (1 + 1e-13), corners[1] / 2]), list("abcdefghij"))
    wanted = [("a", "i"), *((name,) for name in "bcdefgh")]
    P = Polyhedron(A=table, b=np.ones(10), tolerance=1e-9)
    P.save(tmp_path / "meant.json")
    for Q in (P, load(tmp_path / "meant.json"), P & "x <= 9"):
        assert sorted(Q.facet_sources) == wanted
    assert {len(set(P.active_rows(v)) - {"i"}) for v in P.vertices} == {4}
    assert "# b" in repr(P.maximize(corners[1]).certificate)
    assert sorted(Polyhedron(vertices=table, tolerance=1e-9).vertex_sources) == wanted
