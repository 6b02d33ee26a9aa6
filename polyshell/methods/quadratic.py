"""`minimize` with a convex quadratic term.

A definite program asks for a nearest point, in the norm of its matrix. A semidefinite one is the limit of
definite ones. A point is optimal exactly if it solves the linear program of its own gradient, and so that
linear program gives the certificate.
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.quadratic_forms import is_semidefinite, stationary
from polyshell.errors import InputError
from polyshell.exact.linear import rank
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    height,
    is_rational,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    unit_row,
    zeros,
)
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.arguments import exact_rows
from polyshell.objects.optimization_result import LPResult
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.rows import Rows, as_tuples
from polyshell.objects.variables import Variables
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import check

_FIRST_SHARE = 10**6
"""The first term that makes a program definite is so many times smaller than the program's own."""


class Function(NamedTuple):
    """The function z.Hz / (2 scale) of z = (1, x), where H is the `matrix`."""

    matrix: Matrix
    scale: Any

    @classmethod
    def of(cls, linear: list[Any], square: list[list[Any]]) -> "Function":
        """`linear` has the constant term first. Only the symmetric part of `square` counts."""
        size, first = len(square), [2 * linear[0], *linear[1:]]
        rest = [
            [linear[i + 1], *(ratio(square[i][j] + square[j][i], 2) for j in range(size))]
            for i in range(size)
        ]
        cleared = from_fractions([[1, *first, *(x for row in rest for x in row)]], 1 + (size + 1) ** 2)
        return cls(narrow(cleared[:, 1:]).reshape(size + 1, size + 1), cleared[0, :1].tolist()[0])

    def after(self, substitution: Matrix) -> "Function":
        """The function of w, where z is `w @ substitution` divided by the first entry of that matrix."""
        matrix = product(product(substitution, self.matrix), substitution.T)
        return Function(matrix, self.scale * substitution[0, :1].tolist()[0] ** 2)

    def at(self, point: Matrix) -> Any:
        value = self.after(point)
        return public(ratio(value.matrix.tolist()[0][0], 2 * value.scale))


def square_matrix(quadratic: Any, sizes: tuple[int, ...]) -> list[list[Any]]:
    """A user's matrix, which has one of these sizes."""
    rows = exact_rows(quadratic, "quadratic")
    if len(rows) not in sizes or any(len(row) != len(rows) for row in rows):
        wanted = " or ".join(f"{size} by {size}" for size in dict.fromkeys(sizes))
        raise InputError(f"quadratic must be {wanted}, not {len(rows)} by {len(rows[0]) if rows else 0}")
    return rows


def require_convex(matrix: Matrix) -> None:
    if not is_semidefinite(matrix):
        advice = "if rounding is the cause, add a small multiple of the identity"
        raise InputError(f"quadratic is not positive semidefinite; {advice}")


def _definite_minimum(P: Polyhedron, function: Matrix) -> Matrix | None:
    centre = stationary(function, function[:0], 1)
    assert centre is not None
    return P._ask("nearest_in_norm", point=centre, norm=narrow(function[1:, 1:]))


def descent(P: Polyhedron, function: Matrix) -> tuple[Any, ...] | None:
    """A direction of P along which the function is linear and falls, if there is one."""
    rows, equations = (part * (np.arange(len(function)) > 0) for part in P._shortest("h_description"))
    flat = np.hstack([zeros(len(function) - 1, 1), function[1:, 1:]])
    slope = [public(x) for x in function[0, 1:].tolist()]
    result = from_constraints(narrow(rows), narrow(stack(equations, flat))).minimize(slope)
    return result.certificate if result.status == "unbounded" else None


def _stationary_on_face(P: Polyhedron, function: Matrix, point: Matrix) -> Matrix | None:
    """An optimal point on the least face that holds this point, with multipliers for its rows alone."""
    rows, equations = P._shortest("h_description")
    is_tight = product(rows, point.T)[:, 0] == 0
    active = stack(rows[is_tight], equations)
    count, signed = len(active), int(is_tight.sum())
    padded, tight = (np.hstack([part, zeros(len(part), count)]) for part in (rows, active))
    signs = np.eye(signed, len(function) + count, len(function), dtype=np.int64)
    balance = np.hstack([function[1:], -active[:, 1:].T])
    conditions = from_constraints(narrow(stack(padded, signs)), narrow(stack(tight, balance)))
    found = conditions.maximize([0] * conditions.ambient_dim).point
    return (
        None if found is None else from_fractions([[1, *map(exact, found[: P.ambient_dim])]], len(function))
    )


