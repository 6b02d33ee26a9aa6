"""Exact solutions of a regular square system, with one class for each kind of matrix.

Vectors hold Python objects. A solution is a vector of numerators with one positive denominator.
The class for sparse integer matrices is in `p_adic`.
"""

from typing import Any, Protocol

import numpy as np

from polyshell.exact.linear import bareiss
from polyshell.exact.matrix import Matrix

Quotient = tuple[Matrix, Any]


class Factors(Protocol):
    """A matrix B, ready for solving. A singular one raises ZeroDivisionError, at once or when used."""

    def right(self, target: Matrix) -> Quotient:
        """The x with B x = target."""

    def left(self, target: Matrix) -> Quotient:
        """The y with y B = target."""


class SmallFactors:
    """For a small matrix, and one over a number field. Each system is solved by elimination in Python."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    @staticmethod
    def _solve(matrix: Matrix, target: Matrix) -> Quotient:
        rows, pivots = bareiss([[*row, x] for row, x in zip(matrix.tolist(), target.tolist(), strict=True)])
        if len(pivots) < len(target) or pivots[-1] == len(target):
            raise ZeroDivisionError
        return np.array([row[-1] for row in rows], object), rows[0][0]

    def right(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix, target)

    def left(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix.T, target)


def _quotient(solution: Any) -> Quotient:
    numerators, denominator = solution.numer_denom()
    return np.array(list(map(int, numerators.entries())), object), int(denominator)


class DenseFactors:
    """For an integer matrix. FLINT solves each system afresh."""

    def __init__(self, matrix: Matrix) -> None:
        from polyshell.exact.flint_types import fmpz_mat

        self._matrix = fmpz_mat(matrix.tolist())

    @staticmethod
    def _solve(matrix: Any, target: Matrix) -> Quotient:
        return _quotient(matrix.solve(type(matrix)(len(target), 1, target.tolist())))

    def right(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix, target)

    def left(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix.transpose(), target)
