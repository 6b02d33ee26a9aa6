"""Convex quadratic functions, and their stationary points on affine subspaces.

The function c0 + c.x + x.Qx/2 is held as a multiple of the symmetric matrix H = [[2 c0, c], [c, Q]], so that
its value is z.Hz/2 at z = (1, x). The rows of H after the first give the gradient.
"""

import math

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_rows, null_space
from polyshell.exact.matrix import Matrix, from_fractions, is_rational, narrow, scaled, stack, zeros
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import check


def is_semidefinite(matrix: Matrix) -> bool:
    """Whether a symmetric matrix is positive semidefinite.

    It is so exactly if the part on a basis of its rows has positive leading minors. Fraction-free
    elimination meets those as its pivots.
    """
    basis = independent_rows(matrix)
    rest, last, is_integer = matrix[np.ix_(basis, basis)].astype(object), 1, is_rational(matrix)
    while len(rest):
        check()
        pivot, column = rest[0, 0], rest[1:, :1]
        if pivot <= 0:
            return False
        rest = rest[1:, 1:]
        if np.any(column != 0):
            rest = pivot * rest - column * column.T
            rest, last = rest // last if is_integer else rest, pivot
    return True


def solved_for_last(equations: Matrix, free: Indices) -> Matrix | None:
    """A multiple of the matrix that takes the `free` coordinates of each solution to the whole solution.

    The equations are solved for their last columns. None if those that stay free are not the given ones.
    """
    basis = null_space(equations)
    if len(basis) != len(free):
        return None
    square = basis[:, free]
    diagonal = square.diagonal().tolist()
    if np.count_nonzero(square != 0) != len(free) or 0 in diagonal:
        return None
    if is_rational(basis):
        common = math.lcm(*diagonal)
        return scaled(basis, narrow(np.array([[common // each] for each in diagonal], object)))
    entries = [ratio(x, each) for row, each in zip(basis.tolist(), diagonal, strict=True) for x in row]
    return from_fractions([entries], len(entries)).reshape(basis.shape)


def stationary(function: Matrix, active: Matrix, fixed: int) -> Matrix | None:
    """The point at which the gradient is a combination of the `active` rows, which hold there as equations.

    The first `fixed` homogeneous coordinates are parameters. The result takes them to all coordinates and
    then the multipliers, up to a positive factor. It is None unless there is just one such point.
    """
    balance = np.hstack([function[fixed:], -active[:, fixed:].T])
    system = stack(narrow(balance), np.hstack([active, zeros(len(active), len(active))]))
    return solved_for_last(narrow(system), np.arange(fixed))
