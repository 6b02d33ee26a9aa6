"""The combinatorial adjacency test, for many rays at once.

Adjacent rays share at least `need` tight rows, the dimension less two. Among the rays that share
so many with a given one, its neighbours are those whose common rows are maximal; if either ray
has only `need + 1` tight rows, the count alone decides.

To avoid comparing all pairs, the rays asked about (the queries) are split into ever smaller groups
of similar ones, and a group keeps only the candidates that share `need` rows with its union.
`tight[w, i]` is word w of ray i, so that the scans run along memory and vectorise.
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.exact.bits import BLOCK, ONE, ZERO, Bits, bit, lowest_bit, popcount, sharing_block
from polyshell.exact.family import Indices
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import DONE, MORE

_LEAF = 8
_SAMPLE = 24
_THINNING = 4

RAYS, USED, NEXT = range(3)
"""Places in `Skeleton.counters`: the rays, the rows used, and the rows dealt with."""

FINISHED, PARTNER, SPENT = range(3)
"""Places in `PairSearch.place`: the queries finished, the next one's next partner, the steps taken."""


class Skeleton(NamedTuple):
    """A cone without its numbers. Bit k of a ray is set if row `used[k]` vanishes on it.

    `sizes` counts each ray's bits. The arrays have room for more rays and rows.
    """

    tight: Bits
    sizes: Indices
    used: Indices
    counters: Indices
    need: int


class PairSearch(NamedTuple):
    """A search for adjacent pairs of a query and a wanted ray. Without `test`, `need` common rows suffice."""

    queries: Indices
    wanted: Any
    test: bool | np.bool_
    place: Indices


