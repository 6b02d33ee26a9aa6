"""What `maximize` and `minimize` return."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, Self

from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.numbers import format_number
from polyshell.objects.hinting import Hinting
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


class _Deferred:
    """Holds the place of a part in the tuple, for code that reads a tuple's memory, as `%` does."""

    __slots__ = ("_compute",)

    def __init__(self, compute: Callable[[], Any]) -> None:
        self._compute = compute

    def __repr__(self) -> str:
        return repr(self._compute())

    def __str__(self) -> str:
        return str(self._compute())

    def __eq__(self, other: object) -> Any:
        return self._compute() == other

    def __hash__(self) -> int:
        return hash(self._compute())


def _as_for_a_tuple(name: str) -> Callable[..., Any]:
    def method(self: LPResult, *others: Any) -> Any:
        return getattr(tuple(self), name)(*(tuple(x) if isinstance(x, LPResult) else x for x in others))

    return method


@storable("lp_result", in_files=False)
class LPResult(tuple[Any, ...], Hinting):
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

    @cached_property
    def _known(self) -> dict[str, Any]:
        return {
            name: part
            for name, part in zip(self._fields, tuple.__iter__(self), strict=True)
            if not isinstance(part, _Deferred)
        }

    @classmethod
    def _lazy(cls, status: str, value: Any, details: Details) -> Self:
        later = _Deferred(details.point), _Deferred(details.certificate), _Deferred(details.constraints)
        result = tuple.__new__(cls, (status, value, *later))
        result._details = details
        return result

    def _part(self, name: str) -> Any:
        if name not in self._known:
            if self._details is None:
                raise UndefinedError(f"this result has no {name}, since it was made without its polyhedron")
            self._known[name] = getattr(self._details, name)()
        return self._known[name]

    @property
    def status(self) -> str:
        """One of "optimal", "unbounded" and "infeasible"."""
        return self._part("status")

    @property
    def value(self) -> Any:
        """The optimum. It is infinite if the program is unbounded, and None if it is infeasible."""
        return self._part("value")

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

    def __repr__(self) -> str:
        if self.point is None:
            return f"<{self.status}>"
        point = point_text(self.point, self.variables)
        if self.status == "unbounded":
            return f"<unbounded: from {point} along {point_text(self.certificate, self.variables)}>"
        return f"<optimal: {format_number(self.value)} at {point}>"

    def _parts(self) -> dict[str, Any]:
        has_face = self._details is not None or "face" in self._known
        return self._asdict() | ({"face": self.face} if has_face else {})

    @classmethod
    def _from_parts(cls, **parts: Any) -> Self:
        result = cls._make(parts[name] for name in cls._fields)
        result._known.update(parts)
        return result

    # The tuple itself may hold placeholders, so everything that a named tuple offers is redone.

    @classmethod
    def _make(cls, parts: Iterable[Any]) -> Self:
        return cls(*parts)

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True))

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**(self._asdict() | changes))

    def __iter__(self) -> Iterator[Any]:
        return map(self._part, self._fields)

    def __getitem__(self, index: Any) -> Any:
        names = self._fields[index]
        return self._part(names) if isinstance(names, str) else tuple(map(self._part, names))

    def __radd__(self, other: Any) -> Any:
        return other + tuple(self)

    def count(self, *arguments: Any) -> int:
        """How many of the five parts equal a value, as for a tuple."""
        return tuple(self).count(*arguments)

    def index(self, *arguments: Any) -> int:
        """The position of the first part that equals a value, as for a tuple."""
        return tuple(self).index(*arguments)

    __replace__ = _replace
    __eq__, __ne__, __hash__ = map(_as_for_a_tuple, ("__eq__", "__ne__", "__hash__"))
    __lt__, __le__, __gt__, __ge__ = map(_as_for_a_tuple, ("__lt__", "__le__", "__gt__", "__ge__"))
    __add__, __mul__, __rmul__ = map(_as_for_a_tuple, ("__add__", "__mul__", "__rmul__"))
    __contains__ = _as_for_a_tuple("__contains__")
