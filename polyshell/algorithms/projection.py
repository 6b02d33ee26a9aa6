"""Two ways to the shadow of a polyhedron on its first coordinates, without its vertices.

Fourier-Motzkin elimination removes one variable at a time, and linear programs keep the system minimal. It
suits few variables to remove, or sparse rows. The convex hull method (Lassez and Lassez) grows the shadow
from inside by its support points. It takes about one linear program for each vertex and each facet of the
shadow, however many variables go.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.implication import minimal_description
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.system import System
from polyshell.algorithms.silhouette import Silhouette, silhouette
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import approximate
from polyshell.exact.linear import echelon, pivot_columns, reduced_modulo
from polyshell.exact.matrix import (
    Matrix,
    distinct,
    narrow,
    primitive,
    scaled,
    stack,
    total,
    unit_row,
    zeros,
)
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report

_CLEARLY = 1e-14


def by_elimination(constraints: Description, width: int) -> Description | None:
    """The canonical facets and equations of the shadow's cone, or None if the polyhedron is empty."""
    if not Program(constraints).is_feasible:
        return None
    rows = stack(constraints.rows, unit_row(constraints.rows.shape[1]))
    cone, is_minimal = _substituted(Description(rows, constraints.linear), width), False
    while cone.rows.shape[1] > width:
        report(found=len(cone.rows))
        growth = _growth(cone, width)
        if growth.min() > 0 and not is_minimal:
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


def _growth(cone: Description, width: int) -> Indices:
    """For each unwanted variable, by how many rows its elimination lengthens the system."""
    above, below = (cone.rows[:, width:] > 0).sum(axis=0), (cone.rows[:, width:] < 0).sum(axis=0)
    return above * below - above - below


def rows_to_expect(constraints: Description, width: int) -> float:
    """How many rows elimination meets in all, if its first few steps multiply them like the very first."""
    cone = _substituted(constraints, width)
    growth, count = _growth(cone, width), len(cone.rows) + 1
    factor = max(1.0, 1 + int(growth.min()) / count) if len(growth) else 1.0
    return count * (1 + len(growth)) * factor ** min(len(growth), 3)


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


class _Support:
    """Finds points and directions of the shadow that violate a given inequality."""

    def __init__(self, constraints: Description | System, width: int) -> None:
        self.points, self._width = Program(constraints), width
        self._is_cone = not self.points.system.constants.any()
        self._directions: Program | None = None
        self._section = zeros(1, width)
        self._is_section_unbounded = False

    def _padded(self, row: Matrix) -> Matrix:
        return np.hstack([row, zeros(1, self.points.width - self._width)])

    def cut_directions(self, valid: Matrix) -> None:
        """Bound the recession cone by the sum of some inequalities that hold on the shadow.

        Any unbounded edge would do as a direction, but most of them lie inside the shadow. The optima on a
        bounded section are on its boundary.
        """
        if self._directions is not None and not self._is_section_unbounded:
            return
        self._section = narrow(total(stack(self._section, valid)))
        limit = -self._padded(self._section)
        limit[0, 0] = 1
        self._directions = Program(self.points.system.without_constants().with_rows(limit, np.zeros(1, bool)))
        self._is_section_unbounded = False

    @property
    def has_directions(self) -> bool:
        return self._directions is not None

    def _direction_beyond(self, row: Matrix) -> Matrix | None:
        assert self._directions is not None
        best = self._directions.maximize(narrow(-self._padded(row) * (np.arange(self.points.width) > 0)))
        self._is_section_unbounded |= best.ray is not None
        found = best.ray if best.ray is not None else best.point if best.value > 0 else None
        return None if found is None else found[:, : self._width] * (np.arange(self._width) > 0)

    def beyond(self, row: Matrix) -> Matrix | None:
        """A generator on which the row is negative, and as much so as can be. None if the row holds."""
        if self.has_directions and (direction := self._direction_beyond(row)) is not None:
            return direction
        if self.has_directions and self._is_cone:
            return unit_row(self._width) if row[0, 0] < 0 else None
        best = self.points.maximize(-self._padded(row))
        if best.status == "unbounded":
            # The coordinates that keep one sign on the recession cone mostly bound it already.
            self.cut_directions(row[:0])
            axes = np.eye(self._width - 1, self._width, 1, np.int64)
            signed = [axis for axis in stack(axes, -axes)[:, None] if self._direction_beyond(axis) is None]
            self.cut_directions(stack(row[:0], *signed))
            return self._direction_beyond(row)
        assert best.point is not None
        return best.point[:, : self._width] if best.value > 0 else None


def by_support_points(
    constraints: Description | System, width: int, hull: Callable[[Matrix], Description]
) -> Description | None:
    """Take the hull of the points and directions found so far, and look beyond each of its facets.

    `hull` gives the facets and equations for some generators. The result is what it gave last, or None if
    the polyhedron is empty.
    """
    support = _Support(constraints, width)
    if (start := support.points.solution.point) is None:
        return None
    found, valid = primitive(narrow(start[:, :width])), set[tuple[Any, ...]]()
    while True:
        inner = hull(found)
        rows = stack(inner.linear, -inner.linear, inner.rows)
        keys = list(map(tuple, rows.tolist()))
        is_valid = np.array([key in valid for key in keys], bool)
        if support.has_directions:
            support.cut_directions(rows[is_valid])
        open_rows, fresh = np.flatnonzero(~is_valid), []
        floats = np.zeros(rows.shape)
        floats[open_rows] = approximate(rows[open_rows])
        while len(open_rows):
            report(found=len(valid))
            index, open_rows = open_rows[0], open_rows[1:]
            if (generator := support.beyond(rows[index : index + 1])) is None:
                valid.add(keys[index])
                continue
            fresh.append(primitive(narrow(generator)))
            # The rows that it seems to violate can wait for the next hull.
            open_rows = open_rows[floats[open_rows] @ approximate(fresh[-1])[0] > -_CLEARLY]
        if not fresh:
            return inner
        found = stack(found, *fresh)
