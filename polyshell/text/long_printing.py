"""Rows of long integers, or of their quotients, from words to decimal text."""

from typing import Any

import numpy as np

from polyshell.exact.bits import ONE, ZERO
from polyshell.exact.divisors import divisor_room, make_primitive
from polyshell.exact.word_rows import in_words
from polyshell.exact.words import SAME, Words, assign, is_negative, unsigned_length
from polyshell.runtime.compiled import kernel, lean
from polyshell.runtime.driver import sweep

_TEN, _BILLION, _HALF, _LOW_HALF = (np.uint64(x) for x in (10, 10**9, 32, 2**32 - 1))
_ZERO, _MINUS, _SLASH, _NEWLINE = b"0-/\n"
_DIGITS_A_WORD = 20


def format_words(rows: Words, denominators: Any, separator: str) -> bytes:
    """What `format_matrix` gives."""
    below = np.zeros((0, 1, 1), np.uint64) if denominators is None else in_words(denominators)
    state = np.ascontiguousarray(rows), np.ascontiguousarray(below), ord(separator)
    cost = rows.shape[1] * 8 * (rows.shape[2] + 2) ** 2
    return b"".join(sweep(_write_rows, len(rows), *state, cost=cost, parallel=True, quiet=True))


@lean
def _write_backward(number: Words, rest: Words, text: Any, at: int) -> int:
    """Write a number so that it ends before `at`. Returns where it starts. `rest` is scratch space."""
    assign(rest, number, is_negative(number))
    length = unsigned_length(rest)
    while length > 1:
        remainder = ZERO
        for k in range(length - 1, -1, -1):
            upper = (remainder << _HALF) | (rest[k] >> _HALF)
            lower = (upper % _BILLION << _HALF) | (rest[k] & _LOW_HALF)
            rest[k], remainder = (upper // _BILLION << _HALF) | lower // _BILLION, lower % _BILLION
        length -= int(rest[length - 1] == ZERO)
        for _ in range(9):
            at -= 1
            text[np.uint64(at)], remainder = _ZERO + np.int64(remainder % _TEN), remainder // _TEN
    word = rest[0]
    while True:
        at -= 1
        text[np.uint64(at)], word = _ZERO + np.int64(word % _TEN), word // _TEN
        if word == ZERO:
            break
    if is_negative(number):
        at -= 1
        text[at] = _MINUS
    return at


@kernel
def _write_rows(rows: Words, denominators: Words, separator: int, start: int, stop: int) -> Any:
    """The text of these rows, which is written from its end. Without denominators they are integers."""
    width, length = rows.shape[1], max(rows.shape[2], denominators.shape[2])
    at = (stop - start) * width * (_DIGITS_A_WORD * length + 2) * (2 if len(denominators) else 1)
    text, rest = np.empty(at, np.uint8), np.empty(length, np.uint64)
    fraction, room = np.empty((2, length), np.uint64), divisor_room(2, length)
    for i in range(stop - 1, start - 1, -1):
        for j in range(width - 1, -1, -1):
            at -= 1
            text[at], number = _NEWLINE if j == width - 1 else separator, rows[i, j]
            if len(denominators):
                assign(fraction[0], number, SAME)
                assign(fraction[1], denominators[i, 0], SAME)
                make_primitive(fraction, room)
                number = fraction[0]
                if fraction[1, 0] != ONE or unsigned_length(fraction[1]) > 1:
                    at = _write_backward(fraction[1], rest, text, at) - 1
                    text[at] = _SLASH
            at = _write_backward(number, rest, text, at)
    return text[at:]
