"""What `maximize` and `minimize` return for an integer program."""

from typing import Literal, NamedTuple

from polyshell.engine.storable import storable
from polyshell.exact.numbers import format_number
from polyshell.objects.annotations import Number, Point
from polyshell.objects.row_text import point_text


@storable("integer_result", in_files=False)
class IntegerResult(NamedTuple):
    """The outcome of an integer program.

    | `status`     | `value`     | `point`                | `certificate`                             |
    | "optimal"    | the optimum | the least that has it  | None                                      |
    | "unbounded"  | math.inf    | the least solution     | an integer ray along which c.x improves   |
    | "infeasible" | None        | None                   | None                                      |

    For `minimize` the infinity is negative. Points are compared lexicographically. A coordinate that
    has no least value takes its least that is not negative, or else its greatest. `variables` has the
    names of the coordinates, or None.

    >>> Polyhedron("2x <= 7").maximize([1], integer=True)
    <optimal: 3 at (3)>
    """

    status: Literal["optimal", "unbounded", "infeasible"]
    value: "Number | float | None" = None
    point: "Point | None" = None
    certificate: "Point | None" = None
    variables: tuple[str, ...] | None = None

    def __repr__(self) -> str:
        if self.point is None:
            return f"<{self.status}>"
        point = point_text(self.point, self.variables)
        if self.certificate is not None:
            return f"<unbounded: from {point} along {point_text(self.certificate, self.variables)}>"
        return f"<optimal: {format_number(self.value)} at {point}>"
