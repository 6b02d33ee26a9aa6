"""A pointed cone in coordinates on its own lattice, and its triangulation in numbered pieces."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.lattices import coordinates, integer_kernel
from polyshell.errors import Decline
from polyshell.exact.family import Indices
from polyshell.exact.matrix import LIMIT, Matrix, narrow, primitive, product

if TYPE_CHECKING:
    from polyshell.algorithms.measures.pulling import PullingLevel

_BLOCK_ENTRIES = 1 << 19
_FIRST_BLOCK = 64


class LatticeCone(NamedTuple):
    """A full-dimensional cone. Its integer points y stand for the integer points `y @ frame` of a given one.

    The cone over a polytope has the homogeneous vertices as its generators. The *degree* of a
    point is then its first given coordinate: the points of degree t are those of t times the polytope.
    """

    frame: Matrix
    generators: Matrix
    facets: Matrix

    @classmethod
    def of(cls, generators: Matrix, facets: Matrix, equations: Matrix) -> LatticeCone:
        frame = integer_kernel(equations)
        if len(equations):
            generators, facets = coordinates(generators, frame), product(facets, frame.T)
        return cls(frame, narrow(generators), primitive(narrow(facets)))

    @property
    def degrees(self) -> Matrix:
        return product(self.generators, self.frame[:, :1])[:, 0]


def count_simplices(levels: list[PullingLevel]) -> float:
    """The paths of a pulling graph, or infinity if they are too many to number."""
    try:
        return Triangulation(levels).count
    except Decline:
        return math.inf


class Triangulation:
    """The simplices of a pulling graph, numbered so that any range of them can be had without the others."""

    def __init__(self, levels: list[PullingLevel]) -> None:
        self._levels, self.width = levels, levels[0].corners.shape[1]
        # For each level, the number of paths that begin with the arcs before each arc.
        self._before: list[Indices] = []
        paths = np.zeros(len(levels[-1].is_simplex), np.int64)
        for level, above in zip(levels[::-1], [*levels[-2::-1], levels[0]], strict=True):
            through = (paths + level.is_simplex)[level.children]
            if through.sum(dtype=np.float64) >= LIMIT:
                raise Decline("its triangulation has more than 10^18 simplices")
            self._before.insert(0, before := np.append(0, np.cumsum(through)))
            paths = np.diff(before[np.searchsorted(level.parents, np.arange(len(above.is_simplex) + 1))])
        self.count = int(paths[0])

    def ranges(self) -> Iterator[range]:
        """Pieces that start small, so that a short job is shared out too."""
        start, most = 0, max(1, _BLOCK_ENTRIES // self.width**2)
        while start < self.count:
            stop = min(self.count, start + min(most, max(_FIRST_BLOCK, start // 2)))
            yield range(start, stop)
            start = stop

    def take(self, numbers: range) -> Indices:
        """A row of vertices for each of these simplices. Neighbouring rows have most of them in common."""
        rows = np.empty((len(numbers), self.width), np.int64)
        places, ranks = np.arange(len(numbers)), np.arange(numbers.start, numbers.stop, numbers.step)
        faces = np.zeros(len(numbers), np.int64)
        for depth, (level, before) in enumerate(zip(self._levels, self._before, strict=True)):
            ranks = ranks + before[np.searchsorted(level.parents, faces)]
            arcs = np.searchsorted(before, ranks, "right") - 1
            faces, ranks = level.children[arcs], ranks - before[arcs]
            if (over := level.is_simplex[faces]).any():
                rows[places[over], depth:] = level.corners[faces[over]]
                places, faces, ranks = places[~over], faces[~over], ranks[~over]
            rows[places, depth] = level.corners[faces, 0]
        return rows
