"""The simplex method in floating point. It proves nothing: it only proposes a basis.

It stores the inverse of the matrix of tight rows. Column 0 of that inverse is the current point,
and column j the direction in which tight row j alone grows. Coordinates stand in for rows until
there are enough of those, so a walk can start at the origin.

The dual method finds a feasible point, and the primal method follows the steepest edge from there.
Both shift zeros by small irregular amounts, which ends ties. When one of them has finished, the
shifts are dropped and the other mends what they hid.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.system import Flags
from polyshell.algorithms.linear_programs.vectors import combine, eliminate, least_below
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import DONE, MORE

FREE, TIGHT, HELD = range(3)
"""A column stands for a coordinate, an inequality or an equation."""

HOLDING, CHOOSING, MENDING, CLIMBING, AT_OPTIMUM, AT_CONFLICT, AT_RAY, LOST = range(8)
"""The stages of a walk. It ends in one of the last four."""

STAGE, WITNESS, PIVOTS, ROUNDS, AGE = range(5)
"""The entries of `Walk.place`. The witness is a row or a column; the age counts pivots since `polish`."""

GUEST = 1 << 40
"""The index of `Walk.guest`: an equation that is not among the rows."""

_TOLERANCE = 1e-10
_SHIFT = 1e-8
_GOOD_PIVOT = 1e-6
_MOST_ROUNDS = 8


class FloatRows(NamedTuple):
    """The scaled rows, and their transpose."""

    rows: Floats
    columns: Floats
    is_equation: Flags


class Walk(NamedTuple):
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
    guest: Floats
    slacks: Floats
    speeds: Floats


@kernel
def new_walk(count: int, width: int) -> Walk:
    return Walk(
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
def to_origin(problem: FloatRows, walk: Walk) -> None:
    for j in range(len(walk.tight)):
        for k in range(len(walk.tight)):
            walk.inverse[j, k] = 0.0
        walk.tight[j], walk.kinds[j], walk.inverse[j, j], walk.squares[j] = -j, FREE, 1.0, 1.0
    walk.kinds[0] = HELD
    for i in range(len(walk.watched)):
        walk.watched[i] = not problem.is_equation[i]
    for entry in range(len(walk.place)):
        walk.place[entry] = 0


@inline
def _irregular(index: int) -> float:
    """A number between 1 and 2."""
    return 1.0 + (index + 7) * (index + 13) * 40503 % 65521 / 65521


@inline
def read_column(walk: Walk, column: int) -> None:
    for k in range(len(walk.vector)):
        walk.vector[k] = walk.inverse[k, column]


@lean
def express_tight(problem: FloatRows, walk: Walk, column: int) -> None:
    """Put a column's tight row times the inverse into `entries`: a unit vector, but for errors."""
    if walk.kinds[column] == FREE:
        for j in range(len(walk.entries)):
            walk.entries[j] = walk.inverse[-walk.tight[column], j]
    elif walk.tight[column] == GUEST:
        combine(walk.entries, walk.guest, walk.inverse)
    else:
        combine(walk.entries, problem.rows[walk.tight[column]], walk.inverse)


@lean
def exchange_row(walk: Walk, row: int, column: int, kind: int) -> None:
    """Make a row tight, given its `entries`."""
    factor = walk.weights[column] / walk.entries[column]
    for j in range(len(walk.weights)):
        walk.weights[j] -= factor * walk.entries[j]
    walk.weights[column] = factor
    eliminate(walk.inverse, walk.entries, column, walk.squares)
    if walk.kinds[column] == TIGHT:
        walk.watched[walk.tight[column]] = True
    if row != GUEST:
        walk.watched[row] = False
    walk.tight[column], walk.kinds[column] = row, kind
    walk.place[PIVOTS] += 1
    walk.place[AGE] += 1


