"""The bounding box, the Chebyshev ball, and the test for a simplex."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.exact.matrix import stack
from polyshell.exact.numbers import public
from polyshell.objects.annotations import Point
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.shapes import Ball, Box
from polyshell.objects.sizes import once_known
from polyshell.objects.unit_costs import QUESTION


@rule("bounding_box", cost=5 * QUESTION)
def maximize_coordinates(ambient_dim: int, ask: Callable[..., Any]) -> Box:
    """Ask for the greatest value of each coordinate and of its negative."""
    axes = np.eye(ambient_dim, ambient_dim + 1, 1, np.int64)
    found = ask("maxima", max(1, 2 * ambient_dim), {"forms": stack(-axes, axes)})
    if found is None:
        raise UndefinedError("bounding_box is not defined for the empty set")
    lower = tuple(-math.inf if end is None else public(-end) for end in found[:ambient_dim])
    return Box(lower, tuple(math.inf if end is None else public(end) for end in found[ambient_dim:]))


@rule("chebyshev_ball", when=lambda is_full_dimensional: is_full_dimensional, cost=25 * QUESTION)
def largest_ball_by_lp(facets: Rows) -> Ball:
    """Maximise the least distance from a facet."""
    from polyshell.algorithms.distances.ball import largest_ball

    found = largest_ball(facets._matrix)
    if found is None:
        raise UndefinedError("chebyshev_ball is not defined: the polyhedron holds balls of every radius")
    return Ball(tuple(map(public, found[0])), public(found[1]))


@rule("chebyshev_ball", when=lambda dim, ambient_dim: 0 <= dim < ambient_dim)
def flat_holds_no_ball(interior_point: Point) -> Ball:
    return Ball(interior_point, 0)


@rule("chebyshev_ball", when=lambda dim: dim < 0, penalty=once_known("dim"))
def empty_set_holds_no_ball() -> Ball:
    raise UndefinedError("chebyshev_ball is not defined for the empty set")


@rule("relative_chebyshev_ball", when=lambda dim, ambient_dim: dim in (0, ambient_dim))
def ball_needs_no_hull(chebyshev_ball: Ball) -> Ball:
    return chebyshev_ball


@rule("relative_chebyshev_ball", when=lambda dim, ambient_dim: 0 < dim < ambient_dim, cost=30 * QUESTION)
def largest_ball_in_hull_by_lp(facets: Rows, equations: Rows) -> Ball:
    """Maximise the least distance from a facet, measured within the affine hull."""
    from polyshell.algorithms.distances.ball import largest_ball_in_hull

    found = largest_ball_in_hull(facets._matrix, equations._matrix)
    if found is None:
        raise UndefinedError("relative_chebyshev_ball is not defined: there are balls of every radius")
    return Ball(tuple(map(public, found[0])), public(found[1]))


@rule("relative_chebyshev_ball", when=lambda dim: dim < 0, penalty=once_known("dim"))
def empty_set_holds_no_relative_ball() -> Ball:
    raise UndefinedError("relative_chebyshev_ball is not defined for the empty set")


@rule("is_simplex", when=lambda is_bounded: not is_bounded)
def unbounded_is_no_simplex() -> bool:
    return False


@rule("is_simplex", when=lambda is_bounded: is_bounded)
def simplex_has_fewest_vertices(n_vertices: int, dim: int) -> bool:
    return n_vertices == dim + 1


@rule("is_simplex", when=lambda is_bounded: is_bounded)
def simplex_has_fewest_facets(n_facets: int, dim: int) -> bool:
    return dim < 1 or n_facets == dim + 1
