"""Greatest common divisors of long integers inside kernels, and primitive rows."""

import numpy as np

from polyshell.exact.bits import ONE
from polyshell.exact.words import (
    WORD,
    Words,
    add_product,
    assign,
    cancel,
    clear,
    is_negative,
    leading,
    negate,
    negative_reciprocal,
    shift_right,
    trailing_zeros,
    unsigned_length,
)
from polyshell.runtime.compiled import inline, kernel, lean

# Floats follow Euclid's algorithm for half of their precision.
_LARGEST_COFACTOR = 2.0**26
_DIVISOR, _OTHER, _FIRST, _SECOND, _FACTOR, _QUOTIENTS = range(6)


@kernel
def divisor_room(width: int, length: int) -> Words:
    """The scratch space that `make_primitive` needs for rows of this shape."""
    return np.zeros((_QUOTIENTS + width, length + 1), np.uint64)


@inline
def _add_multiple(total: Words, factor: float, number: Words, room: Words) -> None:
    room[_FACTOR, 0] = np.uint64(abs(factor))
    if factor < 0:
        negate(room[_FACTOR, :1])
    add_product(total, room[_FACTOR, :1], number)


@lean
def _euclid(room: Words, length: int) -> None:
    """Replace the divisor by its greatest common divisor with the other number. Neither is negative.

    This is Lehmer's method. Floats choose each step, but a step is a matrix of determinant 1 or
    -1, which keeps the divisor whatever the floats' errors are.
    """
    large, small = room[_DIVISOR, :length], room[_OTHER, :length]
    while True:
        (x, long), (y, short) = leading(large), leading(small)
        if long < short or (long == short and x < y):
            large, small, long, short, x, y = small, large, short, long, y, x
        if y == 0:
            break
        if long == 0:
            a, b = large[0], small[0]
            while b:
                a, b = b, a % b
            large[0] = a
            break
        shift, ratio = long - short, x / y
        if ratio < 1:
            shift, ratio, x = shift - 1, ratio * WORD, x * WORD
        first, second = large[: long + 2], small[: long + 2]
        if shift or ratio >= _LARGEST_COFACTOR:
            _add_multiple(first[shift:], -min(ratio, 2.0**62), second, room)
            assign(first, first, is_negative(first))
            continue
        p, q, r, s = 1.0, 0.0, 0.0, 1.0
        while y != 0:
            quotient = np.rint(x / y)
            if abs(quotient * s) > _LARGEST_COFACTOR:
                break
            x, y, p, q, r, s = y, x - quotient * y, r, s, p - quotient * r, q - quotient * s
        for target, left, right in ((_FIRST, p, q), (_SECOND, r, s)):
            total = room[target, : long + 2]
            clear(total)
            _add_multiple(total, left, first, room)
            _add_multiple(total, right, second, room)
        for number, source in ((first, _FIRST), (second, _SECOND)):
            assign(number, room[source, : long + 2], is_negative(room[source, : long + 2]))
    for k in range(len(large)):
        room[_DIVISOR, k] = large[k]


@inline
def _divides(number: Words, length: int, reciprocal: np.uint64, quotient: Words, room: Words) -> bool:
    """Whether the odd divisor, of `length` words, divides the number. If so, the quotient is set."""
    rest, negative = room[_OTHER, : len(number) + 1], is_negative(number)
    assign(rest, number, negative)
    size = unsigned_length(rest)
    clear(quotient)
    if size < length:
        return size == 0
    rest = rest[: size + 1]
    negate(rest)
    cancel(rest, room[_DIVISOR, :length], reciprocal, quotient[: size - length + 1])
    if negative:
        negate(quotient)
    return unsigned_length(rest) == 0


@lean
def make_primitive(row: Words, room: Words) -> None:
    """Divide a row of long integers by their greatest common divisor."""
    width, whole = row.shape
    divisor, other = room[_DIVISOR, : whole + 1], room[_OTHER, : whole + 1]
    twos, shortest, least, top = 64 * whole, 0, whole + 1, ONE
    for j in range(width):
        twos = min(twos, trailing_zeros(row[j]))
        assign(other, row[j], is_negative(row[j]))
        size = unsigned_length(other)
        if size and (size < least or (size == least and other[size - 1] < top)):
            shortest, least, top = j, size, other[size - 1]
    if least > whole:
        return
    for j in range(width if twos else 0):
        shift_right(row[j], row[j], twos)
    # Some entry is odd now, so the divisor is. The odd part of the least entry is a multiple of it.
    assign(divisor, row[shortest], is_negative(row[shortest]))
    shift_right(divisor, divisor, trailing_zeros(divisor))
    while True:
        length = unsigned_length(divisor)
        if length == 1 and divisor[0] == ONE:
            return
        reciprocal, j = negative_reciprocal(divisor[0]), 0
        while j < width and _divides(row[j], length, reciprocal, room[_QUOTIENTS + j, :whole], room):
            j += 1
        if j == width:
            break
        assign(other, row[j], is_negative(row[j]))
        _euclid(room, whole + 1)
    for j in range(width):
        for k in range(whole):
            row[j, k] = room[_QUOTIENTS + j, k]
