"""The double description method as a rule."""

from polyshell.algorithms.hull.double_description.method import double_description
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import START, conversion


def _cost(rows: float, results: float, size: Sizes) -> float:
    return START + results * size.dim * (1e-9 * rows + (1e-6 if size.is_wide else 1e-7))


conversion(double_description, "double_description", _cost)
