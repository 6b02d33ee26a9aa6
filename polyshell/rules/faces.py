"""The face lattice and its chains."""

from itertools import combinations, pairwise
from math import comb, prod

import numpy as np

from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.algorithms.faces.lattice import count_chains, face_lattice
from polyshell.objects.face import Frame
from polyshell.objects.face_lattice import FaceLattice, FlagVector
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.unit_costs import ARRAY_CALL, KERNEL_CALL, LOOKUP, PYTHON_OBJECT, PYTHON_STEP
from polyshell.rules.face_numbers import only_for_polytopes
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report


@rule("frame")
def frame_with_coordinates(incidences: Sets, vertices: Rows, rays: Rows, lines: Rows, facets: Rows) -> Frame:
    return Frame(incidences._family, len(vertices), vertices, rays, lines, facets)


@rule("frame", when=lambda without_coordinates: without_coordinates)
def frame_without_coordinates(incidences: Sets, n_vertices: int) -> Frame:
    return Frame(incidences._family, n_vertices)


@rule("face_lattice", cost=lambda size: 20 * KERNEL_CALL + 30 * size.faces * size.dim * LOOKUP)
def build_face_lattice(combinatorics: Combinatorics, frame: Frame) -> FaceLattice:
    # A d-polytope has at least the faces of a simplex.
    least = 2.0 ** min(combinatorics.rank, 200)
    reserve(16 * least * combinatorics.rank, "the face lattice", "faces(k) and f_vector need little")
    members, dims, arcs = face_lattice(combinatorics)
    return FaceLattice(frame, members, np.where(dims < 0, dims, dims + frame.n_lines), arcs)


only_for_polytopes("flag_vector")


@rule(
    "flag_vector",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 50 * ARRAY_CALL + size.faces * 2**size.dim * PYTHON_STEP,
)
def count_flags(face_lattice: FaceLattice) -> FlagVector:
    return FlagVector(tuple(count_chains(face_lattice._dims, face_lattice._arcs).items()))


@rule(
    "flag_vector",
    when=lambda simplicial_side: simplicial_side,
    cost=lambda size: 3 * 2**size.dim * PYTHON_OBJECT,
)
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
