"""The double description method as a rule."""

from functools import partial

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.exact.matrix import Matrix
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import conversion, making, start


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


def seconds(rows: float, results: float, size: Sizes) -> float:
    """Each row meets each ray, and the incidences get longer with the rows. Floats locate each long ray."""
    locating = 5e-7 * rows / (rows + 10) if size.has_long_results else 0.0
    return (
        start(size)
        + results * size.dim * (1e-9 * rows * (1 + rows / 3000) + locating)
        + making(results, size)
    )


conversion(_method, "double_description", seconds, implicit=partial(_method, is_counting=True))
