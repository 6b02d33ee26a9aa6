"""Long integers inside kernels: arrays of 64-bit words in two's complement, the least word first.

This module has all the arithmetic on single numbers. `divisors` and `minors` build greatest common divisors
and eliminations on it, and `word_rows` treats whole matrices, which have the words along their last axis.

A result is taken modulo the length of its target, so the caller first proves that it fits. That makes an
exact division as cheap as a product. Operands may differ in length, except where a function says otherwise.
Numba turns uint64 mixed with int64 into a float, so words combine only with words.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.bits import ONE, ZERO
from polyshell.exact.matrix import Matrix, height, narrow
from polyshell.runtime import compiled
from polyshell.runtime.compiled import inline, instruction, lean
from polyshell.runtime.instructions import lowest_bit

Words = NDArray[np.uint64]

_MASK = (1 << 64) - 1
_TOP = np.uint64(63)
WORD = 2.0**64
SAME = np.False_
"""For `assign`. Python's own `False` would be compiled as a case apart."""


def prefers_words() -> bool:
    """Whether an algorithm that can also work on Python's integers should take words.

    It should not if machine code is switched off, since plain Python is far slower on words.
    """
    return compiled.mode != "never"


def length_for(bits: int) -> int:
    """The words of a number with so many bits and a sign."""
    return bits // 64 + 1


def to_words(matrix: Matrix, length: int | None = None) -> Words:
    """The entries of an integer array in `length` words each, which must suffice; by default the fewest."""
    length = length or length_for(height(matrix).bit_length())
    if matrix.dtype == object:
        data = bytearray().join([int(x).to_bytes(8 * length, "little", signed=True) for x in matrix.flat])
        return np.frombuffer(data, "<u8").astype(np.uint64, copy=False).reshape(*matrix.shape, length)
    words = np.empty((*matrix.shape, length), np.int64)
    words[..., 0], words[..., 1:] = matrix, (matrix >> 63)[..., None]
    return words.view(np.uint64)


def from_words(words: Words) -> Matrix:
    """The array of these numbers, as `narrow` gives it."""
    low = words[..., 0].view(np.int64)
    if (words[..., 1:].view(np.int64) == (low >> 63)[..., None]).all() and not (low == -1 << 63).any():
        return narrow(low.copy())
    texts = np.ascontiguousarray(words, "<u8").view(f"V{8 * words.shape[-1]}").ravel().tolist()
    read = int.from_bytes
    return np.array([read(text, "little", signed=True) for text in texts], object).reshape(low.shape)


def _emit_sum(builder: Any, left: Any, right: Any, terms: list[list[Any]], length: int) -> tuple[Any, ...]:
    """`left * right` plus the terms, each of which is a list of words, in `length` words."""
    from llvmlite import ir

    double, wide = ir.IntType(128), ir.IntType(64 * length)
    total = builder.zext(builder.mul(builder.zext(left, double), builder.zext(right, double)), wide)
    for term in terms:
        whole = wide(0)
        for k, word in enumerate(term):
            whole = builder.or_(whole, builder.shl(builder.zext(word, wide), wide(64 * k)))
        total = builder.add(total, whole)
    return tuple(builder.trunc(builder.lshr(total, wide(64 * k)), left.type) for k in range(length))


