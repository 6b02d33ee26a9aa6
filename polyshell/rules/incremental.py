"""The incremental method as a rule."""

import math

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.incremental import MAX_WIDTH
from polyshell.exact.matrix import Matrix
from polyshell.objects.sizes import Sizes, expected_output
from polyshell.rules.conversion import conversion, making, start

_RISK = 0.05
"""Short numbers often make facets that are far from simplices, and then the method does not pay."""
_SAFE_DIM = 3
"""Up to this dimension, the boundary never has more than two simplices for each point."""


def _method(rows: Matrix) -> Enumeration:
    """Add the furthest point outside, with conflict lists and filtered signs."""
    from polyshell.algorithms.hull.incremental.method import incremental

    return incremental(rows)


def _simplices(results: float, dim: int) -> float:
    """Each simplex costs a determinant by Laplace's expansion."""
    return 3e-4 + results * (1e-6 + 1e-8 * dim * 2**dim) if 2 <= dim < MAX_WIDTH else math.inf


def triangulating(results: float, size: Sizes) -> float:
    """The seconds to find a boundary of so many simplices."""
    seconds = _simplices(results, size.dim)
    return start(size) + (seconds if size.dim <= _SAFE_DIM or size.has_long_results else 4 * seconds + _RISK)


def _probe(rows: Matrix) -> float:
    """It measures nothing: the method gets a turn once a rival is slow, and gives way if that was wrong."""
    dim = rows.shape[1] - 1
    return 10 * (_RISK + _simplices(expected_output(len(rows), dim), dim))


def _seconds(_: float, results: float, size: Sizes) -> float:
    return triangulating(results, size) + making(results, size)


conversion(_method, "incremental", _seconds, _probe, implicit=_method)
