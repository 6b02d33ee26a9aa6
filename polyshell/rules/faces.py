"""Faces one at a time, the whole lattice, and its chains."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from math import comb, prod

import numpy as np

from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.algorithms.faces.lattice import count_chains, face_lattice
from polyshell.exact.memory import reserve
from polyshell.objects.arguments import natural
from polyshell.objects.face import Face, Frame
from polyshell.objects.face_lattice import FaceLattice, FlagVector
from polyshell.objects.polyhedron import Polyhedron, declare, method, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.progress import report
from polyshell.rules.face_numbers import only_for_polytopes

declare("frame", "What the faces know of the polyhedron.", public=False, saved=False)
declare(
    "face_lattice",
    """All faces, from the empty one to the polyhedron itself, as a sequence with a `hasse_diagram`.

    The faces are ordered by dimension, and then by their vertices and rays.

    >>> lattice = polytopes.cube(3).face_lattice
    >>> len(lattice), lattice.hasse_diagram.number_of_edges()
    (28, 62)
    >>> lattice[9]
    <1-dimensional face, vertices (0, 1)>
    """,
)
declare(
    "flag_vector",
    """For each rising tuple of dimensions below `dim`, the number of a polytope's chains of such faces.

    >>> polytopes.cube(3).flag_vector[0, 2]
    24
    """,
)


@rule("frame")
def frame_with_coordinates(incidences: Sets, vertices: Rows, rays: Rows, lines: Rows, facets: Rows) -> Frame:
    return Frame(incidences._family, len(vertices), vertices, rays, lines, facets)


@rule("frame", when=lambda without_coordinates: without_coordinates)
def frame_without_coordinates(incidences: Sets, n_vertices: int) -> Frame:
    return Frame(incidences._family, n_vertices)


@method()
def faces(self: Polyhedron, k: int) -> Iterator[Face]:
    """The faces of dimension k as a stream, in an order that depends on the point set alone.

    It builds no lattice. Vertices and facets come in their own order.

    >>> [face.vertex_indices for face in polytopes.simplex(2).faces(1)]
    [(0, 2), (0, 1), (1, 2)]
    """
    dim = natural(k, "k", -1)
    shape, frame = self._store.get("combinatorics"), self._store.get("frame")
    level = dim - frame.n_lines
    if dim == -1:
        return iter([Face._from(frame, np.arange(0), dim)])
    if level == shape.rank:
        return iter([Face._from(frame, np.arange(shape.facets.universe), dim)])
    return (
        Face._from(frame, members, dim) for members in (shape.faces(level) if 0 <= level < shape.rank else ())
    )


@rule("face_lattice", cost=lambda size: 1e-3 + 1e-6 * size.faces * size.dim)
def build_face_lattice(combinatorics: Combinatorics, frame: Frame) -> FaceLattice:
    # A d-polytope has at least the faces of a simplex.
    least = 2.0 ** min(combinatorics.rank, 200)
    reserve(16 * least * combinatorics.rank, "the face lattice", "faces(k) and f_vector need little")
    members, dims, arcs = face_lattice(combinatorics)
    return FaceLattice(frame, members, np.where(dims < 0, dims, dims + frame.n_lines), arcs)


only_for_polytopes("flag_vector")


@rule("flag_vector", when=lambda is_bounded: is_bounded, cost=lambda size: 1e-7 * size.faces * 2**size.dim)
def count_flags(face_lattice: FaceLattice) -> FlagVector:
    return FlagVector(tuple(count_chains(face_lattice._dims, face_lattice._arcs).items()))


@rule("flag_vector", when=lambda simplicial_side: simplicial_side, cost=lambda size: 1e-7 * 2**size.dim)
def flags_of_simplices(f_vector: tuple[int, ...], simplicial_side: str) -> FlagVector:
    """Below a simplex, the chains are chains of subsets."""
    top = len(f_vector)
    reserve(400 * 2.0 ** min(top, 200), "the flag vector", "f_vector determines it")
    entries: list[tuple[tuple[int, ...], int]] = [((), 1)]
    for length in range(1, top + 1):
        for dims in combinations(range(top), length):
            report(len(entries), 2**top)
            if simplicial_side == "polytope":
                largest, sizes = dims[-1], [dim + 1 for dim in dims]
            else:
                largest, sizes = dims[0], [top - dim for dim in reversed(dims)]
            entries.append((dims, f_vector[largest] * prod(comb(b, a) for a, b in pairwise(sizes))))
    return FlagVector(tuple(entries))
