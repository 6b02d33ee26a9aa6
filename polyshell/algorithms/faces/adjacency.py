"""Which coatoms share a ridge: the dual graph from the facets, the graph from the vertices.

A set with only `rank` members is a simplex, whose ridges are its subsets with one member less, so
these find each other by hashing. Any other set looks at those that meet it in enough atoms, and
its neighbours are those whose intersection with it is maximal.
"""

import numpy as np

from polyshell.algorithms.faces.local import (
    COMPILED_SLICE,
    PLAIN_SLICE,
    Lists,
    keep_maximal,
    meet,
    sums,
    table_size,
    tabulate,
)
from polyshell.exact.bits import ZERO, Bits
from polyshell.exact.compiled import kernel
from polyshell.exact.family import Family, Indices
from polyshell.exact.memory import reserve
from polyshell.exact.parallel import in_order
from polyshell.progress import report

ALONE, CROWDED = -1, -2


def scramble(numbers: Indices | Bits) -> Bits:
    """A fixed, irregular word for each number."""
    words = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words = (words ^ (words >> np.uint64(29))) * np.uint64(factor)
    return words ^ (words >> np.uint64(32))


def partners(simplices: Family, rank: int) -> Indices:
    """For each set of `rank` members and each member, the other set that has all the rest.

    It is `ALONE` if there is none, and `CROWDED` in some place where there are several.
    """
    reserve(40 * len(simplices.members), "the ridges")
    rows = simplices.members.reshape(len(simplices), rank)
    result = np.full(rows.shape, ALONE, np.int64)
    buckets = np.zeros(1 << (rows.size * 3 // 2).bit_length(), np.uint64)
    codes = scramble(np.arange(simplices.universe))
    step = max(1, (COMPILED_SLICE >> 3) // max(rank, 1))
    for start in range(0, len(rows), step):
        report(start, len(rows))
        _match.run(10 * rows.size, rows, codes, buckets, result, start, min(start + step, len(rows)))
    return result


@kernel
def _match(rows: Indices, codes: Bits, buckets: Bits, result: Indices, start: int, stop: int) -> None:
    """A bucket holds one more than the number of a row, under the high bits of its ridge's hash."""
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
                        result[row, gap] = other if result[other, skipped] == ALONE else CROWDED
                        result[other, skipped] = row
                        break
                bucket = (bucket + 1) & last
            else:
                buckets[bucket] = (code & ~low) | np.uint64(row + 1)


def adjacent_pairs(sets: Family, rank: int | None, transversal: bool = False) -> Indices:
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


def _by_intersections(
    sets: Family, chosen: Indices, is_simplex: np.ndarray, obvious: bool, least: int
) -> list[Indices]:
    """The pairs that the chosen sets belong to, each as one number."""
    holders, faces = sets.transposed, sets.take(chosen)
    room = 1 if obvious else table_size(faces, sets)
    reserve(8 * room, "the graph", "iter_edges needs little")
    efforts = np.cumsum(sums(faces, holders.sizes))

    def arguments(part: Indices, most: int) -> tuple:
        scratch = np.empty(room, np.uint64), np.empty(min(most, len(part) * len(sets)), np.int64)
        return sets.lists, holders.lists, part, is_simplex, obvious, least, *scratch

    search = _neighbours.select(3 * int(efforts[-1]), *arguments(chosen[:0], 0))
    step = PLAIN_SLICE if search is _neighbours.plain else COMPILED_SLICE >> 2
    cuts = np.flatnonzero(np.diff(efforts // step)) + 1

    def run(part: Indices) -> Indices:
        args = arguments(part, step + len(sets))
        return args[-1][: search(*args)].copy()

    keys = []
    for found in in_order(run, np.split(chosen, cuts)):
        keys.append(found)
        report(len(keys), len(cuts) + 1)
    return keys


@kernel
def _neighbours(
    sets: Lists, holders: Lists, chosen: Indices, is_simplex: np.ndarray, obvious: bool, least: int,
    table: Bits, keys: Indices,
) -> int:  # fmt: skip
    offsets, members = sets
    total = len(offsets) - 1
    shared, names = np.zeros(total, np.int64), np.zeros(total, np.int64)
    found = 0
    for own in chosen:
        atoms = members[offsets[own] : offsets[own + 1]]
        doubtful = 0
        for other in names[: meet(atoms, holders, shared, names)[0]]:
            if other != own and shared[other] >= least:
                if not (obvious or is_simplex[other]):
                    names[doubtful] = other
                    doubtful += 1
                elif other > own or is_simplex[other]:
                    keys[found] = min(own, other) * total + max(own, other)
                    found += 1
            shared[other] = 0
        if doubtful:
            words = tabulate(atoms, holders, names, doubtful, shared, table)
            for other in names[: keep_maximal(table, 0, words, names, 0, 0, doubtful)]:
                if other > own:
                    keys[found] = own * total + other
                    found += 1
    return found
