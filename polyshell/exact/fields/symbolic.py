"""Between SymPy's numbers and ours.

On the way in, an expression is walked and computed with in our arithmetic. On the way out, the form
depends on the number alone if it is a sum of radicals, a cosine or a nested radical, so that equal numbers
become identical expressions. Any other number is a polynomial in the generator of its field, which compares
by value.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import count, islice
from operator import add, mul
from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.exact.fields.element import Algebraic, cosine, positive_root, rational, root_of
from polyshell.exact.fields.field import Field, X, cosine_polynomial, integer_coefficients, turns
from polyshell.exact.fields.radicals import Radical, as_radicals
from polyshell.exact.fields.sums import FieldSum
from polyshell.exact.flint_types import fmpq, fmpq_poly, fmpz, nmod_poly
from polyshell.exact.rationals import MAX_EXPONENT, parse_number, ratio, whole
from polyshell.runtime.progress import library

sympy = library("sympy")

_MOST_SURD_DEGREE = 32
_MOST_REMEMBERED, _MOST_DIVISORS = 1 << 14, 1000
_SHORT = 100
"""A `CRootOf` with no larger coefficients is likely to be the user's own, and is left plain."""
_ADVICE = "use a rational approximation such as Fraction(355, 113), or float(x)"


_written: dict[Any, Algebraic] = {}
"""The numbers of the latest results, which users often hand back."""


class _Unsuitable(Exception):
    """Some part of an expression is no real algebraic number."""


def from_sympy(expression: Any) -> Any:
    """A real algebraic SymPy number as an int, a Fraction or an `Algebraic`."""
    if expression.is_Float or type(expression) is FieldSum:
        return _value(expression)
    return _written.get(expression) or _from_expression(expression)


@lru_cache(4096)
def _from_expression(expression: Any) -> Any:
    if symbols := expression.free_symbols:
        name = min(map(str, symbols))
        raise InputError(f"{excerpt(expression)} is not a number; substitute a value for {name}")
    if not expression.is_number:
        raise InputError(f"{excerpt(expression)} is not a real number")
    try:
        return _value(expression)
    except _Unsuitable:
        pass
    except ZeroDivisionError:
        raise InputError(f"{excerpt(expression)} has a zero denominator") from None
    if expression.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise InputError(f"{excerpt(expression)} is not a finite number")
    real, imaginary = expression.as_real_imag()
    try:
        if imaginary.is_nonzero or _value(imaginary) != 0:
            raise InputError(f"{excerpt(expression)} is not a real number")
        return _value(real)
    except (_Unsuitable, ZeroDivisionError):
        verdict = "not" if expression.is_algebraic is False else "not recognised as"
        raise InputError(f"{excerpt(expression)} is {verdict} an algebraic number; {_ADVICE}") from None


def _value(node: Any) -> Any:
    if node.is_Rational:
        return ratio(int(node.p), int(node.q))
    if node.is_Float:
        return parse_number(str(float(node) if node._prec == 53 and 1e-300 < abs(node) < 1e300 else node))
    if type(node) is FieldSum:
        return node.value
    if node.is_Add or node.is_Mul:
        return whole(reduce(add if node.is_Add else mul, map(_value, node.args)))
    if node.is_Pow:
        return (
            _power(_value(node.base), _value(node.exp)) if not node.base.is_Integer else _radical_value(node)
        )
    if isinstance(node, sympy.CRootOf) and node.is_real:
        polynomial = fmpq_poly([int(c) for c in reversed(node.poly.all_coeffs())])
        return root_of(polynomial / polynomial.leading_coefficient(), node.index)
    if isinstance(node, sympy.AlgebraicNumber):
        return _value(node.as_expr())
    if node in (sympy.GoldenRatio, sympy.TribonacciConstant):
        return _value(node.expand(func=True))
    if choose := _CHOICES.get(node.func):
        return choose(*map(_value, node.args))
    if node.func in _TRIGONOMETRY and (part := node.args[0] / (2 * sympy.pi)).is_Rational:
        angle = Fraction(part.p, part.q)
        above, below = (1 if lag is None else _cosine(angle - lag) for lag in _TRIGONOMETRY[node.func])
        return ratio(above, below)
    raise _Unsuitable


