"""Reverse search as a rule."""

from polyshell.algorithms.pivoting.reverse_search import probe, reverse_search
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import conversion
from polyshell.rules.double_description import seconds


def _cost(rows: float, results: float, size: Sizes) -> float:
    """Sizes cannot tell how many bases a result has, so only the probe brings this method in."""
    return seconds(rows, results, size) + 2e-7 * results * size.dim * (rows + size.dim)


conversion(reverse_search, "reverse_search", _cost, probe)
