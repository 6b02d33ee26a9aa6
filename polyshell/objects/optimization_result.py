"""What `maximize` and `minimize` return."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol, Self

import numpy as np

from polyshell.engine.storable import storable
from polyshell.objects.lazy_tuple import LazyTuple
from polyshell.objects.rounded_text import number_text
from polyshell.objects.row_text import point_text
from polyshell.objects.rows import Rows

if TYPE_CHECKING:
    from polyshell.objects.polyhedron import Polyhedron


class Details(Protocol):
    """Works out the parts of a result that take more than its value does."""

    def point(self) -> tuple[Any, ...] | None: ...

    def certificate(self) -> tuple[Any, ...]: ...

    def constraints(self) -> Rows: ...

    def variables(self) -> tuple[str, ...] | None: ...

    def face(self) -> Polyhedron: ...

    @property
    def dimension(self) -> int: ...


_ROUNDING = 10**12
_MOST_CHECKED = 1000
"""With more variables, the certificate of an infeasible program may take too long for its text."""
MOST_PRINTED = 100
"""A point with more coordinates is not printed, since it may take long to find and longer to read."""


def brief_text(result: Any, details: Details | None) -> str | None:
    """A result without its point, if that is too long to print."""
    dimension = len(result.point) if details is None else details.dimension
    if dimension <= MOST_PRINTED:
        return None
    value = f": {number_text(result.value)}" if result.status == "optimal" else ""
    return f"<{result.status}{value}, in {dimension:,} variables>"


@storable("lp_result", in_files=False)
class LPResult(LazyTuple):
    """The outcome of a linear program, with a proof that plain arithmetic can check.

    | `status`     | `value`       | `point`    | `certificate`                                     |
    | "optimal"    | the optimum   | attains it | weights: the rows sum to (value, -c...)           |
    | "unbounded"  | math.inf      | feasible   | a ray of the polyhedron along which c.x improves  |
    | "infeasible" | None          | None       | weights: the rows sum to (-1, 0...)               |

    For `minimize`, the sum is (-value, c...) and the infinity is negative. There is a weight for
    each row (b, a...) of `constraints`: the given inequalities with denominators cleared, whose
    weights are not negative, then the equations. A polyhedron given by generators has a single
    constraint here: the bound itself, which each generator satisfies.

    The result is a named tuple of those five parts. The last three, and `face`, are computed when
    they are first read.

    >>> Polyhedron(inequalities=[[0, 1], [1, -2]]).maximize([1])
    <optimal: 1/2 at (1/2)>
    """

    _fields = __match_args__ = ("status", "value", "point", "certificate", "constraints")
    _details: Details | None = None

    def __new__(
        cls,
        status: str,
        value: Any,
        point: tuple[Any, ...] | None,
        certificate: tuple[Any, ...],
        constraints: Rows,
    ) -> Self:
        return tuple.__new__(cls, (status, value, point, certificate, constraints))

    @property
    def status(self) -> str:
        """One of "optimal", "unbounded" and "infeasible"."""
        return self._part("status")

    @property
    def value(self) -> Any:
        """The optimum. It is infinite if the program is unbounded, and None if it is infeasible."""
        return self._part("value")

    @property
    def bound(self) -> Any:
        """A proved bound on the optimum. For a linear program it is the `value`."""
        return self.value

    @property
    def point(self) -> tuple[Any, ...] | None:
        """A feasible point that attains an optimum. Of a bounded optimal face, it is the least vertex."""
        return self._part("point")

    @property
    def certificate(self) -> tuple[Any, ...]:
        """A weight for each row of `constraints`, or a ray if the program is unbounded."""
        return self._part("certificate")

    @property
    def constraints(self) -> Rows:
        """The rows that the weights of the certificate belong to."""
        return self._part("constraints")

    @property
    def variables(self) -> tuple[str, ...] | None:
        """The names of the coordinates of `point`, or None."""
        return self.constraints._variables if self._details is None else self._details.variables()

    @property
    def face(self) -> Polyhedron:
        """The polyhedron of all optimal points. It is empty if there is no optimum.

        >>> polytopes.cube(2).maximize([1, 0]).face.vertices
        (1, -1)
        (1, 1)
        """
        return self._part("face")

    def _is_barely_infeasible(self) -> bool:
        """Whether the contradiction is as small as a rounding error of the rows that add up to it."""
        if self._details is not None and self._details.dimension > _MOST_CHECKED:
            return False
        sizes = np.abs(self.constraints._matrix).max(axis=1).tolist()
        return sum(abs(y) * size for y, size in zip(self.certificate, sizes, strict=True)) > _ROUNDING

    def __repr__(self) -> str:
        if self.status == "infeasible":
            hint = ", perhaps only by rounding: try Polyhedron(..., tolerance=1e-9)"
            return f"<infeasible{hint * self._is_barely_infeasible()}>"
        if (brief := brief_text(self, self._details)) is not None:
            return brief
        point = point_text(self.point or (), self.variables)
        if self.status == "unbounded":
            return f"<unbounded: from {point} along {point_text(self.certificate, self.variables)}>"
        return f"<optimal: {number_text(self.value)} at {point}>"

    def _parts(self) -> dict[str, Any]:
        has_face = self._details is not None or "face" in self._known
        return self._asdict() | ({"face": self.face} if has_face else {})

    @classmethod
    def _from_parts(cls, **parts: Any) -> Self:
        result = cls._make(parts[name] for name in cls._fields)
        result._known.update(parts)
        return result
