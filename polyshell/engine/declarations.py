"""Properties and rules, and the rulebook that holds those of one class of objects.

A rule is a plain function. Its parameters name the properties that it needs, its keyword-only
parameters are options, and it returns the values of the properties that it gives.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from polyshell.errors import InputError, UnknownPropertyError, suggestion

F = TypeVar("F", bound=Callable[..., Any])
Names = str | Iterable[str]

TRIVIAL = 1e-5
"""The cost, in seconds, of a rule that only looks at what it is given."""


class Property(NamedTuple):
    """`public` properties are attributes; the others only pass between rules.

    A property that is not `saved` is scratch work that files and caches leave out.
    """

    name: str
    doc: str
    public: bool = True
    saved: bool = True

    @property
    def summary(self) -> str:
        return self.doc.partition("\n")[0]


def _names(names: Names) -> tuple[str, ...]:
    return tuple(names.replace(",", " ").split() if isinstance(names, str) else names)


def _parameters(function: Callable[..., Any]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the positional and of the keyword-only parameters."""
    code = inspect.unwrap(function).__code__
    split = code.co_argcount
    return code.co_varnames[:split], code.co_varnames[split : split + code.co_kwonlyargcount]


class Rule:
    """One way to derive some properties from others.

    `when` is a condition on the properties that its parameters name. `cost` is in rough seconds:
    a number, or a function of the sizes known so far. `probe(*needs, seconds)` measures a better
    cost while a rival rule is taking long; `report` raises `Decline` in it when its time is up.
    Raising `version` retires what the rule put into caches.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        gives: Names,
        *,
        needs: Names | None = None,
        when: Callable[..., Any] | None = None,
        cost: float | Callable[[Any], float] = TRIVIAL,
        algorithm: str | None = None,
        probe: Callable[..., float] | None = None,
        name: str | None = None,
        version: int = 1,
    ) -> None:
        positional, self.options = _parameters(function)
        self.function = function
        self.name = name or function.__name__
        self.gives = _names(gives)
        self.needs = positional if needs is None else _names(needs)
        self.when = when
        self.tests = _parameters(when)[0] if when else ()
        # The condition comes first, so that nothing is computed for a rule that does not apply.
        self.inputs = tuple(dict.fromkeys(self.tests + self.needs))
        self.cost = cost
        self.algorithm = algorithm
        self.probe = probe
        self.version = version

    @property
    def summary(self) -> str:
        return inspect.cleandoc(self.function.__doc__ or "").partition("\n")[0]

    def is_ruled_out(self, known: Mapping[str, Any]) -> bool:
        """Whether the condition can be tested now, and fails."""
        if self.when is None or not all(name in known for name in self.tests):
            return False
        return not self.when(*(known[name] for name in self.tests))

    def __repr__(self) -> str:
        return f"<rule {self.name}: {', '.join(self.gives)} from {', '.join(self.inputs)}>"


Index = dict[str, list[Rule]]


class Rulebook:
    """The properties of one class of objects, and the rules between them.

    `sizes` turns the known properties into the argument of cost functions. `lacking` turns them
    into the end of the message for a property that no rules lead to.
    """

    def __init__(
        self,
        noun: str,
        sizes: Callable[[Mapping[str, Any]], Any] = lambda known: known,
        lacking: Callable[[Mapping[str, Any]], str] = lambda known: "",
    ) -> None:
        self.noun = noun
        self.sizes = sizes
        self.lacking = lacking
        self.properties: dict[str, Property] = {}
        self.rules: dict[str, Rule] = {}
        self._index: tuple[Index, Index] | None = None

    def declare(self, name: str, doc: str, *, public: bool = True, saved: bool = True) -> None:
        """Add a property. `doc` is a one-line summary, then conventions, then an example."""
        self.properties[name] = Property(name, inspect.cleandoc(doc), public, saved)

    def add(self, rule: Rule) -> None:
        self.rules[rule.name] = rule
        self._index = None

    def rule(self, gives: Names, **declaration: Any) -> Callable[[F], F]:
        """Declare the decorated function as a `Rule`."""

        def register(function: F) -> F:
            rule = Rule(function, gives, **declaration)
            if rule.name in self.rules:
                raise InputError(f"there is a rule named {rule.name} already")
            self.add(rule)
            return function

        return register

    def _indexed(self) -> tuple[Index, Index]:
        if self._index is None:
            users: Index = {}
            givers: Index = {}
            for rule in self.rules.values():
                for needed in rule.inputs or ("",):
                    users.setdefault(needed, []).append(rule)
                for given in rule.gives:
                    givers.setdefault(given, []).append(rule)
            self._index = users, givers
        return self._index

    def users(self, name: str) -> Sequence[Rule]:
        """The rules that take this property in. The empty name stands for those that take nothing."""
        return self._indexed()[0].get(name, ())

    def givers(self, name: str) -> Sequence[Rule]:
        return self._indexed()[1].get(name, ())

    @property
    def public_names(self) -> list[str]:
        return sorted(name for name, declared in self.properties.items() if declared.public)

    @property
    def algorithms(self) -> set[str]:
        return {rule.algorithm for rule in self.rules.values() if rule.algorithm}

    def require_public(self, name: str, also: Iterable[str] = ()) -> None:
        """Refuse a name that is no public property, suggesting one of those or of `also`."""
        if name not in self.properties or not self.properties[name].public:
            hint = suggestion(str(name), [*self.public_names, *also])
            raise UnknownPropertyError(f"{self.noun} has no property {name!r}{hint}")
