"""The simplex method in floating point. It proves nothing: it only proposes a basis.

It stores the inverse of the matrix of tight rows. Column 0 of that inverse is the current point,
and column j the direction in which tight row j alone grows. Coordinates stand in for rows until
there are enough of those, so the method can start at the origin.

The dual method finds a feasible point, and the primal method follows the steepest edge from there.
Both shift zeros by small irregular amounts, which ends ties. When one of them has finished, the
shifts are dropped and the other corrects what they hid.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.float_products import combine, eliminate, least_below
from polyshell.algorithms.linear_programs.system import Flags
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import DONE, MORE

FREE, TIGHT, HELD = range(3)
"""A column stands for a coordinate, an inequality or an equation."""

EQUATIONS, CHOOSING, DUAL, PRIMAL, AT_OPTIMUM, AT_CONFLICT, AT_RAY, FAILED = range(8)
"""The stages of the method. It ends in one of the last four."""

STAGE, WITNESS, PIVOTS, ROUNDS, AGE = range(5)
"""The entries of `place`. The witness is a row or a column, and the age counts pivots since `_polish`."""

EXTRA_ROW = 1 << 40
"""The index of `SimplexState.extra_row`: an equation that is not among the rows."""

_TOLERANCE = 1e-10
_SHIFT = 1e-8
_GOOD_PIVOT = 1e-6
_MOST_ROUNDS = 8


class FloatRows(NamedTuple):
    """The scaled rows, and their transpose."""

    rows: Floats
    columns: Floats
    is_equation: Flags


class SimplexState(NamedTuple):
    """`tight[j]` is the row of column j, or -k for the coordinate k. `watched` rows may block a step."""

    place: Indices
    tight: Indices
    kinds: Indices
    watched: Flags
    inverse: Floats
    spare: Floats
    squares: Floats
    weights: Floats
    entries: Floats
    vector: Floats
    extra_row: Floats
    slacks: Floats
    speeds: Floats


@kernel
def new_state(count: int, width: int) -> SimplexState:
    return SimplexState(
        np.zeros(5, np.int64),
        np.zeros(width, np.int64),
        np.zeros(width, np.int64),
        np.zeros(count, np.bool_),
        np.zeros((width, width)),
        np.zeros((width, width)),
        np.zeros(width),
        np.zeros(width),
        np.zeros(width),
        np.zeros(width),
        np.zeros(width),
        np.zeros(count),
        np.zeros(count),
    )


@lean
def to_origin(problem: FloatRows, state: SimplexState) -> None:
    for j in range(len(state.tight)):
        for k in range(len(state.tight)):
            state.inverse[j, k] = 0.0
        state.tight[j], state.kinds[j], state.inverse[j, j], state.squares[j] = -j, FREE, 1.0, 1.0
    state.kinds[0] = HELD
    for i in range(len(state.watched)):
        state.watched[i] = not problem.is_equation[i]
    for entry in range(len(state.place)):
        state.place[entry] = 0


@inline
def _irregular(index: int) -> float:
    """A number between 1 and 2."""
    return 1.0 + (index + 7) * (index + 13) * 40503 % 65521 / 65521


@inline
def read_column(state: SimplexState, column: int) -> None:
    for k in range(len(state.vector)):
        state.vector[k] = state.inverse[k, column]


@lean
def express_tight(problem: FloatRows, state: SimplexState, column: int) -> None:
    """Put a column's tight row times the inverse into `entries`: a unit vector, but for errors."""
    if state.kinds[column] == FREE:
        for j in range(len(state.entries)):
            state.entries[j] = state.inverse[-state.tight[column], j]
    elif state.tight[column] == EXTRA_ROW:
        combine(state.entries, state.extra_row, state.inverse)
    else:
        combine(state.entries, problem.rows[state.tight[column]], state.inverse)


