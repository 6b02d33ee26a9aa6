"""The faces of a complex whose maximal cells all have one dimension, from the top down.

A face is a set of atoms, such as vertices and rays. A simplex has a facet for each atom that is left out.
The facets of any other face are its maximal proper intersections with the cells and with the *walls*,
which are sets that cut out the boundary of the complex.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.lattice import facet_records, family_of_texts
from polyshell.exact.family import Family, Indices
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check

Listing = tuple[Family, Indices, Indices]
"""The members of each face, its dimension, and the sorted pairs (face, face that covers it)."""

Filter = Callable[[Family], NDArray[np.bool_]]


def chained(*families: Family) -> Family:
    """The sets of all the families, one after the other."""
    sizes = np.concatenate([family.sizes for family in families])
    return Family.from_sizes(
        sizes, np.concatenate([family.members for family in families]), families[0].universe
    )


def renamed(family: Family, names: Indices, universe: int) -> Family:
    """Each member replaced by its name. Members with the name -1 are left out."""
    members = names[family.members]
    kept = members >= 0
    return Family.from_pairs(family.owners[kept], members[kept], len(family), universe)


def names_of(chosen: Indices, universe: int) -> Indices:
    """For each element, its place among the chosen ones, or -1."""
    names = np.full(universe, -1)
    names[chosen] = np.arange(len(chosen))
    return names


def _run_starts(keys: Indices) -> Indices:
    """For each of the sorted keys, where its first copy stands."""
    return np.maximum.accumulate(np.arange(len(keys)) * (np.diff(keys, prepend=-1) != 0))


def ranks(family: Family) -> Indices:
    """For each set, the number of sets that come before it lexicographically.

    Each round packs as many members as fit into one key, and sorts only the sets that are still tied.
    """
    found, tied, column = np.zeros(len(family), np.int64), np.arange(len(family)), 0
    bits = int(family.universe).bit_length()
    while len(tied) and column < (longest := (sizes := family.sizes[tied]).max()):
        check()
        keys, starts = found[tied], family.offsets[tied]
        room = min((62 - int(keys.max()).bit_length()) // bits, longest - column)
        for place in range(column, column + room):
            keys = keys << bits | (family.members.take(starts + place, mode="clip") + 1) * (place < sizes)
        order = np.argsort(keys)
        tied, first = tied[order], _run_starts(keys[order])
        found[tied] += first - _run_starts(found[tied]) if column else first
        column += room
        if column >= longest:
            break
        repeats = np.append(first[1:] == first[:-1], False)
        tied = tied[(repeats | np.roll(repeats, 1)) & (sizes[order] >= column)]
    return found


def _facets(faces: Family, sets: Family, dim: int) -> tuple[Indices, Family]:
    """Each facet of each face, and the face that it belongs to."""
    is_simplex = faces.sizes == dim + 1
    simplices, others = np.flatnonzero(is_simplex), np.flatnonzero(~is_simplex)
    reserve(len(faces.members) * (24 * dim + 100), "the faces of the complex", "its cells need little")
    corners = faces.take(simplices).members.reshape(-1, dim + 1)
    members = corners[:, np.nonzero(~np.eye(dim + 1, dtype=bool))[1]].ravel()
    owners = np.repeat(simplices, dim + 1)
    facets = Family.from_lists(np.arange(len(owners) + 1) * dim, members, faces.universe)
    if not len(others):
        return owners, facets
    records = list(facet_records(faces.take(others), sets, dim))
    owners = np.append(owners, others[[face for face, _ in records]])
    return owners, chained(facets, family_of_texts([text for _, text in records], faces.universe))


def descend(
    cells: Family, walls: Family, dim: int, keep: Filter | None = None
) -> Iterator[tuple[Family, Indices]]:
    """The faces of each dimension from `dim - 1` to 0, with the pairs (face, face of the level above).

    Only faces that pass `keep` are listed, and only those are searched further.
    """
    faces, sets = cells, chained(cells, walls)
    for level in range(dim, 0, -1):
        owners, facets = _facets(faces, sets, level)
        if keep is not None:
            kept = np.flatnonzero(keep(facets))
            owners, facets = owners[kept], facets.take(kept)
        if not len(facets):
            return
        places, copies = ranks(facets), np.full(len(facets), -1)
        copies[places] = np.arange(len(facets))
        faces = facets.take(copies[copies >= 0])
        yield faces, np.column_stack([(np.cumsum(copies >= 0) - 1)[places], owners])


def listing(levels: Sequence[Family], covers: Sequence[Indices], lowest: int) -> Listing:
    """Put the faces in order, after an empty one. The levels rise from the dimension `lowest`.

    `covers[k]` has the pairs (face of level k, face of level k + 1 that holds it).
    """
    starts = np.cumsum([1, *map(len, levels)])
    places = [start + ranks(level) for start, level in zip(starts, levels, strict=False)]
    arcs = [np.column_stack([np.zeros_like(places[0]), places[0]])]
    arcs += [
        np.column_stack([places[k][low], places[k + 1][high]])
        for k, (low, high) in enumerate(map(np.transpose, covers))
    ]
    lower, upper = np.concatenate(arcs).T
    above = Family.from_pairs(lower, upper, starts[-1], starts[-1])
    faces = chained(Family.from_sets([()], levels[0].universe), *levels)
    dims = np.append(-1, np.repeat(lowest + np.arange(len(levels)), np.diff(starts)))
    order = names_of(np.concatenate([[0], *places]), len(faces))
    return faces.take(order), dims, np.column_stack([above.owners, above.members])
