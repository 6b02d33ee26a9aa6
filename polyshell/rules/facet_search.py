"""Rote's search over facets as a rule."""

from polyshell.algorithms.pivoting.facet_search import facet_search
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import conversion
from polyshell.rules.double_description import seconds


def _cost(rows: float, results: float, size: Sizes) -> float:
    """Several pivots for each ridge, if the facets are simplices; far more if they are not."""
    return 2 * seconds(rows, results, size) + 2e-7 * results * (rows + size.dim) * size.dim**2


conversion(facet_search, "facet_search", _cost)
