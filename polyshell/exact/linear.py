"""Exact linear algebra on packed matrices.

FLINT does the large integer jobs. Small ones, where converting to FLINT's types would cost more than the
work, and those over a number field use `_triangular`, in which every `//` is an exact division.
"""

import math
import sys
from collections.abc import Callable
from operator import mul
from typing import Any

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    height,
    is_rational,
    is_tiny,
    narrow,
    nonzero_rows,
    primitive,
    product,
    scaled,
    stack,
    zeros,
)
from polyshell.runtime.progress import check

_FLINT_FROM = 200
_STEPS_TO_IMPORT_FLINT = 100_000
_LONGEST_CALL_SECONDS = 0.5
_FEW_STEPS = 8
_plain_steps = 0


def _suits_flint(matrix: Matrix) -> bool:
    """FLINT is imported only once plain Python has been given about as much work as the import takes."""
    global _plain_steps
    if matrix.size < _FLINT_FROM // (8 if matrix.dtype == object else 1) or not is_rational(matrix):
        return False
    # A long entry costs Python as much as several short ones.
    weight = matrix.size * (1 + height(matrix).bit_length() // 64 if matrix.dtype == object else 1)
    if weight < _FLINT_FROM:
        return False
    _plain_steps += weight * min(matrix.shape) * (5 if matrix.dtype == object else 1)
    return _plain_steps > _STEPS_TO_IMPORT_FLINT or "flint" in sys.modules


def is_long_for_flint(matrix: Matrix, share: float = 1.0) -> bool:
    """Whether a job that takes this `share` of the time of an echelon form may hold up Ctrl-C."""
    most, bits = min(matrix.shape), height(matrix).bit_length()
    # Hadamard's bound on the words of a minor, if all rows are equally sparse.
    words = most * (max(0, bits - 1) + math.log2(1 + np.count_nonzero(matrix) / len(matrix)) / 2) / 64
    seconds = 5e-9 * share * matrix.size * most * (1 + words) * (1 + bits / 512)
    return seconds > _LONGEST_CALL_SECONDS


def by_flint(job: Callable[[Matrix], Any], matrix: Matrix, share: float = 1.0) -> Any:
    """Do a job of FLINT's. FLINT does not look for Ctrl-C, so a long job runs in another process."""
    if not is_long_for_flint(matrix, share):
        return job(matrix)
    from polyshell.runtime.child import in_child

    return in_child(job, matrix)


def _flint_echelon(matrix: Matrix) -> Matrix:
    from polyshell.exact.flint_types import fmpz_mat

    form, _, rank = fmpz_mat(matrix.tolist()).rref()
    entries = np.array(list(map(int, form.entries()[: rank * matrix.shape[1]])), object)
    return narrow(entries.reshape(rank, matrix.shape[1]))


def _flint_determinant(matrix: Matrix) -> int:
    from polyshell.exact.flint_types import fmpz_mat

    return int(fmpz_mat(matrix.tolist()).det())


def _eliminate(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """The non-zero rows of the reduced echelon form, times one positive number, and their pivot columns."""
    width = matrix.shape[1]
    if not _suits_flint(matrix):
        rows, pivots = bareiss(matrix.tolist())
        return from_entries(rows, width), pivots
    reduced = by_flint(_flint_echelon, matrix)
    pivots = np.argmax(reduced != 0, axis=1).tolist() if len(reduced) else []
    return -reduced if pivots and reduced[0, pivots[0]] < 0 else reduced, pivots


def _triangular(rows: list[list[Any]]) -> list[tuple[int, int, Any, list[Any]]]:
    """Bareiss's fraction-free elimination, one row at a time until the rank is full. It changes the lists.

    There is a step for each row outside the span of earlier ones: its index, the place of its pivot, the
    pivot, and its other entries. Each step takes its pivot's column out of all later rows.
    """
    steps: list[tuple[int, int, Any, list[Any]]] = []
    for index, row in enumerate(rows):
        previous = 1
        for _, place, pivot, lead in steps:
            if (factor := row.pop(place)) != 0 or pivot != previous:
                row = [(pivot * x - factor * y) // previous for x, y in zip(row, lead, strict=True)]
            previous = pivot
        for place, x in enumerate(row):
            if x != 0:
                steps.append((index, place, row.pop(place), row))
                if not row:
                    return steps
                break
        if len(steps) > _FEW_STEPS:
            check()
    return steps


def bareiss(rows: list[list[Any]]) -> tuple[list[list[Any]], list[int]]:
    """The non-zero rows of the reduced echelon form, times one positive number, and their pivot columns.

    It changes the lists.
    """
    free = list(range(len(rows[0]) if rows else 0))
    steps = _triangular(rows)
    pivots = [free.pop(step[1]) for step in steps]
    scale = abs(steps[-1][2]) if steps else 1
    # Back substitution gives the entries in the free columns.
    solved: list[list[Any]] = []
    for k in reversed(range(len(steps))):
        _, _, pivot, lead = steps[k]
        factors = [lead.pop(step[1]) for step in steps[k + 1 :]]
        terms = zip(lead, *solved, strict=True)
        solved.insert(0, [(scale * x - sum(map(mul, factors, below))) // pivot for x, *below in terms])
    columns = sorted(pivots)
    for own, row in zip(pivots, solved, strict=True):
        for column in columns:
            row.insert(column, scale if column == own else 0)
    return [solved[pivots.index(column)] for column in columns], columns


def _first_independent(matrix: Matrix) -> list[int]:
    """`independent_rows` for a tiny matrix."""
    return [step[0] for step in _triangular(matrix.tolist())]


def determinant(matrix: Matrix) -> Any:
    if _suits_flint(matrix):
        return by_flint(_flint_determinant, matrix, 1 / 30)
    steps = _triangular(matrix.tolist())
    if len(steps) < len(matrix):
        return 0
    last = steps[-1][2] if steps else 1
    return -last if sum(step[1] for step in steps) % 2 else last


def inverse(matrix: Matrix) -> Matrix:
    """A positive multiple of the inverse of a regular matrix."""
    size = len(matrix)
    if is_tiny(matrix):
        rows = [[*row, *[0] * i, 1, *[0] * (size - 1 - i)] for i, row in enumerate(matrix.tolist())]
        return from_entries([row[size:] for row in bareiss(rows)[0]], size)
    return narrow(_eliminate(np.hstack([matrix, np.eye(size, dtype=np.int64)]))[0][:, size:])


def independent_rows(matrix: Matrix) -> Indices:
    """The rows that do not lie in the span of earlier ones."""
    if is_tiny(matrix):
        return np.array(_first_independent(matrix), np.int64)
    width = matrix.shape[1]
    chosen, rest = np.zeros(0, np.int64), np.arange(len(matrix))
    while len(rest):
        trial = np.append(chosen, rest[: 2 * width])
        chosen, rest = trial[_eliminate(matrix[trial].T)[1]], rest[2 * width :]
        if len(chosen) == width or not len(rest):
            break
        rest = rest[nonzero_rows(product(matrix[rest], null_space(matrix[chosen]).T))]
    return chosen


def _spanning_rows(matrix: Matrix) -> Matrix:
    """A few rows with the span of all. A scattered sample mostly has it already."""
    count, width = matrix.shape
    if count > width and is_tiny(matrix):
        return matrix.take(_first_independent(matrix), axis=0)
    if count <= 3 * width or not width:
        return matrix
    sample = matrix[(np.arange(2 * width) ** 2 * 2654435761 + np.arange(2 * width)) % count]
    normals = null_space(sample)
    if not len(normals):
        return sample
    images = product(matrix, normals.T)
    missed = np.flatnonzero(nonzero_rows(images))
    return stack(sample, matrix[missed[independent_rows(images[missed])]])


def _eliminate_backward(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """`_eliminate` with pivots as far right as can be, which spares the homogenising column."""
    rows, width = _spanning_rows(matrix), matrix.shape[1]
    if len(matrix) > width == len(rows) and is_tiny(matrix):
        return np.identity(width, np.int64), list(range(width))
    reduced, pivots = _eliminate(rows[:, ::-1])
    return reduced[::-1, ::-1], [width - 1 - p for p in reversed(pivots)]


def rank(matrix: Matrix) -> int:
    return len(_first_independent(matrix) if is_tiny(matrix) else _eliminate_backward(matrix)[1])


def independent_columns(matrix: Matrix) -> list[int]:
    """The columns that do not lie in the span of earlier ones."""
    if is_tiny(matrix) and rank(matrix) == matrix.shape[1]:
        return list(range(matrix.shape[1]))
    return _eliminate(_spanning_rows(matrix))[1]


def echelon(matrix: Matrix) -> Matrix:
    """The canonical basis of the row space.

    The last non-zero entry of each row is positive, and is the only one in its column.
    """
    if not len(matrix):
        return zeros(*matrix.shape)
    return primitive(narrow(_eliminate_backward(matrix)[0]))


def pivot_columns(basis: Matrix) -> Indices:
    """For each row of an `echelon` basis, its last non-zero column."""
    return basis.shape[1] - 1 - np.argmax(basis[:, ::-1] != 0, axis=1)


def null_space(matrix: Matrix) -> Matrix:
    """Rows that span the solutions of `matrix @ x = 0`: one for each free column, in order."""
    reduced, pivots = _eliminate_backward(matrix)
    free = sorted(set(range(matrix.shape[1])) - set(pivots))
    if not free:
        return zeros(0, matrix.shape[1])
    basis = np.zeros((len(free), matrix.shape[1]), reduced.dtype)
    basis[np.arange(len(free)), free] = reduced[0, pivots[0]] if pivots else 1
    basis[:, pivots] = -reduced[:, free].T
    return primitive(basis)


def reduced_modulo(matrix: Matrix, basis: Matrix) -> Matrix:
    """The canonical representative of each row modulo an `echelon` basis: zero in its pivot columns."""
    if len(basis) and len(matrix):
        common, pivots = _eliminate_backward(basis)
        scale = common[:1, pivots[:1]]
        matrix = narrow(scaled(matrix, scale) - product(matrix[:, pivots], common))
    return primitive(matrix)
