"""The three forms of a cone's rays beyond int64, and the choice among them.

See docs/internals/wide-numbers.md.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.hull import estimates
from polyshell.algorithms.hull.cone import Rays
from polyshell.algorithms.hull.double_description.adjacency import RAYS, USED, Skeleton
from polyshell.algorithms.hull.double_description.coordinates import Coordinates, run_all, tight_family
from polyshell.algorithms.hull.double_description.cuts import Estimates, locate_between
from polyshell.algorithms.hull.double_description.long_rays import combine_objects, combine_words, round_rays
from polyshell.algorithms.hull.implicit import ImplicitRays
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats, approximate, balanced, filtered_signs
from polyshell.exact.matrix import Matrix, height, is_rational, narrow, stack
from polyshell.exact.word_rows import Exact, in_words, lengthened, settled, signs_on
from polyshell.exact.words import Words, length_for, prefers_words
from polyshell.runtime.driver import DONE, sweep
from polyshell.runtime.progress import check

# Exact rays are given up for floats only while they are few, since they may have to be found again.
_FEW_RAYS = 2000
# From so many words in a row on, Python's own integers are as quick as the kernels.
_MOST_WORDS = 400
_OBJECTS_AT_ONCE = 2000


class EstimatedCoordinates:
    """Rays as floats, found from their tight rows: for generic input, such as measured data.

    A ray is computed exactly only for a sign that its estimate leaves undecided.
    """

    def __init__(self, rows: Matrix, used: Indices, tight: Family) -> None:
        self._rows = rows
        self._floats, self._scales = balanced(rows)
        cost = rows.shape[1] ** 2 * len(used)
        found = run_all(estimates.locate_all, len(tight), self._floats, used, tight.lists, cost=cost)
        self.arrays = [np.concatenate([np.zeros((0, rows.shape[1] + 1)), *found])]
        self._failures = 0

    @property
    def for_small_cuts(self) -> tuple[None, Estimates]:
        return None, Estimates(self._floats, self.arrays[0])

    def values(self, cone: Skeleton, index: int) -> Indices | None:
        signs, undecided = _proved_signs(self._floats[index], self.arrays[0], cone)
        if len(undecided):
            # An undecided sign costs as much as several rays that were exact from the start.
            self._failures += len(undecided) + 4
            if self._failures > 64 + len(signs) // 2:
                return None
            if not is_rational(self._rows):
                rays = self.rays(cone).exact(undecided, is_reduced=False)
                signs[undecided] = signs_on(rays, self._rows[index])
                return signs
            rays = in_words(self.rays(cone).exact(undecided))
            signs[undecided] = signs_on(rays, self._rows[index])
            self.arrays[0][undecided] = _rounded(rays, self._scales)
        return signs

    def between(self, cone: Skeleton, index: int, values: Indices, pairs: Indices) -> list[Any]:
        width = self._rows.shape[1]
        fresh = np.empty((len(pairs), width + 1))
        cost = cone.sizes[pairs[:, 0]] * width**2 + len(cone.tight)
        run_all(locate_between, len(pairs), cone, self._floats, pairs, fresh, cost=cost)
        return [fresh]

    def rays(self, cone: Skeleton) -> ImplicitRays:
        return ImplicitRays(self._rows[cone.used[: cone.counters[USED]]], tight_family(cone))


class LongCoordinates:
    """Rays as long integers in words: for degenerate input, and in high dimensions.

    Beside them are their estimates, which decide most signs.
    """

    for_small_cuts = None

    def __init__(self, rows: Matrix, rays: Exact) -> None:
        self._rows, words = rows, in_words(rays)
        self._floats, self._scales = balanced(rows)
        self.arrays: list[Any] = [words, _rounded(words, self._scales)]

    def values(self, cone: Skeleton, index: int) -> Indices:
        signs, undecided = _proved_signs(self._floats[index], self.arrays[1], cone)
        signs[undecided] = signs_on(self.arrays[0][undecided], self._rows[index])
        return signs

    def between(self, cone: Skeleton, index: int, values: Indices, pairs: Indices) -> list[Any]:
        row = in_words(self._rows[index : index + 1])[0]
        while True:
            rays = self.arrays[0]
            _, width, length = rays.shape
            fresh = np.empty((len(pairs), width, length), np.uint64)
            cost = 4 * width * (length + row.shape[1] + 2) ** 2
            state = rays, row, pairs, fresh
            statuses = sweep(combine_words, len(pairs), *state, cost=cost, parallel=True, quiet=True)
            if all(status == DONE for status in statuses):
                return [fresh, _rounded(fresh, self._scales)]
            self.arrays[0] = lengthened(rays, length + 1 + length // 4)

    def rays(self, cone: Skeleton) -> Exact:
        return settled(self.arrays[0][: cone.counters[RAYS]])


class ObjectCoordinates:
    """Rays as Python objects: for degenerate input over a number field, and for very long rows."""

    for_small_cuts = None

    def __init__(self, rows: Matrix, rays: Matrix) -> None:
        self._rows, self.arrays = rows, [rays.astype(object), approximate(rays)]

    def values(self, cone: Skeleton, index: int) -> Indices:
        count = cone.counters[RAYS]
        return filtered_signs(self.arrays[0][:count], self.arrays[1][:count], self._rows[index])

    def between(self, cone: Skeleton, index: int, values: Indices, pairs: Indices) -> list[Any]:
        width = self._rows.shape[1]
        blocks, step = [np.zeros((0, width), np.int64)], 1 + _OBJECTS_AT_ONCE // width
        floats = [np.zeros((0, width))]
        for start in range(0, len(pairs), step):
            check()
            blocks.append(combine_objects(self.arrays[0], self._rows[index], pairs[start : start + step]))
            floats.append(approximate(blocks[-1]))
        return [stack(*blocks), np.concatenate(floats)]

    def rays(self, cone: Skeleton) -> Matrix:
        return narrow(self.arrays[0][: cone.counters[RAYS]])


def _proved_signs(row: Floats, rays: Floats, cone: Skeleton) -> tuple[Indices, Indices]:
    """The signs that the estimates decide, and the rays that they leave undecided."""
    signs = np.empty(cone.counters[RAYS], np.int64)
    run_all(estimates.proved_signs, len(signs), row, rays, signs, cost=2 * len(row))
    return signs, np.flatnonzero(signs == 0)


def _rounded(rays: Words, scales: Floats) -> Floats:
    found = np.empty((len(rays), rays.shape[1] + 1))
    run_all(round_rays, len(rays), rays, scales, found, cost=4 * rays.shape[1] * rays.shape[2])
    return found


def _suits_words(rows: Matrix) -> bool:
    if not (prefers_words() and is_rational(rows)):
        return False
    return rows.shape[1] * length_for(height(rows).bit_length()) <= _MOST_WORDS


def _suits_estimates(rows: Matrix) -> bool:
    return _suits_words(rows) or (prefers_words() and not is_rational(rows))


def estimated(cone: Skeleton, rows: Matrix, tight: Family) -> EstimatedCoordinates | None:
    """The rays of a simplicial cone, if floats prove that its rows are independent."""
    if not _suits_estimates(rows):
        return None
    found = EstimatedCoordinates(rows, cone.used[: rows.shape[1]], tight)
    return found if estimates.is_located(found.arrays[0]) else None


def widened(rays: Rays, cone: Skeleton, rows: Matrix, may_estimate: bool) -> Coordinates:
    """The form for rays that have outgrown int64, or whose estimates leave too many signs undecided."""
    if not isinstance(rays, np.ndarray):
        exact = rays.exact()
        return LongCoordinates(rows, exact) if is_rational(rows) else ObjectCoordinates(rows, exact)
    if may_estimate and cone.counters[RAYS] <= _FEW_RAYS and _suits_estimates(rows):
        return EstimatedCoordinates(rows, cone.used[: cone.counters[USED]], tight_family(cone))
    return LongCoordinates(rows, rays) if _suits_words(rows) else ObjectCoordinates(rows, rays)