_CHOICES: dict[Any, Any] = {sympy.Abs: abs, sympy.Max: max, sympy.Min: min}
# Each is a quotient of two cosines, which lag by these parts of a turn. None stands for 1.
_QUARTER = Fraction(1, 4)
_TRIGONOMETRY: dict[Any, tuple[Any, Any]] = {
    sympy.cos: (0, None),
    sympy.sin: (_QUARTER, None),
    sympy.tan: (_QUARTER, 0),
    sympy.cot: (0, _QUARTER),
    sympy.sec: (None, 0),
    sympy.csc: (None, _QUARTER),
}


def _cosine(angle: Fraction) -> Any:
    return cosine(angle.numerator, angle.denominator)


@lru_cache(1024)
def _radical_value(node: Any) -> Any:
    return _power(int(node.base), _value(node.exp))


def _power(base: Any, exponent: Any) -> Any:
    if type(exponent) is Algebraic or (exponent.denominator > 1 and base < 0):
        raise _Unsuitable
    if abs(exponent.numerator) > MAX_EXPONENT:
        raise InputError(f"the exponent {excerpt(exponent)} is beyond the limit of {MAX_EXPONENT:,}")
    if exponent.denominator > 1 and base != 0:
        base = positive_root(base, exponent.denominator)
    return whole((base if type(base) is Algebraic else Fraction(base)) ** exponent.numerator)


def to_sympy(number: Any) -> Any:
    """The first form that fits: a sum of radicals, a cosine, a nested radical, or a polynomial."""
    if type(number) is not Algebraic:
        return sympy.Rational(number.numerator, number.denominator)
    return _expression(number.field, integer_coefficients(number.polynomial), number.denominator)


@lru_cache(_MOST_REMEMBERED)
def _expression(field: Field, numerators: tuple[int, ...], denominator: int) -> Any:
    number = Algebraic(field, fmpq_poly(list(numerators), denominator))
    form = _sum_of_radicals(number)
    if form is not None and 2 * len(sympy.Add.make_args(form)) > field.degree:
        # With so many radicals it generates its field, so later work gets no larger field than it needs.
        if len(_written) > _MOST_REMEMBERED:
            _written.clear()
        _written[form] = number
    if form is not None:
        return form
    return _polynomial(number) if (form := _closed_form(number)) is None else form


@lru_cache(4096)
def _radical(radical: Radical) -> Any:
    k = math.lcm(*(power.denominator for _, power in radical))
    return _signed_root(1, sympy.Integer(math.prod(base ** int(power * k) for base, power in radical)), k)


def _sum_of_radicals(number: Algebraic) -> Any:
    if (terms := as_radicals(number)) is None:
        return None
    return sympy.Add(*(to_sympy(factor) * _radical(radical) for factor, radical in terms))


def _root(number: Algebraic) -> Any:
    minimal, place = number.as_root()
    return sympy.CRootOf(sympy.Poly(integer_coefficients(minimal)[::-1], sympy.Symbol("x")), place)


def _length(polynomial: fmpq_poly) -> int:
    coefficients = integer_coefficients(polynomial / polynomial.leading_coefficient())
    return sum(x.bit_length() for x in coefficients)


@lru_cache(256)
def _generator(field: Field) -> tuple[Any, int]:
    """A generator as users write it, and the integer by which that of the field is larger."""
    constant, scales = abs(field.modulus[0].p), [1]
    for prime, power in constant.factor() if constant.bit_length() < 64 else []:
        scales = [scale * int(prime) ** k for k in range(power + 1) for scale in scales][:_MOST_DIVISORS]
    scale = min(scales, key=lambda scale: (_length(field.modulus(X * scale)), scale))
    number = Algebraic(field, X / scale)
    return _root(number) if (form := _closed_form(number)) is None else form, scale


