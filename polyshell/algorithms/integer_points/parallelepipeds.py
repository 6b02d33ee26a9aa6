"""The integer points in the fundamental parallelepipeds of simplicial cones.

They are the vectors with weights from 0 to below the index (see `simplicial`), and they form a group under
addition modulo the index. A walk through that group takes one addition for each point.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.simplicial import Cones
from polyshell.algorithms.pivoting.tableau import SAFE
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.driver import DONE, FULL, MORE, drive

LARGEST_INDEX = SAFE - 1
"""Up to this index, a product of two weights fits in a machine word."""

_CONE, _LEFT, _STEPS, _DEGREE, _KEPT, _FOUND = range(6)
_MOST_REDUCERS = 512
_MOST_FOUND = 1 << 15


class _GroupWalk(NamedTuple):
    """`place` has the present cone, its points that are left, and its number of `steps`.

    A step is taken `orders` times before the step before it is taken once; `digits` counts that.
    """

    bases: Matrix
    indices: Matrix
    steps: Matrix
    orders: Indices
    digits: Indices
    point: Matrix
    place: Indices


def _walk(cones: Cones) -> _GroupWalk:
    bases, indices = cones
    if bases.dtype == object:
        bases = bases % indices[:, None, None]
    dim = bases.shape[1]
    place = np.zeros(6, np.int64)
    place[_CONE] = -1
    orders, digits, point = np.zeros((3, dim), np.int64)
    steps = np.zeros((dim, dim), np.int64)
    return _GroupWalk(
        np.asarray(bases, np.int64), indices.astype(np.int64), steps, orders, digits, point, place
    )


@inline
def _bezout(a: int, b: int) -> tuple[int, int, int]:
    """The greatest common divisor, and the factors of a and b that sum to it."""
    x, y, u, v = 1, 0, 0, 1
    while b:
        quotient = a // b
        a, b, x, y, u, v = b, a - quotient * b, u, v, x - quotient * u, y - quotient * v
    return a, x, y


@lean
def _find_steps(walk: _GroupWalk, cone: int) -> int:
    """Put the basis into echelon form modulo the index, as far as it takes to generate the whole group."""
    bases, indices, steps, orders, digits, rest, _ = walk
    dim, index, size, row = len(rest), indices[cone], 1, 0
    for k in range(dim):
        orders[k], digits[k] = 1, 0
    while size < index:
        for j in range(dim):
            rest[j] = bases[cone, row, j] % index
        row += 1
        for k in range(dim):
            if rest[k] and size < index:
                lead = index // orders[k]
                common, x, y = _bezout(lead, rest[k])
                growth, share = lead // common, rest[k] // common
                for j in range(k, dim):
                    old = steps[k, j] if orders[k] > 1 else 0
                    steps[k, j] = (x * old + y * rest[j]) % index
                    rest[j] = (growth * rest[j] - share * old) % index
                orders[k] *= growth
                size *= growth
    count = 0
    for k in range(dim):
        if orders[k] > 1:
            for j in range(dim):
                steps[count, j] = steps[k, j] if j >= k else 0
            orders[count] = orders[k]
            count += 1
    return count


@inline
def _next_step(orders: Indices, digits: Indices, count: int) -> int:
    k = count - 1
    while digits[k] + 1 == orders[k]:
        digits[k] = 0
        k -= 1
    digits[k] += 1
    return k


class _DegreeCounts(NamedTuple):
    """A point of cone s adds 1 to `counts[starts[s] + its degree]`. `rises` has the degree of each step."""

    degrees: Matrix
    is_open: np.ndarray
    starts: Indices
    counts: Indices
    rises: Indices


@lean
def _tally(walk: _GroupWalk, tally: _DegreeCounts, allowance: int) -> int:
    _, indices, steps, orders, digits, point, place = walk
    degrees, is_open, starts, counts, rises = tally
    dim = len(point)
    while allowance > 0:
        if not place[_LEFT]:
            cone = place[_CONE] = place[_CONE] + 1
            if cone == len(indices):
                return DONE
            place[_STEPS], place[_LEFT] = _find_steps(walk, cone), indices[cone] - 1
            # On an open side the weights run from 1 to the index, and `point` has them less 1.
            degree = starts[cone]
            for j in range(dim):
                point[j] = indices[cone] - 1 if is_open[cone, j] else 0
                degree += degrees[cone, j] if is_open[cone, j] else 0
            for k in range(place[_STEPS]):
                rise = 0
                for j in range(dim):
                    rise += steps[k, j] * degrees[cone, j]
                rises[k] = rise // indices[cone]
            counts[degree] += 1
            place[_DEGREE] = degree
        cone, degree, count = place[_CONE], place[_DEGREE], place[_STEPS]
        index, turns, own = indices[cone], min(place[_LEFT], 1 + allowance // dim), degrees[cone]
        for _ in range(turns):
            k = _next_step(orders, digits, count)
            degree += rises[k]
            step = steps[k]
            for j in range(dim):
                weight = point[j] + step[j]
                over = (index - 1 - weight) >> 63
                point[j] = weight - (index & over)
                degree -= own[j] & over
            counts[degree] += 1
        place[_LEFT], place[_DEGREE] = place[_LEFT] - turns, degree
        allowance -= dim * (turns + 4)
    return MORE


def tally(cones: Cones, degrees: Matrix, is_open: np.ndarray, starts: Indices, size: int) -> Indices:
    """Count the points by degree, where those of cone s are filed from `starts[s]` on.

    `degrees` has those of each cone's generators. The facets opposite the `is_open` ones are left out.
    """
    walk, dim = _walk(cones), degrees.shape[1]
    state = _DegreeCounts(degrees, is_open, starts, np.zeros(size, np.int64), np.zeros(dim, np.int64))
    drive(_tally, walk, state, work=dim * (4 * len(starts) + int(walk.indices.sum())))
    return state.counts


class _Sieve(NamedTuple):
    """The lowest points of the present cone so far, in order of their `sums`, and the points `found`.

    Point r has the weights `reducers[slots[r]]`, whose leading bits are packed into `keys[r]`.
    """

    reducers: Matrix
    slots: Indices
    sums: Indices
    keys: Indices
    found: Matrix
    owners: Indices


@inline
def _is_reducible(sieve: _Sieve, kept: int, point: Matrix, total: int, key: int, guards: int) -> bool:
    """Of two summands, one has at most half the sum. One subtraction compares all the packed weights."""
    reducers, slots, sums, keys, _, _ = sieve
    for r in range(kept):
        if 2 * sums[r] > total:
            break
        if ((key | guards) - keys[r]) & guards == guards:
            signs = 0
            for j in range(len(point)):
                signs |= point[j] - reducers[slots[r], j]
            if signs >= 0:
                return True
    return False


@inline
def _keep(sieve: _Sieve, kept: int, point: Matrix, total: int, key: int) -> int:
    reducers, slots, sums, keys, _, _ = sieve
    r = min(kept, len(sums) - 1)
    if r == kept or total < sums[r]:
        slot = r if r == kept else slots[r]
        while r and sums[r - 1] > total:
            slots[r], sums[r], keys[r] = slots[r - 1], sums[r - 1], keys[r - 1]
            r -= 1
        slots[r], sums[r], keys[r] = slot, total, key
        for j in range(len(point)):
            reducers[slot, j] = point[j]
    return min(kept + 1, len(sums))


@lean
def _sift(walk: _GroupWalk, sieve: _Sieve, allowance: int) -> int:
    _, indices, steps, orders, digits, point, place = walk
    dim = len(point)
    packed = min(dim, 20)
    bits, guards = 62 // packed, 0
    for _ in range(packed):
        guards = guards << bits | 1 << (bits - 1)
    while allowance > 0:
        if not place[_LEFT]:
            cone = place[_CONE] = place[_CONE] + 1
            if cone == len(indices):
                return DONE
            place[_STEPS], place[_LEFT], place[_KEPT] = _find_steps(walk, cone), indices[cone] - 1, 0
            for j in range(dim):
                point[j] = 0
        index, shift = indices[place[_CONE]], 0
        while index >> shift >> (bits - 1):
            shift += 1
        while place[_LEFT] and allowance > 0:
            if place[_FOUND] == len(sieve.owners):
                return FULL
            step, total, key = steps[_next_step(orders, digits, place[_STEPS])], 0, 0
            for j in range(dim):
                weight = point[j] + step[j]
                point[j] = weight = weight - (index & (index - 1 - weight) >> 63)
                total += weight
            for j in range(packed):
                key = key << bits | point[j] >> shift
            if not _is_reducible(sieve, place[_KEPT], point, total, key, guards):
                if 3 * total <= dim * index:
                    place[_KEPT] = _keep(sieve, place[_KEPT], point, total, key)
                for j in range(dim):
                    sieve.found[place[_FOUND], j] = point[j]
                sieve.owners[place[_FOUND]] = place[_CONE]
                place[_FOUND] += 1
            place[_LEFT] -= 1
            allowance -= 2 * dim + place[_KEPT] // 8
        allowance -= dim
    return MORE


def low_points(cones: Cones) -> Iterator[tuple[Indices, Matrix]]:
    """Batches of points, as their cones and their weights. Only sums of two others are left out."""
    walk, dim = _walk(cones), cones.bases.shape[1]
    points = int(walk.indices.sum())
    slots, sums, keys = np.zeros((3, _MOST_REDUCERS), np.int64)
    reducers, found = (np.empty((size, dim), np.int64) for size in (len(slots), min(points, _MOST_FOUND)))
    sieve = _Sieve(reducers, slots, sums, keys, found, np.empty(len(found), np.int64))
    status = FULL
    while status == FULL:
        status = drive(_sift, walk, sieve, work=4 * dim * points)
        count, walk.place[_FOUND] = walk.place[_FOUND], 0
        yield sieve.owners[:count].copy(), found[:count].copy()
