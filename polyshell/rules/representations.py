"""The two representations, their canonical form, and what follows from them at once.

A description is any set of rows that defines the polyhedron. The minimal representations are
canonical: equations and lines in echelon form, the other rows reduced modulo them and sorted.
"""

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.exact.family import Indices
from polyshell.exact.linear import echelon, null_space
from polyshell.exact.matrix import (
    Matrix,
    lexicographic_order,
    nonzero_rows,
    point_order,
    stack,
    unit_row,
    zeros,
)
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes

Variables = tuple[str, ...] | None

declare("h_description", "Some inequalities and equations. 1 >= 0 is implied.", public=False)
declare("v_description", "Some points and rays, and lines. It has a point, or no rows at all.", public=False)
declare("variables", "The names of the coordinates, or None.", public=False)
declare(
    "ambient_dim",
    """The dimension of the space around it.

    >>> Polyhedron(vertices=[[0, 0, 0], [1, 1, 1]]).ambient_dim
    3
    """,
)
declare(
    "vertices",
    """The vertices, in lexicographic order.

    With lines, there is one point for each minimal face: the one that is zero in the last
    non-zero coordinate of each row of `lines`.

    >>> Polyhedron(vertices=[[2], [1], [0]]).vertices
    (0)
    (2)
    """,
)
declare(
    "rays",
    """The extreme rays as primitive integer vectors, in lexicographic order.

    With lines, they are reduced like `vertices`.

    >>> Polyhedron(rays=[[2, 0], [1, 1], [0, 3]]).rays
    (0, 1)
    (1, 0)
    """,
)
declare(
    "lines",
    """A basis of the lineality space, as primitive integer vectors.

    The last non-zero entry of each is positive, and the others are zero there.

    >>> Polyhedron(inequalities=[[0, 1, 1]]).lines
    (-1, 1)
    """,
)
declare(
    "facets",
    """The facets as primitive integer rows (b, a...) for b + a.x >= 0, in lexicographic order.

    The facet at infinity is never one, and a point has none. With equations, a facet is zero in
    the last non-zero column of each.

    >>> list(Polyhedron(vertices=[[0, 0], [1, 0], [0, 1]]).facets)
    [(0, 0, 1), (0, 1, 0), (1, -1, -1)]
    """,
)
declare(
    "equations",
    """A basis of the equations, as primitive integer rows (b, a...) for b + a.x = 0.

    The last non-zero entry of each is positive, and the others are zero there. The empty set has
    the one equation 1 = 0.

    >>> list(Polyhedron(vertices=[[1, 0], [0, 1]]).equations)
    [(-1, 1, 1)]
    """,
)


def with_infinity(rows: Matrix) -> Matrix:
    """Inequalities followed by 1 >= 0, which makes their cone the homogenisation."""
    return stack(rows, unit_row(rows.shape[1]))


def generator_matrix(vertices: Rows, rays: Rows) -> Matrix:
    """Vertices then rays as homogeneous rows: what `incidences` indexes."""
    return stack(vertices._matrix, rays._matrix)


def canonical_generators(rows: Matrix, lines: Matrix) -> tuple[Rows, Rows, Rows, Indices]:
    """Vertices, rays and lines from reduced, distinct extreme rays of the cone, and the order chosen."""
    finite = np.asarray(rows[:, 0] != 0)
    points, directions = np.flatnonzero(finite), np.flatnonzero(~finite)
    if not len(points):
        directions, lines = points, lines[:0]
    points = points[point_order(rows[points] if len(directions) else rows[: len(points)])]
    directions = directions[lexicographic_order(rows[directions])]
    vertices, rays = Rows(rows[points], "points"), Rows(rows[directions], "vectors")
    return vertices, rays, Rows(lines, "vectors"), np.append(points, directions)


def canonical_facets(rows: Matrix, variables: Variables) -> tuple[Rows, Indices]:
    """The facets from reduced, distinct facets of the cone, and the order chosen."""
    finite = nonzero_rows(rows[:, 1:])
    order = lexicographic_order(rows)
    order = order[finite[order]]
    return Rows(rows[order], "inequalities", variables), order


def no_solutions(width: int, variables: Variables) -> tuple[Rows, Rows]:
    """The facets and equations of the empty set."""
    return Rows(zeros(0, width), "inequalities", variables), Rows(unit_row(width), "equations", variables)


def _linear_algebra(size: Sizes) -> float:
    return 1e-4 + 1e-8 * size.dim**3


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
