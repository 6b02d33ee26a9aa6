"""A dictionary that stores only its cobasis, and solves for the rows and columns that are asked of it.

That is the revised simplex method. Proving a basis takes two solutions of a square system, where
the whole table would take one for each column.
"""

import copy
from typing import Any, Self

import numpy as np

from polyshell.algorithms.linear_programs.factors import Quotient
from polyshell.algorithms.linear_programs.numerical_lifting import lifted_value
from polyshell.algorithms.linear_programs.ratios import least_ratios
from polyshell.algorithms.linear_programs.system import System
from polyshell.algorithms.pivoting.dictionary import NO_RANKS, AbstractDictionary
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, is_rational, narrow, primitive
from polyshell.exact.numbers import public, ratio
from polyshell.runtime.progress import check

_LIFTING_FROM_WIDTH = 60


class Basis(AbstractDictionary):
    """`tight` names the rows of the square matrix: the homogenising coordinate, and one for each dimension.

    The equations among them are held, and the others make up the `cobasis`. If those rows are not
    independent, reading an entry raises ZeroDivisionError.
    """

    def __init__(self, system: System, tight: Indices, objective: Matrix) -> None:
        self.system, self.tight, self.count, self.pivots = system, tight, system.count, 0
        is_held = np.concatenate([system.is_equation, np.zeros(system.width, bool)])[tight]
        self._live = np.flatnonzero(~is_held)
        self.cobasis = tight[self._live]
        self._objective = objective
        self._forget()

    @classmethod
    def at_origin(cls, system: System, objective: Matrix) -> Self:
        return cls(system, system.count + np.arange(system.width), objective)

    def _forget(self) -> None:
        # Rows are filed by their index, and columns by their place in `tight`.
        self._weights: dict[int, Quotient] = {}
        self._directions: dict[int, Quotient] = {}
        self._columns: dict[int, Matrix] = {}

    def copy(self) -> Self:
        return copy.copy(self)

    @property
    def objective(self) -> int:
        return self.count + self.system.width

    @property
    def is_level(self) -> bool:
        """Whether the objective is constant."""
        return not (self._objective[0, 1:] != 0).any()

    def set_objective(self, row: Matrix) -> None:
        if row is not self._objective:
            self._objective = row
            self._weights = {}

    def express(self, row: Matrix) -> Quotient:
        """The weights with which the rows of `tight` sum to the vector `row`."""
        check()
        return self.system.factors(self.tight, row).left(row)

    def weights(self, index: int) -> Quotient:
        """`express` for a row of the system, or for the objective."""
        if index not in self._weights:
            row = self._objective if index == self.objective else self.system.take(np.array([index]))
            self._weights[index] = self.express(row[0])
        return self._weights[index]

    def edge(self, place: int) -> Quotient:
        """The direction in which one row of `tight` alone grows. For the place 0, it is the point."""
        check()
        unit = np.zeros(len(self.tight), np.int64)
        unit[place] = 1
        return self.system.factors(self.tight, unit).right(unit)

    def _direction(self, column: int) -> Quotient:
        place = int(self._live[column])
        if place not in self._directions:
            self._directions[place] = self.edge(place)
        return self._directions[place]

    @property
    def value(self) -> Any:
        if self.objective not in self._weights and 0 in self._directions:
            point, denominator = self._directions[0]
            return ratio((point * self._objective[0].astype(object)).sum(), denominator)
        system = self.system
        if (
            self.objective not in self._weights
            and system.width >= _LIFTING_FROM_WIDTH
            and not system.is_sparse
        ):
            rows = system.take(self.tight[1:])
            is_integral = is_rational(rows) and is_rational(self._objective)
            if is_integral and (value := lifted_value(rows, self._objective[0])) is not None:
                return public(value)
        weights, denominator = self.weights(self.objective)
        return ratio(weights[0], denominator)

    def row(self, index: int) -> Matrix:
        return self.weights(index)[0][self._live]

    def column(self, index: int) -> Matrix:
        place = int(self._live[index])
        if place not in self._columns:
            self._columns[place] = self.system.times(self._direction(index)[0]).astype(object)
        return self._columns[place]

    def cannot_rise(self, entries: Matrix) -> bool:
        """Whether no column raises the row with these entries. A free column may go either way."""
        return bool((entries[1:] <= 0).all() and (entries[self.free] == 0).all())

    def direction(self, column: int) -> Matrix:
        return primitive(narrow(self._direction(column)[0][None]))

    def pivot(self, row: int, column: int) -> None:
        self.pivots += 1
        self.tight = self.tight.copy()
        self.tight[self._live[column]] = row
        self.cobasis = self.tight[self._live]
        self._forget()

    def keep(self, columns: Indices) -> None:
        self._live, self.cobasis = self._live[columns], self.cobasis[columns]

    def blocking_row(self, column: int, rank: Indices = NO_RANKS) -> int:
        slacks, speeds = self.column(0), -self.column(column)
        tied = np.flatnonzero((speeds > 0) & (slacks >= 0))
        if not len(tied):
            return NONE
        tied = tied[least_ratios(slacks[tied, None], speeds[tied])]
        if len(rank):
            # Row i is relaxed by eps ** rank[i]. The relaxations speak in turn, the largest first.
            columns = {row: j for j, row in enumerate(self.cobasis.tolist()) if j}
            for row in sorted([*tied.tolist(), *columns], key=rank.__getitem__):
                if len(tied) == 1:
                    break
                if row in columns:
                    tied = tied[least_ratios(-self.column(columns[row])[tied, None], speeds[tied])]
                else:
                    tied = tied[tied != row]
        return int(tied[0])
