"""The depth-first face iterator of Kliem and Stump, which can pause after a given amount of work.

Each node of the search tree is a face F with a table of bitsets over the atoms of F. The first rows are the
faces that were visited before, intersected with F. The other rows are the facets of F that lie in none of
those faces, and each of them is a child of F. The child in row r treats the rows before r as visited. Its
facets are the maximal ones among its intersections with the rows after r. So each face is reached once, and
the search keeps only one table for each dimension.

Sometimes the intersections of a node's facets form a Boolean lattice, of which no face has been visited.
These faces are counted by binomial coefficients, and the search does not enter them.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.faces.local import (
    Lists,
    is_covered,
    keep_maximal,
    meet,
    table_size,
    tabulate,
)
from polyshell.exact.bits import ZERO, Bits, popcount
from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import DONE, FULL, MORE, run_slice
from polyshell.runtime.instructions import extract
from polyshell.runtime.memory import reserve
from polyshell.runtime.parallel import explore
from polyshell.runtime.progress import check, report

GENERAL, SIMPLE, NERVE = range(3)
"""What the sets are: coatoms of a polytope's lattice; the same, where all that meet do so
transversally; or any sets at all, of which only the alternating sum of the counts has a meaning."""

_BATCH = 1024


class FaceTree(NamedTuple):
    """What all pieces of one walk share. It goes down `levels` levels, in a lattice of dimension `rank`."""

    sets: Lists
    holders: Lists
    kind: int
    rank: int
    levels: int
    room: int
    listing: bool


Subtree = tuple[tuple[int, ...], int]
"""The rows that lead to a node and its first child still to do; and where the root's children end."""


class _Path(NamedTuple):
    """The rows `at` which the walk stands, where the rows of each level end, and what it has found.

    The walk stays below the node at depth `floor`.
    """

    floor: int
    at: Indices
    ends: Indices
    table: Bits
    tally: Indices
    found: Indices


def _tree(sets: Family, kind: int, rank: int, levels: int, listing: bool) -> FaceTree:
    room = table_size(sets, sets) * (levels + 2)
    reserve(8 * room, "the face iterator", "the incidences are too large and too dense for it")
    return FaceTree(sets.lists, sets.transposed.lists, kind, rank, levels, room, listing)


def count_levels(sets: Family, kind: int, rank: int, levels: int, roots: range) -> list[int]:
    """The numbers of faces 1, ..., `levels` steps below the top, in a set of `roots` and no earlier one."""
    counts = [0] * (levels + 1)
    if levels and roots:
        for tally in explore(_step, _tree(sets, kind, rank, levels, False), [((roots.start,), roots.stop)]):
            for depth, width, number in tally.tolist():
                for down in range(min(width, levels - depth) + 1):
                    counts[depth + down] += number * comb(width, down)
            report(found=sum(counts))
    return counts[1:]


def moebius_number(sets: Family, levels: int) -> int:
    """The Moebius number of the intersections of any sets, in which no chain is longer than `levels`.

    By inclusion and exclusion it is an alternating count of nodes, to which a cone adds nothing.
    """
    total = -1
    for tally in explore(_step, _tree(sets, NERVE, 1, levels + 1, False), [((0,), len(sets))]):
        total -= sum((-1) ** depth * number for depth, width, number in tally.tolist() if not width)
        report()
    return total


def list_level(sets: Family, kind: int, rank: int, level: int, roots: range) -> Iterator[list[int]]:
    """Those `level` steps below the top, in the tree's order, each as sets whose intersection it is."""
    tree = _tree(sets, kind, rank, level, True)
    backlog: list[Subtree] = [((roots.start,), roots.stop)]
    while backlog:
        found, rest = _step(tree, backlog.pop())
        backlog += reversed(rest)
        check()
        yield from found.tolist()


def _step(tree: FaceTree, piece: Subtree) -> tuple[Indices, list[Subtree]]:
    """Walk for one slice. The result is the faces found, or rows (depth, width, number) of intervals."""
    path, stop = piece
    floor = len(path) - 1
    at, ends = np.zeros((2, tree.levels + 1), np.int64)
    at[: len(path)], ends[0] = path, stop
    tally = np.zeros((tree.levels + 1, tree.rank + 1), np.int64)
    found = np.empty((_BATCH * tree.listing, tree.levels), np.int64)
    table = np.empty(tree.room, np.uint64)
    state = _Path(floor, at, ends, table, tally, found)
    _, depth, count = run_slice(_walk, tree, state, work=len(tree.sets[1]) * tree.levels)
    rest: list[Subtree] = []
    for level in range(depth, floor - 1, -1):
        first, end = int(at[level]) + (level < depth), int(ends[level])
        if level == 0 and end - first > 1:
            middle = (first + end) // 2
            rest += [((first,), middle), ((middle,), end)]
        elif first < end:
            rest.append(((*at[:level].tolist(), first), stop))
    return found[:count] if tree.listing else np.column_stack([*tally.nonzero(), tally[tally != 0]]), rest


@inline
def _cut_down(table: Bits, source: int, face: int, words: int, target: int) -> int:
    """Write the bitset at `source` to `target`, on the atoms of that at `face`. Returns its size."""
    if words == 1:
        common = table[np.uint64(source)] & table[np.uint64(face)]
        table[np.uint64(target)] = common
        return popcount(common)
    size = filled = 0
    pending = ZERO
    for word in range(words):
        mask = table[np.uint64(face + word)]
        piece = extract(table[np.uint64(source + word)], mask)
        size += popcount(piece)
        pending |= piece << np.uint64(filled)
        table[np.uint64(target)] = pending
        before = filled
        filled += popcount(mask)
        if filled >= 64:
            pending = piece >> np.uint64(1) >> np.uint64(63 - before)
            filled -= 64
            target += 1
    table[np.uint64(target)] = pending
    return size


