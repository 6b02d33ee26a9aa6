"""Exact orthogonal projection of homogeneous rows. The first column takes no part in lengths and angles."""

import numpy as np

from polyshell.exact.matrix import Matrix, narrow, primitive, product, scaled, stack


def squared_lengths(rows: Matrix) -> Matrix:
    """The squared length of each row, as a column."""
    return product(scaled(rows[:, 1:], rows[:, 1:]), np.ones((rows.shape[1] - 1, 1), np.int64))


def perpendicular_to(basis: Matrix, rows: Matrix) -> Matrix:
    """Positive multiples of the rows, less their parts along the rows of an orthogonal basis."""
    for axis in basis[:, None]:
        shares = product(rows[:, 1:], axis[:, 1:].T)
        rows = primitive(narrow(scaled(rows, squared_lengths(axis)) - scaled(shares, axis)))
    return rows


def orthogonal_basis(rows: Matrix) -> Matrix:
    """Pairwise perpendicular rows with the span of these independent ones, by Gram and Schmidt's method."""
    basis = rows[:0]
    while len(rows):
        basis, rows = stack(basis, rows[:1]), perpendicular_to(rows[:1], rows[1:])
    return basis
