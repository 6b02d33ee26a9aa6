"""The bounded subcomplex, its skeleta and its face numbers."""

import numpy as np

from polyshell.algorithms.faces.adjacency import adjacent_coatoms
from polyshell.algorithms.unbounded import orientation
from polyshell.algorithms.unbounded.ascent import selective_generation
from polyshell.algorithms.unbounded.moebius import moebius
from polyshell.engine.declarations import LAST_RESORT
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.objects.complex import PolyhedralComplex
from polyshell.objects.face import Frame
from polyshell.objects.face_lattice import FaceLattice
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_ENTRY, KERNEL_CALL, LOOKUP, PYTHON_OBJECT, PYTHON_STEP

Vector = tuple[int, ...]

_WALKS = {"selective_generation": selective_generation, "moebius": moebius}
_NOT_SIMPLE = "edge_orientation needs a simple polyhedron, and this one is not simple"
_MOEBIUS_PENALTY = 0.01
"""Where the rays are known, selective generation goes first."""
_SEARCH_PENALTY = 0.5
"""Reverse search declines unless the polyhedron is simple, which sizes cannot tell."""


def _walk(algorithm: str, frame: Frame, edges: Indices, top: int | None = None) -> PolyhedralComplex:
    n_vertices = 0 if frame.n_lines else frame.n_vertices
    return PolyhedralComplex._of_levels(frame, _WALKS[algorithm](frame.incidences, n_vertices, edges, top))


def _walk_cost(size: Sizes) -> float:
    known = size.known
    is_polytope = known.get("is_bounded", "rays" in known and not known["rays"])
    faces = size.faces if is_polytope else size.generators * size.dim
    return 15 * KERNEL_CALL + 10 * faces * size.dim * (1 + size.facets / 256) * LOOKUP


def _needs_rays(size: Sizes) -> float:
    """The penalty of a rule that asks for the rays, which incidences alone may not tell."""
    return LAST_RESORT if "rays_unknown" in size.known else 0.0


@rule(
    "bounded_subcomplex",
    algorithm="selective_generation",
    cost=_walk_cost,
    penalty=_needs_rays,
)
def generate_bounded_faces(n_rays: int, frame: Frame, edges: Indices) -> PolyhedralComplex:
    """Go up from the vertices, and stop at each face that has a ray."""
    return _walk("selective_generation", frame, edges)


def _edges_without_rays(frame: Frame) -> Indices:
    """Two vertices are adjacent if no third lies on all the facets through both."""
    return adjacent_coatoms(frame.incidences.transposed.take(np.arange(frame.n_vertices)), None)


def _moebius_cost(size: Sizes) -> float:
    return 1.5 * _walk_cost(size) + size.generators**2 * ARRAY_ENTRY


@rule("bounded_subcomplex", algorithm="moebius", cost=_moebius_cost, penalty=_MOEBIUS_PENALTY)
def sieve_by_moebius_numbers(frame: Frame) -> PolyhedralComplex:
    """Go up from the vertices, and stop at each face whose Moebius number is zero."""
    return _walk("moebius", frame, _edges_without_rays(frame))


@rule("bounded_subcomplex", when=lambda is_bounded: is_bounded)
def all_faces_are_bounded(face_lattice: FaceLattice) -> PolyhedralComplex:
    return PolyhedralComplex._from_parts(**face_lattice._parts())


@rule(
    "skeleton",
    when=lambda method: method in (None, "selective_generation"),
    algorithm="selective_generation",
    cost=20 * KERNEL_CALL,
    penalty=_needs_rays,
)
def generate_skeleton(n_rays: int, frame: Frame, edges: Indices, top: int) -> PolyhedralComplex:
    return _walk("selective_generation", frame, edges, top)


@rule(
    "skeleton",
    when=lambda method: method in (None, "moebius"),
    algorithm="moebius",
    cost=_moebius_cost,
    penalty=_MOEBIUS_PENALTY,
)
def sieve_skeleton(frame: Frame, top: int) -> PolyhedralComplex:
    return _walk("moebius", frame, _edges_without_rays(frame), top)


@rule("bounded_f_vector")
def count_bounded_faces(bounded_subcomplex: PolyhedralComplex) -> Vector:
    return bounded_subcomplex.f_vector


@rule("bounded_f_vector", when=lambda is_bounded: is_bounded)
def polytope_is_its_own_complex(f_vector: Vector, is_empty: bool) -> Vector:
    return () if is_empty else (*f_vector, 1)


@rule("bounded_f_vector", when=lambda n_lines: n_lines > 0)
def lines_leave_no_bounded_face() -> Vector:
    return ()


@rule(
    "bounded_f_vector f_vector",
    when=lambda is_simple: is_simple,
    algorithm="edge_orientation",
    cost=lambda size: (
        4 * KERNEL_CALL + size.generators * size.dim * (3 * PYTHON_STEP if size.is_wide else LOOKUP)
    ),
)
def orient_edges(
    vertices: Rows, facets: Rows, edges: Indices, dim: int, n_lines: int
) -> tuple[Vector, Vector]:
    """Count the faces of a simple polyhedron at their highest and their lowest vertices."""
    arriving = orientation.indegrees(vertices._matrix, edges, facets._matrix)
    return _face_numbers(arriving, dim, n_lines)


def _face_numbers(arriving: Indices, dim: int, n_lines: int) -> tuple[Vector, Vector]:
    bounded = () if n_lines else orientation.face_numbers(arriving)
    return bounded, (0,) * n_lines + orientation.face_numbers(dim - n_lines - arriving)[:-1]


@rule(
    "bounded_f_vector f_vector",
    when=lambda is_empty: not is_empty,
    algorithm="edge_orientation",
    cost=lambda size: 40 * KERNEL_CALL + size.generators * size.facets * size.dim * PYTHON_STEP,
    penalty=lambda size: _SEARCH_PENALTY + size.generators * size.facets * size.dim * PYTHON_OBJECT,
)
def orient_searched_edges(facets: Rows, equations: Rows, dim: int, n_lines: int) -> tuple[Vector, Vector]:
    """Direct the edges as reverse search finds them, so that no incidences are needed."""
    from polyshell.algorithms.pivoting.reverse_search import batches, vertex_tree
    from polyshell.algorithms.pivoting.search_tree import EDGES

    edges = batches(vertex_tree(Description(facets._matrix, equations._matrix), output=EDGES))
    arriving = orientation.streamed_indegrees(edges, facets._matrix, dim - n_lines)
    if arriving is None:
        raise Decline(_NOT_SIMPLE)
    return _face_numbers(arriving, dim, n_lines)


@rule(
    "bounded_f_vector",
    when=lambda is_simple: not is_simple,
    algorithm="edge_orientation",
    penalty=LAST_RESORT,
)
def orientation_needs_simplicity() -> Vector:
    raise Decline(_NOT_SIMPLE)
