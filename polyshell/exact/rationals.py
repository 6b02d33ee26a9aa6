"""Rational numbers: reading them from text and floats, dividing them, and printing them.

The number fields are built on this module. All other code imports `exact.numbers`, which knows both.
"""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt

MAX_DIGITS = 1_000_000
MAX_EXPONENT = 100_000

# Python's own conversions are quadratic, and may be limited to 640 digits.
_SHORT_DIGITS = 600
_SHORT = 10**_SHORT_DIGITS
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


class Irrational:
    """The base of `fields.element.Algebraic`. It lets rational code tell one without loading FLINT."""

    __slots__ = ()

    def estimate(self) -> tuple[int, int]:
        """A numerator and a positive denominator, with a relative error below 2**-64."""
        raise NotImplementedError


def shortest_decimal(value: float | np.floating[Any]) -> Decimal:
    """The decimal with the fewest digits that rounds to this float, in the float's own precision."""
    if isinstance(value, float):
        if math.isfinite(value):
            return Decimal(float.__repr__(value))
    elif np.isfinite(value):
        return Decimal(np.format_float_scientific(value))
    raise InputError(f"'{value}' is not a finite number")


def from_float(value: float | np.floating[Any]) -> int | Fraction:
    """The exact number that a float stands for."""
    return ratio(*shortest_decimal(value).as_integer_ratio())


def parse_number(text: str) -> int | Fraction:
    """An integer, a decimal with or without an exponent, or a quotient of two of those."""
    if len(text) > MAX_DIGITS:
        raise InputError(f"{excerpt(text)} is longer than the limit of {MAX_DIGITS:,} digits")
    above, slash, below = text.replace("\N{MINUS SIGN}", "-").partition("/")
    numerator, denominator = _decimal(above, text)
    if slash:
        divisor, scale = _decimal(below, text)
        if divisor == 0:
            raise InputError(f"{excerpt(text)} has a zero denominator")
        numerator, denominator = numerator * scale, denominator * divisor
    return ratio(numerator, denominator)


def _decimal(part: str, text: str) -> tuple[int, int]:
    match = _DECIMAL.fullmatch(part.strip())
    if match is None:
        finite = "finite " if part.strip().lstrip("+-").lower() in ("nan", "inf", "infinity") else ""
        raise InputError(f"{excerpt(text)} is not a {finite}number")
    sign, units, decimals, exponent = match.groups("")
    power = parse_integer(exponent.lstrip("+") or "0")
    if abs(power) > MAX_EXPONENT:
        raise InputError(f"the exponent of {excerpt(text)} is beyond the limit of {MAX_EXPONENT:,}")
    digits = parse_integer(units + decimals) * (-1 if sign == "-" else 1)
    power -= len(decimals)
    return (digits * 10**power, 1) if power >= 0 else (digits, 10**-power)


def parse_integer(digits: str) -> int:
    """`int` for checked digits of any length."""
    if len(digits) <= _SHORT_DIGITS:
        return int(digits)
    from polyshell.exact.flint_types import fmpz

    return int(fmpz(digits))


def ratio(numerator: Any, denominator: Any) -> Any:
    """The quotient of two matrix entries, as an int where it is whole."""
    if denominator == 1:
        return numerator
    if isinstance(numerator, Irrational) or isinstance(denominator, Irrational):
        return numerator / denominator
    # Dividing a long fraction spares the gcd of its own two parts.
    quotient = numerator / denominator if type(numerator) is Fraction else Fraction(numerator, denominator)
    return quotient.numerator if quotient.denominator == 1 else quotient


@Rational.register
class _LowestTerms:
    """`Fraction` copies a `Rational` as it is. From two ints it would take a gcd, in quadratic time."""

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator


def from_flint(value: Any) -> Any:
    """An `fmpq` as an int or a Fraction."""
    parts: Any = _LowestTerms(int(value.p), int(value.q))
    return parts.numerator if parts.denominator == 1 else Fraction(parts)


def whole(value: Any) -> Any:
    """The same number, as an int if it is a whole Fraction."""
    return value.numerator if isinstance(value, Fraction) and value.denominator == 1 else value


def format_rational(value: Any) -> str:
    """`str` for numbers of any length."""
    if isinstance(value, Fraction):
        above = format_rational(value.numerator)
        return above if value.denominator == 1 else f"{above}/{format_rational(value.denominator)}"
    if isinstance(value, int) and abs(value) >= _SHORT:
        from polyshell.exact.flint_types import fmpz

        return str(fmpz(value))
    return str(value)
