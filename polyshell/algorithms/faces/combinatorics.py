"""A polyhedron as its incidences, from which faces are reached either by facets or by vertices.

Once its lines are factored out, a polyhedron is a polytope with one face removed. The polytope is its
projective closure, and the removed face is the far face, which the rays span. The faces of the polyhedron
are the empty face, and those faces of the closure that have a vertex outside the far face.
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.faces.adjacency import adjacent_coatoms
from polyshell.algorithms.faces.walk import GENERAL, SIMPLE, count_levels, list_level
from polyshell.algorithms.hull.redundancy import maximal_proper_sets
from polyshell.exact.family import Family, Indices


def common(family: Family, chosen: Indices | list[int]) -> Indices:
    """The intersection of the chosen sets; of none, the whole universe."""
    if not len(chosen):
        return np.arange(family.universe)
    if len(chosen) > 16:
        members, counts = np.unique(family.take(np.asarray(chosen)).members, return_counts=True)
        return members[counts == len(chosen)]
    return reduce(intersection, (family[index] for index in chosen))


def intersection(left: Indices, right: Indices) -> Indices:
    short, long = (left, right) if len(left) <= len(right) else (right, left)
    return short[long.take(long.searchsorted(short), mode="clip") == short]


def face_dimension(sets: Family, face: Indices) -> int:
    """The dimension of a pointed face, as the length of a chain of facets down to its first vertex."""
    steps = 0
    around = sets.transposed[face[0]]
    while True:
        counts = np.bincount(sets.transposed.take(face).members, minlength=len(sets))[around]
        counts[counts == len(face)] = 0
        if not counts.any():
            return steps
        face = intersection(face, sets[around[counts.argmax()]])
        steps += 1


class Combinatorics(NamedTuple):
    """The vertices and rays on each facet. `rank` is the dimension less the number of lines."""

    facets: Family
    n_vertices: int
    rank: int

    @property
    def vertices(self) -> Family:
        """The facets through each vertex."""
        holders = self.facets.transposed
        return holders if self.is_bounded else holders.take(np.arange(self.n_vertices))

    @property
    def far_face(self) -> Indices:
        return np.arange(self.n_vertices, self.facets.universe)

    @property
    def is_bounded(self) -> bool:
        return self.n_vertices == self.facets.universe

    @property
    def is_simple(self) -> bool:
        return bool((self.facets.transposed.sizes[: self.n_vertices] == self.rank).all())

    @property
    def is_simplicial(self) -> bool:
        return self.is_bounded and bool((self.facets.sizes == self.rank).all())

    @property
    def closure(self) -> Family:
        """The facets of the closure: last comes the far face, if it is one."""
        if self.is_bounded or len(common(self.facets.transposed, self.far_face)):
            return self.facets
        return self.facets.extended(self.far_face.tolist())

    @property
    def goes_up(self) -> bool:
        """Whether it is quicker to start from the vertices than from the facets."""
        if self.is_simple or self.is_simplicial:
            return not self.is_simple
        return self.facets.universe < len(self.facets)

    def edges(self) -> Indices:
        """The sorted pairs of vertices that an edge joins."""
        if self.n_vertices < 2:
            return np.zeros((0, 2), np.int64)
        return adjacent_coatoms(self.vertices, self.rank, self.is_simplicial)

    def ridges(self) -> Indices:
        """The sorted pairs of facets that meet in a ridge."""
        pairs = adjacent_coatoms(self.closure, self.rank, self.is_bounded and self.is_simple)
        pairs = pairs[pairs[:, 1] < len(self.facets)]
        if not self.is_bounded:
            around = common(self.facets.transposed, self.far_face)
            if len(around) == 2 and len(common(self.facets, around)) == len(self.far_face):
                pairs = pairs[(pairs != around).any(axis=1)]
        return pairs

    def facets_of(self, face: Indices) -> Family:
        """The facets of a face, as sets of places in it."""
        cut = self.facets.transposed.take(face).transposed
        cut = cut.take(np.flatnonzero(cut.sizes))
        cut = cut.take(np.flatnonzero(face[cut.members[cut.offsets[:-1]]] < self.n_vertices))
        return cut.take(maximal_proper_sets(cut))

    def _tree(self, up: bool) -> tuple[Family, int, range]:
        """The sets, kind and roots of the walk that reaches just the faces with a vertex."""
        facets = self.facets
        if up:
            return facets.transposed, SIMPLE if self.is_simplicial else GENERAL, range(self.n_vertices)
        if self.is_bounded:
            return facets, SIMPLE if self.is_simple else GENERAL, range(len(facets))
        if self.is_simple:
            return self.vertices.transposed, SIMPLE, range(len(facets))
        far_first = facets.extended(self.far_face.tolist()).take(np.roll(np.arange(len(facets) + 1), 1))
        return far_first, GENERAL, range(1, len(facets) + 1)

    def first_numbers(self, levels: int, up: bool) -> list[int]:
        """The first face numbers, from the vertices up or from the facets down."""
        sets, kind, roots = self._tree(up)
        return count_levels(sets, kind, self.rank, levels, roots)

    def faces(self, dim: int) -> Iterator[Indices]:
        """The vertices and rays of each proper face of this dimension. Vertices and facets come in order."""
        up = dim == 0 or (dim < self.rank - 1 and self.goes_up)
        sets, kind, roots = self._tree(up)
        for path in list_level(sets, kind, self.rank, dim + 1 if up else self.rank - dim, roots):
            if not up:
                yield common(self.facets, [index - roots.start for index in path])
            elif kind == SIMPLE or dim <= 1:
                yield np.array(sorted(path))
            else:
                yield common(self.facets, common(sets, path))
