"""The double description method as a rule."""

from polyshell.algorithms.hull.double_description.method import double_description
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import START, conversion


def seconds(rows: float, results: float, size: Sizes) -> float:
    """Each row meets each ray, and the incidences get longer with the rows."""
    making = 1.5e-5 * size.dim * rows / (rows + 100) if size.has_long_results else 1e-7
    return START + results * size.dim * (1e-9 * rows * (1 + rows / 3000) + making)


conversion(double_description, "double_description", seconds)
