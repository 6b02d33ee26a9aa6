"""Properties and rules, and the rulebook that holds those of one class of objects.

A rule is a plain function. Its parameters name the properties that it needs, its keyword-only
parameters are options, and it returns the values of the properties that it gives.

A *query*, such as whether a point lies inside, is a property that takes arguments. Its rules name
those arguments among their parameters, and its answer is returned without being stored.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from polyshell.engine.advisor import Advisor
from polyshell.errors import InputError, UnknownPropertyError, reraise_interrupt, suggestion

F = TypeVar("F", bound=Callable[..., Any])
Names = str | Iterable[str]

TRIVIAL = 1e-5
"""The cost, in seconds, of a rule that only looks at what it is given."""

LAST_RESORT = 1e20
"""The penalty of a rule that is to run only if no other will."""

GIVEN_NAMES = "given_names"
"""What a rule names to get the set of the properties that define the object."""

ASK = "ask"
"""What the rule of a property names to get `Store.ask`, with which it puts a query to the same object."""


class Property(NamedTuple):
    """`public` properties are attributes; the others only pass between rules.

    Caches leave out a property that is not `saved`, and so do files unless it is public. A query
    has the names of its `arguments`.
    """

    name: str
    doc: str
    public: bool = True
    saved: bool = True
    arguments: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        return self.doc.partition("\n")[0]


class Use(NamedTuple):
    """Properties that a rule takes from another lazy object, or a query that it asks so many `times`."""

    operand: Any
    names: tuple[str, ...]
    times: float = 1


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
    a number, or a function of the sizes known so far. For a query it is the cost of one asking.
    A `penalty` has the same form and lowers the rule's priority: the planner adds it to the cost when it
    compares plans, but it is no estimate of time, and `explain` never shows it as one.
    `uses(known)` lists what the rule needs of other objects, and the planner adds the price of that.
    `probe(*needs, seconds)` measures a better cost while a rival rule is taking long; `report`
    raises `Decline` in it when its time is up.

    No plan uses a rule before the property that it `waits_for` is known. Its probe names its own inputs,
    and tells a race whether to go and get that property.

    Where a shorter form of an input is known, the rule gets that, unless it is `verbatim`.
    Raising `version` drops the rule's results from the files that were saved before.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        gives: Names,
        *,
        needs: Names | None = None,
        when: Callable[..., Any] | None = None,
        cost: float | Callable[[Any], float] = TRIVIAL,
        penalty: float | Callable[[Any], float] = 0.0,
        uses: Callable[[Mapping[str, Any]], Iterable[Use]] | None = None,
        verbatim: bool = False,
        algorithm: str | None = None,
        probe: Callable[..., float] | None = None,
        waits_for: str | None = None,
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
        self.penalty = penalty
        self.algorithm = algorithm
        self.probe = probe
        self.waits_for = waits_for
        self.probe_needs = _parameters(probe)[0][:-1] if probe and waits_for else self.needs
        self.version = version
        self.uses = uses
        self.verbatim = verbatim

    @property
    def summary(self) -> str:
        return inspect.cleandoc(self.function.__doc__ or "").partition("\n")[0]

    def seconds_at(self, sizes: Any) -> float:
        return self.cost(sizes) if callable(self.cost) else self.cost

    def penalty_at(self, sizes: Any) -> float:
        return self.penalty(sizes) if callable(self.penalty) else self.penalty

    def is_ruled_out(self, known: Mapping[str, Any]) -> bool:
        """Whether the condition can be tested now, and fails."""
        if self.when is None or not all(name in known for name in self.tests):
            return False
        return not self.when(*(known[name] for name in self.tests))

    def can_probe_for_wanted(self, known: Mapping[str, Any]) -> bool:
        """Whether the rule waits for a property yet, and its probe could tell if that is worth getting."""
        is_waiting = self.waits_for is not None and self.waits_for not in known
        return is_waiting and self.probe is not None and all(name in known for name in self.probe_needs)

    def __repr__(self) -> str:
        return f"<rule {self.name}: {', '.join(self.gives)} from {', '.join(self.inputs)}>"


class _Index:
    """The rules by the properties that they take and give, and the plans that were made with them."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.users: dict[str, list[Rule]] = {}
        self.givers: dict[str, list[Rule]] = {}
        self.plans: dict[Any, Any] = {}
        # Ties between plans must not depend on the order in which modules were loaded.
        ordered = sorted(rules, key=lambda rule: rule.function.__module__)
        self.ranks = {rule: rank for rank, rule in enumerate(ordered)}
        for rule in ordered:
            for needed in rule.inputs or ("",):
                self.users.setdefault(needed, []).append(rule)
            for given in rule.gives:
                self.givers.setdefault(given, []).append(rule)


