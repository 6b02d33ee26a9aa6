"""How the result of an operation stays lazy.

It is defined by one private property, which holds the operands and the operation's other arguments.
A formula is a rule that needs this property, and whose cost includes what the operands must still
compute. Every operation has a formula for some description that never declines.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.maxima import Maxima
from polyshell.engine.declarations import TRIVIAL, Use
from polyshell.errors import Decline, InputError, excerpt
from polyshell.exact.description import Description
from polyshell.exact.linear import echelon, null_space
from polyshell.exact.matrix import Matrix, is_rational, narrow, stack, zeros
from polyshell.exact.numbers import public, ratio
from polyshell.objects.polyhedron import Polyhedron, declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes, expected_output
from polyshell.objects.unit_costs import MACHINE_STEP, QUESTION
from polyshell.operations.stages import MINIMAL_ROWS, SUFFICIENT_SIDES, as_operand
from polyshell.rules.representations import Variables, no_solutions
from polyshell.runtime.memory import reserve

F = TypeVar("F", bound=Callable[..., Any])

_COUNTLESS = 10**18
_MOST_DAMPED = 6
_MOST_PRICED = 16
"""Of more operands than this, a sample is priced. That is enough to choose between formulas."""


def _polyhedra(arguments: Iterable[Any]) -> list[Polyhedron]:
    return [argument for argument in arguments if isinstance(argument, Polyhedron)]


def given_rows(P: Polyhedron) -> float:
    """About how many rows the polyhedron was made from, by all the operations behind it."""
    known = P._known
    counts = [len(known[name]) for name in ("facets", "vertices") if name in known]
    counts = counts or [len(known[side].rows) for side in MINIMAL_ROWS if side in known]
    return min(counts) if counts else known.get("expected_counts", (2 * P.ambient_dim,))[-1]


def damped(count: float, rows: float, dim: int) -> float:
    """Guesses from guesses would grow at each step of a loop, so the rows behind a result limit its count.

    In many dimensions the counts do grow like that, and a low guess would have the planner list them.
    """
    return min(count, expected_output(4 * rows, dim)) if dim <= _MOST_DAMPED else count


class Operation:
    """One kind of result. Its formulas take the arguments that it was called with.

    `counts` guesses the numbers of generators and of facets from the `Sizes` of the operands. It gives
    None for a number that does not follow from them. Once the description `side` is known, the formulas
    have nothing to add. `unpack` turns the stored arguments into those of the formulas.
    """

    def __init__(
        self,
        noun: str,
        counts: Callable[..., tuple[Any, Any]] | None = None,
        side: str | None = None,
        unpack: Callable[..., Sequence[Any]] | None = None,
    ) -> None:
        self.noun, self.side = noun, side
        self._counts, self._unpack = counts, unpack
        self.arguments = f"{noun}_arguments"
        declare(self.arguments, f"What defines the {noun}.", saved=False)
        if side:
            SUFFICIENT_SIDES[self.arguments] = side

    def __call__(self, ambient_dim: int, variables: Variables, *arguments: Any) -> Polyhedron:
        arguments = tuple([as_operand(x) if isinstance(x, Polyhedron) else x for x in arguments])
        operands = _polyhedra(arguments)
        depth = 1 + max([P._known.get("nesting", 0) for P in operands], default=0)
        if not self._counts:
            return self.result(ambient_dim, variables, arguments, depth)
        counts, rows = self._counts(*[P._sizes for P in operands]), sum(map(given_rows, operands))
        if self.side and depth > 1:
            generators, facets = (count and damped(count, rows, ambient_dim) for count in counts)
            counts = generators, facets
        return self.result(ambient_dim, variables, arguments, depth, (*counts, rows))

    def result(
        self,
        ambient_dim: int,
        variables: Variables,
        arguments: tuple[Any, ...],
        depth: int,
        counts: tuple[Any, ...] = (),
    ) -> Polyhedron:
        """The result for arguments that are taken as they are, with its `nesting` and `expected_counts`."""
        given = {self.arguments: arguments}
        made = Polyhedron._from(ambient_dim=ambient_dim, variables=variables, nesting=depth, **given)
        if counts:
            generators, facets = (count and int(min(count, _COUNTLESS)) for count in counts[:2])
            # The `given_rows` are a float, so that they do not keep results from sharing their plans.
            made._learn(expected_counts=(generators, facets, float(min(counts[2], _COUNTLESS))))
        return made

    def arguments_of(self, P: Polyhedron) -> tuple[Any, ...] | None:
        """The stored arguments, if the polyhedron is a result of this operation."""
        return P._known.get(self.arguments)

    def unpacked(self, stored: tuple[Any, ...]) -> Sequence[Any]:
        return self._unpack(*stored) if self._unpack else stored

    def formula(
        self,
        gives: str,
        uses: str | Callable[..., list[Use]] = "",
        work: Callable[..., float] | None = None,
        unpack: Callable[..., Sequence[Any]] | None = None,
        **declaration: Any,
    ) -> Callable[[F], F]:
        """Declare a rule that `uses` these properties or queries of each operand, and `work` seconds more.

        `work`, and `uses` if it is a function, take the operation's arguments. So does the formula,
        after those of the query, if it answers one. It may `unpack` them in a way of its own.
        """
        first = gives.split()[0]
        unpacked = self.unpacked if unpack is None else lambda stored: unpack(*stored)

        def cost(size: Sizes) -> float:
            return TRIVIAL + (work(*unpacked(size.known[self.arguments])) if work else 0)

        def used(known: Mapping[str, Any]) -> list[Use]:
            arguments = unpacked(known[self.arguments])
            if len(arguments) > _MOST_PRICED:
                arguments = arguments[:: -1 - 4 * len(arguments) // _MOST_PRICED]
            if callable(uses):
                return uses(*arguments)
            return [Use(P, tuple(uses.split())) for P in _polyhedra(arguments)]

        def register(function: F) -> F:
            def apply(arguments: tuple[Any, ...], *question: Any) -> Any:
                value = function(*question, *unpacked(arguments))
                return as_description(*value) if isinstance(value, Description) else value

            apply.__doc__, apply.__module__ = function.__doc__, function.__module__
            needs = (self.arguments, *Polyhedron._book.properties[first].arguments)
            name = f"{first}_of_{self.noun}"
            rule(gives, needs=needs, name=name, cost=cost, uses=used if uses else None, **declaration)(apply)
            return function

        return register

    def keeps(self, names: str) -> None:
        """Declare that these properties are those of the first operand."""
        for name in names.split():
            self.formula(name, name)(lambda operand, *_, name=name: operand._get(name))


def reserve_rows(count: int, width: int) -> None:
    """Refuse a matrix that would not fit in memory with its working copies."""
    reserve(min(32 * count * width, 10**300), "the rows", "choose smaller parameters or operands")


def as_description(rows: Matrix, linear: Matrix) -> Description:
    """A description in its packed form, over one number field."""
    if is_rational(rows) and (not len(linear) or is_rational(linear)):
        return Description(narrow(rows), narrow(linear))
    from polyshell.exact.fields.element import in_one_field

    both = np.array(in_one_field(stack(rows, linear).ravel().tolist()), object).reshape(-1, rows.shape[1])
    return Description(narrow(both[: len(rows)]), narrow(both[len(rows) :]))


def as_point(row: Matrix) -> tuple[Any, ...]:
    """A matrix of one homogeneous point, as users get it."""
    denominator, *entries = as_description(row, row[:0]).rows.tolist()[0]
    return tuple(public(ratio(x, denominator)) for x in entries)


def constraints(operand: Polyhedron) -> Description:
    return operand._shortest("h_description")


def generators(operand: Polyhedron) -> Description:
    return operand._shortest("v_description")


def variables_of(operand: Polyhedron) -> Variables:
    return operand._known.get("variables")


def no_generators(ambient_dim: int) -> Description:
    return Description(zeros(0, ambient_dim + 1), zeros(0, ambient_dim + 1))


def members(operand: Polyhedron, rows: Matrix) -> NDArray[np.bool_]:
    """Which homogeneous points lie in the operand, and which directions in its recession cone."""
    return operand._ask("membership", len(rows), generators=rows)


def maxima(operand: Polyhedron, forms: Matrix) -> Maxima:
    return operand._ask("maxima", len(forms), forms=forms)


def combined(combine: Callable[[Any], Any], values: tuple[Any, ...]) -> Any:
    """The sum or the greatest of some maxima, of which None stands for infinity."""
    return None if any(value is None for value in values) else combine(values)


def span(operand: Polyhedron) -> Matrix:
    """Homogeneous rows that span the same space as the operand's generators."""
    return null_space(operand.equations._matrix)[: operand.dim + 1]


def equations_of(spanning: Matrix) -> Rows:
    """The equations of a polyhedron whose generators span what these rows span."""
    spanning = as_description(spanning, spanning[:0]).rows
    if not (spanning[:, 0] != 0).any():
        return no_solutions(spanning.shape[1], None)[1]
    return Rows(echelon(null_space(spanning)), "equations")


def algebra_seconds(P: Polyhedron, *_: Any) -> float:
    return QUESTION + 10 * MACHINE_STEP * P.ambient_dim**3


def require_polytopes(*operands: Polyhedron) -> None:
    if not all(operand.is_bounded for operand in operands):
        raise Decline("the formula is for polytopes")


def polyhedron(value: Any) -> Polyhedron:
    """A user's second operand."""
    if not isinstance(value, Polyhedron):
        raise InputError(f"the other operand must be a Polyhedron, not {excerpt(value)}")
    return value
