"""The facets of the shadow of a polyhedron on its first coordinates, without its vertices.

Fourier-Motzkin elimination removes one variable at a time, and linear programs keep the system
minimal. Where the rows would multiply and the shadow has few dimensions, the convex hull method
(Lassez and Lassez) finishes: it grows the shadow from inside, with one linear program a facet.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import PointedCone
from polyshell.algorithms.hull.double_description.method import double_description
from polyshell.algorithms.linear_programs.implication import minimal_description
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.silhouette import Silhouette, silhouette
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.linear import echelon, pivot_columns, reduced_modulo
from polyshell.exact.matrix import (
    distinct,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    unit_row,
)
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report

_FEW_DIMENSIONS = 6
_FEW_VARIABLES = 2


def suits_growing(dim: int, dropped: int) -> bool:
    """Whether a shadow has so few dimensions, and loses so many, that it is better grown from inside."""
    return dim <= _FEW_DIMENSIONS and dropped > _FEW_VARIABLES


def shadow(constraints: Description, width: int) -> Description | None:
    """The canonical facets and equations of the shadow's cone, or None if the polyhedron is empty."""
    if not Program(constraints).is_feasible:
        return None
    rows = stack(constraints.rows, unit_row(constraints.rows.shape[1]))
    cone, is_minimal = _substituted(Description(rows, constraints.linear), width), False
    total = cone.rows.shape[1] - width
    while left := cone.rows.shape[1] - width:
        report(total - left, total, len(cone.rows))
        above, below = (cone.rows[:, width:] > 0).sum(axis=0), (cone.rows[:, width:] < 0).sum(axis=0)
        growth = above * below - above - below
        grows = growth.min() > 0
        if grows and suits_growing(width - 1 - len(cone.linear), left):
            return from_inside(cone, width)
        if grows and not is_minimal:
            cone, is_minimal = _substituted(minimal_description(cone), width), True
        else:
            cone, is_minimal = _eliminated(cone, width + int(growth.argmin())), False
    return minimal_description(cone)


def generic_shadow(constraints: Description, width: int) -> Silhouette:
    """The faces above the shadow's vertices and facets. Raises `Decline` for input in special position."""
    rows, linear = _substituted(constraints, width)
    if len(linear) or width < 3 or not len(rows):
        raise Decline("the walk needs a full-dimensional shadow in two or more dimensions")
    return silhouette(rows, width)


def _substituted(cone: Description, width: int) -> Description:
    """Solve the equations for as many of the unwanted variables as they hold, and drop those."""
    basis = echelon(cone.linear)
    pivots = pivot_columns(basis)
    solved = pivots[pivots >= width]
    rows = np.delete(reduced_modulo(cone.rows, basis), solved, axis=1)
    return Description(narrow(rows[distinct(rows)]), narrow(np.delete(basis[pivots < width], solved, axis=1)))


def _eliminated(cone: Description, column: int) -> Description:
    """Combine each lower bound on a variable, which no equation holds, with each upper bound."""
    rows, entries = cone.rows, cone.rows[:, column]
    lower, upper = rows[entries > 0][:, None], rows[entries < 0][None]
    reserve(32 * len(lower) * upper.size, "eliminating a variable", "project onto more coordinates first")
    pairs = scaled(lower, -upper[..., column, None]) + scaled(upper, lower[..., column, None])
    rows = stack(rows[entries == 0], pairs.reshape(-1, rows.shape[1]))
    rows = primitive(narrow(np.delete(rows, column, axis=1)))
    return Description(rows[distinct(rows)], np.delete(cone.linear, column, axis=1))


def from_inside(constraints: Description, width: int) -> Description:
    """Take the hull of the points and rays found so far, and look beyond each of its facets."""
    program = Program(constraints)
    assert program.solution.point is not None
    padding = np.zeros(constraints.rows.shape[1] - width, np.int64)
    found = program.solution.point[:, :width]
    valid: set[tuple[Any, ...]] = set()
    while True:
        cone = PointedCone(Description(narrow(found), found[:0]))
        facets, fresh = cone.enumerate(double_description).rays, found[:0]
        rows = stack(cone.lines, -cone.lines, facets)
        for done, row in enumerate(rows):
            report(done, len(rows), len(valid))
            if tuple(row.tolist()) in valid or (product(fresh, row[:, None]) < 0).any():
                continue
            best = program.maximize(stack(-row, padding)[None])
            if best.ray is None and best.value <= 0:
                valid.add(tuple(row.tolist()))
            else:
                fresh = stack(fresh, *(x[:, :width] for x in (best.point, best.ray) if x is not None))
        if not len(fresh):
            return Description(facets, cone.lines)
        found = stack(found, fresh)
