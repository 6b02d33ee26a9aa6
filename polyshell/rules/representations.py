"""The two representations, their canonical form, and what follows from them at once.

A description is any set of rows that defines the polyhedron. The minimal representations are
canonical: equations and lines in echelon form, the other rows reduced modulo them and sorted.
"""

from collections.abc import Collection

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.linear import echelon, null_space
from polyshell.exact.matrix import (
    Matrix,
    rows_at,
    stack,
    unit_row,
    zeros,
)
from polyshell.exact.word_points import order_of_points, order_of_rows
from polyshell.exact.word_rows import Exact, nonzero_rows_of, row_order, settled
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, MACHINE_STEP

Variables = tuple[str, ...] | None


def input_side(given_names: Collection[str]) -> str | None:
    """The side that was given: "H" for constraints, "V" for generators, and else None."""
    if "cloud" in given_names:
        return "V"
    if "sparse_description" in given_names:
        return "H"
    sides = [side for side in "HV" if f"{side.lower()}_description" in given_names]
    return sides[0] if len(sides) == 1 else None


def with_infinity(rows: Matrix) -> Matrix:
    """Inequalities followed by 1 >= 0, which makes their cone the homogenisation."""
    return stack(rows, unit_row(rows.shape[1]))


def constraint_cone(h_description: Description) -> Description:
    """The cone whose extreme rays are the vertices and rays."""
    return Description(with_infinity(h_description.rows), h_description.linear)


def generator_matrix(vertices: Rows, rays: Rows) -> Matrix:
    """Vertices then rays as homogeneous rows: what `incidences` indexes."""
    return stack(vertices._matrix, rays._matrix)


def canonical_generators(rows: Exact, lines: Matrix) -> tuple[Rows, Rows, Rows, Indices]:
    """Vertices, rays and lines from reduced, distinct extreme rays of the cone, and the order chosen."""
    finite = nonzero_rows_of(rows[:, :1])
    points, directions = finite.nonzero()[0], (~finite).nonzero()[0]
    if not len(points):
        directions, lines = points, lines[:0]
    points = points[order_of_points(rows_at(rows, points) if len(directions) else rows[: len(points)])]
    if len(directions):
        directions = directions[row_order(rows[directions])]
    vertices = Rows(settled(rows_at(rows, points)), "points")
    rays = Rows(settled(rows_at(rows, directions)), "vectors")
    return vertices, rays, Rows(lines, "vectors"), np.concatenate([points, directions])


def canonical_facets(rows: Exact, variables: Variables) -> tuple[Rows, Indices]:
    """The facets from reduced, distinct facets of the cone, and the order chosen."""
    finite = nonzero_rows_of(rows[:, 1:])
    order = order_of_rows(rows)
    order = order[finite[order]]
    return Rows(rows_at(rows, order), "inequalities", variables), order


def no_solutions(width: int, variables: Variables) -> tuple[Rows, Rows]:
    """The facets and equations of the empty set."""
    return Rows(zeros(0, width), "inequalities", variables), Rows(unit_row(width), "equations", variables)


def _linear_algebra(size: Sizes) -> float:
    return 30 * ARRAY_CALL + 10 * size.dim**3 * MACHINE_STEP


@rule("v_description")
def minimal_generators_describe(vertices: Rows, rays: Rows, lines: Rows) -> Description:
    return Description(generator_matrix(vertices, rays), lines._matrix)


@rule("h_description")
def minimal_constraints_describe(facets: Rows, equations: Rows) -> Description:
    return Description(facets._matrix, equations._matrix)


@rule("equations", cost=_linear_algebra)
def affine_hull_of_generators(v_description: Description, variables: Variables) -> Rows:
    """The equations are the null space of the generators."""
    rows = stack(*v_description)
    if not len(rows):
        return no_solutions(rows.shape[1], variables)[1]
    return Rows(echelon(null_space(rows)), "equations", variables)


@rule("lines", cost=_linear_algebra)
def lineality_of_constraints(h_description: Description, is_empty: bool) -> Rows:
    """The lines are the null space of the constraints."""
    rows = with_infinity(stack(*h_description))
    return Rows(rows[:0] if is_empty else echelon(null_space(rows)), "vectors")


@rule("rays lines", when=lambda is_bounded: is_bounded)
def polytope_has_no_directions(ambient_dim: int) -> tuple[Rows, Rows]:
    none = Rows(zeros(0, ambient_dim + 1), "vectors")
    return none, none
