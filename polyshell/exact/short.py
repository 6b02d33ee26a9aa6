"""Short rational numbers near given exact ones."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

# A fraction p/q lies within r of a random number with a chance of about q * q * r.
_COINCIDENCE = Fraction(1, 64)


def rational_below(value: Any, radius: Fraction) -> Fraction:
    """The value if it is rational, and otherwise a rational that is less by under `radius`."""
    if isinstance(value, int | Fraction):
        return Fraction(value)
    return math.floor(value * math.ceil(1 / radius)) / Fraction(math.ceil(1 / radius))


def power_of_ten_below(value: Any) -> Fraction:
    """The greatest power of ten that does not exceed a positive number."""
    above, below = (
        (value.numerator, value.denominator) if isinstance(value, int | Fraction) else value.estimate()
    )
    power = Fraction(10) ** (math.floor(math.log10(above) - math.log10(below)) + 1)
    while power > value:
        power /= 10
    return power


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator in a closed interval, and of several the one nearest to zero.

    >>> simplest_between(Fraction(33, 100), Fraction(34, 100))
    Fraction(1, 3)
    """
    if low <= 0:
        return Fraction(0) if high >= 0 else -simplest_between(-high, -low)
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    p, q, old_p, old_q = 1, 0, 0, 1
    while (whole := -(-a // b)) * d > c:
        whole -= 1
        p, q, old_p, old_q = whole * p + old_p, whole * q + old_q, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return Fraction(whole * p + old_p, whole * q + old_q)


def evident_fractions(values: Sequence[Fraction], radius: Fraction) -> list[Fraction] | None:
    """Fractions within `radius` of the values, if their common denominator is too small to be chance."""
    most, common, found = max(1, math.isqrt(math.floor(_COINCIDENCE / radius))), 1, []
    for value in values:
        nearest = value.limit_denominator(most)
        common = math.lcm(common, nearest.denominator)
        if common > most or abs(nearest - value) > radius:
            return None
        found.append(nearest)
    return found


def shortened(values: Sequence[Any], radius: Fraction) -> list[Fraction]:
    """Numbers within about `radius` of these: `evident_fractions`, or else decimals of one length.

    Values that are no longer than those decimals stay.

    >>> shortened([Fraction(333333334, 10**9)], Fraction(1, 10**6))
    [Fraction(1, 3)]
    >>> shortened([Fraction(314159265, 10**8)], Fraction(1, 10**3))
    [Fraction(1571, 500)]
    """
    rationals = [rational_below(value, radius / 1024) for value in values]
    step = min(power_of_ten_below(2 * radius), Fraction(1))
    if (evident := evident_fractions(rationals, radius)) is not None:
        return evident
    is_short = math.lcm(*(value.denominator for value in rationals)) * step <= 1
    return rationals if is_short else [round(value / step) * step for value in rationals]
