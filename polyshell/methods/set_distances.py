"""Distances between polyhedra, and an inequality that separates a point from one.

The distance from a convex set is a convex function. So over a polyhedron it is greatest at a vertex, unless
it grows without bound along a ray or a line.
"""

import math
import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.distances.nearest import moved_generators
from polyshell.algorithms.distances.orthogonal import squared_lengths
from polyshell.errors import InputError
from polyshell.exact.fields.element import positive_root
from polyshell.exact.matrix import Matrix, narrow, primitive, product, scaled, stack, unit_row
from polyshell.exact.numbers import public, ratio
from polyshell.exact.short import power_of_ten_below, rational_below
from polyshell.objects.arguments import point_row
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.objects.rows import Rows
from polyshell.rules.distances import are_near, points_of_rows, ray_ends


def _squared_distance(P: Polyhedron, point: Matrix) -> Any:
    found = P._ask("nearest", this=P, point=point)
    if found is None:
        return math.inf
    way = moved_generators(found, point)
    return ratio(squared_lengths(way).tolist()[0][0], way.tolist()[0][0] ** 2)


def _root(square: Any) -> Any:
    return square if isinstance(square, float) else public(square and positive_root(square, 2))


def _in_space_of(P: Polyhedron, Q: Polyhedron) -> Polyhedron:
    """Q with its coordinates in the order of P's, if they have the same names, and else by position."""
    if P.ambient_dim != Q.ambient_dim:
        raise InputError(f"cannot compare polyhedra in dimensions {P.ambient_dim} and {Q.ambient_dim}")
    own, theirs = P.variables, Q.variables
    return Q.projection(own) if own and theirs and own != theirs and set(own) == set(theirs) else Q


def _as_polyhedron(P: Polyhedron, other: Any) -> Polyhedron:
    """The other polyhedron in the coordinates of P, or a point as a polyhedron."""
    if isinstance(other, Polyhedron):
        return _in_space_of(P, other)
    point = point_row(other, P.ambient_dim, P.variables)
    return from_generators(point, point[:0])


def distance(P: Polyhedron, other: Any) -> Any:
    if isinstance(other, Polyhedron):
        return _root(_squared_distance(P + -_in_space_of(P, other), unit_row(P.ambient_dim + 1)))
    return _root(_squared_distance(P, point_row(other, P.ambient_dim, P.variables)))


def _directions(P: Polyhedron) -> Matrix:
    return stack(P.rays._matrix, P.lines._matrix, -P.lines._matrix)


def _root_below(square: Any) -> Fraction:
    """A rational number just below the square root."""
    unit = power_of_ten_below(square) / 10**30 if square else Fraction(1)
    below = rational_below(square, unit)
    return Fraction(math.isqrt(below.numerator * below.denominator * 10**30), below.denominator * 10**15)


def _furthest(points: Matrix, P: Polyhedron, least: Any) -> Any:
    """The greatest squared distance of one of the points from P, or `least` if that is more.

    Each exact distance rules out, mostly in floats, the points that are nearer. In a random order
    few of them are needed.
    """
    points = points[random.Random(0).sample(range(len(points)), len(points))]
    while len(points):
        points = narrow(points[~are_near(P, points_of_rows(points), _root_below(least))])
        before = least
        while len(points) and least == before:
            least, points = max(least, _squared_distance(P, narrow(points[:1]))), points[1:]
    return least


def hausdorff_distance(P: Polyhedron, other: Any) -> Any:
    Q = _as_polyhedron(P, other)
    if P.is_empty or Q.is_empty:
        return 0 if P.is_empty and Q.is_empty else math.inf
    square = 0
    for first, second in ((P, Q), (Q, P)):
        if (
            len(rays := _directions(first))
            and not second._ask("membership", len(rays), generators=rays).all()
        ):
            return math.inf
    for first, second in ((P, Q), (Q, P)):
        square = _furthest(first.vertices._matrix, second, square)
    return _root(square)


def holds_polyhedron(
    P: Polyhedron, other: Polyhedron, tolerance: Fraction, test: Callable[[Any], Any] | None
) -> bool:
    """`contains` for a polyhedron. `test` tells which points count as inside, if not just those of P."""
    Q = _in_space_of(P, other)
    if test is None:
        return Q <= P
    if Q.is_empty or P.is_empty:
        return Q.is_empty
    if len(rays := _directions(Q)):
        ends = ray_ends(rays)
        if P.is_bounded or not are_near(P.recession_cone, points_of_rows(ends), tolerance).all():
            return False
    return bool(test(points_of_rows(Q.vertices._matrix)).all())


def separating_inequality(P: Polyhedron, x: Any) -> Any:
    point = point_row(x, P.ambient_dim, P.variables)
    if P._ask("membership", generators=point)[0]:
        return None
    nearest, row = P._ask("nearest", this=P, point=point), -unit_row(P.ambient_dim + 1)
    if nearest is not None:
        normal = moved_generators(nearest, point)[:, 1:]
        row = np.hstack([-product(normal, nearest[:, 1:].T), scaled(normal, nearest[:, :1])])
    return Rows(primitive(narrow(row)), "inequalities", P.variables)[0]
