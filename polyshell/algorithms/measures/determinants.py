"""The absolute determinants of many square selections of the rows of one matrix.

The kernels hold integers in floats, where every operation is exact while results stay below 2**53.
Fraction-free elimination is tried first. What outgrows it is found modulo enough primes to pass
Hadamard's bound, and the very largest numbers are left to FLINT.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from polyshell.exact.compiled import Kernel, inline, kernel
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import determinant
from polyshell.exact.matrix import Matrix, height, is_rational, narrow
from polyshell.exact.parallel import in_order
from polyshell.progress import report

_FACTOR_LIMIT = 2.0**26
_MOST_PRIMES = 40
_SLICE = 1 << 25


def absolute_determinants(matrix: Matrix, choices: Indices) -> Matrix:
    """`abs(det(matrix[choice]))` for each row of `choices`."""
    size = matrix.shape[1]
    work = len(choices) * size**3
    if work < 20_000 or not is_rational(matrix):
        return _one_by_one(matrix, choices)
    values, rest = np.zeros(len(choices), np.int64), np.arange(len(choices))
    if height(matrix) < _FACTOR_LIMIT:
        floats = matrix.astype(np.float64)
        values = _in_slices(_eliminate, floats, choices, size**3)
        rest = np.flatnonzero(values < 0)
    if len(rest):
        values = values.astype(object)
        values[rest] = _large(matrix, choices[rest])
    return narrow(values)


def _in_slices(method: Kernel, data: Any, choices: Indices, work: int) -> Indices:
    choices = np.ascontiguousarray(choices)
    function = method.select(work * len(choices) / 3, data, choices)
    step = max(1, _SLICE // work)
    starts = range(0, len(choices), step)
    parts = []
    for part in in_order(lambda start: function(data, choices[start : start + step]), starts):
        parts.append(part)
        report(len(parts), len(starts))
    return np.concatenate(parts)


def _one_by_one(matrix: Matrix, choices: Indices) -> Matrix:
    values = np.zeros(len(choices), object)
    for i, choice in enumerate(choices):
        report(i, len(choices))
        values[i] = abs(determinant(matrix[choice]))
    return narrow(values)


def _large(matrix: Matrix, choices: Indices) -> Matrix:
    used, places = np.unique(choices, return_inverse=True) if choices.size < len(matrix) else (None, choices)
    matrix, choices = (matrix if used is None else matrix[used]).astype(object), places.reshape(choices.shape)
    size = matrix.shape[1]
    squared_bits = np.array([int(x).bit_length() for x in (matrix * matrix).sum(axis=1)])
    bits = int(squared_bits[choices].sum(axis=1).max()) // 2 + 2
    if bits > 25 * _MOST_PRIMES or len(choices) < 50:
        return _by_flint(matrix, choices)
    primes = _primes()[: math.ceil(bits / 25.9)]
    residues = np.array([matrix % prime for prime in primes], np.float64)
    digits = _in_slices(_modular, (residues, np.array(primes)), choices, 2 * len(primes) * size**3)
    values = np.zeros(len(choices), object)
    for k in reversed(range(len(primes))):
        report(len(primes) - k, len(primes))
        values = values * primes[k] + digits[:, k]
    return np.minimum(values, math.prod(primes) - values)


def _by_flint(matrix: Matrix, choices: Indices) -> Matrix:
    from flint import fmpz, fmpz_mat

    rows = [list(map(fmpz, row)) for row in matrix.tolist()]
    values = np.zeros(len(choices), object)
    for i, choice in enumerate(choices):
        report(i, len(choices))
        values[i] = abs(int(fmpz_mat([rows[r] for r in choice.tolist()]).det()))
    return values


@cache
def _primes() -> list[int]:
    """The largest primes below 2**26."""
    odd = np.arange(3, 1 << 13, 2)
    return [n for n in range((1 << 26) - 1, (1 << 26) - 1500, -2) if (n % odd).all()][:_MOST_PRIMES]


@inline
def _load(block: Floats, matrix: Floats, choice: Indices) -> None:
    for i in range(len(choice)):
        row = matrix[choice[i]]
        for j in range(len(choice)):
            block[i, j] = row[j]


@inline
def _find_pivot(block: Floats, last: int) -> int:
    """Swap a row that is not zero in column `last` into row `last`. Returns the sign of that, or 0."""
    for i in range(last, -1, -1):
        if block[i, last] != 0:
            if i == last:
                return 1
            for j in range(last + 1):
                block[i, j], block[last, j] = block[last, j], block[i, j]
            return -1
    return 0


@kernel
def _eliminate(matrix: Floats, choices: Indices) -> Indices:
    """Bareiss's elimination, from the last column to the first. Gives -1 where a factor grows too large."""
    size = matrix.shape[1]
    block, values = np.empty((size, size)), np.empty(len(choices), np.int64)
    for c in range(len(choices)):
        _load(block, matrix, choices[c])
        previous, fits = 1.0, True
        for last in range(size - 1, 0, -1):
            if not fits or _find_pivot(block, last) == 0:
                block[0, 0] = 0.0
                break
            pivot, sign = abs(block[last, last]), 1.0 if block[last, last] > 0 else -1.0
            for i in range(last):
                factor = sign * block[i, last]
                if factor != 0 or pivot != previous:
                    for j in range(last):
                        entry = (pivot * block[i, j] - factor * block[last, j]) / previous
                        block[i, j] = entry
                        fits &= (abs(entry) < _FACTOR_LIMIT) | (last == 1)
            previous = pivot
        values[c] = int(abs(block[0, 0])) if fits else -1
    return values


@inline
def _reduced(value: float, prime: float, reciprocal: float) -> float:
    """A residue of about half the prime at most, so it is zero if the prime divides the value."""
    return value - prime * np.rint(value * reciprocal)


@inline
def _inverse(value: int, prime: int) -> int:
    a, b, x, y = float(value % prime), float(prime), 1.0, 0.0
    while b != 0:
        quotient = np.rint(a / b)
        a, b, x, y = b, a - quotient * b, y, x - quotient * y
    return int(x * a) % prime


@kernel
def _modular(data: tuple[Floats, Indices], choices: Indices) -> Indices:
    """Each determinant modulo the product of the primes, as digits in their mixed radix (Garner)."""
    residues, primes = data
    size = residues.shape[2]
    block, digits = np.empty((size, size)), np.empty((len(choices), len(primes)), np.int64)
    for k in range(len(primes)):
        whole, prime, reciprocal = primes[k], float(primes[k]), 1.0 / primes[k]
        radix = 1
        for earlier in primes[:k]:
            radix = radix * earlier % whole
        for c in range(len(choices)):
            _load(block, residues[k], choices[c])
            above, below = 1.0, 1.0
            for last in range(size - 1, -1, -1):
                above *= _find_pivot(block, last)
                pivot = block[last, last]
                above = _reduced(above * pivot, prime, reciprocal)
                if above == 0:
                    break
                for i in range(last):
                    factor = block[i, last]
                    if factor != 0:
                        below = _reduced(below * pivot, prime, reciprocal)
                        for j in range(last):
                            entry = pivot * block[i, j] - factor * block[last, j]
                            block[i, j] = _reduced(entry, prime, reciprocal)
            so_far = 0
            for i in range(k - 1, -1, -1):
                so_far = (so_far * primes[i] + digits[c, i]) % whole
            missing = (int(above) - so_far * int(below)) % whole
            digits[c, k] = missing * _inverse(int(below) * radix, whole) % whole
    return digits
