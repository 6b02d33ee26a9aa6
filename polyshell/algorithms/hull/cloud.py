"""Which points of a cloud of floats could be vertices. The others are dropped before any is made exact.

A few extreme points span a polytope inside the hull. A point is dropped only if floats prove that the
decimal which it stands for lies strictly inside that polytope. So the choice of those points, which floats
guide freely, can change the time but never the hull.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.progress import check

Facets = Callable[[Floats], Floats | None]
"""The rows (b, a) of the exact hull of some points, as `with_unit_normals` has them; None if it is flat."""

_FEW_POINTS, _SAMPLE, _TRIAL, _BLOCK_ENTRIES = 300, 10_000, 250, 1 << 16
_DIRECTIONS = {1: 2, 2: 32, 3: 80, 4: 128, 5: 96}
_MOST_FACETS = 1500
"""A test against more facets takes longer than making the point exact."""
_SAFE = 1e100
"""Within this size and its reciprocal, no square overflows, and underflow is far below the margins."""


def outer_points(cloud: Floats, facets_of: Facets) -> Indices:
    """Rising indices of points, among which are all copies of all vertices."""
    kept, points = np.arange(len(cloud)), np.ascontiguousarray(cloud.T)
    lows, highs = points.min(axis=1).astype(float), points.max(axis=1).astype(float)
    varies = lows < highs
    sizes = np.maximum(highs, -lows)[varies]
    if not varies.any() or sizes.max() > _SAFE or sizes.min() < 1 / _SAFE:
        return kept
    points = points if varies.all() else points[varies]
    # A decimal differs from its float by half a unit in the last place, and the tests round a few times.
    info = np.finfo(cloud.dtype)
    errors = sizes * (float(info.eps) + 2.0**-46) + float(info.smallest_subnormal)
    while len(kept) > _FEW_POINTS:
        sample = points[:, :: 1 + len(kept) // _SAMPLE]
        corners = sample[:, _extreme(sample.astype(float))]
        if (facets := facets_of(corners.T)) is None:
            break
        body = _Body(facets, corners.astype(float), errors)
        trial = points[:, :: 1 + len(kept) // _TRIAL]
        if len(kept) > _SAMPLE and 4 * len(body.not_inside(trial)) > 3 * trial.shape[1]:
            break
        chosen, count = body.not_inside(points), len(kept)
        kept, points = kept[chosen], points[:, chosen]
        if 2 * len(kept) > count:
            break
    return kept


@cache
def _directions(dim: int) -> Floats:
    """Each serves with both signs."""
    return np.random.default_rng(0).normal(size=(_DIRECTIONS.get(dim, 64) // 2, dim))


def _extreme(points: Floats) -> Indices:
    """The extreme columns in many directions, which are spread evenly once the cloud is made round."""
    centred = points - points.mean(axis=1, keepdims=True)
    centred /= np.abs(centred).max(axis=1, keepdims=True) + 1e-300
    variances, axes = np.linalg.eigh(centred @ centred.T)
    directions = _directions(len(points)) @ (axes / np.sqrt(np.abs(variances) + 1e-30)).T
    values = directions @ centred
    return np.unique(np.concatenate([values.argmax(axis=1), values.argmin(axis=1)]))


class _Body:
    """A polytope that is shrunk by all rounding errors, with an ellipsoid inside that is quicker to test."""

    def __init__(self, facets: Floats, corners: Floats, errors: Floats) -> None:
        self.normals = facets[:, 1:]
        self.offsets = (
            facets[:, :1] - np.abs(facets[:, :1]) * 2.0**-46 - np.abs(self.normals) @ errors[:, None]
        )
        self.offsets -= _SAFE**-2
        lows, highs = corners.min(axis=1, keepdims=True), corners.max(axis=1, keepdims=True)
        self.center, self.scales = corners.mean(axis=1, keepdims=True), highs - lows
        depths = (self.offsets + self.normals @ self.center)[:, 0]
        radius = (depths / np.linalg.norm(self.normals * self.scales.T, axis=1)).min()
        self.square = max(radius, 0.0) ** 2 * (1 - 2.0**-40)

    def not_inside(self, points: Floats) -> Indices:
        """The columns that are not proved to lie strictly inside."""
        found, step = [], _BLOCK_ENTRIES // len(points)
        with np.errstate(over="ignore", under="ignore"):
            for start in range(0, points.shape[1], step):
                check()
                offsets = (points[:, start : start + step] - self.center) / self.scales
                found.append(start + np.flatnonzero(np.einsum("ij,ij->j", offsets, offsets) >= self.square))
        near = np.concatenate(found)
        if len(self.normals) > _MOST_FACETS:
            return near
        found, step = [near[:0]], max(64, _BLOCK_ENTRIES // len(self.normals))
        for start in range(0, len(near), step):
            check()
            block = near[start : start + step]
            found.append(block[(self.normals @ points[:, block] <= -self.offsets).any(axis=0)])
        return np.concatenate(found)
