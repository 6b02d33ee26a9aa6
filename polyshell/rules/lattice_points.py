"""Lattice points and their number, in a polyhedron and in its relative interior."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from polyshell.algorithms.integer_points import ehrhart, project_and_lift, projection_chain
from polyshell.algorithms.integer_points.cones import LatticeCone
from polyshell.algorithms.integer_points.projection_chain import ProjectionChain
from polyshell.engine.declarations import Use
from polyshell.errors import Decline, UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.matrix import narrow, nonzero_rows, unit_row, zeros
from polyshell.objects.polyhedron import Polyhedron, declare, from_constraints, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import (
    ARRAY_CALL,
    ARRAY_ENTRY,
    KERNEL_CALL,
    LOOKUP,
    MACHINE_STEP,
    PYTHON_OBJECT,
)
from polyshell.rules.lattices import (
    UNSEEN,
    barvinok_cost,
    barvinok_penalty,
    lifting_cost,
    projection_penalty,
    require_rationals,
    search_cost,
    shadow_along_recession,
    until_known,
)
from polyshell.runtime.memory import reserve

declare("strict_part", "A polyhedron whose lattice points are the interior ones of this.", saved=False)
declare("has_lattice_point", "Whether a polytope has a point with integer coordinates.", saved=False)

_DEAD_ENDS_PENALTY = 1.0
"""A search in a box may meet dead ends. The projections have none, and go first unless vertices are dear."""


def _count_cost(size: Sizes) -> float:
    """A large multiple of a lattice polytope is counted from small ones."""
    found = size.known.get("projections")
    return lifting_cost(size, size.dim // 2 + 1 if found is not None and found.factor > size.dim else None)


def _after_projections(size: Sizes) -> float:
    """A penalty that lets the projections be found first."""
    return UNSEEN + 3 * search_cost(size) + projection_penalty(size)


def _once_h_star_is_known(size: Sizes) -> float:
    """The h*-vector looks cheap until its triangulation is there, which a plain count should not wait for."""
    return 0.0 if "h_star_vector" in size.known else _after_projections(size)


def _box_search_cost(size: Sizes) -> float:
    return (
        20 * KERNEL_CALL + 100 * min(size.known.get("implied_bounds", (None, 0))[1], 1 << 100) * MACHINE_STEP
    )


@rule(
    "projections box_size", when=lambda is_bounded: is_bounded, cost=search_cost, penalty=projection_penalty
)
def project_coordinates(
    vertices: Rows, facets: Rows, equations: Rows, incidences: Sets
) -> tuple[ProjectionChain | None, int]:
    """Choose integer coordinates on the affine hull, and eliminate them one by one."""
    require_rationals(vertices._matrix)
    if not len(vertices):
        return None, 0
    found = projection_chain.from_vertices(
        vertices._matrix, facets._matrix, equations._matrix, incidences._family
    )
    return found, 0 if found is None else math.prod(found.widths(found.factor))


@rule("implied_bounds", cost=lambda size: 4 * size.facets * size.dim * PYTHON_OBJECT, verbatim=True)
def propagate_bounds(h_description: Description) -> tuple[ProjectionChain | None, int]:
    """Bound each coordinate by single inequalities, so that no vertex is needed."""
    rows = h_description.both_ways()
    require_rationals(rows)
    if (box := projection_chain.implied_box(rows)) is None:
        raise Decline("no single inequalities bound all coordinates")
    widths = [high - low + 1 for low, high in zip(*box, strict=True)]
    if min(widths, default=1) < 1 or (rows[~nonzero_rows(rows[:, 1:]), 0] < 0).any():
        return None, 0
    return projection_chain.from_box(rows, box), projection_chain.effort(rows, widths)


@rule(
    "n_lattice_points",
    when=lambda is_bounded: is_bounded,
    cost=_count_cost,
    penalty=until_known("projections"),
    algorithm="project_and_lift",
)
def count_by_lifting(projections: ProjectionChain | None) -> int:
    """Extend prefixes through the projections, and merge those with the same completions."""
    return 0 if projections is None else ehrhart.n_points(projections)


@rule("n_lattice_points", cost=_box_search_cost, penalty=_DEAD_ENDS_PENALTY, algorithm="bound_propagation")
def count_by_propagation(implied_bounds: tuple[ProjectionChain | None, int]) -> int:
    """Extend prefixes within the bounds that single inequalities imply."""
    return count_by_lifting(implied_bounds[0])


@rule(
    "n_lattice_points",
    when=lambda is_bounded: is_bounded,
    cost=barvinok_cost,
    penalty=barvinok_penalty,
    algorithm="barvinok",
)
def count_by_signed_cones(lattice_cone: LatticeCone | None, incidences: Sets) -> int:
    """Write each vertex cone as a signed sum of unimodular ones, and add their generating functions."""
    return _by_signed_cones(lattice_cone, incidences, 1)


def _by_signed_cones(cone: LatticeCone | None, incidences: Sets, multiple: int) -> int:
    from polyshell.algorithms.integer_points import barvinok

    return 0 if cone is None else barvinok.counts(cone, incidences._family, [multiple])[0]


@rule("n_lattice_points", when=lambda is_lattice_polytope: is_lattice_polytope, penalty=_once_h_star_is_known)
def evaluate_ehrhart_polynomial(h_star_vector: tuple[int, ...], dim: int) -> int:
    return ehrhart.evaluate(h_star_vector, dim, 1)


@rule("has_lattice_point", penalty=_after_projections)
def count_the_points(n_lattice_points: float) -> bool:
    return n_lattice_points > 0


@rule("has_lattice_point", when=lambda is_bounded: is_bounded, cost=search_cost)
def search_for_one_point(projections: ProjectionChain | None) -> bool:
    return projections is not None and project_and_lift.has_point(projections)


@rule("n_lattice_points", when=lambda is_bounded: not is_bounded, cost=search_cost)
def none_or_infinitely_many(v_description: Description) -> float:
    """Project along the recession cone. Each fibre holds balls of any size, and so lattice points."""
    return math.inf if shadow_along_recession(v_description)._get("has_lattice_point") else 0


def _listed(projections: ProjectionChain | None, count: int, ambient_dim: int) -> Rows:
    if projections is None or not count:
        return Rows(zeros(0, ambient_dim + 1), "points")
    what = f"{count:,} lattice points" if count < 10**18 else "the lattice points"
    reserve(min(count, 10**100) * 20 * (ambient_dim + 2), what, "n_lattice_points counts without storing")
    return Rows(project_and_lift.points(projections), "points")


def _listing_cost(size: Sizes) -> float:
    count = min(size.known.get("n_lattice_points", 0), 10**30)
    return search_cost(size) + count * size.dim * 2 * ARRAY_ENTRY


@rule("lattice_points", when=lambda is_bounded: is_bounded, cost=_listing_cost, algorithm="project_and_lift")
def list_by_lifting(projections: ProjectionChain | None, n_lattice_points: int, ambient_dim: int) -> Rows:
    """Count first, to see that they fit in memory; then extend every prefix."""
    return _listed(projections, n_lattice_points, ambient_dim)


@rule("lattice_points", cost=_box_search_cost, penalty=_DEAD_ENDS_PENALTY, algorithm="bound_propagation")
def list_by_propagation(implied_bounds: tuple[ProjectionChain | None, int], ambient_dim: int) -> Rows:
    return _listed(implied_bounds[0], count_by_propagation(implied_bounds), ambient_dim)


@rule("lattice_points", when=lambda is_bounded: not is_bounded)
def list_for_unbounded(n_lattice_points: float, ambient_dim: int) -> Rows:
    if n_lattice_points:
        raise UndefinedError("lattice_points cannot be listed: this unbounded polyhedron has infinitely many")
    return _listed(None, 0, ambient_dim)


@rule("n_lattice_points")
def count_listed_points(lattice_points: Rows) -> int:
    return len(lattice_points)


@rule("strict_part", cost=lambda size: 30 * ARRAY_CALL + size.facets * size.dim * LOOKUP)
def move_facets_in(facets: Rows, equations: Rows) -> Polyhedron:
    """A facet's row is an integer at a lattice point, and so at least 1 inside."""
    require_rationals(facets._matrix, equations._matrix)
    return from_constraints(narrow(facets._matrix - unit_row(facets._matrix.shape[1])), equations._matrix)


