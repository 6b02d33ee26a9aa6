"""The absolute determinants of many square selections of the rows of one matrix.

There is one route for each size of number. The first two hold integers in floats, where every operation is
exact while results stay below 2**53.

- Minors below 2**26, as those of 0/1 polytopes, take one fraction-free elimination.
- Larger minors of short entries, as those of lattice points in dimension 8, are found modulo enough primes to
  pass Hadamard's bound.
- Long entries in a low dimension, as those of measured data, would need many primes. They are eliminated
  in words by `exact.minors`, and so are batches too small to pay for the primes.
- Entries of a number field are packed into long integers by `exact.fields.packed`.
- A few determinants and huge ones go to `exact.linear`, one by one.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import determinant
from polyshell.exact.matrix import Matrix, height, in_blocks, is_rational, narrow, stack
from polyshell.exact.words import from_words, prefers_words, to_words
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import DONE, OVERFLOW, complete, sweep
from polyshell.runtime.progress import report

_FACTOR_LIMIT = 2.0**26
_MOST_PRIMES = 40
_FEW, _FEW_STEPS = 4, 20_000
_LONG_BITS, _MOST_WORDS = 40, 40


class _Minors(NamedTuple):
    """The `values` for the `choices` of rows, each valid if it `fits`."""

    matrix: Floats
    choices: Indices
    values: Indices
    fits: np.ndarray


class _ModularMinors(NamedTuple):
    """The matrix modulo each prime, and for each choice of rows a digit for each prime."""

    residues: Floats
    primes: Indices
    choices: Indices
    digits: Indices


def absolute_determinants(matrix: Matrix, choices: Indices) -> Matrix:
    """`abs(det(matrix[choice]))` for each row of `choices`."""
    size = matrix.shape[1]
    is_few = len(choices) < _FEW if prefers_words() else len(choices) * size**3 < _FEW_STEPS
    if is_few:
        return _one_by_one(matrix, choices)
    if not is_rational(matrix):
        return _over_a_field(matrix, choices)
    if (largest := height(matrix)) >= _FACTOR_LIMIT:
        least = _LONG_BITS if len(choices) * size**3 > _FEW_STEPS else 0
        is_long = least <= largest.bit_length() <= 64 * _MOST_WORDS // size
        return (_in_words if is_long and prefers_words() else _by_primes)(matrix, choices)
    values, fits = np.zeros(len(choices), np.int64), np.zeros(len(choices), np.bool_)
    state = _Minors(matrix.astype(np.float64), np.ascontiguousarray(choices), values, fits)
    if OVERFLOW in set(sweep(_eliminate, len(choices), state, cost=size**3 / 3, parallel=True)):
        values = values.astype(object)
        values[~fits] = _by_primes(matrix, choices[~fits])
    return narrow(values)


def _one_by_one(matrix: Matrix, choices: Indices) -> Matrix:
    values = np.zeros(len(choices), object)
    for i, choice in enumerate(choices):
        report(i, len(choices))
        values[i] = abs(determinant(matrix[choice]))
    return narrow(values)


def _over_a_field(matrix: Matrix, choices: Indices) -> Matrix:
    from polyshell.exact.fields.packed import packed

    if (form := packed(matrix)) is None:
        return _one_by_one(matrix, choices)
    blocks = in_blocks(_in_words(form.integers, choices))
    return narrow(np.concatenate([np.abs(form.unpacked(block)) for block in blocks]))


def _in_words(matrix: Matrix, choices: Indices) -> Matrix:
    from polyshell.exact.minors import determinants, steps_to_eliminate

    state, size = (to_words(matrix), np.ascontiguousarray(choices, np.int64)), matrix.shape[1]
    cost = size * steps_to_eliminate(state[0])
    return stack(*map(from_words, sweep(determinants, len(choices), *state, cost=cost, parallel=True)))[:, 0]


def _by_primes(matrix: Matrix, choices: Indices) -> Matrix:
    used, places = np.unique(choices, return_inverse=True) if choices.size < len(matrix) else (None, choices)
    matrix, choices = (matrix if used is None else matrix[used]).astype(object), places.reshape(choices.shape)
    size = matrix.shape[1]
    squared_bits = np.array([int(x).bit_length() for x in (matrix * matrix).sum(axis=1)])
    bits = int(squared_bits[choices].sum(axis=1).max()) // 2 + 2
    if bits > 25 * _MOST_PRIMES or len(choices) < 50:
        return _one_by_one(matrix, choices)
    primes = _primes()[: math.ceil(bits / 25.9)]
    residues = np.array([matrix % prime for prime in primes], np.float64)
    digits = np.empty((len(choices), len(primes)), np.int64)
    state = _ModularMinors(residues, np.array(primes), np.ascontiguousarray(choices), digits)
    complete(sweep(_modular, len(choices), state, cost=len(primes) * size**3, parallel=True))
    values = np.zeros(len(choices), object)
    for k in reversed(range(len(primes))):
        report(len(primes) - k, len(primes))
        values = values * primes[k] + digits[:, k]
    return narrow(np.minimum(values, math.prod(primes) - values))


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
def _eliminate(state: _Minors, start: int, stop: int) -> int:
    """Bareiss's elimination, from the last column to the first. It skips a choice that overflows."""
    matrix, choices = state.matrix, state.choices
    size = matrix.shape[1]
    block, status = np.empty((size, size)), DONE
    for c in range(start, stop):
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
        state.fits[c] = fits
        if fits:
            state.values[c] = int(abs(block[0, 0]))
        else:
            status = OVERFLOW
    return status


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
def _modular(state: _ModularMinors, start: int, stop: int) -> None:
    """Each determinant modulo the product of the primes, as digits in their mixed radix (Garner)."""
    residues, primes, choices, digits = state
    size = residues.shape[2]
    block = np.empty((size, size))
    for k in range(len(primes)):
        whole, prime, reciprocal = primes[k], float(primes[k]), 1.0 / primes[k]
        radix = 1
        for earlier in primes[:k]:
            radix = radix * earlier % whole
        for c in range(start, stop):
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
