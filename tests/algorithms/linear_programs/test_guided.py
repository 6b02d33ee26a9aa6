"""The guided linear programs against exact pivots on a whole table."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell.algorithms.linear_programs import small_tables, system
from polyshell.algorithms.linear_programs.error_bounds import enclosed_inverses
from polyshell.algorithms.linear_programs.factors import DenseFactors, SmallFactors
from polyshell.algorithms.linear_programs.filtered_basis import FilteredBasis
from polyshell.algorithms.linear_programs.guide import DenseGuide, Guess
from polyshell.algorithms.linear_programs.implication import ConeProgram, minimal_description
from polyshell.algorithms.linear_programs.numerical_lifting import lifted_value
from polyshell.algorithms.linear_programs.optimum import OverConstraints
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.sparse_guide import SparseGuide
from polyshell.algorithms.pivoting.lp import outcome, solve, take_up
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.description import Description
from polyshell.exact.linear import inverse
from polyshell.exact.matrix import from_fractions, product, stack, zeros
from polyshell.exact.sparse import SparseRows
from tests.algorithms.linear_programs.inputs import check_solution, flux_model, tricky_programs


def holds_exactly(cone, row):
    relaxed = Description(np.insert(cone.rows, 0, 1, axis=1), np.insert(cone.linear, 0, 0, axis=1))
    return solve(relaxed, np.insert(-row, 0, 0)[None]).status == "optimal"


@settings(max_examples=150)
@given(tricky_programs())
def test_the_guided_path_agrees_with_exact_pivots(both_modes, case):
    constraints, objective = case
    program = Program(constraints)
    for form in (objective, -objective, 0 * objective):
        check_solution(constraints, form, program.maximize(form), solve(constraints, form))


@given(tricky_programs())
def test_a_warm_start_after_more_rows_agrees_with_exact_pivots(case):
    (rows, linear), objective = case
    parent = Program(Description(rows[::2], linear[:0]))
    before = parent.maximize(objective)
    child = parent.restricted(rows[1::2], linear)
    check_solution(*case, child.maximize(objective), solve(*case))
    assert parent.maximize(objective).value == before.value


@given(st.integers(0, 10**6))
@settings(max_examples=15)
def test_a_program_that_moves_to_a_small_table_agrees_with_exact_pivots(seed):
    chance = np.random.default_rng(seed)

    def sparse(count):
        return np.insert(
            chance.integers(-1, 2, (count, 16)) * (chance.random((count, 16)) < 0.15), 0, 1, axis=1
        )

    constraints = Description(sparse(60), sparse(1))
    program = Program(constraints)
    for step in range(8):
        objective = sparse(1)
        check_solution(constraints, objective, program.maximize(objective), solve(constraints, objective))
        more = Description(sparse(2), sparse(step // 6))
        program, constraints = program.restricted(*more), Description(*map(stack, constraints, more))


@given(tricky_programs())
def test_the_sparse_guide_agrees_with_exact_pivots(case):
    (rows, linear), objective = case
    bounds = np.eye(rows.shape[1], dtype=np.int64)[1::2]
    constraints = Description(stack(rows, bounds, -bounds[:1]), linear)
    program = Program(constraints)
    program = Program(program.system, SparseGuide(program.system))
    for form in (objective, -objective):
        check_solution(constraints, form, program.maximize(form), solve(constraints, form))


class WrongGuide(DenseGuide):
    """It names any rows, even the same one twice, and claims anything of them."""

    def guess(self, *_):
        count, width = self.problem.rows.shape
        tight = np.array([count, *self.chance.choices(range(count + width), k=width - 1)])
        conflict = self.chance.choice([NONE, NONE, self.chance.randrange(count) if count else NONE])
        return Guess(
            tight, conflict, self.chance.choice([NONE, NONE, tight[-1]]) if conflict == NONE else NONE
        )

    guess_again = guess


@settings(max_examples=150)
@given(tricky_programs(), st.integers(0, 10**6))
def test_a_deliberately_wrong_guide_still_gets_the_right_answer(case, seed):
    rows = Program(case[0]).system
    guide = WrongGuide.of(rows)
    guide.chance = random.Random(seed)
    check_solution(*case, Program(rows, guide).maximize(case[1]), solve(*case))


@given(tricky_programs(), st.integers(0, 10**6), st.sampled_from([1e-12, 1e-6, 1e-2, 10.0, np.nan]))
def test_the_error_bounds_are_not_fooled_by_a_wrong_inverse(case, seed, noise):
    constraints, objective = case
    program = Program(constraints)
    program.maximize(-objective)
    spoilt = program.guide._resting[0].inverse[1:]
    spoilt += noise * np.random.default_rng(seed).normal(size=spoilt.shape)
    check_solution(*case, program.maximize(objective), solve(*case))


def test_a_generic_program_needs_no_exact_arithmetic_for_its_status(monkeypatch):
    monkeypatch.setattr(system.System, "factors", None)
    chance = np.random.default_rng(0)
    rows, objective = chance.integers(-(10**17), 10**17, (60, 11)), chance.integers(-99, 99, (1, 11))
    around_origin = np.column_stack([abs(rows[:, 0]), rows[:, 1:]])
    for chosen, status in [
        (rows, "infeasible"),
        (around_origin, "optimal"),
        (around_origin[:12], "unbounded"),
    ]:
        assert Program(Description(chosen, rows[:0])).maximize(objective).status == status


@pytest.mark.parametrize("size", [6, 14, 24])
def test_a_hilbert_matrix_gives_the_closed_formula(size):
    """The entries of the inverse sum to the square of the size."""
    rows = from_fractions(
        [[1, *(Fraction(-1, i + k + 1) for k in range(size))] for i in range(size)], size + 1
    )
    assert Program(Description(rows[:0], rows)).maximize(np.array([[0, *[1] * size]])).value == size**2


@given(tricky_programs(), st.sampled_from(["lexicographic", "bland"]))
def test_filtered_choices_make_the_same_pivots_as_the_table(case, rule):
    constraints, objective = case
    rows, truth = Program(constraints).system, solve(constraints, objective, rule)
    basis = FilteredBasis.at_origin(rows, objective)
    if take_up(basis, np.flatnonzero(rows.is_equation), np.flatnonzero(~rows.is_equation)) == NONE:
        found = outcome(basis, objective, rule)
        assert (found.row, found.column) == (truth.row, truth.column)
    assert basis.cobasis.tolist() == truth.dictionary.cobasis.tolist()


@given(tricky_programs())
def test_the_point_and_the_certificate_leave_no_trace_of_the_way(monkeypatch, case):
    constraints, objective = case
    program = Program(constraints)
    program.maximize(-objective)
    first = OverConstraints(Program(constraints), objective, "criss_cross")
    expected = repr((first.point, first.ray, first.weights))
    with monkeypatch.context() as patch:
        patch.setattr(small_tables, "_MOST_ENTRIES", 0)
        second = OverConstraints(program, objective)
        assert repr((second.point, second.ray, second.weights)) == expected


@given(tricky_programs())
def test_the_verdicts_agree_with_exact_pivots(both_modes, case):
    (rows, linear), objective = case
    cone = Description(rows[: len(rows) * 2 // 3], linear)
    tried = stack(rows, objective, product(np.ones((1, len(rows[:3])), np.int64), rows[:3]))
    assert ConeProgram(cone).holds(tried).tolist() == [holds_exactly(cone, row) for row in tried]


@given(tricky_programs(max_width=4))
def test_a_minimal_description_says_the_same_and_has_no_spare_row(case):
    rows, linear = minimal = minimal_description(case[0])
    assert all(holds_exactly(minimal, row) for row in stack(*case[0], -case[0].linear))
    assert all(holds_exactly(case[0], row) for row in stack(rows, linear, -linear))
    assert not any(holds_exactly(Description(np.delete(rows, i, 0), linear), x) for i, x in enumerate(rows))


def test_many_rows_are_thinned_by_halves():
    grid = np.array([[1, x, y] for x in range(25) for y in range(25)])
    corners = [[1, 0, 0], [1, 0, 24], [1, 24, 0], [1, 24, 24]]
    assert minimal_description(Description(grid, grid[:0])).rows.tolist() == corners


@given(st.integers(0, 10**6), st.integers(1, 7))
def test_an_enclosed_inverse_holds_the_true_one(seed, size):
    chance = np.random.default_rng(seed)
    matrix = chance.integers(1, 4, size) * 10 ** chance.integers(0, 14) + chance.integers(
        -99, 99, (size, size)
    )
    multiple = inverse(matrix).astype(object)
    truth = multiple * Fraction(1, product(multiple, matrix).tolist()[0][0])
    middles, errors = enclosed_inverses(matrix.astype(float), 0.0)
    assert all(
        abs(x - Fraction(y)) <= e for x, y, e in zip(truth.flat, middles.flat, errors.flat, strict=True)
    )


@given(
    st.integers(0, 10**6),
    st.integers(1, 16),
    st.sampled_from([2, 30, 70, 200]),
    st.sampled_from([0, 0, 10, 40]),
)
def test_a_lifted_value_is_exact_or_withheld(seed, size, bits, likeness):
    chance = random.Random(seed)
    objective, common, *rows = np.array(
        [[chance.randint(-(2**bits), 2**bits) for _ in range(size + 1)] for _ in range(size + 2)], object
    )
    rows = np.array(rows) + common * (2**likeness - 1)
    value = lifted_value(rows, objective)
    assert value is not None or likeness or bits == 2
    assert value is None or value == solve(Description(rows[:0], rows), objective[None]).value


@pytest.mark.parametrize("share", [0.05, 0.15, 0.9])
def test_each_kind_of_factors_solves_or_refuses(share):
    chance = np.random.default_rng(1)
    matrix = chance.integers(-5, 6, (30, 30)) * (chance.random((30, 30)) < share) + 7 * np.eye(30, dtype=int)
    target = chance.integers(-5, 6, 30)

    def sparse(matrix):
        return system.System(SparseRows.of(matrix), np.zeros(30, bool)).factors(np.arange(30), target)

    for kind in (SmallFactors, DenseFactors, sparse):
        for (vector, scale), side in [
            (kind(matrix).right(target), matrix),
            (kind(matrix).left(target), matrix.T),
        ]:
            assert scale > 0 and product(side, vector[:, None])[:, 0].tolist() == [
                scale * int(x) for x in target
            ]
        with pytest.raises(ZeroDivisionError):
            kind(stack(matrix[1:], matrix[1:2] + matrix[2:3])).right(target)


@pytest.mark.parametrize("decimals", [0, 6])
def test_both_guides_agree_on_a_flux_model_without_exact_pivots(monkeypatch, decimals):
    constraints, objective = flux_model(0, 80, 130, decimals)
    rows = Program(constraints).system
    monkeypatch.setattr(Program, "_pivot_on", None)
    dense, sparse = (Program(rows, guide) for guide in (DenseGuide.of(rows), SparseGuide(rows)))
    best = sparse.maximize(objective)
    assert rows.is_sparse and best.value > 0
    check_solution(constraints, objective, best, dense.maximize(objective))
    beyond = objective - (int(best.value) + 1) * np.eye(1, rows.width, dtype=np.int64)
    assert not sparse.restricted(beyond).is_feasible and not dense.restricted(beyond).is_feasible
    loose = Program(Description(zeros(0, rows.width), constraints.linear)).system
    assert Program(loose, SparseGuide(loose)).maximize(objective).status == "unbounded"


@pytest.mark.slow
def test_a_large_flux_model_has_the_value_that_floats_suggest():
    optimize = pytest.importorskip("scipy.optimize")
    (rows, equations), objective = flux_model(1, 1805, 2583, 3)
    bounds = np.column_stack([-rows[:2583, 0], rows[2583:, 0]])
    rough = optimize.linprog(
        -objective[0, 1:], A_eq=equations[:, 1:] / 1e3, b_eq=equations[:, 0], bounds=bounds
    )
    value = Program(Description(rows, equations)).maximize(objective).value
    assert float(value) == pytest.approx(objective[0, 0] - rough.fun)
