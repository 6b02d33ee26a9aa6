"""The triangulation, the volumes and the centroid."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.engine.declarations import LAST_RESORT
from polyshell.errors import Decline, UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.family import Family
from polyshell.exact.linear import determinant, pivot_columns, reduced_modulo
from polyshell.exact.matrix import Matrix, height, is_rational, narrow, primitive, stack
from polyshell.exact.numbers import exact, public, ratio
from polyshell.exact.word_rows import as_matrix, primitive_rows, settled
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import (
    ARRAY_CALL,
    ARRAY_ENTRY,
    KERNEL_CALL,
    LOOKUP,
    MACHINE_STEP,
    PYTHON_OBJECT,
    PYTHON_STEP,
)
from polyshell.rules.conversion import Enumerated, listing_penalty, setting_up
from polyshell.rules.face_numbers import only_for_polytopes
from polyshell.rules.incremental import degeneracy_penalty, triangulating
from polyshell.rules.outline import simplices_expected

if TYPE_CHECKING:
    from polyshell.algorithms.measures.outline import Outline
    from polyshell.algorithms.measures.pulling import PullingLevel

declare(
    "shadow_volume",
    "dim! times the volume of a polytope without the coordinates that `equations` solve for.",
    saved=False,
)

_FEW_DIMENSIONS = 6
_LONGEST_DENOMINATOR = 24

only_for_polytopes("triangulation")
only_for_polytopes("centroid")


def _free_columns(equations: Rows) -> Matrix:
    return np.delete(np.arange(equations._matrix.shape[1]), pivot_columns(equations._matrix))


def _shadow(rows: Rows, equations: Rows) -> Matrix:
    return np.ascontiguousarray(rows._matrix[:, _free_columns(equations)])


def _is_simplicial(size: Sizes) -> bool:
    if "incidences" in size.known:
        return bool((size.known["incidences"]._family.sizes == size.dim).all())
    return bool(size.known.get("is_simplicial"))


def _flags(size: Sizes) -> float:
    return max(size.generators, size.facets) * size.dim


def _growth(size: Sizes) -> float:
    """In a high dimension, a polytope whose facets are far from simplices has very many faces in between."""
    if "incidences" in size.known:
        is_fat = size.known["incidences"]._family.sizes.sum() > 1.2 * size.dim * size.facets
    else:
        is_fat = size.generators > size.facets
    return 2 ** (min(max(size.dim - 8, 0), 100) / 2) if is_fat else 1


def _arcs(size: Sizes) -> float:
    """A guess at the size of the pulling graph."""
    if size.generators <= size.dim + 1:
        return 1
    return size.facets if _is_simplicial(size) else _flags(size) * _growth(size)


def _determinant_cost(size: Sizes) -> float:
    return (300 + (15 if size.is_wide else 0.5) * size.dim**3) * MACHINE_STEP


def _long_fractions(size: Sizes) -> float:
    """Vertices that are solved for have unrelated denominators, and every way of summing meets them all."""
    is_solved = "h_description" in size.known and size.has_long_results
    return 5 * size.generators * size.dim**2 * PYTHON_OBJECT if is_solved else 0.0


def _descent_cost(size: Sizes) -> float:
    graph = size.known.get("pulling_graph")
    arcs = _arcs(size) if graph is None else sum(len(level.parents) for level in graph)
    return 20 * KERNEL_CALL + arcs * _determinant_cost(size) + _long_fractions(size)


def _simplices(size: Sizes) -> float:
    known = size.known
    if "triangulation" in known:
        return len(known["triangulation"])
    return _arcs(size) * (1 if _is_simplicial(size) else 2.0**size.dim)


def _bases(size: Sizes) -> float:
    """Half of what the upper bound theorem allows a simple polytope with so many facets."""
    count, dim = int(min(max(size.facets, size.dim + 1), 1e6)), size.dim
    most = math.comb(count - (dim + 1) // 2, dim // 2) + math.comb(count - dim // 2 - 1, (dim - 1) // 2)
    return min(most, 10**18) / 2


def _denominator_bits(size: Sizes) -> float:
    """A guess at the length of a vertex's denominator, which is a minor of the longest normals."""
    known = size.known
    if size.is_wide:
        return math.inf
    if "vertices" in known:
        return height(known["vertices"]._matrix[:, :1]).bit_length()
    if "h_description" not in known:
        return 0
    rows = stack(*known["h_description"])[:, 1:]
    largest = np.sort(np.abs(rows).max(axis=1, initial=1)[np.count_nonzero(rows, axis=1) > 1])
    return float((np.log2(largest[-size.dim :]) + 0.5).sum())


