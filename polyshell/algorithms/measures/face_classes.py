"""The faces of one dimension, sorted into classes of linearly isomorphic ones.

The *walls* of a face are facets of the polytope, one for each facet of the face. Its *slack matrix* has the
values of its walls at its vertices. If the slack matrices of two faces agree up to the scales of the rows,
then a linear map takes the vertices of one to those of the other, in order.

To make such a match likely, vertices and walls are ordered by refinement and individualisation, as in
`symmetry.search` but without backtracking. Every match is checked entry by entry. So an order that is not
canonical only splits a class, which costs time.

A face is stored as a *record*: the numbers of its vertices, its walls and its *sides*, which are the walls
that miss its apex, and then these three lists. Each side is followed by its number of vertices.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.measures.pulling import cuts_by_table, maximal_cuts, with_room
from polyshell.exact.bits import ONE, ZERO, Bits, bit, lowest_bit, popcount
from polyshell.exact.family import Indices
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.memory import reserve, resized

Short = NDArray[np.int32]

HEAD = 3
_MASK = (1 << 31) - 1
_ADVICE = "the polytope has too many kinds of faces for this method"


class Slacks(NamedTuple):
    """The `values` of the facets at the vertices, the bitsets of their `zeros`, and the vertices' `leads`."""

    values: Short
    zeros: Bits
    leads: Indices


class Bases(NamedTuple):
    """For the base of each pyramid: a record of one of the `lengths`, or none for a simplex, and a hash.

    `corners` has the vertices of a simplex in the base, which isomorphisms respect, and `apexes` its own
    apex.
    """

    records: Short
    lengths: Indices
    keys: Indices
    corners: Indices
    apexes: Indices


@inline
def _mix(number: int) -> int:
    """A hash of 31 bits."""
    number = ((number ^ number >> 31) & _MASK) * 0x5BD1E995
    number = ((number ^ number >> 29) & _MASK) * 0x45D9F3B
    return (number ^ number >> 27) & _MASK


@kernel
def _colours(values: Short, vertices: Indices, walls: Indices) -> Short:
    """A short hash of each entry of the slack matrix with primitive rows."""
    colours = np.empty((len(walls), len(vertices)), np.int32)
    for w in range(len(walls)):
        source, row, common = values[walls[w]], colours[w], 0
        for v in range(len(vertices)):
            row[v] = source[np.uint64(vertices[v])]
        for v in range(len(vertices)):
            rest = int(row[v])
            while rest and rest != common:
                common, rest = rest, common % rest
            if common == 1:
                break
        if common > 1:
            for v in range(len(vertices)):
                row[v] //= common
        for v in range(len(vertices)):
            row[v] = (int(row[v]) * 0x2545F491 >> 13) & 0xFFF
    return colours


@kernel
def _refine(colours: Short, vertex_codes: Short, wall_codes: Short) -> Indices:
    """Hash the neighbours' codes into each code until the walls are told apart, and return their order."""
    n_walls, n_vertices = colours.shape
    sums, cells = np.empty(n_vertices, np.int64), 0
    for turn in range(3 * n_walls):
        for v in range(n_vertices):
            sums[v] = vertex_codes[v]
        for w in range(n_walls):
            row, code = colours[w], int(wall_codes[w])
            for v in range(n_vertices):
                sums[v] += int(row[v]) * code
        for v in range(n_vertices):
            vertex_codes[v] = _mix(int(sums[v]))
        if cells == n_walls:
            break
        for w in range(n_walls):
            row, total = colours[w], int(wall_codes[w])
            for v in range(n_vertices):
                total += int(row[v]) * int(vertex_codes[v])
            wall_codes[w] = _mix(total)
        order, before, cells, tied = np.argsort(wall_codes), cells, n_walls, 0
        for k in range(1, n_walls):
            if wall_codes[order[k]] == wall_codes[order[k - 1]]:
                cells, tied = cells - 1, order[k]
        if cells <= before:
            wall_codes[tied] = _mix(int(wall_codes[tied]) + 1 + turn)
            cells += 1
    return np.argsort(wall_codes)


