"""Sparse programs against exact pivots on a whole table, and their solutions against products."""

import random
import threading
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell.algorithms.linear_programs import highs, small_tables
from polyshell.algorithms.linear_programs.nearest_floats import nearest_floats
from polyshell.algorithms.linear_programs.optimum import OverConstraints
from polyshell.algorithms.linear_programs.p_adic import PAdicFactors
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.sparse_guide import SparseGuide
from polyshell.algorithms.linear_programs.sparse_lu import PRIME
from polyshell.algorithms.linear_programs.system import System
from polyshell.algorithms.pivoting.lp import solve
from polyshell.exact.description import Description
from polyshell.exact.linear import rank
from polyshell.exact.matrix import narrow, product, stack, unit_row
from polyshell.exact.sparse import SparseRows
from tests.algorithms.linear_programs.inputs import flux_model


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 10), st.sampled_from([1, 20, 61, 200]), st.floats(0.05, 0.9))
def test_lifting_solves_each_regular_system_from_both_sides(both_modes, seed, size, bits, share):
    chance = random.Random(seed)

    def entry(is_kept):
        return chance.randint(-(2**bits), 2**bits) if is_kept or chance.random() < share else 0

    target, *rows = ([entry(i == k) for k in range(size)] for i in range(-1, size))
    matrix, target = narrow(np.array(rows, object)), np.array(target, object)
    factors = PAdicFactors.of(SparseRows.of(matrix))
    assert (factors is None) == (rank(matrix) < size)
    if factors is not None:
        for (vector, scale), side in [(factors.right(target), matrix), (factors.left(target), matrix.T)]:
            assert scale > 0 and product(side, vector[:, None])[:, 0].tolist() == (scale * target).tolist()


def test_a_determinant_that_the_prime_divides_is_no_obstacle():
    rows = np.array([[1, 0, 0], [0, PRIME + 1, 1], [1, 1, 1]])
    system = System(SparseRows.of(rows), np.zeros(3, bool))
    vector, scale = system.factors(np.arange(3), rows[0]).right(rows[0])
    assert [Fraction(x, scale) for x in vector] == [1, Fraction(1, PRIME), Fraction(-PRIME - 1, PRIME)]


def untidy_model(seed):
    """A small degenerate flux model, in which some bounds are missing or pinned, and some rows are loose."""
    chance = np.random.default_rng(seed)
    (rows, equations), objective = flux_model(seed, 7, 14)
    rows[14:, 0] *= chance.random(14) < 0.85
    rows = rows[chance.random(28) < chance.choice([0.7, 1])]
    return Description(stack(rows, equations[:2]), equations[2:]), objective


def as_sparse(constraints):
    dense = Program(constraints).system
    system = System(dense.entries, dense.is_equation)
    return Program(system, SparseGuide(system))


def tell_lies(monkeypatch, seed):
    """Make HiGHS give any status, basis and numbers at times."""
    chance = np.random.default_rng(seed)

    def spoil(name, change):
        true = getattr(highs.Highs, name)

        def lie(self, *arguments):
            answer = true(self, *arguments)
            return change(self, answer) if answer is not None and chance.random() < 0.3 else answer

        monkeypatch.setattr(highs.Highs, name, lie)

    def noisy(_, values):
        return values + chance.choice([1e-7, 0.1, 10, np.nan]) * chance.normal(size=np.shape(values))

    for name in ("point", "multipliers", "conflict", "ray", "solve_with_basis", "inverse_row", "cost"):
        spoil(name, noisy)
    spoil("run", lambda *_: chance.choice(["Optimal", "Infeasible", "Unbounded", "Unknown"]))
    spoil("basic", lambda self, basic: chance.permutation(len(self.lower))[: len(basic)])
    spoil("integer_point", lambda self, _: (chance.integers(-1, 3, self.width).astype(float), True))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("is_lying", [False, True])
@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_a_sparse_program_has_the_least_vertex_of_exact_pivots(monkeypatch, is_lying, seed):
    constraints, objective = untidy_model(seed)
    truth = OverConstraints(Program(constraints), objective, "bland")
    expected = repr((truth.status, truth.value, truth.point))
    with monkeypatch.context() as patch:
        patch.setattr(small_tables, "_MOST_ENTRIES", 0)
        patch.setattr(System, "is_large_and_sparse", True)
        patch.setattr(highs, "_PRESOLVE_FROM_ENTRIES", 10**6 * (seed % 2))
        if is_lying:
            tell_lies(patch, seed)
        found = OverConstraints(as_sparse(constraints), objective)
        assert repr((found.status, found.value, found.point)) == expected


def test_programs_that_share_a_solver_may_run_in_threads():
    constraints, objective = flux_model(3, 50, 90)
    program, found = Program(constraints), {}
    closed = [unit_row(91, k) for k in range(1, 91, 12)]

    def work(index):
        found[index] = [program.restricted(linear=row).maximize(objective).value for row in closed]

    threads = [threading.Thread(target=work, args=(index,)) for index in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    rows, equations = constraints
    alone = [Program(Description(rows, stack(equations, row))).maximize(objective).value for row in closed]
    assert isinstance(program.guide, SparseGuide) and list(found.values()) == [alone] * 3


def test_a_thread_releases_the_workers_of_highs_before_it_ends(monkeypatch):
    """Otherwise its end deadlocks on Windows."""
    highspy, released = pytest.importorskip("highspy"), []
    monkeypatch.setattr(highs, "_UNWATCHED_WORK", 0)
    monkeypatch.setattr(
        highspy.Highs, "resetGlobalScheduler", lambda _: released.append(threading.get_ident())
    )
    constraints, objective = flux_model(3, 50, 90)
    assert Program(constraints).maximize(objective).status == "optimal"
    assert released and threading.get_ident() not in released


@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([2, 30, 90]), st.sampled_from([0, 0, 25]))
def test_the_nearest_floats_are_those_of_the_exact_point_or_withheld(seed, size, bits, likeness):
    chance = random.Random(seed)
    form, common, *rows = np.array(
        [[chance.randint(-(2**bits), 2**bits) for _ in range(size + 1)] for _ in range(size + 2)], object
    )
    rows = np.array(rows) + common * (2**likeness - 1)
    found = nearest_floats(narrow(stack(unit_row(size + 1), rows)), form.tolist())
    assert found is not None or likeness or bits == 2
    if found is not None:
        truth = solve(Description(rows[:0], rows), form[None])
        first, *rest = truth.point[0].tolist()
        assert (found[0].tolist(), found[1]) == ([x / first for x in rest], float(truth.value))


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_an_optimum_that_more_rows_allow_is_kept(monkeypatch, seed):
    constraints, objective = untidy_model(seed)
    rows, equations = constraints
    with monkeypatch.context() as patch:
        patch.setattr(small_tables, "_MOST_ENTRIES", 0)
        patch.setattr(System, "is_large_and_sparse", True)
        program = as_sparse(constraints)
        program.maximize(objective)
        closed = [unit_row(15, k) for k in range(1 + seed % 5, 15, 5)]
        found = [OverConstraints(program.restricted(linear=row), objective) for row in closed]
        answers = repr([(best.status, best.value, best.point) for best in found])
    truths = [OverConstraints(Program(Description(rows, stack(equations, row))), objective) for row in closed]
    assert answers == repr([(best.status, best.value, best.point) for best in truths])
