"""Sums of polygons: the edges of the sum are the edges of the summands, sorted by their slopes."""

import math
from functools import cmp_to_key
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.minkowski.vectors import added_up, forward, mapped, negated, over_one_denominator
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    is_rational,
    narrow,
    nonzero_rows,
    primitive,
    product,
    scaled,
    stack,
)
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import check


class Polygon(NamedTuple):
    """A point, a segment or a polygon, by its edges in counterclockwise order from its least vertex.

    That vertex is the sum of the `offsets`. All rows are homogeneous vectors, and no two edges have the
    same direction.
    """

    offsets: Matrix
    edges: Matrix

    def corners(self) -> Matrix:
        """The vertices in order, all over one denominator. Edge i leaves vertex i."""
        steps = stack(added_up(self.offsets), self.edges[:-1])
        common, factors = over_one_denominator(steps[:, :1])
        corners = np.full(steps.shape, common, object)
        corners[:, 1:] = np.cumsum(scaled(steps[:, 1:], factors).astype(object), axis=0)
        return narrow(corners)

    def sides(self, corners: Matrix) -> Matrix:
        """The inequality of each edge."""
        normals = primitive(narrow(np.column_stack([-self.edges[:, 2], self.edges[:, 1]])))
        levels = product(scaled(normals, corners[:, 1:]), np.ones((2, 1), np.int64))
        return narrow(np.hstack([-levels, scaled(normals, corners[:, :1])]))

    def area(self) -> Any:
        corners = self.corners().tolist()
        doubled = 0
        for (_, x, y), (_, u, v) in zip(corners, corners[1:] + corners[:1], strict=True):
            check()
            doubled += x * v - y * u
        return ratio(doubled, 2 * corners[0][0] ** 2)


def _slope(x: int, y: int) -> float:
    """Python rounds a quotient of integers correctly, so two slopes that differ as floats are in order."""
    if x == 0:
        return math.inf
    try:
        return y / x
    except OverflowError:
        return math.inf if y > 0 else -math.inf


def _turn(left: list[Any], right: list[Any]) -> int:
    cross = left[2] * right[1] - left[1] * right[2]
    return 0 if cross == 0 else 1 if cross > 0 else -1


def _by_slope(vectors: Matrix) -> Matrix:
    """Vectors that point `forward`, in counterclockwise order. Parallel ones are added up."""
    rows = vectors.tolist()
    slopes = [_slope(x, y) for _, x, y in rows] if is_rational(vectors) else [0.0] * len(rows)
    order = sorted(range(len(rows)), key=slopes.__getitem__)
    if len(set(slopes)) == len(rows):
        return vectors[order]
    exactly = cmp_to_key(lambda i, j: _turn(rows[i], rows[j]))
    merged: list[Matrix] = []
    for _, tied in groupby(order, slopes.__getitem__):
        check()
        merged += [added_up(vectors[list(same)]) for _, same in groupby(sorted(tied, key=exactly), exactly)]
    return narrow(stack(*merged))


def sum_of_segments(center: Matrix, segments: Matrix) -> Polygon:
    """The center plus the segments from -v to v, for each row v."""
    halves = _by_slope(forward(segments))
    lower = scaled(halves, np.array([[1, 2, 2]]))
    return Polygon(stack(center, negated(halves)), stack(lower, negated(lower)))


def from_vertices(vertices: Matrix) -> Polygon:
    """The vertices are in lexicographic order, and there is at least one."""
    if len(vertices) == 1:
        return Polygon(vertices, vertices[:0])
    # The line through the first and the last vertex parts the lower chain from the upper one.
    rows = vertices.tolist()
    (a, b, c), (p, q, r) = rows[0], rows[-1]
    line = b * r - c * q, c * p - a * r, a * q - b * p
    upper = {i for i, (w, x, y) in enumerate(rows) if line[0] * w + line[1] * x + line[2] * y > 0}
    cycle = [rows[i] for i in range(len(rows)) if i not in upper] + [rows[i] for i in sorted(upper)[::-1]]
    edges = [
        [w, u - x, v - y] if w == t else [w * t, u * w - x * t, v * w - y * t]
        for (w, x, y), (t, u, v) in zip(cycle, cycle[1:] + cycle[:1], strict=True)
    ]
    return Polygon(vertices[:1], from_entries(edges, 3))


def _is_forward(edges: Matrix) -> list[bool]:
    return [x > 0 or (x == 0 and y > 0) for _, x, y in edges.tolist()]


def image(polygon: Polygon, matrix: Matrix) -> Polygon:
    """The image under a linear map of the plane. Its edges need not be in order, and may be parallel."""
    offsets, edges = (mapped(rows, matrix) for rows in polygon)
    edges = edges[nonzero_rows(edges[:, 1:])]
    is_forward = _is_forward(edges)
    least = next((i for i, ahead in enumerate(is_forward) if ahead and not is_forward[i - 1]), 0)
    way = edges[:least] if 2 * least <= len(edges) else negated(edges[least:])
    (_, a, b), (_, c, d) = matrix[1:].tolist()
    return Polygon(added_up(stack(offsets, way)), edges if a * d >= b * c else negated(edges))


def sum_of_polygons(summands: list[Polygon]) -> Polygon:
    offsets, edges = (stack(*parts) for parts in zip(*summands, strict=True))
    is_forward = np.array(_is_forward(edges), bool)
    return Polygon(
        offsets, stack(_by_slope(edges[is_forward]), negated(_by_slope(negated(edges[~is_forward]))))
    )
