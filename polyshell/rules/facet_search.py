"""Rote's search over facets as a rule."""

from functools import partial

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.exact.matrix import Matrix
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, LOOKUP
from polyshell.rules.conversion import conversion, listing_penalty
from polyshell.rules.double_description import cutting
from polyshell.rules.reverse_search import count_stream


def _cost(rows: float, results: float, size: Sizes) -> float:
    """Several pivots for each ridge, if the facets are simplices."""
    return 20 * KERNEL_CALL + results * (rows + size.dim) * size.dim**2 * LOOKUP


def _penalty(rows: float, results: float, size: Sizes) -> float:
    """Other facets take far more pivots, so only the probe brings this method in."""
    return listing_penalty(size) + 2 * cutting(rows, results, size) + 6 * _cost(rows, results, size)


def _convert(rows: Matrix, *, hybrid: bool = True) -> Enumeration:
    """Reverse search over the facets (Rote). With `hybrid`, the recursion stops at simplices."""
    from polyshell.algorithms.pivoting.facet_search import facet_search

    return facet_search(rows, hybrid=hybrid)


def _probe(rows: Matrix) -> float:
    from polyshell.algorithms.pivoting.facet_search import probe

    return probe(rows)


conversion(
    _convert, "facet_search", _cost, _probe, count=partial(count_stream, "facet_search"), penalty=_penalty
)