@lean
def _polish(problem: FloatRows, walk: Walk) -> bool:
    """Undo the errors of many pivots by Newton's step X + X (I - B X). False if they are too large."""
    width = len(walk.tight)
    for i in range(1, width):
        express_tight(problem, walk, i)
        walk.entries[i] -= 1.0
        for j in range(width):
            walk.spare[i, j] = walk.entries[j]
            if j > 0 and not abs(walk.entries[j]) < 0.01:
                return False
    for k in range(1, width):
        combine(walk.entries, walk.inverse[k], walk.spare)
        for j in range(width):
            walk.inverse[k, j] -= walk.entries[j]
    walk.place[AGE] = 0
    return True


@inline
def _reach(walk: Walk) -> float:
    """The size of the current point, to which tolerances on slacks are relative."""
    return np.sqrt(max(walk.squares[0] - 1.0, 1e-4))


@lean
def largest_entry(walk: Walk, kind: int, least: float) -> int:
    """Of the columns of one kind, that which moves the row in `entries` fastest, or NONE."""
    best, most = NONE, least * least
    for j in range(1, len(walk.tight)):
        if walk.kinds[j] == kind and walk.entries[j] ** 2 > most * walk.squares[j]:
            best, most = j, walk.entries[j] ** 2 / walk.squares[j]
    return best


@lean
def _hold_next(problem: FloatRows, walk: Walk) -> int:
    """Make the next equation tight, unless it depends on the earlier ones."""
    row = walk.place[WITNESS]
    while row < len(problem.rows) and not problem.is_equation[row]:
        row += 1
    if row == len(problem.rows):
        return CHOOSING
    walk.place[WITNESS] = row + 1
    for j in range(1, len(walk.tight)):
        if walk.tight[j] == row:
            walk.kinds[j] = HELD
            return HOLDING
    combine(walk.entries, problem.rows[row], walk.inverse)
    column = largest_entry(walk, FREE, _GOOD_PIVOT)
    if column == NONE:
        column = largest_entry(walk, TIGHT, _TOLERANCE)
    if column == NONE:
        column = largest_entry(walk, FREE, _TOLERANCE)
    if column != NONE:
        exchange_row(walk, row, column, HELD)
    elif abs(walk.entries[0]) > _TOLERANCE * _reach(walk):
        walk.place[WITNESS] = row
        return AT_CONFLICT
    return HOLDING


@lean
def _most_violated(problem: FloatRows, walk: Walk) -> int:
    """Work out the slacks afresh, and return the worst row or NONE."""
    read_column(walk, 0)
    combine(walk.slacks, walk.vector, problem.columns)
    return least_below(walk.slacks, walk.watched, -_TOLERANCE * _reach(walk))


@lean
def _steepest_edge(walk: Walk) -> int:
    best, most = NONE, _TOLERANCE**2
    for j in range(1, len(walk.tight)):
        weight = walk.weights[j]
        may_move = walk.kinds[j] == FREE or (walk.kinds[j] == TIGHT and weight > 0)
        if may_move and weight * weight > most * walk.squares[j]:
            best, most = j, weight * weight / walk.squares[j]
    return best


@lean
def _choose(problem: FloatRows, objective: Floats, walk: Walk) -> int:
    """Drop all shifts, and see which method has work to do."""
    walk.place[ROUNDS] += 1
    combine(walk.weights, objective, walk.inverse)
    if walk.place[ROUNDS] > _MOST_ROUNDS:
        return AT_OPTIMUM
    if _most_violated(problem, walk) == NONE:
        return AT_OPTIMUM if _steepest_edge(walk) == NONE else CLIMBING
    for j in range(1, len(walk.tight)):
        walk.weights[j] = -abs(walk.weights[j]) if walk.kinds[j] == TIGHT else 0.0
    return MENDING


