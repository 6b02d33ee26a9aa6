"""A double description pair: the rows used so far, and the extreme rays of their cone.

Each ray carries the set of used rows that vanish on it. A row that cuts nothing off is never
used, so it needs no bit. Runs of small cuts stay inside one kernel; a large cut, or one that
needs long integers, comes out to Python, where its work is shared among all cores.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration, Rays
from polyshell.algorithms.hull.double_description.adjacency import (
    FINISHED,
    NEXT,
    PARTNER,
    RAYS,
    USED,
    PairSearch,
    Skeleton,
    find_edges,
    split,
)
from polyshell.algorithms.hull.double_description.coordinates import (
    Coordinates,
    SmallCoordinates,
    run_all,
    tight_family,
)
from polyshell.algorithms.hull.double_description.cuts import Cuts, move_rays, record_cut, small_cuts
from polyshell.exact.bits import Bits, pack, words_for
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix, height, is_rational
from polyshell.runtime.driver import DONE, drive, run_slice
from polyshell.runtime.memory import reserve, resized
from polyshell.runtime.parallel import explore_locally, jobs
from polyshell.runtime.progress import check, report

# The words to compare in a cut that is worth sharing among threads.
_LARGE_CUT = 300_000_000
# From so many rays on each side of a cut, hashing the simple ones is quicker than comparing them.
_MANY_SIMPLE = 2000
# Rays that may have so many bits will hardly fit in int64.
_LONG_BITS = 100

EdgeFinder = Callable[[Indices], Indices]
"""Takes a row's values on the rays, and returns the edges that cross it."""


