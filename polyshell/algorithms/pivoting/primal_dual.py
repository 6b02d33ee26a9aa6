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
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.interior import solid_cone
from polyshell.algorithms.pivoting.dictionary import Dictionary, packed
from polyshell.algorithms.pivoting.primal_dual_walk import (
    BASES,
    COLUMN,
    DEGENERATE,
    LINKS,
    MOVES,
    NO_ROOM,
    PIVOTS,
    REASON,
    WITNESS,
    BasisWalk,
    walk_on,
)
from polyshell.algorithms.pivoting.raindrop import Raindrops
from polyshell.algorithms.pivoting.tasks import FIRST_WORK, TaskResult, more_work
from polyshell.algorithms.pivoting.workspace import Workspace
from polyshell.errors import Decline, one_of
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    point_order,
    primitive,
    product,
    stack,
    total,
    unit_row,
)
from polyshell.runtime.driver import DONE
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import give_way, report

SEARCHES = ("reverse", "depth_first")
_ROWS_A_DIMENSION, _MOST_DROPS = 4, 64


class WalkTask(NamedTuple):
    """With these `facets` found, the reverse form goes on from a `column` at a `cobasis` below a `root`.

    The facets are in the coordinates that begin with the point `inside`.
    """

    inside: tuple[int, ...]
    facets: tuple[tuple[int, ...], ...] = ()
    root: tuple[int, ...] = ()
    cobasis: tuple[int, ...] = ()
    column: int = 1
    work: int = FIRST_WORK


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
        # A simple polytope has one basis for each vertex. Beyond that, the walk cannot tell how far it is.
        report(method.bases, len(cone.rows) if method.bases < len(cone.rows) else None, len(method.facets))
        if len(method.facets) > len(cone.rows):
            give_way("the result has more rows than the input")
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


def has_many_rows(rows: Matrix) -> bool:
    """Whether the rows are so many for their dimension that the result may well have fewer."""
    return len(rows) >= _ROWS_A_DIMENSION * rows.shape[1]


def probe(rows: Matrix) -> float:
    """The seconds that the method would take, from the facets that raindrops find in random directions.

    It can win only if the facets are few, and then the same ones are found again and again.
    """
    if rows.shape[1] < 2 or not has_many_rows(rows):
        return math.inf
    cone, inside = solid_cone(rows)
    count, width = cone.rows.shape
    if width < 2:
        return 0.0
    drops, chance = Raindrops(product(cone.rows, _frame(inside).T)), np.random.default_rng(0)
    hits: Counter[tuple[int, ...]] = Counter()
    started = time.perf_counter()
    with suppress(Decline):
        while hits.total() < _MOST_DROPS:
            direction = np.insert(2 * chance.integers(-50, 50, (1, width - 1)) + 1, 0, 0, axis=1)
            hits[tuple(drops.cut_ray(direction)[0].tolist())] += 1
    # Chao's estimate of a population from the members that were seen once and twice.
    once, twice = (list(hits.values()).count(times) for times in (1, 2))
    facets = len(hits) + once * (once - 1) / (2 * twice + 2)
    if not hits or facets > count:
        return math.inf
    return (time.perf_counter() - started) / hits.total() * (facets + 3 * width)


def step(rows: Matrix, task: WalkTask) -> tuple[TaskResult, list[WalkTask]]:
    """Do one task of the reverse form on a solid cone. Returns the new facets, and the task that is left."""
    inside = from_entries([task.inside], rows.shape[1])
    if rows.shape[1] == 1:
        return TaskResult(inside, 0, 0), []
    frame = _frame(inside)
    method = PrimalDual(product(rows, frame.T))
    method.begin(task)
    is_done = method.advance(task.work)
    found = TaskResult(product(method.facets[len(task.facets) :], frame), method.steps, method.bases - 1)
    # Taking up a task costs as much as a pivot on each column, which is to stay a small share of its work.
    work = max(more_work(task.work), 64 * method.facets.size * rows.shape[1] + 256 * rows.size)
    return found, [] if is_done else [method.left_of(task)._replace(work=work)]