def _of_strict_part(name: str) -> Callable[[Mapping[str, Any]], list[Use]]:
    return lambda known: [Use(known["strict_part"], (name,))] if "strict_part" in known else []


@rule("n_interior_lattice_points", uses=_of_strict_part("n_lattice_points"))
def count_in_strict_part(strict_part: Polyhedron) -> float:
    return strict_part.n_lattice_points


@rule("interior_lattice_points", uses=_of_strict_part("lattice_points"))
def list_in_strict_part(strict_part: Polyhedron) -> Rows:
    if not strict_part.is_bounded and strict_part.n_lattice_points:
        raise UndefinedError("interior_lattice_points cannot be listed: this polyhedron has infinitely many")
    return strict_part.lattice_points


@rule(
    "n_interior_lattice_points",
    when=lambda is_bounded: is_bounded,
    cost=barvinok_cost,
    penalty=barvinok_penalty,
    algorithm="barvinok",
)
def count_by_reciprocity(lattice_cone: LatticeCone | None, incidences: Sets) -> int:
    """The multiple -1 stands for the interior."""
    return _by_signed_cones(lattice_cone, incidences, -1)


@rule(
    "n_interior_lattice_points",
    when=lambda is_lattice_polytope: is_lattice_polytope,
    penalty=_once_h_star_is_known,
)
def read_last_h_star_entry(h_star_vector: tuple[int, ...], dim: int) -> int:
    return sum(h_star_vector[dim:])
