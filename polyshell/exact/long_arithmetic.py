"""Arithmetic inside kernels on long integers of unequal lengths, each a one-dimensional array of `Words`.

Results are taken modulo the length of their target, so callers prove first that they fit.
"""

import numpy as np

from polyshell.exact.bits import ONE, ZERO
from polyshell.exact.words import Words, filling, multiply_add
from polyshell.runtime.compiled import inline, lean

_ALL = ~ZERO
_SIGN = np.uint64(63)
WORD = 2.0**64
SAME = np.False_
"""For `assign`. Python's own `False` would be compiled as a case apart."""


@inline
def is_negative(number: Words) -> bool:
    return number[len(number) - 1] >> _SIGN != ZERO


@inline
def signed_length(number: Words) -> int:
    """The fewest words that hold the number with its sign."""
    length = len(number)
    while length > 1 and number[length - 1] == filling(number[length - 2]):
        length -= 1
    return length


@inline
def unsigned_length(number: Words) -> int:
    """The words up to the last that is not zero."""
    length = len(number)
    while length > 0 and number[length - 1] == ZERO:
        length -= 1
    return length


@inline
def clear(number: Words) -> None:
    for k in range(len(number)):
        number[k] = ZERO


@inline
def assign(target: Words, source: Words, negated: bool | np.bool_) -> None:
    """Copy a number, or its negative. The two arrays may be the same."""
    fill = filling(source[len(source) - 1])
    flip, carry = (_ALL, ONE) if negated else (ZERO, ZERO)
    for k in range(len(target)):
        target[k], carry = multiply_add((source[k] if k < len(source) else fill) ^ flip, ONE, carry, ZERO)


@inline
def add_product(total: Words, left: Words, right: Words) -> None:
    """Add `left * right` to the total. It is quickest with the shorter factor on the left."""
    length = signed_length(left)
    fill = filling(right[len(right) - 1])
    for i in range(min(length, len(total))):
        factor, carry, part = left[i], ZERO, total[i:]
        for k in range(len(part)):
            part[k], carry = multiply_add(factor, right[k] if k < len(right) else fill, part[k], carry)
    if is_negative(left):
        carry, part = ONE, total[length:]
        for k in range(len(part)):
            part[k], carry = multiply_add(~(right[k] if k < len(right) else fill), ONE, part[k], carry)


@lean
def scalar_product(total: Words, row: Words, other: Words) -> None:
    """Set the total to the scalar product of two rows of long integers."""
    clear(total)
    for j in range(len(row)):
        add_product(total, row[j], other[j])


@inline
def fraction_of(number: Words, length: int) -> float:
    """The number over 2**(64 * length), if it fits in so many words, with a relative error below 2**-50."""
    flip, value = (_ALL, 1.0) if is_negative(number) else (ZERO, 0.0)
    for k in range(length):
        value = (value + float(number[k] ^ flip)) * (1 / WORD)
    return -value if flip else value