class Pair:
    """The cone of `rows[used]`, cut by further rows one at a time. Rays change places in a cut."""

    numbers: Coordinates
    may_estimate = False
    """Whether floats may stand in for the rays. The cone must be pointed, so tight rows fix a ray."""

    def __init__(self, rows: Matrix, used: Indices, tight: Any, lines: int = 0) -> None:
        """`tight[i, k]` tells whether row `used[k]` vanishes on ray i. Call `hold` or `estimate` next."""
        self.rows = rows
        self.cone = Skeleton(
            np.ascontiguousarray(pack(tight).T),
            tight.sum(axis=1, dtype=np.int64),
            resized(used, len(rows) + 1),
            np.array([len(tight), len(used), len(used)]),
            rows.shape[1] - 2 - lines,
        )

    def hold(self, rays: Matrix) -> None:
        """Take the exact rays."""
        if rays.dtype != object and is_rational(self.rows):
            self.numbers = SmallCoordinates(self.rows, rays)
        else:
            self._widen(rays)

    def estimate(self, tight: Family) -> bool:
        """Find the rays of a simplicial cone by floats, if exact ones would be long. True if it did."""
        rows = self.rows[self.used]
        if not self.may_estimate:
            return False
        if is_rational(rows) and height(rows).bit_length() * (len(rows) - 1) < _LONG_BITS:
            return False
        from polyshell.algorithms.hull.double_description.wide import estimated

        if numbers := estimated(self.cone, self.rows, tight):
            self.numbers = numbers
        return numbers is not None

    def __len__(self) -> int:
        return int(self.cone.counters[RAYS])

    @property
    def rays(self) -> Matrix:
        return self.result().rays

    @property
    def used(self) -> Indices:
        return self.cone.used[: self.cone.counters[USED]]

    @property
    def tight(self) -> Bits:
        """One bitset of positions in `used` for each ray."""
        return tight_family(self.cone).bits

    def result(self) -> Enumeration:
        rays = self.numbers.rays(self.cone)
        tight = tight_family(self.cone) if isinstance(rays, np.ndarray) else rays.tight
        return Enumeration(rays, self.used, tight, is_primitive=True)

    def expect(self, cuts: int) -> None:
        """Say how many cuts are still to come."""
        self.cone.counters[NEXT] = len(self.rows) - cuts
        self._report()

    def _report(self) -> None:
        """The steps are the rows dealt with, and what has been found is the rays of the present cone."""
        report(int(self.cone.counters[NEXT]), len(self.rows), len(self))

    def _widen(self, rays: Rays) -> None:
        from polyshell.algorithms.hull.double_description.wide import widened

        self.numbers = widened(rays, self.cone, self.rows, self.may_estimate)

    def values(self, index: int) -> Indices:
        """For each ray, a number with the sign of the row on it."""
        while (values := self.numbers.values(self.cone, index)) is None:
            self._widen(self.numbers.rays(self.cone))
        return values

    def adjacent(self, queries: Indices, wanted: Any, test: bool = True) -> Indices:
        """The pairs of a query and a wanted ray that are adjacent; without `test`, that might be."""
        if not len(queries):
            return np.zeros((0, 2), np.int64)
        cone, words = self.cone, words_for(len(self.used))
        scan, threads = len(self) * words, jobs()
        share = max(64, len(queries) // (4 * threads)) if threads > 1 else len(queries)

        def step(_: None, task: tuple[Indices, int]) -> tuple[Indices, list[tuple[Indices, int]]]:
            chosen, partner = task
            if len(chosen) > share and scan * len(chosen) > _LARGE_CUT:
                border = split.run(scan * len(chosen), cone.tight, words, chosen)
                return np.zeros((0, 2), np.int64), [(chosen[:border], 0), (chosen[border:], 0)]
            search = PairSearch(chosen, wanted, test, np.array([0, partner, 0]))
            pairs = run_slice(find_edges, cone, search, work=scan * len(chosen))[1]
            rest, partner = chosen[search.place[FINISHED] :], int(search.place[PARTNER])
            begun, rest = (rest[:1], rest[1:]) if partner else (rest[:0], rest)
            tasks = [(begun, partner), (rest[: len(rest) // 2], 0), (rest[len(rest) // 2 :], 0)]
            # A copy, since the pairs are a view of a far larger array.
            return pairs.copy(), [task for task in tasks if len(task[0])]

        found, size = [], 0
        for pairs in explore_locally(step, None, [(queries.copy(), 0)]):
            found.append(pairs)
            size += pairs.nbytes
            if len(found) % 64 == 0:
                reserve(2 * size, "the edges of the double description")
            check()
        return np.concatenate(found)

    def crossing_edges(self, values: Indices, test: bool = True) -> Indices:
        """The adjacent pairs with values of opposite signs."""
        below, above = values < 0, values > 0
        queries, wanted = (below, above) if below.sum() <= above.sum() else (above, below)
        fewer = np.count_nonzero(queries)
        if fewer >= _MANY_SIMPLE:
            simple = self.cone.sizes[: len(self)] == self.cone.need + 1
            if 2 * np.count_nonzero((queries | wanted) & ~simple) < fewer:
                from polyshell.algorithms.hull.double_description.simple_edges import edges_between

                parts = [
                    edges_between(
                        self.cone, np.flatnonzero(queries & simple), np.flatnonzero(wanted & simple)
                    ),
                    self.adjacent(np.flatnonzero(queries & ~simple), wanted, test),
                    self.adjacent(np.flatnonzero(wanted & ~simple), queries & simple, test),
                ]
                return np.concatenate(parts)
        return self.adjacent(np.flatnonzero(queries), wanted, test)

    def cut(self, index: int, edges: EdgeFinder | None = None) -> tuple[Indices, Indices]:
        """Cut by one row.

        Returns the crossing edges, and each ray's origin: its old place, or `~k` if it lies on edge k.
        """
        self._report()
        values = self.values(index)
        pairs, origins = np.zeros((0, 2), np.int64), np.arange(len(self))
        if (values < 0).any():
            pairs = (edges or self.crossing_edges)(values)
            self.cone.used[len(self.used)] = index
            while (fresh := self.numbers.between(self.cone, index, values, pairs)) is None:
                self._widen(self.numbers.rays(self.cone))
            self._make_room(len(pairs))
            origins = record_cut.run(len(self) * len(self.cone.tight), self.cone, values, pairs)
            for array, new in zip(self.numbers.arrays, fresh, strict=True):
                _move(array, new, origins)
        self.cone.counters[NEXT] += 1
        return pairs, origins

    def _make_room(self, more: int) -> None:
        """Room for one more row and for so many more rays."""
        cone, count, arrays = self.cone, len(self), self.numbers.arrays
        words, capacity = cone.tight.shape
        if words < words_for(len(self.used) + 1):
            words = min(2 * words, words_for(len(self.rows)))
        if capacity < count + more:
            capacity = (count + more) * 3 // 2 + 257
        if (words, capacity) != cone.tight.shape:
            each = sum(array.strides[0] * (12 if array.dtype == object else 2) for array in arrays)
            reserve(capacity * (each + 8 * words), "the double description")
            tight = np.zeros((words, capacity), np.uint64)
            for word, line in enumerate(cone.tight):
                tight[word, :count] = line[:count]
            self.cone = Skeleton(tight, resized(cone.sizes[:count], capacity), *cone[2:])
        for place, array in enumerate(arrays):
            if len(array) != capacity:
                arrays[place] = resized(array[:count], capacity)

    def cut_by(self, order: Indices, edges: EdgeFinder | None = None) -> None:
        """Cut by the rows of a sequence in turn, apart from those at its start that made the first cone."""
        counters, cuts = self.cone.counters, Cuts(order, _LARGE_CUT)
        work = len(order) * self.rows.shape[1] ** 2
        while counters[NEXT] < len(order):
            if edges is None and self.numbers.for_small_cuts:
                self._make_room(len(self) // 4 + 64)
                state = self.cone, *(self.numbers.for_small_cuts or ()), cuts
                if drive(small_cuts, *state, work=work, progress=self._report) == DONE:
                    return
                work = 0
            self.cut(int(order[counters[NEXT]]), edges)


def _move(array: Any, fresh: Any, origins: Indices) -> None:
    if array.dtype == object or len(origins) < 10_000:
        moved, new = np.flatnonzero(origins > np.arange(len(origins))), np.flatnonzero(origins < 0)
        array[moved], array[new] = array[origins[moved]], fresh[~origins[new]]
        return
    size = array[0].size
    rows, fresh = (part.reshape(len(part), size).view(np.int64) for part in (array, fresh))
    run_all(move_rays, len(origins), rows, fresh, origins, cost=size)
