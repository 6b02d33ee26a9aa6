"""The operators of a polyhedron. What the other operand is decides which operation is meant."""

from collections.abc import Iterable
from typing import Any

from polyshell.constructions.maps import affine_image, dilation, translation
from polyshell.constructions.products import product
from polyshell.constructions.sums import intersection, minkowski_difference, minkowski_sum
from polyshell.errors import InputError
from polyshell.exact.numbers import exact, ratio
from polyshell.objects.arguments import exact_vector
from polyshell.objects.polyhedron import Polyhedron, method

# NumPy and SymPy then leave `array + P` and `array @ P` to the methods below.
Polyhedron.__array_ufunc__ = None  # type: ignore[attr-defined]
Polyhedron._op_priority = 100  # type: ignore[attr-defined]


def _is_array(value: Any) -> bool:
    if isinstance(value, str) or getattr(value, "ndim", None) == 0:
        return False
    return isinstance(value, Iterable) or bool(getattr(value, "is_Matrix", False))


@method("__and__")
def _and(self: Polyhedron, other: Any) -> Polyhedron:
    return intersection(self, other)


@method("__add__")
def _add(self: Polyhedron, other: Any) -> Polyhedron:
    return minkowski_sum(self, other) if isinstance(other, Polyhedron) else translation(self, other)


@method("__radd__")
def _added_to(self: Polyhedron, other: Any) -> Polyhedron:
    """`sum` starts from 0."""
    return self if type(other) is int and other == 0 else translation(self, other)


@method("__sub__")
def _subtract(self: Polyhedron, other: Any) -> Polyhedron:
    if isinstance(other, Polyhedron):
        return minkowski_difference(self, other)
    return translation(self, [-x for x in exact_vector(other, "the vector", self.ambient_dim)])


@method("__rsub__")
def _subtracted_from(self: Polyhedron, other: Any) -> Polyhedron:
    return translation(dilation(self, -1), other)


@method("__neg__")
def _negate(self: Polyhedron) -> Polyhedron:
    return dilation(self, -1)


@method("__mul__")
def _multiply(self: Polyhedron, other: Any) -> Polyhedron:
    return product(self, other) if isinstance(other, Polyhedron) else dilation(self, other)


@method("__rmul__")
def _multiplied_by(self: Polyhedron, other: Any) -> Polyhedron:
    return affine_image(self, other) if _is_array(other) else dilation(self, other)


@method("__rmatmul__")
def _mapped_by(self: Polyhedron, other: Any) -> Polyhedron:
    return affine_image(self, other)


@method("__truediv__")
def _divide(self: Polyhedron, other: Any) -> Polyhedron:
    divisor = exact(other)
    if divisor == 0:
        raise InputError("a polyhedron cannot be divided by zero")
    return dilation(self, ratio(1, divisor))
