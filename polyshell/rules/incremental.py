"""The incremental method as a rule."""

from polyshell.algorithms.hull.incremental.method import incremental
from polyshell.algorithms.hull.incremental.orientation import MAX_WIDTH
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import START, conversion


def _cost(rows: float, results: float, size: Sizes) -> float:
    if not 2 <= size.dim < MAX_WIDTH:
        return 1e20
    return 1e19


conversion(incremental, "incremental", _cost)
