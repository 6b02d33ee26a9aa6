"""A small lattice polytope of full dimension, from the parallelepipeds of one triangulation.

The general methods stream the simplices of a pulling graph, in coordinates on the polytope's own lattice.
Here all simplices are at hand at once, so each answer takes a few calls of the same kernels.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.integer_points.parallelepipeds import low_points, tally
from polyshell.algorithms.integer_points.simplicial import Cones, inverted
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, height, product
from polyshell.runtime.progress import check

MOST_VOLUME = 20_000
"""The work grows with the normalized volume. Beyond this, a search in the projections is quicker."""

_MOST_HEIGHT = 1 << 24
_COMPARED_AT_ONCE = 1 << 16


class SmallTriangulation(NamedTuple):
    """The homogeneous `points`, the cones over the simplices, and the rest of what `inverted` returns."""

    points: Matrix
    cones: Cones
    corners: Indices
    is_open: NDArray[np.bool_]
    volume: int


def triangulated(points: Matrix, simplices: Indices) -> SmallTriangulation | None:
    """None unless the volume is small, and all numbers stay far within machine integers."""
    if points.dtype == object or height(points) > _MOST_HEIGHT:
        return None
    cones, corners, is_open = inverted(points, simplices, points.sum(axis=0))
    volume = sum(cones.indices.tolist())
    if volume > MOST_VOLUME or cones.bases.dtype == object:
        return None
    return SmallTriangulation(points, cones, corners, is_open, volume)


def h_star(small: SmallTriangulation) -> list[int]:
    """The points of the half-open parallelepipeds, counted by degree."""
    degrees, starts = np.ones_like(small.corners), np.zeros(len(small.corners), np.int64)
    return tally(small.cones, degrees, small.is_open, starts, small.points.shape[1] + 1).tolist()


def candidates(small: SmallTriangulation) -> Matrix:
    """The vertices, and points of the parallelepipeds, with repeats. They generate all points of the cone."""
    found = [small.points]
    for owners, weights in low_points(small.cones):
        sums = weights[:, None, :] @ small.points.take(small.corners.take(owners, 0), 0)
        found.append(sums[:, 0] // small.cones.indices.take(owners)[:, None])
    return np.concatenate(found)


def of_degree_one(generators: Matrix) -> Matrix:
    """The lattice points of the polytope, each once and in lexicographic order."""
    points = generators.compress(generators[:, 0] == 1, 0)
    points = points.take(np.lexsort(points.T[::-1]), 0)
    is_new = np.ones(len(points), np.bool_)
    (points[1:] != points[:-1]).any(axis=1, out=is_new[1:])
    return points.compress(is_new, 0)


def is_normal(generators: Matrix, points: Matrix, facets: Matrix) -> bool:
    """Whether each generator of degree above 1 stays in the cone when some lattice point is subtracted."""
    higher = generators.compress(generators[:, 0] > 1, 0)
    slacks, least = product(facets, higher.T), product(facets, points.T)[:, None, :]
    step = 1 + _COMPARED_AT_ONCE // least.size
    for start in range(0, len(higher), step):
        check()
        fits = np.all(slacks[:, start : start + step, None] >= least, axis=0)
        if not np.any(fits, axis=1).all():
            return False
    return True
