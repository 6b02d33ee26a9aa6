"""A polytope as points with their incidences, in any order, and a triangulation that needs no more."""

import numpy as np

from polyshell.algorithms.hull.implicit import ImplicitRays
from polyshell.algorithms.hull.redundancy import maximal_proper_sets
from polyshell.algorithms.measures.pulling import Lists, cuts_by_lists, maximal_cuts, with_room
from polyshell.exact.bits import ONE, lowest_bit
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix
from polyshell.exact.word_rows import as_matrix, settled
from polyshell.exact.words import Words
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import sweep

_FEW_POINTS = 16


class Outline:
    """Homogeneous `points` whose hull has the dimension `dim`. Some may be no vertices.

    `holders` has for each point the *walls* through it. Walls are faces, among which are all facets. They are
    just the facets if the outline `is_minimal`.
    """

    measures: tuple[float, Floats] | None = None
    """The volume and the centroid in floats, once they are found."""

    def __init__(self, points: Words, holders: Family, dim: int, is_minimal: bool) -> None:
        self.points, self.holders, self.dim, self.is_minimal = points, holders, dim, is_minimal

    @cached_property
    def facets(self) -> Family:
        """The points on each facet."""
        walls = self.holders.transposed
        return walls if self.is_minimal else walls.take(maximal_proper_sets(walls))

    def normals(self) -> Matrix:
        """A row for each facet of a full-dimensional polytope, in any positive scaling."""
        rays = ImplicitRays(as_matrix(settled(self.points)), self.facets, self.points)
        return as_matrix(settled(rays.exact(is_reduced=False)))

    def pieces(self) -> tuple[Lists, int, bool]:
        """Faces whose triangulations by `pulled` make up that of the polytope, and its further arguments."""
        count = len(self.points)
        if count > _FEW_POINTS and self.dim > 0:
            return self.facets.lists, self.dim - 1, True
        return (np.array([0, count]), np.arange(count)), self.dim, False

    def simplices(self) -> Indices:
        """A triangulation, as rows of indices into the points."""
        faces, dim, is_coned = self.pieces()
        count, state = len(faces[0]) - 1, (self.holders.lists, self.holders.universe, faces, dim, is_coned)
        parts = list(sweep(pulled, count, *state, cost=50 * len(faces[1]) * 2**dim // count))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


@kernel
def _put(stack: Indices, top: int, size: int, depth: int) -> int:
    """Close the entry whose members stand from `top` on, and return the new top."""
    stack[top + size], stack[top + size + 1] = size, depth
    return top + size + 2


@kernel
def pulled(
    holders: Lists, n_walls: int, faces: Lists, dim: int, is_coned: bool, start: int, stop: int
) -> Indices:
    """The simplices of the pulling triangulation of these faces, each of which has the dimension `dim`.

    If they are `is_coned`, the faces through point 0 are left out, and the others are joined to that point.
    Simplices that follow each other mostly start with the same corners.
    """
    width = dim + 1 + int(is_coned)
    chain, marks = np.zeros(width, np.int64), np.zeros(n_walls, np.int64)
    stack, corners, filled = np.empty(256, np.int64), np.empty(256, np.int64), 0
    for f in range(start, stop):
        face = faces[1][faces[0][f] : faces[0][f + 1]]
        if is_coned and face[0] == 0:
            continue
        stack = with_room(stack, len(face) + 2)
        for i in range(len(face)):
            stack[i] = face[i]
        top = _put(stack, np.int64(0), len(face), np.int64(is_coned))
        while top:
            size, depth = stack[top - 2], stack[top - 1]
            top, own_dim = top - size - 2, width - 1 - depth
            if size == own_dim + 1 or own_dim == 0:
                corners = with_room(corners, filled + width)
                for i in range(width):
                    corners[filled + i] = chain[i] if i < depth else stack[top + i - depth]
                filled += width
                continue
            face, chain[depth] = stack[top : top + size].copy(), stack[top]
            _, cuts, sizes = cuts_by_lists(face, holders, marks, own_dim)
            for c in maximal_cuts(cuts, sizes, own_dim, size):
                if cuts[c, 0] & ONE:
                    continue
                stack, place = with_room(stack, top + sizes[c] + 2), top
                for w in range(cuts.shape[1]):
                    word = cuts[c, w]
                    while word:
                        stack[place] = face[(w << 6) + lowest_bit(word)]
                        place, word = place + 1, word & word - ONE
                top = _put(stack, top, sizes[c], depth + 1)
    simplices = np.empty((filled // width, width), np.int64)
    for i in range(filled):
        simplices[i // width, i % width] = corners[i]
    return simplices
