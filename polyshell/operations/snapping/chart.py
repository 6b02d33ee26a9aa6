"""Coordinates in which a polyhedron suits floats, and the rounding of its rows."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.distances.nearest import moved_constraints, moved_generators
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.matrix import Matrix, from_fractions, primitive, scaled
from polyshell.exact.numbers import exact, ratio
from polyshell.exact.short import power_of_ten_below, shortened
from polyshell.operations.snapping.closeness import ReducedPolyhedron

# Floats cannot tell a smaller share of a generator's length from zero.
_RESOLUTION = 2.0**-48


def _lengths(rows: Floats) -> Floats:
    return np.hypot.reduce(rows[:, 1:], axis=1, initial=0)


def _stretched(rows: Matrix, factor: Fraction) -> Matrix:
    """Homogeneous rows with their first entries multiplied by the factor."""
    return scaled(rows, from_fractions([[factor, *[1] * (rows.shape[1] - 1)]], rows.shape[1]))


class UnitFrame:
    """The origin is at `center`, and `unit` is the unit of length. A polytope lies in the unit ball.

    Features below `feature` count as noise. In the chart that length is `threshold`. A vertex or a facet
    that is further away than `1 / threshold` counts as infinitely far.
    """

    def __init__(self, body: ReducedPolyhedron, feature: Fraction) -> None:
        P = body.polyhedron
        if P.is_bounded:
            lower, upper = ([exact(x) for x in corner] for corner in P.bounding_box)
            middle = [ratio(low + high, 2) for low, high in zip(lower, upper, strict=True)]
            self.unit = 10 * power_of_ten_below(max(sum(upper) - sum(lower), feature) or 1)
        else:
            middle = [exact(x) for x in P.nearest_point([0] * P.ambient_dim)]
            self.unit = 10 * power_of_ten_below(max(feature, Fraction(1, 10)))
        self.center = shortened(middle, self.unit / (100 * P.ambient_dim or 1))
        self._origin = from_fractions([[1, *self.center]], P.ambient_dim + 1)
        self.threshold = min(max(float(feature / self.unit), 1e-100), 0.25) if feature else 0.0
        self.generators = self.in_floats(body.generators)
        self.is_far = np.abs(self.generators[:, 0]) <= self.threshold * _lengths(self.generators)
        self.generators /= np.where(self.is_far, _lengths(self.generators), self.generators[:, 0])[:, None]
        lengths = _lengths(self.generators)
        self._reach = self.unit * Fraction(min(max(lengths.max(), 0.01), 1e100))
        if feature:
            self.generators /= np.maximum(1, (1 + lengths) * _RESOLUTION / self.threshold)[:, None]

    def in_floats(self, rows: Matrix) -> Floats:
        """Homogeneous generators in the chart."""
        return approximate(_stretched(moved_generators(rows, self._origin), self.unit))

    def constraints(self, rows: Matrix) -> Floats:
        """Constraints in the chart, with unit normals. One that is infinitely far becomes 1 >= 0."""
        floats = approximate(_stretched(moved_constraints(rows, self._origin), 1 / self.unit))
        lengths = _lengths(floats)
        is_far = lengths <= max(self.threshold, 1e-100) * floats[:, 0]
        floats[is_far], lengths[is_far] = np.arange(rows.shape[1]) == 0, 1
        return floats / lengths[:, None]

    def from_chart(self, constraints: Sequence[Sequence[Any]]) -> Matrix:
        """The exact rows of constraints that are given in the chart."""
        rows = [list(map(Fraction, row)) for row in constraints]
        shifted = [[b * self.unit - self._at_center(normal), *normal] for b, *normal in rows]
        return from_fractions(shifted, len(self.center) + 1)

    def generators_from_chart(self, rows: Matrix) -> Matrix:
        return primitive(moved_generators(_stretched(rows, 1 / self.unit), self._origin, 1))

    def _at_center(self, normal: Sequence[Any]) -> Any:
        return sum(a * x for a, x in zip(normal, self.center, strict=True))

    def tilt(self, step: Fraction) -> Fraction:
        """The change in a normal that moves no vertex by much more than `step`."""
        return min(step / self._reach, Fraction(1, 100))

    def short_constraints(self, rows: Matrix, step: Fraction) -> Matrix:
        """Each normal is rounded, and then the constant term, so that the row turns about the centre."""
        found = []
        for constant, *normal in rows.tolist():
            largest = max(map(abs, normal))
            short = shortened([ratio(x, largest) for x in normal], self.tilt(step))
            constant = ratio(constant + self._at_center(normal), largest) - self._at_center(short)
            scale = math.lcm(*(x.denominator for x in short))
            found.append([*shortened([constant * scale], step * scale), *(x * scale for x in short)])
        return from_fractions(found, rows.shape[1])

    def short_generators(self, rows: Matrix, step: Fraction) -> Matrix:
        """Each point is rounded, and each direction once its largest entry is 1."""
        found = []
        for first, *rest in rows.tolist():
            scale = first if first != 0 else max(map(abs, rest))
            radius = step if first != 0 else self.tilt(step)
            found.append([int(first != 0), *shortened([ratio(x, scale) for x in rest], radius)])
        return from_fractions(found, rows.shape[1])