@lean
def _mend(problem: FloatRows, walk: Walk) -> int:
    """One pivot of the dual method, for an objective that is made up where the true one does not suit."""
    row = _most_violated(problem, walk)
    if row == NONE:
        return CHOOSING
    combine(walk.entries, problem.rows[row], walk.inverse)
    column, least = largest_entry(walk, FREE, _GOOD_PIVOT), np.inf
    if column == NONE:
        for j in range(1, len(walk.tight)):
            if walk.kinds[j] == TIGHT and walk.entries[j] > 0:
                length = np.sqrt(walk.squares[j])
                if walk.weights[j] > -_TOLERANCE * length:
                    walk.weights[j] = -_SHIFT * length * _irregular(j + walk.place[PIVOTS])
                # The added tolerance favours large pivots among near ties (Harris).
                step = (_TOLERANCE * length - walk.weights[j]) / walk.entries[j]
                if step < least and walk.entries[j] > _TOLERANCE * length:
                    column, least = j, step
    if column == NONE:
        column = largest_entry(walk, FREE, _TOLERANCE)
    if column == NONE:
        walk.place[WITNESS] = row
        return AT_CONFLICT
    was_free = walk.kinds[column] == FREE
    if was_free:
        walk.weights[column] = 0.0
    exchange_row(walk, row, column, TIGHT)
    if was_free:
        walk.weights[column] = -_irregular(row)
    return MENDING


@lean
def _climb(problem: FloatRows, walk: Walk) -> int:
    """One pivot of the primal method."""
    column = _steepest_edge(walk)
    if column == NONE:
        return CHOOSING
    read_column(walk, column)
    if walk.weights[column] < 0:
        for k in range(len(walk.vector)):
            walk.vector[k] = -walk.vector[k]
    combine(walk.speeds, walk.vector, problem.columns)
    slacks, speeds, watched, reach = walk.slacks, walk.speeds, walk.watched, _reach(walk)
    slowest, margin = -_TOLERANCE * np.sqrt(walk.squares[column]), _TOLERANCE * reach
    row, least = NONE, 1e200
    for i in range(len(slacks)):
        # Few rows pass this test, which keeps the loop free of hard branches.
        if max(slacks[i], 0.0) < -least * speeds[i] and speeds[i] < slowest and watched[i]:
            if slacks[i] < margin:
                slacks[i] = _SHIFT * reach * _irregular(i + walk.place[PIVOTS])
            step = (slacks[i] + margin) / -speeds[i]
            if step < least:
                row, least = i, step
    if row == NONE:
        walk.place[WITNESS] = column
        return AT_RAY
    step = slacks[row] / -speeds[row]
    for i in range(len(slacks)):
        slacks[i] += step * speeds[i]
    combine(walk.entries, problem.rows[row], walk.inverse)
    if walk.entries[column] == 0:
        return LOST
    exchange_row(walk, row, column, TIGHT)
    return CLIMBING


@inline
def pivot_steps(count: int, width: int) -> int:
    """The steps of one pivot."""
    return count * (width // 4 + 2) + width * width + 50


@lean
def advance(problem: FloatRows, objective: Floats, walk: Walk, allowance: int) -> int:
    """Walk on until the stage is a final one. The largest coefficient of the objective is near 1."""
    count, width = problem.rows.shape
    place = walk.place
    while place[STAGE] < AT_OPTIMUM:
        if allowance <= 0:
            return MORE
        allowance -= pivot_steps(count, width)
        is_sound = place[PIVOTS] < 200 + 100 * width
        for j in range(width):
            is_sound &= 1e-150 < walk.squares[j] < 1e150
        if is_sound and place[AGE] > 4 * width + 100:
            allowance -= width**3
            is_sound = _polish(problem, walk)
        if not is_sound:
            place[STAGE] = LOST
        elif place[STAGE] == HOLDING:
            place[STAGE] = _hold_next(problem, walk)
        elif place[STAGE] == CHOOSING:
            place[STAGE] = _choose(problem, objective, walk)
        elif place[STAGE] == MENDING:
            place[STAGE] = _mend(problem, walk)
        else:
            place[STAGE] = _climb(problem, walk)
    return DONE
