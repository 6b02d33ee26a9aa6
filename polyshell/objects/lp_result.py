"""What `maximize` and `minimize` return."""

from typing import Any, NamedTuple

from polyshell.exact.numbers import format_number
from polyshell.objects.rows import Rows


class LPResult(NamedTuple):
    """The outcome of a linear program, with a proof that plain arithmetic can check.

    | `status`     | `value`       | `point`    | `certificate`                                     |
    | "optimal"    | the optimum   | attains it | weights: the rows sum to (value, -c...)           |
    | "unbounded"  | math.inf      | feasible   | a ray of the polyhedron along which c.x improves  |
    | "infeasible" | None          | None       | weights: the rows sum to (-1, 0...)               |

    For `minimize`, the sum is (-value, c...) and the infinity is negative. There is a weight for
    each row (b, a...) of `constraints`: the given inequalities with denominators cleared, whose
    weights are not negative, then the equations. A polyhedron given by generators has a single
    constraint here: the bound itself, which each generator satisfies.

    >>> Polyhedron(inequalities=[[0, 1], [1, -2]]).maximize([1])
    <optimal: 1/2 at (1/2)>
    """

    status: str
    value: Any
    point: tuple[Any, ...] | None
    certificate: tuple[Any, ...]
    constraints: Rows

    def __repr__(self) -> str:
        if self.point is None:
            return f"<{self.status}>"
        if self.status == "unbounded":
            return f"<unbounded: from {_vector(self.point)} along {_vector(self.certificate)}>"
        return f"<optimal: {format_number(self.value)} at {_vector(self.point)}>"


def _vector(entries: tuple[Any, ...]) -> str:
    return f"({', '.join(map(format_number, entries))})"
