"""What every conversion method shares: the way to a pointed cone and back.

A polyhedron is the slice x0 = 1 of a cone. The rows of either description of that cone are the
inequalities of the cone that the other description generates, so one task serves both directions:
find the extreme rays of {x : rows @ x >= 0, linear @ x = 0}.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import echelon, independent_columns, null_space, reduced_modulo
from polyshell.exact.matrix import Matrix, distinct, primitive, product, rows_at, zeros
from polyshell.exact.word_rows import Exact, as_matrix, settled, signs_on
from polyshell.runtime.attributes import cached_property


class Implicit(Protocol):
    """Rays that are known by their tight rows alone, as `implicit.ImplicitRays` holds them."""

    tight: Family

    def __len__(self) -> int: ...
    def exact(self, chosen: Indices | None = None, is_reduced: bool = True) -> Exact: ...
    def signs(self, row: Matrix) -> Indices: ...


Rays = Exact | Implicit


class Enumeration:
    """The extreme rays of a pointed cone, each once, in any order and positive scaling.

    A method that learns the incidences adds `used`, the indices of rows that suffice to define
    the cone, and `tight`: for each ray, the positions in `used` of all those that vanish on it.
    It may then leave the rays implicit. Counting them, or taking `signs`, computes no coordinates.
    It `is_minimal` if the used rows are one for each facet, and the cone has full dimension.
    """

    def __init__(
        self,
        rays: Rays,
        used: Indices | None = None,
        tight: Family | None = None,
        is_primitive: bool = False,
        is_minimal: bool = False,
    ) -> None:
        self.found, self.used, self.tight, self.is_primitive = rays, used, tight, is_primitive
        self.is_minimal = is_minimal

    def __len__(self) -> int:
        return len(self.found)

    @cached_property
    def exact(self) -> Exact:
        """The rays, which are left in words if they are long."""
        return self.found if isinstance(self.found, np.ndarray) else settled(self.found.exact())

    @property
    def unreduced(self) -> Exact:
        """Positive multiples of the `exact` rays, for those who can do without greatest common divisors."""
        if isinstance(self.found, np.ndarray) or "exact" in vars(self):
            return self.exact
        return self.found.exact(is_reduced=False)

    @cached_property
    def rays(self) -> Matrix:
        return as_matrix(self.exact)

    def signs(self, row: Matrix) -> Indices:
        """The sign of a row on each ray."""
        if isinstance(self.found, np.ndarray) or "exact" in vars(self):
            return signs_on(self.exact, row)
        return self.found.signs(row)


class _Lifted(Enumeration):
    """The rays of a pointed cone in the coordinates of its description."""

    def __init__(self, cone: "PointedCone", inner: Enumeration) -> None:
        used = None if inner.used is None else cone.sources[inner.used]
        super().__init__(inner.found, used, inner.tight, True, inner.is_minimal)
        self._cone, self._inner = cone, inner

    @property
    def unreduced(self) -> Exact:
        return self._inner.unreduced if self._cone.frame is None else self.exact

    @cached_property
    def exact(self) -> Exact:
        inner = self._inner
        return inner.exact if inner.is_primitive and self._cone.frame is None else self._cone.lift(inner.rays)

    def signs(self, row: Matrix) -> Indices:
        cone = self._cone
        if len(cone.lines) and (product(cone.lines, row[:, None]) != 0).any():
            return signs_on(self.exact, row)
        return self._inner.signs(row if cone.frame is None else product(cone.frame, row[:, None])[:, 0])


Method = Callable[[Matrix], Enumeration]
"""Takes `PointedCone.rows`, with at least one column. The cone may have any dimension, even 0."""


class PointedCone:
    """A described cone modulo its lines, in coordinates on the solutions of its equations.

    `rows` are primitive, distinct, not zero, of full column rank and, with `sort`, in order;
    `rows[i]` comes from row `sources[i]` of the description. `lines` is a canonical basis. The rows
    of `frame` are the new unit vectors, unless the coordinates are those of the description.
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
        self.rows = rows_at(rows, self.sources)
        self.frame = frame

    def lift(self, rays: Matrix) -> Matrix:
        """Rays of the pointed cone as canonical rows in the coordinates of the description."""
        return reduced_modulo(rays if self.frame is None else product(rays, self.frame), self.lines)

    def enumerate(self, method: Method) -> Enumeration:
        """The lifted rays, with `used` as indices into the description."""
        if not self.rows.shape[1]:
            return Enumeration(self.lines[:0])
        return _Lifted(self, method(self.rows))
