"""What every conversion method shares: the way to a pointed cone and back.

A polyhedron is the slice x0 = 1 of a cone. The rows of either description of that cone are the
inequalities of the cone that the other description generates, so one task serves both directions:
find the extreme rays of {x : rows @ x >= 0, linear @ x = 0}.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import echelon, independent_columns, null_space, reduced_modulo
from polyshell.exact.matrix import Matrix, distinct, primitive, product, zeros


class Description(NamedTuple):
    """Inequalities and equations, or points and rays together and lines. Any row may be redundant."""

    rows: Matrix
    linear: Matrix


class Enumeration(NamedTuple):
    """The extreme rays of a pointed cone, each once, in any order and positive scaling.

    A method that learns the incidences adds `used`, the indices of rows that suffice to define
    the cone, and `tight`: for each ray, the positions in `used` of all those that vanish on it.
    """

    rays: Matrix
    used: Indices | None = None
    tight: Family | None = None


Method = Callable[[Matrix], Enumeration]
"""Takes `PointedCone.rows`, with at least one column. The cone may have any dimension, even 0."""


class PointedCone:
    """A described cone modulo its lines, in coordinates on the solutions of its equations.

    `rows` are primitive, distinct, not zero, of full column rank and, with `sort`, in order;
    `rows[i]` comes from row `sources[i]` of the description. `lines` is a canonical basis.
    """

    def __init__(self, description: Description, sort: bool = True) -> None:
        rows, linear = description
        width = rows.shape[1]
        frame = null_space(linear) if len(linear) else None
        if frame is not None:
            rows = product(rows, frame.T)
        columns = independent_columns(rows)
        self.lines = zeros(0, width)
        if len(columns) < rows.shape[1]:
            if frame is None:
                frame = np.eye(width, dtype=np.int64)
            self.lines = echelon(product(null_space(rows), frame))
            rows, frame = rows[:, columns], frame[columns]
        rows = primitive(rows)
        self.sources = distinct(rows) if sort else np.sort(distinct(rows))
        self.rows = rows[self.sources]
        self._frame = frame

    def lift(self, rays: Matrix) -> Matrix:
        """Rays of the pointed cone as canonical rows in the coordinates of the description."""
        return reduced_modulo(rays if self._frame is None else product(rays, self._frame), self.lines)

    def enumerate(self, method: Method) -> Enumeration:
        """The lifted rays, with `used` as indices into the description."""
        if not self.rows.shape[1]:
            return Enumeration(self.lines[:0])
        rays, used, tight = method(self.rows)
        return Enumeration(self.lift(rays), None if used is None else self.sources[used], tight)
