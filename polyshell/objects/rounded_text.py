"""Numbers as decimals, where they are too long to read or where the user asks for so many digits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, Inexact
from fractions import Fraction
from typing import Any, NamedTuple

from polyshell.exact.numbers import Irrational, format_number, public, ratio

_LONG_FRACTION, _LONG_COEFFICIENT, _LONG_INTEGER = 10**18, 10**12, 10**40
_LONG_FORMULA = 60
MOST_DIGITS = 4000


class Rounding(NamedTuple):
    """How many significant `digits` are shown, and the `mark` before a number that has lost some.

    If it is `on_request`, every number but an integer becomes a decimal, and otherwise only a long one.
    """

    digits: int = 10
    mark: str = "≈"
    on_request: bool = False


current: ContextVar[Rounding | None] = ContextVar("rounding", default=None)


@contextmanager
def rounding(style: Rounding | None) -> Iterator[None]:
    """Within the block, numbers print in this style. None is exact."""
    token = current.set(style)
    try:
        yield
    finally:
        current.reset(token)


def _is_long(value: Any) -> bool:
    if isinstance(value, int | Fraction):
        return abs(value.numerator) * value.denominator >= (
            _LONG_INTEGER if value.denominator == 1 else _LONG_FRACTION
        )
    return len(format_number(value)) > _LONG_FORMULA


def is_exact_number(value: Any) -> bool:
    """Whether it is an int, a fraction, or an algebraic number of ours or of SymPy."""
    if type(value) in (int, Fraction) or isinstance(value, Irrational):
        return True
    return type(value).__module__.startswith("sympy") and getattr(value, "is_comparable", False) is True


def decimal(value: Any, digits: int) -> tuple[str, bool]:
    """The nearest decimal with at most so many significant digits, and whether it is the number itself.

    >>> decimal(Fraction(2, 3), 4), decimal(Fraction(1, 8), 4), decimal(10**400 + 1, 3)
    (('0.6667', False), ('0.125', True), ('1.00e+400', False))
    """
    is_rational = isinstance(value, int | Fraction)
    if not is_rational:
        value = Fraction(Decimal(str(public(value).evalf(digits + 20))))
    # Only the quotient's leading digits matter, and whether any follow. Decimal is slow on long integers.
    size, below = abs(value.numerator), value.denominator
    shift = digits + 3 - (size.bit_length() - below.bit_length()) * 30103 // 100000
    quotient, rest = divmod(size * 10 ** max(shift, 0), below * 10 ** max(-shift, 0))
    context = Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    number = context.scaleb(Decimal((10 * quotient + (rest > 0)) * (-1 if value < 0 else 1)), -shift - 1)
    is_exact = is_rational and not context.flags[Inexact]
    number = context.normalize(number) if is_exact else number
    return format(number, "f" if -5 <= number.adjusted() < digits else "e"), is_exact


def _marked(value: Any, style: Rounding) -> str:
    text, is_exact = decimal(value, style.digits)
    return text if is_exact else style.mark + text


def number_text(value: Any) -> str:
    """An exact number in the current style.

    >>> with rounding(Rounding()):
    ...     number_text(Fraction(1, 3)), number_text(Fraction(10**20 + 1, 3 * 10**20))
    ('1/3', '≈0.3333333333')
    """
    style = current.get()
    if style is None or isinstance(value, float):
        return format_number(value)
    is_wanted = not isinstance(value, int) if style.on_request else _is_long(value)
    return _marked(value, style) if is_wanted else format_number(value)


def scaled_down(row: Sequence[Any], first: int) -> list[Any] | None:
    """A row that stands for its multiples, over its largest entry from `first` on, if it is to be rounded."""
    style = current.get()
    if style is None:
        return None
    longest = 10**style.digits if style.on_request else _LONG_COEFFICIENT
    if any(type(x) is not int for x in row):
        return None
    largest = max(map(abs, row[first:]), default=0)
    # A long constant alone is the user's own, as in x <= 10**15.
    return [ratio(x, largest) for x in row] if largest > longest else None


def decimal_text(value: Any) -> str:
    """An entry of a row that was `scaled_down`."""
    return _marked(value, current.get() or Rounding())
