"""Points lifted to heights, as a polytope whose facets tell their regular subdivision.

The hull of the lifted points and the upward direction has two kinds of facet. Those without the
direction lie over the cells, and the others lie over the facets of the hull of the points. If the
heights are the squared lengths, the coefficients of a facet give the centre of a sphere.
"""

from fractions import Fraction

import numpy as np

from polyshell.algorithms.distances.orthogonal import squared_lengths
from polyshell.algorithms.hull.implicit import ImplicitRays
from polyshell.exact.family import Family
from polyshell.exact.filters import approximate
from polyshell.exact.linear import echelon, null_space, pivot_columns
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    height,
    is_rational,
    narrow,
    product,
    scaled,
    stack,
    total,
    unit_row,
)
from polyshell.exact.word_rows import Exact, primitive_rows

_MOST_DIGITS = 30


def lifted(points: Matrix, heights: Matrix | None) -> Matrix:
    """Homogeneous points with one more coordinate: their homogeneous heights, or their squared lengths."""
    first = points[:, :1]
    if heights is not None:
        return np.hstack([scaled(points, heights[:, :1]), scaled(heights[:, 1:], first)])
    return np.hstack([scaled(points, first), squared_lengths(points)])


def _centred(points: Matrix) -> Matrix:
    """A similar set of points around the origin, where floats can decide more signs."""
    floats = approximate(points[:: 1 + len(points) // 999])
    with np.errstate(all="ignore"):
        floats = floats[:, 1:] / floats[:, :1]
        middle = np.median(floats, axis=0)
        spread = np.median(np.abs(floats - middle).max(axis=1, initial=0))
        digits = np.ceil(np.log10(4 / spread))
    if not (np.isfinite(middle).all() and digits <= _MOST_DIGITS):
        return points
    scale = 10 ** int(max(digits, 0))
    shift = from_entries([[scale, *(round(Fraction(x) * scale) for x in middle.tolist())]], points.shape[1])
    moved = narrow(scaled(points[:, 1:], shift[:, :1]) - scaled(points[:, :1], shift[:, 1:]))
    return np.hstack([points[:, :1], moved])


def hull_generators(points: Matrix, heights: Matrix | None) -> Matrix:
    """The lifted points and then the upward direction, after a projective map that keeps the facets.

    For rational points the map makes the direction a point too, so that methods for polytopes apply.
    """
    rows = stack(lifted(_centred(points), heights), unit_row(points.shape[1] + 1, points.shape[1]))
    first, last = rows[:, :1], rows[:, -1:]
    if not is_rational(rows):
        return rows
    factor = from_entries([[2 * height(last[:-1] // first[:-1]) + 2]], 1)
    return np.hstack([narrow(scaled(first, factor) + last), rows[:, 1:]])


def sphere_centres(points: Matrix, facets: Family) -> tuple[Exact, Matrix]:
    """For each facet of the points lifted to their squared lengths, the centre of its sphere.

    The index after the points stands for the upward direction, and a facet that has it gets its outward
    direction. The results are reduced modulo the lines perpendicular to the points, which come second.
    """
    lines = null_space(points)
    lines[:, 0] = 0
    lines = echelon(lines)
    free = np.setdiff1d(np.arange(1, points.shape[1]), pivots := pivot_columns(lines))
    # The sphere `t |x|^2 - 2 c.x + b = 0` has the centre c / t.
    rows = lifted(points, None)
    rows = np.hstack([rows[:, -1:], narrow(-2 * rows[:, free]), rows[:, :1]])
    rows = stack(rows, unit_row(rows.shape[1]))
    if is_rational(rows):
        spheres = ImplicitRays(rows, facets).exact()
    else:
        spheres = stack(*(null_space(rows[members]) for members in facets.tolist()))
        spheres = np.where(product(spheres, total(rows).T) > 0, spheres, -spheres)
    return primitive_rows(np.insert(spheres[:, :-1], pivots - np.arange(len(pivots)), 0, axis=1)), lines
