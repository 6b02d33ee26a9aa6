"""The f-, h- and g-vector: by the face iterator, or by a theorem where one applies."""

from math import comb

import numpy as np

from polyshell.algorithms.faces import numbers
from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.errors import Decline, UndefinedError
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import point_order, product, stack, total
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes, once_known
from polyshell.objects.unit_costs import (
    ARRAY_CALL,
    ARRAY_ENTRY,
    KERNEL_CALL,
    LOOKUP,
    MACHINE_STEP,
    PYTHON_STEP,
)
from polyshell.rules.conversion import Enumerated

Vector = tuple[int, ...]

_ITERATOR_PENALTY = 2e-3
"""The number of faces is a guess, so a theorem that may apply is tried first."""


def require_polytope(name: str, is_bounded: bool) -> None:
    if not is_bounded:
        raise UndefinedError(f"{name} is defined for polytopes, and this polyhedron is unbounded")


def only_for_polytopes(name: str) -> None:
    """Declare the rule that says so for an unbounded polyhedron. The other rules ask for a bounded one."""

    def refuse() -> None:
        require_polytope(name, False)

    rule(name, when=lambda is_bounded: not is_bounded, name=f"{name}_needs_a_polytope", cost=0.0)(refuse)


only_for_polytopes("is_simplicial")


@rule(
    "is_simplicial",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 3 * ARRAY_CALL + 2 * size.facets * ARRAY_ENTRY,
)
def count_vertices_on_facets(incidences: Sets, dim: int) -> bool:
    return bool((incidences._family.sizes == dim).all())


@rule("simplicial_side", when=lambda is_bounded: is_bounded)
def look_for_simplices(is_simplicial: bool, is_simple: bool, dim: int) -> str | None:
    return None if dim < 0 else "polytope" if is_simplicial else "polar" if is_simple else None


@rule("simplicial_side", when=lambda is_bounded: not is_bounded)
def unbounded_has_no_simplicial_side() -> None:
    return None


@rule(
    "f_vector",
    cost=lambda size: 4 * KERNEL_CALL + 20 * size.faces * MACHINE_STEP,
    penalty=_ITERATOR_PENALTY,
    algorithm="face_iterator",
)
def iterate_over_faces(combinatorics: Combinatorics, n_lines: int) -> Vector:
    """Count depth first, from the side with fewer elements (Kliem and Stump)."""
    return (0,) * n_lines + tuple(numbers.count_faces(combinatorics))


@rule("f_vector", when=lambda dim, n_lines: dim - n_lines <= 3)
def eulers_relation(n_vertices: int, n_facets: int, dim: int, n_lines: int, is_bounded: bool) -> Vector:
    """Up to dimension 3, the vertices and facets determine the rest."""
    rank = max(dim - n_lines, 0)
    if rank == 3 and n_lines:
        raise Decline("with lines, the counts do not tell whether there are rays")
    if rank == 3:
        return tuple(numbers.complete_by_euler([n_vertices, None, n_facets], is_bounded))
    return (0,) * n_lines + (n_vertices, n_facets)[:rank]


@rule(
    "f_vector",
    when=lambda dim, n_lines: dim == 4 and not n_lines,
    cost=4 * KERNEL_CALL,
)
def eulers_relation_with_edges(combinatorics: Combinatorics) -> Vector:
    """In dimension 4, one of the two graphs is enough."""
    shape = combinatorics
    up = shape.goes_up and shape.is_bounded
    middle = [len(shape.edges()), None] if up else [None, len(shape.ridges())]
    return tuple(numbers.complete_by_euler([shape.n_vertices, *middle, len(shape.facets)], shape.is_bounded))


def _unordered_seconds(size: Sizes) -> float:
    return 2 * KERNEL_CALL + 2 * size.faces * LOOKUP


def _count_unordered(facets: Family, dim: int) -> Vector:
    return tuple(numbers.count_faces(Combinatorics(facets, facets.universe, dim)))


def _is_small_polytope(is_bounded: bool, dim: int) -> bool:
    """In more dimensions, theorems on simple and simplicial polytopes save more than sorting costs."""
    return is_bounded and 3 < dim <= 6


