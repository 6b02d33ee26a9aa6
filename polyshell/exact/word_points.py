"""Homogeneous points of long integers that stay in `Words`: their nearest floats, and their order."""

import numpy as np

from polyshell.exact.double_double import MOST_EXPONENT, coordinates, nearest
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, point_order
from polyshell.exact.rounding import rounded_points
from polyshell.exact.word_rows import Exact, as_matrix, row_order
from polyshell.exact.words import Words, add_product, clear, from_words, negate, prefers_words, sign
from polyshell.runtime.compiled import kernel, lean
from polyshell.runtime.driver import complete, sweep

_MANY = 500


@kernel
def _round(points: Words, floats: Floats, start: int, stop: int) -> bool:
    """Write the nearest floats. Returns whether one is undecided, and so NaN."""
    pairs, has_gap = np.empty((floats.shape[1], 2)), False
    for i in range(start, stop):
        coordinates(points[i], pairs)
        for j in range(len(pairs)):
            floats[i, j] = value = nearest((pairs[j, 0], pairs[j, 1]), abs(pairs[j, 0]) * 2.0**-99)
            has_gap |= value != value
    return has_gap


def nearest_points(points: Exact) -> Floats:
    """`rounded_points` for either form."""
    if points.ndim == 2 or not prefers_words():
        return rounded_points(as_matrix(points))
    floats = np.empty((len(points), points.shape[1] - 1))
    if sum(sweep(_round, len(points), points, floats, cost=30 * points.shape[1], quiet=True)):
        undecided = np.isnan(floats).any(axis=1)
        floats[undecided] = rounded_points(from_words(points[undecided]))
    return floats


def _as_points(rows: Words) -> Words:
    points = np.zeros((len(rows), rows.shape[1] + 1, rows.shape[2]), np.uint64)
    points[:, 0, 0], points[:, 1:] = 1, rows
    return points


def _suits_floats(rows: Exact) -> bool:
    return rows.ndim == 3 and 64 * rows.shape[2] < MOST_EXPONENT and prefers_words()


def rounded_if_long(rows: Exact) -> Matrix:
    """The nearest floats of rows in words, if those are in range, and otherwise the exact matrix."""
    return nearest_points(_as_points(rows)) if _suits_floats(rows) else as_matrix(rows)


@lean
def _precedes(points: Words, floats: Floats, total: Words, i: int, k: int) -> bool:
    """Rounding keeps the order, so only equal floats leave a question."""
    for j in range(floats.shape[1]):
        if floats[i, j] != floats[k, j]:
            return floats[i, j] < floats[k, j]
        clear(total)
        add_product(total, points[i, 0], points[k, j + 1])
        negate(total)
        add_product(total, points[k, 0], points[i, j + 1])
        if sign(total):
            return sign(total) < 0
    return False


@kernel
def _merge(points: Words, floats: Floats, order: Indices, start: int, stop: int) -> None:
    """These passes of a merge sort. Pass p joins runs of length 2**p."""
    count, total = len(order), np.empty(2 * points.shape[2] + 1, np.uint64)
    waiting = np.empty(count, np.int64)
    for level in range(start, stop):
        run = 1 << level
        for middle in range(run, count, 2 * run):
            if not _precedes(points, floats, total, order[middle], order[middle - 1]):
                continue
            for k in range(run):
                waiting[k] = order[middle - run + k]
            left, right, end = 0, middle, min(middle + run, count)
            while left < run:
                place = right - run + left
                if right < end and _precedes(points, floats, total, order[right], waiting[left]):
                    order[place], right = order[right], right + 1
                else:
                    order[place], left = waiting[left], left + 1


def _order(points: Words, floats: Floats) -> Indices:
    count = len(points)
    order = np.argsort(floats[:, 0]) if count > _MANY else np.arange(count)
    complete(sweep(_merge, (count - 1).bit_length(), points, floats, order, cost=20 * count, quiet=True))
    return order


def order_of_points(points: Exact) -> Indices:
    """`point_order` for either form. Floats sort the points, and only close ones are compared exactly."""
    if points.ndim == 2 or len(points) < 2 or not prefers_words():
        return point_order(as_matrix(points))
    if len(points) > _MANY and (points[:, 0] == points[0, 0]).all():
        return row_order(points)
    return _order(points, nearest_points(points))


def order_of_rows(rows: Exact) -> Indices:
    """`row_order`, which is slow for a few long rows, since it makes calls of NumPy for each word."""
    return (
        order_of_points(_as_points(rows)) if len(rows) <= _MANY and _suits_floats(rows) else row_order(rows)
    )


def sorted_floats(points: Exact) -> Floats:
    """The nearest floats of the points, in the lexicographic order of the exact points."""
    floats = nearest_points(points)
    is_long = points.ndim == 3 and len(points) > 1 and prefers_words()
    return floats.take(_order(points, floats) if is_long else order_of_points(points), 0)
