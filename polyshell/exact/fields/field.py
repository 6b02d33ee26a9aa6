"""Real number fields, and the passage from two of them to one that holds both.

A field is Q(t) for an algebraic integer t, which is named by its minimal polynomial and its place
among the real roots. Elements are polynomials in t. Arb's balls are certified, so they may decide
any question about numbers that are known to differ: more precision always settles it.
"""

import math
import threading
from collections.abc import Callable
from functools import lru_cache
from itertools import count
from operator import mul
from typing import Any, TypeVar

import numpy as np

from polyshell.errors import InputError
from polyshell.exact.flint_types import arb, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly
from polyshell.runtime.attributes import cached_property

T = TypeVar("T")

MAX_DEGREE = 256
_MAX_DEGREE_PRODUCT = 4096
X = fmpq_poly([0, 1])

# FLINT has one precision for the whole process.
_precision = threading.RLock()


def refine(attempt: Callable[[], T | None]) -> T:
    """Repeat a computation with balls at rising precision until it has an answer."""
    with _precision:
        before, bits = ctx.prec, 128
        try:
            while True:
                ctx.prec = bits
                if (answer := attempt()) is not None:
                    return answer
                bits *= 2
        finally:
            ctx.prec = before
            # FLINT's root finder leaves floating-point flags set, of which an enclosing loop over an
            # object array would warn. Any NumPy operation clears them.
            np.add(0.0, 0.0)


def real_roots(polynomial: fmpq_poly) -> list[arb]:
    """Disjoint balls around the real roots of an irreducible polynomial, in rising order."""
    return _real_roots(tuple(polynomial.numer().coeffs()), ctx.prec)


@lru_cache(1024)
def _real_roots(coefficients: tuple[fmpz, ...], bits: int) -> list[arb]:
    roots: Any = fmpz_poly(list(coefficients)).complex_roots()
    return [z.real for z, _ in roots if z.imag.is_zero()]


def evaluate(polynomial: fmpq_poly, at: arb) -> arb:
    return polynomial.numer()(at) / polynomial.denom()


def locate(polynomial: fmpq_poly, ball: Callable[[], arb]) -> tuple[fmpq_poly, int]:
    """The minimal polynomial and the place of that real root of `polynomial` which `ball` encloses."""
    factors = [factor / factor.leading_coefficient() for factor, _ in polynomial.factor()[1]]

    def attempt() -> tuple[fmpq_poly, int] | None:
        near = ball()
        possible = [factor for factor in factors if evaluate(factor, near).contains(0)]
        if len(possible) != 1:
            return None
        places = [i for i, root in enumerate(real_roots(possible[0])) if root.overlaps(near)]
        return (possible[0], places[0]) if len(places) == 1 else None

    return refine(attempt)


def check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise InputError(f"these numbers need a number field of degree beyond the limit of {MAX_DEGREE}")


