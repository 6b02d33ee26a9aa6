"""Reverse search as a rule."""

from functools import partial

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, LOOKUP
from polyshell.rules.conversion import conversion
from polyshell.rules.double_description import cutting


def _cost(rows: float, results: float, size: Sizes) -> float:
    """Each edge takes a pivot, if each result has one basis."""
    return 20 * KERNEL_CALL + results * size.dim * (rows + size.dim) * LOOKUP


def _penalty(rows: float, results: float, size: Sizes) -> float:
    """Sizes cannot tell how many bases a result has, so only the probe brings this method in."""
    return cutting(rows, results, size) + 6 * _cost(rows, results, size)


def _convert(rows: Matrix, *, pivot_rule: str = "lexicographic") -> Enumeration:
    """Reverse the simplex method, and keep nothing of what was visited (Avis and Fukuda)."""
    from polyshell.algorithms.pivoting.reverse_search import reverse_search

    return reverse_search(rows, pivot_rule=pivot_rule)


def _probe(rows: Matrix) -> float:
    from polyshell.algorithms.pivoting.reverse_search import probe

    return probe(rows)


def count_stream(method: str, given: Description, side: str) -> int:
    """The number of vertices or facets by any of the pivoting methods, which stores none of them."""
    from polyshell.algorithms.pivoting.streams import count

    return count(method, given, side)


conversion(
    _convert, "reverse_search", _cost, _probe, count=partial(count_stream, "reverse_search"), penalty=_penalty
)
