"""The paper's alternatives to the default path. Each gives the same rays."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration, Method, PointedCone
from polyshell.algorithms.hull.double_description.pair import EdgeFinder, Pair
from polyshell.exact.bits import ZERO, Bits, unpack
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.linear import rank
from polyshell.exact.matrix import Matrix, narrow, primitive, product, scaled, stack
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import sweep
from polyshell.runtime.progress import check

_BLOCK = 1 << 18


def _of_full_rank(pair: Pair, candidates: Indices) -> Indices:
    """The algebraic test: two rays are adjacent if their common rows have the dimension less two as rank."""
    tight, rows = pair.tight, pair.rows[pair.used]
    keep: list[bool] = []
    for first, second in candidates.tolist():
        check()
        common = unpack(tight[first : first + 1] & tight[second], len(rows))[0]
        keep.append(rank(rows[common]) == pair.cone.need)
    return candidates[np.array(keep, np.bool_)]


def edge_finder(pair: Pair, algebraic: bool) -> EdgeFinder | None:
    """The `edges` of a cut for this adjacency test."""
    return (
        (lambda values: _of_full_rank(pair, pair.crossing_edges(values, test=False))) if algebraic else None
    )


def _violations(rays: Matrix, rows: Matrix, summary: Callable[[Matrix], Indices]) -> Indices:
    """A summary of which rows each block of rays violates, the blocks' summaries end to end."""
    step = 1 + _BLOCK // max(1, rows.size)
    parts = []
    for start in range(0, max(len(rays), 1), step):
        check()
        parts.append(summary(product(rays[start : start + step], rows.T) < 0))
    return np.concatenate(parts)


def cut_greedily(pair: Pair, rest: Indices, cut: Callable[[int], object], most: bool) -> None:
    """Always take the row that cuts off the most rays, or the fewest."""
    while len(rest):
        counts = _violations(pair.rays, pair.rows[rest], lambda off: off.sum(axis=0)[None]).sum(axis=0)
        rest, counts = rest[counts > 0], counts[counts > 0]
        if len(rest):
            place = np.argmax(counts) if most else np.argmin(counts)
            pair.expect(len(rest))
            cut(int(rest[place]))
            rest = np.delete(rest, place)


def cut_with_stored_pairs(pair: Pair, rest: Indices, algebraic: bool) -> None:
    """Find each edge when it appears, and store it only for the cut that will cross it.

    That is the first cut to remove one end, unless it removes the other too. New edges join a new
    ray to its surviving parent, or two rays on the new hyperplane.
    """
    rows = pair.rows[rest]
    waiting: defaultdict[int, list[Indices]] = defaultdict(list)

    def last_step(rays: Matrix) -> Indices:
        return _violations(
            rays, rows, lambda cut: np.argmax(np.pad(cut, ((0, 0), (0, 1)), constant_values=True), 1)
        )

    def store(edges: Indices) -> None:
        edges = edges[ends[edges[:, 0]] != ends[edges[:, 1]]]
        steps = ends[edges].min(axis=1)
        for step in np.unique(steps).tolist():
            waiting[step].append(names[edges[steps == step]])

    # Rays change places, so stored edges refer to them by names that last.
    names, ends, named = np.arange(len(pair)), last_step(pair.rays), len(pair)
    store(np.transpose(np.triu_indices(len(pair), 1)))
    for step, index in enumerate(rest.tolist()):
        pair.expect(len(rest) - step)
        values = pair.values(index)
        if not (values < 0).any():
            continue
        by_name = np.argsort(names)
        stored = np.concatenate([np.zeros((0, 2), np.int64), *waiting.pop(step, [])])
        stored = np.unique(np.sort(stored, axis=1), axis=0)
        edges = by_name[np.searchsorted(names, stored, sorter=by_name)]
        edges = edges[values[edges].max(axis=1, initial=0) > 0]
        origins = pair.cut(index, lambda _, edges=edges: edges)[1]  # type: ignore[misc]
        old, new = np.flatnonzero(origins >= 0), np.flatnonzero(origins < 0)
        places = np.zeros(len(values), np.int64)
        places[origins[old]] = old
        on_plane = (origins < 0) | (values[origins.clip(0)] == 0)
        names, ends = names[origins.clip(0)], ends[origins.clip(0)]
        names[new], ends[new] = named + np.arange(len(new)), last_step(pair.rays[new])
        named += len(new)
        parents = np.where(values[edges[:, 0]] > 0, edges[:, 0], edges[:, 1])
        store(np.column_stack([new, places[parents[~origins[new]]]]))
        flat = pair.adjacent(np.flatnonzero(on_plane), on_plane, test=not algebraic)
        flat = flat[flat[:, 0] < flat[:, 1]]
        store(_of_full_rank(pair, flat) if algebraic else flat)


@kernel
def _are_edges(tight: Bits, pairs: Indices, start: int, stop: int) -> Any:
    """The combinatorial test: two rays are adjacent if no third is on all the rows that they share."""
    verdicts = np.empty(stop - start, np.bool_)
    for k in range(start, stop):
        first, second, holders = tight[pairs[k, 0]], tight[pairs[k, 1]], 0
        for other in tight:
            lacking = ZERO
            for w in range(len(other)):
                lacking |= first[w] & second[w] & ~other[w]
            holders += int(lacking == ZERO)
            if holders > 2:
                break
        verdicts[k - start] = holders == 2
    return verdicts


