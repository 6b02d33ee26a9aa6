"""How the result of an operation stays lazy.

It is defined by one private property, which holds the operands and the operation's other arguments.
A formula is a rule that needs this property, and whose cost includes what the operands must still
compute. Every operation has a formula for some description that never declines.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.maxima import Maxima
from polyshell.engine.declarations import TRIVIAL, Use
from polyshell.errors import Decline, InputError, excerpt
from polyshell.exact.description import Description
from polyshell.exact.linear import echelon, null_space
from polyshell.exact.matrix import Matrix, is_rational, narrow, stack, zeros
from polyshell.objects.polyhedron import Polyhedron, declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.rules import extensions  # noqa: F401 (its rules serve the results of operations)
from polyshell.rules.representations import Variables, no_solutions
from polyshell.runtime.memory import reserve

F = TypeVar("F", bound=Callable[..., Any])

_DEEPEST = 60
_COUNTLESS = 10**18


def _shallow(argument: Any) -> Any:
    """An operand at the end of a long chain is replaced by its rows, so that recursion stays bounded."""
    if not isinstance(argument, Polyhedron) or argument._known.get("nesting", 0) < _DEEPEST:
        return argument
    side = min(("h_description", "v_description"), key=argument._price)
    plain = Polyhedron._from(
        ambient_dim=argument.ambient_dim, variables=argument.variables, **{side: argument._shortest(side)}
    )
    plain._relearn(argument)
    return plain


def _polyhedra(arguments: Iterable[Any]) -> list[Polyhedron]:
    return [argument for argument in arguments if isinstance(argument, Polyhedron)]


def operands_of(P: Polyhedron) -> list[Polyhedron]:
    """The polyhedra that it was made from; none unless it is the result of an operation."""
    return _polyhedra(part for name in P._given if name.endswith("_arguments") for part in P._known[name])


class Operation:
    """One kind of result. Its formulas take the arguments that it was called with.

    `counts` guesses the numbers of generators and of facets from the `Sizes` of the operands. It gives
    None for a number that does not follow from them.
    """

    def __init__(self, noun: str, counts: Callable[..., tuple[Any, Any]] | None = None) -> None:
        self.noun = noun
        self._counts = counts
        self.arguments = f"{noun}_arguments"
        declare(self.arguments, f"What defines the {noun}.", saved=False)

    def __call__(self, ambient_dim: int, variables: Variables, *arguments: Any) -> Polyhedron:
        arguments = tuple(map(_shallow, arguments))
        depths = [x._known.get("nesting", 0) for x in _polyhedra(arguments)]
        given = {self.arguments: arguments, "nesting": 1 + max(depths, default=0)}
        result = Polyhedron._from(ambient_dim=ambient_dim, variables=variables, **given)
        if self._counts:
            counts = self._counts(*(P._sizes for P in _polyhedra(arguments)))
            result._learn(expected_counts=tuple(count and int(min(count, _COUNTLESS)) for count in counts))
        return result

    def formula(
        self,
        gives: str,
        uses: str | Callable[..., list[Use]] = "",
        work: Callable[..., float] | None = None,
        **declaration: Any,
    ) -> Callable[[F], F]:
        """Declare a rule that `uses` these properties or queries of each operand, and `work` seconds more.

        `work`, and `uses` if it is a function, take the operation's arguments. So does the formula,
        after those of the query, if it answers one.
        """
        first = gives.split()[0]

        def cost(size: Sizes) -> float:
            return TRIVIAL + (work(*size.known[self.arguments]) if work else 0)

        def used(known: Mapping[str, Any]) -> list[Use]:
            if callable(uses):
                return uses(*known[self.arguments])
            return [Use(P, tuple(uses.split())) for P in _polyhedra(known[self.arguments]) if uses]

        def register(function: F) -> F:
            def apply(arguments: tuple[Any, ...], *question: Any) -> Any:
                value = function(*question, *arguments)
                return as_description(*value) if isinstance(value, Description) else value

            apply.__doc__, apply.__module__ = function.__doc__, function.__module__
            needs = (self.arguments, *Polyhedron._book.properties[first].arguments)
            rule(gives, needs=needs, name=f"{first}_of_{self.noun}", cost=cost, uses=used, **declaration)(
                apply
            )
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
    if is_rational(rows) and is_rational(linear):
        return Description(narrow(rows), narrow(linear))
    from polyshell.exact.fields.element import in_one_field

    both = np.array(in_one_field(stack(rows, linear).ravel().tolist()), object).reshape(-1, rows.shape[1])
    return Description(narrow(both[: len(rows)]), narrow(both[len(rows) :]))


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
    return 2e-4 + 1e-8 * P.ambient_dim**3


def require_polytopes(*operands: Polyhedron) -> None:
    if not all(operand.is_bounded for operand in operands):
        raise Decline("the formula is for polytopes")


def polyhedron(value: Any) -> Polyhedron:
    """A user's second operand."""
    if not isinstance(value, Polyhedron):
        raise InputError(f"the other operand must be a Polyhedron, not {excerpt(value)}")
    return value