def _signed_cost(size: Sizes) -> float:
    """Each basis takes a few pivots, and for each prime a product along a row."""
    bits = min(_denominator_bits(size), _LONGEST_DENOMINATOR)
    primes = 4 + min(size.dim * 2 ** (bits / 2), size.generators * bits) / 62
    each = PYTHON_OBJECT + size.dim * (3 * size.facets + 2 * primes) * MACHINE_STEP
    return 30 * KERNEL_CALL + 10 * size.dim * ARRAY_CALL + _bases(size) * each


def _has_few_short_rows(size: Sizes) -> bool:
    return size.facets <= 3 * size.dim and _denominator_bits(size) <= _LONGEST_DENOMINATOR


def _signed_penalty(size: Sizes) -> float:
    """It declines long numbers. A conversion that is about as quick leaves more behind, and goes first."""
    return 1.2 * listing_penalty(size) if _has_few_short_rows(size) else LAST_RESORT


def _simplicity_penalty(size: Sizes) -> float:
    """Few short inequalities in a high dimension are seldom simple, so nothing is listed just to find out."""
    is_open = size.dim > 8 and "incidences" not in size.known and "is_simple" not in size.known
    return _signed_cost(size) + listing_penalty(size) if is_open and _has_few_short_rows(size) else 0.0


@rule(
    "pulling_graph",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 4 * KERNEL_CALL + 20 * _arcs(size) * LOOKUP,
)
def pull_first_vertices(incidences: Sets, dim: int) -> "list[PullingLevel]":
    """Split each face into pyramids over the facets that miss its first vertex."""
    from polyshell.algorithms.measures import pulling

    if dim == 0:
        return pulling.descend(Family.from_sets([], 1), 0)
    return pulling.descend(incidences._family, dim) if dim > 0 else []


@rule(
    "triangulation",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 3 * KERNEL_CALL + _simplices(size) * size.dim * LOOKUP,
)
def list_pulled_simplices(pulling_graph: "list[PullingLevel]", n_vertices: int) -> Sets:
    from polyshell.algorithms.measures import pulling

    if not pulling_graph:
        return Sets(Family.from_sets([], 0))
    rows = pulling.simplices(pulling_graph)
    return Sets(Family.from_lists(np.arange(len(rows) + 1) * rows.shape[1], rows.ravel(), n_vertices))


@rule("shadow_volume", when=lambda is_bounded: is_bounded, cost=_descent_cost, algorithm="descent")
def volume_by_descent(pulling_graph: "list[PullingLevel]", vertices: Rows, equations: Rows) -> Any:
    """Add up pyramids over faces, and measure each face once however often it is met."""
    from polyshell.algorithms.measures import volume

    return volume.by_descent(_shadow(vertices, equations), pulling_graph)[0] if len(vertices) else 0


@rule(
    "shadow_volume",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 20 * KERNEL_CALL + _simplices(size) * _determinant_cost(size) + _long_fractions(size),
    algorithm="triangulation",
)
def volume_by_triangulation(triangulation: Sets, vertices: Rows, equations: Rows) -> Any:
    """Add up the determinants of the simplices."""
    from polyshell.algorithms.measures import volume

    if not len(vertices):
        return 0
    simplices = triangulation._family.members.reshape(len(triangulation), -1)
    return volume.by_simplices(_shadow(vertices, equations), simplices)[0]


