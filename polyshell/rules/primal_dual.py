"""The primal-dual method as a rule, and its test for simplicity."""

from functools import partial

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration, PointedCone
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, narrow, primitive, product
from polyshell.objects.polyhedron import rule
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, arithmetic
from polyshell.rules.conversion import conversion
from polyshell.rules.double_description import cutting
from polyshell.rules.representations import constraint_cone
from polyshell.rules.reverse_search import count_stream

_TEST_PENALTY = 0.01
"""With it a small polytope is converted instead, which answers later questions too."""


def _finding_facets(count: float, rows: float, size: Sizes) -> float:
    """Each facet takes a rotation of a hyperplane for each dimension, and each rotation meets all rows."""
    return count * size.dim * (2 * KERNEL_CALL + 2 * rows * size.dim * arithmetic(size.is_wide))


def _cost(rows: float, results: float, size: Sizes) -> float:
    return _finding_facets(results + size.dim, rows, size)


def _penalty(rows: float, results: float, size: Sizes) -> float:
    """Sizes cannot tell whether the result is small, so only the probe brings this method in."""
    return _TEST_PENALTY + cutting(rows, results, size)


def _convert(rows: Matrix, *, search: str = "reverse") -> Enumeration:
    """Find each facet as the one that cuts off a false vertex (Bremner, Fukuda and Marzetta).

    `search` is "reverse", which keeps no visited basis, or "depth_first", which keeps them all.
    """
    from polyshell.algorithms.pivoting.primal_dual import primal_dual

    return primal_dual(rows, search=search)


def _probe(rows: Matrix) -> float:
    from polyshell.algorithms.pivoting.primal_dual import probe

    return probe(rows)


conversion(
    _convert, "primal_dual", _cost, _probe, count=partial(count_stream, "primal_dual"), penalty=_penalty
)


def _test_cost(points: float, size: Sizes) -> float:
    """It stops after some 2 n / d facets, and mostly at the first vertex."""
    return _finding_facets(3 * size.dim + points / size.dim**2, points, size)


@rule(
    "is_simple",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: _test_cost(size.generators, size),
    penalty=_TEST_PENALTY,
    algorithm="primal_dual",
)
def walk_simple_vertices(v_description: Description) -> bool:
    """Walk the edges from vertex to vertex, up to the first vertex with too many facets."""
    from polyshell.algorithms.pivoting.primal_dual import is_simple

    return is_simple(PointedCone(v_description).rows)


@rule(
    "is_simplicial",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: _test_cost(size.facets, size),
    penalty=_TEST_PENALTY,
    algorithm="primal_dual",
)
def walk_simplicial_facets(h_description: Description, is_empty: bool) -> bool:
    """A polytope is simplicial if its polar is simple, and the inequalities are the points of the polar."""
    from polyshell.algorithms.hull.interior import solid_cone
    from polyshell.algorithms.pivoting.primal_dual import is_simple

    if is_empty:
        return True
    cone, inner = solid_cone(PointedCone(constraint_cone(h_description)).rows)
    # Each row is scaled by its value at the inner point, which takes the place of one coordinate.
    others = np.delete(cone.rows, np.flatnonzero(inner[0] != 0)[0], axis=1)
    return is_simple(primitive(narrow(np.hstack([product(cone.rows, inner.T), others]))))
