"""The fraction-free dictionary that all pivoting methods share.

Its rows are the `count` constraints, then the homogeneous coordinates, then the objective; see
`tableau` for the table. So column 0 holds the current point with its slacks, and each other column
an edge direction. The table is int64 while that is safe, and turns to Python objects by itself.
"""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from polyshell.algorithms.pivoting.pivots import blocking_row
from polyshell.algorithms.pivoting.tableau import NONE, SAFE, Tableau, pivot
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, height, narrow, primitive, product, stack, zeros
from polyshell.exact.numbers import ratio
from polyshell.runtime.memory import reserve

NO_RANKS = np.zeros(0, np.int64)
"""The ranks that ask `blocking_row` for the least index."""


def packed(table: Matrix) -> Matrix:
    """A writable copy that kernels may be given: int64 only if it is safe."""
    table = narrow(table)
    return np.array(table, np.int64 if table.dtype != object and height(table) < SAFE else object, order="C")


class AbstractDictionary(ABC):
    """What the simplex method asks of a dictionary, whether that stores its entries or works them out.

    `cobasis[0]` is the row that is held at 1: at first the homogenising coordinate. A column is
    *free* while a coordinate is cobasic in it. `pivots` counts the pivots made here.
    """

    cobasis: Indices
    count: int
    pivots: int

    @property
    @abstractmethod
    def objective(self) -> int:
        """The index of the objective row."""

    @property
    @abstractmethod
    def value(self) -> Any:
        """The value of the objective at the current point."""

    @abstractmethod
    def row(self, index: int) -> Matrix:
        """A positive multiple of the entries of one row, column by column."""

    @abstractmethod
    def column(self, index: int) -> Matrix:
        """A positive multiple of the entries of one column, constraint by constraint."""

    @abstractmethod
    def direction(self, column: int) -> Matrix:
        """The point (column 0) or the direction of a column, as a primitive matrix of one row."""

    @abstractmethod
    def copy(self) -> Self: ...

    @abstractmethod
    def pivot(self, row: int, column: int) -> None: ...

    @abstractmethod
    def blocking_row(self, column: int, rank: Indices = NO_RANKS) -> int:
        """The ratio test of `pivots.blocking_row`."""

    @abstractmethod
    def keep(self, columns: Indices) -> None:
        """Drop the other columns, which holds their cobasic rows at zero for good."""

    @abstractmethod
    def set_objective(self, row: Matrix) -> None: ...

    @property
    def free(self) -> Indices:
        return 1 + np.flatnonzero(self.cobasis[1:] >= self.count)

    def ranks(self) -> Indices:
        """Ranks for which this dictionary, if feasible, is lexicographically feasible."""
        rank = np.arange(self.objective + 1)
        rank[self.cobasis] += len(rank)
        return rank

    def enter(self, rows: Indices, columns: Indices | None = None) -> None:
        """Exchange the free columns, or those given, for the first of these rows that they move."""
        for column in self.free if columns is None else columns:
            if (row := self.first_moved(column, rows)) != NONE:
                self.pivot(row, column)

    def hold(self, row: int) -> bool:
        """Hold a row at zero for good, which may cost feasibility. False if it is a non-zero constant."""
        entries = self.row(row)
        moving = 1 + np.flatnonzero(entries[1:] != 0)
        if not len(moving):
            return bool(entries[0] == 0)
        column = moving[np.argmax(self.cobasis[moving] >= self.count)]
        self.pivot(row, column)
        self.keep(np.delete(np.arange(len(self.cobasis)), column))
        return True

    def first_moved(self, column: int, rows: Indices) -> int:
        """The first of these rows that changes along a free column, or NONE."""
        moved = rows[self.column(column)[rows] != 0]
        return int(moved[0]) if len(moved) else NONE

    def rising_column(self, goal: int, least_index: bool) -> int:
        """Of the columns that raise a row, that of the least cobasic row or of the largest gain; or NONE."""
        gains = self.row(goal)
        rising = 1 + np.flatnonzero(gains[1:] > 0)
        if not len(rising):
            return NONE
        return int(rising[self.cobasis[rising].argmin() if least_index else gains[rising].argmax()])

    def vanishes_first(self, rising: int, falling: int, column: int) -> bool:
        """Whether a negative row that the column raises reaches zero no later than one that it lowers."""
        slacks, speeds = self.column(0), self.column(column)
        return bool(slacks[rising] * speeds[falling] <= slacks[falling] * speeds[rising])

    def slack_sign(self, row: int) -> int:
        slack = self.column(0)[row]
        return 0 if slack == 0 else 1 if slack > 0 else -1

    def most_violated(self) -> int:
        """The constraint with the most negative slack, or NONE."""
        slacks = self.column(0)
        row = int(np.argmin(slacks)) if self.count else NONE
        return row if row != NONE and slacks[row] < 0 else NONE


class Dictionary(AbstractDictionary):
    """The dictionary that stores its whole table."""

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

    def copy(self) -> Self:
        return type(self)(self.table.copy(), self.cobasis.copy(), self.count)

    @property
    def determinant(self) -> Any:
        return self.table[:1, self.cobasis[0]].tolist()[0]

    @property
    def objective(self) -> int:
        return self.table.shape[1] - 1

    @property
    def value(self) -> Any:
        return ratio(self.table[0, -1:].tolist()[0], self.determinant)

    def row(self, index: int) -> Matrix:
        return self.table[:, index]

    def column(self, index: int) -> Matrix:
        return self.table[index, : self.count]

    def direction(self, column: int) -> Matrix:
        return primitive(narrow(self.table[column : column + 1, self.count : -1].copy()))

    def widen(self) -> None:
        """Leave machine integers. Call it when a kernel says that the table is no longer safe."""
        self.table = self.table.astype(object)

    def pivot(self, row: int, column: int) -> None:
        self.pivots += 1
        if not pivot.run(
            100 + self.table.size / 50, Tableau(self.table, self.cobasis, self.count), int(row), int(column)
        ):
            self.widen()

    def blocking_row(self, column: int, rank: Indices = NO_RANKS) -> int:
        arguments = Tableau(self.table, self.cobasis, self.count, rank), int(column)
        return int(blocking_row.run(self.count / 2, *arguments))

    def move_to(self, cobasis: Indices) -> None:
        """Pivot to the dictionary with this cobasis, its columns in that order."""
        wanted = set(cobasis.tolist())
        for row in sorted(wanted - set(self.cobasis.tolist())):
            entries = zip(self.cobasis.tolist(), self.table[:, row].tolist(), strict=True)
            self.pivot(row, next(j for j, (held, x) in enumerate(entries) if held not in wanted and x != 0))
        order = np.argsort(self.cobasis)
        self.keep(order[np.searchsorted(self.cobasis[order], cobasis)])

    def keep(self, columns: Indices) -> None:
        self.table, self.cobasis = self.table[columns], self.cobasis[columns]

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
