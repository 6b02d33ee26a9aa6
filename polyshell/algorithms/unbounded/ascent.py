"""The walk up the Hasse diagram of the bounded faces, one dimension at a time, and selective generation.

A face is stored as the bitset of the facets that contain it. The smallest face that contains both a face
and a vertex, their join, is then the AND of two bitsets.

Let v be any vertex of a bounded face F. A cover of F is a face of one more dimension that contains F.
Each bounded cover has an edge at v that leaves F, so the covers are among the minimal joins of F with the
neighbours of v. The walk therefore tries only those neighbours, and never looks above an unbounded face.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.descent import ranks
from polyshell.exact.bits import ONE, ZERO, Bits, lowest_bit, words_for
from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import sweep
from polyshell.runtime.memory import reserve

_ADVICE = "bounded_skeleton(k) stops at dimension k"


class FaceLevel(NamedTuple):
    """The bounded faces of one dimension, in lexicographic order of their vertices.

    `below` has, for each, the numbers of its facets in the level before.
    """

    vertices: Family
    below: Family


Sieve = Callable[[FaceLevel, Bits, Bits, Indices], NDArray[np.bool_]]
"""Takes the last level, its keys, the keys of its minimal joins and how many faces each of those
covers. Tells which of the joins are bounded."""


def selective_generation(
    incidences: Family, n_vertices: int, edges: Indices, top: int | None = None
) -> list[FaceLevel]:
    """Algorithm 1: the levels up to dimension `top`. A face is bounded if it has none of the rays."""
    return ascend(incidences, n_vertices, edges, top, rays=np.arange(n_vertices, incidences.universe))


def ascend(
    incidences: Family,
    n_vertices: int,
    edges: Indices,
    top: int | None,
    *,
    rays: Indices | None = None,
    sieve: Sieve | None = None,
) -> list[FaceLevel]:
    """The levels of a pointed polyhedron, without the faces that have one of `rays` or fail the `sieve`."""
    if not n_vertices or top == -1:
        return []
    every = np.arange(n_vertices)
    levels = [
        FaceLevel(_uniform(every[:, None], n_vertices), _uniform(np.zeros((n_vertices, 1), np.int64), 1))
    ]
    if not len(edges) or top == 0:
        return levels
    levels.append(FaceLevel(_uniform(edges, n_vertices), _uniform(edges, n_vertices)))
    reserve(8 * words_for(len(incidences)) * (n_vertices + 3 * len(edges)), "the bounded faces", _ADVICE)
    corners = incidences.transposed.take(every).bits
    far = np.zeros((len(incidences), 0), np.uint64)
    if rays is not None and len(rays):
        far = incidences.transposed.take(rays).transposed.bits
    neighbours = Family.from_pairs(edges.ravel(), edges[:, ::-1].ravel(), n_vertices, n_vertices)
    keys = corners[edges[:, 0]] & corners[edges[:, 1]]
    # A face of dimension k + 1 has at least k + 2 facets.
    while len(levels) - 1 != top and len(keys) > len(levels):
        lower, through = _minimal_joins(levels[-1].vertices, keys, neighbours, corners, far)
        reserve(4 * len(lower) * keys[0].nbytes, "the bounded faces", _ADVICE)
        joins, upper = _distinct(keys[lower] & corners[through])
        below = Family.from_pairs(upper, lower, len(joins), len(keys))
        if sieve is not None:
            kept = np.flatnonzero(sieve(levels[-1], keys, joins, below.sizes))
            joins, below = joins[kept], below.take(kept)
        if not len(joins):
            break
        reserve(40 * int(levels[-1].vertices.sizes[below.members].sum()), "the bounded faces", _ADVICE)
        vertices = below.unions(levels[-1].vertices)
        order = np.argsort(ranks(vertices))
        levels.append(FaceLevel(vertices.take(order), below.take(order)))
        keys = joins[order]
    return levels


def _uniform(rows: Indices, universe: int) -> Family:
    return Family.from_lists(np.arange(0, rows.size + 1, rows.shape[1]), rows.flatten(), universe)


def _distinct(keys: Bits) -> tuple[Bits, Indices]:
    """The distinct rows, and the place of each row among them."""
    whole = keys if keys.shape[1] == 1 else keys.view(np.dtype((np.void, 8 * keys.shape[1])))
    _, first, places = np.unique(whole.ravel(), return_index=True, return_inverse=True)
    return keys[first], places


class _Joining(NamedTuple):
    """Each face is joined with the neighbours of its anchor, which is its vertex of least degree.

    `far` has the rays on each facet.
    """

    keys: Bits
    anchors: Indices
    neighbours: tuple[Indices, Indices]
    corners: Bits
    far: Bits


def _minimal_joins(
    faces: Family, keys: Bits, neighbours: Family, corners: Bits, far: Bits
) -> tuple[Indices, Indices]:
    """Each minimal join that has no ray, as a face and a vertex to join it with."""
    count = len(neighbours)
    by_degree = neighbours.sizes[faces.members] * count + faces.members
    degrees, anchors = np.divmod(np.minimum.reduceat(by_degree, faces.offsets[:-1]), count)
    efforts = 4 * degrees * (degrees + 4 * keys.shape[1] + far.shape[1])
    reserve(16 * int(degrees.sum()), "the bounded faces", _ADVICE)
    state = _Joining(keys, anchors, neighbours.lists, corners, far)
    pairs = np.concatenate(list(sweep(_join, len(faces), state, cost=efforts, parallel=True)))
    return pairs[:, 0], pairs[:, 1]


@inline
def is_subset(small: Bits, row: int, large: Bits, other: int) -> bool:
    """Whether the bitset `small[row]` lies in `large[other]`."""
    word = 0
    while word < small.shape[1] and not small[row, word] & ~large[other, word]:
        word += 1
    return word == small.shape[1]


@inline
def on_all_facets(keys: Bits, row: int, incidences: Bits, word: int) -> np.uint64:
    """One word of the intersection of the `incidences` of the facets in `keys[row]`."""
    common = ~ZERO
    for place in range(keys.shape[1]):
        rest = keys[row, place]
        while rest and common:
            common &= incidences[64 * place + lowest_bit(rest), word]
            rest &= rest - ONE
    return common


@kernel
def _join(state: _Joining, start: int, stop: int) -> Indices:
    keys, anchors, (offsets, members), corners, far = state
    most = room = filled = 0
    for face in range(start, stop):
        degree = offsets[anchors[face] + 1] - offsets[anchors[face]]
        most, room = max(most, degree), room + degree
    pairs = np.empty((room, 2), np.int64)
    joins, through = np.empty((most, keys.shape[1]), np.uint64), np.empty(most, np.int64)
    for face in range(start, stop):
        count = 0
        for vertex in members[offsets[anchors[face]] : offsets[anchors[face] + 1]]:
            if not is_subset(keys, face, corners, vertex):
                for word in range(keys.shape[1]):
                    joins[count, word] = keys[face, word] & corners[vertex, word]
                through[count] = vertex
                count += 1
        for own in range(count):
            # A join is minimal if each of its vertices outside the face gives it again; the first stays.
            keep = True
            for other in range(count):
                if other != own and is_subset(joins, own, joins, other):
                    keep = other > own and is_subset(joins, other, joins, own)
                    if not keep:
                        break
            word = 0
            while keep and word < far.shape[1]:
                keep = on_all_facets(joins, own, far, word) == ZERO
                word += 1
            if keep:
                pairs[filled, 0], pairs[filled, 1] = face, through[own]
                filled += 1
    return pairs[:filled]
