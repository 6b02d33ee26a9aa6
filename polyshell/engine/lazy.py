"""The base of every lazy object: declared properties appear as read-only attributes."""

from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeVar

from polyshell.engine.declarations import Rulebook
from polyshell.engine.reports import History, Known, Text, explain
from polyshell.engine.store import Store
from polyshell.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])


class Lazy:
    """An immutable object whose properties are computed at first use, and then kept."""

    _book: ClassVar[Rulebook]
    _store: Store

    @classmethod
    def _from(cls, **given: Any) -> Self:
        """An object defined by these properties, which are trusted to be right and canonical."""
        made = cls.__new__(cls)
        made._define(**given)
        return made

    def _define(self, **given: Any) -> None:
        vars(self)["_store"] = Store(self._book, given)

    @classmethod
    def _method(cls, *aliases: str) -> Callable[[F], F]:
        """Make a free function a method, under its own name unless that is private, and the aliases."""

        def attach(function: F) -> F:
            own = [] if function.__name__.startswith("_") else [function.__name__]
            for name in (*own, *aliases):
                setattr(cls, name, function)
            return function

        return attach

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        self._book.require_public(name, (n for n in dir(type(self)) if not n.startswith("_")))
        return self._store.get(name)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot set {name}: a {self._book.noun} never changes")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._book.public_names})

    @property
    def known(self) -> Known:
        """The names of the properties at hand.

        >>> P = Polyhedron(vertices=[[0], [1]])
        >>> P.known
        {'ambient_dim'}
        """
        return Known(self._store.values.keys() & self._book.public_names)

    @property
    def history(self) -> History:
        """The rules that ran, with algorithm and time.

        >>> P = Polyhedron(vertices=[[0], [1]])
        >>> P.n_facets
        2
        >>> P.history[-1].gives
        ('n_facets',)
        """
        return History(self._store.history)

    def explain(self, name: str) -> Text:
        """The rules that would give a property, and those passed over. It computes nothing.

        >>> Polyhedron(vertices=[[0], [1]]).explain("ambient_dim")
        ambient_dim: known
        """
        self._book.require_public(name)
        return explain(self._store, name)

    def compute(self, name: str, algorithm: str | None = None, **options: Any) -> Any:
        """The value of a property; with `algorithm`, by running that algorithm or not at all.

        >>> Polyhedron(vertices=[[0], [1]]).compute("n_facets", algorithm="double_description")
        2
        """
        self._book.require_public(name)
        if algorithm is not None:
            return self._store.compute(name, algorithm, options)
        if options:
            raise InputError(f"the option {next(iter(options))} needs an algorithm to belong to")
        return self._store.get(name)

    def __getstate__(self) -> dict[str, Any]:
        return {name: _shallow(part) for name, part in vars(self._store).items() if name != "book"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._define()
        vars(self._store).update(state)


def _shallow(part: Any) -> Any:
    return part.copy() if isinstance(part, dict | list) else part