@lean
def exchange_row(state: SimplexState, row: int, column: int, kind: int) -> None:
    """Make a row tight, given its `entries`."""
    factor = state.weights[column] / state.entries[column]
    for j in range(len(state.weights)):
        state.weights[j] -= factor * state.entries[j]
    state.weights[column] = factor
    eliminate(state.inverse, state.entries, column, state.squares)
    if state.kinds[column] == TIGHT:
        state.watched[state.tight[column]] = True
    if row != EXTRA_ROW:
        state.watched[row] = False
    state.tight[column], state.kinds[column] = row, kind
    state.place[PIVOTS] += 1
    state.place[AGE] += 1


@lean
def _polish(problem: FloatRows, state: SimplexState) -> bool:
    """Undo the errors of many pivots by Newton's step X + X (I - B X). False if they are too large."""
    width = len(state.tight)
    for i in range(1, width):
        express_tight(problem, state, i)
        state.entries[i] -= 1.0
        for j in range(width):
            state.spare[i, j] = state.entries[j]
            if j > 0 and not abs(state.entries[j]) < 0.01:
                return False
    for k in range(1, width):
        combine(state.entries, state.inverse[k], state.spare)
        for j in range(width):
            state.inverse[k, j] -= state.entries[j]
    state.place[AGE] = 0
    return True


@inline
def _reach(state: SimplexState) -> float:
    """The size of the current point, to which tolerances on slacks are relative."""
    return np.sqrt(max(state.squares[0] - 1.0, 1e-4))


@lean
def largest_entry(state: SimplexState, kind: int, least: float) -> int:
    """Of the columns of one kind, that which moves the row in `entries` fastest, or NONE."""
    best, most = NONE, least * least
    for j in range(1, len(state.tight)):
        if state.kinds[j] == kind and state.entries[j] ** 2 > most * state.squares[j]:
            best, most = j, state.entries[j] ** 2 / state.squares[j]
    return best


@lean
def _hold_next(problem: FloatRows, state: SimplexState) -> int:
    """Make the next equation tight, unless it depends on the earlier ones."""
    row = state.place[WITNESS]
    while row < len(problem.rows) and not problem.is_equation[row]:
        row += 1
    if row == len(problem.rows):
        return CHOOSING
    state.place[WITNESS] = row + 1
    for j in range(1, len(state.tight)):
        if state.tight[j] == row:
            state.kinds[j] = HELD
            return EQUATIONS
    combine(state.entries, problem.rows[row], state.inverse)
    column = largest_entry(state, FREE, _GOOD_PIVOT)
    if column == NONE:
        column = largest_entry(state, TIGHT, _TOLERANCE)
    if column == NONE:
        column = largest_entry(state, FREE, _TOLERANCE)
    if column != NONE:
        exchange_row(state, row, column, HELD)
    elif abs(state.entries[0]) > _TOLERANCE * _reach(state):
        state.place[WITNESS] = row
        return AT_CONFLICT
    return EQUATIONS


@lean
def _most_violated(problem: FloatRows, state: SimplexState) -> int:
    """Work out the slacks afresh, and return the worst row or NONE."""
    read_column(state, 0)
    combine(state.slacks, state.vector, problem.columns)
    return least_below(state.slacks, state.watched, -_TOLERANCE * _reach(state))


@lean
def _steepest_edge(state: SimplexState) -> int:
    best, most = NONE, _TOLERANCE**2
    for j in range(1, len(state.tight)):
        weight = state.weights[j]
        may_move = state.kinds[j] == FREE or (state.kinds[j] == TIGHT and weight > 0)
        if may_move and weight * weight > most * state.squares[j]:
            best, most = j, weight * weight / state.squares[j]
    return best


@lean
def _choose(problem: FloatRows, objective: Floats, state: SimplexState) -> int:
    """Drop all shifts, and see which method has work to do."""
    state.place[ROUNDS] += 1
    combine(state.weights, objective, state.inverse)
    if state.place[ROUNDS] > _MOST_ROUNDS:
        return AT_OPTIMUM
    if _most_violated(problem, state) == NONE:
        return AT_OPTIMUM if _steepest_edge(state) == NONE else PRIMAL
    for j in range(1, len(state.tight)):
        state.weights[j] = -abs(state.weights[j]) if state.kinds[j] == TIGHT else 0.0
    return DUAL


