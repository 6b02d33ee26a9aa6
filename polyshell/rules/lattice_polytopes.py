"""Hilbert bases, the lattice width, and the kinds of lattice polytopes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.algorithms.integer_points.cones import LatticeCone
from polyshell.algorithms.integer_points.lattices import coordinates, integer_kernel
from polyshell.errors import Decline, UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.family import Family
from polyshell.exact.linear import null_space, rank
from polyshell.exact.matrix import (
    Matrix,
    height,
    is_rational,
    lexicographic_order,
    narrow,
    primitive,
    product,
    stack,
    unit_row,
)
from polyshell.exact.numbers import public
from polyshell.objects.polyhedron import from_constraints, from_generators, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes, once_known
from polyshell.objects.unit_costs import ARRAY_ENTRY, KERNEL_CALL, LOOKUP, QUESTION
from polyshell.rules.face_numbers import only_for_polytopes
from polyshell.rules.lattices import UNSEEN, require_rationals, search_cost, shadow_along_recession
from polyshell.runtime.memory import reserve

if TYPE_CHECKING:
    from polyshell.algorithms.measures.pulling import PullingLevel

_FEW_VECTORS = 10**7
_MOST_COUNTED_DIM = 6
_MOST_PAIRED_RAYS = 30
_FEW_EXTRA_FACETS = 3
"""With so few facets beyond those of a simplicial cone, the rays are quick to find."""

for _name in ("is_reflexive", "is_normal", "is_smooth"):
    only_for_polytopes(_name)


@rule(
    "is_lattice_polytope",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 2 * size.generators * ARRAY_ENTRY,
)
def look_at_denominators(vertices: Rows) -> bool:
    return is_rational(vertices._matrix) and bool(np.all(vertices._matrix[:, 0] == 1))


@rule("is_lattice_polytope", when=lambda is_bounded, ambient_dim: not is_bounded)
def unbounded_is_no_lattice_polytope() -> bool:
    return False


@rule("is_reflexive", when=lambda is_bounded: is_bounded)
def facets_at_distance_one(is_lattice_polytope: bool, is_full_dimensional: bool, facets: Rows) -> bool:
    return is_lattice_polytope and is_full_dimensional and bool(np.all(facets._matrix[:, 0] == 1))


@rule(
    "is_normal is_smooth",
    when=lambda is_bounded, is_lattice_polytope: is_bounded and not is_lattice_polytope,
    # Those who ask mostly have a lattice polytope, so no plan should start from the hope that it is none.
    penalty=lambda size: 0.0 if "is_lattice_polytope" in size.known else 5 * QUESTION,
)
def fractional_vertex_rules_out() -> tuple[bool, bool]:
    return False, False


@rule(
    "is_smooth",
    when=lambda is_lattice_polytope: is_lattice_polytope,
    cost=lambda size: 2 * KERNEL_CALL + size.generators * size.dim * LOOKUP,
)
def determinants_of_normal_cones(lattice_cone: LatticeCone | None, incidences: Sets, dim: int) -> bool:
    """The edges at a vertex are a basis of the lattice exactly if the normals there are one of its dual."""
    from polyshell.algorithms.measures.determinants import absolute_determinants

    if lattice_cone is None or dim == 0:
        return True
    holders, normals = incidences._family.transposed, narrow(lattice_cone.facets[:, 1:])
    if (holders.sizes != dim).any():
        return False
    return bool((absolute_determinants(primitive(normals), holders.members.reshape(-1, dim)) == 1).all())


def _seldom_a_multiple(size: Sizes) -> float:
    """Above dimension 2 the rule mostly declines, so a small polytope is better tested at once."""
    return 0.0 if size.dim <= 2 else 5 * QUESTION


@rule("is_normal", when=lambda is_lattice_polytope: is_lattice_polytope, penalty=_seldom_a_multiple)
def large_multiples_are_normal(vertices: Rows, dim: int) -> bool:
    """The k-th multiple of a lattice polytope is normal for k >= dim - 1 (Bruns, Gubeladze and Trung)."""
    if dim > 2 and np.gcd.reduce(vertices._matrix - vertices._matrix[0], axis=None) < dim - 1:
        raise Decline("it is no large multiple of a lattice polytope")
    return True


def _reducing_cost(size: Sizes) -> float:
    """The parallelepipeds hold a few dozen points for each lattice point."""
    return search_cost(size) + len(size.known.get("lattice_points", ())) * size.dim * 30 * LOOKUP


@rule("is_normal", when=lambda is_lattice_polytope, dim: is_lattice_polytope and dim > 2, cost=_reducing_cost)
def reduce_by_lattice_points(
    lattice_cone: LatticeCone, pulling_graph: list[PullingLevel], lattice_points: Rows
) -> bool:
    """Look in the parallelepipeds of a triangulation for a point from which no lattice point can be taken."""
    from polyshell.algorithms.integer_points.hilbert import is_generated_by

    return is_generated_by(
        lattice_cone, pulling_graph, coordinates(lattice_points._matrix, lattice_cone.frame)
    )


@rule("hilbert_basis", when=lambda is_bounded, dim: is_bounded and dim != 0, penalty=once_known("dim"))
def polytope_has_no_hilbert_basis(is_empty: bool) -> None:
    advice = (
        "is empty" if is_empty else "is a polytope; the cone over it has the rays (1, v) for its vertices v"
    )
    raise UndefinedError(f"hilbert_basis is defined for pointed cones, and this polyhedron {advice}")


def _may_be_a_cone(is_bounded: bool, dim: int) -> bool:
    return not is_bounded or dim == 0


def _cone_rows(facets: Rows, equations: Rows) -> tuple[Matrix, Matrix]:
    """The facets and the equations of a pointed cone, without their constant terms."""
    rows = stack(facets._matrix, equations._matrix)
    has_line = rank(rows[:, 1:]) < rows.shape[1] - 1
    if has_line or (rows[:, 0] != 0).any():
        fault = "contains a line" if has_line else "has a vertex other than the origin; see recession_cone"
        raise UndefinedError(f"hilbert_basis is defined for pointed cones, and this polyhedron {fault}")
    require_rationals(rows)
    return narrow(facets._matrix[:, 1:]), narrow(equations._matrix[:, 1:])


def _require_room_for_basis(rays: Matrix) -> None:
    """Refuse a Hilbert basis that is known to be too large, because a part of it is.

    It holds the basis of each two-dimensional face, and every integer point of degree 1.
    """
    if height(rays) ** min(rays.shape[1], _MOST_COUNTED_DIM) < _FEW_VECTORS:
        return
    from polyshell.algorithms.integer_points.planar_cones import hilbert_basis_size

    least, level = 0, null_space(np.insert(rays, 0, -1, axis=1))
    if len(rays) <= _MOST_PAIRED_RAYS:
        apex = unit_row(rays.shape[1] + 1)
        cone = from_generators(stack(apex, np.insert(rays, 0, 0, axis=1)), apex[:0])
        for face in cone.faces(2):
            least = max(least, hilbert_basis_size(narrow(face.rays._matrix[:, 1:])))
    if len(level) and level[0, 0] and rank(rays) <= _MOST_COUNTED_DIM:
        degree = abs(product(rays[:1], primitive(level[:1, 1:]).T)[0, 0])
        points = narrow(np.insert(rays.astype(object), 0, int(degree), axis=1))
        section = from_generators(points, points[:0])
        if section.normalized_volume > _FEW_VECTORS:
            least = max(least, int(section.n_lattice_points))
    what = f"a Hilbert basis of at least {min(least, 10**100):,} vectors"
    reserve(min(least, 10**100) * 32 * rays.shape[1], what, "the basis is too large to list")


def _hilbert_penalty(size: Sizes) -> float:
    """The unit in which many rays count against triangulating, and many facets against cutting."""
    return 10 * search_cost(size)


def _sorted_vectors(basis: Matrix) -> Rows:
    return Rows(np.insert(basis[lexicographic_order(basis)], 0, 0, axis=1), "vectors")


@rule(
    "hilbert_basis",
    when=_may_be_a_cone,
    cost=search_cost,
    penalty=lambda size: _hilbert_penalty(size) * (size.generators / size.facets) ** 2 / 10,
    algorithm="parallelepipeds",
)
def reduce_parallelepipeds(rays: Rows, facets: Rows, equations: Rows, incidences: Sets) -> Rows:
    """Triangulate, list the points of the parallelepipeds, and drop those that are sums."""
    from polyshell.algorithms.integer_points.hilbert import hilbert_basis

    constraints = _cone_rows(facets, equations)
    if len(rays) < 2:
        return rays
    _require_room_for_basis(narrow(rays._matrix[:, 1:]))
    cone, family = LatticeCone.of(narrow(rays._matrix[:, 1:]), *constraints), incidences._family
    is_ray = family.members > 0
    on_facets = Family.from_pairs(family.owners[is_ray], family.members[is_ray] - 1, len(family), len(rays))
    return _sorted_vectors(hilbert_basis(cone, on_facets))


@rule(
    "hilbert_basis",
    when=_may_be_a_cone,
    cost=lambda size: size.facets * search_cost(size) / 2,
    penalty=lambda size: UNSEEN + _hilbert_penalty(size) * 20 * (size.facets / size.generators) ** 3,
    algorithm="completion",
)
def complete_facet_by_facet(facets: Rows, equations: Rows) -> Rows:
    """Cut a simplicial cone by one facet at a time, and add the sums that each cut needs (Pottier)."""
    from polyshell.algorithms.integer_points.completion import hilbert_basis

    normals, linear = _cone_rows(facets, equations)
    if not len(normals):
        return _sorted_vectors(normals)
    frame = integer_kernel(linear)
    if len(normals) <= len(frame) + _FEW_EXTRA_FACETS:
        rays = from_constraints(facets._matrix, equations._matrix).rays
        _require_room_for_basis(narrow(rays._matrix[:, 1:]))
    return _sorted_vectors(hilbert_basis(frame, primitive(product(normals, frame.T))))


@rule("lattice_width", when=lambda is_bounded: is_bounded, cost=lambda size: 2 * search_cost(size))
def width_by_integer_programs(vertices: Rows, facets: Rows, equations: Rows) -> Any:
    """Reduce the lattice of linear forms, and search for a thinner form than its basis has."""
    from polyshell.algorithms.integer_points.width import lattice_width

    if not len(vertices):
        raise UndefinedError("lattice_width is not defined for the empty set")
    require_rationals(vertices._matrix)
    if len(equations) or not len(facets):
        return 0 if len(equations) else math.inf
    return public(lattice_width(vertices._matrix, facets._matrix))


@rule("lattice_width", when=lambda is_bounded: not is_bounded, cost=search_cost)
def width_across_recession(v_description: Description) -> Any:
    """Only the forms that vanish on the recession cone have a finite range."""
    return shadow_along_recession(v_description).lattice_width
