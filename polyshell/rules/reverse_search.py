"""Reverse search as a rule."""

from polyshell.algorithms.pivoting.reverse_search import reverse_search
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import START, conversion


def _cost(rows: float, results: float, size: Sizes) -> float:
    """Sizes cannot tell how many bases a result has, so only the probe brings this method in."""
    return 2 * START + results * size.dim * (rows + size.dim) * (2e-6 if size.is_wide else 2e-7)


conversion(reverse_search, "reverse_search", _cost)
