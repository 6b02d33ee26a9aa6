"""Many independent linear programs in one kernel: does each of these rows follow from those of a cone?

A row r does not follow if some y has r.y < 0 and is positive on all the rows of the cone. The
dual method looks for a y with r.y = -1 on which those rows are at least 1. Such a y is checked by
bounding the error of its products. If there is none, the method ends at rows of which r is a
positive combination, and `error_bounds` checks the signs of the weights.

The input that needs it has many rows in few dimensions, such as 500 inequalities in 12 variables of which
the redundant ones are to go. With a `Program` for each row, that takes over twenty times as long.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.error_bounds import (
    bound_residuals,
    has_weights_of_sign,
    is_short,
    is_whole_combination,
    separates,
)
from polyshell.algorithms.linear_programs.float_products import combine
from polyshell.algorithms.linear_programs.float_simplex import (
    AT_CONFLICT,
    AT_OPTIMUM,
    EXTRA_ROW,
    FREE,
    HELD,
    STAGE,
    TIGHT,
    WITNESS,
    FloatRows,
    SimplexState,
    advance,
    exchange_row,
    largest_entry,
    new_state,
    pivot_steps,
    to_origin,
)
from polyshell.algorithms.linear_programs.guide import float_rows, tight_rows
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, stack
from polyshell.runtime.compiled import kernel, lean
from polyshell.runtime.driver import complete, sweep

UNKNOWN, FOLLOWS, IS_NEW, SEEMS_TO_FOLLOW = range(4)
"""The second and the third verdict are proved."""


class Trials(NamedTuple):
    """`rows[i]` is tried without row `ignored[i]` of the cone. `tight[i]` gets those that imply it."""

    rows: Floats
    ignored: Indices
    verdicts: Indices
    tight: Indices
    is_short: bool


@lean
def _verdict(
    cone: FloatRows, row: Floats, ignored: int, are_short: bool, state: SimplexState, level: Floats
) -> int:
    to_origin(cone, state)
    if ignored != NONE:
        state.watched[ignored] = False
    for k in range(len(row)):
        state.entries[k] = state.extra_row[k] = -row[k] if k else -1.0
    column = largest_entry(state, FREE, 0.0)
    if column == NONE:
        return UNKNOWN
    exchange_row(state, EXTRA_ROW, column, HELD)
    advance(cone, level, state, 1 << 62)
    if state.place[STAGE] == AT_OPTIMUM:
        return IS_NEW if separates(cone, row, ignored, state) else UNKNOWN
    if state.place[STAGE] != AT_CONFLICT:
        return UNKNOWN
    conflict = state.place[WITNESS]
    combine(state.entries, cone.rows[conflict], state.inverse)
    if cone.is_equation[conflict] or not state.entries[column] < -1e-12 * np.sqrt(state.squares[column]):
        return UNKNOWN
    exchange_row(state, conflict, column, TIGHT)
    if are_short and is_whole_combination(cone, row, state):
        return FOLLOWS
    if bound_residuals(cone, state, state.weights) and has_weights_of_sign(state, state.weights, row, 1.0):
        return FOLLOWS
    return SEEMS_TO_FOLLOW


@kernel
def _try_rows(cone: FloatRows, trials: Trials, start: int, stop: int) -> None:
    count, width = cone.rows.shape
    state, level = new_state(count, width), np.zeros(width)
    for i in range(start, stop):
        trials.verdicts[i] = _verdict(cone, trials.rows[i], trials.ignored[i], trials.is_short, state, level)
        for j in range(width):
            trials.tight[i, j] = state.tight[j]


class FloatCone(NamedTuple):
    """The constraints that each row of a cone is at least 1, and whether the rows are short."""

    problem: FloatRows
    is_short: bool


def float_cone(cone: Description, floats: Floats) -> FloatCone:
    """`floats` stand for the rows and then the equations, after a first column of zeros."""
    is_equation, rows = np.arange(len(floats)) >= len(cone.rows), floats.copy()
    rows[:, 0] = is_equation - 1.0
    return FloatCone(float_rows(rows, is_equation), is_short(stack(*cone), floats))


def try_rows(cone: FloatCone, rows: Matrix, floats: Floats, ignored: Indices) -> tuple[Indices, Indices]:
    """Judge the rows on all cores. Returns the verdicts, and for each row those that seem to imply it."""
    count, width = cone.problem.rows.shape
    verdicts, tight = np.zeros(len(rows), np.int64), np.zeros(floats.shape, np.int64)
    trials = Trials(floats, ignored, verdicts, tight, cone.is_short and is_short(rows, floats))
    cost = 2 * width * pivot_steps(count, width)
    with np.errstate(all="ignore"):
        complete(sweep(_try_rows, len(rows), cone.problem, trials, cost=cost, parallel=len(rows) > 1))
    return verdicts, tight_rows(tight, count)
