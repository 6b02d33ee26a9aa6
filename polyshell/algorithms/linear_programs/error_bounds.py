"""Signs of exact numbers, proved from floats. docs/internals/error-bounds.md has the proofs.

The kernels prove the final basis of `float_simplex`. They start from the inverse X that it holds for the
matrix B of tight rows, however wrong X is: `residuals[j]` bounds the sum of the sizes in column j of
I - B X. The last two functions apply the same bounds to NumPy's arrays, for any caller.

A computed sum of w products differs from that of the exact numbers by at most `rounding(w)` times the sum
of their sizes, with a factor of 2 to spare for the rounding of the bound itself. No test passes on a NaN.
"""

import numpy as np

from polyshell.algorithms.linear_programs.float_products import combine, combine_sizes
from polyshell.algorithms.linear_programs.float_simplex import (
    AT_CONFLICT,
    AT_OPTIMUM,
    AT_RAY,
    FREE,
    HELD,
    STAGE,
    TIGHT,
    WITNESS,
    FloatRows,
    SimplexState,
    express_tight,
    read_column,
)
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, height
from polyshell.runtime.compiled import inline, lean

# With entries of X below the first number nothing overflows, and underflow costs less than the second.
_LARGEST, _UNDERFLOW = 1e80, 1e-150
_WHOLE_LIMIT = 2.0**32


@inline
def rounding(width: int) -> float:
    return (width + 4) * 2.0**-52


@lean
def bound_residuals(problem: FloatRows, state: SimplexState, residuals: Floats) -> bool:
    """Fill in `residuals`, and say whether they are small enough for the bounds to hold."""
    width, sizes = len(state.tight), state.vector
    for k in range(width):
        residuals[k] = sizes[k] = 0.0
        if state.inverse[0, k] != (1.0 if k == 0 else 0.0):
            return False
        for j in range(width):
            if not abs(state.inverse[k, j]) < _LARGEST:
                return False
    for i in range(1, width):
        express_tight(problem, state, i)
        state.entries[i] -= 1.0
        for j in range(width):
            residuals[j] += abs(state.entries[j])
        if state.kinds[i] != FREE:
            for k in range(width):
                sizes[k] += abs(problem.rows[state.tight[i], k])
    combine_sizes(state.entries, sizes, state.inverse)
    for j in range(width):
        residuals[j] += rounding(width) * state.entries[j] + _UNDERFLOW
        if j > 0 and not residuals[j] <= 0.25:
            return False
    return True


@lean
def _enclose(state: SimplexState, residuals: Floats, row: Floats) -> None:
    """Put the weights of a row into `entries`, and bounds on their errors into `vector`."""
    width, errors, largest = len(row), state.vector, 0.0
    combine(state.entries, row, state.inverse)
    combine_sizes(errors, row, state.inverse)
    for j in range(width):
        errors[j] = rounding(width) * errors[j] + _UNDERFLOW
        if j > 0:
            largest = max(largest, abs(state.entries[j]) + errors[j])
    for j in range(width):
        errors[j] += 2 * residuals[j] * largest


@lean
def has_weights_of_sign(state: SimplexState, residuals: Floats, row: Floats, sign: float) -> bool:
    """Whether no column is free, and the row has a weight of this sign on each tight inequality."""
    _enclose(state, residuals, row)
    for j in range(1, len(row)):
        if state.kinds[j] == FREE or (
            state.kinds[j] == TIGHT and not sign * state.entries[j] > state.vector[j]
        ):
            return False
    return True


@lean
def _is_positive_on_others(
    problem: FloatRows, state: SimplexState, residuals: Floats, column: int, sign: float
) -> bool:
    """Whether each row that is not tight is an inequality, and positive on `sign` times this column."""
    width, values, errors = len(state.tight), state.slacks, state.speeds
    read_column(state, column)
    combine(values, state.vector, problem.columns)
    for k in range(width):
        largest = 0.0
        for j in range(1, width):
            largest = max(largest, abs(state.inverse[k, j]))
        state.vector[k] = rounding(width) * abs(state.vector[k]) + 2 * residuals[column] * largest
    combine_sizes(errors, state.vector, problem.columns)
    others = len(values)
    for j in range(1, width):
        if state.kinds[j] != FREE:
            errors[state.tight[j]] = -1.0
            others -= 1
    for i in range(len(values)):
        if errors[i] >= 0 and sign * values[i] > errors[i] + _UNDERFLOW and not problem.is_equation[i]:
            others -= 1
    return others == 0


@inline
def _denominator(value: float) -> float:
    """That of a short fraction close to the value, from its continued fraction."""
    before, denominator, rest = 0.0, 1.0, value - np.floor(value)
    while (
        abs(value * denominator - np.rint(value * denominator)) > 1e-6 and rest > 1e-9 and denominator < 1e6
    ):
        whole = np.floor(1 / rest)
        before, denominator, rest = denominator, whole * denominator + before, 1 / rest - whole
    return denominator