@rule(
    "shadow_volume",
    when=lambda is_bounded, is_simple: is_bounded and is_simple,
    cost=lambda size: 25 * KERNEL_CALL + 6 * size.generators * PYTHON_OBJECT + _long_fractions(size),
    penalty=_simplicity_penalty,
    algorithm="vertex_cones",
)
def volume_by_vertex_cones(incidences: Sets, vertices: Rows, facets: Rows, equations: Rows) -> Any:
    """Add one signed term for each vertex of a simple polytope (Lawrence)."""
    from polyshell.algorithms.measures import lawrence

    if len(vertices) < 2:
        return len(vertices)
    if not is_rational(vertices._matrix):
        raise Decline("vertex_cones needs rational coordinates, and this polyhedron has irrational ones")
    shadows = _shadow(vertices, equations), _shadow(facets, equations)
    return lawrence.by_vertex_cones(*shadows, incidences._family.transposed)


def _looks_symmetric(incidences: Family) -> bool:
    """Whether the facets have few sizes, and the vertices few degrees."""
    sizes, degrees = (np.count_nonzero(np.bincount(f.sizes)) for f in (incidences, incidences.transposed))
    return bool(4 * sizes <= len(incidences) and 8 * degrees <= incidences.universe)


def _classes_cost(size: Sizes) -> float:
    """With symmetry the classes of faces stay few. Until the incidences tell, there is hope of that."""
    if "incidences" not in size.known:
        arcs, table = 2 * _flags(size), 0.0
    else:
        is_symmetric = size.dim > 8 and _looks_symmetric(size.known["incidences"]._family)
        arcs = _flags(size) * (1 if is_symmetric else 3 * _growth(size))
        table = size.generators * size.facets * ARRAY_ENTRY
    each = _determinant_cost(size) + 20 * LOOKUP
    return 10 * (size.dim + 2) * KERNEL_CALL + table + arcs * each + _long_fractions(size)


@rule(
    "shadow_volume",
    when=lambda is_bounded: is_bounded,
    cost=_classes_cost,
    penalty=lambda size: LAST_RESORT if size.is_wide else 0.0,
    algorithm="isomorphic_descent",
)
def volume_by_isomorphic_descent(incidences: Sets, vertices: Rows, facets: Rows, equations: Rows) -> Any:
    """Add up pyramids over faces, and measure only one of the faces that linear maps take to each other."""
    from polyshell.algorithms.measures.isomorphic_descent import by_isomorphic_descent

    if len(vertices) < 2:
        return len(vertices)
    return by_isomorphic_descent(_shadow(vertices, equations), _shadow(facets, equations), incidences._family)


def _shadow_inequalities(h_description: Description, equations: Rows) -> Matrix:
    return reduced_modulo(h_description.rows, equations._matrix)[:, _free_columns(equations)]


@rule(
    "shadow_volume",
    when=lambda is_bounded: is_bounded,
    cost=_signed_cost,
    penalty=_signed_penalty,
    algorithm="signed_decomposition",
)
def volume_by_signed_decomposition(h_description: Description, equations: Rows, dim: int) -> Any:
    """Add one signed term for each basis of the perturbed inequalities, and store no vertex."""
    from polyshell.algorithms.measures.signed_decomposition import by_signed_decomposition

    return by_signed_decomposition(_shadow_inequalities(h_description, equations)) if dim > 0 else dim + 1


@rule(
    "shadow_volume",
    when=lambda is_bounded, is_full_dimensional: is_bounded and is_full_dimensional,
    cost=lambda size: (
        2 * setting_up(size)
        + triangulating(size.facets, size.dim)
        + size.facets * _determinant_cost(size)
        + _long_fractions(size)
    ),
    penalty=lambda size: listing_penalty(size) + degeneracy_penalty(size.generators, size.facets, size),
    algorithm="incremental",
)
def volume_by_boundary(v_description: Description) -> Any:
    """Add up the cones from one vertex over the incremental method's simplices on the boundary."""
    from polyshell.algorithms.hull.incremental.method import boundary_simplices
    from polyshell.algorithms.measures.volume import by_boundary

    points = v_description.rows[v_description.rows[:, 0] != 0]
    return by_boundary(points, boundary_simplices(points))


