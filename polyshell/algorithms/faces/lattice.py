"""The face lattice, built one dimension at a time, and the numbers of its chains.

The facets of a face are its maximal proper intersections with the facets of the polytope (Kaibel and
Pfetsch). The same holds in the dual lattice, so the search starts from the facets or from the vertices,
whichever is less work. Either way, the faces are then put in one canonical order.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.algorithms.faces.local import (
    Lists,
    keep_maximal,
    meet,
    table_size,
    tabulate,
)
from polyshell.exact.bits import ONE, Bits, lowest_bit
from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import DONE, FULL, MORE, run_slice
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check, report

_ADVICE = "faces(k) and f_vector need little"
_BATCH = 1 << 19
_BLOCK = 1 << 14
_TEXT = np.dtype(">u4")
"""Sets written in this type compare as bytes the way they do as lists."""


class _Covering(NamedTuple):
    """Faces of dimension `dim`, of which `place[0]` are done."""

    faces: Lists
    sets: Lists
    holders: Lists
    dim: int
    table: Bits
    out: Indices
    place: Indices


@kernel
def _cover(state: _Covering, allowance: int) -> tuple[int, int]:
    """Write each facet of each face to `out` as: the face, a count, and so many atoms.

    With `dim` -1, write the coatoms that hold each face instead. Returns (status, numbers written).
    """
    faces, sets, holders, dim, table, out, place = state
    offsets, members = faces
    shared, names = np.zeros(len(sets[0]), np.int64), np.zeros(len(sets[0]), np.int64)
    used = work = 0
    for face in range(place[0], len(offsets) - 1):
        if work > allowance or used > _BATCH:
            place[0] = face
            return FULL if used > _BATCH else MORE, used
        atoms = members[offsets[face] : offsets[face + 1]]
        count, effort = meet(atoms, holders, shared, names)
        rows = 0
        for other in names[:count]:
            if shared[other] == len(atoms) if dim < 0 else dim <= shared[other] < len(atoms):
                names[rows] = other
                rows += 1
            shared[other] = 0
        work += 3 * effort + 2
        if dim < 0:
            out[used], out[used + 1] = face, rows
            for row in range(rows):
                out[used + 2 + row] = names[row]
            used += 2 + rows
            continue
        words = tabulate(atoms, holders, names, rows, shared, table)
        work += rows * rows
        for row in range(keep_maximal(table, 0, words, names, 0, 0, rows)):
            head = used
            used += 2
            for word in range(words):
                bits = table[row * words + word]
                while bits:
                    out[used] = atoms[64 * word + lowest_bit(bits)]
                    used += 1
                    bits &= bits - ONE
            out[head], out[head + 1] = face, used - head - 2
    return DONE, used


def facet_records(faces: Family, sets: Family, dim: int) -> Iterator[tuple[int, bytes]]:
    """The output of `_cover` for all the faces, each set as text."""
    table = np.empty(table_size(faces, sets), np.uint64)
    # A face writes at most three numbers for each incidence of its atoms.
    out = np.empty(_BATCH + 3 * len(sets.members) + 2, np.int64)
    work = 3 * len(faces.members) * len(sets.members) / sets.universe
    place, status = np.zeros(1, np.int64), MORE
    state = _Covering(faces.lists, sets.lists, sets.transposed.lists, dim, table, out, place)
    while status != DONE:
        report(int(place[0]), len(faces))
        status, used = run_slice(_cover, state, work=work)
        text, numbers, at, work = out[:used].astype(_TEXT).tobytes(), out.data, 0, 0
        while at < used:
            end = at + 2 + numbers[at + 1]
            yield numbers[at], text[4 * at + 8 : 4 * end]
            at = end


def family_of_texts(texts: list[bytes], universe: int) -> Family:
    offsets = np.cumsum([0, *map(len, texts)]) // _TEXT.itemsize
    reserve(20 * offsets[-1], "the face lattice", _ADVICE)
    members = np.empty(offsets[-1], np.int64)
    for start in range(0, len(texts), _BLOCK):
        check()
        block = np.frombuffer(b"".join(texts[start : start + _BLOCK]), _TEXT)
        members[offsets[start] : offsets[start] + len(block)] = block
    return Family.from_lists(offsets, members, universe)


def _texts(family: Family) -> list[bytes]:
    text = family.members.astype(_TEXT).tobytes()
    return [text[start:stop] for start, stop in pairwise((_TEXT.itemsize * family.offsets).tolist())]


def _levels(sets: Family, rank: int) -> tuple[list[Family], list[Indices]]:
    """A polytope's proper faces from the coatoms down, and between levels the pairs (face, its facet)."""
    levels = [sets]
    covers: list[Any] = []
    for dim in range(rank - 1, 0, -1):
        reserve(200 * len(levels[-1]) * rank, "the face lattice", _ADVICE)
        numbers: dict[bytes, int] = {}
        pairs = (
            (face, numbers.setdefault(text, len(numbers)))
            for face, text in facet_records(levels[-1], sets, dim)
        )
        covers.append(np.fromiter(pairs, np.dtype((np.int64, 2))))
        levels.append(family_of_texts(list(numbers), sets.universe))
    return levels, covers


