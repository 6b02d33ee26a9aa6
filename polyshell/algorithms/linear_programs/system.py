"""The exact rows of a linear program, with the two things that are done to them: products and solving."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.linear_programs.factors import DenseFactors, Factors, SmallFactors, SparseFactors
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, is_rational, narrow, product

Flags = NDArray[np.bool_]

_FLINT_FROM_WIDTH = 8
_SPARSE_FROM_WIDTH = 100
LARGE_FROM_WIDTH = 500
_SPARSE_SHARE = 0.05


class Entries(NamedTuple):
    """The non-zero entries of a matrix, row by row. Those of row i begin at `starts[i]`."""

    rows: Indices
    columns: Indices
    values: Matrix
    starts: Indices


def entries_of(matrix: Matrix) -> Entries:
    rows, columns = np.nonzero(matrix)
    return Entries(rows, columns, matrix[rows, columns], np.searchsorted(rows, np.arange(len(matrix) + 1)))


class System:
    """Rows (b, a...), each of which means b + a.x >= 0, or b + a.x = 0 where `is_equation` says so.

    As in a dictionary, the index `count + k` stands for the homogeneous coordinate k.
    """

    def __init__(self, rows: Matrix, is_equation: Flags) -> None:
        self.rows, self.is_equation = rows, is_equation
        self.count, self.width = rows.shape
        self._latest: tuple[bytes, Factors] | None = None

    @cached_property
    def entries(self) -> Entries:
        return entries_of(self.rows)

    @cached_property
    def is_sparse(self) -> bool:
        """Whether the rows are rational, long, and nearly all zeros."""
        if self.width < _SPARSE_FROM_WIDTH:
            return False
        return len(self.entries.values) < _SPARSE_SHARE * self.rows.size and is_rational(
            self.entries.values[None]
        )

    @property
    def is_large_and_sparse(self) -> bool:
        """Whether a guide that stores a dense inverse would be too slow."""
        return self.width >= LARGE_FROM_WIDTH and self.is_sparse

    def with_equations(self, indices: Indices) -> "System":
        """The same rows, of which these are equations too. What is known of the rows is shared."""
        system = object.__new__(System)
        system.__dict__.update(self.__dict__, is_equation=self.is_equation.copy())
        system.is_equation[indices] = True
        return system

    def take(self, indices: Indices) -> Matrix:
        """These rows, with a unit row for each coordinate among them."""
        if not self.count:
            return np.eye(self.width, dtype=np.int64)[indices]
        rows = self.rows.take(indices, axis=0, mode="clip")
        units = np.flatnonzero(indices >= self.count)
        rows[units] = 0
        rows[units, indices[units] - self.count] = 1
        return rows

    def times(self, vector: Matrix) -> Matrix:
        """The value of each row on a homogeneous vector."""
        if not self.is_sparse:
            return product(self.rows, narrow(vector[:, None]))[:, 0]
        rows, columns, values, _ = self.entries
        used, result = np.flatnonzero((vector != 0)[columns]), np.zeros(self.count, object)
        np.add.at(result, rows[used], values[used].astype(object) * vector[columns[used]])
        return result

    def factors(self, indices: Indices, target: Matrix) -> Factors:
        """The square matrix of these rows, ready for solving in the numbers of `target`."""
        if not is_rational(target[None]):
            return SmallFactors(self.take(indices))
        key, latest = indices.tobytes(), self._latest
        if latest is None or latest[0] != key:
            self._latest = latest = key, self._factor(indices)
        return latest[1]

    def _factor(self, indices: Indices) -> Factors:
        if self.is_sparse:
            return SparseFactors([self._sparse_row(index) for index in indices.tolist()])
        matrix = self.take(indices)
        return (
            DenseFactors(matrix)
            if self.width >= _FLINT_FROM_WIDTH and is_rational(matrix)
            else SmallFactors(matrix)
        )

    def _sparse_row(self, index: int) -> dict[int, int]:
        if index >= self.count:
            return {index - self.count: 1}
        _, columns, values, starts = self.entries
        part = slice(starts[index], starts[index + 1])
        return dict(zip(columns[part].tolist(), values[part].tolist(), strict=True))
