"""The tables on which the billiard walk runs, and changes of their coordinates."""

import math
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.sampling.billiard import Body
from polyshell.algorithms.sampling.dense import log_spanned_volume, multiply, orthonormalised, spanning_rows
from polyshell.algorithms.sampling.rounding import CANCELLATION, from_first_point, rounded
from polyshell.exact.description import Description
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix
from polyshell.runtime.progress import check

# A table of scalar products saves a factor of the dimension, until it is far too large for the caches.
_GRAM_ROWS, _GRAM_ROWS_PER_DIMENSION, _MOST_GRAM_ROWS = 500, 50, 6000
_VECTOR = 16


class Placed(NamedTuple):
    """The points `origin + y @ axes` for y in `body`. `Rounded` explains `log_unit`."""

    body: Body
    origin: Floats
    axes: Floats
    log_unit: float


def _body(columns: Floats, costs: Floats, anchor: Floats) -> Body:
    dim, count = len(anchor), columns.shape[1]
    if len(costs) or count > min(_GRAM_ROWS + _GRAM_ROWS_PER_DIMENSION * dim, _MOST_GRAM_ROWS):
        return Body(columns, costs, anchor, np.zeros((0, dim)), np.zeros((0, count)))
    normals = np.ascontiguousarray(columns[:dim].T)
    return Body(columns, costs, anchor, normals, multiply(normals, columns[:dim]))


def _without_parallels(normals: Floats) -> Floats:
    """Of rows with one direction, the nearest. Reactions in series give a flux polytope many such rows."""
    lengths = np.sqrt(np.square(normals).sum(axis=1))
    order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
    directions = np.round(normals[order] / lengths[order, None], 12) + 0.0
    return normals[np.sort(order[np.unique(directions, axis=0, return_index=True)[1]])]


def _dictionary(normals: Floats, dim: int) -> Floats:
    """Move each z in turn until a slack is zero, and let that slack take its place as a variable."""
    count, further = len(normals), normals.shape[1] - dim
    table = np.hstack([normals[:, further:], np.ones((count, 1)), normals[:, :further]])
    for column in range(dim + 1, dim + 1 + further):
        check()
        row = np.argmax(np.abs(table[:, column]) / np.maximum(table[:, dim], 1e-9))
        solved = table[row] / table[row, column]
        solved[column] = 1 - 1 / table[row, column]
        table = np.delete(table, row, axis=0)
        table -= table[:, column, None] * solved
    return table


def _of_dictionary(table: Floats, dim: int) -> Body:
    # Rows that say 1 >= 0 fill up the last vector instruction.
    columns = np.zeros((table.shape[1], len(table) + -len(table) % _VECTOR))
    columns[dim] = 1
    columns[:, : len(table)] = table.T
    return _body(columns, np.random.default_rng(0).uniform(1, 2, len(columns) - dim - 1), np.zeros(dim))


def of_constraints(system: Description, width: int) -> Placed | None:
    """The polytope that a system has in its first `width` columns, or None if that is a single point."""
    if (polytope := rounded(system, width)) is None:
        return None
    normals, dim = polytope.normals, len(polytope.axes)
    table = _dictionary(normals if normals.shape[1] > dim else _without_parallels(normals), dim)
    return Placed(_of_dictionary(table, dim), *polytope[1:])


def of_vertices(vertices: Matrix, equations: Matrix) -> Placed | None:
    """The hull of two or more points, or None if it is too thin for floats.

    `of_constraints` would round a simplex with a dimension for each point. Here the dictionary is just the
    barycentric coordinates in one large simplex, less those of the other points times their weights.
    """
    origin, offsets, free = from_first_point(vertices, equations)
    dim, mean = len(free), offsets.mean(axis=0)
    offsets -= mean
    points, change = orthonormalised(offsets[:, free])
    if (np.abs(change) * np.abs(offsets[:, free]).max(axis=0)).max() > CANCELLATION / len(points):
        return None
    # The uniform distribution is narrower than that of the vertices, by up to a factor of sqrt(dim + 2).
    scale = math.sqrt(len(points) * dim / 2)
    axes, points = multiply(points.T, offsets) / scale, points * scale
    corners = spanning_rows(np.column_stack([np.ones(len(points)), points]))
    middle = points[corners].mean(axis=0)
    lifted = np.column_stack([points - middle, np.ones(len(points))])
    orthogonal, change = orthonormalised(lifted[corners])
    barycentric = multiply(orthogonal, change)
    table = np.hstack([barycentric, -multiply(barycentric, np.delete(lifted, corners, axis=0).T)])
    origin = origin + mean + multiply(middle[None], axes)[0]
    return Placed(_of_dictionary(table, dim), origin, axes, log_spanned_volume(axes))


def in_coordinates(body: Body, origin: Floats, axes: Floats, inverse: Floats) -> Body:
    """The body of the u for which `origin + u @ axes` lies in this one, given the inverse of `axes`."""
    dim, columns = len(origin), body.columns.copy()
    columns[dim] += multiply(origin[None], columns[:dim])[0]
    columns[:dim] = multiply(axes, columns[:dim])
    return _body(columns, body.costs, multiply((body.anchor - origin)[None], inverse)[0])
