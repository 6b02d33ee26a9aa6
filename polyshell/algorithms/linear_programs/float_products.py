"""The loops in which the floating-point simplex method spends its time.

Each product runs along the rows of its matrix and sums nothing across a row, so it compiles to vector
instructions without any licence to reorder operations.
"""

import numpy as np

from polyshell.algorithms.linear_programs.system import Flags
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.filters import Floats
from polyshell.runtime.compiled import lean
from polyshell.runtime.vectorised import Vectorised


def _combine_whole(result: Floats, factors: Floats, matrix: Floats) -> None:
    np.dot(factors, matrix, out=result)


@lean
def _combine_in_loops(result: Floats, factors: Floats, matrix: Floats) -> None:
    count, length = matrix.shape
    for i in range(length):
        result[i] = 0.0
    for k in range(0, count - 3, 4):
        a, b, c, d = factors[k], factors[k + 1], factors[k + 2], factors[k + 3]
        if a != 0 or b != 0 or c != 0 or d != 0:
            for i in range(length):
                result[i] += (
                    a * matrix[k, i] + b * matrix[k + 1, i] + (c * matrix[k + 2, i] + d * matrix[k + 3, i])
                )
    for k in range(count - count % 4, count):
        a = factors[k]
        for i in range(length):
            result[i] += a * matrix[k, i]


combine = Vectorised(_combine_whole, _combine_in_loops)
"""result = factors @ matrix."""


def _combine_sizes_whole(result: Floats, factors: Floats, matrix: Floats) -> None:
    np.dot(np.abs(factors), np.abs(matrix), out=result)


@lean
def _combine_sizes_in_loops(result: Floats, factors: Floats, matrix: Floats) -> None:
    for i in range(len(result)):
        result[i] = 0.0
    for k in range(len(matrix)):
        size = abs(factors[k])
        for i in range(len(result)):
            result[i] += size * abs(matrix[k, i])


combine_sizes = Vectorised(_combine_sizes_whole, _combine_sizes_in_loops)
"""result = abs(factors) @ abs(matrix)."""


def _eliminate_whole(inverse: Floats, entries: Floats, column: int, squares: Floats) -> None:
    factors = inverse[:, column] / entries[column]
    inverse -= factors[:, None] * entries
    inverse[:, column] = factors
    np.einsum("kj,kj->j", inverse, inverse, out=squares)


@lean
def _eliminate_in_loops(inverse: Floats, entries: Floats, column: int, squares: Floats) -> None:
    width, reciprocal = len(entries), 1.0 / entries[column]
    for j in range(width):
        squares[j] = 0.0
    squares[0], own = 1.0, 0.0
    for k in range(1, width):
        factor = inverse[k, column] * reciprocal
        for j in range(width):
            entry = inverse[k, j] - factor * entries[j]
            inverse[k, j] = entry
            squares[j] += entry * entry
        inverse[k, column] = factor
        own += factor * factor
    squares[column] = own


eliminate = Vectorised(_eliminate_whole, _eliminate_in_loops)
"""Update the inverse of a matrix in which row `column` gives way to one that the inverse maps to `entries`.

Row 0 of both matrices is (1, 0, ..., 0). `squares` gets the squared length of each new column.
"""


def _least_below_whole(values: Floats, allowed: Flags, limit: float) -> int:
    places = np.flatnonzero((values < limit) & allowed)
    return int(places[values[places].argmin()]) if len(places) else NONE


@lean
def _least_below_in_loops(values: Floats, allowed: Flags, limit: float) -> int:
    best = NONE
    for i in range(len(values)):
        if values[i] < limit and allowed[i]:
            best, limit = i, values[i]
    return best


least_below = Vectorised(_least_below_whole, _least_below_in_loops)
"""The place of the least allowed value, or NONE unless that is below the limit."""
