"""The primal-dual method (Bremner, Fukuda and Marzetta): find facets by checking vertices.

The rows are the points of a polytope. The search pivots through the vertices of the facets found
so far. Where an edge ends at no given point, that end is a witness: a raindrop finds a new facet
that cuts it off. So the work follows the bases of the *result*, and is polynomial if the polytope
is simple, however degenerate its points are.

Ties are broken by relaxing each facet infinitely more than all earlier ones. A new facet then cuts
off no basis already visited, and the search is the one it would be with all facets known.
"""

import math
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.interior import solid_cone
from polyshell.algorithms.pivoting.dictionary import Dictionary, packed
from polyshell.algorithms.pivoting.primal_dual_walk import DEGENERATE, DONE, FULL, LINKS, WITNESS, walk
from polyshell.algorithms.pivoting.raindrop import Raindrops
from polyshell.errors import Decline, one_of
from polyshell.exact.matrix import Matrix, narrow, point_order, primitive, product, stack, total, unit_row
from polyshell.exact.memory import reserve
from polyshell.progress import report

SEARCHES = ("reverse", "depth_first")
_PLAIN_SLICE, _COMPILED_SLICE = 1 << 16, 1 << 24


def primal_dual(rows: Matrix, *, search: str = "reverse") -> Enumeration:
    """Find each facet as the one that cuts off a false vertex (Bremner, Fukuda and Marzetta).

    `search` is "reverse", which keeps no visited basis, or "depth_first", which keeps them all.
    """
    one_of(search, SEARCHES, "search")
    cone, inside = solid_cone(rows)
    width = cone.rows.shape[1]
    if width < 2:
        return Enumeration(cone.lift(inside) if width else rows[:0])
    frame = _frame(inside)
    method = PrimalDual(product(cone.rows, frame.T), depth_first=search == "depth_first")
    for _ in method:
        report(found=len(method.facets))
    return Enumeration(cone.lift(product(method.facets, frame)))


def _frame(inside: Matrix) -> Matrix:
    """A basis that starts with this row."""
    others = np.delete(np.eye(inside.shape[1], dtype=np.int64), np.argmax(inside[0] != 0), axis=0)
    return stack(inside, others)


def is_simple(points: Matrix) -> bool:
    """Whether the hull of distinct homogeneous points that span the space is simple, in polynomial time."""
    if points.shape[1] < 4:
        return True
    method = PrimalDual(points, simple_only=True)
    for _ in method:
        report(method.bases, len(points))
    return not method.gave_up


def probe(rows: Matrix) -> float:
    """The seconds that the method would take. Infinite unless the polytope looks simple so far."""
    if rows.shape[1] < 2 or not (rows[:, 0] > 0).all():
        return math.inf
    method, started = PrimalDual(rows, simple_only=True), time.perf_counter()
    with suppress(Decline):
        for _ in method:
            report()
    if method.gave_up or method.bases < 2:
        return math.inf
    return (time.perf_counter() - started) * len(rows) / method.bases


class PrimalDual:
    """Iterating it runs the method in slices, after which `facets` holds all facets of the points.

    With `simple_only` it stops, and sets `gave_up`, as soon as the polytope cannot be simple.
    `bases` counts the bases visited, and `pivots` all pivots, those of the raindrops included.
    """

    def __init__(self, points: Matrix, depth_first: bool = False, simple_only: bool = False) -> None:
        self.points = points[point_order(points)]
        self.depth_first = depth_first
        self.simple_only = simple_only
        self.facets = points[:0]
        self.gave_up = False
        self.bases = 1
        self._drops = Raindrops(self.points)
        self._steps = 0

    @property
    def pivots(self) -> int:
        return self._drops.pivots + self._steps

    def _has_too_many_facets(self) -> bool:
        """By the lower bound theorem, which a simple polytope obeys."""
        d = self.points.shape[1] - 1
        return self.simple_only and len(self.points) < (d - 1) * len(self.facets) - (d + 1) * (d - 2)

    def _cut(self, witness: Matrix, cobasis: Matrix) -> Matrix:
        facet = self._drops.cut_vertex(witness, cobasis)
        self.facets = stack(self.facets, facet)
        self.gave_up = self._has_too_many_facets()
        return facet

    def _root(self) -> Dictionary:
        """A dictionary at a vertex, with an objective that is best there alone."""
        self.facets = self._drops.enclosure()
        points = primitive(self.points)
        while True:
            vertex = self._drops.fall(self.facets, points[:1], unit_row(points.shape[1]))
            tight = np.flatnonzero(product(self.facets, vertex.T)[:, 0] == 0)
            if self.gave_up or (vertex == points).all(axis=1).any():
                break
            self._cut(vertex, self.facets[tight])
        root = Dictionary.at_origin(self.facets)
        root.enter(tight)
        root.set_objective(-total(self.facets[root.cobasis[1:]]))
        self._steps += root.pivots
        return root

    def __iter__(self) -> Iterator[None]:
        dictionary = self._root()
        width = self.points.shape[1]
        root = dictionary.cobasis[1:].copy()
        small = packed(self.points)
        large = small.astype(object)
        seen = np.zeros((64 if self.depth_first else 0, LINKS + width - 1), np.int64)
        buckets = np.full(4096 + 16 * len(small) if self.depth_first else 0, -1)
        witness = np.zeros(width, np.int64)
        status, column, node, work = FULL, 1, 0, _PLAIN_SLICE >> 3
        while status != DONE and not self.gave_up:
            yield
            if small.dtype == object:
                dictionary.widen()
            table = dictionary.table
            rank = -np.arange(table.shape[1])
            rank[root] += 2 * len(rank)
            points, witness = large if table.dtype == object else small, witness.astype(table.dtype)
            arguments = table, dictionary.cobasis, rank, points, witness, seen, buckets, self.simple_only
            place = table.dtype != object, column, node, self.bases
            step = walk.select(work, *arguments, *place, 0)
            status, column, node, self.bases, pivots, safe = step(*arguments, *place, 1 + work // table.size)
            self._steps += pivots
            work = min(4 * work, _PLAIN_SLICE if step is walk.plain else _COMPILED_SLICE)
            if not safe:
                dictionary.widen()
                work = min(work, _PLAIN_SLICE)
            elif table.dtype == object:
                dictionary.table = packed(table)
            if status == WITNESS:
                edge = self.facets[np.delete(dictionary.cobasis, [0, column])]
                outside = primitive(narrow(witness[None]))
                blocking = self.facets[product(self.facets, outside.T)[:, 0] == 0]
                dictionary.add(self._cut(outside, stack(edge, blocking)))
            elif status == FULL:
                reserve(2 * seen.nbytes, "the visited bases", "search='reverse' keeps none")
                seen = stack(seen, np.zeros_like(seen))
            self.gave_up |= status == DEGENERATE
