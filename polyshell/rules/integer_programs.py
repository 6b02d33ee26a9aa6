"""Integer programs and the integer hull."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.errors import Decline, UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, is_rational, narrow, product, stack, total
from polyshell.objects.polyhedron import Polyhedron, declare, from_constraints, from_generators, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, PYTHON_OBJECT, QUESTION
from polyshell.objects.variables import Variables
from polyshell.rules.lattices import (
    UNSEEN,
    lifting_cost,
    projection_penalty,
    require_rationals,
    search_cost,
    until_known,
)
from polyshell.runtime.progress import library

if TYPE_CHECKING:
    from polyshell.algorithms.integer_points.programs import IntegerProgram, Outcome
    from polyshell.algorithms.integer_points.projection_chain import ProjectionChain

declare(
    "low_projections",
    "The projections of a polytope that holds the vertices of the integer hull.",
    saved=False,
)
declare("low_box_size", "The `box_size` of that polytope.", saved=False)

_UNLISTED_FROM, _WORTH_LISTING = 8, 0.2
"""From this dimension on, a hull is listed at once only if that seems to take fewer seconds than these."""
_NODE = 20 * KERNEL_CALL
"""One node of branch and bound, with its exact linear program."""


def program_seconds(size: Sizes) -> float:
    return _NODE * size.dim**2


@rule("integer_optimum", cost=program_seconds, algorithm="branch_and_bound")
def branch_and_bound(
    h_description: Description, form: Matrix, integers: Indices, seconds: float
) -> tuple[IntegerProgram, Outcome]:
    """Split the polyhedron by integer forms, and bound each part by a linear program."""
    from polyshell.algorithms.integer_points.programs import IntegerProgram

    if not all(map(is_rational, (*h_description, form))):
        raise UndefinedError("an integer program needs rational numbers, and this one has irrational ones")
    program = IntegerProgram.of(h_description, integers)
    return program, program.maximize_within(form, seconds)


def _hull(points: Matrix, rays: Matrix, lines: Matrix, variables: Variables) -> Polyhedron:
    """It is given by its minimal rows, so it shows nothing of the way to them."""
    if not len(points):
        return from_generators(points, points, variables)
    loose = from_generators(stack(points, rays), lines, variables)
    hull = from_generators(stack(loose.vertices._matrix, loose.rays._matrix), loose.lines._matrix, variables)
    names = ("vertices", "rays", "lines", "facets", "equations", "incidences")
    hull._learn(**{name: loose._known[name] for name in names if name in loose._known})
    return hull


@rule(
    "integer_hull",
    when=lambda ambient_dim, given_names: ambient_dim >= _UNLISTED_FROM and "must_list" not in given_names,
    cost=QUESTION,
    penalty=_WORTH_LISTING,
)
def leave_hull_unlisted(h_description: Description, ambient_dim: int, variables: Variables) -> Polyhedron:
    """Define the hull by its constraints, and list it only for a question that needs that."""
    library("polyshell.rules.unlisted_hull")  # Its rules serve the result.
    if not all(map(is_rational, h_description)):
        raise Decline("it needs rational numbers")
    return Polyhedron._from(relaxation=h_description, ambient_dim=ambient_dim, variables=variables)


@rule("integer_hull", when=lambda is_lattice_polytope: is_lattice_polytope)
def lattice_polytope_is_its_hull(vertices: Rows, variables: Variables) -> Polyhedron:
    return from_generators(vertices._matrix, vertices._matrix[:0], variables)


def _hull_of_points(
    projections: ProjectionChain | None, ambient_dim: int, variables: Variables
) -> Polyhedron:
    from polyshell.algorithms.integer_points.hull import outer_points

    none = np.zeros((0, ambient_dim + 1), np.int64)
    return _hull(none if projections is None else outer_points(projections), none, none, variables)


@rule(
    "integer_hull",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: lifting_cost(size, by_formula=1),
    penalty=until_known("projections"),
    algorithm="project_and_lift",
)
def hull_of_fibre_ends(
    projections: ProjectionChain | None, ambient_dim: int, variables: Variables
) -> Polyhedron:
    """Take the two ends of each line of lattice points, and drop those that are midpoints."""
    return _hull_of_points(projections, ambient_dim, variables)


@rule(
    "integer_hull",
    cost=lambda size: PYTHON_OBJECT * min(size.known.get("implied_bounds", (None, 0))[1], 1 << 100) ** 1.5,
    penalty=1.0,
    algorithm="bound_propagation",
)
def hull_by_propagation(
    implied_bounds: tuple[ProjectionChain | None, int], ambient_dim: int, variables: Variables
) -> Polyhedron:
    return _hull_of_points(implied_bounds[0], ambient_dim, variables)


def _is_unbounded_and_pointed(is_bounded: bool, is_pointed: bool) -> bool:
    return is_pointed and not is_bounded


@rule("low_projections low_box_size", when=_is_unbounded_and_pointed, cost=search_cost)
def cut_off_far_points(
    vertices: Rows, rays: Rows, facets: Rows, equations: Rows, dim: int
) -> tuple[Any, int]:
    """A vertex of the hull is a mean of vertices, plus less than one each of at most `dim` rays."""
    require_rationals(vertices._matrix, rays._matrix)
    if (vertices._matrix[:, 0] == 1).all():
        raise Decline("its vertices are integral already")
    level = total(facets._matrix)
    steps = sorted(product(rays._matrix, level.T)[:, 0].tolist())[-dim:]
    top = (product(vertices._matrix, level.T) // vertices._matrix[:, :1]).max()
    roof = -level.astype(object)
    roof[0, 0] += int(top) + 1 + sum(steps)
    low = from_constraints(narrow(stack(facets._matrix, roof)), equations._matrix)
    return low._get("projections"), low._get("box_size")


@rule(
    "integer_hull",
    when=_is_unbounded_and_pointed,
    cost=lambda size: lifting_cost(size, by_formula=1, name="low_projections"),
    penalty=until_known("low_projections"),
    algorithm="project_and_lift",
)
def hull_of_low_points(
    low_projections: ProjectionChain | None, rays: Rows, facets: Rows, variables: Variables
) -> Polyhedron:
    """Take the outer points of a bounded part, without those from which a ray can be taken away."""
    from polyshell.algorithms.integer_points.dominance import DominanceTable
    from polyshell.algorithms.integer_points.hull import outer_points

    none = rays._matrix[:0]
    points = none if low_projections is None else outer_points(low_projections)
    points = points[~DominanceTable.of_points(facets._matrix, rays._matrix).is_reached(points)]
    return _hull(points, rays._matrix, none, variables)


def _programs_cost(size: Sizes) -> float:
    """The facets of the hull grow like a power of the digits of the input."""
    bits = size.known["box_size"].bit_length() / size.dim if "box_size" in size.known else 8
    facets = size.generators * (1 + bits / 16) ** min(size.dim - 1, 30)
    return 3 * search_cost(size) + _NODE * facets * size.dim**2


@rule(
    "integer_hull",
    cost=_programs_cost,
    penalty=lambda size: 2 * UNSEEN + projection_penalty(size),
    algorithm="branch_and_bound",
)
def hull_by_integer_programs(
    facets: Rows, equations: Rows, vertices: Rows, rays: Rows, lines: Rows, variables: Variables
) -> Polyhedron:
    """Grow a hull from inside, with an integer program beyond each of its facets."""
    from polyshell.algorithms.integer_points.hull import extreme_points

    require_rationals(facets._matrix, equations._matrix)

    def inequalities(points: Matrix) -> Matrix:
        inner = from_generators(stack(points, rays._matrix), lines._matrix)
        return stack(inner.equations._matrix, -inner.equations._matrix, inner.facets._matrix)

    points = narrow(vertices._matrix[vertices._matrix[:, 0] == 1])
    if len(points) < len(vertices):
        points = extreme_points(Description(facets._matrix, equations._matrix), points, inequalities)
    return _hull(points, rays._matrix, lines._matrix, variables)
