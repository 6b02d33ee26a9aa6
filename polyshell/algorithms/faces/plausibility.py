"""Necessary conditions on incidences. Each test returns the fault that it finds, or None.

To tell whether incidences belong to a polyhedron is NP-hard, so some that do not will pass.
"""

from collections.abc import Callable

import numpy as np

from polyshell.algorithms.faces.adjacency import partners
from polyshell.algorithms.faces.combinatorics import common, face_dimension
from polyshell.algorithms.faces.walk import moebius_number
from polyshell.algorithms.hull.redundancy import maximal_proper_sets
from polyshell.exact.family import Family, Indices

Namer = Callable[[int], str]
"""How a message calls a facet or an index."""

_PATIENCE = 3e7
"""The most steps that a search for nested sets may take."""


def dimension(facets: Family) -> int:
    """The dimension of the polytope with these facets."""
    return 1 + face_dimension(facets, facets[int(facets.sizes.argmin())])


def _nested(sets: Family) -> tuple[int, int] | None:
    """A set that lies in another, and that other. No set is empty."""
    rarest = np.minimum.reduceat(sets.transposed.sizes[sets.members], sets.offsets[:-1])
    if len(sets) < 2 or rarest.sum() > _PATIENCE:
        return None
    whole = np.flatnonzero(sets.sizes == sets.universe)
    if len(whole):
        return int(whole[0] == 0), int(whole[0])
    inner = np.delete(np.arange(len(sets)), maximal_proper_sets(sets))
    if not len(inner):
        return None
    around = common(sets.transposed, sets[inner[0]])
    return int(inner[0]), int(around[around != inner[0]][0])


def _apart(facets: Family) -> int | None:
    """An index that no path of facets joins to index 0."""
    labels = np.arange(facets.universe)
    while True:
        current = labels[facets.members]
        least = np.repeat(np.minimum.reduceat(current, facets.offsets[:-1]), facets.sizes)
        if (least == current).all():
            return int(labels.argmax()) if labels.any() else None
        np.minimum.at(labels, current, least)
        while ((roots := labels[labels]) != labels).any():
            labels = roots


def _connection_fault(facets: Family, index: Namer) -> str | None:
    apart = _apart(facets)
    if apart is None or facets.universe == len(facets) == 2:
        return None
    return f"no path of facets joins {index(0)} to {index(apart)}"


def _vertex_fault(facets: Family, index: Namer) -> str | None:
    if pair := _nested(facets.transposed):
        return f"every facet through {index(pair[0])} passes through {index(pair[1])} too"
    return None


def polyhedron_fault(facets: Family, index: Namer) -> str | None:
    """Why these are not the vertices on the facets of a pointed polyhedron."""
    return _vertex_fault(facets, index) or _connection_fault(facets, index)


def _simplices(facets: Family, rank: int) -> Family | None:
    """The facets of the polytope or of its polar, if they are all simplices."""
    return next((sets for sets in (facets, facets.transposed) if (sets.sizes == rank).all()), None)


def _ridge_numbers(simplices: Family, rank: int) -> np.ndarray | None:
    """Each ridge of each simplex as one word that determines it, if a word is enough."""
    corners = simplices.members.reshape(-1, rank).T
    if simplices.universe <= 64:
        return simplices.bits[:, 0] ^ (np.uint64(1) << corners.astype(np.uint64))
    width = simplices.universe.bit_length()
    if width * (rank - 1) > 62:
        return None
    # From one ridge to the next, a single digit changes.
    places = width * np.arange(rank - 1)[:, None]
    first = (corners[1:] << places).sum(axis=0)
    return np.cumsum(np.vstack([first, (corners[:-1] - corners[1:]) << places]), axis=0)


def _unpaired(simplices: Family, rank: int) -> Indices:
    """The simplices with a ridge that is not in exactly one other. A sort tells first whether any is so."""
    if (ridges := _ridge_numbers(simplices, rank)) is not None and ridges.size % 2 == 0:
        first, second = np.sort(ridges, axis=None).reshape(-1, 2).T
        if (first == second).all() and (first[1:] != first[:-1]).all():
            return np.zeros(0, np.int64)
    return np.flatnonzero((partners(simplices, rank) < 0).any(axis=1))


def has_simplices(facets: Family, rank: int) -> bool:
    """Whether `polytope_fault` pairs off simplices along their ridges. If so, to pass it is to be bounded:
    the simplices form a cycle modulo 2, and the boundary of an unbounded polyhedron is contractible.
    """
    return _simplices(facets, rank) is not None


def polytope_fault(facets: Family, rank: int, facet: Namer, index: Namer) -> str | None:
    """Why these are not the facets of a polytope, if its dimension would be `rank`."""
    holders = facets.transposed
    simplices = _simplices(facets, rank)
    loose = np.zeros(0, np.int64) if simplices is None else _unpaired(simplices, rank)
    # Simplices that pair off are distinct.
    settled = None if len(loose) else simplices
    if settled is not facets and (pair := _nested(facets)):
        return f"{facet(pair[0])} lies within {facet(pair[1])}"
    if settled is not holders and (fault := _vertex_fault(facets, index)):
        return fault
    for sets, name, verb in ((facets, facet, "has {} indices"), (holders, index, "lies on {} facets")):
        wrong: Indices = np.flatnonzero((sets.sizes < rank) | ((sets.sizes > rank) & (rank <= 2)))
        if len(wrong):
            return f"{name(wrong[0])} {verb.format(sets.sizes[wrong[0]])}, but the dimension is {rank}"
    if len(loose):
        if simplices is facets:
            return f"a ridge of {facet(loose[0])} does not lie in exactly two facets"
        return f"an edge at {index(loose[0])} does not have exactly two ends"
    if rank == 3 and len(facets.members) != 2 * (facets.universe + len(facets) - 2):
        return "in dimension 3, these numbers of vertices, facets and incidences break Euler's relation"
    return _connection_fault(facets, index)


def moebius(facets: Family) -> int:
    """The Moebius number of the faces' vertex sets: 0 if the polyhedron is unbounded, else -(-1)**dim.

    This is the test of Joswig, Kaibel, Pfetsch and Ziegler. It is the same from either side.
    """
    holders = facets.transposed
    longest = int(min(holders.sizes.min(), facets.sizes.max()))
    return moebius_number(min(facets, holders, key=len), longest)
