"""Seeing a zonotope in the rows as they were given: a point, a segment, a box or a parallelepiped."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from polyshell.algorithms.minkowski.vectors import added, negated
from polyshell.exact.description import Description
from polyshell.exact.linear import inverse, rank
from polyshell.exact.matrix import Matrix, from_entries, from_fractions, narrow, primitive, product, scaled
from polyshell.exact.numbers import ratio

Zonotope = tuple[Matrix, Matrix]
"""The center, and for each segment the vector from there to one end, as homogeneous rows."""

_FEW_DIMENSIONS = 12


def _box(lows: list[Any], highs: list[Any]) -> Zonotope:
    d = len(lows)
    center = from_fractions([[2, *(low + high for low, high in zip(lows, highs, strict=True))]], d + 1)
    axes = [axis for axis in range(d) if lows[axis] != highs[axis]]
    lengths = from_fractions([[2, highs[axis] - lows[axis]] for axis in axes], 2)
    segments = np.zeros((len(axes), d + 1), lengths.dtype)
    for row, axis in enumerate(axes):
        segments[row, 0], segments[row, axis + 1] = lengths[row]
    return center, segments


def _bounded_box(bounds: Iterable[tuple[int, Any, Any]], d: int) -> Zonotope | None:
    """The box of the inequalities `constant + factor * x[axis] >= 0`, if it is bounded and not empty."""
    lows: list[Any] = [None] * d
    highs = lows.copy()
    for axis, constant, factor in bounds:
        end = ratio(-constant, factor)
        if factor > 0:
            lows[axis] = end if lows[axis] is None else max(lows[axis], end)
        else:
            highs[axis] = end if highs[axis] is None else min(highs[axis], end)
    is_box = all(not (a is None or b is None or a > b) for a, b in zip(lows, highs, strict=True))
    return _box(lows, highs) if is_box else None


# A loop often makes the same small box anew at each step.
_remembered_box = lru_cache(maxsize=16)(_bounded_box)


def zonotope_of_constraints(constraints: Description) -> Zonotope | None:
    rows, d = (
        constraints.both_ways() if len(constraints.linear) else constraints.rows,
        constraints.rows.shape[1] - 1,
    )
    if len(rows) < 2 * d:
        return None
    if np.count_nonzero(rows[:2, 1:]) <= 2:
        places, axes = rows[:, 1:].nonzero()
        if places.tolist() == list(range(len(rows))):
            bounds = zip(axes.tolist(), rows[:, 0].tolist(), rows[places, axes + 1].tolist(), strict=True)
            return _remembered_box(tuple(bounds), d) if d <= _FEW_DIMENSIONS else _bounded_box(bounds, d)
    return _parallelepiped(rows) if len(rows) == 2 * d and d <= _FEW_DIMENSIONS else None


def _parallelepiped(rows: Matrix) -> Zonotope | None:
    """It is a box in the coordinates that its normals give."""
    d = rows.shape[1] - 1
    axes: dict[tuple[Any, ...], int] = {}
    bounds = []
    for (constant, *normal), direction in zip(rows.tolist(), primitive(rows[:, 1:]).tolist(), strict=True):
        key = tuple(max(direction, [-x for x in direction]))
        if not any(key):
            return None
        factor = next(ratio(x, y) for x, y in zip(normal, key, strict=True) if y != 0)
        bounds.append((axes.setdefault(key, len(axes)), constant, factor))
    if len(axes) != d or (box := _bounded_box(bounds, d)) is None:
        return None
    matrix = from_entries([[1] + [0] * d, *([0, *normal] for normal in axes)], d + 1)
    if rank(matrix) <= d:
        return None
    back = inverse(matrix).T
    return primitive(product(box[0], back)), primitive(product(box[1], back))


def zonotope_of_generators(generators: Description) -> Zonotope | None:
    points, count = generators.rows, len(generators.rows)
    if not count or count & (count - 1) or len(generators.linear) or not points[:, 0].all():
        return None
    if count <= 2:
        halves = scaled(points, narrow(np.array([[2] + [1] * (points.shape[1] - 1)])))
        return added(halves[:1], halves[-1:]), added(halves[:1], negated(halves[-1:]))[: count - 1]
    values: list[set[Any]] = [set() for _ in range(points.shape[1] - 1)]
    corners = set()
    for first, *rest in points.tolist():
        corners.add(corner := tuple(ratio(x, first) for x in rest))
        for seen, x in zip(values, corner, strict=True):
            seen.add(x)
            if len(seen) > 2:
                return None
    is_box = len(corners) == 2 ** sum(len(seen) - 1 for seen in values)
    return _box(list(map(min, values)), list(map(max, values))) if is_box else None