def _semidefinite_minimum(P: Polyhedron, function: Matrix) -> Matrix:
    """Some optimal point of a program that has one.

    As an added multiple of x.x shrinks, the optimal points settle on one face, and tend to an optimal point
    there.
    """
    size = height(function[1:]) if is_rational(function) else 1
    lengths, share = np.diag([0] + [max(1, size)] * (len(function) - 1)).astype(object), _FIRST_SHARE
    while True:
        check()
        near = _definite_minimum(P, narrow(function.astype(object) * share + lengths))
        assert near is not None
        if (found := _stationary_on_face(P, function, near)) is not None:
            return found
        share *= share


def optimal_set(P: Polyhedron, function: Matrix, point: Matrix) -> Polyhedron:
    """All optimal points, given one. They share its values of Qx and of c.x."""
    normals = function[:, 1:]
    levels = np.hstack([-product(normals, point[:, 1:].T), scaled(normals, point[:, :1])])
    return P & from_constraints(levels[:0], primitive(narrow(levels)), P.variables)


def some_minimum(P: Polyhedron, function: Matrix) -> tuple[str, Any]:
    """The status, with a homogeneous optimal point or else a direction of descent."""
    if rank(function[1:, 1:]) == P.ambient_dim:
        point = _definite_minimum(P, function)
        return "infeasible" if point is None else "optimal", point
    if P.is_empty:
        return "infeasible", None
    ray = descent(P, function)
    return ("optimal", _semidefinite_minimum(P, function)) if ray is None else ("unbounded", ray)


class QuadraticDetails:
    """The parts of a result that take more than its value does. `found` is what `some_minimum` gives."""

    def __init__(self, P: Polyhedron, function: Function, status: str, found: Any) -> None:
        self._polyhedron, self._matrix, self._status, self._found = P, function.matrix, status, found
        self._scale, self.dimension = function.scale, P.ambient_dim

    @cached_property
    def _linear(self) -> LPResult:
        """The linear program of the gradient, which is the same at all optimal points."""
        if self._status != "optimal":
            return self._polyhedron.minimize([0] * self.dimension)
        divisor = self._scale * self._found[0, :1].tolist()[0]
        gradient = product(self._found, self._matrix[:, 1:])[0].tolist()
        return self._polyhedron.minimize([public(ratio(x, divisor)) for x in gradient])

    def point(self) -> tuple[Any, ...] | None:
        if self._status != "optimal":
            return self._linear.point
        if rank(self._matrix[1:, 1:]) == self.dimension:
            return as_tuples(primitive(self._found), "points")[0]
        return self.face().minimize([0] * self.dimension).point

    def certificate(self) -> tuple[Any, ...]:
        return self._found if self._status == "unbounded" else self._linear.certificate

    def constraints(self) -> Rows:
        return self._linear.constraints

    def variables(self) -> Variables:
        return self._polyhedron.variables

    def face(self) -> Polyhedron:
        if self._status == "optimal":
            return optimal_set(self._polyhedron, self._matrix, self._found)
        none = unit_row(self.dimension + 1)[:0]
        return from_generators(none, none, self._polyhedron.variables)


def solved(P: Polyhedron, function: Function) -> LPResult:
    status, found = some_minimum(P, function.matrix)
    value = function.at(found) if status == "optimal" else -np.inf if status == "unbounded" else None
    return LPResult._lazy(QuadraticDetails(P, function, status, found), status=status, value=value)


def minimize_quadratic(P: Polyhedron, linear: list[Any], quadratic: Any) -> LPResult:
    function = Function.of(linear, square_matrix(quadratic, (P.ambient_dim,)))
    require_convex(function.matrix[1:, 1:])
    return solved(P, function)