@instruction(lambda builder, a, b, c, d: _emit_sum(builder, a, b, [[c], [d]], 2))
def multiply_add(a: np.uint64, b: np.uint64, c: np.uint64, d: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The low and the high word of `a * b + c + d`."""
    total = int(a) * int(b) + int(c) + int(d)
    return np.uint64(total & _MASK), np.uint64(total >> 64)


@instruction(lambda builder, low, middle, high, a, b: _emit_sum(builder, a, b, [[low, middle, high]], 3))
def accumulate(
    low: np.uint64, middle: np.uint64, high: np.uint64, a: np.uint64, b: np.uint64
) -> tuple[np.uint64, np.uint64, np.uint64]:
    """A number of three words, plus `a * b`."""
    total = int(low) + (int(middle) << 64) + (int(high) << 128) + int(a) * int(b)
    return np.uint64(total & _MASK), np.uint64(total >> 64 & _MASK), np.uint64(total >> 128 & _MASK)


def _emit_word_bits(builder: Any, word: Any) -> Any:
    from llvmlite import ir

    return builder.sub(word.type(64), builder.ctlz(word, ir.IntType(1)(0)))


@instruction(_emit_word_bits)
def word_bits(word: np.uint64) -> int:
    """The position after the highest set bit."""
    return int(word).bit_length()


@inline
def filling(word: np.uint64) -> np.uint64:
    """The word that extends a number whose top word is this one: all ones if it is negative."""
    return ~ZERO if word >> _TOP else ZERO


@inline
def is_negative(number: Words) -> bool:
    return number[len(number) - 1] >> _TOP != ZERO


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
def sign(number: Words) -> int:
    return -1 if is_negative(number) else int(unsigned_length(number) > 0)


@inline
def bits_of(number: Words) -> int:
    """The least b with -2**b <= number < 2**b."""
    k = len(number) - 1
    fill = filling(number[k])
    while k > 0 and number[k] == fill:
        k -= 1
    return 64 * k + word_bits(number[k] ^ fill)


@inline
def trailing_zeros(number: Words) -> int:
    """How often 2 divides the number. For 0 it is the number of all its bits."""
    for k in range(len(number)):
        if number[k]:
            return 64 * k + lowest_bit(number[k])
    return 64 * len(number)


@inline
def leading(number: Words) -> tuple[float, int]:
    """A float x and a count k such that the number is `x * 2**(64 * k)`, to within 2**-50 of itself."""
    k = len(number) - 1
    fill = filling(number[k])
    while k > 0 and number[k] == fill:
        k -= 1
    size = float(number[k] ^ fill) + (float(number[k - 1] ^ fill) / WORD if k else float(fill & ONE))
    return -size if fill else size, k


@inline
def fraction_of(number: Words, length: int) -> float:
    """The number over 2**(64 * length), if it fits in so many words, with a relative error below 2**-50."""
    flip, value = (~ZERO, 1.0) if is_negative(number) else (ZERO, 0.0)
    for k in range(length):
        value = (value + float(number[k] ^ flip)) * (1 / WORD)
    return -value if flip else value


@inline
def clear(number: Words) -> None:
    for k in range(len(number)):
        number[k] = ZERO


@inline
def assign(target: Words, source: Words, negated: bool | np.bool_) -> None:
    """Copy a number, or its negative. The two arrays may be the same."""
    fill = filling(source[len(source) - 1])
    flip, carry = (~ZERO, ONE) if negated else (ZERO, ZERO)
    for k in range(len(target)):
        target[k], carry = multiply_add((source[k] if k < len(source) else fill) ^ flip, ONE, carry, ZERO)


@inline
def negate(number: Words) -> None:
    carry = ONE
    for k in range(len(number)):
        number[k], carry = multiply_add(ZERO, ZERO, ~number[k], carry)


@inline
def add(total: Words, term: Words) -> None:
    """Add a term that is no shorter than the total."""
    carry = ZERO
    for k in range(len(total)):
        total[k], carry = multiply_add(total[k], ONE, term[k], carry)


@inline
def shift_right(target: Words, number: Words, shift: int) -> None:
    """Write `number >> shift` to `target`, which may have any length and may be `number` itself."""
    skipped, rest = shift >> 6, np.uint64(shift & 63)
    fill, last = filling(number[len(number) - 1]), len(number) - 1 - skipped
    for k in range(min(len(target), last + 1)):
        above = number[np.uint64(k + skipped + 1)] if k < last else fill
        target[k] = number[np.uint64(k + skipped)] >> rest | above << ONE << (_TOP - rest)
    for k in range(max(last + 1, 0), len(target)):
        target[np.uint64(k)] = fill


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
def sum_of_products(target: Words, a: Words, b: Words, c: Words, d: Words) -> None:
    """Write `a * b + c * d` modulo the size of `target`. No factor is shorter, or overlaps it.

    It writes each word once, unlike two calls of `add_product`. Pivots on long integers spend most of their
    time here.
    """
    low = middle = high = ZERO
    for k in range(len(target)):
        for i in range(k + 1):
            low, middle, high = accumulate(low, middle, high, a[i], b[np.uint64(k - i)])
            low, middle, high = accumulate(low, middle, high, c[i], d[np.uint64(k - i)])
        target[k], low, middle, high = low, middle, high, ZERO


@inline
def negative_reciprocal(odd: np.uint64) -> np.uint64:
    """`-1 / odd` modulo 2**64, by Newton's iteration, which doubles the correct bits in each round."""
    result = ~odd | ONE
    for _ in range(5):
        result = multiply_add(result, multiply_add(result, odd, ONE, ONE)[0], ZERO, ZERO)[0]
    return result


@inline
def cancel(rest: Words, odd: Words, reciprocal: np.uint64, quotient: Words) -> None:
    """Add the multiple `quotient * odd` to `rest` that clears as many low words as the quotient has.

    That is Hensel's division: if the positive number `odd` divides `rest`, the quotient is
    `-rest / odd`. `reciprocal` is the `negative_reciprocal` of its lowest word.
    The quotient may be `rest` itself.
    """
    for i in range(len(quotient)):
        factor, carry, part = multiply_add(rest[i], reciprocal, ZERO, ZERO)[0], ZERO, rest[i:]
        for k in range(len(part)):
            part[k], carry = multiply_add(factor, odd[k] if k < len(odd) else ZERO, part[k], carry)
        quotient[i] = factor


@lean
def divide_by_odd(number: Words, odd: Words) -> None:
    """Divide in place, modulo the size of `number`. If `odd` divides the number, that is the quotient."""
    cancel(number, odd, negative_reciprocal(odd[0]), number)
    negate(number)


@lean
def compare_products(a: Words, b: Words, c: Words, d: Words) -> int:
    """The sign of `a * b - c * d`, which must fit the words of one factor. Floats decide most cases."""
    (x, i), (y, j), (z, k), (w, m) = leading(a), leading(b), leading(c), leading(d)
    left, right = x * y, z * w
    for _ in range(min(abs(i + j - k - m), 6)):
        left, right = (left * WORD, right) if i + j > k + m else (left, right * WORD)
    if abs(left - right) >= 2.0**-46 * (abs(left) + abs(right)):
        return int(left > right) - int(left < right)
    # The products are close, so their difference is shorter than either.
    low = middle = high = other_low = other_middle = other_high = differing = ZERO
    order = 0
    for place in range(min(i + j + 3, len(a))):
        for t in range(place + 1):
            rest = np.uint64(place - t)
            low, middle, high = accumulate(low, middle, high, a[t], b[rest])
            other_low, other_middle, other_high = accumulate(
                other_low, other_middle, other_high, c[t], d[rest]
            )
        differing, carry = multiply_add(low, ONE, ~other_low, ONE if order >= 0 else ZERO)
        order = -1 if not carry else int(order != 0 or differing != ZERO)
        low, middle, high = middle, high, ZERO
        other_low, other_middle, other_high = other_middle, other_high, ZERO
    return -1 if differing >> _TOP else int(order != 0)
