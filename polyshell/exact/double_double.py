"""Numbers of 106 bits as sums of two floats, by which kernels find the floats nearest to exact values.

A *pair* (high, low) stands for high + low, where high is that sum, rounded. The operations are Dekker's.
Unless something underflows or overflows, the error of a product, a quotient or a root is below 2**-101
of the result, and that of a sum is below 2**-104 of the sum of the operands' sizes.
docs/internals/approx.md has the bounds that rest on these.
"""

import math

import numpy as np

from polyshell.exact.bits import ONE, ZERO
from polyshell.exact.words import Words, bits_of, filling
from polyshell.runtime.compiled import inline, lean

Pair = tuple[float, float]

MOST_EXPONENT = 600
"""Coordinates within 2**-600 and 2**600 can be scaled by as much again as 2**300, and keep all their bits."""

_SPLITTER = 2.0**27 + 1
_DIGITS = np.uint64((1 << 52) - 1)


@inline
def power_of_two(exponent: int) -> float:
    """2**exponent for an exponent up to 1023. It is 0 where it would be subnormal."""
    return np.int64(max(exponent + 1023, 0) << 52).view(np.float64)


@inline
def exponent_of(value: float) -> int:
    """The least e with `abs(value) < 2**e`, for a float that is not subnormal."""
    return (np.float64(abs(value)).view(np.int64) >> 52) - 1022  # type: ignore[return-value]


@inline
def _exact_sum(a: float, b: float) -> Pair:
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@inline
def _exact_product(a: float, b: float) -> Pair:
    product, a_spread, b_spread = a * b, _SPLITTER * a, _SPLITTER * b
    a_top, b_top = a_spread - (a_spread - a), b_spread - (b_spread - b)
    a_rest, b_rest = a - a_top, b - b_top
    return product, ((a_top * b_top - product) + a_top * b_rest + a_rest * b_top) + a_rest * b_rest


@inline
def _renormalized(high: float, low: float) -> Pair:
    total = high + low
    return total, low - (total - high)


@inline
def plus(a: Pair, b: Pair) -> Pair:
    high, low = _exact_sum(a[0], b[0])
    return _exact_sum(high, low + (a[1] + b[1]))


@inline
def scaled(a: Pair, power: float) -> Pair:
    """The exact product with a power of two, or with its negative."""
    return a[0] * power, a[1] * power


@inline
def times(a: Pair, b: Pair) -> Pair:
    high, low = _exact_product(a[0], b[0])
    return _renormalized(high, low + (a[0] * b[1] + a[1] * b[0]))


@inline
def over(a: Pair, b: Pair) -> Pair:
    first = a[0] / b[0]
    high, low = _exact_product(first, b[0])
    return _renormalized(first, ((a[0] - high - low) + (a[1] - first * b[1])) / b[0])


@inline
def square_root(a: Pair) -> Pair:
    if a[0] <= 0:
        return 0.0, 0.0
    first = math.sqrt(a[0])
    high, low = _exact_product(first, first)
    return _renormalized(first, ((a[0] - high - low) + a[1]) / (2 * first))


@inline
def nearest(a: Pair, error: float) -> float:
    """The float that is nearest to every number within `error` of the pair, or else NaN."""
    margin = 1.01 * error + abs(a[1]) * 2.0**-51
    below, above = a[0] + (a[1] - margin), a[0] + (a[1] + margin)
    return above if below == above else math.nan


@inline
def _window(number: Words, shift: int) -> np.uint64:
    """The lowest word of `number >> shift`. A negative shift goes to the left."""
    place, rest, fill = shift >> 6, np.uint64(shift & 63), filling(number[len(number) - 1])
    low = ZERO if place < 0 else number[place] if place < len(number) else fill
    high = ZERO if place < -1 else number[place + 1] if place + 1 < len(number) else fill
    return low >> rest | high << ONE << (np.uint64(63) - rest)


@lean
def mantissa(number: Words) -> tuple[Pair, int]:
    """A pair m, 0 or from 1/2 to 1 in size, and an e with `m * 2**e` within 2**-103 of the number."""
    bits = bits_of(number)
    top, rest = np.int64(_window(number, bits - 52)), np.int64(_window(number, bits - 104) & _DIGITS)
    return _renormalized(top * 2.0**-52, rest * 2.0**-104), bits


@lean
def coordinates(point: Words, pairs: np.ndarray) -> None:
    """Write the coordinates of a homogeneous point as pairs, each with a relative error below 2**-100.

    One that is beyond `MOST_EXPONENT` becomes NaN.
    """
    below, least = mantissa(point[0])
    for j in range(len(pairs)):
        above, most = mantissa(point[j + 1])
        if above[0] == 0:
            pairs[j, 0] = pairs[j, 1] = 0.0
        elif abs(most - least) > MOST_EXPONENT:
            pairs[j, 0] = pairs[j, 1] = math.nan
        else:
            pairs[j, 0], pairs[j, 1] = scaled(over(above, below), power_of_two(most - least))