@rule(
    "shadow_volume",
    when=lambda is_full_dimensional, ambient_dim: is_full_dimensional and 0 < ambient_dim <= _FEW_DIMENSIONS,
    cost=lambda size: (
        3 * KERNEL_CALL
        + simplices_expected(size) * (_determinant_cost(size) + 5 * PYTHON_OBJECT)
        + _long_fractions(size)
    ),
)
def volume_of_outline(outline: "Outline") -> Any:
    """Add up the determinants of a triangulation that needs no canonical order."""
    from polyshell.algorithms.measures.volume import by_simplices

    return by_simplices(as_matrix(primitive_rows(settled(outline.points))), outline.simplices())[0]


@rule(
    "shadow_volume",
    when=lambda v_enumeration, is_full_dimensional, is_bounded, ambient_dim: (
        not is_rational(v_enumeration.cone.rows)
        and is_full_dimensional
        and is_bounded
        and ambient_dim <= _FEW_DIMENSIONS
    ),
    waits_for="v_enumeration",
    cost=KERNEL_CALL,
)
def volume_over_a_field(v_enumeration: Enumerated, dim: int) -> Any:
    """Triangulate irrational points by their incidences, so that no facet is solved for."""
    from polyshell.algorithms.measures.outline import Outline
    from polyshell.algorithms.measures.volume import by_simplices

    points, holders = v_enumeration.touched()
    finite = np.flatnonzero(points[:, 0] != 0)
    return by_simplices(points[finite], Outline(points[finite], holders.take(finite), dim, True).simplices())[
        0
    ]


@rule("volume", when=lambda is_full_dimensional: not is_full_dimensional)
def flat_has_no_volume() -> int:
    return 0


@rule("volume", when=lambda is_full_dimensional, is_bounded: is_full_dimensional and not is_bounded)
def unbounded_has_infinite_volume() -> float:
    return math.inf


@rule("volume", when=lambda is_full_dimensional: is_full_dimensional)
def divide_by_factorial(shadow_volume: Any, ambient_dim: int) -> Any:
    return public(ratio(shadow_volume, math.factorial(ambient_dim)))


@rule("shadow_volume", when=lambda is_full_dimensional, is_bounded: is_full_dimensional and is_bounded)
def multiply_by_factorial(volume: Any, ambient_dim: int) -> Any:
    return exact(volume) * math.factorial(ambient_dim)


@rule("normalized_volume", when=lambda is_full_dimensional: is_full_dimensional)
def shadow_is_the_polytope(shadow_volume: Any) -> Any:
    return public(shadow_volume)


@rule("normalized_volume", cost=lambda size: 20 * ARRAY_CALL + size.dim**3 * PYTHON_STEP)
def divide_by_lattice_index(shadow_volume: Any, equations: Rows) -> Any:
    """The lattice of the affine hull casts a shadow too, and its determinant is the unit."""
    from polyshell.algorithms.integer_points.lattices import integer_kernel

    if not shadow_volume:
        return 0
    normals = primitive(narrow(equations._matrix[:, 1:]))
    if not is_rational(normals):
        raise Decline("it needs a rational affine hull, and this one has an irrational direction")
    directions = integer_kernel(normals)[:, _free_columns(equations)[1:] - 1]
    return public(ratio(shadow_volume, abs(determinant(directions))))


@rule("normalized_volume", when=lambda is_bounded, ambient_dim: not is_bounded)
def unbounded_has_infinite_normalized_volume() -> float:
    return math.inf


@rule("centroid", when=lambda is_bounded: is_bounded, cost=lambda size: 3 * _descent_cost(size))
def centroid_by_descent(
    pulling_graph: "list[PullingLevel]", vertices: Rows, equations: Rows
) -> tuple[Any, ...]:
    """Carry the moments along with the volumes; the equations give the other coordinates."""
    from polyshell.algorithms.measures import volume

    if not len(vertices):
        raise UndefinedError("centroid is not defined for the empty set")
    point = np.zeros(vertices._matrix.shape[1], object)
    point[_free_columns(equations)] = (
        1,
        *volume.by_descent(_shadow(vertices, equations), pulling_graph, True)[1],
    )
    for row, column in zip(equations._matrix.astype(object), pivot_columns(equations._matrix), strict=True):
        point[column] = ratio(-(row @ point), row[column])
    return tuple(map(public, point[1:]))