@rule("f_vector", when=_is_small_polytope, cost=_unordered_seconds)
def count_faces_of_enumerated_facets(v_enumeration: Enumerated, dim: int) -> Vector:
    """The numbers of faces need no coordinates, and no order among the vertices and facets."""
    return _count_unordered(v_enumeration.incidences(), dim)


@rule("f_vector", when=_is_small_polytope, cost=_unordered_seconds)
def count_faces_of_enumerated_vertices(h_enumeration: Enumerated, dim: int) -> Vector:
    """The cone of the inequalities is dual to the polytope, and has its faces in the opposite order."""
    return _count_unordered(h_enumeration.incidences(), dim)[::-1]


@rule("f_vector", when=lambda simplicial_side: simplicial_side)
def f_vector_from_h_vector(h_vector: Vector, simplicial_side: str) -> Vector:
    counts = tuple(numbers.f_from_h(h_vector))
    return counts if simplicial_side == "polytope" else counts[::-1]


@rule("h_vector", when=lambda simplicial_side: simplicial_side)
def h_vector_from_f_vector(f_vector: Vector, simplicial_side: str) -> Vector:
    return tuple(
        numbers.h_from_f(f_vector if simplicial_side == "polytope" else f_vector[::-1], len(f_vector))
    )


def _refuse_without_simplices(name: str, is_bounded: bool) -> None:
    require_polytope(name, is_bounded)
    raise UndefinedError(f"{name} is defined for simple and simplicial polytopes that are not empty")


@rule("h_vector", when=lambda simplicial_side: not simplicial_side, penalty=once_known("simplicial_side"))
def h_vector_needs_simplices(is_bounded: bool) -> None:
    _refuse_without_simplices("h_vector", is_bounded)


@rule("g_vector", when=lambda simplicial_side: simplicial_side)
def differences_of_h_vector(h_vector: Vector) -> Vector:
    return (1, *(h_vector[k] - h_vector[k - 1] for k in range(1, (len(h_vector) + 1) // 2)))


@rule("g_vector", when=lambda simplicial_side: not simplicial_side, penalty=once_known("simplicial_side"))
def g_vector_needs_simplices(is_bounded: bool) -> None:
    _refuse_without_simplices("g_vector", is_bounded)


def _half_the_levels(size: Sizes) -> float:
    """The faces of a neighbourly polytope that the walk would pass."""
    few, many = sorted((int(size.generators), int(size.facets)))
    levels = min(size.dim // 2 - 2, 60)
    if levels <= 0:
        return 2 * KERNEL_CALL
    visited = min(comb(few, levels), many * comb(size.dim, levels))
    return 2 * KERNEL_CALL + min(2 * many * size.dim**2 + 10 * visited, 10 * size.faces) * MACHINE_STEP


@rule("h_vector", when=lambda simplicial_side, dim: simplicial_side and dim >= 2, cost=_half_the_levels)
def dehn_sommerville(combinatorics: Combinatorics) -> Vector:
    """Count the simplices of less than half the dimension; the h-vector is symmetric."""
    return tuple(numbers.h_by_dehn_sommerville(combinatorics))


@rule("h_vector", when=lambda simplicial_side, ambient_dim: simplicial_side == "polar")
def count_lower_neighbours(edges: Indices, n_vertices: int, dim: int) -> Vector:
    """The order of the vertices is that of a generic objective; h_k of them have k lower neighbours."""
    return tuple(numbers.h_by_orientation(edges, np.arange(n_vertices), dim))


@rule(
    "h_vector",
    when=lambda simplicial_side, dim: simplicial_side == "polytope" and dim >= 1,
    cost=lambda size: 30 * ARRAY_CALL + 3 * size.facets * size.dim * PYTHON_STEP,
)
def line_shelling(ridges: Indices, facets: Rows, vertices: Rows, dim: int) -> Vector:
    """Order the facets as vertices of the polar about an inner point; h_k have k earlier neighbours."""
    inner = total(vertices._matrix)
    polar = stack(product(facets._matrix, inner.T).T, facets._matrix[:, 1:].T).T
    return tuple(numbers.h_by_orientation(ridges, np.argsort(point_order(polar)), dim))
