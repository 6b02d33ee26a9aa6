"""Large sparse constraints from the constructor to the solver, against the same rows held dense."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

from polyshell import InputError, Polyhedron, UndefinedError, load
from polyshell.algorithms.linear_programs import optimum
from polyshell.algorithms.linear_programs.program import Program
from polyshell.exact.sparse import SparseRows
from polyshell.objects import sparse_input

sparse = pytest.importorskip("scipy.sparse")
N = 120


def arguments(seed=0):
    chance, S = np.random.default_rng(seed), np.zeros((70, N))
    for column in range(N):
        S[chance.choice(70, 3, replace=False), column] = chance.choice([-2, -1, 1, 1, 0.25, -1.2], 3)
    A = sparse.coo_array(([0.1, 0.2, 3, 1], ([0, 0, 1, 2], [5, 5, 7, 9])), shape=(3, N))
    bounds = [(-10 * (j % 3 > 0), 10.5) for j in range(N)]
    return {"A": A, "b": [Fraction(1, 3), np.inf, 2.5], "A_eq": S, "b_eq": np.zeros(70), "bounds": bounds}


@pytest.fixture
def pair(monkeypatch):
    """One polyhedron that is held dense, and the same one held sparse."""
    dense = Polyhedron(**arguments())
    monkeypatch.setattr(sparse_input, "_LARGE", 1000)
    return dense, Polyhedron(**arguments())


def test_sparse_input_has_the_rows_of_dense_input(pair, tmp_path):
    dense, P = pair
    assert "h_description" not in P._known and repr(P) == repr(dense)
    P.save(tmp_path / "model.lp")
    assert "h_description" not in load(tmp_path / "model.lp")._known
    P.save(tmp_path / "model.json")
    for copy in (P, pickle.loads(pickle.dumps(P)), load(tmp_path / "model.json")):
        assert all(map(np.array_equal, copy._get("h_description"), dense._get("h_description")))


def test_linear_programs_never_fill_in_the_zeros(pair, monkeypatch):
    (dense, P), c, fill = pair, np.arange(N) % 7 - 3.0, SparseRows.dense
    truth = dense.maximize(c, pivot_rule="lexicographic")
    expected = truth.value, truth.point
    monkeypatch.setattr(SparseRows, "dense", lambda self: fill(self) if len(self) < 3 else None)
    best = P.maximize(c)
    assert repr(best) == f"<optimal: {best.value}, in 120 variables>" and "point" not in best._known
    assert (best.value, best.point) == expected and best.point in P and [11] * N not in P
    assert P.approx.maximize(c).point.tolist() == list(map(float, best.point))
    assert all(P.approx.minimize(c * (np.arange(N) > k)).point is not None for k in range(6))
    assert P.is_bounded and not P.is_empty and "h_description" not in P._known


@pytest.mark.parametrize(
    "change, message",
    [
        ({"A_eq": np.where(np.eye(70, N, 3), np.nan, 0)}, r"A_eq\[0\]\[3\]"),
        ({"b_eq": np.zeros(69)}, "A_eq has 70 rows, but b_eq has 69"),
        ({"bounds": [(0, 1)] * 5}, "mixed dimensions"),
    ],
)
def test_wrong_sparse_input_is_named(pair, change, message):
    with pytest.raises(InputError, match=message):
        Polyhedron(**arguments() | change)


def test_an_integer_hull_in_many_dimensions_is_listed_only_when_needed():
    P = Polyhedron(A=[[2] * 30], b=[21], bounds=(0, 1))
    hull = P.integer_hull
    assert not hull.is_empty and hull.maximize(range(30)).value == 245 and "v_description" not in hull._known
    assert Polyhedron(A_eq=[[2] * 30], b_eq=[3], bounds=(0, 9)).integer_hull.is_empty
    small = pickle.loads(pickle.dumps(Polyhedron(A=[[2] * 8], b=[3], bounds=(0, None)).integer_hull))
    assert (small.n_vertices, small.normalized_volume) == (9, 1)


def test_knock_outs_share_the_solver_of_their_model(pair):
    (dense, P), c = pair, np.arange(N) % 5 - 2
    for j in (3, 50, 119):
        cut = f"x{j + 1} = 0", "x1 + x2 <= 1"
        knocked = P.intersection(*cut[: 1 + j % 2])
        rows = dense.intersection(*cut[: 1 + j % 2])._get("h_description")
        truth = Polyhedron(inequalities=rows.rows, equations=rows.linear).maximize(c)
        best = knocked.maximize(c)
        assert (best.value, best.point, best.constraints) == (truth.value, truth.point, truth.constraints)
        is_shared = knocked._get("sparse_program").guide._shared is P._get("sparse_program").guide._shared
        assert is_shared == (j % 2 == 0) and "h_description" not in P._known


def test_with_bounds_gives_what_the_constructor_would(pair):
    c, given = np.arange(N) % 5 - 2, arguments()
    given["bounds"][4], given["bounds"][8] = (None, 20), (0, 0)
    truth = Polyhedron(**given).maximize(c)
    for P in pair:
        before = P.maximize(c).value
        changed = P.with_bounds({4: (None, 20)}).with_bounds({"x9": (0, 0)})
        assert changed.maximize(c)[:3] == truth[:3] and P.maximize(c).value == before != truth.value
        assert changed._get("sparse_program").guide._shared is P._get("sparse_program").guide._shared


def test_with_bounds_keeps_equations_and_refuses_what_has_no_given_bounds():
    P = Polyhedron("0 <= a <= 1", "b = 2", "a + b <= 9")
    assert P.with_bounds({"a": (-1, None), "b": (0, 5)}) == Polyhedron("-1 <= a <= 7", "b = 2")
    assert P.with_bounds({}) == P and P.with_bounds({0: (3, 2)}).is_empty
    for wrong in ([(0, 1)], {"c": (0, 1)}, {2: (0, 1)}, {"a": 1}, {"a": (0, 1), 0: (0, 1)}):
        with pytest.raises(InputError, match="bounds"):
            P.with_bounds(wrong)
    with pytest.raises(UndefinedError, match="given by constraints"):
        Polyhedron(vertices=[[0], [1]]).with_bounds({0: (0, 2)})


def test_a_projection_of_sparse_rows_has_their_support_values(pair):
    _, P = pair
    for Q in (P.with_bounds({1: (None, None), 2: (0, None)}), P & "x9 = 0", P & "x9 = 99"):
        shadow, axes = Q.projection([1, 2]), np.eye(N, dtype=int)[[1, 2]]
        listed = Polyhedron(vertices=shadow.vertices, rays=shadow.rays, lines=shadow.lines, ambient_dim=2)
        for c in [(1, 0), (2, -3), (-1, -1), *((-a, -b) for _, a, b in shadow.facets)]:
            assert listed.maximize(c).value == Q.maximize(c @ axes).value
        assert "h_description" not in Q._known


def test_a_program_beyond_exact_pivots_has_certificates(pair, monkeypatch):
    monkeypatch.setattr(optimum, "_MOST_FOR_PIVOTS", 100)
    monkeypatch.setattr(Program, "by_pivots", None)
    (_, P), c = pair, np.arange(N) % 5 - 2
    for Q in (P, P & "x9 = 99", P & "x2 + x3 >= 30"):
        best, count = Q.maximize(c), len(Q._get("h_description").rows)
        total = (np.array(best.certificate, object)[:, None] * np.asarray(best.constraints)).sum(axis=0)
        assert total.tolist() == ([best.value, *-c] if Q is P else [-1] + [0] * N)
        assert min(best.certificate[:count]) >= 0
    free = P.with_bounds(dict.fromkeys(range(N), (None, None)))
    best = free.maximize(c)
    assert c @ best.certificate > 0 and np.add(best.point, 10**9 * np.array(best.certificate, object)) in free
