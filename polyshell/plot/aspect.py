"""The linear map that makes a long, thin shape readable."""

import math
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.plot import ASPECTS
from polyshell.plot.scene import Distortion, Points, extent, principal_axes

Aspect = str | tuple[float, ...] | None
"""One of `ASPECTS`, a factor for each axis, or None to choose by the shape."""

# The ratios of length to thickness from which a shape is stretched, and from which stretching is not enough.
_THIN, _STILL_THIN = 10.01, 16


def checked_aspect(aspect: Any) -> Aspect:
    """A single number is the factor of the last axis, as in Matplotlib."""
    if aspect is None or (isinstance(aspect, str) and aspect in ASPECTS):
        return aspect
    try:
        factors = tuple(map(float, aspect if np.ndim(aspect) else [aspect]))
        if 1 <= len(factors) <= 3 and all(1e-100 < factor < 1e100 for factor in factors):
            return factors
    except (TypeError, ValueError, OverflowError):
        pass
    hint = suggestion(str(aspect), ASPECTS) or f"; it may be {', '.join(ASPECTS)}, or positive numbers"
    raise InputError(f"aspect cannot be {excerpt(aspect)}{hint}")


def filling(points: Points) -> Points:
    """The factors that make the bounding box a cube, as far as it has sides."""
    sides = np.ptp(points, axis=0)
    return extent(points) / np.where(sides > 0, sides, extent(points))


def rank_of(points: Points) -> int:
    """The dimension of the affine hull, as floats see it."""
    even = (points - points[0]) * filling(points) / extent(points)
    return int(np.linalg.matrix_rank(even, 1e-12 * math.sqrt(len(points)))) if even.size else 0


def _thinness(centred: Points, rank: int) -> float:
    """The ratio of length to thickness, within the affine hull."""
    widths = np.ptp(centred @ principal_axes(centred, rank), axis=0)
    return widths.max() / max(widths.min(), 1e-100 * widths.max()) if rank > 1 else 1


def distortion(points: Points, aspect: Aspect, keeps_axes: bool = False) -> Distortion:
    """The map that `aspect` asks for. With `keeps_axes`, the default never mixes the axes.

    >>> distortion(np.array([[0.0, 0], [1000, 0], [0, 1]]), None).factors.tolist()
    [1.0, 1000.0]
    """
    dim = points.shape[1]
    if isinstance(aspect, tuple):
        if len(aspect) not in (1, dim):
            raise InputError(f"aspect has {len(aspect)} factors, but the picture has {dim} axes")
        return Distortion(np.diag([1.0] * (dim - len(aspect)) + list(aspect)))
    centred, rank = points - points.mean(axis=0), rank_of(points)
    factors = np.array([float(f"{factor:.2g}") for factor in filling(points)])
    if aspect is None and _thinness(centred, rank) > _THIN:
        aspect = "auto" if keeps_axes or _thinness(centred * factors, rank) < _STILL_THIN else "round"
    if aspect == "auto":
        return Distortion(np.diag(factors), fills=True)
    if aspect == "round" and rank > 1:
        _, lengths, axes = np.linalg.svd(centred * factors, full_matrices=False)
        gains = lengths[0] / lengths[:rank] - 1
        return Distortion(np.diag(factors) @ (np.eye(dim) + axes[:rank].T * gains @ axes[:rank]))
    return Distortion(np.eye(dim))
