"""The exact test of whether two polyhedra are within a tolerance of each other.

For polytopes it is enough to test the vertices, since the distance from a convex set is convex. A point x of
an unbounded polyhedron is a sum of generators, which may be far longer than x if they point nearly opposite
ways. So the polyhedron is cut into pieces in which they do not. If the homogeneous generators of a piece all
have a cosine of at least `c` with one vector, the lengths of the terms add up to at most |(1, x)| / c.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.distances.orthogonal import orthogonal_basis
from polyshell.algorithms.noise.neighbours import first_within
from polyshell.exact.filters import approximate
from polyshell.exact.matrix import Matrix, stack, unit_row
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.rules.distances import are_near, points_of_rows, ray_ends
from polyshell.rules.representations import generator_matrix
from polyshell.runtime.attributes import cached_property

_FIRST = 2


class _Piece(NamedTuple):
    generators: Matrix
    cosine: Fraction


def _pieces(P: Polyhedron) -> Iterator[_Piece]:
    """A pointed polyhedron, cut along coordinate hyperplanes until each piece is narrow."""
    generators = generator_matrix(P.vertices, P.rays)
    floats = approximate(generators)
    floats /= np.linalg.norm(floats, axis=1, keepdims=True)
    mean, signs = floats.mean(axis=0), np.sign(floats.max(axis=0) + floats.min(axis=0))
    # The last axis suits a cone, whose one vertex would count for little among the rays.
    axes = mean, signs, mean + np.linalg.norm(mean) * unit_row(len(mean))[0]
    cosine = max((floats * axis).sum(axis=1).min() / (np.linalg.norm(axis) or 1) for axis in axes)
    # Within an orthant, the second axis gives four times as much.
    if cosine * 4 * math.sqrt(floats.shape[1]) >= 1:
        # Rounding down leaves far more room than the floats' errors need.
        yield _Piece(generators, Fraction(math.floor(cosine * 1000 - 0.01), 1000))
        return
    cut = unit_row(floats.shape[1], int(np.minimum(floats.max(axis=0), -floats.min(axis=0)).argmax()))
    for side in (cut, -cut):
        yield from _pieces(from_constraints(stack(P.facets._matrix, side), P.equations._matrix))


def _are_all_near(P: Polyhedron, points: Matrix, members: Matrix, tolerance: Fraction) -> bool:
    """Whether each point is within the tolerance of P. Most are that near to one of these members of P."""
    rest = points[~_have_partners(points, members, tolerance)]
    # If one is too far, many are, so a few are tried first.
    return all(are_near(P, points_of_rows(part), tolerance).all() for part in (rest[:_FIRST], rest[_FIRST:]))


def _has_directions(P: Polyhedron, rays: Matrix, tolerance: Fraction) -> bool:
    """Whether each ray, scaled to have 1 as its largest entry, is near the recession cone."""
    return not len(rays) or _are_all_near(
        P.recession_cone, ray_ends(rays), ray_ends(P.rays._matrix), tolerance
    )


def _has_points(P: Polyhedron, points: Matrix, tolerance: Fraction) -> bool:
    """Whether each point x is within `tolerance * max(1, |x|)`. It may refuse some that just are."""
    floats = np.abs(approximate(points))
    with np.errstate(divide="ignore", over="ignore"):
        levels = np.clip(np.log2(floats.max(axis=1) / floats[:, 0]) - 1, 0, 1000).astype(np.int64)
    return all(
        _are_all_near(P, points[levels == level], P.vertices._matrix, tolerance * 2**level)
        for level in np.unique(levels).tolist()
    )


def _have_partners(points: Matrix, others: Matrix, tolerance: Fraction) -> NDArray[np.bool_]:
    """For each point, whether floats prove that one of the others is within the tolerance."""
    own, theirs = points_of_rows(points).floats, points_of_rows(others).floats
    size = max(np.abs(own).max(initial=0), np.abs(theirs).max(initial=0))
    if not (size < 1e100 and 1e-100 < tolerance < 1e100):
        return np.zeros(len(points), bool)
    # Each coordinate is the nearest float, and a computed distance is off by a few units for each.
    radius = float(tolerance) * (1 - 1e-6) - own.shape[1] * size * 2.0**-50
    return first_within(own, theirs, radius) >= 0


class ReducedPolyhedron:
    """A polyhedron that is not empty, with generators of which no point is a sum that nearly cancels."""

    def __init__(self, P: Polyhedron) -> None:
        self.polyhedron = P

    @cached_property
    def _lines(self) -> Matrix:
        basis = orthogonal_basis(self.polyhedron.lines._matrix)
        return stack(basis, -basis)

    @cached_property
    def _pieces(self) -> list[_Piece]:
        P = self.polyhedron
        if P.n_lines:
            P = from_constraints(P.facets._matrix, stack(P.equations._matrix, P.lines._matrix))
        return list(_pieces(P))

    @cached_property
    def generators(self) -> Matrix:
        if self.polyhedron.is_bounded:
            return self.polyhedron.vertices._matrix
        return stack(*(piece.generators for piece in self._pieces), self._lines)

    def _is_near(self, other: Polyhedron, tolerance: Fraction) -> bool:
        if self.polyhedron.is_bounded:
            return _are_all_near(other, self.generators, other.vertices._matrix, tolerance)
        # The lines may use up a quarter of the tolerance, and a piece 1 / sqrt(2) of it.
        if not _has_directions(other, self._lines, tolerance / (4 * math.isqrt(len(self._lines)) or 1)):
            return False
        return all(
            _has_directions(other, rows[rows[:, 0] == 0], tolerance * cosine / 2)
            and _has_points(other, rows[rows[:, 0] != 0], tolerance * cosine / 2)
            for rows, cosine in self._pieces
        )

    def is_close_to(self, other: Polyhedron, tolerance: Fraction) -> bool:
        """Whether it is proved that each point x of either is within the tolerance of the other.

        For unbounded polyhedra the tolerance at x is multiplied by max(1, |x|).
        """
        if other.is_empty or other.is_bounded != self.polyhedron.is_bounded:
            return False
        return self._is_near(other, tolerance) and ReducedPolyhedron(other)._is_near(
            self.polyhedron, tolerance
        )
