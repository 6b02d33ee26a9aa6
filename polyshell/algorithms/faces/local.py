"""The intersections of one face with all sets of a family, as a table of short bitsets.

The sets are the coatoms of a lattice and their members are its atoms: facets and vertices, or the
other way round. Only the sets that meet the face are looked at, and a bitset has bits only for the atoms
of that face, so the tables stay small when the incidences are sparse.

Row i of a table consists of `words` machine words, and starts at the index `base + i * words`.
Hot loops index with unsigned numbers, so that Numba need not test for negative indices.
"""

import numpy as np

from polyshell.exact.bits import ZERO, Bits, bit
from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import inline, lean

Lists = tuple[Indices, Indices]


def sums(family: Family, weights: Indices) -> Indices:
    """For each set, the total weight of its members."""
    running = np.concatenate([np.zeros(1, np.int64), np.cumsum(weights[family.members])])
    return np.diff(running[family.offsets])


def table_size(faces: Family, sets: Family) -> int:
    """Enough words for the table of any of these faces."""
    words = (faces.sizes + 63) >> 6
    if len(sets) * int(words.max(initial=1)) < 1 << 16:
        return (len(sets) + 1) * int(words.max(initial=1))
    rows = np.minimum(sums(faces, sets.transposed.sizes), len(sets)) + 1
    return int((rows * words).max(initial=1))


@lean
def meet(atoms: Indices, holders: Lists, shared: Indices, met: Indices) -> tuple[int, int]:
    """List in `met` the sets that hold some of the atoms, and count those in `shared` (zero before).

    Returns the number of sets and the work done.
    """
    first, owners = holders
    count = work = 0
    for atom in atoms:
        work += first[atom + 1] - first[atom]
        for place in range(first[atom], first[atom + 1]):
            other = np.uint64(owners[np.uint64(place)])
            if shared[other] == 0:
                met[count] = other
                count += 1
            shared[other] += 1
    return count, work


@lean
def tabulate(atoms: Indices, holders: Lists, names: Indices, count: int, slots: Indices, table: Bits) -> int:
    """Write the rows of the first `count` sets in `names`. `slots` is zero before and after."""
    first, owners = holders
    words = (len(atoms) + 63) >> 6
    for row in range(count):
        slots[names[row]] = row + 1
    for place in range(count * words):
        table[place] = ZERO
    for index in range(len(atoms)):
        for place in range(first[atoms[index]], first[atoms[index] + 1]):
            row = slots[np.uint64(owners[np.uint64(place)])]
            if row:
                table[np.uint64((row - 1) * words + (index >> 6))] |= bit(index)
    for row in range(count):
        slots[names[row]] = 0
    return words


@inline
def is_covered(table: Bits, row: int, start: int, stop: int, words: int) -> bool:
    """Whether the bitset at place `row` lies in one of those between the places `start` and `stop`."""
    head = table[np.uint64(row)]
    while start < stop:
        if not head & ~table[np.uint64(start)]:
            word = 1
            while word < words and not table[np.uint64(row + word)] & ~table[np.uint64(start + word)]:
                word += 1
            if word >= words:
                return True
        start += words
    return False


@inline
def keep_maximal(table: Bits, base: int, words: int, names: Indices, at: int, start: int, stop: int) -> int:
    """Of the rows from `start` to `stop`, keep those in no other row, and return the new `stop`.

    Of equal rows the last stays. The name of row i is `names[at + i]`, and moves with it.
    """
    kept = start
    for row in range(start, stop):
        source, target = base + row * words, base + kept * words
        if not (
            is_covered(table, source, source + words, base + stop * words, words)
            or is_covered(table, source, base, target, words)
        ):
            word = 0
            while word < words:
                table[np.uint64(target + word)] = table[np.uint64(source + word)]
                word += 1
            names[np.uint64(at + kept)] = names[np.uint64(at + row)]
            kept += 1
    return kept