@lean
def _dual_pivot(problem: FloatRows, state: SimplexState) -> int:
    """One pivot of the dual method, for an objective that is made up where the true one does not suit."""
    row = _most_violated(problem, state)
    if row == NONE:
        return CHOOSING
    combine(state.entries, problem.rows[row], state.inverse)
    column, least = largest_entry(state, FREE, _GOOD_PIVOT), np.inf
    if column == NONE:
        for j in range(1, len(state.tight)):
            if state.kinds[j] == TIGHT and state.entries[j] > 0:
                length = np.sqrt(state.squares[j])
                if state.weights[j] > -_TOLERANCE * length:
                    state.weights[j] = -_SHIFT * length * _irregular(j + state.place[PIVOTS])
                # The added tolerance favours large pivots among near ties (Harris).
                step = (_TOLERANCE * length - state.weights[j]) / state.entries[j]
                if step < least and state.entries[j] > _TOLERANCE * length:
                    column, least = j, step
    if column == NONE:
        column = largest_entry(state, FREE, _TOLERANCE)
    if column == NONE:
        state.place[WITNESS] = row
        return AT_CONFLICT
    was_free = state.kinds[column] == FREE
    if was_free:
        state.weights[column] = 0.0
    exchange_row(state, row, column, TIGHT)
    if was_free:
        state.weights[column] = -_irregular(row)
    return DUAL


@lean
def _primal_pivot(problem: FloatRows, state: SimplexState) -> int:
    """One pivot of the primal method."""
    column = _steepest_edge(state)
    if column == NONE:
        return CHOOSING
    read_column(state, column)
    if state.weights[column] < 0:
        for k in range(len(state.vector)):
            state.vector[k] = -state.vector[k]
    combine(state.speeds, state.vector, problem.columns)
    slacks, speeds, watched, reach = state.slacks, state.speeds, state.watched, _reach(state)
    slowest, margin = -_TOLERANCE * np.sqrt(state.squares[column]), _TOLERANCE * reach
    row, least = NONE, 1e200
    for i in range(len(slacks)):
        # Few rows pass this test, which keeps the loop free of hard branches.
        if max(slacks[i], 0.0) < -least * speeds[i] and speeds[i] < slowest and watched[i]:
            if slacks[i] < margin:
                slacks[i] = _SHIFT * reach * _irregular(i + state.place[PIVOTS])
            step = (slacks[i] + margin) / -speeds[i]
            if step < least:
                row, least = i, step
    if row == NONE:
        state.place[WITNESS] = column
        return AT_RAY
    step = slacks[row] / -speeds[row]
    for i in range(len(slacks)):
        slacks[i] += step * speeds[i]
    combine(state.entries, problem.rows[row], state.inverse)
    if state.entries[column] == 0:
        return FAILED
    exchange_row(state, row, column, TIGHT)
    return PRIMAL


@inline
def pivot_steps(count: int, width: int) -> int:
    """The steps of one pivot."""
    return count * (width // 4 + 2) + width * width + 50


@lean
def advance(problem: FloatRows, objective: Floats, state: SimplexState, allowance: int) -> int:
    """Pivot until the stage is a final one. The largest coefficient of the objective is near 1."""
    count, width = problem.rows.shape
    place = state.place
    while place[STAGE] < AT_OPTIMUM:
        if allowance <= 0:
            return MORE
        allowance -= pivot_steps(count, width)
        is_sound = place[PIVOTS] < 200 + 100 * width
        for j in range(width):
            is_sound &= 1e-150 < state.squares[j] < 1e150
        if is_sound and place[AGE] > 4 * width + 100:
            allowance -= width**3
            is_sound = _polish(problem, state)
        if not is_sound:
            place[STAGE] = FAILED
        elif place[STAGE] == EQUATIONS:
            place[STAGE] = _hold_next(problem, state)
        elif place[STAGE] == CHOOSING:
            place[STAGE] = _choose(problem, objective, state)
        elif place[STAGE] == DUAL:
            place[STAGE] = _dual_pivot(problem, state)
        else:
            place[STAGE] = _primal_pivot(problem, state)
    return DONE
