"""Real algebraic numbers as entries of matrices.

An `Algebraic` is never rational: arithmetic returns an int or a Fraction where it can. What a
number does never depends on the field that it happens to be written in.

The entries of a matrix are algebraic integers. So are its minors, and a minor that is rational is
an int: that keeps `int // int` exact in fraction-free elimination over a field.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.fields.field import (
    Field,
    X,
    check_degree,
    common_field,
    composed,
    cosine_field,
    evaluate,
    field_of,
    integer_coefficients,
    locate,
    real_roots,
    refine,
)
from polyshell.exact.flint_types import arb, fmpq, fmpq_poly, fmpz
from polyshell.exact.rationals import Irrational, ratio, whole

_FACTORED_BELOW = 1 << 64


def rational(value: fmpq) -> Any:
    return ratio(int(value.p), int(value.q))


def element(field: Field, polynomial: fmpq_poly) -> Any:
    """The number that a reduced polynomial stands for."""
    return Algebraic(field, polynomial) if polynomial.degree() > 0 else rational(polynomial[0])


def _scalar(value: Any) -> Any:
    """A rational number as FLINT takes it, or None for anything else."""
    if isinstance(value, int | np.integer):
        return int(value)
    return fmpq(value.numerator, value.denominator) if isinstance(value, Fraction) else None


def _additive(combine: Callable[[Any, Any], fmpq_poly]) -> Callable[["Algebraic", Any], Any]:
    def method(self: "Algebraic", other: Any) -> Any:
        if type(other) is Algebraic:
            if other.field is self.field:
                return element(self.field, combine(self.polynomial, other.polynomial))
            return method(*in_one_field((self, other)))
        scalar = other if type(other) is int else _scalar(other)
        return NotImplemented if scalar is None else Algebraic(self.field, combine(self.polynomial, scalar))

    return method


def _comparison(holds: Callable[[int, int], bool]) -> Callable[["Algebraic", Any], Any]:
    def method(self: "Algebraic", other: Any) -> Any:
        if type(other) is int and not other:
            return holds(self.sign(), 0)
        if type(other) is Algebraic:
            return holds(0 if self == other else _sign_of(lambda at: at(self) - at(other)), 0)
        if isinstance(other, float) and math.isinf(other):
            return holds(0, 1 if other > 0 else -1)
        return NotImplemented if _scalar(other) is None else holds((self - other).sign(), 0)

    return method


def _sign_of(difference: Callable[[Callable[["Algebraic"], arb]], arb]) -> int:
    """The sign of an expression that is not zero, given a way to enclose its operands."""

    def sign(ball: arb) -> int | None:
        return 1 if ball > 0 else -1 if ball < 0 else None

    return sign(difference(Algebraic.rough_ball)) or refine(lambda: sign(difference(Algebraic.ball)))


class Algebraic(Irrational):
    """An irrational element of a real number field. `//` is exact division, like `/`."""

    __slots__ = ("_inverse", "_sign", "field", "polynomial")
    _inverse: "Algebraic"

    def __init__(self, field: Field, polynomial: fmpq_poly) -> None:
        self.field = field
        self.polynomial = polynomial
        self._sign = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module("polyshell.storage.pickles").reduced_algebraic(to_data(self))

    __add__ = __radd__ = _additive(operator.add)
    __sub__ = _additive(operator.sub)
    __rsub__ = _additive(lambda own, other: other - own)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __mul__(self, other: Any) -> Any:
        field = self.field
        if type(other) is Algebraic:
            if other.field is field:
                return element(field, self.polynomial * other.polynomial % field.modulus)
            return operator.mul(*in_one_field((self, other)))
        scalar = other if type(other) is int else _scalar(other)
        if scalar is None:
            return NotImplemented
        return Algebraic(field, self.polynomial * scalar) if scalar else 0

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Algebraic:
            return self * other.inverse()
        scalar = _scalar(other)
        return NotImplemented if scalar is None else Algebraic(self.field, self.polynomial / scalar)

    def __rtruediv__(self, other: Any) -> Any:
        return self.inverse().__mul__(other)

    __rmul__, __floordiv__, __rfloordiv__ = __mul__, __truediv__, __rtruediv__

    def __pow__(self, exponent: int) -> Any:
        result, base = 1, self if exponent >= 0 else self.inverse()
        for digit in f"{abs(exponent):b}":
            result = result * result * (base if digit == "1" else 1)
        return result

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self.polynomial)

    def __pos__(self) -> "Algebraic":
        return self

    def __abs__(self) -> "Algebraic":
        return self if self.sign() > 0 else -self

    def __eq__(self, other: object) -> bool:
        if type(other) is not Algebraic:
            return NotImplemented if isinstance(other, np.ndarray) else False
        if other.field is self.field:
            return self.polynomial == other.polynomial
        return self.rough_ball().overlaps(other.rough_ball()) and self.as_root() == other.as_root()

    def __hash__(self) -> int:
        mean = self.mean()
        return hash((mean, float(self - mean)))

    def __float__(self) -> float:
        """The nearest float, which is infinite beyond their range."""
        return self._rounded(_nearest_float)

    def __floor__(self) -> int:
        return self._rounded(math.floor)

    def __ceil__(self) -> int:
        return self._rounded(math.ceil)

    def __repr__(self) -> str:
        return f"<algebraic number near {float(self)}>"

    def _rounded(self, rounding: Callable[[Fraction], Any]) -> Any:
        def attempt() -> Any:
            ball = self.ball()
            ends = (ball.lower().man_exp(), ball.upper().man_exp())
            low, high = (rounding(int(digits) * Fraction(2) ** int(power)) for digits, power in ends)
            return low if low == high else None

        return refine(attempt)

    def inverse(self) -> "Algebraic":
        if not hasattr(self, "_inverse"):
            self._inverse = Algebraic(self.field, self.field.inverse(self.polynomial))
        return self._inverse

    def sign(self) -> int:
        if not self._sign:
            self._sign = 1 if self.estimate()[0] > 0 else -1
        return self._sign

    def estimate(self) -> tuple[int, int]:
        """A numerator and a positive denominator, with a relative error below 2**-64."""
        coefficients, powers = integer_coefficients(self.polynomial), self.field.fixed_powers
        value = sum(map(operator.mul, coefficients, powers))
        if abs(value) >> 66 > sum(map(abs, coefficients)):
            return value, powers[0] * self.denominator
        ball = refine(lambda: near if (near := self.ball()).rel_accuracy_bits() > 70 else None)
        digits, power = map(int, ball.mid().man_exp())
        return digits << max(power, 0), 1 << max(-power, 0)

    def rough_ball(self) -> arb:
        return evaluate(self.polynomial, self.field.rough_generator)

    def ball(self) -> arb:
        """A ball around it that shrinks as the precision rises."""
        return evaluate(self.polynomial, self.field.generator())

    def mean(self) -> Any:
        """The average of its conjugates."""
        return rational(self.field.power_sums(self.polynomial, 1)[1] / self.field.degree)

    def minimal_polynomial(self) -> fmpq_poly:
        return self.field.minimal_polynomial(self.polynomial)

    def as_root(self) -> tuple[fmpq_poly, int]:
        """Its minimal polynomial, and its place among the real roots."""
        return locate(self.minimal_polynomial(), self.ball)

    @property
    def denominator(self) -> int:
        """A positive integer that makes it an algebraic integer. This one depends on the field."""
        return int(self.polynomial.denom())

    @property
    def numerator(self) -> "Algebraic":
        return self * self.denominator


def _nearest_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def in_one_field(numbers: Iterable[Any]) -> list[Any]:
    """The same numbers, with all the irrational ones written in one field."""
    numbers = list(numbers)
    fields = sorted({x.field for x in numbers if type(x) is Algebraic}, key=lambda f: (-f.degree, f.key))
    if len(fields) < 2:
        return numbers
    field, images = fields[0], {fields[0]: X}
    for other in fields[1:]:
        wider, old, new = common_field(field, other)
        if wider is not field:
            images = {f: old if p is X else composed(p, old, wider.modulus) for f, p in images.items()}
        field, images[other] = wider, new
    return [
        Algebraic(field, composed(x.polynomial, images[x.field], field.modulus))
        if type(x) is Algebraic and x.field is not field
        else x
        for x in numbers
    ]


def _root_above(number: int, k: int) -> int:
    """An integer whose k-th power `number` divides: the least one, unless factoring could be slow."""
    if k > 1 and 1 < number < _FACTORED_BELOW:
        return math.prod(int(prime) ** -(-power // k) for prime, power in fmpz(number).factor())
    root = int(fmpz(number).root(k))
    return root if root**k == number else number


def _integral_scale(minimal: fmpq_poly) -> int:
    """A small positive integer that makes the roots of a monic polynomial algebraic integers."""
    scale = 1
    for k, coefficient in enumerate(minimal.coeffs()[-2::-1], 1):
        scale *= _root_above(int((coefficient * scale**k).q), k)
    return scale


def canonical_multiple(row: Sequence[Any]) -> list[Any]:
    """The positive multiple of a row in algebraic integers that starts with a small rational one.

    Only minimal polynomials decide the factor, so that it is the same in every field.
    """
    lead = abs(next((x for x in row if x != 0), 1))
    row = [ratio(x, lead) for x in row]
    scale = math.lcm(*(x.denominator for x in row if type(x) is not Algebraic))
    for x in row:
        if type(x) is Algebraic and scale % x.denominator:
            scale *= _integral_scale((x * scale).minimal_polynomial())
    return [x * scale if type(x) is Algebraic else x.numerator * (scale // x.denominator) for x in row]


def root_of(minimal: fmpq_poly, place: int) -> Any:
    """The real root at this place, from the left, of a monic irreducible polynomial."""
    if minimal.degree() == 1:
        return rational(-minimal[0])
    if minimal.degree() == 2:
        middle = -minimal[1] / 2
        return quadratic(rational(middle), 2 * place - 1, rational(middle**2 - minimal[0]))
    scale = _integral_scale(minimal)
    return Algebraic(field_of(integer_coefficients(minimal(X / scale)), place), X / scale)


def quadratic(a: int | Fraction, b: int | Fraction, r: int | Fraction) -> Any:
    """The number a + b * sqrt(r).

    >>> quadratic(Fraction(1, 2), 1, Fraction(5, 4)), quadratic(1, 2, 9)
    (<algebraic number near 1.618033988749895>, 7)
    """
    if b and r < 0:
        raise InputError(f"the square root of {excerpt(r)} is not a real number")
    radicand = r.numerator * r.denominator if b else 0
    root = math.isqrt(radicand)
    if root * root == radicand:
        return whole(a + Fraction(b * root, r.denominator))
    square = radicand // _root_above(radicand, 2)
    surd = Algebraic(field_of((-(radicand // square**2), 0, 1), 1), X)
    return a + surd * b * square / r.denominator


def positive_root(value: Any, k: int) -> Any:
    """The k-th root of a positive number."""
    if type(value) is Algebraic:
        minimal, ball = value.minimal_polynomial(), value.ball
    elif k == 2:
        return quadratic(0, 1, value)
    else:
        minimal, ball = X - _scalar(value), lambda: arb(_scalar(value))
    check_degree(k * minimal.degree())
    return root_of(*locate(minimal(X**k), lambda: ball().root(k)))


def cosine(steps: int, turn: int) -> Any:
    """cos(2 pi steps / turn). All those with the same `turn` lie in one field."""
    field = cosine_field(turn)
    return element(field, field.cosine(min(steps % turn, -steps % turn)) / 2)


def to_data(number: Algebraic) -> tuple[tuple[int, ...], int, tuple[int, ...], int]:
    """Plain integers for files: `(modulus, place, numerators, denominator)`.

    The number is the sum of `numerators[i] * t**i` over `denominator`. Here t is the real root at
    `place`, counted from 0 on the left, of the monic polynomial with the coefficients `modulus`,
    the constant one first.

    >>> to_data(quadratic(Fraction(1, 2), Fraction(3, 2), 5))
    ((-5, 0, 1), 1, (1, 3), 2)
    """
    return *number.field.key, integer_coefficients(number.polynomial), number.denominator


def from_data(modulus: Any, place: Any, numerators: Any, denominator: Any) -> Any:
    """The inverse of `to_data`, for data that nobody has checked."""
    lists = (modulus, numerators, [place, denominator])
    if not all(isinstance(part, list | tuple) and set(map(type, part)) <= {int} for part in lists):
        raise InputError("an algebraic number consists of integers and two lists of integers")
    if denominator < 1 or len(numerators) >= len(modulus):
        raise InputError("an algebraic number needs a positive denominator, and a degree below its field's")
    return element(_checked_field(tuple(modulus), place), fmpq_poly(list(numerators), denominator))


@lru_cache(256)
def _checked_field(coefficients: tuple[int, ...], place: int) -> Field:
    check_degree(len(coefficients) - 1)
    modulus = fmpq_poly(list(coefficients))
    if coefficients[-1] != 1 or [power for _, power in modulus.factor()[1]] != [1]:
        raise InputError(f"the polynomial {excerpt(coefficients)} is not monic and irreducible")
    if not 0 <= place < len(refine(lambda: real_roots(modulus))):
        raise InputError(f"the polynomial {excerpt(coefficients)} has no real root number {excerpt(place)}")
    return field_of(coefficients, place)
