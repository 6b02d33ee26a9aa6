"""The edges of the dual graph, or of the graph, from the incidences alone.

The input is a family of sets: for each facet its vertices, or dually for each vertex its facets. The
sets are called coatoms and their members atoms. Two sets are neighbours if they share a ridge.

A set with only `rank` members is a simplex, whose ridges are its subsets with one member less. Simplices
find their neighbours by hashing these subsets. Any other set is intersected with each set that shares
enough atoms with it, and its neighbours are those that give a maximal intersection.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.faces.local import (
    Lists,
    keep_maximal,
    meet,
    sums,
    table_size,
    tabulate,
)
from polyshell.exact.bits import ZERO, Bits
from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.memory import reserve

ALONE, SEVERAL = -1, -2


def scramble(numbers: Indices | Bits) -> Bits:
    """A fixed, irregular word for each number."""
    words = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ (words >> np.uint64(29))) * np.uint64(factor)
    return words ^ (words >> np.uint64(32))


class _Ridges(NamedTuple):
    """A bucket holds one more than the number of a row, under the high bits of its ridge's hash."""

    rows: Indices
    codes: Bits
    buckets: Bits
    result: Indices


def partners(simplices: Family, rank: int) -> Indices:
    """For each set of `rank` members and each member, the other set that has all the rest.

    It is `ALONE` if there is none, and `SEVERAL` in some place where there are several.
    """
    reserve(40 * len(simplices.members), "the ridges")
    rows = simplices.members.reshape(len(simplices), rank)
    result = np.full(rows.shape, ALONE, np.int64)
    buckets = np.zeros(1 << (rows.size * 3 // 2).bit_length(), np.uint64)
    codes = scramble(np.arange(simplices.universe))
    complete(sweep(_match, len(rows), _Ridges(rows, codes, buckets, result), cost=10 * rank))
    return result


@kernel
def _match(ridges: _Ridges, start: int, stop: int) -> None:
    rows, codes, buckets, result = ridges
    rank, last = rows.shape[1], len(buckets) - 1
    low = np.uint64(last)
    for row in range(start, stop):
        whole = ZERO
        for place in range(rank):
            whole ^= codes[rows[row, place]]
        for gap in range(rank):
            code = whole ^ codes[rows[row, gap]]
            bucket = np.int64(code & low)
            while buckets[bucket]:
                if not (buckets[bucket] ^ code) & ~low:
                    other = np.int64(buckets[bucket] & low) - 1
                    own = skipped = 0
                    for place in range(rank):
                        own += own == gap
                        if own < rank and rows[row, own] == rows[other, place]:
                            own += 1
                        else:
                            skipped = place
                    if own + (own == gap) == rank and other != row:
                        result[row, gap] = other if result[other, skipped] == ALONE else SEVERAL
                        result[other, skipped] = row
                        break
                bucket = (bucket + 1) & last
            else:
                buckets[bucket] = (code & ~low) | np.uint64(row + 1)


def adjacent_coatoms(sets: Family, rank: int | None, transversal: bool = False) -> Indices:
    """The sorted pairs of adjacent coatoms of a polytope of dimension `rank`.

    The sets may also be those of the vertices alone of a pointed polyhedron, whose rank may be
    unknown. `transversal` promises that any two sets that meet are adjacent.
    """
    count = len(sets)
    if count <= 2:
        return np.array([[0, 1]][: max(count - 1, 0)], np.int64).reshape(-1, 2)
    is_simplex = sets.sizes == (rank or -1)
    simplices, others = np.flatnonzero(is_simplex), np.flatnonzero(~is_simplex)
    keys = [np.zeros(0, np.int64)]
    if rank and len(simplices):
        beside = partners(sets.take(simplices) if len(others) else sets, rank)
        own, place = np.nonzero(beside > np.arange(len(simplices))[:, None])
        keys.append(simplices[own] * count + simplices[beside[own, place]])
    if len(others):
        # Up to dimension 4, only a ridge has enough atoms.
        obvious = transversal or (rank is not None and rank <= 4)
        keys += _by_intersections(sets, others, is_simplex, obvious, max(1, (rank or 0) - 1))
    return np.column_stack(np.divmod(np.sort(np.concatenate(keys)), count))


class _Intersections(NamedTuple):
    """A neighbour shares `least` atoms, and if that is `obvious` it need do no more."""

    sets: Lists
    holders: Lists
    chosen: Indices
    efforts: Indices
    is_simplex: np.ndarray
    obvious: bool
    least: int
    room: int


def _by_intersections(
    sets: Family, chosen: Indices, is_simplex: np.ndarray, obvious: bool, least: int
) -> list[Indices]:
    """The pairs that the chosen sets belong to, each as one number."""
    holders, faces = sets.transposed, sets.take(chosen)
    room = 1 if obvious else table_size(faces, sets)
    reserve(8 * room, "the graph", "iter_edges needs little")
    efforts = sums(faces, holders.sizes)
    state = _Intersections(sets.lists, holders.lists, chosen, efforts, is_simplex, obvious, least, room)
    return [keys.copy() for keys in sweep(_neighbours, len(chosen), state, cost=3 * efforts, parallel=True)]


@kernel
def _neighbours(state: _Intersections, start: int, stop: int) -> Indices:
    sets, holders, chosen, efforts, is_simplex, obvious, least, room = state
    offsets, members = sets
    total = len(offsets) - 1
    shared, names = np.zeros(total, np.int64), np.zeros(total, np.int64)
    most = found = 0
    for effort in efforts[start:stop]:
        most += min(effort, total)
    table, keys = np.empty(room, np.uint64), np.empty(most, np.int64)
    for own in chosen[start:stop]:
        atoms = members[offsets[own] : offsets[own + 1]]
        undecided = 0
        for other in names[: meet(atoms, holders, shared, names)[0]]:
            if other != own and shared[other] >= least:
                if not (obvious or is_simplex[other]):
                    names[undecided] = other
                    undecided += 1
                elif other > own or is_simplex[other]:
                    keys[found] = min(own, other) * total + max(own, other)
                    found += 1
            shared[other] = 0
        if undecided:
            words = tabulate(atoms, holders, names, undecided, shared, table)
            for other in names[: keep_maximal(table, 0, words, names, 0, 0, undecided)]:
                if other > own:
                    keys[found] = own * total + other
                    found += 1
    return keys[:found]
