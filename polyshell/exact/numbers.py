"""Numbers on their way in and out. Inside there are only exact values, and nothing is rounded."""

import sys
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.rationals import (
    MAX_DIGITS,
    MAX_EXPONENT,
    Irrational,
    format_rational,
    from_flint,
    from_float,
    parse_integer,
    parse_number,
    ratio,
    whole,
)

__all__ = [
    "MAX_DIGITS",
    "MAX_EXPONENT",
    "Irrational",
    "exact",
    "format_number",
    "from_flint",
    "parse_integer",
    "parse_number",
    "public",
    "ratio",
]


def exact(value: object) -> Any:
    """A user's number as an int, a Fraction or an `Irrational`.

    A float means the shortest decimal that prints as it.

    >>> exact(0.1), exact("2/3"), exact("1e3")
    (Fraction(1, 10), Fraction(2, 3), 1000)
    """
    if type(value) is int:
        return value
    if isinstance(value, float | np.floating):
        return from_float(value)
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return whole(value)
    if isinstance(value, str) and "sqrt(" in value:
        raise InputError(
            f"{excerpt(value)} is text, and not a rational number; use SymPy's sqrt, without quotes"
        )
    if isinstance(value, str | Decimal):
        return parse_number(str(value))
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    if isinstance(value, Rational):
        return ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, Irrational):
        return value
    if type(value).__name__ in ("fmpz", "fmpq"):
        return parse_number(str(value))
    if "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic):
        from polyshell.exact.fields.symbolic import from_sympy

        return from_sympy(value)
    if isinstance(value, np.ndarray) and not value.ndim:
        if hasattr(value, "mask") and value.mask:
            raise InputError("the entry is masked")
        return exact(np.asarray(value)[()])
    raise InputError(f"{excerpt(value)} is not a real number")


def public(value: Any) -> Any:
    """An exact value as users get it: an int where it is whole, and in SymPy where it is irrational."""
    if type(value) is int:
        return value
    if isinstance(value, Irrational):
        from polyshell.exact.fields.symbolic import to_sympy

        return to_sympy(value)
    return int(value) if isinstance(value, np.integer) else whole(value)


def format_number(value: Any) -> str:
    """`str` for exact numbers of any kind and length."""
    return str(public(value)) if isinstance(value, Irrational) else format_rational(value)
