"""The choices of the exact pivot rules, made from floats wherever an error bound decides them.

The pivots are exactly those of `Basis`, which makes all other choices. The input that needs it is an
infeasible or unbounded program of floats, whose certificate is defined by those pivots: with 30 variables,
a whole table of long integers takes a hundred times as long.
"""

import numpy as np

from polyshell.algorithms.linear_programs.basis import Basis
from polyshell.algorithms.linear_programs.error_bounds import enclosed_inverses, enclosed_products
from polyshell.algorithms.linear_programs.scaling import scaled_objective, scaled_rows
from polyshell.algorithms.linear_programs.system import System
from polyshell.algorithms.pivoting.dictionary import NO_RANKS
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix

Intervals = tuple[Floats, Floats]
"""Lower and upper bounds. They are NaN where nothing is known, so that no comparison holds."""

# Undoing a scaling of up to this many bits can neither overflow nor underflow.
_WIDEST_SHIFT = 300


def _intervals(values: Floats, errors: Floats, shifts: Indices) -> Intervals:
    shifts = shifts - shifts.max() if len(shifts) else shifts
    errors = np.where(np.isfinite(errors) & (shifts.min(initial=0) > -_WIDEST_SHIFT), errors, np.nan)
    return np.ldexp(values - errors, shifts), np.ldexp(values + errors, shifts)


def _clear_least(low: Floats, high: Floats) -> int:
    """The position of the number that is surely less than all others, or NONE."""
    best = int(high.argmin())
    return best if (low > high[best]).sum() == len(low) - 1 and high[best] >= low[best] else NONE


class FilteredBasis(Basis):
    """A basis that inverts its square matrix in floating point after each pivot."""

    def __init__(self, system: System, tight: Indices, objective: Matrix) -> None:
        super().__init__(system, tight, objective)
        rows, row_shifts, self._column_shifts = scaled_rows(system.rows)
        self._floats = np.concatenate([rows, np.eye(system.width)])
        self._shifts = np.append(row_shifts, -self._column_shifts)

    def _forget(self) -> None:
        super()._forget()
        self._enclosure: Intervals | None = None
        self._bounds: dict[int, Intervals] = {}

    def _inverse(self) -> tuple[Floats, Floats]:
        if self._enclosure is None:
            square = self._floats[self.tight]
            try:
                self._enclosure = enclosed_inverses(square, 0.0)
            except np.linalg.LinAlgError:
                self._enclosure = square, square * np.nan
        return self._enclosure

    @np.errstate(all="ignore")
    def _column_bounds(self, column: int) -> Intervals:
        """For a positive multiple of the column, with zeros in all tight rows."""
        place = int(self._live[column])
        if place not in self._bounds:
            inverse, errors = (part[:, place] for part in self._inverse())
            values, errors = enclosed_products(self._floats, 0.0, inverse, errors)
            values[self.tight] = errors[self.tight] = 0
            rows = slice(self.count)
            self._bounds[place] = _intervals(values[rows], errors[rows], -self._shifts[rows])
        return self._bounds[place]

    @np.errstate(all="ignore")
    def _row_bounds(self, row: int) -> Intervals:
        """For a positive multiple of the row, without its constant."""
        is_objective, places = row == self.objective, self._live[1:]
        floats = scaled_objective(self._objective, self._column_shifts) if is_objective else self._floats[row]
        values, errors = enclosed_products(floats, 0.0, *self._inverse())
        return _intervals(values[places], errors[places], self._shifts[self.tight[places]])

    def slack_sign(self, row: int) -> int:
        low, high = (bounds[row] for bounds in self._column_bounds(0))
        return 1 if low > 0 else -1 if high < 0 else 0 if low == high else super().slack_sign(row)

    def most_violated(self) -> int:
        low, high = self._column_bounds(0)
        if (low >= 0).all():
            return NONE
        row = _clear_least(low, high)
        return row if row != NONE and high[row] < 0 else super().most_violated()

    def first_moved(self, column: int, rows: Indices) -> int:
        low, high = self._column_bounds(column)
        for row in rows[~(low[rows] == high[rows])][:1].tolist():
            if low[row] > 0 or high[row] < 0:
                return int(row)
        return super().first_moved(column, rows)

    def rising_column(self, goal: int, least_index: bool) -> int:
        low, high = self._row_bounds(goal)
        if (high < 0).all():
            return NONE
        if least_index:
            best = int(np.where(high < 0, self.objective, self.cobasis[1:]).argmin())
        else:
            best = _clear_least(-high, -low)
        return 1 + best if best != NONE and low[best] > 0 else super().rising_column(goal, least_index)

    @np.errstate(all="ignore")
    def _distances(self, column: int, rows: Indices) -> Intervals:
        """How far the column must grow for each of these rows to reach zero, if it ever does."""
        slacks, speeds = (np.array(self._column_bounds(j))[:, rows] for j in (0, column))
        nearest, farthest = np.maximum(np.maximum(slacks[0], -slacks[1]), 0), np.abs(slacks).max(axis=0)
        slowest, fastest = np.maximum(np.maximum(speeds[0], -speeds[1]), 0), np.abs(speeds).max(axis=0)
        return nearest / fastest, farthest / slowest

    def blocking_row(self, column: int, rank: Indices = NO_RANKS) -> int:
        (least_slacks, slacks), (speeds, greatest_speeds) = (
            self._column_bounds(0),
            self._column_bounds(column),
        )
        rows = np.flatnonzero(~((slacks < 0) | (speeds >= 0)))
        if not len(rows):
            return NONE
        best = _clear_least(*self._distances(column, rows))
        if best != NONE and least_slacks[rows[best]] > 0 and greatest_speeds[rows[best]] < 0:
            return int(rows[best])
        return super().blocking_row(column, rank)

    def vanishes_first(self, rising: int, falling: int, column: int) -> bool:
        best = _clear_least(*self._distances(column, np.array([rising, falling])))
        return best == 0 if best != NONE else super().vanishes_first(rising, falling, column)
