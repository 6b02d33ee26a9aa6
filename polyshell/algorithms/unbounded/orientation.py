"""Algorithm 3: the face numbers of a simple pointed polyhedron from its directed graph.

Direct the edges by a generic objective that grows along every ray. In a simple polyhedron, any k edges at a
vertex span a k-face. Every face has exactly one lowest vertex, so choosing among the rising edges at each
vertex counts all faces. Only a bounded face has a highest vertex, so the falling edges count those.
"""

from collections.abc import Iterable
from math import comb

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import (
    Matrix,
    lexicographic_order,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    total,
)


def indegrees(vertices: Matrix, edges: Indices, facets: Matrix) -> Indices:
    """How many edges arrive at each vertex under the sum of the facets, which grows along every ray.

    Ties go by the order of the vertices, which is lexicographic: a perturbation of the objective.
    """
    first, second = edges.T
    heights = _heights(vertices, total(facets))
    falls = _falls(heights[first], heights[second])
    return np.bincount(np.where(falls, first, second), minlength=len(vertices))


def _heights(points: Matrix, objective: Matrix) -> Matrix:
    """The objective at homogeneous points, as rows (denominator, numerator)."""
    return np.hstack([points[:, :1], product(points, objective.T)])


def _falls(first: Matrix, second: Matrix) -> np.ndarray:
    """For each pair of heights, whether the second is lower."""
    return (scaled(first[:, 1:], second[:, :1]) > scaled(second[:, 1:], first[:, :1]))[:, 0]


def streamed_indegrees(batches: Iterable[Matrix], facets: Matrix, rank: int) -> Indices | None:
    """`indegrees` in some order, from batches in which two rows make an edge, the lesser vertex first.

    None if a vertex lies on more than `rank` facets. No incidences are kept.
    """
    objective, heads = total(facets), [facets[:0]]
    for ends in batches:
        if ((product(ends, facets.T) == 0).sum(axis=1) > rank).any():
            return None
        heights = _heights(ends, objective)
        falls = _falls(heights[::2], heights[1::2])
        heads.append(primitive(narrow(np.where(falls[:, None], ends[::2], ends[1::2]))))
    rows = stack(*heads)
    if not len(rows):
        return np.zeros(1, np.int64) if len(facets) == rank else None
    rows = rows[lexicographic_order(rows)]
    starts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    # No edge arrives at the lowest vertex.
    return np.append(0, np.diff(starts, append=len(rows)))


def face_numbers(degrees: Indices) -> tuple[int, ...]:
    """For each k, the number of ways to choose k edges at one vertex, up to the largest degree."""
    counts = np.bincount(degrees).tolist()
    return tuple(sum(n * comb(degree, k) for degree, n in enumerate(counts)) for k in range(len(counts)))
