"""The user's handles on the engine: new properties and rules, and preferred algorithms."""

import inspect
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from polyshell.engine.declarations import TRIVIAL, Rule
from polyshell.engine.preferences import preferring
from polyshell.errors import InputError, excerpt, suggestion
from polyshell.objects.polyhedron import Polyhedron

F = TypeVar("F", bound=Callable[..., Any])

USER_PREFIX = "user:"
"""Starts the name of every rule of a user, so that none replaces ours and caches can tell."""


def _require_function(value: Any, name: str) -> None:
    if not hasattr(inspect.unwrap(value), "__code__"):
        raise InputError(f"{name} must be a function whose parameters name properties, not {excerpt(value)}")


def rule(
    gives: str | Iterable[str],
    *,
    when: Callable[..., Any] | None = None,
    cost: float | Callable[[Any], float] = TRIVIAL,
    algorithm: str | None = None,
) -> Callable[[F], F]:
    """Declare a function as a way to compute the properties named in `gives`.

    The function's parameters name the properties that it needs, and so do those of the condition
    `when`. A new name in `gives` becomes a property, with the function's docstring as its help.
    `cost` is in rough seconds: a number, or a function of an object with the estimates `dim`,
    `generators`, `facets` and `faces`. The function may raise `Decline` to leave the job to another
    rule. Declaring a function of the same name again replaces the rule.

    >>> @rule("excess", when=lambda is_bounded: is_bounded)
    ... def excess(n_vertices, dim):
    ...     "How many more vertices it has than a simplex."
    ...     return n_vertices - dim - 1
    >>> Polyhedron(vertices=[[0, 0], [1, 0], [0, 1], [1, 1]]).excess
    1
    """
    if callable(gives):
        raise InputError('name what the rule gives, as in @rule("my_property")')
    names = [gives] if isinstance(gives, str) else list(gives) if np.iterable(gives) else []
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"gives must be the names of one or more properties, not {excerpt(gives)}")
    if when is not None:
        _require_function(when, "when")
    if not callable(cost) and not isinstance(cost, Real):
        raise InputError(f"cost must be a number of seconds or a function of the sizes, not {excerpt(cost)}")
    if not isinstance(algorithm, str | None):
        raise InputError(f"algorithm must be a name, not {excerpt(algorithm)}")
    book = Polyhedron._book

    def register(function: F) -> F:
        _require_function(function, "a rule")
        name = USER_PREFIX + function.__name__
        declared = Rule(
            function,
            gives if isinstance(gives, str) else names,
            when=when,
            cost=cost,
            algorithm=algorithm,
            name=name,
        )
        book.load()
        for needed in declared.inputs:
            book.require_public(needed)
        for given in declared.gives:
            declared_as = book.properties.get(given)
            is_taken = hasattr(Polyhedron, given) if declared_as is None else not declared_as.public
            if is_taken or not given.isidentifier() or given.startswith("_"):
                raise InputError(f"{given!r} cannot be the name of a new property")
        for given in declared.gives:
            if all(other.name == name for other in book.givers(given)) and not hasattr(Polyhedron, given):
                book.declare(given, function.__doc__ or f"Computed by {function.__name__}.", public=True)
        book.add(declared)
        return function

    return register


def prefer(*algorithms: str) -> AbstractContextManager[None]:
    """Within a `with` block, use these algorithms where they apply; the others remain as fallbacks.

    >>> with prefer("double_description"):
    ...     Polyhedron(vertices=[[0], [1]]).n_facets
    2
    """
    names = Polyhedron._book.algorithms
    for algorithm in algorithms:
        if not isinstance(algorithm, str) or algorithm not in names:
            raise InputError(f"no algorithm is named {algorithm!r}{suggestion(str(algorithm), names)}")
    return preferring(algorithms)