def composed(outer: fmpq_poly, inner: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    result = fmpq_poly()
    for coefficient in reversed(outer.coeffs()):
        result = result * inner % modulus + coefficient
    return result


def _with_power_sums(sums: list[fmpq]) -> fmpq_poly:
    """The monic polynomial whose roots have the power sums p_0, p_1, ..., by Newton's identities."""
    coefficients = [fmpq(1)]
    for k in range(1, len(sums)):
        coefficients.append(-sum(map(mul, coefficients, sums[k:0:-1]), fmpq()) / k)
    return fmpq_poly(coefficients[::-1])


class Field:
    """Q(t), where t is real root number `place`, from the left, of the monic integer `modulus`.

    Make one with `field_of`, so that equal fields are the same object.
    """

    def __init__(self, coefficients: tuple[int, ...], place: int) -> None:
        self.key = coefficients, place
        self.modulus = fmpq_poly(list(coefficients))
        self.place = place
        self.degree = len(coefficients) - 1
        self.rough_generator = refine(self.generator)

    def __reduce__(self) -> tuple[object, ...]:
        return field_of, self.key

    def generator(self) -> arb:
        """A ball around t at the current precision."""
        return real_roots(self.modulus)[self.place]

    @cached_property
    def fixed_powers(self) -> list[int]:
        """The powers of t below the degree, times one power of two, each rounded by less than 2."""
        unit = 1 << 160 + 4 * self.degree

        def attempt() -> list[int] | None:
            balls = [self.generator() ** k * unit for k in range(1, self.degree)]
            if not all(ball.rad() < 1 for ball in balls):
                return None
            middles = [tuple(map(int, ball.mid().man_exp())) for ball in balls]
            return [unit, *(digits << power if power >= 0 else digits >> -power for digits, power in middles)]

        return refine(attempt)

    def inverse(self, element: fmpq_poly) -> fmpq_poly:
        return element.xgcd(self.modulus)[1]

    def power_sums(self, element: fmpq_poly, last: int) -> list[fmpq]:
        """The traces of the powers 0 to `last`. By Euler, that of p leads p f' modulo f."""
        sums, power = [fmpq(self.degree)], self.modulus.derivative()
        for _ in range(last):
            power = power * element % self.modulus
            sums.append(power[self.degree - 1])
        return sums

    def minimal_polynomial(self, element: fmpq_poly) -> fmpq_poly:
        if self.degree == 2 and element.degree() == 1:
            a, b, f = element[0], element[1], self.modulus
            return fmpq_poly([a * (a - b * f[1]) + b * b * f[0], b * f[1] - 2 * a, 1])
        characteristic = _with_power_sums(self.power_sums(element, self.degree))
        return characteristic // characteristic.gcd(characteristic.derivative())

    @cached_property
    def turn(self) -> int | None:
        """The n for which t is 2 cos(2 pi / n), if there is one."""
        if self.place == self.degree - 1:
            return next((n for n in turns(self.degree) if cosine_polynomial(n) == self.modulus), None)
        return None

    def cosine(self, steps: int) -> fmpq_poly:
        """2 cos(steps a), where t is 2 cos(a)."""
        return 2 * fmpz_poly.chebyshev_t(steps)(X / 2) % self.modulus


_fields: dict[tuple[tuple[int, ...], int], Field] = {}


def field_of(coefficients: tuple[int, ...], place: int) -> Field:
    if (coefficients, place) not in _fields:
        check_degree(len(coefficients) - 1)
        _fields.setdefault((coefficients, place), Field(coefficients, place))
    return _fields[coefficients, place]


def integer_coefficients(polynomial: fmpq_poly) -> tuple[int, ...]:
    """The coefficients over their common denominator, from the constant one up."""
    return tuple(map(int, polynomial.numer().coeffs()))


def cosine_degree(turn: int) -> int:
    """The degree of cos(2 pi / turn), or some number beyond the limit."""
    return max(1, int(fmpz(turn).euler_phi()) // 2) if turn < 16 * MAX_DEGREE else turn


@lru_cache
def turns(degree: int) -> list[int]:
    """Every n for which cos(2 pi / n) has this degree. Within the limit, n / phi(n) is below 6."""
    return [n for n in range(2 * degree, 12 * degree) if cosine_degree(n) == degree]


def cosine_polynomial(turn: int) -> fmpq_poly:
    return fmpq_poly(fmpz_poly.cos_minpoly(turn))


def cosine_field(turn: int) -> Field:
    """The field of 2 cos(2 pi / turn)."""
    check_degree(cosine_degree(turn))
    return field_of(integer_coefficients(cosine_polynomial(turn)), cosine_degree(turn) - 1)


@lru_cache(4096)
def common_field(first: Field, second: Field) -> tuple[Field, fmpq_poly, fmpq_poly]:
    """A field that holds both, and their generators in it. It is one of the two if that will do."""
    if (first.degree, first.key) < (second.degree, second.key):
        field, of_second, of_first = common_field(second, first)
        return field, of_first, of_second
    if first.turn and second.turn:
        turn = math.lcm(first.turn, second.turn)
        if cosine_degree(turn) <= MAX_DEGREE:
            field = cosine_field(turn)
            return field, field.cosine(turn // first.turn), field.cosine(turn // second.turn)
    if first.degree * second.degree > _MAX_DEGREE_PRODUCT:
        raise InputError(
            f"cannot combine numbers of the degrees {first.degree} and {second.degree}: "
            f"the product is beyond the limit of {_MAX_DEGREE_PRODUCT:,}"
        )
    field, of_first, of_second = next(filter(None, (_sum_field(first, second, k) for k in count(1))))
    if field.degree == first.degree:
        return first, X, in_powers(of_second, of_first, field)
    return field, of_first, of_second


def _sum_field(first: Field, second: Field, k: int) -> tuple[Field, fmpq_poly, fmpq_poly] | None:
    """Q(s + k t) with s and t in it; None if another pair of their conjugates has the same sum.

    Let R have the roots c = s' + k t' for all conjugates, and N(z) be the sum of s' R(z) / (z - c).
    Then s = N(c) / R'(c) at a simple root. Both polynomials follow from power sums.
    """
    size = first.degree * second.degree
    factorials = [fmpz(math.factorial(i)) for i in range(size + 1)]
    left, right = first.power_sums(X, size + 1), second.power_sums(k * X, size)

    def convolved(sums: list[fmpq]) -> list[fmpq]:
        one, other = (fmpq_poly([p / f for p, f in zip(s, factorials, strict=True)]) for s in (sums, right))
        series = one * other
        return [series[i] * factorial for i, factorial in enumerate(factorials)]

    sums = _with_power_sums(convolved(left[:-1]))
    modulus, place = locate(sums, lambda: first.generator() + k * second.generator())
    slope = sums.derivative() % modulus
    if slope.is_zero():
        return None
    field = field_of(integer_coefficients(modulus), place)
    weighted = (sums * fmpq_poly(convolved(left[1:])[::-1])).right_shift(size + 1)
    of_first = weighted % modulus * field.inverse(slope) % modulus
    return field, of_first, (X - of_first) / k


def in_powers(element: fmpq_poly, generator: fmpq_poly, field: Field) -> fmpq_poly:
    """An element of `field` as a polynomial in another generator."""
    from polyshell.exact.flint_types import fmpq_mat

    powers = [fmpq_poly(1)]
    while len(powers) < field.degree:
        powers.append(powers[-1] * generator % field.modulus)
    basis = fmpq_mat([[power[i] for power in powers] for i in range(field.degree)])
    return fmpq_poly(basis.solve(fmpq_mat([[element[i]] for i in range(field.degree)])).entries())
