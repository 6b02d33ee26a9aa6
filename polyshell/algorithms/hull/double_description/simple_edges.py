"""The edges between simple rays, in linear time, by a hash table.

A ray is simple if it has just one tight row more than an edge needs. Leaving out any one of its
rows then gives the rows of one of its edges, and the ray at the other end has them too.
"""

import numpy as np

from polyshell.algorithms.hull.double_description.adjacency import USED, Skeleton
from polyshell.exact.bits import ONE, ZERO, Bits, bit, lowest_bit
from polyshell.exact.family import Indices
from polyshell.exact.words import multiply_add
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.memory import reserve

_MIXER = np.uint64(0x9E3779B97F4A7C15)
# An entry of the table has the upper half of an edge's hash, and its ray plus 1 in the lower half.
_LOWER = np.uint64(2**32 - 1)


def edges_between(cone: Skeleton, few: Indices, many: Indices) -> Indices:
    """The adjacent pairs of one of the many and one of the few rays, all of which are simple."""
    degree = cone.need + 1
    slots = 1 << (3 * degree * len(few) // 2).bit_length()
    reserve(8 * slots, "the edges of the double description")
    table, cost = np.zeros(slots, np.uint64), 20 * degree + len(cone.tight)
    complete(sweep(_enter, len(few), cone, few, table, cost=cost, quiet=True))
    found = sweep(_look_up, len(many), cone, many, table, cost=cost, parallel=True, quiet=True)
    return np.concatenate([np.zeros((0, 2), np.int64), *found])


@inline
def _mixed(word: np.uint64, place: int) -> np.uint64:
    low, high = multiply_add(word, _MIXER, np.uint64(place), ZERO)
    low, high = multiply_add(low ^ high, _MIXER, ZERO, ZERO)
    return low ^ high


@lean
def _hash_edges(cone: Skeleton, ray: int, keys: Bits, dropped: Indices) -> None:
    """For each edge of the ray, the hash of its rows, and the position of the row that it lacks."""
    words, whole, edge = (cone.counters[USED] + 63) >> 6, ZERO, 0
    for w in range(words):
        whole ^= _mixed(cone.tight[w, ray], w)
    for w in range(words):
        word = rest = cone.tight[w, ray]
        others = whole ^ _mixed(word, w)
        while rest:
            dropped[edge] = 64 * w + lowest_bit(rest)
            keys[edge] = others ^ _mixed(word ^ bit(dropped[edge]), w)
            edge, rest = edge + 1, rest & (rest - ONE)


@kernel
def _enter(cone: Skeleton, rays: Indices, table: Bits, start: int, stop: int) -> None:
    keys, dropped = np.empty(cone.need + 1, np.uint64), np.empty(cone.need + 1, np.int64)
    mask = np.uint64(len(table) - 1)
    for ray in rays[start:stop]:
        _hash_edges(cone, ray, keys, dropped)
        for key in keys:
            slot = key & mask
            while table[slot]:
                slot = (slot + ONE) & mask
            table[slot] = (key & ~_LOWER) | np.uint64(ray + 1)


@inline
def _lacks_only(cone: Skeleton, ray: int, other: int, position: int) -> bool:
    """Whether the other ray has all rows of the ray but the one at this position."""
    differing = ZERO
    for w in range((cone.counters[USED] + 63) >> 6):
        lacking = cone.tight[w, ray] & ~cone.tight[w, other]
        differing |= lacking ^ (bit(position) if w == position >> 6 else ZERO)
    return differing == ZERO


@kernel
def _look_up(cone: Skeleton, rays: Indices, table: Bits, start: int, stop: int) -> Indices:
    keys, dropped = np.empty(cone.need + 1, np.uint64), np.empty(cone.need + 1, np.int64)
    pairs, total, mask = np.empty(((stop - start) * len(keys), 2), np.int64), 0, np.uint64(len(table) - 1)
    for ray in rays[start:stop]:
        _hash_edges(cone, ray, keys, dropped)
        for edge in range(len(keys)):
            slot = keys[edge] & mask
            while table[slot]:
                other = np.int64(table[slot] & _LOWER) - 1
                if table[slot] ^ keys[edge] <= _LOWER and _lacks_only(cone, ray, other, dropped[edge]):
                    pairs[total, 0], pairs[total, 1] = ray, other
                    total += 1
                    break
                slot = (slot + ONE) & mask
    return pairs[:total].copy()
