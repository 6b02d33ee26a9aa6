"""Exact rows as floats, for users who ask for floats. The size of a row's integers causes no overflow."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.matrix import Matrix, height, is_rational
from polyshell.exact.numbers import ratio


def _quotient(above: Any, below: Any) -> float:
    return above / below if type(above) is type(below) is int else float(ratio(above, below))


def _quotient_or_infinity(above: Any, below: Any) -> float:
    try:
        return _quotient(above, below)
    except OverflowError:
        return math.inf if above > 0 else -math.inf


def nearest_quotient(above: Any, below: Any) -> float:
    """The float nearest to the quotient of an exact number and a positive entry. It may be infinite."""
    if type(above) is Fraction:
        above, below = above.numerator, above.denominator * below
    return _quotient_or_infinity(above, below)


def nearest_float(value: Any) -> float:
    """The float nearest to an exact number, in the form that rules or users get. It may be infinite."""
    if isinstance(value, int | Fraction):
        return _quotient_or_infinity(value.numerator, value.denominator)
    # SymPy's own conversion may miss the last bit.
    return float(str(value.evalf(60))) if hasattr(value, "evalf") else float(value)


def _plain_floats(matrix: Matrix) -> NDArray[np.float64] | None:
    with suppress(OverflowError):
        return matrix.astype(np.float64) if is_rational(matrix) else None
    return None


def rounded_points(points: Matrix) -> NDArray[np.float64]:
    """The nearest floats to the coordinates of homogeneous points."""
    if points.dtype != object and height(points) <= 1 << 53:
        return points[:, 1:] / points[:, :1]
    rows = [[_quotient_or_infinity(x, first) for x in rest] for first, *rest in points.tolist()]
    return np.array(rows, np.float64).reshape(points[:, 1:].shape)


def rounded_rows(matrix: Matrix, limit: float) -> NDArray[np.float64]:
    """The nearest floats. A row with an entry beyond `limit` is first divided by its largest entry."""
    floats = _plain_floats(matrix)
    if floats is not None and np.abs(floats).max(initial=0) <= limit:
        return floats
    rows, most = [], int(limit)
    for row in matrix.tolist():
        largest = max(map(abs, row), default=0)
        rows.append([_quotient(x, largest if largest > most else 1) for x in row])
    return np.array(rows, np.float64).reshape(matrix.shape)


def with_unit_normals(constraints: Matrix) -> NDArray[np.float64]:
    """Each row (b, a...) over the length of a, unless a is zero. A b beyond all floats becomes infinite.

    The rows may also be integers that are rounded to floats already.
    """
    if not len(constraints):
        return np.zeros(constraints.shape)
    floats = _plain_floats(constraints)
    if floats is None:
        rows = []
        for row in constraints.tolist():
            largest = max(map(abs, row[1:]), default=0) or 1
            rows.append([_quotient_or_infinity(x, largest) for x in row])
        floats = np.array(rows, np.float64).reshape(constraints.shape)
    else:
        floats /= np.abs(floats[:, 1:]).max(axis=1, keepdims=True, initial=1)
    return floats / np.maximum(np.linalg.norm(floats[:, 1:], axis=1, keepdims=True), 1)
