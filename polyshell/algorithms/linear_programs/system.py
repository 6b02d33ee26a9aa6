"""The exact rows of a linear program, with the two things that are done to them: products and solving."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.linear_programs.factors import DenseFactors, Factors, SmallFactors
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, is_rational, narrow, product, stack, total
from polyshell.exact.sparse import SparseRows
from polyshell.runtime.attributes import cached_property

Flags = NDArray[np.bool_]

_FLINT_FROM_WIDTH = 8
_SPARSE_FROM_WIDTH = 40
LARGE_FROM_WIDTH = 80
_SPARSE_SHARE = 0.05


class Bounds(NamedTuple):
    """The `rows` that have a single variable, its homogeneous coordinate, and whether they grow with it."""

    rows: Indices
    columns: Indices
    is_lower: Flags


def is_large_and_sparse(*blocks: Matrix) -> bool:
    """`System.is_large_and_sparse` for the rows of these matrices together."""
    if blocks[0].shape[1] < LARGE_FROM_WIDTH:
        return False
    entries, size = sum(map(np.count_nonzero, blocks)), sum(block.size for block in blocks)
    return bool(entries < _SPARSE_SHARE * size) and all(map(is_rational, blocks))


class System:
    """Rows (b, a...), each of which means b + a.x >= 0, or b + a.x = 0 where `is_equation` says so.

    As in a dictionary, the index `count + k` stands for the homogeneous coordinate k. The rows come as
    a matrix or as sparse rows of integers, and the other form is made only if it is read.
    """

    def __init__(self, rows: Matrix | SparseRows, is_equation: Flags) -> None:
        if isinstance(rows, SparseRows):
            self.entries, self.is_sparse = rows, True
        else:
            self.rows = rows
        self.is_equation = is_equation
        self.count, self.width = rows.shape
        self._latest: tuple[bytes, Factors] | None = None
        self._expected_digits = [0]

    @cached_property
    def rows(self) -> Matrix:
        return self.entries.dense()

    @cached_property
    def entries(self) -> SparseRows:
        return SparseRows.of(self.rows)

    @cached_property
    def is_sparse(self) -> bool:
        """Whether the rows are rational, long, and nearly all zeros."""
        if self.width < _SPARSE_FROM_WIDTH:
            return False
        values = self.entries.values
        return len(values) < _SPARSE_SHARE * self.count * self.width and is_rational(values)

    @property
    def is_large_and_sparse(self) -> bool:
        """Whether a guide that stores a dense inverse would be too slow."""
        return self.width >= LARGE_FROM_WIDTH and self.is_sparse

    @property
    def constants(self) -> Matrix:
        return self.entries.column(0) if self.is_sparse else self.rows[:, 0]

    @cached_property
    def bounds(self) -> Bounds:
        entries = self.entries
        is_variable = entries.columns > 0
        alone = (np.bincount(entries.rows[is_variable], minlength=self.count) == 1)[
            entries.rows
        ] & is_variable
        return Bounds(
            entries.rows[alone], entries.columns[alone], np.asarray(entries.values[alone] > 0, bool)
        )

    @cached_property
    def pinning_rows(self) -> Indices:
        """The bounds whose negatives are rows too, and which are therefore equations."""
        (rows, columns, _), entries = self.bounds, self.entries
        constants, slopes = entries.column(0)[rows], entries.values[entries.starts[rows + 1] - 1]
        keys = list(zip(columns.tolist(), constants.tolist(), slopes.tolist(), strict=True))
        known = set(keys)
        return rows[np.array([(k, -b, -a) in known for k, b, a in keys], bool)]

    def with_equations(self, indices: Indices) -> "System":
        """The same rows, of which these are equations too. What is known of the rows is shared."""
        system = object.__new__(System)
        system.__dict__.update(self.__dict__, is_equation=self.is_equation.copy())
        system.is_equation[indices] = True
        return system

    def with_rows(self, rows: Matrix | SparseRows, is_equation: Flags) -> "System":
        """The system with these rows after its own."""
        flags = np.append(self.is_equation, is_equation)
        if isinstance(rows, SparseRows):
            if self.is_sparse:
                return System(self.entries.stacked(rows), flags)
            rows = rows.dense()
        if self.is_sparse and is_rational(rows):
            return System(self.entries.stacked(SparseRows.of(rows)), flags)
        return System(stack(self.rows, rows), flags)

    def without_constants(self) -> "System":
        """The system of the recession cone."""
        if not self.is_sparse:
            return System(narrow(self.rows * (np.arange(self.width) > 0)), self.is_equation)
        own = self.entries
        values = own.values * (own.columns > 0)
        return System(SparseRows.from_entries(own.rows, own.columns, values, own.shape), self.is_equation)

    def after_new_variables(self, count: int) -> "System":
        """The same sparse rows in a space that has so many more coordinates before theirs."""
        own, shape = self.entries, (self.count, self.width + count)
        return System(
            SparseRows(own.rows, own.columns + count * (own.columns > 0), own.values, shape), self.is_equation
        )

    @cached_property
    def with_coordinates(self) -> SparseRows:
        """The rows, followed by a unit row for each coordinate."""
        return self.entries.stacked(SparseRows.identity(self.width))

    def take(self, indices: Indices) -> Matrix:
        """These rows, with a unit row for each coordinate among them."""
        if self.is_sparse or not self.count:
            return self.with_coordinates.take(indices).dense()
        rows = self.rows.take(indices, axis=0, mode="clip")
        units = np.flatnonzero(indices >= self.count)
        rows[units] = 0
        rows[units, indices[units] - self.count] = 1
        return rows

    def take_columns(self, indices: Indices) -> Matrix:
        return self.entries.take_columns(indices).dense() if self.is_sparse else self.rows[:, indices]

    def subsystem(self, indices: Indices) -> "System":
        rows = self.entries.take(indices) if self.is_sparse else narrow(self.rows[indices])
        return System(rows, self.is_equation[indices])

    def total(self, is_chosen: Flags) -> Matrix:
        """The sum of the chosen rows, as a matrix of one row."""
        if self.is_sparse:
            return narrow(self.entries.combination(is_chosen.astype(np.int64))[None])
        return total(self.rows[is_chosen])

    def times(self, vector: Matrix) -> Matrix:
        """The value of each row on a homogeneous vector."""
        if self.is_sparse:
            return self.entries.times(vector)
        return product(self.rows, narrow(vector[:, None]))[:, 0]

    def is_obeyed_by(self, values: Matrix) -> bool:
        """Whether these values of the rows satisfy them."""
        return bool((values >= 0).all() and not values[self.is_equation].astype(bool).any())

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
            from polyshell.algorithms.linear_programs.p_adic import PAdicFactors

            factors = PAdicFactors.of(self.with_coordinates.take(indices), self._expected_digits)
            if factors is not None:
                return factors
        matrix = self.take(indices)
        return (
            DenseFactors(matrix)
            if self.width >= _FLINT_FROM_WIDTH and is_rational(matrix)
            else SmallFactors(matrix)
        )
