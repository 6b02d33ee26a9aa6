"""The base of every lazy object, whose declared properties appear as read-only attributes.

The private methods of `Lazy` are all that the rest of the package needs of the engine.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from polyshell.engine.declarations import Rulebook
from polyshell.engine.forcing import force
from polyshell.engine.reports import History, Known, Text, explain
from polyshell.engine.storable import pickles
from polyshell.engine.store import Store
from polyshell.errors import InputError, excerpt

if TYPE_CHECKING:
    # To an editor or a type checker, both are ordinary read-only properties.
    from builtins import property as derived
    from builtins import property as uncached
else:

    class derived(property):
        """Declares a public property by a method that has a type and a docstring, but no body."""

        saved = True

        def __set_name__(self, owner: type["Lazy"], name: str) -> None:
            self.name = name
            owner._book.declare(name, self.fget.__doc__, public=True, saved=self.saved)

        def __get__(self, lazy: "Lazy | None", owner: type | None = None) -> Any:
            return self if lazy is None else lazy._store.get(self.name)

    class uncached(derived):
        """Declares a public property that is quick to make again, so that the cache leaves it out."""

        saved = False


__all__ = ["Lazy", "derived", "store_of", "uncached"]


def store_of(lazy: "Lazy") -> Store:
    """All that an object holds, for the code that saves and restores it."""
    return lazy._store


def _checked_name(name: Any) -> str:
    if not isinstance(name, str):
        raise InputError(f"name must be the name of one property, not {excerpt(name)}")
    return name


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

    def _get(self, name: str) -> Any:
        """The value of a property, public or not, derived if need be."""
        return self._store.get(name)

    def _shortest(self, name: str) -> Any:
        """The value of a property as rules get it: in its shorter form, if one is known."""
        self._store.get(name)
        return self._store.shortest(name)

    def _ask(self, query: str, times: int = 1, /, **arguments: Any) -> Any:
        """The answer to a query. Arguments that hold many questions at once say how many `times`."""
        return self._store.ask(query, times, arguments)

    def _price(self, *names: str, times: float = 1) -> float:
        """The estimated seconds to get these properties, or to answer a query so many times."""
        return self._store.price(*names, times=times)

    def _learn(self, **values: Any) -> None:
        """Take in finished, canonical values, as if rules had given them."""
        self._store.adopt(values)

    def _relearn(self, other: "Lazy") -> None:
        """Take in all that was derived for another object that stands for the same thing."""
        store = other._store
        for name in store.values.keys() - store.given:
            self._store.adopt({name: store.values[name]}, store.sources.get(name, frozenset()))

    @property
    def _known(self) -> Mapping[str, Any]:
        """The values at hand, private ones included."""
        return self._store.values

    @property
    def _given(self) -> frozenset[str]:
        """The names of the properties that define the object."""
        return self._store.given

    @property
    def _sizes(self) -> Any:
        """What the costs of its rules are functions of."""
        return self._book.advisor.sizes(self._store.view())

    if not TYPE_CHECKING:  # A type checker is to flag every name that the class does not declare.

        def __getattr__(self, name: str) -> Any:
            """A property that a user's rule added, or else an error with a hint."""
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
        return Known(name for name in self._book.public_names if self._store.values.get(name) is not None)

    @property
    def history(self) -> History:
        """The rules that ran, with algorithm and time.

        >>> P = Polyhedron(vertices=[[0], [1]])
        >>> P.n_facets
        2
        >>> "n_facets" in P.history[-1].gives
        True
        """
        return History(self._store.steps())

    def explain(self, name: str, other: Any = None) -> Text:
        """The rules that are likely to give a property, and those passed over. It computes nothing.

        A polyhedron also explains `"in"`, `"maximize"` and `"minimize"`, and `"=="` and `"<="` with
        an `other` polyhedron.

        >>> Polyhedron(vertices=[[0], [1]]).explain("ambient_dim")
        ambient_dim: known
        """
        query, arguments = self._book.advisor.query_named(_checked_name(name), self, other)
        if query is None:
            self._book.require_public(name)
        return explain(self._store, query or name, arguments)

    def compute(self, name: str, algorithm: str | None = None, **options: Any) -> Any:
        """The value of a property; with `algorithm`, by running that algorithm or not at all.

        >>> Polyhedron(vertices=[[0], [1]]).compute("n_facets", algorithm="double_description")
        2
        """
        self._book.require_public(_checked_name(name))
        if algorithm is not None:
            return force(self._store, name, algorithm, options)
        if options:
            raise InputError(f"the option {next(iter(options))} needs an algorithm to belong to")
        return self._store.get(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickles().reduced(self)

    def __getstate__(self) -> dict[str, Any]:
        return pickles().state_of(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        pickles().fill(self, state)
