"""A guide proposes the final basis of a linear program. This module has the interface and the dense guide."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.basis import Basis
from polyshell.algorithms.linear_programs.error_bounds import is_proved
from polyshell.algorithms.linear_programs.float_simplex import (
    AGE,
    AT_CONFLICT,
    AT_RAY,
    EQUATIONS,
    FAILED,
    PIVOTS,
    STAGE,
    WITNESS,
    FloatRows,
    SimplexState,
    advance,
    new_state,
    to_origin,
)
from polyshell.algorithms.linear_programs.scaling import magnified, scaled_objective, scaled_rows
from polyshell.algorithms.linear_programs.system import Flags, System
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix
from polyshell.runtime.compiled import lean
from polyshell.runtime.driver import DONE, MORE, drive
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report


class Guess(NamedTuple):
    """The `tight` rows of a basis, and the claim that it is optimal unless one of two witnesses is given.

    `conflict` is a row that cannot be satisfied. `loose` is a tight row or a coordinate that can be
    left for ever while the objective grows. `is_proved` says that an error bound shows the claim.
    """

    tight: Indices
    conflict: int = NONE
    loose: int = NONE
    is_proved: bool = False


class Guide(ABC):
    """Floats for a `System`: entry (i, k) is scaled by 2 ** (row_shifts[i] + column_shifts[k])."""

    row_shifts: Indices
    column_shifts: Indices

    @abstractmethod
    def guess(self, objective: Matrix) -> Guess:
        """Maximise, starting where the last guess ended."""

    @abstractmethod
    def guess_again(self, tight: Indices, constants: Floats, weights: Floats) -> Guess:
        """Start from the last guess, with other constants and this combination of its rows as objective."""

    @abstractmethod
    def inherited(self, system: System) -> "Guide":
        """A guide that starts where this one stands, for a system with more rows or more equations."""

    def guess_least(self, first: int) -> Indices | None:
        """The tight rows of a basis that minimises each coordinate in turn from `first` on, or None."""
        return None

    def refine(self, basis: Basis) -> Guess:
        """Improve the last guess, whose exact dictionary is wrong by amounts too small for floats.

        The vertex becomes the origin, and the faults are magnified to size 1 (iterative refinement).
        """
        slacks, system = basis.column(0), basis.system
        constants = magnified(slacks, self.row_shifts, np.where(system.is_equation, slacks != 0, slacks < 0))
        live = np.isin(basis.tight, basis.cobasis[1:])
        weights = basis.weights(basis.objective)[0] * live
        shifts = np.append(-self.row_shifts, self.column_shifts)[basis.tight]
        is_wrong = np.where(basis.tight >= system.count, weights != 0, weights > 0)
        return self.guess_again(basis.tight, constants, magnified(weights, shifts, is_wrong))


def float_rows(rows: Floats, is_equation: Flags) -> FloatRows:
    return FloatRows(rows, np.ascontiguousarray(rows.T), is_equation)


def tight_rows(tight: Indices, count: int) -> Indices:
    """The tight rows of a `SimplexState`, numbered as in a `System`."""
    numbered = np.where(tight < 0, count - tight, tight)
    numbered[..., 0] = count
    return numbered


@lean
def _solve_and_prove(
    problem: FloatRows, objective: Floats, is_constant: bool, state: SimplexState, allowance: int
) -> tuple[int, bool]:
    if state.place[STAGE] == FAILED:
        to_origin(problem, state)
    if advance(problem, objective, state, allowance) == MORE:
        return MORE, False
    return DONE, is_proved(problem, objective, is_constant, state)


class DenseGuide(Guide):
    """The method of `float_simplex`, with the proofs of `error_bounds`."""

    def __init__(self, rows: Floats, is_equation: Flags, row_shifts: Indices, column_shifts: Indices) -> None:
        self.problem = float_rows(rows, is_equation)
        self.row_shifts, self.column_shifts = row_shifts, column_shifts
        # A state is taken out while it runs, so neither Ctrl-C nor another thread finds it half changed.
        self._resting: list[SimplexState] = []

    @classmethod
    def of(cls, system: System) -> "DenseGuide":
        size = system.width * (2 * system.count + system.width)
        reserve(24 * size, "the linear program", "it needs fewer variables, or sparser rows")
        rows, row_shifts, column_shifts = scaled_rows(system.rows)
        return cls(rows, system.is_equation, row_shifts, column_shifts)

    def _take_state(self) -> SimplexState:
        try:
            state = self._resting.pop()
        except IndexError:
            state = new_state(*self.problem.rows.shape)
            state.place[STAGE] = FAILED
        return state

    def _run(self, problem: FloatRows, objective: Floats, is_constant: bool, state: SimplexState) -> Guess:
        count, width = problem.rows.shape
        place = state.place
        with np.errstate(all="ignore"):
            _, proved = drive(
                _solve_and_prove,
                problem,
                objective,
                is_constant,
                state,
                work=2 * width * (count + width),
                progress=lambda: report(int(place[PIVOTS])),
            )
        stage, witness, tight = int(place[STAGE]), int(place[WITNESS]), tight_rows(state.tight, count)
        if stage != FAILED:
            place[:AGE] = EQUATIONS, 0 if stage == AT_CONFLICT else count, 0, 0
        conflict, loose = (
            witness if stage == AT_CONFLICT else NONE,
            int(tight[witness]) if stage == AT_RAY else NONE,
        )
        return Guess(tight, conflict, loose, bool(proved))

    def guess(self, objective: Matrix) -> Guess:
        floats, state = scaled_objective(objective, self.column_shifts), self._take_state()
        guess = self._run(self.problem, floats, not floats.any(), state)
        self._resting.append(state)
        return guess

    def guess_again(self, tight: Indices, constants: Floats, weights: Floats) -> Guess:
        rows, state = self.problem.rows.copy(), self._take_state()
        rows[:, 0] = constants
        objective = weights @ np.vstack([rows, np.eye(rows.shape[1])])[tight]
        objective[0] = 0
        state.inverse[1:, 0], state.squares[0] = 0, 1
        largest = np.abs(objective).max() or 1.0
        guess = self._run(float_rows(rows, self.problem.is_equation), objective / largest, False, state)
        # Back to the true constants: the point is where the tight rows vanish.
        true_constants = np.append(self.problem.rows[:, 0], np.zeros(rows.shape[1]))[guess.tight]
        with np.errstate(all="ignore"):
            state.inverse[1:, 0] = -state.inverse[1:] @ true_constants
            state.squares[0] = state.inverse[:, 0] @ state.inverse[:, 0]
        self._resting.append(state)
        return guess._replace(is_proved=False)

    def inherited(self, system: System) -> "DenseGuide":
        rows, row_shifts, count = self.problem.rows, self.row_shifts, len(self.row_shifts)
        if system.count > count:
            more, shifts, _ = scaled_rows(system.rows[count:], self.column_shifts)
            rows, row_shifts = np.concatenate([rows, more]), np.concatenate([row_shifts, shifts])
        child = DenseGuide(rows, system.is_equation, row_shifts, self.column_shifts)
        own, state = self._take_state(), new_state(*rows.shape)
        for name in ("place", "tight", "kinds", "inverse", "squares"):
            getattr(state, name)[:] = getattr(own, name)
        state.watched[:] = ~system.is_equation
        state.watched[:count] &= own.watched
        state.place[WITNESS] = 0
        self._resting.append(own)
        child._resting.append(state)
        return child
