"""The double description method as a rule."""

from functools import partial

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.exact.matrix import Matrix
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP
from polyshell.rules.conversion import conversion

_ROWS_THAT_DOUBLE = 3000
"""With so many rows, a ray's set of tight rows costs as much as evaluating a row on it."""


def _method(
    rows: Matrix,
    is_counting: bool = False,
    *,
    order: str = "lexicographic",
    adjacency: str = "combinatorial",
    pairs: str = "searched",
    decomposition: str | None = None,
    seed: int = 0,
) -> Enumeration:
    """Cut a simplicial cone by one halfspace at a time (Fukuda and Prodon)."""
    from polyshell.algorithms.hull.double_description.method import double_description

    return double_description(
        rows,
        is_counting,
        order=order,
        adjacency=adjacency,
        pairs=pairs,
        decomposition=decomposition,
        seed=seed,
    )


def cutting(rows: float, results: float, size: Sizes) -> float:
    """Each row meets each ray, and the incidences get longer with the rows. Floats locate each long ray."""
    locating = 500 * rows / (rows + 10) if size.has_long_results else 0.0
    steps = results * size.dim * (rows * (1 + rows / _ROWS_THAT_DOUBLE) + locating)
    return 4 * KERNEL_CALL + steps * MACHINE_STEP


conversion(_method, "double_description", cutting, implicit=partial(_method, is_counting=True))