def _polynomial(number: Algebraic) -> Any:
    """A polynomial in the generator. A number of a smaller field is a `CRootOf` if that is shorter."""
    field, minimal = number.field, number.minimal_polynomial()
    if minimal.degree() < field.degree and _length(minimal) < _length(field.modulus) + _length(
        number.polynomial
    ):
        is_short = max(map(abs, integer_coefficients(minimal))) <= _SHORT
        return _root(number) if is_short else FieldSum.of(_root(number), number)
    generator, scale = _generator(field)
    coefficients = number.polynomial(X * scale).coeffs()
    terms = sympy.Add(*(to_sympy(rational(x)) * generator**k for k, x in enumerate(coefficients) if x))
    return generator if terms is generator else FieldSum.of(terms, number)


def _closed_form(number: Any) -> Any:
    """A form that depends on the number alone: radicals, a cosine or a nested radical; or None."""
    if type(number) is not Algebraic:
        return to_sympy(number)
    if (form := _sum_of_radicals(number)) is not None:
        return form
    mean = number.mean()
    centred = number - mean
    minimal, place = centred.as_root()
    degree = minimal.degree()
    if 2 < degree <= _MOST_SURD_DEGREE and _is_sum_of_surds(minimal):
        # A conjugate other than its negative flips the signs of some of the terms.
        other = root_of(minimal, next(i for i in range(degree) if i not in (place, degree - 1 - place)))
        return to_sympy(mean) + to_sympy(ratio(centred + other, 2)) + to_sympy(ratio(centred - other, 2))
    if degree > 2 and (form := _as_cosine(minimal, place)) is not None:
        return to_sympy(mean) + form
    for shift, polynomial in [(0, number.minimal_polynomial()), (mean, minimal)]:
        if (k := math.gcd(*(i for i, c in enumerate(polynomial.coeffs()) if c))) > 1:
            rest = number - shift
            if (radicand := _closed_form(abs(rest) ** k)) is not None:
                return to_sympy(shift) + _signed_root(rest.sign(), radicand, k)
    return None


def _signed_root(sign: int, radicand: Any, k: int) -> Any:
    try:
        return sign * sympy.root(radicand, k)
    except OverflowError:
        # With FLINT's integers, SymPy's search for perfect powers fails on numbers beyond all floats.
        root = sympy.root(radicand, k, evaluate=False)
        return root if sign > 0 else sympy.Mul(-1, root, evaluate=False)


def _is_sum_of_surds(minimal: fmpq_poly) -> bool:
    """Whether the polynomial splits into factors of degree at most 2 modulo a hundred primes.

    That of a sum of square roots always does. For any other, one prime in four tells.
    """

    def factorisations() -> Iterator[list[int]]:
        for prime in (p for p in count(1009, 2) if fmpz(p).is_prime()):
            factors = nmod_poly(minimal.numer().coeffs(), prime).factor()[1]
            if sum(degrees := [factor.degree() for factor, _ in factors]) == minimal.degree():
                yield degrees

    return all(max(degrees) <= 2 for degrees in islice(factorisations(), 100))


def _as_cosine(minimal: fmpq_poly, place: int) -> Any:
    """The root of a polynomial whose roots add up to 0, as a + b cos(2 pi k / n), or None."""
    degree = minimal.degree()
    for turn in turns(degree):
        model = cosine_polynomial(turn)
        middle = -model[degree - 1] / degree
        model = model(X + middle)
        square = minimal[degree - 2] / model[degree - 2]
        if square > 0 and square.p.is_square() and square.q.is_square():
            scale = fmpq(square.p.isqrt(), square.q.isqrt())
            if minimal(X * scale) == model * scale**degree:
                steps = [k for k in range(turn // 2, 0, -1) if math.gcd(k, turn) == 1][place]
                wave = 2 * sympy.cos(2 * sympy.pi * steps / turn) - to_sympy(rational(middle))
                return to_sympy(rational(scale)) * wave
    return None