@kernel
def _flag_simplex(cuts: Bits, walls: Indices, ranks: Indices, corners: Indices) -> None:
    """Write the ranks of vertices that span the face. Down a flag, each is the first to be lost.

    The largest proper intersection of a face with a wall is one of its facets.
    """
    face, size = np.zeros(cuts.shape[1], np.uint64), len(ranks)
    for v in range(size):
        face[v >> 6] |= bit(v)
    for k in range(len(corners)):
        best, most, first = walls[0], -1, len(ranks)
        for wall in walls:
            shared = 0
            for i in range(len(face)):
                shared += popcount(face[i] & cuts[wall, i])
            if most < shared < size:
                best, most = wall, shared
        for i in range(len(face)):
            lost = face[i] & ~cuts[best, i]
            face[i] &= cuts[best, i]
            while lost:
                first = min(first, ranks[(i << 6) + lowest_bit(lost)])
                lost &= lost - ONE
        corners[k], size = first, most


@kernel
def _best_apex(cuts: Bits, sizes: Indices, walls: Indices, order: Indices) -> int:
    """The vertex that misses the fewest and smallest walls."""
    scores = np.zeros(len(order), np.int64)
    for wall in walls:
        weight = 4 * len(order) + sizes[wall]
        for v in range(len(order)):
            scores[v] += weight * np.int64(cuts[wall, v >> 6] >> np.uint64(v & 63) & ONE)
    best = order[0]
    for v in order:
        if scores[v] > scores[best]:
            best = v
    return int(best)


@kernel
def _find_bases(
    slacks: Slacks, pool: Short, starts: Indices, sides: Indices, dim: int, start: int, stop: int
) -> tuple[Any, ...]:
    values, zeros, leads = slacks
    lengths, keys = np.zeros(stop - start, np.int64), np.zeros(stop - start, np.int64)
    corners, apexes = np.empty((stop - start, dim + 1), np.int64), np.zeros(stop - start, np.int64)
    records, filled = np.empty(64, np.int64), 0
    for a in range(stop - start):
        at, side = starts[start + a], values[sides[start + a]]
        vertices, names, count = np.empty(pool[at] + 1, np.int64), np.empty(pool[at + 1], np.int64), 0
        for vertex in pool[at + HEAD : at + HEAD + pool[at]]:
            vertices[count] = vertex
            count += int(side[vertex] == 0)
        vertices = vertices[:count]
        if count == dim + 1:
            for v in range(count):
                corners[a, v] = vertices[v]
            continue
        for w in range(len(names)):
            names[w] = pool[at + HEAD + pool[at] + w]
        cuts, sizes = cuts_by_table(vertices, names, zeros)
        kept = maximal_cuts(cuts, sizes, dim, count)
        walls, wall_codes = np.empty(len(kept), np.int64), np.empty(len(kept), np.int32)
        vertex_codes, ranks = np.empty(count, np.int32), np.empty(count, np.int64)
        for w in range(len(kept)):
            walls[w], wall_codes[w] = names[kept[w]], _mix(int(sizes[kept[w]]))
        for v in range(count):
            vertex_codes[v] = _mix(int(leads[vertices[v]]))
        ordered = _refine(_colours(values, vertices, walls), vertex_codes, wall_codes)
        order = np.argsort(vertex_codes)
        records = with_room(records, filled + HEAD + count + 3 * len(kept))
        end = filled + HEAD
        for v in range(count):
            records[end + v], ranks[order[v]] = vertices[order[v]], v
            keys[a] += vertex_codes[v]
        for w in range(len(kept)):
            records[end + count + w], ordered[w] = walls[ordered[w]], kept[ordered[w]]
            keys[a] ^= int(wall_codes[w]) << 32
        _flag_simplex(cuts, ordered, ranks, corners[a])
        for k in range(dim + 1):
            corners[a, k] = records[end + corners[a, k]]
        apex = _best_apex(cuts, sizes, kept, order)
        end += count + len(kept)
        for c in kept:
            if cuts[c, apex >> 6] & bit(apex) == ZERO:
                records[end], records[end + 1] = names[c], sizes[c]
                end += 2
        records[filled], records[filled + 1] = count, len(kept)
        records[filled + 2] = (end - filled - HEAD - count - len(kept)) // 2
        lengths[a], apexes[a], filled = end - filled, vertices[apex], end
    return records[:filled], lengths, keys, corners, apexes


