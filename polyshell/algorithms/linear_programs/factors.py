"""Exact solutions of a regular square system, with one class for each kind of matrix.

Vectors hold Python objects. A solution is a vector of numerators with one positive denominator.
The class for sparse integer matrices is in `p_adic`.
"""

from typing import Any, Protocol

import numpy as np

from polyshell.exact.linear import bareiss, is_long_for_flint
from polyshell.exact.matrix import Matrix

Quotient = tuple[Matrix, Any]

_FEW_ROWS = 30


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


def _flint_matrix(matrix: Matrix) -> Any:
    from polyshell.exact.flint_types import fmpz_mat

    return fmpz_mat(matrix.tolist())


def _solved(matrix: Any, target: Matrix) -> Quotient:
    square = _flint_matrix(matrix) if isinstance(matrix, np.ndarray) else matrix
    return _quotient(square.solve(_flint_matrix(target[:, None])))


class DenseFactors:
    """For an integer matrix. FLINT solves each system afresh, in another process if that may take long."""

    def __init__(self, matrix: Matrix) -> None:
        self._is_long = len(matrix) > _FEW_ROWS and is_long_for_flint(matrix, 1 / 30)
        self._matrix = matrix if self._is_long else _flint_matrix(matrix)

    def _solve(self, matrix: Any, target: Matrix) -> Quotient:
        if not self._is_long:
            return _solved(matrix, target)
        from polyshell.runtime.child import in_child

        return in_child(_solved, matrix, target)

    def right(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix, target)

    def left(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix.transpose(), target)
