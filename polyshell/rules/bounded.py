"""The bounded subcomplex, its skeleta and its face numbers."""

from polyshell.algorithms.unbounded import orientation
from polyshell.algorithms.unbounded.ascent import selective_generation
from polyshell.algorithms.unbounded.moebius import moebius
from polyshell.errors import Decline, one_of
from polyshell.exact.family import Indices
from polyshell.objects.arguments import natural
from polyshell.objects.complex import BoundedSubcomplex
from polyshell.objects.face import Frame
from polyshell.objects.face_lattice import FaceLattice
from polyshell.objects.polyhedron import Polyhedron, declare, method, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.progress import activity

Vector = tuple[int, ...]

_WALKS = {"selective_generation": selective_generation, "moebius": moebius}
_LAST_RESORT = 1e20

declare(
    "bounded_subcomplex",
    """The bounded faces, as a sequence with a `hasse_diagram`.

    It also has `f_vector` (top dimension included), `n_faces` (empty face included), `dim`,
    `faces(k)`, `maximal_faces`, `graph` and `vertices`. With lines, only the empty face is bounded.

    >>> B = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]]).bounded_subcomplex
    >>> B.f_vector, B.n_faces
    ((2, 1), 4)
    """,
)
declare(
    "bounded_f_vector",
    """The numbers of bounded faces from dimension 0 up, without listing them where a theorem allows.

    >>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]]).bounded_f_vector
    (2, 1)
    """,
)


def _walk(algorithm: str, frame: Frame, edges: Indices, top: int | None = None) -> BoundedSubcomplex:
    n_vertices = 0 if frame.n_lines else frame.n_vertices
    return BoundedSubcomplex._of_levels(frame, _WALKS[algorithm](frame.incidences, n_vertices, edges, top))


def _walk_cost(size: Sizes) -> float:
    known = size.known
    is_polytope = known.get("is_bounded", "rays" in known and not known["rays"])
    faces = size.faces if is_polytope else size.generators * size.dim
    return 1e-3 + 3e-7 * faces * size.dim * (1 + size.facets / 256)


@rule(
    "bounded_subcomplex",
    algorithm="selective_generation",
    cost=lambda size: _LAST_RESORT if "rays_unknown" in size.known else _walk_cost(size),
)
def generate_bounded_faces(n_rays: int, frame: Frame, edges: Indices) -> BoundedSubcomplex:
    """Go up from the vertices, and stop at each face that has a ray."""
    return _walk("selective_generation", frame, edges)


@rule("bounded_subcomplex", algorithm="moebius", cost=lambda size: 3 * _walk_cost(size))
def sieve_by_moebius_numbers(frame: Frame, edges: Indices) -> BoundedSubcomplex:
    """Go up from the vertices, and stop at each face whose Moebius number is zero."""
    return _walk("moebius", frame, edges)


@rule("bounded_subcomplex", when=lambda is_bounded: is_bounded)
def all_faces_are_bounded(face_lattice: FaceLattice) -> BoundedSubcomplex:
    return BoundedSubcomplex(**face_lattice._parts())


@method()
def bounded_skeleton(self: Polyhedron, k: int, algorithm: str | None = None) -> BoundedSubcomplex:
    """The bounded faces of dimension at most k, as a complex. No higher face is visited.

    `algorithm` is "selective_generation" or "moebius".

    >>> polytopes.cube(10).bounded_skeleton(2).f_vector
    (1024, 5120, 11520)
    """
    top, store = natural(k, "k", -1), self._store
    if algorithm is None:
        algorithm = "moebius" if "rays_unknown" in store.values else "selective_generation"
    one_of(algorithm, _WALKS, "algorithm")
    if algorithm == "selective_generation":
        store.get("n_rays")
    frame, edges = store.get("frame"), store.get("edges")
    with activity(algorithm):
        return _walk(algorithm, frame, edges, top)


@rule("bounded_f_vector")
def count_bounded_faces(bounded_subcomplex: BoundedSubcomplex) -> Vector:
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
    cost=lambda size: 2e-4 + (3e-7 if size.is_wide else 3e-8) * size.generators * size.dim,
)
def orient_edges(
    vertices: Rows, facets: Rows, edges: Indices, dim: int, n_lines: int
) -> tuple[Vector, Vector]:
    """Count the faces of a simple polyhedron at their highest and their lowest vertices."""
    arriving = orientation.indegrees(vertices._matrix, edges, facets._matrix)
    bounded = () if n_lines else orientation.face_numbers(arriving)
    return bounded, (0,) * n_lines + orientation.face_numbers(dim - n_lines - arriving)[:-1]


@rule(
    "bounded_f_vector", when=lambda is_simple: not is_simple, algorithm="edge_orientation", cost=_LAST_RESORT
)
def orientation_needs_simplicity() -> Vector:
    raise Decline("edge_orientation needs a simple polyhedron, and this one is not simple")
