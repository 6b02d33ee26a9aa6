"""Algorithm 2: the bounded faces from the vertices on each facet, with nothing known of the rays.

Order the vertex sets of all faces by inclusion. The Möbius number of such a set is 0 exactly if its face is
unbounded (Joswig, Kaibel, Pfetsch and Ziegler). The Möbius number of a face is therefore minus the sum of
the numbers of the bounded faces below it. Those are known already, since the walk goes up by dimension.

There is one exception. The join of a face and a vertex may contain a bounded face whose dimension the walk
has not reached yet. Such a join contains a face of the last finished level that it does not cover. It is
recognised by that, and is left out of the next level.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.unbounded.ascent import (
    FaceLevel,
    ascend,
    is_subset,
    on_all_facets,
)
from polyshell.exact.bits import ONE, Bits, lowest_bit
from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import DONE, MORE, drive
from polyshell.runtime.progress import report


def moebius(incidences: Family, n_vertices: int, edges: Indices, top: int | None = None) -> list[FaceLevel]:
    """The levels up to dimension `top`. Members of `incidences` beyond the vertices are ignored."""
    facets = incidences.transposed.take(np.arange(n_vertices)).transposed
    return ascend(facets, n_vertices, edges, top, sieve=_MoebiusFunction(facets, len(edges)).extend)


class _MoebiusFunction:
    """The bounded faces from the edges up, level after level, with their Möbius numbers.

    Those of level k whose first vertex is v are the rows `starts[k][v]` to `starts[k][v + 1]`.
    The empty face has the number 1, a vertex -1, and so an edge 1.
    """

    def __init__(self, facets: Family, n_edges: int) -> None:
        self.facets = facets
        self.keys: list[Bits] = []
        self.starts: list[Indices] = []
        self.numbers = np.ones(n_edges, np.int64)

    def extend(self, level: FaceLevel, keys: Bits, joins: Bits, covered: Indices) -> NDArray[np.bool_]:
        """Take in a finished level, and tell which of its minimal joins have a number other than 0."""
        firsts = level.vertices.members[level.vertices.offsets[:-1]]
        self.starts.append(
            sum(map(len, self.keys)) + firsts.searchsorted(np.arange(self.facets.universe + 1))
        )
        self.keys.append(keys)
        # A bounded face has more facets than its dimension, which spares most of the sums.
        chosen = np.flatnonzero(covered > len(self.keys) + 1)
        numbers = np.zeros(len(joins), np.int64)
        known = np.concatenate(self.keys), np.array(self.starts), self.numbers
        done = np.zeros(1, np.int64)
        drive(
            _sum_below,
            _MoebiusSums(joins, covered, chosen, self.facets.bits, *known, numbers, done),
            work=100 * len(chosen) * len(self.keys),
            progress=lambda: report(int(done[0]), len(chosen), len(self.numbers)),
        )
        # The faces of a level are spheres of one dimension, so their order does not matter here.
        self.numbers = np.append(self.numbers, numbers[numbers != 0])
        return np.asarray(numbers != 0)


class _MoebiusSums(NamedTuple):
    """The `numbers` of the `chosen` joins are wanted, and `done[0]` of them are there.

    `keys`, `starts` and `known` are the bounded faces so far, with their numbers.
    """

    joins: Bits
    covered: Indices
    chosen: Indices
    facets: Bits
    keys: Bits
    starts: Indices
    known: Indices
    numbers: Indices
    done: Indices


@kernel
def _sum_below(state: _MoebiusSums, allowance: int) -> int:
    joins, covered, chosen, facets, keys, starts, known, numbers, done = state
    n_vertices, last = starts.shape[1] - 1, len(starts) - 1
    vertices = np.empty(n_vertices, np.int64)
    for place in range(done[0], len(chosen)):
        if allowance < 0:
            return MORE
        join, count = chosen[place], 0
        for word in range(facets.shape[1]):
            rest = on_all_facets(joins, join, facets, word)
            while rest and 64 * word + lowest_bit(rest) < n_vertices:
                vertices[count] = 64 * word + lowest_bit(rest)
                count += 1
                rest &= rest - ONE
        allowance -= 8 * facets.shape[1] + count
        total, spare = 1 - count, covered[join]
        for level in range(last, -1, -1):
            for vertex in vertices[:count]:
                if spare < 0:
                    break
                allowance -= 1 + starts[level, vertex + 1] - starts[level, vertex]
                for face in range(starts[level, vertex], starts[level, vertex + 1]):
                    if is_subset(joins, join, keys, face):
                        total += known[face]
                        spare -= level == last
        numbers[join] = 0 if spare < 0 else -total
        done[0] += 1
    return DONE