class PrimalDual:
    """Iterating it runs the method in pieces, after which `facets` holds all facets of the points.

    With `simple_only` it stops, and sets `gave_up`, as soon as the polytope cannot be simple.
    `bases` counts the bases visited, and `pivots` all pivots, those of the raindrops included.
    """

    def __init__(self, points: Matrix, depth_first: bool = False, simple_only: bool = False) -> None:
        self.points = points[point_order(points)]
        self.simple_only = simple_only
        self.facets = points[:0]
        self.gave_up = False
        self._drops = Raindrops(self.points)
        self._space = Workspace(walk_on, self.points, 1, retraces=True)
        seen = np.zeros((64 if depth_first else 0, LINKS + points.shape[1] - 1), np.int64)
        buckets = np.full(4096 + 16 * len(points) if depth_first else 0, -1)
        self._walk = BasisWalk(seen, buckets, simple_only, np.array([1, 0, 1, 0, 0, 0]))
        self._steps = 0

    @property
    def bases(self) -> int:
        return int(self._walk.place[BASES])

    @property
    def pivots(self) -> int:
        return self._drops.pivots + int(self._walk.place[PIVOTS])

    @property
    def steps(self) -> int:
        return self._drops.steps + self._steps

    def _has_too_many_facets(self) -> bool:
        """By the lower bound theorem, which a simple polytope obeys."""
        d = self.points.shape[1] - 1
        return self.simple_only and len(self.points) < (d - 1) * len(self.facets) - (d + 1) * (d - 2)

    def _cut(self, witness: Matrix, cobasis: Matrix) -> Matrix:
        facet = self._drops.cut_vertex(witness, cobasis)
        self.facets = stack(self.facets, facet)
        self.gave_up = self._has_too_many_facets()
        return facet

    def _first_vertex(self) -> Dictionary:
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
        self._walk.place[PIVOTS] += root.pivots
        return root

    def begin(self, task: WalkTask) -> None:
        """Pivot to the basis of the task, and set an objective whose only optimum is the root."""
        if task.facets:
            self.facets = from_entries(task.facets, self.points.shape[1])
            dictionary = Dictionary.at_origin(self.facets)
            dictionary.move_to(np.array([len(self.facets), *task.cobasis]))
        else:
            dictionary = self._first_vertex()
        self._root = np.array(task.root) if task.facets else dictionary.cobasis[1:].copy()
        dictionary.set_objective(-total(self.facets[self._root]))
        self._walk.place[COLUMN] = task.column
        self._load(dictionary)

    def left_of(self, task: WalkTask) -> WalkTask:
        """The task to go on from here."""
        bases = tuple(self._root.tolist()), tuple(self._space.cobasis[1:].tolist())
        return WalkTask(
            task.inside, tuple(map(tuple, self.facets.tolist())), *bases, int(self._walk.place[COLUMN])
        )

    def _load(self, dictionary: Dictionary) -> None:
        rank = -np.arange(dictionary.table.shape[1])
        rank[self._root] += 2 * len(rank)
        self._space.load(dictionary, rank)

    def advance(self, work: int) -> bool:
        """Go on for about so many steps, and tell whether the walk is over."""
        space, place, limit = self._space, self._walk.place, self.steps + work
        while self.steps < limit and not self.gave_up:
            place[MOVES] = moves = 1 + (limit - self.steps) // space.effort
            status = space.drive(self._walk, min(work, len(self.points) * space.effort) / 10)
            self._steps += (moves - int(place[MOVES])) * space.effort
            if status == DONE:
                return True
            if place[REASON] == WITNESS:
                self._add_facet()
            elif place[REASON] == NO_ROOM:
                seen = self._walk.seen
                reserve(2 * seen.nbytes, "the visited bases", "search='reverse' keeps none")
                self._walk = self._walk._replace(seen=stack(seen, np.zeros_like(seen)))
            self.gave_up |= bool(place[REASON] == DEGENERATE)
        return self.gave_up

    def _add_facet(self) -> None:
        """Cut off the witness at which the walk has halted."""
        space = self._space
        dictionary = Dictionary(packed(space.table), space.cobasis, len(self.facets))
        edge = self.facets[np.delete(space.cobasis, [0, self._walk.place[COLUMN]])]
        outside = primitive(space.spare_row)
        blocking = self.facets[product(self.facets, outside.T)[:, 0] == 0]
        dictionary.add(self._cut(outside, stack(edge, blocking)))
        self._load(dictionary)

    def __iter__(self) -> Iterator[None]:
        self.begin(WalkTask(()))
        work = FIRST_WORK
        while not self.advance(work):
            yield
            work = more_work(work)
