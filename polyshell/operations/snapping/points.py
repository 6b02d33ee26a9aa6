"""Measured points, moved by less than a tolerance to where they were evidently meant to be."""

import math
from fractions import Fraction

from polyshell.algorithms.noise.neighbours import representatives
from polyshell.exact.matrix import Matrix, from_fractions, primitive
from polyshell.exact.numbers import ratio
from polyshell.exact.rounding import rounded_points
from polyshell.exact.short import evident_fractions, rational_below
from polyshell.operations.snapping.sketch import flattened


def evident_points(points: Matrix, tolerance: Fraction) -> Matrix | None:
    """Homogeneous points with simple fractions for coordinates, if every point is that near to one."""
    radius, found = tolerance / (2 * math.isqrt(points.shape[1]) + 2), []
    for first, *rest in points.tolist():
        coordinates = evident_fractions(
            [rational_below(ratio(x, first), radius / 1024) for x in rest], radius
        )
        if coordinates is None:
            return None
        found.append([1, *coordinates])
    return primitive(from_fractions(found, points.shape[1]))


def snapped_points(points: Matrix, tolerance: Fraction) -> Matrix:
    """Near points become copies of the first, and points near a subspace move into it."""
    if points.shape[1] == 1:
        return points
    points = points[representatives(rounded_points(points), float(tolerance))]
    evident = evident_points(points, tolerance)
    return flattened(points if evident is None else evident, tolerance)
