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

from polyshell.exact.bits import ONE, ZERO, Bits, bit, lowest_bit, popcount
from polyshell.exact.compiled import kernel
from polyshell.exact.family import Indices

_LEAF = 12
_SAMPLE = 24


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


@kernel
def _sharing(table: Bits, count: int, mask: Bits, need: int, shared: Any, found: Any) -> int:
    """List in `found` the first `count` columns that have `need` bits of `mask`; `shared` counts them."""
    for i in range(count):
        shared[i] = 0
    for w in range(len(mask)):
        word, line = mask[w], table[w]
        if word:
            for i in range(count):
                shared[i] += popcount(line[i] & word)
    size = 0
    whole = count >> 5
    for block in range(whole):
        part = shared[32 * block : 32 * block + 32]
        hits = ZERO
        for i in range(32):
            hits |= np.uint64(part[i] >= need) << np.uint64(i)
        while hits:
            found[size] = 32 * block + lowest_bit(hits)
            size += 1
            hits &= hits - ONE
    for i in range(32 * whole, count):
        found[size] = i
        size += int(shared[i] >= need)
    return size


@kernel
def _by_falling_count(found: Any, size: int, shared: Any, least: int, most: int) -> Any:
    starts = np.zeros(most - least + 2, np.int64)
    for k in range(size):
        starts[most - shared[found[k]] + 1] += 1
    for level in range(1, len(starts)):
        starts[level] += starts[level - 1]
    order = np.empty(size, np.int32)
    for k in range(size):
        level = most - shared[found[k]]
        order[starts[level]] = found[k]
        starts[level] += 1
    return order


@kernel
def _keep_maximal(table: Bits, mask: Bits, order: Any, certain: Any, found: Any) -> int:
    """List in `found` the columns of `order` whose bits in `mask` lie within no earlier one's."""
    words = np.empty(len(mask), np.int64)
    width = 0
    for w in range(len(mask)):
        words[width] = w
        width += int(mask[w] != ZERO)
    # One word that folds all words rejects most non-supersets without a look at the others.
    folded = np.empty(len(order) + 16, np.uint64)
    size = 0
    for column in order:
        fold = ZERO
        for k in range(width):
            fold |= table[words[k], column] & mask[words[k]]
        covered = False
        start = size if certain[column] else 0
        while start < size and not covered:
            part = folded[start : start + 16]
            hits = ZERO
            for i in range(16):
                hits |= np.uint64(part[i] & fold == fold) << np.uint64(i)
            while hits and not covered and start + lowest_bit(hits) < size:
                other = found[start + lowest_bit(hits)]
                k = 0
                while k < width and not table[words[k], column] & mask[words[k]] & ~table[words[k], other]:
                    k += 1
                covered = k == width
                hits &= hits - ONE
            start += 16
        if not covered:
            folded[size], found[size] = fold, column
            size += 1
    return size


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
    certain = np.empty(count, np.bool_)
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
            size = _sharing(table, count, mask, need, shared, found)
            budget -= count * words
            if 4 * size < 3 * count or not len(names):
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
            if test and sizes[query] > need + 1:
                size, least = _contenders(query, names, sizes, wanted, need, shared, found, size, certain)
                if least >= 0:
                    budget -= size * words
                    order = _by_falling_count(found, size, shared, least, sizes[query])
                    size = _keep_maximal(table, mask, order, certain, found)
                    budget -= len(order) * size >> 2
            if total + size > len(pairs):
                pairs = _enlarged(pairs, total, 2 * (total + size))
            for k in range(size):
                other = names[found[k]]
                if wanted[other] and other != query:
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
def _contenders(
    query: int,
    names: Any,
    sizes: Indices,
    wanted: Any,
    need: int,
    shared: Any,
    found: Any,
    size: int,
    certain: Any,
) -> tuple[int, int]:
    """Thin `found` to the wanted rays and those that could outdo one in doubt.

    Returns the new size, and a lower bound of the shared counts; -1 if no ray is in doubt.
    """
    least = sizes[query]
    for k in range(size):
        ray = names[found[k]]
        certain[found[k]] = sizes[ray] == need + 1
        if wanted[ray] and not certain[found[k]]:
            least = min(least, shared[found[k]])
    kept = 0
    for k in range(size):
        column = found[k]
        if names[column] != query and (wanted[names[column]] or shared[column] > least):
            found[kept] = column
            kept += 1
    return kept, max(need, 0) if least < sizes[query] else -1


@kernel
def _enlarged(pairs: Indices, total: int, capacity: int) -> Indices:
    larger = np.empty((capacity, 2), np.int64)
    for k in range(total):
        larger[k, 0], larger[k, 1] = pairs[k, 0], pairs[k, 1]
    return larger
