"""Sets with known answers, degenerate input, and the ways in which sets meet polyhedra."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import (
    InputError,
    OutOfMemoryError,
    PolyhedralSet,
    Polyhedron,
    UndefinedError,
    load,
    polytopes,
)
from polyshell.runtime import memory
from polyshell.sets import boolean

SQUARE = polytopes.cube(2)
OPEN_SQUARE = PolyhedralSet("-1 < x < 1", "-1 < y < 1")


def point(*coordinates):
    return Polyhedron(vertices=[coordinates])


@pytest.mark.parametrize("text", ["x > 0", "x != 0", sympy.Symbol("x") < 1])
def test_a_polyhedron_points_to_sets(text):
    with pytest.raises(InputError, match="PolyhedralSet"):
        Polyhedron(text)


def test_every_way_to_give_a_set():
    x, y = sympy.symbols("x y")
    S = PolyhedralSet("0 < x <= y")
    assert PolyhedralSet(x > 0, y >= x) == S == PolyhedralSet(["x > 0", "y >= x"])
    assert PolyhedralSet(inequalities=[[0, -1, 1]], strict_inequalities=[[0, 1, 0]]) == S
    assert PolyhedralSet("y >= x", strict_inequalities=[[0, 1, 0]]) == S
    assert PolyhedralSet(sympy.Ne(x, 0)) == PolyhedralSet("x < 0") | "x > 0"
    either = PolyhedralSet("x > 0 and y > 0 or x = y")
    assert (
        either
        == PolyhedralSet(((x > 0) & (y > 0)) | sympy.Eq(x, y))
        == PolyhedralSet("x > 0, y > 0") | "x = y"
    )
    assert PolyhedralSet(~((x > 0) & (y > 0))) == PolyhedralSet("x <= 0 or y <= 0")
    assert PolyhedralSet(SQUARE) == SQUARE == PolyhedralSet([SQUARE, OPEN_SQUARE])
    assert PolyhedralSet([], ambient_dim=2).is_empty
    assert PolyhedralSet(SQUARE, variables="a b").variables == ("a", "b")
    assert eval(f"PolyhedralSet({repr(S).partition(': ')[2][:-1]!r})") == S


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (PolyhedralSet, "give constraints"),
        (lambda: PolyhedralSet(SQUARE, "x > 0"), "not both"),
        (lambda: PolyhedralSet(vertices=[[0]]), "no keyword"),
        (lambda: PolyhedralSet(strict_inequalities=[[0, "a"]]), "strict_inequalities"),
        (lambda: PolyhedralSet("x > 0, y > 0 or x = y"), "only by `and`"),
        (lambda: SQUARE | polytopes.cube(3), "one space"),
        (lambda: SQUARE | "z > 0", "not among the variables"),
        (lambda: OPEN_SQUARE.contains([[0, math.nan]]), "nan"),
        (lambda: polytopes.cube(3) >= OPEN_SQUARE, "dimensions"),
    ],
)
def test_wrong_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_sets_and_polyhedra_mix():
    assert OPEN_SQUARE < SQUARE > OPEN_SQUARE != SQUARE == OPEN_SQUARE.closure
    assert hash(OPEN_SQUARE.closure) == hash(SQUARE)
    assert SQUARE & OPEN_SQUARE == SQUARE.intersection(OPEN_SQUARE) == OPEN_SQUARE
    assert SQUARE + OPEN_SQUARE == SQUARE.minkowski_sum(OPEN_SQUARE) == 2 * OPEN_SQUARE
    assert point(0, 0) == SQUARE - OPEN_SQUARE
    assert (OPEN_SQUARE - SQUARE).is_empty
    assert isinstance(SQUARE - SQUARE, Polyhedron)
    assert SQUARE.contains(OPEN_SQUARE)
    assert not OPEN_SQUARE.contains(SQUARE)
    assert (SQUARE * OPEN_SQUARE).n_lattice_points == 9
    assert SQUARE.convex_hull(OPEN_SQUARE + np.array([2, 0])).volume == 8
    assert (np.array([[1, 1], [0, 2]]) @ OPEN_SQUARE / 2).volume == 2
    assert point(0, 0) == 0 * OPEN_SQUARE


def test_variables_match_by_name():
    S = PolyhedralSet("a > 0", "b < 1") | Polyhedron("b >= 5", variables="b a")
    assert S.variables == ("a", "b")
    assert {"b": 6, "a": -1} in S
    assert (S & PolyhedralSet("b > 2")) == Polyhedron("b >= 5", variables="a b")
    assert S.projection("b") == PolyhedralSet("b < 1") | "b >= 5"
    assert S.pieces[0].variables == S.closure.variables == S.convex_hull().variables == ("a", "b")
    assert (S * PolyhedralSet("c > 0")).variables == ("a", "b", "c")


def test_the_empty_set_and_the_whole_space():
    for dim in range(3):
        nothing = PolyhedralSet([], ambient_dim=dim)
        space = ~nothing
        assert (nothing.dim, nothing.volume, nothing.n_lattice_points, nothing.pieces) == (-1, 0, 0, ())
        assert (nothing.is_convex, nothing.components, nothing.merged().n_pieces) == (True, (), 0)
        assert nothing.convex_hull().is_empty
        assert nothing.maximize([0] * dim).status == "infeasible"
        assert (space.dim, space.volume) == (dim, math.inf if dim else 1)
        assert space.interior == space == space | space != nothing == ~space
        assert space.maximize([0] * dim).point == (0,) * dim
        assert space.locate(np.zeros((9, dim))).tolist() == [0] * 9
        assert nothing.locate([0] * dim) == -1
        assert space.projection([]).n_lattice_points == 1
        assert (nothing + space).is_empty
    with pytest.raises(UndefinedError):
        _ = nothing.bounding_box
    with pytest.raises(UndefinedError):
        _ = space.lattice_points


def test_convexity_is_decided_on_the_boundary():
    assert (OPEN_SQUARE | point(1, 0)).is_convex
    assert (OPEN_SQUARE | point(1, 0) | point(0, 1)).is_convex
    assert not (OPEN_SQUARE | point(1, 0) | point(1, 1)).is_convex
    assert SQUARE.difference(point(1, 1)).is_convex
    assert not SQUARE.difference(point(1, 0)).is_convex
    assert not SQUARE.difference(point(0, 0)).is_convex
    assert not (Polyhedron("y = 0", variables="x y") | point(0, 1)).is_convex
    with pytest.raises(UndefinedError):
        _ = (OPEN_SQUARE | point(1, 0)).strict_inequalities


def test_components_join_only_through_points_of_the_set():
    moved = np.array([2, 2])
    assert (SQUARE | SQUARE + moved).is_connected
    assert (SQUARE | OPEN_SQUARE + moved).is_connected
    assert (OPEN_SQUARE + moved | OPEN_SQUARE).components == (OPEN_SQUARE, OPEN_SQUARE + moved)
    assert PolyhedralSet("x != 0", "y != 0", "x != y").n_components == 6


def test_merging():
    tiles = [Polyhedron(bounds=[(i, i + 1), (j, j + 1)]) for i in range(4) for j in range(4)]
    assert PolyhedralSet(tiles).merged().n_pieces == 1
    assert PolyhedralSet(tiles[:6]).merged().n_pieces == 2
    assert SQUARE.difference(point(1, 1)).merged().n_pieces == 1


def test_suprema():
    S = PolyhedralSet("0 < x <= 2", "0 <= y < 1") | point(5, -3)
    assert S.maximize("x/2 + 1") == ("optimal", Fraction(7, 2), (5, -3))
    assert S.maximize("y") == ("unattained", 1, None)
    assert not S.minimize("x").is_attained
    assert (S | point(1, 1)).maximize("y").point == (1, 1)
    assert (~S).minimize("x") == ("unbounded", -math.inf, None)


def test_no_sliver_is_lost_or_invented():
    gap = Fraction(1, 10**400)
    left, right = Polyhedron(bounds=[(-1, 0.1), (-1, 1)]), Polyhedron(bounds=[(0.1, 1), (-1, 1)])
    assert left | right == SQUARE
    rest = SQUARE.difference(left, right + [gap, 0])  # noqa: RUF005
    assert rest.volume == 2 * gap
    assert rest.contains([[0.1, 0], [Fraction(1, 10) + gap / 2, 0]] * 9).tolist() == [False, True] * 9
    huge = (10**400 * SQUARE).difference(SQUARE)
    assert huge.volume == 4 * 10**800 - 4
    assert (huge.locate([[10**400, 0], [10**400 + 1, 0], [1, 1]] * 9) >= 0).tolist() == [
        True,
        False,
        False,
    ] * 9


def test_irrational_numbers():
    S = PolyhedralSet("0 < x < sqrt(2)", "0 < y < 1").difference(PolyhedralSet("x < 1", "2y < sqrt(3)"))
    assert sympy.simplify(S.volume - sympy.sqrt(2) + sympy.sqrt(3) / 2) == 0
    assert S.contains([[1, 0.5], [sympy.sqrt(2), 0.5], [0.5, 0.5]]).tolist() == [True, False, False]
    assert S.maximize("x") == ("unattained", sympy.sqrt(2), None)


def test_high_dimensions_need_no_vertices():
    cube = polytopes.cube(35)
    S = cube & PolyhedralSet("x1 + x2 > 1")
    assert (S.is_empty, S.dim, cube > S) == (False, 35, True)
    assert S.minimize("x1") == ("unattained", 0, None)
    assert (cube & PolyhedralSet("x1 + x2 > 2")).is_empty


def test_long_loops():
    S = T = PolyhedralSet("0 <= x <= 100")
    for k in range(35):
        S, T = S.difference(point(k)), (T | point(-k)) + np.array([0])
    assert (S.n_components, S.n_lattice_points, T.n_lattice_points) == (35, 66, 135)


def test_many_points_on_the_walls_of_many_pieces():
    tiles = [
        PolyhedralSet(f"{i}/10 <= x < {i + 1}/10", f"{j}/10 <= y < {j + 1}/10")
        for i in range(7)
        for j in range(7)
    ]
    whole = np.random.default_rng(0).integers(-5, 40, (5000, 2))
    is_inside = ((whole >= 0) & (whole < 35)).all(axis=1)
    expected = np.where(is_inside, whole // 5 @ [7, 1], -1)
    for kind in (np.float64, np.float32):
        assert np.array_equal(PolyhedralSet(tiles).locate((whole / 50).astype(kind)), expected)


def test_too_many_pieces_are_refused_but_points_are_still_tested(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1e8)
    monkeypatch.setattr(boolean, "_BYTES_OF_PIECE", 1e7)
    monkeypatch.setattr(boolean, "_BLOCK", 8)
    S = PolyhedralSet([f"x{k} != 0" for k in range(1, 7)])
    with pytest.raises(OutOfMemoryError, match="convex pieces"):
        _ = S.pieces
    assert all([k] * 6 in S for k in range(1, 50))
    assert not S.is_empty


def test_saving_and_pickling(tmp_path):
    S = (2 * SQUARE).difference(OPEN_SQUARE, point(2, 2)) | point(5, 0.5)
    for _ in range(2):
        S.save(tmp_path / "set.json")
        copies = load(tmp_path / "set.json"), pickle.loads(pickle.dumps(S))
        assert all(copy.known == S.known for copy in copies)
        for copy in copies:
            assert (copy.volume, copy.n_lattice_points, copy.pieces) == (12, 23, S.pieces)
            assert copy == S
        _ = S.volume, S.interior, S.components, S.bounding_box, S.pieces[0].strict_inequalities
    assert pickle.loads(pickle.dumps(~S)) == ~S
    assert pickle.loads(pickle.dumps(S.maximize("x"))) == S.maximize("x")


def test_the_tiles_of_a_tiling_keep_their_places():
    bricks = [Polyhedron(bounds=[(2 * i + j, 2 * i + j + 2), (j, j + 1)]) for i in range(3) for j in range(3)]
    bricks.insert(0, Polyhedron(vertices=[(1, 0), (0, -1), (2, -1)]))
    assert [part.closure for part in PolyhedralSet(bricks).pieces[:10]] == bricks
