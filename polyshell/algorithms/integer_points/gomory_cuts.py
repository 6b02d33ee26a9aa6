"""Gomory's mixed-integer cuts, in exact arithmetic.

Any sum of rows gives a valid cut. Floats choose the weights and the limits from which the variables are
measured, and all the rest is done in integers. The cut is then weakened until its numbers are short.
"""

import math

import numpy as np

from polyshell.algorithms.integer_points.relaxation import Domain
from polyshell.algorithms.linear_programs.system import Flags, System
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix

_GRID = 1 << 20
"""Limits are rounded outward to multiples of one over this."""
_WEIGHT_BITS, _CUT_BITS = 52, 28
# Smaller coefficients of a cut are moved into its constant, since they would upset a float solver.
_LEAST_COEFFICIENT = 1 << 8
_MOST_FLIPS, _MOST_DIVISORS = 4, 12


def _on_grid(limits: Floats, rounding: np.ufunc) -> Matrix:
    return np.array(list(map(int, rounding(np.where(np.isfinite(limits), limits, 0) * _GRID))), object)


@np.errstate(all="ignore")
def best_rounding(
    row: Floats, constant: float, point: Floats, domain: Domain, is_integer: Flags
) -> tuple[float, float, Flags]:
    """For one inequality, the depth of its best cut, and the weight and the `from_upper` that give it.

    The weights tried make the coefficient of some integer variable 1, 2 or 4, and each fractional variable is
    tried from its farther limit too (the complemented rounding of Marchand and Wolsey).
    """
    nearer = domain.upper - point < point - domain.lower
    is_inside = np.minimum(domain.upper - point, point - domain.lower) > 1e-6
    flips = np.flatnonzero(is_inside & np.isfinite(domain.upper - domain.lower))[:_MOST_FLIPS]
    from_upper = nearer ^ (np.arange(len(row)) == np.append(flips, -1)[:, None])
    divisors = np.unique(np.abs(row[is_integer & (is_inside | nearer)]))[-_MOST_DIVISORS:]
    if not len(divisors):
        return 0.0, 0.0, nearer
    weights = np.concatenate([1 / divisors, 2 / divisors, 4 / divisors])[:, None, None]
    signs, limits = np.where(from_upper, -1, 1), np.where(from_upper, domain.upper, domain.lower)
    parts, terms = -weights * (constant + limits @ row)[:, None] % 1, weights * row * signs
    gains = np.where(
        is_integer,
        np.minimum(terms % 1 / parts, -terms % 1 / (1 - parts)),
        np.maximum(terms / parts, -terms / (1 - parts)),
    )
    normals = gains * signs + weights / (1 - parts) * row
    values = (gains * signs * (point - limits)).sum(axis=2) + (weights / (1 - parts))[..., 0] * (
        constant + row @ point
    )
    depths = (1 - values) / np.sqrt((normals**2).sum(axis=2) + 1e-12)
    depths[~((np.abs(parts[..., 0] - 0.5) < 0.495) & np.isfinite(depths))] = 0
    which, flip = np.unravel_index(depths.argmax(), depths.shape)
    return float(depths[which, flip]), float(weights[which, 0, 0]), from_upper[flip]


