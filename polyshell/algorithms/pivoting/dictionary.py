"""The fraction-free dictionary that all pivoting methods share.

Its rows are the `count` constraints, then the homogeneous coordinates, then the objective; see
`pivots` for the table. So column 0 holds the current point with its slacks, and each other column
an edge direction. The table is int64 while that is safe, and turns to Python objects by itself.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.pivoting.pivots import NONE, SAFE, blocking_row, pivot
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, height, narrow, product, stack, zeros
from polyshell.exact.memory import reserve

BLAND = np.zeros(0, np.int64)
"""The ranks that ask `blocking_row` for the least index."""


def packed(table: Matrix) -> Matrix:
    """A writable copy that kernels may be given: int64 only if it is safe."""
    table = narrow(table)
    return np.array(table, np.int64 if table.dtype != object and height(table) < SAFE else object, order="C")


class Dictionary:
    """`cobasis[0]` is the row that is held at 1: at first the homogenising coordinate.

    A column is *free* while a coordinate is cobasic in it. `pivots` counts the pivots made here.
    """

    def __init__(self, table: Matrix, cobasis: Indices, count: int) -> None:
        self.table = table
        self.cobasis = cobasis
        self.count = count
        self.pivots = 0

    @classmethod
    def at_origin(cls, rows: Matrix) -> "Dictionary":
        """The dictionary of the rows (b, a...) in which every column is free and the objective is zero."""
        count, width = rows.shape
        reserve(32 * width * (count + width), "the dictionary", "pivoting needs a smaller dimension")
        table = stack(rows, np.eye(width, dtype=np.int64), zeros(1, width)).T
        return cls(packed(table), count + np.arange(width), count)

    def copy(self) -> "Dictionary":
        return Dictionary(self.table.copy(), self.cobasis.copy(), self.count)

    @property
    def determinant(self) -> Any:
        return self.table[:1, self.cobasis[0]].tolist()[0]

    @property
    def objective(self) -> int:
        """The index of the objective row."""
        return self.table.shape[1] - 1

    @property
    def coordinates(self) -> Matrix:
        """A copy of the homogeneous point, and below it the direction of each other column."""
        return self.table[:, self.count : -1].copy()

    @property
    def free(self) -> Indices:
        return 1 + np.flatnonzero(self.cobasis[1:] >= self.count)

    def widen(self) -> None:
        """Leave machine integers. Call it when a kernel says that the table is no longer safe."""
        self.table = self.table.astype(object)

    def pivot(self, row: int, column: int) -> None:
        self.pivots += 1
        if not pivot.run(100 + self.table.size / 50, self.table, self.cobasis, int(row), int(column)):
            self.widen()

    def blocking_row(self, column: int, rank: Indices = BLAND) -> int:
        arguments = self.table, self.cobasis, self.count, int(column), rank
        return int(blocking_row.run(self.count / 2, *arguments))

    def ranks(self) -> Indices:
        """Ranks for which this dictionary, if feasible, is lexicographically feasible."""
        rank = np.arange(self.table.shape[1])
        rank[self.cobasis] += len(rank)
        return rank

    def enter(self, rows: Indices) -> None:
        """Exchange the free columns, from the left, for the first of these rows that they move."""
        for column in self.free:
            moved = np.flatnonzero(self.table[column, rows] != 0)
            if len(moved):
                self.pivot(rows[moved[0]], column)

    def move_to(self, cobasis: Indices) -> None:
        """Pivot to the dictionary with this cobasis, its columns in that order."""
        wanted = set(cobasis.tolist())
        for row in sorted(wanted - set(self.cobasis.tolist())):
            entries = zip(self.cobasis.tolist(), self.table[:, row].tolist(), strict=True)
            self.pivot(row, next(j for j, (held, x) in enumerate(entries) if held not in wanted and x != 0))
        order = np.argsort(self.cobasis)
        self.keep(order[np.searchsorted(self.cobasis[order], cobasis)])

    def keep(self, columns: Indices) -> None:
        """Drop the other columns, which holds their cobasic rows at zero for good."""
        self.table, self.cobasis = self.table[columns], self.cobasis[columns]

    def hold(self, row: int) -> bool:
        """Hold a row at zero for good, which may cost feasibility. False if it is a non-zero constant."""
        moving = 1 + np.flatnonzero(self.table[1:, row] != 0)
        if not len(moving):
            return bool(self.table[0, row] == 0)
        column = moving[np.argmax(self.cobasis[moving] >= self.count)]
        self.pivot(row, column)
        self.keep(np.delete(np.arange(len(self.table)), column))
        return True

    def express(self, rows: Matrix) -> Matrix:
        """What the table would hold for more rows (b, a...): one column of the result for each."""
        entries = product(self.table[:, self.count : -1], rows.T)
        if self.table.dtype != object and (entries.dtype == object or height(entries) >= SAFE):
            self.widen()
        return entries.astype(self.table.dtype)

    def set_objective(self, row: Matrix) -> None:
        entries = self.express(row.reshape(1, -1))
        self.table[:, -1:] = entries

    def add(self, row: Matrix) -> int:
        """Append a constraint, and return its index."""
        entries, index = self.express(row.reshape(1, -1)), self.count
        self.table = np.hstack([self.table[:, :index], entries, self.table[:, index:]])
        self.cobasis[self.cobasis >= index] += 1
        self.count += 1
        return index

    def most_violated(self) -> int:
        """The constraint with the most negative slack, or NONE."""
        row = int(np.argmin(self.table[0, : self.count])) if self.count else NONE
        return row if row != NONE and self.table[0, row] < 0 else NONE
