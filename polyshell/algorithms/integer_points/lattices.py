"""Integer coordinates on an affine subspace, and a choice of them in which a polytope is thin."""

from typing import Any

import numpy as np

from polyshell.exact.linear import by_flint, independent_columns, independent_rows, inverse
from polyshell.exact.matrix import Matrix, from_entries, height, narrow, primitive, product

_SAMPLE = 200


def _unpacked(matrix: Any) -> Matrix:
    rows = matrix.tolist()
    return from_entries([list(map(int, row)) for row in rows], len(rows[0]))


def hermite_form(matrix: Matrix) -> Matrix:
    from polyshell.exact.flint_types import fmpz_mat

    return _unpacked(fmpz_mat(matrix.tolist()).hnf())


def integer_kernel(rows: Matrix) -> Matrix:
    """The basis in Hermite normal form of the integer solutions of `rows @ x = 0`.

    For equations that have a solution, the first row is a point and the others are directions. The
    point is integral, which is to say that it starts with 1, if any solution is.
    """
    units = np.eye(rows.shape[1], dtype=np.int64)
    if not len(rows):
        return units
    form = by_flint(hermite_form, np.hstack([rows.T, units]))
    return narrow(form[~(form[:, : len(rows)] != 0).any(axis=1), len(rows) :])


def coordinates(points: Matrix, frame: Matrix) -> Matrix:
    """The homogeneous rows y for which `y @ frame` are the points."""
    columns = independent_columns(frame)
    return primitive(product(points[:, columns], inverse(frame[:, columns])))


def integer_box(points: Matrix) -> tuple[list[int], list[int]]:
    """The least and the greatest integer that each coordinate takes in the convex hull."""
    leads, rest = points[:, :1], points[:, 1:]
    return (-(-rest // leads).max(axis=0)).tolist(), (rest // leads).max(axis=0).tolist()


def thin_forms(points: Matrix, facets: Matrix) -> Matrix:
    """A unimodular matrix whose rows are linear forms that vary little on a polytope, by LLL."""
    from polyshell.exact.flint_types import fmpz_mat

    scattered = np.arange(_SAMPLE) ** 2 * 2654435761 % len(points)
    sample = points if len(points) <= _SAMPLE else points[np.union1d(scattered, independent_rows(points))]
    # The grid is fine beside the polytope's least width. Rounding can only blur the choice anyway.
    fineness = height(facets[:, 1:]) * height(points[:, 0]) << 8
    grid = sample[:, 1:].astype(object) * fineness // sample[:, :1]
    spread = narrow(grid - grid.sum(axis=0) // len(grid))
    gram: Any = fmpz_mat((product(spread.T, spread) + np.eye(spread.shape[1], dtype=np.int64)).tolist())
    return _unpacked(gram.lll(transform=True, rep="gram", gram="exact")[1])
