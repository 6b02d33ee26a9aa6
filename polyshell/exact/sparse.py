"""Matrices that store only their non-zero entries, row by row."""

from typing import Self

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.memory import reserve


class SparseRows:
    """Entry e has the value `values[e]` in row `rows[e]` and column `columns[e]`. Nobody changes them.

    The entries are sorted by row and then by column. Exact values are packed as in `exact.matrix`.

    >>> matrix = SparseRows.of(np.array([[0, 2, 0], [0, 0, 0], [1, 0, -1]]))
    >>> matrix.times(np.array([5, 6, 7])).tolist(), matrix.take(np.array([2, 0])).dense().tolist()
    ([12, 0, -2], [[1, 0, -1], [0, 2, 0]])
    """

    def __init__(self, rows: Indices, columns: Indices, values: Matrix, shape: tuple[int, int]) -> None:
        self.rows, self.columns, self.values, self.shape = rows, columns, values, shape

    @classmethod
    def of(cls, matrix: Matrix) -> Self:
        rows, columns = np.divmod(np.flatnonzero(matrix != 0), max(matrix.shape[1], 1))
        return cls(rows, columns, matrix[rows, columns], (len(matrix), matrix.shape[1]))

    @classmethod
    def from_entries(cls, rows: Indices, columns: Indices, values: Matrix, shape: tuple[int, int]) -> Self:
        """From entries in any order, of which some may be zero. No place comes twice."""
        kept = np.flatnonzero(values != 0)
        kept = kept[np.lexsort((columns[kept], rows[kept]))]
        return cls(rows[kept].astype(np.int64), columns[kept].astype(np.int64), values[kept], shape)

    @classmethod
    def identity(cls, width: int) -> Self:
        return cls(np.arange(width), np.arange(width), np.ones(width, np.int64), (width, width))

    def __len__(self) -> int:
        return self.shape[0]

    @cached_property
    def starts(self) -> Indices:
        """The entries of row i are those from `starts[i]` up to `starts[i + 1]`."""
        return np.searchsorted(self.rows, np.arange(len(self) + 1))

    def dense(self) -> Matrix:
        reserve(8.0 * self.shape[0] * self.shape[1], "the dense form of the rows", "ask for linear programs")
        matrix = np.zeros(self.shape, self.values.dtype)
        matrix[self.rows, self.columns] = self.values
        return matrix

    def column(self, index: int) -> Matrix:
        result, chosen = np.zeros(len(self), self.values.dtype), self.columns == index
        result[self.rows[chosen]] = self.values[chosen]
        return result

    def with_values(self, values: Matrix) -> Self:
        return type(self)(self.rows, self.columns, values, self.shape)

    def places(self, indices: Indices) -> tuple[Indices, Indices]:
        """For each entry of these rows, the position of its row among them, and its own number."""
        lengths = self.starts[indices + 1] - self.starts[indices]
        rows = np.repeat(np.arange(len(indices)), lengths)
        return rows, np.arange(len(rows)) + (self.starts[indices] + lengths - np.cumsum(lengths))[rows]

    def take(self, indices: Indices) -> Self:
        rows, places = self.places(indices)
        return type(self)(rows, self.columns[places], self.values[places], (len(indices), self.shape[1]))

    def take_columns(self, indices: Indices) -> Self:
        """The matrix of these columns, which are in ascending order."""
        numbers = np.full(self.shape[1], -1)
        numbers[indices] = np.arange(len(indices))
        kept = numbers[self.columns] >= 0
        shape = len(self), len(indices)
        return type(self)(self.rows[kept], numbers[self.columns[kept]], self.values[kept], shape)

    def transposed(self) -> Self:
        return self.from_entries(self.columns, self.rows, self.values, (self.shape[1], self.shape[0]))

    def stacked(self, below: "SparseRows") -> Self:
        return type(self)(
            np.concatenate([self.rows, below.rows + len(self)]),
            np.concatenate([self.columns, below.columns]),
            np.concatenate([self.values, below.values]),
            (len(self) + len(below), self.shape[1]),
        )

    def times(self, vector: Matrix) -> Matrix:
        """The exact product with a column vector, in Python's numbers."""
        return _sums(self.rows, self.values, self.columns, vector, len(self))

    def combination(self, weights: Matrix) -> Matrix:
        """The exact sum of the rows with these weights, in Python's numbers."""
        return _sums(self.columns, self.values, self.rows, weights, self.shape[1])


def _sums(targets: Indices, values: Matrix, sources: Indices, vector: Matrix, length: int) -> Matrix:
    used, result = np.flatnonzero(vector.astype(bool)[sources]), np.zeros(length, object)
    np.add.at(result, targets[used], values[used].astype(object) * vector[sources[used]])
    return result
