"""What `maximize` and `minimize` return for an integer program."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.matrix import stack
from polyshell.objects.annotations import Number, Point
from polyshell.objects.lazy_tuple import LazyTuple
from polyshell.objects.optimization_result import brief_text
from polyshell.objects.rounded_text import number_text
from polyshell.objects.row_text import point_text
from polyshell.objects.rows import Rows
from polyshell.runtime.attributes import cached_property

if TYPE_CHECKING:
    from polyshell.objects.polyhedron import Polyhedron

Status = Literal["optimal", "unbounded", "infeasible", "time_limit"]


@storable("integer_result", in_files=False)
class IntegerResult(LazyTuple):
    """The outcome of an integer program.

    | `status`     | `value`           | `point`                | `certificate`                           |
    | "optimal"    | the optimum       | the least that has it  | None                                    |
    | "unbounded"  | math.inf          | the least solution     | an integer ray along which c.x improves |
    | "infeasible" | None              | None                   | None                                    |
    | "time_limit" | that of the point | the best found, if any | None                                    |

    For `minimize` the infinity is negative. Points are compared lexicographically. A coordinate that
    has no least value takes its least that is not negative, or else its greatest. `variables` has the
    names of the coordinates, or None. The result is a named tuple of these five parts, and it has the same
    attributes as the result of a linear program. The least point is found when it is first read.

    >>> Polyhedron("2x <= 7").maximize([1], integer=True)
    <optimal: 3 at (3)>
    """

    _fields = __match_args__ = ("status", "value", "point", "certificate", "variables")
    _field_defaults: ClassVar = dict.fromkeys(_fields[1:])
    _program: tuple[Any, ...] | None = None
    """The constraints, the form that was maximized, and the integer columns."""
    _bound: Any = None

    def __new__(
        cls,
        status: Status,
        value: "Number | float | None" = None,
        point: "Point | None" = None,
        certificate: "Point | None" = None,
        variables: tuple[str, ...] | None = None,
    ) -> Self:
        return tuple.__new__(cls, (status, value, point, certificate, variables))

    @property
    def status(self) -> Status:
        """One of "optimal", "unbounded", "infeasible" and "time_limit"."""
        return self._part("status")

    @property
    def value(self) -> "Number | float | None":
        """The optimum, or after a time limit the value of `point`. It is None if there is no point."""
        return self._part("value")

    @property
    def bound(self) -> "Number | float | None":
        """After a time limit, a value that no solution improves on, which may be infinite. Else `value`."""
        return self.value if self._bound is None else self._bound

    @property
    def point(self) -> "Point | None":
        """The lexicographically least optimal solution, or after a time limit the best that was found."""
        return self._part("point")

    @property
    def certificate(self) -> "Point | None":
        """An integer ray along which an unbounded objective improves, and else None."""
        return self._part("certificate")

    @property
    def variables(self) -> tuple[str, ...] | None:
        """The names of the coordinates of `point`, or None."""
        return self._part("variables")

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

        if self.status == "time_limit":
            raise UndefinedError("the optimal solutions are not known, since the time limit was reached")
        return integer_face(self, *self._program_for("face"))

    def _parts(self) -> dict[str, Any]:
        further = {"program": self._program, "bound": self._bound}
        return self._asdict() | {name: part for name, part in further.items() if part is not None}

    @classmethod
    def _from_parts(cls, program: Any = None, bound: Any = None, **parts: Any) -> Self:
        result = cls(**parts)
        result._program, result._bound = program, bound
        return result

    def __repr__(self) -> str:
        if self.status == "time_limit":
            best = "no solution" if self.value is None else number_text(self.value)
            return f"<time_limit: {best} so far, and the bound is {number_text(self.bound)}>"
        if self.status == "infeasible":
            return "<infeasible>"
        if (brief := brief_text(self, self._details)) is not None:
            return brief
        point = point_text(self.point or (), self.variables)
        if self.certificate is not None:
            return f"<unbounded: from {point} along {point_text(self.certificate, self.variables)}>"
        return f"<optimal: {number_text(self.value)} at {point}>"
