"""The combinatorial adjacency test, for many rays at once.

Adjacent rays share at least `need` tight rows, the dimension less two. Among the rays that share
so many with a given one, its neighbours are those whose common rows are maximal; if either ray
has only `need + 1` tight rows, the count alone decides.

To avoid comparing all pairs, the rays asked about (the queries) are split into ever smaller groups
of similar ones, and a group keeps only the candidates that share `need` rows with its union.
`tight[w, i]` is word w of ray i, so that the scans run along memory and vectorise.
"""

from typing import Any

import numpy as np

from polyshell.exact.bits import BLOCK, ONE, ZERO, Bits, bit, lowest_bit, popcount, sharing_block
from polyshell.exact.compiled import inline, kernel, lean
from polyshell.exact.family import Indices

_LEAF = 8
_SAMPLE = 24
_THINNING = 4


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
def _gather(table: Bits, mask: Bits, found: Any, size: int, common: Bits) -> int:
    """Lay out the found columns' bits in `mask`, a line of `size` for each word. Returns the lines."""
    lines = 0
    for w in range(len(mask)):
        if mask[w]:
            word, line, copy = mask[w], table[w], common[lines * size :]
            for k in range(size):
                copy[k] = line[np.uint32(found[k])] & word
            lines += 1
    return lines


@lean
def _is_maximal(common: Bits, lines: int, size: int, own: int, lacking: Bits) -> bool:
    """Whether the gathered column `own` lies within no other but itself and the query's."""
    within = 0
    for start in range(0, size, len(lacking)):
        length = min(len(lacking), size - start)
        for i in range(length):
            lacking[i] = ZERO
        for w in range(lines):
            word, line = common[w * size + own], common[w * size + start :]
            for i in range(length):
                lacking[i] |= word & ~line[i]
        for i in range(length):
            within += int(lacking[i] == ZERO)
        if within > 2:
            return False
    return True


@kernel
def adjacent_pairs(
    tight: Bits, words: int, sizes: Indices, wanted: Any, queries: Indices, need: int, test: bool, budget: int
) -> tuple[Indices, int]:
    """The pairs (query, wanted ray) that are adjacent, or without `test` that share `need` rows.

    `sizes` counts each ray's tight rows. It reorders `queries`, stops when it has spent `budget`,
    and returns the pairs with the number of queries that it finished.
    """
    count = len(wanted)
    shared, found = np.empty(count, np.int32), np.empty(count + 1, np.int32)
    common, lacking = np.empty(0, np.uint64), np.empty(256, np.uint64)
    mask = np.empty(words, np.uint64)
    pairs = np.empty((4 * len(queries) + 16, 2), np.int64)
    total = 0
    groups = [(0, len(queries), tight, np.empty(0, np.int32), count)]
    while groups:
        low, high, table, names, count = groups.pop()
        if high - low > 2 or not len(names):
            for w in range(words):
                union = ZERO
                for k in range(low, high):
                    union |= tight[w, queries[k]]
                mask[w] = union
            budget -= count * words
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
            budget -= count * words
            if total + size > len(pairs):
                pairs = _enlarged(pairs, total, 2 * (total + size))
            lines = -1
            for k in range(size):
                other = names[np.uint32(found[k])]
                if not wanted[np.uint32(other)] or other == query:
                    continue
                if test and min(sizes[query], sizes[other]) > need + 1:
                    if lines < 0:
                        if len(common) < words * size:
                            common = np.empty(2 * words * size, np.uint64)
                        lines = _gather(table, mask, found, size, common)
                    budget -= lines * size
                    if not _is_maximal(common, lines, size, k, lacking):
                        continue
                pairs[total, 0], pairs[total, 1] = query, other
                total += 1
            if budget < 0:
                return pairs[:total], position + 1
    return pairs[:total], len(queries)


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
