"""The pulling triangulation, as a graph in which each face appears once.

A face that is no simplex is the union of pyramids: its first vertex is their apex, and its facets
that miss this vertex are their bases. Descending level by level and merging equal faces gives a
graph whose paths are the simplices. It can be exponentially smaller than their list.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.measures.set_table import SetTable
from polyshell.exact.bits import ONE, ZERO, Bits, bit, lowest_bit
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import lexicographic_order, rows_at
from polyshell.old_names import keep_old_names
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import sweep
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report

Lists = tuple[Indices, Indices]

_PATHS_AT_ONCE = 1 << 14
_MOST_TABLE_BITS = 1 << 30
_ADVICE = "`volume` and `centroid` do not need the list"


class PullingLevel(NamedTuple):
    """The faces of one dimension, and the arcs that reach them, sorted by parent.

    Row i of `corners` holds the vertices of face i if that `is_simplex`; otherwise just the first
    entry, its apex, counts.
    """

    parents: Indices
    children: Indices
    is_simplex: np.ndarray
    corners: Indices

    @property
    def first_arcs(self) -> Indices:
        """For each face, the first arc into it. Faces are numbered in the order of these."""
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.children), prepend=-1))


class _Splitting(NamedTuple):
    """Faces of dimension `dim`. The `walls` of parent `sources[f]` include those of face f.

    `holders` has the facets through each vertex, and `table`, unless it is empty, their bitsets.
    """

    faces: Lists
    walls: Lists
    sources: Indices
    holders: Lists
    table: Bits
    n_facets: int
    dim: int


def descend(facets: Family, dim: int) -> list[PullingLevel]:
    """The levels from a polytope that is not empty down to where only simplices are left."""
    root = np.zeros(1, np.int64)
    levels = [PullingLevel(root, root, np.array([facets.universe == dim + 1]), np.arange(dim + 1)[None])]
    if levels[0].is_simplex[0]:
        return levels
    faces = facets.take(np.flatnonzero(facets.members[facets.offsets[:-1]] != 0))
    parents, children = np.zeros(len(faces), np.int64), np.arange(len(faces))
    walls = Family.from_lists(np.array([0, len(facets)]), np.arange(len(facets)), len(facets))
    while True:
        dim -= 1
        corners = faces.members[faces.offsets[:-1, None] + np.arange(dim + 1)]
        levels.append(level := PullingLevel(parents, children, faces.sizes == dim + 1, corners))
        if level.is_simplex.all():
            return levels
        faces, walls, parents, children = _next_level(facets, faces, walls, level, dim)


def _next_level(
    facets: Family, faces: Family, walls: Family, level: PullingLevel, dim: int
) -> tuple[Family, Family, Indices, Indices]:
    """The bases of the pyramids, the walls of `faces`, and the arcs. `walls` are their parents'.

    The walls of a face are facets of the polytope, one for each facet of the face.
    """
    holders = facets.transposed
    table = facets.bits if len(facets) * facets.universe <= _MOST_TABLE_BITS else np.zeros((0, 1), np.uint64)
    sources = level.parents[level.first_arcs]
    candidates = np.minimum(walls.sizes[sources], 1 + 4 * len(facets.members) // facets.universe)
    cost = np.where(level.is_simplex, 1, 4 * faces.sizes * candidates)
    state = _Splitting(faces.lists, walls.lists, sources, holders.lists, table, len(facets), dim)
    known = SetTable()
    parts = []
    for found in sweep(_split, len(faces), state, cost=cost, parallel=True):
        n_walls, own_walls, parents, offsets, members = found
        parts.append((n_walls, own_walls, parents, known.number(offsets, members)))
    n_walls, own_walls, parents, children = map(np.concatenate, zip(*parts, strict=True))
    walls = Family.from_sizes(n_walls, own_walls, len(facets))
    return known.family(facets.universe), walls, parents, children


@kernel
def with_room(array: Indices, size: int) -> Indices:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, np.int64)
    for i in range(len(array)):
        larger[i] = array[i]
    return larger


@kernel
def cuts_by_table(face: Indices, names: Indices, table: Bits) -> tuple[Bits, Indices]:
    """For each named facet, the places in `face` that lie on it, and how many."""
    cuts = np.zeros((len(names), (len(face) + 63) >> 6), np.uint64)
    sizes = np.zeros(len(names), np.int64)
    for c in range(len(names)):
        row, size = table[names[c]], ZERO
        for w in range(cuts.shape[1]):
            word = ZERO
            for i in range(w << 6, min(len(face), (w + 1) << 6)):
                vertex = np.uint64(face[i])
                on = (row[vertex >> np.uint64(6)] >> (vertex & np.uint64(63))) & ONE
                word |= on << np.uint64(i & 63)
                size += on
            cuts[c, w] = word
        sizes[c] = size
    return cuts, sizes


@kernel
def cuts_by_lists(face: Indices, holders: Lists, marks: Indices, dim: int) -> tuple[Indices, Bits, Indices]:
    """The same for all facets with at least `dim` vertices of the face. `marks` is zero, and is left so."""
    first, owners = holders
    names, count = np.empty(16, np.int64), 0
    for vertex in face:
        names = with_room(names, count + first[vertex + 1] - first[vertex])
        for facet in owners[first[vertex] : first[vertex + 1]]:
            marks[facet] += 1
            if marks[facet] == dim:
                names[count] = facet
                count += 1
    cuts, sizes = np.zeros((count, (len(face) + 63) >> 6), np.uint64), np.empty(count, np.int64)
    for c in range(count):
        sizes[c], marks[names[c]] = marks[names[c]], -1 - c
    for i in range(len(face)):
        for facet in owners[first[face[i]] : first[face[i] + 1]]:
            if marks[facet] < 0:
                cuts[-1 - marks[facet], i >> 6] |= bit(i)
            else:
                marks[facet] = 0
    for c in range(count):
        marks[names[c]] = 0
    return names[:count], cuts, sizes


@kernel
def maximal_cuts(cuts: Bits, sizes: Indices, least: int, whole: int) -> Indices:
    """One of each of the maximal cuts with a size from `least` to below `whole`."""
    heads, following = np.full(whole + 1, -1, np.int64), np.empty(len(sizes), np.int64)
    for c in range(len(sizes)):
        following[c], heads[sizes[c]] = heads[sizes[c]], c
    kept, count = np.empty(len(sizes), np.int64), 0
    for size in range(whole - 1, least - 1, -1):
        c = heads[size]
        while c >= 0:
            start, covered = 0, False
            while cuts[c, start] == ZERO:
                start += 1
            for k in range(count):
                w = start
                while w < cuts.shape[1] and cuts[c, w] & ~cuts[kept[k], w] == ZERO:
                    w += 1
                if w == cuts.shape[1]:
                    covered = True
                    break
            if not covered:
                kept[count] = c
                count += 1
            c = following[c]
    return kept[:count]


@kernel
def _split(state: _Splitting, start: int, stop: int) -> tuple[Any, ...]:
    """For these faces: their numbers of walls, those walls, and the owners and lists of their bases."""
    faces, walls, sources, holders, table, n_facets, dim = state
    n_walls, marks = np.zeros(stop - start, np.int64), np.zeros(n_facets, np.int64)
    own_walls, parents = np.empty(64, np.int64), np.empty(64, np.int64)
    offsets, members = np.zeros(64, np.int64), np.empty(64, np.int64)
    walled, count, filled = 0, 0, 0
    for f in range(start, stop):
        face = faces[1][faces[0][f] : faces[0][f + 1]]
        if len(face) == dim + 1:
            continue
        names = walls[1][walls[0][sources[f]] : walls[0][sources[f] + 1]]
        if len(table) and len(names) <= 4 * (holders[0][face[0] + 1] - holders[0][face[0]]):
            cuts, sizes = cuts_by_table(face, names, table)
        else:
            names, cuts, sizes = cuts_by_lists(face, holders, marks, dim)
        kept = maximal_cuts(cuts, sizes, dim, len(face))
        n_walls[f - start] = len(kept)
        own_walls = with_room(own_walls, walled + len(kept))
        parents, offsets = with_room(parents, count + len(kept)), with_room(offsets, count + len(kept) + 1)
        for c in kept:
            own_walls[walled] = names[c]
            walled += 1
            if cuts[c, 0] & ONE:
                continue
            members = with_room(members, filled + sizes[c])
            for w in range(cuts.shape[1]):
                word = cuts[c, w]
                while word:
                    members[filled] = face[(w << 6) + lowest_bit(word)]
                    filled += 1
                    word &= word - ONE
            parents[count], offsets[count + 1] = f, filled
            count += 1
    return n_walls, own_walls[:walled], parents[:count], offsets[: count + 1], members[:filled]


def simplices(levels: list[PullingLevel]) -> Indices:
    """The paths of the graph: a rising row of vertices for each simplex, in lexicographic order."""
    width = levels[0].corners.shape[1]
    paths: Any = np.ones(1)
    total = 0.0
    for level in levels:
        paths = np.bincount(level.children, paths[level.parents])
        total += paths[level.is_simplex].sum()
    reserve(32 * width * total, f"a triangulation with {total:.3g} simplices", _ADVICE)
    rows, done = np.empty((int(total), width), np.int64), 0
    for block in _finished_paths(levels):
        rows[done : done + len(block)] = block
        done += len(block)
        report(done, len(rows))
    return rows_at(rows, lexicographic_order(rows))


def _finished_paths(levels: list[PullingLevel]) -> Iterator[Indices]:
    waiting = [(0, np.zeros((1, 0), np.int64), np.zeros(1, np.int64))]
    while waiting:
        depth, apexes, ends = waiting.pop()
        level = levels[depth]
        starts = np.searchsorted(level.parents, ends)
        counts = np.searchsorted(level.parents, ends, side="right") - starts
        arcs = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        apexes, ends = np.repeat(apexes, counts, axis=0), level.children[arcs]
        over = level.is_simplex[ends]
        yield np.hstack([apexes[over], level.corners[ends[over]]])
        ends = ends[~over]
        apexes = np.hstack([apexes[~over], level.corners[ends, :1]])
        blocks = [slice(start, start + _PATHS_AT_ONCE) for start in range(0, len(ends), _PATHS_AT_ONCE)]
        waiting += [(depth + 1, apexes[block], ends[block]) for block in blocks]


keep_old_names(__name__)  # The pickles of the first release look for Level here.