def find_bases(
    slacks: Slacks, pool: Short, starts: Indices, sides: Indices, dim: int, cost: Indices
) -> Bases:
    """The facet of dimension `dim` that each of the `sides` cuts from the record that `starts` there."""
    parts = sweep(_find_bases, len(starts), slacks, pool, starts, sides, dim, cost=cost, quiet=True)
    records, *others = map(np.concatenate, zip(*parts, strict=True))
    return Bases(records.astype(np.int32), *others)


@inline
def _match(values: Short, leads: Indices, own: Short, other: Short) -> bool:
    """Whether these records have the same leads, and slack matrices with proportional rows."""
    count = own[0]
    if count != other[0] or own[1] != other[1]:
        return False
    left, right, differences = own[HEAD : HEAD + count], other[HEAD : HEAD + count], 0
    for v in range(count):
        differences |= leads[left[v]] ^ leads[right[v]]
    for w in range(HEAD + count, HEAD + count + own[1]):
        first, second, v = values[own[w]], values[other[w]], 0
        while first[left[v]] == 0:
            v += 1
        a, b = int(first[left[v]]), int(second[right[v]])
        if b == 0:
            return False
        for v in range(count):
            differences |= int(first[np.uint32(left[v])]) * b - int(second[np.uint32(right[v])]) * a
    return differences == 0


@lean
def _check(
    slacks: Slacks,
    records: Short,
    own: Indices,
    pool: Short,
    others: Indices,
    same: Any,
    start: int,
    stop: int,
) -> None:
    for k in range(start, stop):
        same[k] = _match(slacks.values, slacks.leads, records[own[k] :], pool[others[k] :])


class FaceClasses:
    """The record of the first face of each class, which `starts` somewhere in the `pool`."""

    def __init__(self, slacks: Slacks) -> None:
        self.count = 0
        self.pool: Short = np.zeros(0, np.int32)
        self.starts: Indices = np.zeros(1, np.int64)
        self._slacks = slacks
        self._numbers: dict[int, int] = {}

    def number(self, records: Short, lengths: Indices, keys: Indices) -> tuple[Indices, Indices]:
        """The class of each face, and the faces that begin new classes, in the order of those."""
        numbers, known = np.empty(len(keys), np.int64), self._numbers
        fresh: list[int] = []
        for face, key in enumerate(keys.tolist()):
            if key not in known:
                known[key] = self.count + len(fresh)
                fresh.append(face)
            numbers[face] = known[key]
        self._add(records, lengths, fresh)
        met = np.delete(np.arange(len(keys)), fresh)
        own, same = (np.cumsum(lengths) - lengths)[met], np.empty(len(met), np.bool_)
        state = self._slacks, records, own, self.pool, self.starts[numbers[met]], same
        cost = 2 * records[own].astype(np.int64) * records[own + 1]
        complete(sweep(_check, len(met), *state, cost=cost, quiet=True))
        strays = met[~same]
        numbers[strays] = self.count + np.arange(len(strays))
        self._add(records, lengths, strays.tolist())
        return numbers, np.array(fresh + strays.tolist(), np.int64)

    def _add(self, records: Short, lengths: Indices, faces: list[int]) -> None:
        if not faces:
            return
        is_new = np.zeros(len(lengths), np.bool_)
        is_new[faces] = True
        new, filled = records[np.repeat(is_new, lengths)], int(self.starts[self.count])
        if filled + len(new) > len(self.pool):
            reserve(8 * (filled + len(new)), "the faces of one dimension", _ADVICE)
            self.pool = resized(self.pool, 2 * (filled + len(new)))
        count = self.count + len(faces)
        if count >= len(self.starts):
            self.starts = resized(self.starts, 2 * count)
        self.pool[filled : filled + len(new)] = new
        self.starts[self.count + 1 : count + 1] = filled + np.cumsum(lengths[faces])
        self.count = count
