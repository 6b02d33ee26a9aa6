"""The incremental method as a rule."""

import math

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.incremental import MAX_WIDTH
from polyshell.exact.matrix import Matrix
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP
from polyshell.rules.conversion import conversion

_DEGENERACY_PENALTY = 0.05
_SAFE_DIM = 3
"""Up to this dimension, the boundary never has more than two simplices for each point."""


def _method(rows: Matrix) -> Enumeration:
    """Add the furthest point outside, with conflict lists and filtered signs."""
    from polyshell.algorithms.hull.incremental.method import incremental

    return incremental(rows)


def triangulating(results: float, dim: int) -> float:
    """Each simplex costs a determinant by Laplace's expansion."""
    return (
        6 * KERNEL_CALL + results * (1000 + 10 * dim * 2**dim) * MACHINE_STEP
        if 2 <= dim < MAX_WIDTH
        else math.inf
    )


def degeneracy_penalty(rows: float, results: float, size: Sizes) -> float:
    """Short numbers often make facets that are far from simplices, and then the method does not pay."""
    if size.dim <= _SAFE_DIM or size.has_long_results:
        return 0.0
    return _DEGENERACY_PENALTY + 3 * triangulating(results, size.dim)


def _seconds(_: float, results: float, size: Sizes) -> float:
    return triangulating(results, size.dim)


conversion(_method, "incremental", _seconds, implicit=_method, penalty=degeneracy_penalty)
