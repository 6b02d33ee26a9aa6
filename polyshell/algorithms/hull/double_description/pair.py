"""A double description pair: the rows used so far, and the extreme rays of their cone.

Each ray carries the set of used rows that vanish on it. A row that cuts nothing off is never
used, so it costs no bit. Runs of small cuts stay inside one kernel; a large cut, or one with big
numbers, comes out to Python, where its pairs are found on all cores.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.double_description.adjacency import adjacent_pairs, split
from polyshell.algorithms.hull.double_description.arithmetic import combine, combine_objects, evaluate
from polyshell.exact.bits import Bits, bit, pack, popcount, words_for
from polyshell.exact.compiled import kernel
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats, approximate, filtered_signs
from polyshell.exact.matrix import Matrix, height, narrow, stack
from polyshell.exact.memory import reserve, resized
from polyshell.exact.parallel import explore_locally, in_order, jobs
from polyshell.progress import report

# Places in the array of counters that the kernels update.
_RAYS, _USED, _NEXT, _HEIGHT = range(4)
# Word operations: of one slice, compiled and plain; and of a cut that is worth sharing among threads.
_SLICE, _PLAIN_SLICE, _LARGE_CUT = 60_000_000, 40_000, 300_000_000
_OBJECT_BLOCK = 2000


class Pair:
    """The cone of `rows[used]`, cut by further rows one at a time. Rays change places in a cut."""

    def __init__(self, rows: Matrix, used: Indices, rays: Matrix, tight: Any) -> None:
        """`tight[i, k]` tells whether row `used[k]` vanishes on ray i. The rays span the cone's space."""
        self.rows = rows
        self.need = rows.shape[1] - 2
        self._used = np.zeros(len(rows) + 1, np.int64)
        self._used[: len(used)] = used
        self._counters = np.array([len(rays), len(used), 0, 0])
        self._cuts = len(rows) - len(used)
        self._rays = rays.copy()
        self._tight = np.ascontiguousarray(pack(tight).T)
        self._sizes = tight.sum(axis=1, dtype=np.int64)
        self._floats: Floats | None = None
        self._note_size(rays)

    def __len__(self) -> int:
        return int(self._counters[_RAYS])

    @property
    def rays(self) -> Matrix:
        return self._rays[: len(self)]

    @property
    def used(self) -> Indices:
        return self._used[: self._counters[_USED]]

    @property
    def tight(self) -> Bits:
        """One bitset of positions in `used` for each ray."""
        return np.ascontiguousarray(self._tight[: words_for(len(self.used)), : len(self)].T)

    def result(self) -> Enumeration:
        return Enumeration(narrow(self.rays), self.used, Family.from_bits(self.tight, len(self.used)))

    def _note_size(self, fresh: Matrix) -> None:
        if fresh.dtype != object:
            self._counters[_HEIGHT] = max(self._counters[_HEIGHT], height(fresh))
        elif self._rays.dtype != object:
            self._rays = self._rays.astype(object)

    def values(self, index: int) -> tuple[Indices, bool]:
        """The row's value on each ray and True, or where those do not fit their signs and False."""
        row = self.rows[index] if self.rows.dtype != object else narrow(self.rows[index : index + 1])[0]
        if object not in (self._rays.dtype, row.dtype):
            values = np.empty(len(self), np.int64)
            if evaluate.run(self.rays.size, self._rays, self._counters[_HEIGHT], row, values):
                return values, True
        if self._floats is None:
            self._floats = resized(approximate(self.rays), len(self._rays))
        return filtered_signs(self.rays, self._floats[: len(self)], row), False

    def adjacent(self, queries: Indices, wanted: Any, test: bool = True) -> Indices:
        """The pairs of a query and a wanted ray that are adjacent; without `test`, that might be."""
        words = words_for(len(self.used))
        scan = len(self) * words
        head, tail = (self._tight, words, self._sizes, wanted), (self.need, test)
        search = adjacent_pairs.select(scan * len(queries), *head, queries, *tail, 0)
        budget = _PLAIN_SLICE if search is adjacent_pairs.plain else _SLICE
        group = max(64, min(len(queries) // (3 * jobs()), 4 * _SLICE // max(scan, 1)))
        divide = split.select(scan * len(queries) if len(queries) > group else 0, self._tight, words, queries)

        def step(_: None, chosen: Indices) -> tuple[Indices, list[Indices]]:
            if len(chosen) > group and scan * len(chosen) > _LARGE_CUT:
                border = divide(self._tight, words, chosen)
                return np.zeros((0, 2), np.int64), [chosen[:border], chosen[border:]]
            pairs, done = search(*head, chosen, *tail, budget)
            return pairs, [rest for rest in np.array_split(chosen[done:], 2) if len(rest)]

        found = []
        for pairs in explore_locally(step, None, [queries.copy()]):
            found.append(pairs)
            self._report()
        return np.concatenate(found)

    def crossing_edges(self, values: Indices, test: bool = True) -> Indices:
        """The adjacent pairs with values of opposite signs."""
        below, above = values < 0, values > 0
        queries, wanted = (below, above) if below.sum() <= above.sum() else (above, below)
        return self.adjacent(np.flatnonzero(queries), wanted, test)

    def cut(self, index: int, edges: Callable[[Indices], Indices] | None = None) -> tuple[Indices, Indices]:
        """Cut by one row. `edges` finds the crossing edges from the values.

        Returns those edges, and each ray's origin: its old place, or `~k` if it lies on edge k.
        """
        values, exact = self.values(index)
        if not (values < 0).any():
            return np.zeros((0, 2), np.int64), np.arange(len(self))
        pairs = (edges or self.crossing_edges)(values)
        self._make_room(len(pairs))
        fresh = self._between(index, pairs, values if exact else None)
        self._note_size(fresh)
        arguments = (self._tight, self._sizes, self._used, self._counters, values, pairs, index)
        origins = _replace.run(len(self) * len(self._tight), *arguments)
        _move(self._rays, fresh, origins)
        if self._floats is not None:
            _move(self._floats, approximate(fresh), origins)
        return pairs, origins

    def _between(self, index: int, pairs: Indices, values: Indices | None) -> Matrix:
        width = self.rows.shape[1]
        if values is not None:
            fresh = np.empty((len(pairs), width), np.int64)
            run = combine.select(4 * fresh.size, self._rays, values, pairs, fresh)
            step = 1 + 200_000 // width
            parts = [slice(start, start + step) for start in range(0, len(pairs), step)]
            heights = in_order(lambda part: run(self._rays, values, pairs[part], fresh[part]), parts)
            if min(heights, default=0) >= 0:
                return fresh
        blocks = [np.zeros((0, width), np.int64)]
        step = 1 + _OBJECT_BLOCK // width
        for start in range(0, len(pairs), step):
            self._report()
            blocks.append(combine_objects(self._rays, self.rows[index], pairs[start : start + step]))
        return stack(*blocks)

    def _make_room(self, more: int) -> None:
        """Room for one more row and for so many more rays."""
        words, capacity = self._tight.shape
        if words < words_for(len(self.used) + 1):
            words = min(2 * words, words_for(len(self.rows)))
        if capacity < len(self) + more:
            capacity = (len(self) + more) * 3 // 2 + 1025
        if (words, capacity) != self._tight.shape:
            entry = 100 if self._rays.dtype == object else 16
            reserve(capacity * (entry * self.rows.shape[1] + 8 * words), "the double description")
            tight = np.zeros((words, capacity), np.uint64)
            tight[: len(self._tight), : len(self)] = self._tight[:, : len(self)]
            self._tight = tight
            self._rays = resized(self.rays, capacity)
            self._sizes = resized(self._sizes[: len(self)], capacity)
            self._floats = None if self._floats is None else resized(self._floats[: len(self)], capacity)

    def _report(self) -> None:
        report(int(self._counters[_NEXT]), self._cuts, len(self))

    def cut_by(self, order: Indices, edges: Callable[[Indices], Indices] | None = None) -> None:
        """Cut by these rows in turn."""
        counters = self._counters
        counters[_NEXT], self._cuts = 0, len(order)
        work = len(order) * self.rows.shape[1] ** 2
        while counters[_NEXT] < len(order):
            self._report()
            if edges is None and object not in (self.rows.dtype, self._rays.dtype):
                self._make_room(len(self) // 4 + 64)
                self._floats = None
                arrays = self._rays, self._tight, self._sizes, self._used, counters
                state = self.rows, order, *arrays, self.need
                run = _small_cuts.select(work, *state, 0)
                work = _PLAIN_SLICE
                if run(*state, _PLAIN_SLICE if run is _small_cuts.plain else _SLICE):
                    continue
            self.cut(int(order[counters[_NEXT]]), edges)
            counters[_NEXT] += 1


def _move(rows: Any, fresh: Any, origins: Indices) -> None:
    """Give rows the places that `_replace` gave their rays."""
    moved, new = np.flatnonzero(origins > np.arange(len(origins))), np.flatnonzero(origins < 0)
    rows[moved] = rows[origins[moved]]
    rows[new] = fresh[~origins[new]]


@kernel
def _replace(
    tight: Bits, sizes: Indices, used: Indices, counters: Indices, values: Indices, pairs: Indices, index: int
) -> Indices:
    """Record a cut in the tight sets, and return each ray's origin. Few rays move: holes are filled."""
    count, position = len(values), counters[_USED]
    words = (position >> 6) + 1
    for k in range(len(pairs)):
        sizes[count + k] = 1
    for w in range(words):
        line = tight[w]
        for k in range(len(pairs)):
            common = line[pairs[k, 0]] & line[pairs[k, 1]]
            line[count + k] = common | bit(position) if w == words - 1 else common
            sizes[count + k] += popcount(common)
    total = count + len(pairs)
    origins = np.empty(total, np.int64)
    for i in range(count):
        origins[i] = i
        if values[i] == 0:
            tight[words - 1, i] |= bit(position)
            sizes[i] += 1
    for k in range(len(pairs)):
        origins[count + k] = ~k
    for i in range(count - 1, -1, -1):
        if values[i] < 0:
            total -= 1
            origins[i], sizes[i] = origins[total], sizes[total]
            for w in range(words):
                tight[w, i] = tight[w, total]
    used[position] = index
    counters[_RAYS], counters[_USED] = total, position + 1
    return origins[:total]


@kernel
def _small_cuts(
    rows: Matrix,
    order: Indices,
    rays: Matrix,
    tight: Bits,
    sizes: Indices,
    used: Indices,
    counters: Indices,
    need: int,
    budget: int,
) -> bool:
    """Do what `Pair.cut` does, for one slice of work. Returns False before a cut that it cannot do."""
    width = rows.shape[1]
    allowed = min(5 * budget, _LARGE_CUT)
    while counters[_NEXT] < len(order) and budget > 0:
        index, count, words = order[counters[_NEXT]], counters[_RAYS], (counters[_USED] >> 6) + 1
        values = np.empty(count, np.int64)
        if not evaluate(rays, counters[_HEIGHT], rows[index], values):
            return False
        budget -= count * width + 100
        below, above = 0, 0
        for value in values:
            below += int(value < 0)
            above += int(value > 0)
        if below:
            side = -1 if below <= above else 1
            queries, wanted = np.empty(min(below, above) + 1, np.int64), np.empty(count, np.bool_)
            size = 0
            for i in range(count):
                wanted[i], queries[size] = side * values[i] < 0, i
                size += int(side * values[i] > 0)
            if size * count * words > allowed or words > len(tight):
                return False
            pairs, done = adjacent_pairs(
                tight, words, sizes, wanted, queries[:size], need, size >= 0, allowed
            )
            fresh = np.empty((len(pairs), width), np.int64)
            largest = combine(rays, values, pairs, fresh)
            if done < size or largest < 0 or count + len(pairs) > len(rays):
                return False
            origins = _replace(tight, sizes, used, counters, values, pairs, index)
            for i in range(len(origins)):
                if origins[i] != i:
                    ray = fresh[~origins[i]] if origins[i] < 0 else rays[origins[i]]
                    for j in range(width):
                        rays[i, j] = ray[j]
            counters[_HEIGHT] = max(counters[_HEIGHT], largest)
            budget -= (size + 1) * count * words + 10 * fresh.size
        counters[_NEXT] += 1
    return True
