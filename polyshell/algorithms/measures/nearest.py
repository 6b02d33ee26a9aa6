"""The floats nearest to a polytope's volume, centroid and surface area, without their exact values.

The simplices of a triangulation are measured in pairs of floats (`exact/double_double.py`). A bound on the
error then nearly always proves which float is nearest. Where it does not, the result is NaN.
docs/internals/approx.md derives the bound.
"""

import math

import numpy as np

from polyshell.algorithms.measures.outline import Outline, pulled
from polyshell.algorithms.measures.pulling import Lists
from polyshell.exact.bits import popcount
from polyshell.exact.double_double import (
    MOST_EXPONENT,
    Pair,
    coordinates,
    exponent_of,
    nearest,
    over,
    plus,
    power_of_two,
    scaled,
    square_root,
    times,
)
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.words import Words
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import sweep

# More than a simplex can lose by underflow, even under a square root.
_UNDERFLOW = 1e-140


def volume_and_centroid(outline: Outline) -> tuple[float, Floats]:
    """The volume within the affine hull, and the centre of mass."""
    return _measured(outline, *outline.pieces())


def surface_area(outline: Outline) -> float:
    """The sum of the volumes of the facets. The dimension must be positive."""
    return _measured(outline, outline.facets.lists, outline.dim - 1, False)[0]


def _measured(outline: Outline, faces: Lists, dim: int, is_coned: bool) -> tuple[float, Floats]:
    pairs, weights, exponent = _scaled_points.run(40 * outline.points.size, outline.points)
    holders, count = outline.holders, len(faces[0]) - 1
    cost = 20 * len(faces[1]) * (dim + 1) * 2 ** pairs.shape[1] // count
    state = pairs, weights, holders.lists, holders.universe, faces, dim, is_coned
    n_simplices = sum(sweep(_weigh, count, *state, cost=cost))
    return _finish.run(20 * pairs.size, pairs, weights, exponent, dim + is_coned, n_simplices)


@inline
def _pair(array: Floats) -> Pair:
    return array[0], array[1]


@kernel
def _scaled_points(points: Words) -> tuple[Floats, Floats, int]:
    """The coordinates as pairs over 2**e, which brings them below 1; weights of 0; and that e."""
    count, width = points.shape[:2]
    pairs, largest = np.empty((count, width - 1, 2)), 2.0**-MOST_EXPONENT
    for i in range(count):
        coordinates(points[i], pairs[i])
        for j in range(width - 1):
            if abs(pairs[i, j, 0]) > largest:
                largest = abs(pairs[i, j, 0])
    exponent = exponent_of(largest)
    for i in range(count):
        for j in range(width - 1):
            pairs[i, j, 0], pairs[i, j, 1] = scaled(_pair(pairs[i, j]), power_of_two(-exponent))
    return pairs, np.zeros((count, 2)), exponent


@lean
def _extend_minors(pairs: Floats, corners: Indices, size: int, edge: Floats, minors: Floats) -> None:
    """The minors of the first `size` edges from corner 0, by Laplace's expansion along the last of them.

    Entry `mask` of the table belongs to the columns in that bitset, and to as many of the first edges.
    """
    for j in range(len(edge)):
        edge[j, 0], edge[j, 1] = plus(
            _pair(pairs[corners[size], j]), scaled(_pair(pairs[corners[0], j]), -1.0)
        )
    for mask in range(len(minors)):
        if popcount(np.uint64(mask)) == size:
            total, sign = (0.0, 0.0), 1.0
            for j in range(len(edge)):
                if mask >> j & 1:
                    total = plus(total, scaled(times(_pair(edge[j]), _pair(minors[mask ^ 1 << j])), sign))
                    sign = -sign
            minors[mask, 0], minors[mask, 1] = total


