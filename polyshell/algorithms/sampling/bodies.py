"""The tables on which the billiard walk runs, and changes of their coordinates."""

import numpy as np

from polyshell.algorithms.sampling.billiard import Body
from polyshell.algorithms.sampling.dense import multiply
from polyshell.exact.filters import Floats
from polyshell.runtime.progress import check

# A table of scalar products saves a factor of the dimension, until it is far too large for the caches.
_GRAM_ROWS, _GRAM_ROWS_PER_DIMENSION, _MOST_GRAM_ROWS = 500, 50, 6000
_VECTOR = 16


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


def body_of(normals: Floats, dim: int) -> Body:
    """The body of the y for which `1 + normals @ (z, y) >= 0` holds with some z."""
    further = normals.shape[1] - dim
    table = _dictionary(normals if further else _without_parallels(normals), dim)
    # Rows that say 1 >= 0 fill up the last vector instruction.
    columns = np.zeros((table.shape[1], len(table) + -len(table) % _VECTOR))
    columns[dim] = 1
    columns[:, : len(table)] = table.T
    return _body(columns, np.random.default_rng(0).uniform(1, 2, further), np.zeros(dim))


def in_coordinates(body: Body, origin: Floats, axes: Floats, inverse: Floats) -> Body:
    """The body of the u for which `origin + u @ axes` lies in this one, given the inverse of `axes`."""
    dim, columns = len(origin), body.columns.copy()
    columns[dim] += multiply(origin[None], columns[:dim])[0]
    columns[:dim] = multiply(axes, columns[:dim])
    return _body(columns, body.costs, multiply((body.anchor - origin)[None], inverse)[0])
