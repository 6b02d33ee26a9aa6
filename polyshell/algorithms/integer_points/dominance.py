"""Which points have, on each of many linear forms, at least the value that some row of a table has."""

from typing import NamedTuple

import numpy as np

from polyshell.exact.bits import ONE, ZERO, Bits, words_for
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, height, product
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.instructions import lowest_bit
from polyshell.runtime.memory import reserve

# Floats hold the integers below this size exactly, and multiply them several at a time.
_EXACT = 1 << 53
_BLOCK = 1 << 18
_LEVELS = 16
_STRETCH = 16
# Masks are chosen by their shares, the smallest first, until they are enough.
_SHARES, _ENOUGH = ((0.0, 0.4), (0.4, 0.95)), 32
_FIRST_ROWS = np.uint64(0xFF)


def _is_exact(points: Matrix, forms: Matrix) -> bool:
    """Whether floats give the values of the forms without rounding."""
    return max(1, height(forms)) * max(1, height(points)) * points.shape[1] < _EXACT


class _LevelMasks(NamedTuple):
    """A value v of form f has the level `int(v * scales[f])`, or the top one if that is less.

    `masks[f, level]` is the set of the `rows` up to that level, and `shares` has its part of all rows.
    """

    rows: Floats
    scales: Floats
    masks: Bits
    shares: Floats


def _index(rows: Floats) -> _LevelMasks:
    scales = _LEVELS / (rows.max(axis=0, initial=0) + 1)
    levels = np.full((len(scales), 64 * words_for(len(rows))), _LEVELS, np.uint8)
    own = np.multiply(rows, scales, out=np.empty(rows.shape, np.uint8), casting="unsafe")
    levels[:, : len(rows)] = np.minimum(own, _LEVELS - 1).T
    sets = [np.packbits(levels <= level, axis=1, bitorder="little") for level in range(_LEVELS)]
    masks = np.stack(sets, axis=1).view(np.uint64)
    return _LevelMasks(rows, scales, masks, np.bitwise_count(masks).sum(axis=2) / max(1, len(rows)))


class _Comparison(NamedTuple):
    """`forms` has a column for each form. Without it, the points are their own values."""

    points: Floats
    forms: Floats
    limits: Indices
    reached: Indices


@inline
def _first_below(rows: Floats, values: Floats, alive: Bits, first: int, stop: int, limit: int) -> int:
    """The first row before `limit` that is nowhere above the values, among those `alive` in some words."""
    for w in range(first, stop):
        word = alive[w]
        while word:
            r, f = 64 * w + lowest_bit(word), 0
            while r < limit and f < len(values) and rows[r, f] <= values[f]:
                f += 1
            if f == len(values):
                return r
            word &= word - ONE
    return -1


@kernel
def _compare(index: _LevelMasks, job: _Comparison, start: int, stop: int) -> None:
    """The masks of the forms that are lowest at a point leave few rows to be compared with it."""
    rows, scales, masks, shares = index
    points, forms, limits, reached = job
    count, alive = len(scales), np.empty(masks.shape[2], np.uint64)
    values, levels, order = np.empty(count), np.empty(count, np.int64), np.empty(count + 1, np.int64)
    for p in range(start, stop):
        if not limits[p]:
            continue
        for f in range(count):
            values[f] = 0.0 if len(forms) else points[p, f]
        for i in range(len(forms)):
            entry, column = points[p, i], forms[i]
            for f in range(count):
                values[f] += entry * column[f]
        # Most points reach one of the very first rows.
        alive[0] = _FIRST_ROWS
        found = _first_below(rows, values, alive, 0, 1, limits[p])
        if found < 0:
            for f in range(count):
                levels[f] = int(min(max(values[f] * scales[f], 0.0), _LEVELS - 1.0))
            chosen = 0
            for low, high in _SHARES:
                for f in range(count if chosen < _ENOUGH else 0):
                    share, order[chosen] = shares[f, levels[f]], f
                    chosen += int((low <= share) & (share < high))
            first, words = 0, (limits[p] + 63) >> 6
            while found < 0 and first < words:
                last = min(words, 2 * first + 1, first + _STRETCH)
                for w in range(first, last):
                    alive[w] = ~ZERO
                for k in range(chosen):
                    f, some = order[k], ZERO
                    mask = masks[f, levels[f]]
                    for w in range(first, last):
                        alive[w] &= mask[w]
                        some |= alive[w]
                    if not some:
                        break
                found, first = _first_below(rows, values, alive, first, last, limits[p]), last
        reached[p] = found


class DominanceTable:
    """Rows of values that are not negative, with one value for each of the `forms`.

    >>> table = DominanceTable(np.eye(2, dtype=int), np.array([[2, 1]]))
    >>> table.is_reached(np.array([[3, 1], [1, 3]])).tolist()
    [True, False]
    """

    def __init__(self, forms: Matrix, rows: Matrix) -> None:
        self._forms, self._rows, self._top = forms.T, rows, height(rows)
        self._index = _index(self._rounded(rows))

    @classmethod
    def of_points(cls, forms: Matrix, points: Matrix) -> "DominanceTable":
        """The table of the values that the forms take at these points."""
        reserve(32 * len(forms) * len(points), "the values of the facets", "the cone has too many of them")
        if _is_exact(points, forms):
            return cls(forms, points.astype(np.float64) @ forms.T.astype(np.float64))
        return cls(forms, product(points, forms.T))

    def _rounded(self, values: Matrix) -> Floats:
        """Rounding keeps the order of two values, though it may make them equal."""
        if values.dtype == object:
            values = np.maximum(np.minimum(values, np.array(self._top, object)), -1) >> max(
                0, self._top.bit_length() - 1000
            )
        return np.ascontiguousarray(values, np.float64)

    def _first_reached(self, points: Floats, forms: Floats, limits: Indices) -> Indices:
        job = _Comparison(points, forms, limits, np.full(len(points), -1))
        cost = 1 + (limits > 0) * self._forms.size + limits // 16
        complete(sweep(_compare, len(points), self._index, job, cost=cost, parallel=True, quiet=True))
        return job.reached

    def is_reached(self, points: Matrix, limits: Indices | None = None) -> np.ndarray:
        """For each point, whether its values are at least those of some row among the first `limits`."""
        limits = np.full(len(points), len(self._rows)) if limits is None else limits
        if self._top < _EXACT and _is_exact(points, self._forms):
            floats = (np.ascontiguousarray(part, np.float64) for part in (points, self._forms))
            return self._first_reached(next(floats), next(floats), limits) >= 0
        is_reached, step = np.zeros(len(points), np.bool_), 1 + _BLOCK // self._forms.size
        for start in range(0, len(points), step):
            values, own = product(points[start : start + step], self._forms), limits[start : start + step]
            reached = self._first_reached(self._rounded(values), np.zeros((0, 0)), own)
            hits = np.flatnonzero(reached >= 0)
            is_reached[start + hits] = is_true = (self._rows[reached[hits]] <= values[hits]).all(axis=1)
            for p in hits[~is_true]:
                is_reached[start + p] = (self._rows[: own[p]] <= values[p]).all(axis=1).any()
        return is_reached
