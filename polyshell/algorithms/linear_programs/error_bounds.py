"""Signs in the exact dictionary, proved from the floats of a walk.

docs/internals/error-bounds.md has the proofs.

Let B be the exact matrix of tight rows, X the inverse that the walk holds, however wrong, and
R = I - B X. Row 0 of B and of X is (1, 0, ..., 0), so row 0 of R is zero. The exact weights y of a
row r satisfy y B = r, and therefore y = r X + y R. If `residuals[j]` bounds the sum of the sizes in
column j of R, and is at most 1/4 for each j > 0, then B is regular and

    |y[j] - (r X)[j]| <= 4/3 * residuals[j] * max(|(r X)[i]| for i > 0).

A computed sum of w products differs from that of the exact numbers by at most `rounding(w)` times
the sum of their sizes, with a factor of 2 to spare. That factor, and 2 in place of 4/3, cover the
rounding of the bounds themselves. No test here passes on a NaN.
"""

import numpy as np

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
    Walk,
    express_tight,
    read_column,
)
from polyshell.algorithms.linear_programs.vectors import combine, combine_sizes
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
def bound_residuals(problem: FloatRows, walk: Walk, residuals: Floats) -> bool:
    """Fill in `residuals`, and say whether they are small enough for the bounds to hold."""
    width, sizes = len(walk.tight), walk.vector
    for k in range(width):
        residuals[k] = sizes[k] = 0.0
        if walk.inverse[0, k] != (1.0 if k == 0 else 0.0):
            return False
        for j in range(width):
            if not abs(walk.inverse[k, j]) < _LARGEST:
                return False
    for i in range(1, width):
        express_tight(problem, walk, i)
        walk.entries[i] -= 1.0
        for j in range(width):
            residuals[j] += abs(walk.entries[j])
        if walk.kinds[i] != FREE:
            for k in range(width):
                sizes[k] += abs(problem.rows[walk.tight[i], k])
    combine_sizes(walk.entries, sizes, walk.inverse)
    for j in range(width):
        residuals[j] += rounding(width) * walk.entries[j] + _UNDERFLOW
        if j > 0 and not residuals[j] <= 0.25:
            return False
    return True


@lean
def _enclose(walk: Walk, residuals: Floats, row: Floats) -> None:
    """Put the weights of a row into `entries`, and bounds on their errors into `vector`."""
    width, errors, largest = len(row), walk.vector, 0.0
    combine(walk.entries, row, walk.inverse)
    combine_sizes(errors, row, walk.inverse)
    for j in range(width):
        errors[j] = rounding(width) * errors[j] + _UNDERFLOW
        if j > 0:
            largest = max(largest, abs(walk.entries[j]) + errors[j])
    for j in range(width):
        errors[j] += 2 * residuals[j] * largest


@lean
def has_weights_of_sign(walk: Walk, residuals: Floats, row: Floats, sign: float) -> bool:
    """Whether no column is free, and the row has a weight of this sign on each tight inequality."""
    _enclose(walk, residuals, row)
    for j in range(1, len(row)):
        if walk.kinds[j] == FREE or (walk.kinds[j] == TIGHT and not sign * walk.entries[j] > walk.vector[j]):
            return False
    return True


@lean
def _is_positive_on_others(
    problem: FloatRows, walk: Walk, residuals: Floats, column: int, sign: float
) -> bool:
    """Whether each row that is not tight is an inequality, and positive on `sign` times this column."""
    width, values, errors = len(walk.tight), walk.slacks, walk.speeds
    read_column(walk, column)
    combine(values, walk.vector, problem.columns)
    for k in range(width):
        largest = 0.0
        for j in range(1, width):
            largest = max(largest, abs(walk.inverse[k, j]))
        walk.vector[k] = rounding(width) * abs(walk.vector[k]) + 2 * residuals[column] * largest
    combine_sizes(errors, walk.vector, problem.columns)
    others = len(values)
    for j in range(1, width):
        if walk.kinds[j] != FREE:
            errors[walk.tight[j]] = -1.0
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
def is_whole_combination(cone: FloatRows, row: Floats, walk: Walk) -> bool:
    """Whether a multiple of the row is a sum of tight rows, with whole weights of the permitted signs.

    This shows the zeros that no bound can. It needs `is_short` rows, for which nothing here is rounded.
    """
    width, weights, rest = len(row), walk.entries, walk.vector
    combine(weights, row, walk.inverse)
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
        if walk.kinds[j] == HELD or (walk.kinds[j] == TIGHT and weight > 0):
            for k in range(width):
                rest[k] -= weight * cone.rows[walk.tight[j], k]
    is_equal = size < _WHOLE_LIMIT
    for k in range(1, width):
        is_equal &= rest[k] == 0
    return is_equal


def is_short(rows: Matrix, floats: Floats) -> bool:
    """Whether the floats equal the scaled rows, and are multiples of 2**-20 that do not exceed 1."""
    grains = floats * 2.0**20
    return rows.dtype != object and height(rows) < 1 << 53 and bool((grains == np.rint(grains)).all())


@lean
def separates(cone: FloatRows, row: Floats, ignored: int, walk: Walk) -> bool:
    """Whether the walk's point, read as a direction, is negative on `row` and positive on the cone's rows."""
    width, direction, values, sizes = len(row), walk.vector, walk.slacks, walk.speeds
    read_column(walk, 0)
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
def is_proved(problem: FloatRows, objective: Floats, is_constant: bool, walk: Walk) -> bool:
    """Whether the exact dictionary at the end of a walk shows what its stage claims."""
    stage, witness, residuals = walk.place[STAGE], walk.place[WITNESS], walk.weights
    if not bound_residuals(problem, walk, residuals):
        return False
    if stage == AT_CONFLICT:
        is_stuck = has_weights_of_sign(walk, residuals, problem.rows[witness], -1.0)
        return is_stuck and -walk.entries[0] > walk.vector[0]
    if not _is_positive_on_others(problem, walk, residuals, 0, 1.0):
        return False
    if stage == AT_OPTIMUM:
        return is_constant or has_weights_of_sign(walk, residuals, objective, -1.0)
    if stage != AT_RAY:
        return False
    _enclose(walk, residuals, objective)
    sign = -1.0 if walk.kinds[witness] == FREE and walk.entries[witness] < 0 else 1.0
    is_rising = sign * walk.entries[witness] > walk.vector[witness]
    return is_rising and _is_positive_on_others(problem, walk, residuals, witness, sign)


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
