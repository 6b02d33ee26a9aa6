"""Which piece holds each of many points.

The points are sorted into the cells of a grid. A piece then tests only the points in those cells that
meet its bounding box and lie outside none of its halfspaces.
"""

import math
from collections.abc import Sequence

import numpy as np

from polyshell.algorithms.distances.point_location import FloatPoints, UnitInequalities
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, product
from polyshell.exact.rounding import rounded_points
from polyshell.objects.piece import UNDERFLOW, Piece
from polyshell.runtime.progress import report

_POINTS_OF_CELL, _MOST_CELLS, _SAMPLE = 64, 1 << 14, 4096
_MOST_AXES = 6


def subset(points: FloatPoints, chosen: Indices) -> FloatPoints:
    return points._replace(
        floats=points.floats.take(chosen, 0), exact=lambda some: points.exact(chosen[some])
    )


def _cell_numbers(floats: Floats) -> Indices:
    """Along each axis, the slabs of the grid hold about equally many points."""
    count, axes = len(floats), min(floats.shape[1], _MOST_AXES)
    slabs = int(min(count / _POINTS_OF_CELL, _MOST_CELLS) ** (1 / max(axes, 1)))
    numbers = np.zeros(count, np.int64)
    for axis in range(axes if slabs > 1 else 0):
        sample = np.sort(floats[:: 1 + count // _SAMPLE, axis])
        walls = sample[np.arange(1, slabs) * len(sample) // slabs]
        numbers = numbers * slabs + np.searchsorted(walls, floats[:, axis])
    return numbers


class _Grid:
    """The `points` in the `order` of their cells, and a box around the exact points of each cell."""

    def __init__(self, points: FloatPoints) -> None:
        numbers = _cell_numbers(points.floats)
        self.order = np.argsort(numbers.astype(np.uint16), kind="stable")
        self.points = subset(points, self.order)
        counts = np.bincount(numbers)
        self._counts = counts[counts > 0]
        self._starts = np.cumsum(self._counts) - self._counts
        low = np.minimum.reduceat(self.points.floats, self._starts).T.astype(float, order="C")
        high = np.maximum.reduceat(self.points.floats, self._starts).T.astype(float, order="C")
        # The margin covers the rounding of the points, and the errors of the sums in `near`.
        self._roundoff = 2 * points.roundoff
        with np.errstate(all="ignore"):
            margin = self._roundoff * np.maximum(np.abs(low), np.abs(high)) + points.least + UNDERFLOW
            self._low, self._high = low - margin, high + margin

    def near(self, piece: Piece) -> Indices:
        """The places in `points` of those that may lie in the piece. An overflow rules out no cell."""
        low, high = piece.box[:, :, None]
        cells = np.flatnonzero(~((self._low > high) | (self._high < low)).any(axis=0))
        constants, normals = piece.floats[:, :1], piece.floats[:, 1:]
        low, high = self._low[:, cells], self._high[:, cells]
        with np.errstate(all="ignore"):
            most = np.maximum(normals, 0) @ high + np.minimum(normals, 0) @ low + constants
            errors = self._roundoff * np.abs(constants) + UNDERFLOW * (1 + (high - low).sum(axis=0))
            cells = cells[~(np.isfinite(most) & (most < -errors)).any(axis=0)]
        counts = self._counts[cells]
        return np.repeat(self._starts[cells] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def locate(pieces: Sequence[Piece], points: FloatPoints) -> Indices:
    """For each point, the index of the first piece that holds it, or -1."""
    found = np.full(len(points.floats), -1)
    if not (pieces and len(found)):
        return found
    grid = _Grid(points)
    for index, piece in enumerate(pieces):
        report(index, len(pieces))
        chosen = grid.near(piece)
        chosen = chosen[found[chosen] < 0]
        for rows, margin in (piece.rows[~piece.is_strict], None), (piece.strict_rows, 0):
            if len(rows) and len(chosen):
                chosen = chosen[UnitInequalities(rows).hold(subset(grid.points, chosen), margin)]
        found[chosen] = index
    located = np.empty_like(found)
    located[grid.order] = found
    return located


class Locator:
    """Locates single points, with the boxes of the pieces at hand."""

    def __init__(self, pieces: Sequence[Piece], ambient_dim: int) -> None:
        self.pieces = pieces
        boxes = np.array([piece.box for piece in pieces]).reshape(len(pieces), 2, ambient_dim)
        self._low, self._high = np.ascontiguousarray(boxes.transpose(1, 2, 0))

    def _locate_one(self, point: Matrix) -> int:
        floats = rounded_points(point).T
        for index in ((self._low <= floats) & (self._high >= floats)).all(axis=0).nonzero()[0].tolist():
            piece = self.pieces[index]
            values = product(piece.rows, point.T)[:, 0]
            if (values >= 0).all() and (values[piece.is_strict] > 0).all():
                return index
        return -1

    def __call__(self, points: FloatPoints) -> Indices:
        count = len(points.floats)
        if count > 4 * math.isqrt(len(self.pieces)) or not count:
            return locate(self.pieces, points)
        return np.array([self._locate_one(row[None]) for row in points.exact(np.arange(count))])
