"""The largest ellipsoid inside a polytope, and the smallest around it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import primitive
from polyshell.exact.rounding import rounded_points
from polyshell.objects.ellipsoid import Ellipsoid
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import ARRAY_CALL, PYTHON_STEP, QUESTION
from polyshell.rules.face_numbers import only_for_polytopes

only_for_polytopes("inscribed_ellipsoid")
only_for_polytopes("enclosing_ellipsoid")


def _seconds(count: float, dim: int) -> float:
    """Some twenty steps of Newton's method on the rows that matter, and an exact proof on all."""
    return 20 * QUESTION + 100 * min(count, 250 + 4 * dim) * ARRAY_CALL + 4 * count * dim**2 * PYTHON_STEP


def _ellipsoid(name: str, find: Callable[..., Any], rows: Rows, equations: Rows, dim: int) -> Ellipsoid:
    if dim < 0:
        raise UndefinedError(f"{name} is not defined for the empty set")
    if dim == 0:
        center = rounded_points(primitive(null_space(equations._matrix)))[0]
        return Ellipsoid(center, np.zeros((len(center), len(center))), 0)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            center, shape = find(rows._matrix, equations._matrix)
            return Ellipsoid(center, shape, dim)
    except (OverflowError, FloatingPointError, np.linalg.LinAlgError):
        raise UndefinedError(
            f"floats cannot hold {name}: the polytope is too thin, too large, or too small for its distance "
            "from the origin"
        ) from None


@rule(
    "inscribed_ellipsoid",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: _seconds(size.facets, size.dim),
)
def largest_ellipsoid_inside(facets: Rows, equations: Rows, dim: int) -> Ellipsoid:
    from polyshell.algorithms.sampling.ellipsoids import inscribed

    return _ellipsoid("inscribed_ellipsoid", inscribed, facets, equations, dim)


@rule(
    "enclosing_ellipsoid",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: _seconds(size.generators, size.dim),
)
def smallest_ellipsoid_around(vertices: Rows, equations: Rows, dim: int) -> Ellipsoid:
    from polyshell.algorithms.sampling.ellipsoids import enclosing

    return _ellipsoid("enclosing_ellipsoid", enclosing, vertices, equations, dim)
