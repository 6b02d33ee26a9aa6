"""Branch and cut against brute force, against exact branching alone, and with a guide that lies."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, UndefinedError
from polyshell.algorithms.integer_points import branching
from polyshell.algorithms.integer_points.gomory_cuts import Separator
from polyshell.algorithms.integer_points.programs import IntegerProgram
from polyshell.algorithms.integer_points.relaxation import Domain, FloatSystem
from polyshell.algorithms.linear_programs import highs
from polyshell.algorithms.linear_programs.system import System
from polyshell.cli.main import main
from polyshell.exact.sparse import SparseRows
from tests.algorithms.linear_programs.test_sparse import tell_lies


def only_branch_and_cut(patch):
    patch.setattr(branching, "_CUTS_FROM_NODES", -2)
    patch.setattr(branching, "_CUTS_FROM_FORMS", 1)
    exact = branching.BranchAndBound._tree
    patch.setattr(
        branching.BranchAndBound, "_tree", lambda *given: itertools.chain([None] * 999, exact(*given))
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("is_lying", [False, True])
@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_branch_and_cut_agrees_with_exact_branching(monkeypatch, is_lying, seed):
    chance = np.random.default_rng(seed)
    A, c = chance.integers(-9, 10, (5, 6)) / chance.choice([1, 10]), chance.integers(-4, 5, 6)
    bounds = [
        [(0, 1), (-2, 3), (0, None), (None, 2.5)][k] for k in chance.choice(4, 6, p=[0.4, 0.4, 0.1, 0.1])
    ]
    split, integers = chance.choice([4, 5, 5]), range(chance.choice([3, 5, 6]))
    b = chance.integers(-2, 12, 5) / 2
    P = Polyhedron(A=A[:split], b=b[:split], A_eq=A[split:], b_eq=b[split:], bounds=bounds)
    with monkeypatch.context() as patch:
        patch.setattr(branching, "_CUTS_FROM_FORMS", 99)
        truth = tuple(P.maximize(c, integer=integers))
        only_branch_and_cut(patch)
        patch.setattr(highs, "_PRESOLVE_FROM_ENTRIES", 10**6 * (seed % 2))
        if is_lying:
            tell_lies(patch, seed)
        assert tuple(P.maximize(c, integer=integers)) == truth


@given(st.integers(0, 10**6))
def test_cuts_limits_and_bounds_hold_at_each_solution(seed):
    """The last variable is continuous, and is tried on a grid of halves."""
    chance, is_integer = np.random.default_rng(seed), np.arange(4) < 3
    rows = chance.integers(-6, 7, (3, 5)) * chance.choice([1, 1, 1, 20], (3, 5)) + [4, 0, 0, 0, 0]
    system, domain = (
        System(SparseRows.of(rows), np.arange(3) == seed % 6),
        Domain(np.full(4, -1.0), np.full(4, 2.0)),
    )
    points = np.array(list(itertools.product([2], *[range(-2, 5, 2)] * 3, range(-2, 5))))
    points = points[[system.is_obeyed_by(values) for values in points @ rows.T]]
    separator, floats = Separator(system, domain, is_integer), FloatSystem(system)
    cuts = [separator.cut(chance.normal(size=3) * 9, floats.shifts, chance.random(4) < 0.5) for _ in range(4)]
    cuts += [separator.tightened(row) for row in np.flatnonzero(~system.is_equation)]
    assert all((points @ cut >= 0).all() for cut in cuts if cut is not None)
    lower, upper = floats.propagated(domain, is_integer)
    assert ((lower <= points[:, 1:] / 2) & (points[:, 1:] / 2 <= upper)).all()
    gains = chance.integers(-3, 4, 4) / 4
    assert (points[:, 1:] / 2 @ gains <= floats.bound(gains, chance.normal(size=3), domain)[0]).all()


def test_lot_sizes_agree_with_dynamic_programming():
    """Without a capacity, each lot covers a run of periods (Wagner and Whitin)."""
    chance, n = np.random.default_rng(5), 14
    demand, setup, price = chance.integers(20, 80, n), chance.integers(60, 140, n), np.arange(n, 0, -1)
    least = [0]
    for end in range(1, n + 1):
        least.append(min(least[k] + setup[k] + price[k] * demand[k:end].sum() for k in range(end)))
    made, most = np.tri(n, dtype=int), demand.sum()
    A = np.block([[-made, 0 * made], [np.eye(n), -most * np.eye(n)]])
    P = Polyhedron(A=A, b=np.r_[-made @ demand, [0] * n], bounds=[(0, None)] * n + [(0, 1)] * n)
    best = P.minimize(np.r_[price, setup], integer=range(n, 2 * n))
    assert best.value == best.bound == least[-1] == np.r_[price, setup] @ best.point and best.point in P


def market_split():
    """Too hard for any time limit of a test. It minimises the total shortfall, plus a half."""
    A = np.random.default_rng(0).integers(0, 100, (6, 50))
    return Polyhedron(A=A, b=A.sum(axis=1) // 2, bounds=(0, 1)), A


def test_a_time_limit_gives_a_solution_and_a_bound():
    P, A = market_split()
    c = -A.sum(axis=0) * Fraction(1, 3)
    found = P.minimize(c, integer=True, time_limit=0.7)
    assert found.status == "time_limit" and "so far" in repr(found)
    assert found.bound == -math.inf or P.minimize(c).value <= found.bound
    if found.point is not None:
        assert (
            found.point in P and set(found.point) <= {0, 1} and found.bound <= found.value == c @ found.point
        )
    assert pickle.loads(pickle.dumps(found)).bound == found.bound
    with pytest.raises(UndefinedError, match="time limit"):
        _ = found.face


def test_time_limits_that_are_ample_zero_or_wrong():
    P = Polyhedron("2x + 2y <= 7", "x >= 0", "y >= 0")
    assert P.maximize("x + y + 1", integer=True, time_limit=600)[:3] == ("optimal", 4, (0, 3))
    none = P.approx.maximize("x + y", integer=True, time_limit=0)
    assert (none.status, none.value, none.point) == ("time_limit", None, None) and none.bound >= 3
    for wrong in (-1, "1", math.nan, True):
        with pytest.raises(InputError, match="time_limit"):
            P.maximize("x", integer=True, time_limit=wrong)


def test_the_status_and_the_value_come_without_the_least_point(monkeypatch):
    monkeypatch.setattr(IntegerProgram, "least_point", None)
    best = Polyhedron("2x + 2y <= 7", "x >= 0", "y >= 0").maximize("x + y", integer=True)
    assert (best.status, best.value) == ("optimal", 3)


def test_the_command_takes_a_time_limit(tmp_path, capsys):
    path = tmp_path / "model.lp"
    path.write_text("maximize\n x + 1\nsubject to\n 2 x <= 7\ngeneral\n x\nend\n")
    for limit, lines in (("600", ["status: optimal", "value: 4"]), ("1e-9", ["status: time_limit"])):
        assert main(["solve", str(path), "--time-limit", limit]) == 0
        assert capsys.readouterr().out.splitlines()[: len(lines)] == lines
