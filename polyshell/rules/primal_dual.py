"""The primal-dual method as a rule, and its test for simplicity."""

from polyshell.algorithms.hull.cone import Description, PointedCone
from polyshell.algorithms.pivoting.primal_dual import is_simple, primal_dual, probe
from polyshell.objects.polyhedron import rule
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import conversion
from polyshell.rules.double_description import seconds


def _raindrops(count: float, rows: float, size: Sizes) -> float:
    """The seconds to find this many facets of so many points."""
    return 0.01 + count * size.dim * (1e-4 + rows * size.dim * (2e-7 if size.is_wide else 5e-9))


def _cost(rows: float, results: float, size: Sizes) -> float:
    """Sizes cannot tell whether the result is simple, so only the probe brings this method in."""
    return seconds(rows, results, size) + _raindrops(results + size.dim, rows, size)


conversion(primal_dual, "primal_dual", _cost, probe)


def _test_cost(size: Sizes) -> float:
    """It stops after some 2 n / d facets, and mostly at the first vertex."""
    return _raindrops(3 * size.dim + size.generators / size.dim**2, size.generators, size)


@rule("is_simple", when=lambda is_bounded: is_bounded, cost=_test_cost, algorithm="primal_dual")
def walk_simple_vertices(v_description: Description) -> bool:
    """Walk the edges from vertex to vertex, up to the first vertex with too many facets."""
    return is_simple(PointedCone(v_description).rows)