class Ancestry:
    """Cuts in which each ray remembers its birth and its father, the end of its edge that survived.

    A ray inherits an edge to its father, which needs no test. Any other edge lies in the hyperplane
    of a cut made at or after the births of both ends, and only pairs that pass this check are tested.
    """

    def __init__(self, pair: Pair, algebraic: bool) -> None:
        self._pair, self._algebraic = pair, algebraic
        # A birth is a position in `pair.used`. The first rays have 0, and are all adjacent.
        self._births = np.zeros(len(pair), np.int64)
        self._fathers = np.full(len(pair), -1)
        self._values = self._births

    def _edges(self, values: Indices) -> Indices:
        pair, self._values = self._pair, values
        pairs, tight = pair.crossing_edges(values, test=False), pair.tight
        born = self._births[pairs].max(axis=1)
        inherited = (self._fathers[pairs] == pairs[:, ::-1]).any(axis=1) | (born == 0)
        too_early = (born[:, None] - 64 * np.arange(tight.shape[1])).clip(0, 64).astype(np.uint64)
        share_a_late_row = ((tight[pairs[:, 0]] & tight[pairs[:, 1]]) >> too_early).any(axis=1)
        rest = pairs[share_a_late_row & ~inherited]
        if self._algebraic:
            return np.concatenate([pairs[inherited], _of_full_rank(pair, rest)])
        verdicts = sweep(_are_edges, len(rest), tight, rest, cost=tight.size, parallel=True, quiet=True)
        return np.concatenate([pairs[inherited], rest[np.concatenate([inherited[:0], *verdicts])]])

    def cut(self, index: int) -> None:
        count, position = len(self._pair), len(self._pair.used)
        edges, origins = self._pair.cut(index, self._edges)
        old, new = np.flatnonzero(origins >= 0), np.flatnonzero(origins < 0)
        births, fathers = self._births[origins.clip(0)], self._fathers[origins.clip(0)]
        survivors = np.where(self._values[edges[:, 0]] > 0, edges[:, 0], edges[:, 1])
        births[new], fathers[new] = position, survivors[~origins[new]]
        # The last entry stands for a father that is gone.
        places = np.full(count + 1, -1)
        places[origins[old]] = old
        self._births, self._fathers = births, places[fathers]


def by_rows(rows: Matrix, method: Method) -> Enumeration:
    """The row decomposition: part i has the rays on which row i is the first to vanish.

    They are extreme in the smaller cone that has row i as an equation and lacks the rows before it.
    """
    if rows.shape[1] == 1:
        return method(rows)
    parts = []
    for index in range(len(rows)):
        cone = PointedCone(Description(rows[index + 1 :], rows[index : index + 1]))
        if len(cone.lines) > 1:
            break
        rays = stack(cone.lines, -cone.lines) if len(cone.lines) else cone.enumerate(method).rays
        parts.append(rays[(product(rays, rows[:index].T) > 0).all(axis=1)])
    return Enumeration(stack(*parts))


def _in_blocks(rows: Matrix, sequence: Indices) -> list[int]:
    """The rows in an order that brings in as few new columns at a time as it can."""
    order: list[int] = []
    unseen = np.asarray(rows[sequence] != 0)
    while len(sequence):
        unseen = unseen[:, ~unseen[np.argmin(unseen.sum(axis=1))]]
        covered = ~unseen.any(axis=1)
        order += sequence[covered].tolist()
        sequence, unseen = sequence[~covered], unseen[~covered]
    return order


def by_columns(rows: Matrix, sequence: Indices, algebraic: bool) -> Enumeration:
    """The column decomposition: start from the whole space, and let the dimension grow row by row.

    The cone is kept modulo its lines. A row that is not zero on some line turns that into a ray.
    """
    lines = np.eye(rows.shape[1], dtype=np.int64)
    pair = Pair(rows, sequence[:0], np.zeros((0, 0), np.bool_), len(lines))
    pair.hold(lines[:0])
    for done, index in enumerate(_in_blocks(rows, sequence)):
        pair.expect(len(rows) - done)
        row = rows[index : index + 1].T
        slopes = product(lines, row)[:, 0]
        if not (slopes != 0).any():
            pair.cut(index, edge_finder(pair, algebraic))
            continue
        place = int(np.argmax(slopes != 0))
        ray = lines[place : place + 1] * (1 if slopes[place] > 0 else -1)
        others = stack(pair.rays, np.delete(lines, place, axis=0))
        others = primitive(narrow(scaled(others, product(ray, row)) - product(product(others, row), ray)))
        tight = np.pad(unpack(pair.tight, len(pair.used)), (0, 1), constant_values=True)
        tight[-1, -1] = False
        lines = others[len(pair) :]
        rays = primitive(stack(others[: len(pair)], ray))
        pair = Pair(rows, np.append(pair.used, index), tight, len(lines))
        pair.hold(rays)
    return pair.result()
