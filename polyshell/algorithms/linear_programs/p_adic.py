"""Exact solutions of a sparse integer system, digit by digit in the base of a prime (Dixon's lifting).

Each round solves modulo the prime, and divides what is left of the target by the prime. The digits
are balanced, so an integer solution ends, and then nothing is left: that is the proof. If the digits
go on, they reveal a denominator, and the target is multiplied by it. So the time follows the number of
entries times the length of the answer, and no bound on a determinant is needed.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.sparse_lu import LU, PRIME, factor, substitute
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix
from polyshell.exact.sparse import SparseRows
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.memory import reserve, resized
from polyshell.runtime.progress import check

_HALF = PRIME // 2
_FIRST_ROUNDS = 8
_STEPS_IN_A_CALL = 1 << 20
# A quotient this large in a continued fraction is hardly ever an accident.
_TELLING_QUOTIENT = 1 << 30
_SAMPLES = 4


def _digits_of(values: Matrix) -> Indices:
    """The balanced digits of integers: a row for each power of the prime, the lowest first."""
    if len(values) == 1:
        value, own = int(values[0]), list[int]()
        while value or not own:
            value, digit = divmod(value + _HALF, PRIME)
            own.append(digit - _HALF)
        return np.array(own)[:, None]
    digits: list[Indices] = []
    while not digits or values.any():
        rest = (values + _HALF) // PRIME
        digits.append((values - rest * PRIME).astype(np.int64))
        values = rest
    return np.array(digits)


def _multiplied(digits: Indices, factor: int) -> Indices:
    """Digits of the multiples of some integers. They are not balanced, and may exceed the prime a little."""
    own = _digits_of(np.array([factor], object))
    result = np.zeros((len(digits) + len(own), digits.shape[1]), np.int64)
    for power, row in enumerate(digits):
        carries, rests = np.divmod(own * row, PRIME)
        result[power : power + len(own)] += rests
        result[power + 1 : power + len(own) + 1] += carries
    return result


def _numbers_of(digits: Indices) -> Matrix:
    """The integers with these digits, as Python's numbers."""
    base = PRIME
    while len(digits) > 1 or digits.dtype != object:
        merged = digits[::2].copy()
        merged[: len(digits) // 2] += digits[1::2] * base
        digits, base = merged.astype(object, copy=False), base * base
        check()
    return digits[0]


class _Entries(NamedTuple):
    """Entry e is in row `lines[0, e]` and column `lines[1, e]`, and has the `digits[:, e]`."""

    lines: Indices
    digits: Indices


@inline
def _is_nothing(rest: Indices, start: int, stop: int) -> bool:
    for i in range(rest.shape[1]):
        carry = 0
        for power in range(start, stop):
            carry += rest[power, i]
            if carry % PRIME != 0:
                return False
            carry //= PRIME
        if carry != 0:
            return False
    return True


@kernel
def _lift(
    entries: _Entries, factors: LU, side: int, rest: Indices, length: int, start: int, stop: int
) -> int:
    """Turn these rows of `rest` from digits of the target, which has `length` of them, into the solution's.

    Returns the number of digits if the solution has ended, and else 0.
    """
    size, reach = rest.shape[1], len(entries.digits) + 1
    target, solution = np.empty(size, np.int64), np.empty(size, np.int64)
    for power in range(start, stop):
        for i in range(size):
            target[i] = rest[power, i]
        substitute(factors, side, target, solution)
        for i in range(size):
            solution[i] -= PRIME * (solution[i] > _HALF)
        for shift in range(reach - 1):
            for entry in range(entries.digits.shape[1]):
                term = entries.digits[shift, entry] * solution[entries.lines[1 - side, entry]]
                carry = term // PRIME
                rest[power + shift, entries.lines[side, entry]] -= term - carry * PRIME
                rest[power + shift + 1, entries.lines[side, entry]] -= carry
        for i in range(size):
            rest[power + 1, i] += rest[power, i] // PRIME
            rest[power, i] = solution[i]
        if power + reach >= length and _is_nothing(rest, power + 1, power + reach):
            return power + 1
    return 0


def _denominator(residue: int, modulus: int) -> int | None:
    """That of a fraction with this residue whose two parts together are much shorter than the modulus."""
    large, small, before, denominator, count = modulus, residue % modulus, 0, 1, 0
    while small:
        quotient, rest = divmod(large, small)
        if quotient > _TELLING_QUOTIENT:
            return denominator
        large, small, before, denominator = small, rest, denominator, before + quotient * denominator
        if not (count := count + 1) % 1024:
            check()
    return None if count else 1


@lru_cache(maxsize=16)
def _irregular_weights(size: int, seed: int) -> Indices:
    numbers = np.arange(seed, seed + size * _SAMPLES) * 48271 % PRIME
    return (numbers * numbers % PRIME * numbers % PRIME % 4093).reshape(size, _SAMPLES)


def _common_denominator(digits: Indices, seed: int) -> int:
    """A guess from some irregular sums of the entries. It is 1 if the digits do not tell yet."""
    modulus, common = PRIME ** len(digits), 1
    for sums in (digits @ _irregular_weights(digits.shape[1], seed)).T.tolist():
        residue = 0
        for digit in reversed(sums):
            residue = residue * PRIME + digit
        if (denominator := _denominator(residue * common, modulus)) is None:
            break
        common *= denominator
    return common


class PAdicFactors:
    """A sparse integer matrix that is regular modulo the prime, ready for solving."""

    def __init__(self, entries: _Entries, factors: LU, expected: list[int]) -> None:
        self._entries, self._factors, self._expected = entries, factors, expected
        self._steps = 2 * entries.digits.size + int(factors.starts[-1]) + 8 * len(factors.inverses)

    @classmethod
    def of(cls, matrix: SparseRows, expected: list[int] | None = None) -> "PAdicFactors | None":
        """None if the prime divides the determinant, which may be 0.

        `expected` is shared by related bases. It holds the number of digits that the last point needed.
        """
        digits = _digits_of(matrix.values)
        if (factors := factor(matrix.rows, matrix.columns, digits[0], len(matrix))) is None:
            return None
        return cls(_Entries(np.array([matrix.rows, matrix.columns]), digits), factors, expected or [0])

    def right(self, target: Matrix) -> tuple[Matrix, int]:
        return self._solve(0, target)

    def left(self, target: Matrix) -> tuple[Matrix, int]:
        return self._solve(1, target)

    def _solve(self, side: int, target: Matrix) -> tuple[Matrix, int]:
        places, size = np.flatnonzero(target), len(target)
        digits = _digits_of(target[places])
        is_point = side == 0 and places.tolist() == [0]
        denominator, rounds, attempt = 1, max(_FIRST_ROUNDS, self._expected[0] * is_point), 0
        while True:
            given = digits if denominator == 1 else _multiplied(digits, denominator)
            rest, done, missing = np.zeros((len(given), size), np.int64), 0, 1
            rest[:, places] = given
            while missing == 1:
                attempt += 1
                capacity = max(rounds, len(given)) + len(self._entries.digits) + 1
                reserve(16 * capacity * size, "the solution of a basis", "it needs shorter coefficients")
                rest = resized(rest, capacity)
                if length := self._lift(side, rest, len(given), done, rounds):
                    used, solution = np.flatnonzero(rest[:length].any(axis=0)), np.zeros(size, object)
                    solution[used] = _numbers_of(rest[:length, used])
                    if is_point:
                        self._expected[0] = 9 * length // 4 + 1
                    return solution, denominator
                missing = _common_denominator(rest[:rounds], attempt)
                done, rounds = rounds, rounds + rounds // 2
            denominator *= missing

    def _lift(self, side: int, rest: Indices, length: int, start: int, stop: int) -> int:
        stride = 1 + _STEPS_IN_A_CALL // self._steps
        for first in range(start, stop, stride):
            check()
            arguments = self._entries, self._factors, side, rest, length, first, min(first + stride, stop)
            if ended := _lift.run(self._steps * (stop - first), *arguments):
                return int(ended)
        return 0