@lean
def _length(minors: Floats, size: int) -> Pair:
    """The Euclidean norm of the minors of this size, which is size! times the volume of the simplex."""
    if len(minors) == 1 << size:
        last = _pair(minors[len(minors) - 1])
        return scaled(last, -1.0 if last[0] < 0 else 1.0)
    total = 0.0, 0.0
    for mask in range(len(minors)):
        if popcount(np.uint64(mask)) == size:
            total = plus(total, times(_pair(minors[mask]), _pair(minors[mask])))
    return square_root(total)


@kernel
def _weigh(
    pairs: Floats,
    weights: Floats,
    holders: Lists,
    n_walls: int,
    faces: Lists,
    dim: int,
    is_coned: bool,
    start: int,
    stop: int,
) -> int:
    """Add the `_length` of each simplex to the weights of its corners. Returns the number of simplices."""
    simplices = pulled(holders, n_walls, faces, dim, is_coned, start, stop)
    count, width = simplices.shape
    edge, minors = np.empty((pairs.shape[1], 2)), np.zeros((1 << pairs.shape[1], 2))
    minors[0, 0] = 1.0
    for i in range(count):
        same = 0
        while i and same < width and simplices[i, same] == simplices[i - 1, same]:
            same += 1
        for size in range(max(same, 1), width):
            _extend_minors(pairs, simplices[i], size, edge, minors)
        length = _length(minors, width - 1)
        for corner in simplices[i]:
            weights[corner, 0], weights[corner, 1] = plus(_pair(weights[corner]), length)
    return count


@kernel
def _error_of_one(pairs: Floats, dim: int) -> tuple[float, Floats]:
    """A bound on the error of any `_length`, and the largest size of each coordinate.

    `products[k]` adds up the products of the ranges of k coordinates, and `errors[k]` is what that sum gains
    if each range grows by its error.
    """
    sizes, products, errors = np.zeros(pairs.shape[1]), np.zeros(dim + 1), np.zeros(dim + 1)
    products[0] = 1.0
    for j in range(len(sizes)):
        low = high = pairs[0, j, 0]
        for i in range(len(pairs)):
            low, high = min(low, pairs[i, j, 0]), max(high, pairs[i, j, 0])
        sizes[j] = max(high, -low)
        extent, error = high - low + sizes[j] * 2.0**-51, sizes[j] * 2.0**-93
        for k in range(dim, 0, -1):
            errors[k] += errors[k - 1] * (extent + error) + products[k - 1] * error
            products[k] += products[k - 1] * extent
    bound = errors[dim]
    for k in range(dim):
        bound *= k + 1
    return bound + _UNDERFLOW, sizes


@kernel
def _finish(
    pairs: Floats, weights: Floats, exponent: int, dim: int, n_simplices: int
) -> tuple[float, Floats]:
    error, sizes = _error_of_one(pairs, dim)
    total, centroid, divisor = (0.0, 0.0), np.empty(len(sizes)), 1.0
    for i in range(len(weights)):
        total = plus(total, _pair(weights[i]))
    share = (dim + 1) * n_simplices * error / (total[0] + _UNDERFLOW)
    share += (n_simplices + len(weights) + 100) * 2.0**-100
    for j in range(len(sizes)):
        moment = 0.0, 0.0
        for i in range(len(weights)):
            moment = plus(moment, times(_pair(weights[i]), _pair(pairs[i, j])))
        centroid[j] = math.nan
        if share < 2.0**-50:
            value = nearest(over(moment, total), 4 * share * sizes[j] + (_UNDERFLOW if sizes[j] else 0.0))
            centroid[j] = value * power_of_two(exponent) if abs(exponent) < MOST_EXPONENT // 2 else math.nan
    for k in range(dim + 1):
        divisor *= k + 1
    volume = over(total, (divisor, 0.0))
    if share < 2.0**-50 and abs(dim * exponent) < MOST_EXPONENT:
        return nearest(volume, share * volume[0]) * power_of_two(dim * exponent), centroid
    return math.nan, centroid