class Rulebook:
    """The properties of one class of objects, the rules between them, and the advisor to their costs."""

    def __init__(self, noun: str, advisor: Advisor | None = None) -> None:
        self.noun = noun
        self.advisor = advisor or Advisor()
        self.properties: dict[str, Property] = {}
        self.rules: dict[str, Rule] = {}
        self.arguments: set[str] = set()
        self._index: list[_Index] = []
        self._waiting: dict[str, tuple[str, ...]] = {}
        self._promised: set[str] = set()

    def declare(self, name: str, doc: str, *, public: bool = False, saved: bool = True) -> None:
        """Add a property. `doc` is a one-line summary, then conventions, then an example."""
        self.properties[name] = Property(name, inspect.cleandoc(doc), public, saved)

    def declare_query(self, name: str, arguments: Names, doc: str) -> None:
        """Add a property that takes arguments."""
        self.properties[name] = Property(name, inspect.cleandoc(doc), False, False, _names(arguments))
        self.arguments.update(_names(arguments))

    def add(self, rule: Rule) -> None:
        """Register a rule. Every name in it must have been declared."""
        declared = [self.properties[name] for name in rule.gives if name in self.properties]
        allowed = {GIVEN_NAMES, ASK, *(argument for given in declared for argument in given.arguments)}
        for name in (*rule.gives, *rule.inputs):
            if name not in self.properties and (name not in allowed or name in rule.gives):
                hint = suggestion(name, self.properties)
                raise UnknownPropertyError(f"the rule {rule.name} names an unknown property {name!r}{hint}")
        self.rules[rule.name] = rule
        self._index = []

    def rule(self, gives: Names, **declaration: Any) -> Callable[[F], F]:
        """Declare the decorated function as a `Rule`."""

        def register(function: F) -> F:
            rule = Rule(function, gives, **declaration)
            # An import that Ctrl-C cut short runs again, and declares its first rules a second time.
            if rule.name in self.rules and self.rules[rule.name].function.__code__ != function.__code__:
                raise InputError(f"there is a rule named {rule.name} already")
            self.add(rule)
            return function

        return register

    def defer(self, module: str, gives: Names = ()) -> None:
        """Name a module of rules, to be imported once a plan asks for one of these properties."""
        self._waiting[module] = _names(gives)
        self._promised.update(self._waiting[module])

    def load(self, name: str | None = None) -> None:
        """Import the deferred modules that give this property, or all of them."""
        for module, gives in list(self._waiting.items()):
            if name is None or name in gives:
                try:
                    import_module(module)
                except RuntimeError as error:
                    reraise_interrupt(error)
                    raise
                self._waiting.pop(module, None)

    @property
    def index(self) -> _Index:
        # If another thread adds a rule meanwhile, it replaces the holder, and this index is not kept.
        holder = self._index
        if not holder:
            holder.append(_Index(list(self.rules.values())))
        return holder[0]

    def users(self, name: str) -> Sequence[Rule]:
        """The loaded rules that take this property in. The empty name stands for those that take nothing."""
        return self.index.users.get(name, ())

    def givers(self, name: str) -> Sequence[Rule]:
        self.load(name)
        return self.index.givers.get(name, ())

    def is_derivable(self, name: str) -> bool:
        """Whether some rule gives this property. It loads nothing."""
        return name in self.index.givers or name in self._promised

    def is_query(self, name: str) -> bool:
        return bool(self.properties[name].arguments)

    @property
    def public_names(self) -> list[str]:
        return sorted(name for name, declared in list(self.properties.items()) if declared.public)

    @property
    def algorithms(self) -> set[str]:
        self.load()
        return {rule.algorithm for rule in list(self.rules.values()) if rule.algorithm}

    def require_public(self, name: str, also: Iterable[str] = ()) -> None:
        """Refuse a name that is no public property, suggesting one of those or of `also`."""
        if name not in self.properties or not self.properties[name].public:
            from polyshell.spellings import hint

            advice = hint(str(name), [*self.public_names, *also])
            raise UnknownPropertyError(f"{self.noun} has no property {name!r}{advice}")