@lean
def is_whole_combination(cone: FloatRows, row: Floats, state: SimplexState) -> bool:
    """Whether a multiple of the row is a sum of tight rows, with whole weights of the permitted signs.

    This shows the zeros that no bound can. It needs `is_short` rows, for which nothing here is rounded.
    """
    width, weights, rest = len(row), state.entries, state.vector
    combine(weights, row, state.inverse)
    multiple = 1.0
    for j in range(1, width):
        if not (abs(weights[j]) < _WHOLE_LIMIT and multiple < _WHOLE_LIMIT):
            return False
        multiple *= _denominator(weights[j] * multiple)
    size = multiple
    for k in range(width):
        rest[k] = multiple * row[k]
    for j in range(1, width):
        weight = np.rint(weights[j] * multiple)
        size += abs(weight)
        if state.kinds[j] == HELD or (state.kinds[j] == TIGHT and weight > 0):
            for k in range(width):
                rest[k] -= weight * cone.rows[state.tight[j], k]
    is_equal = size < _WHOLE_LIMIT
    for k in range(1, width):
        is_equal &= rest[k] == 0
    return is_equal


def is_short(rows: Matrix, floats: Floats) -> bool:
    """Whether the floats equal the scaled rows, and are multiples of 2**-20 that do not exceed 1."""
    grains = floats * 2.0**20
    return rows.dtype != object and height(rows) < 1 << 53 and bool((grains == np.rint(grains)).all())


@lean
def separates(cone: FloatRows, row: Floats, ignored: int, state: SimplexState) -> bool:
    """Whether the current point, as a direction, is negative on `row` and positive on the cone's rows."""
    width, direction, values, sizes = len(row), state.vector, state.slacks, state.speeds
    read_column(state, 0)
    direction[0] = value = size = 0.0
    for k in range(1, width):
        if not abs(direction[k]) < _LARGEST:
            return False
        value += row[k] * direction[k]
        size += abs(row[k] * direction[k])
    combine(values, direction, cone.columns)
    combine_sizes(sizes, direction, cone.columns)
    for i in range(len(values)):
        if i != ignored and (cone.is_equation[i] or not values[i] > rounding(width) * sizes[i] + _UNDERFLOW):
            return False
    return -value > rounding(width) * size + _UNDERFLOW


@lean
def is_proved(problem: FloatRows, objective: Floats, is_constant: bool, state: SimplexState) -> bool:
    """Whether the exact dictionary of a final state shows what its stage claims."""
    stage, witness, residuals = state.place[STAGE], state.place[WITNESS], state.weights
    if not bound_residuals(problem, state, residuals):
        return False
    if stage == AT_CONFLICT:
        is_stuck = has_weights_of_sign(state, residuals, problem.rows[witness], -1.0)
        return is_stuck and -state.entries[0] > state.vector[0]
    if not _is_positive_on_others(problem, state, residuals, 0, 1.0):
        return False
    if stage == AT_OPTIMUM:
        return is_constant or has_weights_of_sign(state, residuals, objective, -1.0)
    if stage != AT_RAY:
        return False
    _enclose(state, residuals, objective)
    sign = -1.0 if state.kinds[witness] == FREE and state.entries[witness] < 0 else 1.0
    is_rising = sign * state.entries[witness] > state.vector[witness]
    return is_rising and _is_positive_on_others(problem, state, residuals, witness, sign)


def enclosed_products(
    left: Floats, left_errors: Floats | float, right: Floats, right_errors: Floats | float
) -> tuple[Floats, Floats]:
    """Stacks of matrix products with bounds on their errors, from factors with bounds on theirs.

    The rounding of exact numbers to floats is allowed for, and needs no bound.
    """
    sizes = np.abs(right)
    errors = np.abs(left) @ (rounding(left.shape[-1]) * sizes + right_errors)
    if np.ndim(left_errors):
        errors += left_errors @ (sizes + right_errors)
    return left @ right, errors * 1.001 + _UNDERFLOW


def enclosed_inverses(matrices: Floats, errors: Floats | float) -> tuple[Floats, Floats]:
    """A stack of inverses with bounds on their errors. Those are infinite where regularity is not proved."""
    inverses = np.asarray(np.linalg.inv(matrices), np.float64)
    images, image_errors = enclosed_products(matrices, errors, inverses, 0.0)
    residuals = (np.abs(images - np.eye(matrices.shape[-1])) + image_errors).sum(axis=-2, keepdims=True)
    largest = np.abs(inverses).max(axis=-1, keepdims=True)
    is_sound = (residuals <= 0.25).all(axis=-1, keepdims=True) & (largest < _LARGEST).all(
        axis=-2, keepdims=True
    )
    return inverses, np.where(is_sound, 2 * largest * residuals + _UNDERFLOW, np.inf)
