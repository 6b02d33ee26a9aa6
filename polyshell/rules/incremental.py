"""The incremental method as a rule."""

import math

from polyshell.algorithms.hull.incremental.method import incremental
from polyshell.algorithms.hull.incremental.orientation import MAX_WIDTH
from polyshell.exact.matrix import Matrix
from polyshell.objects.sizes import expected_output
from polyshell.rules.conversion import START, conversion

_LOADING = 0.25


def _seconds(results: float, dim: int) -> float:
    """Each simplex costs a determinant by Laplace's expansion."""
    return START + _LOADING + results * (2e-6 + 1.5e-7 * dim * 2**dim) if 2 <= dim < MAX_WIDTH else math.inf


def _probe(rows: Matrix) -> float:
    """It measures nothing: the method gets a turn once a rival is slow, and gives way if that was wrong."""
    dim = rows.shape[1] - 1
    return 2 * _seconds(expected_output(len(rows), dim), dim)


conversion(incremental, "incremental", lambda _, results, size: _seconds(results, size.dim), _probe)
