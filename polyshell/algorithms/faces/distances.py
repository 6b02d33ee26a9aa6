"""The diameter of a connected graph, by breadth-first searches from 64 nodes at a time."""

import numpy as np

from polyshell.exact.bits import ZERO, bit
from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import sweep


def diameter(count: int, edges: Indices) -> int:
    graph = Family.from_pairs(edges.ravel(), edges[:, ::-1].ravel(), count, count).lists
    return max(
        sweep(_farthest_of_groups, (count + 63) >> 6, *graph, cost=16 * edges.size, parallel=True), default=0
    )


@kernel
def _farthest_of_groups(offsets: Indices, neighbours: Indices, start: int, stop: int) -> int:
    longest = 0
    for group in range(start, stop):
        longest = max(longest, _farthest(offsets, neighbours, 64 * group))
    return longest


@kernel
def _farthest(offsets: Indices, neighbours: Indices, start: int) -> int:
    """The greatest distance from the 64 nodes from `start` on. Each has one bit in every word."""
    count = len(offsets) - 1
    seen, fresh, coming = np.zeros(count, np.uint64), np.zeros(count, np.uint64), np.zeros(count, np.uint64)
    frontier, following = np.empty(count, np.int64), np.empty(count, np.int64)
    size, distance = min(64, count - start), -1
    for i in range(size):
        frontier[i], seen[start + i], fresh[start + i] = start + i, bit(i), bit(i)
    while size:
        reached = 0
        for node in frontier[:size]:
            for other in neighbours[offsets[node] : offsets[node + 1]]:
                new = fresh[node] & ~seen[other]
                if new:
                    if not coming[other]:
                        following[reached] = other
                        reached += 1
                    coming[other] |= new
                    seen[other] |= new
            fresh[node] = ZERO
        fresh, coming, frontier, following = coming, fresh, following, frontier
        size, distance = reached, distance + 1
    return distance
