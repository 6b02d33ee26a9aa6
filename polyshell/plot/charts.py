"""From exact coordinates to floats. Shifting and scaling come first, so that no size is too large."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.exact.numbers import format_number
from polyshell.plot.scene import Points, unit

Row = Sequence[Any]
_DIGITS = 60


def _rational(row: Row) -> list[Any]:
    return [x if isinstance(x, int | Fraction) else Fraction(str(x.evalf(_DIGITS))) for x in row]


def _floats(rows: Sequence[Row], divisor: Any, width: int) -> Points:
    return np.array([[float(x / divisor) for x in row] for row in rows]).reshape(len(rows), width)


def positions(vertices: Sequence[Row]) -> tuple[Points, bool]:
    """The points as floats, and whether these are their own coordinates rather than a similar copy.

    >>> positions([(10**400, 0), (10**400 + 2, 1)])
    (array([[0. , 0. ], [1. , 0.5]]), False)
    """
    rows = list(map(_rational, vertices))
    shifted = [[x - start for x, start in zip(row, rows[0], strict=True)] for row in rows]
    size = max((abs(x) for row in shifted for x in row), default=0) or 1
    is_own = 1e-30 < size < 1e30 and max(map(abs, rows[0]), default=0) < 10**6 * size
    return _floats(rows if is_own else shifted, 1 if is_own else size, len(rows[0])), is_own


def directions(vectors: Sequence[Row], width: int) -> Points:
    """The vectors with length 1."""
    rows = [_floats([row], max(map(abs, row)), width) for row in map(_rational, vectors)]
    return unit(np.vstack([np.zeros((0, width)), *rows]))


def principal_axes(vectors: Points, count: int) -> Points:
    """Columns that map the span of the vectors isometrically to `count` dimensions, if it has no more."""
    axes = np.zeros((vectors.shape[1], count))
    if vectors.size:
        found = np.linalg.svd(vectors, full_matrices=False)[2][:count].T
        axes[:, : found.shape[1]] = found
    return axes


def flattened(points: Points, count: int) -> Points:
    centred = points - points.mean(axis=0)
    return centred @ principal_axes(centred, count)


def vertex_notes(vertices: Sequence[Row]) -> dict[int, str]:
    return {i: f"{i}: ({', '.join(map(format_number, row))})"[:200] for i, row in enumerate(vertices)}