@kernel
def split(tight: Bits, words: int, queries: Indices) -> int:
    """Reorder the queries into two groups, the second of which avoids some rows. Returns the border."""
    total = len(queries)
    border = 0
    holders = np.empty(64 * words, np.int64)
    while 3 * border < total:
        rest = total - border
        sample = min(rest, _SAMPLE)
        for row in range(len(holders)):
            holders[row] = 0
        for k in range(sample):
            for w in range(words):
                word = tight[w, queries[border + k * rest // sample]]
                while word:
                    holders[64 * w + lowest_bit(word)] += 1
                    word &= word - ONE
        best, least = -1, 4 * sample * total
        for row in range(len(holders)):
            miss = abs(2 * (border * sample + holders[row] * rest) - total * sample)
            if 0 < holders[row] < sample and miss < least:
                best, least = row, miss
        if best < 0:
            return border if border else total // 2
        for k in range(border, total):
            if tight[best >> 6, queries[k]] & bit(best):
                queries[border], queries[k] = queries[k], queries[border]
                border += 1
    return border


@inline
def _append_hits(hits: np.uint64, start: int, found: Any, size: int) -> int:
    while hits:
        found[np.uint64(size)] = start + lowest_bit(hits)
        size += 1
        hits &= hits - ONE
    return size


@lean
def _sharing(table: Bits, count: int, mask: Bits, need: int, shared: Any, found: Any) -> int:
    """List in `found` the first `count` columns that have `need` bits of `mask`."""
    size, whole = 0, count & -BLOCK
    if len(mask) == 1:
        word, line = mask[0], table[0]
        for start in range(0, whole, BLOCK):
            size = _append_hits(sharing_block(line, start, word, need), start, found, size)
        for i in range(whole, count):
            found[np.uint64(size)] = i
            size += int(popcount(line[np.uint64(i)] & word) >= need)
        return size
    for i in range(count):
        shared[i] = 0
    for w in range(len(mask)):
        word, line = mask[w], table[w]
        if word:
            for i in range(count):
                shared[i] += popcount(line[i] & word)
    for start in range(0, whole, BLOCK):
        hits = ZERO
        for i in range(BLOCK):
            hits |= np.uint64(shared[np.uint64(start + i)] >= need) << np.uint64(i)
        size = _append_hits(hits, start, found, size)
    for i in range(whole, count):
        found[np.uint64(size)] = i
        size += int(shared[np.uint64(i)] >= need)
    return size


@lean
def _would_thin(table: Bits, count: int, mask: Bits, need: int) -> bool:
    """Whether a sample says that so few columns share `need` bits that copying them pays."""
    kept = tried = 0
    for i in range(0, count, 1 + count // _SAMPLE):
        shared = 0
        for w in range(len(mask)):
            if mask[w]:
                shared += popcount(table[w, i] & mask[w])
        kept, tried = kept + int(shared >= need), tried + 1
    return _THINNING * kept < tried


@lean
def _list_rich(table: Bits, mask: Bits, found: Any, need: int, shared: Any, rich: Any) -> int:
    """List the found columns that have more than `need` bits of `mask`, but not all. Returns their number.

    Only such a column can hold another's bits and more. `shared` is left with the counts of bits.
    """
    every = size = 0
    for word in mask:
        every += popcount(word)
    if len(mask) == 1:
        for column in found:
            shared[np.uint32(column)] = popcount(table[0, np.uint32(column)] & mask[0])
    for column in found:
        bits, rich[np.uint64(size)] = shared[np.uint32(column)], column
        size += int(bits > need) & int(bits < every)
    return size


@inline
def _is_maximal(table: Bits, mask: Bits, column: int, shared: Any, rich: Any) -> bool:
    """Whether no rich column holds the bits that this one has in `mask`, and more."""
    bits, last = shared[column], len(mask) - 1
    own = table[last, column] & mask[last]
    for k in range(len(rich)):
        other = np.uint32(rich[k])
        if not own & ~table[last, other] and shared[other] > bits:
            w = last - 1
            while w >= 0 and not table[w, column] & mask[w] & ~table[w, other]:
                w -= 1
            if w < 0:
                # A column that refutes one pair often refutes the next too.
                rich[k], rich[k >> 2] = rich[k >> 2], other
                return False
    return True


@kernel
def find_edges(cone: Skeleton, search: PairSearch, allowance: int) -> tuple[int, Indices]:
    """Go on with a search, whose queries it reorders. Returns the status and the pairs (query, ray)."""
    tight, sizes, need, wanted, place = cone.tight, cone.sizes, cone.need, search.wanted, search.place
    queries, words, count = search.queries[place[FINISHED] :], (cone.counters[USED] + 63) >> 6, len(wanted)
    shared, found = np.empty(count, np.int32), np.empty(count + 1, np.int32)
    holders, mask = np.empty(count + 1, np.int32), np.empty(words, np.uint64)
    pairs = np.empty((4 * len(queries) + 16, 2), np.int64)
    total, spent, first = 0, 0, place[PARTNER]
    # A query that was left half done keeps its place.
    head = 1 if first else 0
    groups = [(head, len(queries), tight, np.empty(0, np.int32), count)]
    if head:
        groups.append((0, head, tight, np.empty(0, np.int32), count))
    while groups:
        low, high, table, names, count = groups.pop()
        if high - low > 2 or not len(names):
            for w in range(words):
                union = ZERO
                for k in range(low, high):
                    union |= tight[w, queries[k]]
                mask[w] = union
            spent += (count + 8 * (high - low)) * words
            if not len(names) or _would_thin(table, count, mask, need):
                size = _sharing(table, count, mask, need, shared, found)
                table, names = _columns(table, names, mask, found, size)
                count = size
        if high - low > _LEAF:
            border = low + split(tight, words, queries[low:high])
            groups.append((border, high, table, names, count))
            groups.append((low, border, table, names, count))
            continue
        for position in range(low, high):
            query = queries[position]
            for w in range(words):
                mask[w] = tight[w, query]
            size = _sharing(table, count, mask, need, shared, found)
            spent += count * words + 4 * size
            if total + size > len(pairs):
                pairs = _enlarged(pairs, total, 2 * (total + size))
            rich, tests = -1, 0
            for k in range(size):
                column = np.uint32(found[k])
                other = names[column]
                if not wanted[np.uint32(other)] or other == query or other < first:
                    continue
                if search.test and min(sizes[query], sizes[other]) > need + 1:
                    # One query can have so many partners that their tests fill many slices.
                    if tests > allowance:
                        place[FINISHED] += position
                        place[PARTNER], place[SPENT] = other, spent + tests
                        return MORE, pairs[:total]
                    if rich < 0:
                        rich = _list_rich(table, mask, found[:size], need, shared, holders)
                    tests += rich + 8
                    if not _is_maximal(table, mask, column, shared, holders[:rich]):
                        continue
                pairs[total, 0], pairs[total, 1] = query, other
                total += 1
            spent, first = spent + tests, 0
            if spent > allowance and position + 1 < len(queries):
                place[FINISHED] += position + 1
                place[PARTNER], place[SPENT] = 0, spent
                return MORE, pairs[:total]
    place[FINISHED], place[PARTNER], place[SPENT] = len(search.queries), 0, spent
    return DONE, pairs[:total]


@kernel
def _columns(table: Bits, names: Any, mask: Bits, found: Any, size: int) -> tuple[Bits, Any]:
    """The found columns as a table of their own, with their rays. No names means 0, 1, 2, ..."""
    smaller = np.empty((len(mask), size), np.uint64)
    for w in range(len(mask)):
        if mask[w]:
            line, copy = table[w], smaller[w]
            for k in range(size):
                copy[k] = line[np.uint32(found[k])]
    rays = np.empty(size, np.int32)
    for k in range(size):
        rays[k] = names[np.uint32(found[k])] if len(names) else found[k]
    return smaller, rays


@kernel
def _enlarged(pairs: Indices, total: int, capacity: int) -> Indices:
    larger = np.empty((capacity, 2), np.int64)
    for k in range(total):
        larger[k, 0], larger[k, 1] = pairs[k, 0], pairs[k, 1]
    return larger
