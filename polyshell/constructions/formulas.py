"""How the result of an operation stays lazy.

It is defined by one private property, which holds the operands and the operation's other arguments.
A formula is a rule that needs this property, and whose cost includes what the operands must still
compute. Every operation has a formula for some description that never declines.
"""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.engine.declarations import TRIVIAL
from polyshell.engine.store import Store
from polyshell.errors import Decline, InputError, excerpt
from polyshell.exact.matrix import Matrix, is_rational, narrow, stack, zeros
from polyshell.exact.memory import reserve
from polyshell.objects.polyhedron import Polyhedron, declare, rule
from polyshell.objects.sizes import Sizes
from polyshell.rules.representations import Variables

F = TypeVar("F", bound=Callable[..., Any])

_DEEPEST = 60
_prices: WeakKeyDictionary[Store, dict[tuple[Any, ...], float]] = WeakKeyDictionary()

declare("nesting", "The length of the longest chain of operations behind it.", public=False, saved=False)


def price(operand: Polyhedron, *names: str) -> float:
    """`Store.price`, remembered until the operand learns more. Nested plans would take exponential time."""
    store = operand._store
    remembered, key = _prices.setdefault(store, {}), (len(store.values), *names)
    if key not in remembered:
        remembered[key] = store.price(*names)
    return remembered[key]


def _shallow(argument: Any) -> Any:
    """An operand at the end of a long chain is replaced by its rows, so that recursion stays bounded."""
    if not isinstance(argument, Polyhedron) or argument._store.values.get("nesting", 0) < _DEEPEST:
        return argument
    store = argument._store
    side = min(("h_description", "v_description"), key=store.price)
    plain = Polyhedron._from(**{name: store.get(name) for name in (side, "ambient_dim", "variables")})
    for name in store.values.keys() - store.given:
        plain._store.adopt({name: store.values[name]}, store.sources.get(name, frozenset()))
    return plain


class Operation:
    """One kind of result. Its formulas take the arguments that it was called with."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.arguments = f"{noun}_arguments"
        declare(self.arguments, f"What defines the {noun}.", public=False, saved=False)

    def __call__(self, ambient_dim: int, variables: Variables, *arguments: Any) -> Polyhedron:
        arguments = tuple(map(_shallow, arguments))
        depths = [x._store.values.get("nesting", 0) for x in arguments if isinstance(x, Polyhedron)]
        given = {self.arguments: arguments, "nesting": 1 + max(depths, default=0)}
        return Polyhedron._from(ambient_dim=ambient_dim, variables=variables, **given)

    def formula(
        self, gives: str, uses: str = "", work: Callable[..., float] | None = None, **declaration: Any
    ) -> Callable[[F], F]:
        """Declare a rule that `uses` these properties of each operand, and `work(*arguments)` seconds."""

        def cost(size: Sizes) -> float:
            arguments = size.known[self.arguments]
            waiting = sum(price(x, *uses.split()) for x in arguments if isinstance(x, Polyhedron))
            return TRIVIAL + waiting + (work(*arguments) if work else 0)

        def register(function: F) -> F:
            def apply(arguments: tuple[Any, ...]) -> Any:
                value = function(*arguments)
                return packed(*value) if isinstance(value, Description) else value

            apply.__doc__ = function.__doc__
            name = f"{gives.split()[0]}_of_{self.noun}"
            rule(gives, needs=self.arguments, name=name, cost=cost, **declaration)(apply)
            return function

        return register

    def keeps(self, names: str) -> None:
        """Declare that these properties are those of the first operand."""
        for name in names.split():
            self.formula(name, name)(lambda operand, *_, name=name: operand._store.get(name))


def reserve_rows(count: int, width: int) -> None:
    """Refuse a matrix that would not fit in memory with its working copies."""
    reserve(min(32 * count * width, 10**300), "the rows", "choose smaller parameters or operands")


def packed(rows: Matrix, linear: Matrix) -> Description:
    """A description in its packed form, over one number field."""
    if is_rational(rows) and is_rational(linear):
        return Description(narrow(rows), narrow(linear))
    from polyshell.exact.field_element import in_one_field

    both = np.array(in_one_field(stack(rows, linear).ravel().tolist()), object).reshape(-1, rows.shape[1])
    return Description(narrow(both[: len(rows)]), narrow(both[len(rows) :]))


def constraints(operand: Polyhedron) -> Description:
    return operand._store.get("h_description")


def generators(operand: Polyhedron) -> Description:
    return operand._store.get("v_description")


def variables_of(operand: Polyhedron) -> Variables:
    return operand._store.values.get("variables")


def no_generators(ambient_dim: int) -> Description:
    return Description(zeros(0, ambient_dim + 1), zeros(0, ambient_dim + 1))


def sizes(operand: Polyhedron) -> Sizes:
    return Sizes(operand._store.values)


def require_polytopes(*operands: Polyhedron) -> None:
    if not all(operand.is_bounded for operand in operands):
        raise Decline("the formula is for polytopes")


def polyhedron(value: Any) -> Polyhedron:
    """A user's second operand."""
    if not isinstance(value, Polyhedron):
        raise InputError(f"the other operand must be a Polyhedron, not {excerpt(value)}")
    return value