def coatoms_holding(faces: Family, sets: Family) -> Family:
    """For each face, the coatoms that hold it."""
    found = family_of_texts([text for _, text in facet_records(faces, sets, -1)], len(sets))
    return Family.from_pairs(found.owners, found.members, len(found), len(sets))


def face_lattice(shape: Combinatorics) -> tuple[Family, Indices, Indices]:
    """All faces as sets of vertices and rays, their dimensions modulo lines, and the sorted covering pairs.

    The faces are in order of dimension, then lexicographic. The first is the empty one.
    """
    closure, universe = shape.closure, shape.facets.universe
    levels: list[Family] = []
    covers: list[Indices] = []
    if shape.rank > 0 and shape.goes_up:
        levels, covers = _levels(closure.transposed, shape.rank)
        levels = [coatoms_holding(level, closure.transposed) for level in levels]
    elif shape.rank > 0:
        levels, covers = _levels(closure, shape.rank)
        levels, covers = levels[::-1], [pairs[:, ::-1] for pairs in covers[::-1]]
    if shape.rank >= 0:
        if levels:
            covers.append(np.column_stack([np.arange(len(closure)), np.zeros(len(closure), np.int64)]))
        levels.append(Family.from_sets([range(universe)], universe))
        covers.insert(0, np.column_stack([np.zeros(universe, np.int64), np.arange(universe)]))
    texts, dims, arcs = [b""], [-1], [np.zeros((0, 2), np.int64)]
    below = np.zeros(1, np.int64)
    for dim, (level, pairs) in enumerate(zip(levels, covers, strict=True)):
        report(dim, len(levels))
        own = _texts(level)
        finite = np.flatnonzero(level.members[level.offsets[:-1]] < shape.n_vertices)
        order = sorted(finite.tolist(), key=own.__getitem__)
        places = np.full(len(level), -1)
        places[order] = len(texts) + np.arange(len(order))
        pairs = np.column_stack([below[pairs[:, 0]], places[pairs[:, 1]]])
        pairs = pairs[(pairs >= 0).all(axis=1)]
        arcs.append(pairs[np.lexsort(pairs.T[::-1])])
        texts += [own[index] for index in order]
        dims += [dim] * len(order)
        below = places
    return family_of_texts(texts, universe), np.array(dims), np.concatenate(arcs)


def count_chains(dims: Indices, arcs: Indices) -> dict[tuple[int, ...], int]:
    """For each rising tuple of dimensions of proper faces of a polytope, the number of such chains."""
    top = int(dims[-1])
    starts = np.searchsorted(dims, np.arange(top + 1))
    sizes = np.diff(starts).tolist()
    facets = []
    for dim in range(1, top):
        low, high = arcs[dims[arcs[:, 1]] == dim].T
        facets.append(
            Family.from_pairs(high - starts[dim], low - starts[dim - 1], sizes[dim], sizes[dim - 1])
        )
    # No kind of chain is more frequent than the complete one, which tells whether int64 suffices.
    most = np.ones(sizes[0] if sizes else 0, object)
    for family in facets:
        most = np.add.reduceat(most[family.members], family.offsets[:-1])
    dtype = np.int64 if most.sum() < 1 << 62 else object
    reserve(sum(8.0 * size * 2**dim for dim, size in enumerate(sizes)), "the flag vector", _ADVICE)
    ending: list[dict[tuple[int, ...], np.ndarray]] = []
    for dim in range(top):
        chains: dict[tuple[int, ...], np.ndarray] = {(dim,): np.ones(sizes[dim], dtype)}
        inside = Family.from_lists(np.arange(sizes[dim] + 1), np.arange(sizes[dim]), sizes[dim])
        for lower in range(dim - 1, -1, -1):
            reserve(32 * int(facets[lower].sizes[inside.members].sum()), "the flag vector", _ADVICE)
            inside = inside.unions(facets[lower])
            for key, counts in ending[lower].items():
                report(dim, top)
                chains[(*key, dim)] = np.add.reduceat(counts[inside.members], inside.offsets[:-1])
        ending.append(chains)
    return {(): 1} | {key: int(counts.sum()) for chains in ending for key, counts in chains.items()}
