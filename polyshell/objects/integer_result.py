"""What `maximize` and `minimize` return for an integer program."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.matrix import stack
from polyshell.exact.numbers import format_number
from polyshell.objects.annotations import Number, Point
from polyshell.objects.hinting import Hinting
from polyshell.objects.row_text import point_text
from polyshell.objects.rows import Rows

if TYPE_CHECKING:
    from polyshell.objects.polyhedron import Polyhedron


class _Fields(NamedTuple):
    status: Literal["optimal", "unbounded", "infeasible"]
    value: "Number | float | None" = None
    point: "Point | None" = None
    certificate: "Point | None" = None
    variables: tuple[str, ...] | None = None


@storable("integer_result", in_files=False)
class IntegerResult(_Fields, Hinting):
    """The outcome of an integer program.

    | `status`     | `value`     | `point`                | `certificate`                             |
    | "optimal"    | the optimum | the least that has it  | None                                      |
    | "unbounded"  | math.inf    | the least solution     | an integer ray along which c.x improves   |
    | "infeasible" | None        | None                   | None                                      |

    For `minimize` the infinity is negative. Points are compared lexicographically. A coordinate that
    has no least value takes its least that is not negative, or else its greatest. `variables` has the
    names of the coordinates, or None. The result is a named tuple of these five parts, and it has the same
    attributes as the result of a linear program.

    >>> Polyhedron("2x <= 7").maximize([1], integer=True)
    <optimal: 3 at (3)>
    """

    _program: tuple[Any, ...] | None = None
    """The constraints, the form that was maximized, and the integer columns."""

    def _program_for(self, name: str) -> tuple[Any, ...]:
        if self._program is None:
            raise UndefinedError(f"this result has no {name}, since it was made without its polyhedron")
        return self._program

    @property
    def constraints(self) -> Rows:
        """The rows of the program: the inequalities, and then the equations."""
        return Rows(stack(*self._program_for("constraints")[0]), "inequalities", self.variables)

    @cached_property
    def face(self) -> "Polyhedron":
        """The convex hull of all optimal solutions. It is empty if there is no optimum.

        >>> Polyhedron("2x + 2y <= 7", "x >= 0", "y >= 0").maximize("x + y", integer=True).face.vertices
        (0, 3)
        (3, 0)
        """
        from polyshell.methods.optimization import integer_face

        return integer_face(self, *self._program_for("face"))

    def _parts(self) -> dict[str, Any]:
        return self._asdict() | ({} if self._program is None else {"program": self._program})

    @classmethod
    def _from_parts(
        cls, status: Any, value: Any, point: Any, certificate: Any, variables: Any, program: Any = None
    ) -> Self:
        result = cls(status, value, point, certificate, variables)
        result._program = program
        return result

    def __repr__(self) -> str:
        if self.point is None:
            return f"<{self.status}>"
        point = point_text(self.point, self.variables)
        if self.certificate is not None:
            return f"<unbounded: from {point} along {point_text(self.certificate, self.variables)}>"
        return f"<optimal: {format_number(self.value)} at {point}>"
