"""A named tuple of which some parts are computed when they are first read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, Self

from polyshell.errors import UndefinedError
from polyshell.objects.hinting import Hinting
from polyshell.runtime.attributes import cached_property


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
    def method(self: LazyTuple, *others: Any) -> Any:
        return getattr(tuple(self), name)(*(tuple(x) if isinstance(x, LazyTuple) else x for x in others))

    return method


class LazyTuple(Hinting, tuple[Any, ...]):
    """A part that is not known is what the method of `_details` with its name returns."""

    _fields: ClassVar[tuple[str, ...]]
    _details: Any = None

    @classmethod
    def _lazy(cls, details: Any, **known: Any) -> Self:
        parts = (known[name] if name in known else _Deferred(getattr(details, name)) for name in cls._fields)
        result = tuple.__new__(cls, parts)
        result._details = details
        return result

    @cached_property
    def _known(self) -> dict[str, Any]:
        return {
            name: part
            for name, part in zip(self._fields, tuple.__iter__(self), strict=True)
            if not isinstance(part, _Deferred)
        }

    def _part(self, name: str) -> Any:
        if name not in self._known:
            if self._details is None:
                raise UndefinedError(f"this result has no {name}, since it was made without its polyhedron")
            self._known[name] = getattr(self._details, name)()
        return self._known[name]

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