class Separator:
    """Makes cuts from the rows of a system, which hold at all its mixed-integer points in the domain."""

    def __init__(self, system: System, domain: Domain, is_integer: Flags) -> None:
        self._entries, self._is_equation = system.entries, system.is_equation
        self._has_lower, self._has_upper = np.isfinite(domain.lower), np.isfinite(domain.upper)
        self._lower, self._upper = _on_grid(domain.lower, np.floor), _on_grid(domain.upper, np.ceil)
        is_continuous = np.append(False, ~is_integer)[self._entries.columns]
        has_whole_slack = np.bincount(self._entries.rows, is_continuous, system.count) == 0
        self._is_integer = np.append(is_integer, has_whole_slack)

    def cut(self, weights: Floats, shifts: Indices, from_upper: Flags) -> Matrix | None:
        """The row of the cut for the sum with `weights * 2**shifts`, or None if that gives none."""
        used, bits = np.flatnonzero(weights), _WEIGHT_BITS - int(shifts.min(initial=0))
        multiples = np.zeros(len(weights), object)
        multiples[used] = [
            round(math.ldexp(weight, _WEIGHT_BITS)) << bits - _WEIGHT_BITS + shift
            for weight, shift in zip(weights[used].tolist(), shifts[used].tolist(), strict=True)
        ]
        row, unit = self._entries.combination(multiples), _GRID << bits
        from_upper = (from_upper | ~self._has_lower) & self._has_upper
        if row[1:][~from_upper & ~self._has_lower].any():
            return None
        # In the distances z from the limits and the slacks s, the sum reads terms . (z, s) = level.
        signs, limits = np.where(from_upper, -1, 1), np.where(from_upper, self._upper, self._lower)
        level = -(row[0] * _GRID + (row[1:] * limits).sum())
        terms = np.append(row[1:] * signs, -multiples * ~self._is_equation) * _GRID
        if not unit < 1000 * (part := level % unit) < 999 * unit:
            return None
        used, gains = np.flatnonzero(terms), np.zeros(len(terms), object)
        gains[used] = [
            min(term % unit * (unit - part), -term % unit * part)
            if is_integer
            else max(term * (unit - part), -term * part)
            for term, is_integer in zip(terms[used].tolist(), self._is_integer[used].tolist(), strict=True)
        ]
        # The cut is gains . (z, s) >= part * (unit - part). Now back to the variables.
        own, row = gains[: len(signs)] * signs, self._entries.combination(gains[len(signs) :])
        return self._shortened((row[0] - part * (unit - part)) * _GRID - (own * limits).sum(), row[1:] + own)

    def _shortened(self, constant: int, coefficients: Matrix) -> Matrix | None:
        """A short row that follows from `constant / _GRID + coefficients . x >= 0` within the domain."""
        unit = 1 << max(0, int(np.abs(coefficients).max()).bit_length() - _CUT_BITS)
        short = (coefficients + unit // 2) // unit
        short[np.abs(short) < min(unit, _LEAST_COEFFICIENT)] = 0
        errors = coefficients - short * unit
        # An error must have the sign for which the variable has a limit.
        short = np.where((errors > 0) & ~self._has_upper, -(-coefficients // unit), short)
        short = np.where((errors < 0) & ~self._has_lower, coefficients // unit, short)
        errors = coefficients - short * unit
        if (
            np.where(errors > 0, ~self._has_upper, ~self._has_lower) & (errors != 0)
        ).any() or not short.any():
            return None
        constant += (errors * np.where(errors > 0, self._upper, self._lower)).sum()
        constant = -(-constant // (unit * _GRID))
        return np.array([constant, *short], np.int64) if abs(constant) < 1 << 60 else None

    def tightened(self, index: int) -> Matrix | None:
        """An inequality with smaller coefficients of its integer variables, if they were needlessly large."""
        entries, row = self._entries, self._entries.take(np.array([index])).dense()[0].astype(object)
        columns = entries.columns[entries.starts[index] : entries.starts[index + 1]]
        columns = columns[columns > 0] - 1
        values = row[columns + 1]
        if not np.where(values > 0, self._has_lower[columns], self._has_upper[columns]).all():
            return None
        worst = np.where(values > 0, self._lower[columns], self._upper[columns])
        # The row can fall short by this much at most, so one step of an integer need not give more.
        shortfall = -(row[0] * _GRID + (values * worst).sum())
        is_excessive = self._is_integer[columns] & (np.abs(values) * _GRID > shortfall + shortfall // 1000)
        if shortfall <= 0 or not is_excessive.any():
            return None
        row[columns + 1] = np.where(is_excessive, np.sign(values) * shortfall, values * _GRID)
        return self._shortened(-shortfall * _GRID - (row[columns + 1] * worst).sum(), row[1:])