@inline
def _is_boolean(table: Bits, base: int, words: int, start: int, stop: int, kind: int) -> bool:
    """Whether these rows have a common atom, and all their intersections are distinct and new."""
    common = base + stop * words
    shared = ZERO
    for word in range(words):
        # The atoms in all rows, and those in all but at most one.
        every, nearly = ~ZERO, ~ZERO
        for row in range(start, stop):
            entry = table[np.uint64(base + row * words + word)]
            nearly = (nearly & entry) | every
            every &= entry
        table[np.uint64(common + word)], table[np.uint64(common + words + word)] = every, nearly
        shared |= every
    if not shared or kind != GENERAL:
        return bool(shared)
    if stop - start > 2:
        for row in range(start, stop):
            if is_covered(table, common + words, base + row * words, base + (row + 1) * words, words):
                return False
    return not is_covered(table, common, base, base + start * words, words)


@inline
def _descend(
    table: Bits, base: int, words: int, row: int, rows: int, names: Indices, at: int, to: int, least: int,
    kind: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Cut the other rows down to this one, after the table. Returns (words, visited rows, all rows)."""
    face, target = base + row * words, base + rows * words
    size = 0
    for word in range(words):
        size += popcount(table[np.uint64(face + word)])
    narrow = 1 if words == 1 else (size + 63) >> 6
    count = 0
    if kind == GENERAL:
        for other in range(row):
            count += _cut_down(table, base + other * words, face, words, target + count * narrow) > 0
    visited = count
    for other in range(row + 1, rows):
        names[np.uint64(to + count)] = names[np.uint64(at + other)]
        count += _cut_down(table, base + other * words, face, words, target + count * narrow) >= least
    return narrow, visited, count


@inline
def _sift(
    table: Bits, base: int, words: int, names: Indices, at: int, start: int, stop: int, kind: int
) -> tuple[int, bool]:
    """Keep the rows that are new facets. Returns their end, and whether they span a Boolean interval."""
    if kind != SIMPLE:
        stop = keep_maximal(table, base, words, names, at, start, stop)
    return stop, stop - start < 2 or _is_boolean(table, base, words, start, stop, kind)


@kernel
def _walk(tree: FaceTree, path: _Path, allowance: int) -> tuple[int, int, int]:
    """Follow `at` down to depth `floor`, and walk on from there. Returns (status, depth, faces listed)."""
    sets, holders, kind, rank = tree.sets, tree.holders, tree.kind, tree.rank
    floor, at, ends, table, tally, found = path
    offsets, members = sets
    levels, total = len(at) - 1, len(offsets) - 1
    names = np.empty((levels + 1) * total, np.int64)
    shared = np.zeros(total, np.int64)
    bases = np.zeros(levels + 1, np.int64)
    widths = np.zeros(levels + 1, np.int64)
    depth = work = listed = 0
    while True:
        row = at[depth]
        if row >= ends[depth]:
            if depth <= floor:
                return DONE, depth, listed
            depth -= 1
            at[depth] += 1
            continue
        if depth >= floor and (work > allowance or 0 < len(found) == listed):
            return MORE if work > allowance else FULL, depth, listed
        if depth + 1 == levels:
            tally[levels, 0] += 1
            if len(found):
                for level in range(levels):
                    found[listed, level] = names[level * total + at[level]] if level else at[0]
                listed += 1
            at[depth] += 1
            continue
        least = rank - depth - 1 if kind == GENERAL else 1
        here, there = depth * total, (depth + 1) * total
        base, words = bases[depth], widths[depth]
        below = base + ends[depth] * words
        if depth == 0:
            atoms = members[offsets[row] : offsets[row + 1]]
            count, effort = meet(atoms, holders, shared, names)
            start = stop = 0
            for other in names[:count]:
                start += other < row and kind == GENERAL
            visited, stop = 0, start
            for other in names[:count][::-1]:
                if other < row and kind == GENERAL:
                    names[there + visited] = other
                    visited += 1
                elif other > row and shared[other] >= least:
                    names[there + stop] = other
                    stop += 1
                shared[other] = 0
            words = 0
            if kind != SIMPLE or levels > 2 or len(found):
                words = tabulate(atoms, holders, names[there:], stop, shared, table)
            work += 2 * effort
        else:
            work += 4 + ends[depth] * words
            if words == 1:  # The constant lets the compiler drop the loops over words.
                words, start, stop = _descend(
                    table, base, 1, row, ends[depth], names, here, there, least, kind
                )
            else:
                words, start, stop = _descend(
                    table, base, words, row, ends[depth], names, here, there, least, kind
                )
        work += (stop - start) * (words if kind == SIMPLE else stop)
        if words == 1:
            stop, boolean = _sift(table, below, 1, names, there, start, stop, kind)
        else:
            stop, boolean = _sift(table, below, words, names, there, start, stop, kind)
        if depth >= floor:
            if boolean and not len(found):
                tally[depth + 1, min(stop - start, rank)] += 1
                at[depth] += 1
                continue
            tally[depth + 1, 0] += 1
            if depth + 2 == levels and not len(found):
                tally[levels, 0] += stop - start
                at[depth] += 1
                continue
            at[depth + 1] = start
        elif depth + 1 == floor:
            # Going on gets at least as much time as coming back here took.
            allowance, work = max(allowance, work), 0
        depth += 1
        bases[depth], widths[depth], ends[depth] = below, words, stop
