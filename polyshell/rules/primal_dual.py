"""The primal-dual method as a rule, and its test for simplicity."""

from functools import partial

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration, PointedCone
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, narrow, primitive, product
from polyshell.objects.polyhedron import rule
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import conversion
from polyshell.rules.double_description import seconds
from polyshell.rules.representations import constraint_cone
from polyshell.rules.reverse_search import count_stream


def _raindrops(count: float, rows: float, size: Sizes) -> float:
    """The seconds to find this many facets of so many points."""
    return 0.01 + count * size.dim * (1e-4 + rows * size.dim * (2e-7 if size.is_wide else 5e-9))


def _cost(rows: float, results: float, size: Sizes) -> float:
    """Sizes cannot tell whether the result is small, so only the probe brings this method in."""
    return seconds(rows, results, size) + _raindrops(results + size.dim, rows, size)


def _convert(rows: Matrix, *, search: str = "reverse") -> Enumeration:
    """Find each facet as the one that cuts off a false vertex (Bremner, Fukuda and Marzetta).

    `search` is "reverse", which keeps no visited basis, or "depth_first", which keeps them all.
    """
    from polyshell.algorithms.pivoting.primal_dual import primal_dual

    return primal_dual(rows, search=search)


def _probe(rows: Matrix) -> float:
    from polyshell.algorithms.pivoting.primal_dual import probe

    return probe(rows)


conversion(_convert, "primal_dual", _cost, _probe, count=partial(count_stream, "primal_dual"))


def _test_cost(points: float, size: Sizes) -> float:
    """It stops after some 2 n / d facets, and mostly at the first vertex."""
    return _raindrops(3 * size.dim + points / size.dim**2, points, size)


@rule(
    "is_simple",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: _test_cost(size.generators, size),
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
