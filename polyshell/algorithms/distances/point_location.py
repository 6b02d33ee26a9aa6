"""Where many points lie with respect to constraints, decided in floats wherever an error bound allows.

With a unit normal, the value of a constraint at a point x is a signed distance. In d dimensions its
computed value s is wrong by less than `roundoff * (|s| + |x|)`, where |x| is the sum of the sizes of the
coordinates and `roundoff` is a multiple of d times the precision. That covers the rounding of the row, of the
point and of the sum, since the constant term is at most |s| + |x|. Exact arithmetic decides the rest.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.distances.orthogonal import orthogonal_basis, perpendicular_to, squared_lengths
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, nonzero_rows, product, scaled
from polyshell.exact.rounding import with_unit_normals
from polyshell.runtime.progress import report

Flags = NDArray[np.bool_]

_BLOCK_ENTRIES = 1 << 17
_LEAST_BLOCK = 64
# Between these sizes, no square of a number overflows or vanishes.
_TINY, _HUGE = 1e-140, 1e140
_MOST_SWEEPS = 200


class FloatPoints(NamedTuple):
    """Points as floats, with their relative `precision`, and the means to get some as homogeneous rows.

    An entry that is too large for floats may be infinite. The rounding is relative only above `least`.
    """

    floats: NDArray[Any]
    exact: Callable[[Any], Matrix]
    precision: float = 2.0**-52
    least: float = 0.0

    @property
    def roundoff(self) -> float:
        return 4 * self.precision + (4 * self.floats.shape[1] + 40) * 2.0**-52

    def blocks(self, constraints: int) -> Iterator[tuple[Indices, Floats, Floats]]:
        """Blocks of indices, their points as homogeneous columns, and `roundoff * |x|` (NaN if huge)."""
        count, dim = self.floats.shape
        step = max(_LEAST_BLOCK, _BLOCK_ENTRIES // (constraints + dim + 1))
        for start in range(0, count, step):
            report(start, count)
            block = self.floats[start : start + step]
            columns = np.ones((dim + 1, len(block)))
            columns[1:] = block.T
            with np.errstate(over="ignore"):
                sizes = np.abs(columns[1:]).sum(axis=0)
            if sizes.max() > _HUGE:
                columns[:, sizes > _HUGE], sizes[sizes > _HUGE] = 0, np.nan
            yield (
                np.arange(start, start + len(block)),
                columns,
                self.roundoff * (sizes + dim * self.least) + _TINY,
            )


def _unit_rows(rows: Matrix) -> Floats:
    """A constant that is cut down here still outweighs every point that floats decide."""
    return np.clip(with_unit_normals(rows), -1e10 * _HUGE, 1e10 * _HUGE)


def _bracket(tolerance: Any, roundoff: float) -> tuple[float, float]:
    """Floats on both sides of a tolerance, with room for the relative part of an error."""
    if tolerance > _HUGE:
        return _HUGE / 2, math.inf
    return float(tolerance) * (1 - 2 * roundoff), float(tolerance) * (1 + 2 * roundoff)


def _exceeds(values: Matrix, scales: Matrix, squares: Matrix, tolerance: Any) -> Flags:
    """Entry by entry, whether `values` is above `tolerance * scales * sqrt(squares)`."""
    if not tolerance:
        return np.asarray(values > 0)
    left, right = values.astype(object) * tolerance.denominator, scales.astype(object) * tolerance.numerator
    return np.asarray((values > 0) & (left * left > right * right * squares.astype(object)))


class UnitInequalities:
    """Inequalities with unit normals in floats, beside their exact rows."""

    def __init__(self, rows: Matrix) -> None:
        self.rows = rows[nonzero_rows(rows[:, 1:]) | (rows[:, 0] < 0)]
        self.floats = _unit_rows(self.rows)

    def hold(self, points: FloatPoints, margin: Any = None) -> Flags:
        """Whether each point satisfies all rows; with a `margin`, whether it is further than that inside."""
        inside = np.zeros(len(points.floats), bool)
        low, high = _bracket(margin or 0, points.roundoff)
        for indices, columns, errors in points.blocks(len(self.rows)):
            values = self.floats @ columns
            least = values.min(axis=0, initial=math.inf)
            inside[indices[0] : indices[-1] + 1] = sure = least > high + errors
            undecided = np.flatnonzero(~sure & ~(least < low - errors))
            if len(undecided):
                tried = ~(values[:, undecided] > high + errors[undecided])
                inside[indices[undecided]] = self._hold_exactly(
                    points.exact(indices[undecided]), tried, margin
                )
        return inside

    def _hold_exactly(self, points: Matrix, tried: Flags, margin: Any) -> Flags:
        """Evaluate row i at point j only where `tried[i, j]`."""
        inside = np.ones(len(points), bool)
        for index in np.flatnonzero(tried.any(axis=1)).tolist():
            chosen, row = np.flatnonzero(tried[index] & inside), self.rows[index : index + 1]
            values = product(points[chosen], row.T)
            if margin is None:
                inside[chosen] = values[:, 0] >= 0
            else:
                inside[chosen] = _exceeds(values, points[chosen, :1], squared_lengths(row), margin)[:, 0]
        return inside


class OrthogonalConstraints:
    """A polyhedron that is not empty, prepared for measuring distances to it and to its relative boundary.

    The equations of its affine hull are made perpendicular to each other and to the inequalities. A squared
    distance is then the sum of one part across the hull and one part within it.
    """

    def __init__(self, rows: Matrix, equations: Matrix) -> None:
        self.equations = orthogonal_basis(equations)
        self.inequalities = UnitInequalities(perpendicular_to(self.equations, rows))
        self._across = _unit_rows(self.equations)

    def _heights(self, columns: Floats, errors: Floats, roundoff: float) -> tuple[Floats, Floats]:
        """Bounds on the distances from the affine hull."""
        heights = np.linalg.norm(self._across @ columns, axis=0)
        errors = len(self._across) * errors + 2 * roundoff * heights
        return np.maximum(heights - errors, 0), heights + errors

    def deep_inside(self, points: FloatPoints, tolerance: Any) -> Flags:
        """Whether each point is within the tolerance of the hull, and further than that from each facet."""
        inside = self.inequalities.hold(points, tolerance)
        if not len(self.equations):
            return inside
        low, high = _bracket(tolerance, points.roundoff)
        squares = squared_lengths(self.equations)[:, 0].tolist()
        common = math.prod(squares)
        weights = np.array([[common // square] for square in squares], object)
        for indices, columns, errors in points.blocks(len(self.equations)):
            below, above = self._heights(columns, errors, points.roundoff)
            inside[indices[below > high]] = False
            undecided = indices[inside[indices] & ~(above < low)]
            rows = points.exact(undecided)
            values = product(rows, self.equations.T)
            heights, scales = product(scaled(values, values), weights), rows[:, :1].astype(object)
            inside[undecided] = (heights <= scales * scales * (common * tolerance * tolerance))[:, 0]
        return inside

    def near(
        self, points: FloatPoints, tolerance: Any, center: Callable[[], FloatPoints]
    ) -> tuple[Flags, Indices]:
        """Which points are proved to be within the tolerance, and the indices of the undecided ones.

        `center` gives a point of the relative interior, should one be needed.
        """
        inside, undecided = np.zeros(len(points.floats), bool), [np.zeros(0, np.int64)]
        low, high = _bracket(tolerance, points.roundoff)
        search = None
        for indices, columns, errors in points.blocks(len(self.inequalities.rows) + len(self.equations)):
            below, above = self._heights(columns, errors, points.roundoff)
            values = self.inequalities.floats @ columns
            least = values.min(axis=0, initial=math.inf)
            inside[indices[0] : indices[-1] + 1] = sure = (least > errors) & (above < low)
            rest = np.flatnonzero(~sure & ~(below > high) & ~(least < -high - errors))
            if len(rest) and len(values):
                search = search or _Hildreth(self.inequalities.floats, center(), points.roundoff)
                limits = (
                    (low - above[rest]) * (low + above[rest]),
                    (high - below[rest]) * (high + below[rest]),
                )
                verdicts = search.run(columns[1:, rest], values[:, rest], errors[rest], *limits)
                inside[indices[rest[verdicts > 0]]] = True
                rest = rest[verdicts == 0]
            undecided.append(indices[rest])
        return inside, np.concatenate(undecided)


class _Hildreth:
    """Hildreth's method, for many points at once: a step moves a point onto one hyperplane, or back.

    The weighted sum of the inequalities that were used is valid, and bounds the distance from below. The
    moved point, drawn towards the centre until it is inside, bounds the distance from above.
    """

    def __init__(self, inequalities: Floats, inner: FloatPoints, roundoff: float) -> None:
        _, center, error = next(inner.blocks(0))
        self.normals, self.center = inequalities[:, 1:], center[1:]
        self.roundoff = 2 * roundoff + len(inequalities) * 2.0**-51
        self.room = np.maximum(inequalities @ center * (1 - self.roundoff) - error, 0)

    def run(self, points: Floats, values: Floats, errors: Floats, near: Floats, far: Floats) -> Indices:
        """1 where the squared distance is below `near`, -1 where it is above `far`, and 0 if undecided."""
        verdicts, left = np.zeros(len(errors), np.int64), np.arange(len(errors))
        weights, slacks = np.zeros_like(values), values
        with np.errstate(all="ignore"):
            for _ in range(_MOST_SWEEPS):
                steps, places = np.maximum(-slacks, -weights), np.arange(len(left))
                chosen = np.abs(steps).argmax(axis=0)
                weights[chosen, places] += steps[chosen, places]
                moves = self.normals.T @ weights
                slacks, lengths = values + self.normals @ moves, np.linalg.norm(moves, axis=0)
                noise = errors + self.roundoff * (np.abs(values) + lengths)
                gains = np.maximum(-(weights * (values + noise)).sum(axis=0), 0)
                lower = gains / (lengths + self.roundoff * weights.sum(axis=0) + _TINY) * (1 - self.roundoff)
                lacks = np.maximum(noise - slacks, 0)
                pulls = (lacks / np.maximum(lacks + self.room, _TINY**2)).max(axis=0)
                reach = np.abs(points).sum(axis=0) + np.abs(self.center).sum() + lengths
                reach = np.linalg.norm(points - self.center, axis=0) + lengths + self.roundoff * reach
                upper = (lengths + pulls * reach) * (1 + self.roundoff) + _TINY
                verdicts[left] = (upper * upper < near).astype(np.int64) - (lower * lower > far)
                # A point that has stopped moving will not be decided here.
                keep = (verdicts[left] == 0) & (np.abs(steps[chosen, places]) > errors / 16)
                if not keep.any():
                    break
                left, errors, near, far = left[keep], errors[keep], near[keep], far[keep]
                points, values, weights, slacks = (
                    part[:, keep] for part in (points, values, weights, slacks)
                )
        return verdicts
