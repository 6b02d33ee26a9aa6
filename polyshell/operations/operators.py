"""The operators of a polyhedron. What the other operand is decides which operation is meant."""

from collections.abc import Iterable
from typing import Any

from polyshell.errors import InputError
from polyshell.exact.numbers import exact, ratio
from polyshell.objects.arguments import exact_vector
from polyshell.objects.polyhedron import Polyhedron
from polyshell.operations.maps import affine_image, dilation, translation
from polyshell.operations.products import product
from polyshell.operations.stated import minkowski_difference
from polyshell.operations.sums import minkowski_sum


def is_array(value: Any) -> bool:
    if isinstance(value, str) or getattr(value, "ndim", None) == 0:
        return False
    return isinstance(value, Iterable) or bool(getattr(value, "is_Matrix", False))


def plus(P: Polyhedron, other: Any) -> Polyhedron:
    return minkowski_sum(P, other) if isinstance(other, Polyhedron) else translation(P, other)


def added_to(P: Polyhedron, other: Any) -> Polyhedron:
    """`sum` starts from 0."""
    return P if type(other) is int and other == 0 else translation(P, other)


def minus(P: Polyhedron, other: Any) -> Polyhedron:
    if isinstance(other, Polyhedron):
        return minkowski_difference(P, other)
    return translation(
        P, [-x for x in exact_vector(other, "the vector", P.ambient_dim, P.variables, partial=True)]
    )


def times(P: Polyhedron, other: Any) -> Polyhedron:
    return product(P, other) if isinstance(other, Polyhedron) else dilation(P, other)


def multiplied_by(P: Polyhedron, other: Any) -> Polyhedron:
    return affine_image(P, other) if is_array(other) else dilation(P, other)


def divided_by(P: Polyhedron, other: Any) -> Polyhedron:
    divisor = exact(other)
    if divisor == 0:
        raise InputError("a polyhedron cannot be divided by zero")
    return dilation(P, ratio(1, divisor))
