"""Independent uniform points of a triangulated polytope."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from polyshell.algorithms.sampling.dense import log_spanned_volume
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import determinant, echelon, null_space, pivot_columns
from polyshell.exact.matrix import Matrix, narrow
from polyshell.exact.numbers import ratio
from polyshell.exact.rounding import rounded_points
from polyshell.runtime.progress import check

_BATCH = 1 << 16


class Triangulated(NamedTuple):
    vertices: Floats
    simplices: Indices
    shares: Floats
    """The part of the volume that each simplex has."""
    log_volume: float


def _log(value: Any) -> float:
    """The logarithm of a positive exact number, which may lie beyond all floats."""
    if hasattr(value, "denominator") and isinstance(value.numerator, int):
        return math.log(value.numerator) - math.log(value.denominator)
    return math.log(float(value))


def triangulated(vertices: Matrix, simplices: Indices, equations: Matrix) -> Triangulated:
    """Measure the simplices exactly, in the coordinates that the equations leave free."""
    free = np.delete(np.arange(vertices.shape[1]), pivot_columns(echelon(equations)))
    shadows, logs = narrow(vertices[:, free]), np.empty(len(simplices))
    for index, simplex in enumerate(simplices):
        check()
        rows = shadows[simplex]
        logs[index] = _log(ratio(abs(determinant(rows)), math.prod(rows[:, 0].tolist())))
    weights = np.exp(logs - logs.max())
    log_volume = logs.max() + math.log(weights.sum()) - math.lgamma(len(free))
    if len(equations) and len(free) > 1:
        axes = null_space(narrow(equations[:, 1:]))
        units = axes[np.arange(len(axes)), free[1:] - 1]
        log_volume += log_spanned_volume(rounded_points(np.column_stack([units, axes])))
    floats = rounded_points(vertices)
    if not np.isfinite(floats).all():
        raise OverflowError
    return Triangulated(floats, simplices, weights / weights.sum(), float(log_volume))


def sample(polytope: Triangulated, n: int, random: Generator) -> Floats:
    """Choose simplices by their volumes, and then barycentric coordinates from the flat Dirichlet law."""
    points = np.empty((n, polytope.vertices.shape[1]))
    for start in range(0, n, _BATCH):
        check()
        block = points[start : start + _BATCH]
        corners = polytope.simplices[random.choice(len(polytope.shares), len(block), p=polytope.shares)]
        weights = random.standard_exponential(corners.shape)
        weights /= weights.sum(axis=1, keepdims=True)
        # Edges are added to one corner, so that a constant coordinate keeps its value.
        first, offsets = polytope.vertices[corners[:, 0]], np.zeros_like(block)
        for k in range(1, corners.shape[1]):
            offsets += weights[:, k, None] * (polytope.vertices[corners[:, k]] - first)
        block[:] = first + offsets
    return points
