"""Linear algebra in floats whose every bit is the same on any number of cores.

BLAS rounds differently as its threads divide the work, and a billiard magnifies the last bit until the
points are unrelated. So whatever leads to a random point avoids `@` and `numpy.linalg`.
"""

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.parallel import in_order
from polyshell.runtime.progress import check

_BLOCK_PRODUCTS = 1 << 24
_LEAST_PIVOT = 1e-13
_PASSES = 4


def multiply(left: Floats, right: Floats) -> Floats:
    """The matrix product."""
    right = np.ascontiguousarray(right)
    result = np.empty((len(left), right.shape[1]))
    step = 1 + _BLOCK_PRODUCTS // max(1, right.size)

    def block(start: int) -> None:
        rows = slice(start, start + step)
        np.einsum("ik,kj->ij", np.ascontiguousarray(left[rows]), right, out=result[rows])

    for _ in in_order(block, range(0, len(left), step)):
        check()
    return result


def cholesky(matrix: Floats) -> tuple[Floats, Floats]:
    """The lower triangular L with L L^T = `matrix`, and its inverse.

    A pivot that is lost in rounding is raised, so that the factors of a nearly singular matrix are regular.
    """
    size = len(matrix)
    rows = np.hstack([matrix, np.eye(size)])
    floors = _LEAST_PIVOT * size * matrix.diagonal()
    for k in range(size):
        check()
        row = rows[k, k : size + k + 1]
        row -= np.einsum("i,ij->j", rows[:k, k], rows[:k, k : size + k + 1])
        row[0] = max(row[0], floors[k])
        row /= np.sqrt(row[0])
    return np.triu(rows[:, :size]).T, rows[:, size:]


def whitening(rows: Floats) -> Floats:
    """The lower triangular W for which `rows @ W.T` has orthonormal columns, or is much nearer to that."""
    sizes = np.abs(rows).max(axis=0)
    rows = rows / sizes
    return cholesky(multiply(rows.T, rows))[1] / sizes


def orthonormalised(rows: Floats) -> tuple[Floats, Floats]:
    """`rows @ W.T` with orthonormal columns, and that lower triangular W. The columns must be independent."""
    total = np.eye(rows.shape[1])
    for _ in range(_PASSES if rows.size else 0):
        change = whitening(rows)
        rows, total = multiply(rows, change.T), multiply(change, total)
        if np.abs(change - np.eye(len(change))).max() < 0.01:
            break
    return rows, total


def log_spanned_volume(vectors: Floats) -> float:
    """The logarithm of the volume of the parallelepiped that independent vectors span."""
    return -float(np.log(orthonormalised(vectors.T)[1].diagonal()).sum())


def spanning_rows(rows: Floats) -> Indices:
    """As many rows as there are columns, each the farthest from the span of the earlier ones."""
    chosen = []
    for _ in range(rows.shape[1]):
        check()
        squares = np.square(rows).sum(axis=1)
        chosen.append(best := int(squares.argmax()))
        rows = rows - (rows * rows[best]).sum(axis=1, keepdims=True) * (rows[best] / squares[best])
    return np.array(chosen)
