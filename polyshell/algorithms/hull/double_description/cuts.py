"""The kernels that change a cone: the bookkeeping of one cut, and whole runs of small cuts."""

from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.hull.double_description.adjacency import (
    NEXT,
    RAYS,
    SPENT,
    USED,
    PairSearch,
    Skeleton,
    find_edges,
)
from polyshell.algorithms.hull.double_description.arithmetic import Integers, combine, evaluate
from polyshell.algorithms.hull.estimates import empty_elimination, locate, proved_signs
from polyshell.exact.bits import ONE, bit, lowest_bit, popcount
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.compiled import kernel, lean
from polyshell.runtime.driver import DONE, FULL, MORE


class Estimates(NamedTuple):
    """Balanced rows, and an estimate of each ray."""

    rows: Floats
    rays: Floats


class Cuts(NamedTuple):
    """The rows to cut by, and the words that a cut may compare before it is worth sharing among threads."""

    order: Indices
    large: int


@kernel
def locate_between(
    cone: Skeleton, rows: Floats, pairs: Indices, fresh: Floats, start: int, stop: int
) -> None:
    """Estimate the rays where these edges cross the row that stands next in `cone.used`."""
    position = cone.counters[USED]
    members, form = np.empty(position + 1, np.int64), empty_elimination(rows.shape[1])
    for k in range(start, stop):
        size = 0
        for w in range((position + 63) >> 6):
            common = cone.tight[w, pairs[k, 0]] & cone.tight[w, pairs[k, 1]]
            while common:
                members[size] = 64 * w + lowest_bit(common)
                size += 1
                common &= common - ONE
        members[size] = position
        locate(rows, cone.used, members[: size + 1], form, fresh[k])


@kernel
def record_cut(cone: Skeleton, values: Indices, pairs: Indices) -> Indices:
    """Record the cut by the row that stands next in `cone.used`. Few rays move: holes are filled.

    Returns each ray's origin: its old place, or `~k` if it lies on edge k.
    """
    tight, sizes, counters = cone.tight, cone.sizes, cone.counters
    count, position = len(values), counters[USED]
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
    counters[RAYS], counters[USED] = total, position + 1
    return origins[:total]


@lean
def move_rays(rays: Any, fresh: Any, origins: Indices, start: int, stop: int) -> None:
    """Give rows of numbers the places that `record_cut` gave their rays. No row that moves is overwritten."""
    for i in range(start, stop):
        if origins[i] != i:
            source, target = fresh[~origins[i]] if origins[i] < 0 else rays[origins[i]], rays[i]
            for j in range(len(target)):
                target[j] = source[j]


@kernel
def _crossing_search(values: Indices, below: int, above: int) -> PairSearch:
    """The search from the rays on the side that has fewer."""
    side = -1 if below <= above else 1
    queries, wanted = np.empty(min(below, above) + 1, np.int64), np.empty(len(values), np.bool_)
    size = 0
    for i in range(len(values)):
        wanted[i], queries[size] = side * values[i] < 0, i
        size += int(side * values[i] > 0)
    return PairSearch(queries[:size], wanted, np.True_, np.zeros(3, np.int64))


@kernel
def small_cuts(
    cone: Skeleton, integers: Integers | None, estimates: Estimates | None, cuts: Cuts, allowance: int
) -> int:
    """Do what `Pair.cut` does, on the integers or on the estimates, whichever is given.

    It stops with `FULL` before a cut that is too large for one slice or for the arrays, or that
    has a sign that the estimates leave undecided.
    """
    counters, width, zero = cone.counters, cone.need + 2, np.int64(0)
    largest_cut = min(4 * allowance, cuts.large)
    while counters[NEXT] < len(cuts.order):
        if allowance <= 0:
            return MORE
        index, count, words = cuts.order[counters[NEXT]], counters[RAYS], (counters[USED] >> 6) + 1
        if count * width > largest_cut:
            return FULL
        values = np.empty(count, np.int64)
        if integers is not None:
            status = evaluate(integers, index, values, zero, count)
            if status != DONE:
                return status
        if estimates is not None:  # noqa: SIM102 (Numba drops only such a plain test)
            if proved_signs(estimates.rows[index], estimates.rays, values, zero, count):
                return FULL
        allowance -= count * width + 100
        below, above = 0, 0
        for value in values:
            below += int(value < 0)
            above += int(value > 0)
        if below:
            if min(below, above) * count * words > largest_cut or words > len(cone.tight):
                return FULL
            search = _crossing_search(values, below, above)
            status, pairs = find_edges(cone, search, largest_cut)
            making = len(pairs) * width * (10 if estimates is None else width * width)
            if status != DONE or making > largest_cut or count + len(pairs) > len(cone.sizes):
                return FULL
            cone.used[counters[USED]] = index
            if integers is not None:
                fresh = np.empty((len(pairs), width), np.int64)
                status, bound = combine(integers.rays, values, pairs, fresh, zero, len(pairs))
                if status != DONE:
                    return status
                integers.bound[0] = max(integers.bound[0], bound)
                origins = record_cut(cone, values, pairs)
                move_rays(integers.rays, fresh, origins, zero, len(origins))
            if estimates is not None:
                located = np.empty((len(pairs), width + 1))
                locate_between(cone, estimates.rows, pairs, located, zero, len(pairs))
                origins = record_cut(cone, values, pairs)
                move_rays(estimates.rays, located, origins, zero, len(origins))
            allowance -= search.place[SPENT] + making + count * words
        counters[NEXT] += 1
    return DONE
