"""Minors over a number field, from the kernels for long integers (Kronecker's substitution).

An entry is an integer polynomial in the generator t, whose minimal polynomial is f. Putting 2**B for t is a
ring homomorphism to the integers modulo f(2**B). So a minor of the substituted rows has the residue of the
true minor, whose coefficients are its digits if B is large enough. See docs/internals/wide-numbers.md.
"""

from typing import Any

import numpy as np

from polyshell.exact.fields.element import Algebraic, element, in_one_field
from polyshell.exact.fields.field import Field, X, integer_coefficients
from polyshell.exact.flint_types import fmpq_poly
from polyshell.exact.matrix import Matrix
from polyshell.exact.words import prefers_words

_MOST_BITS = 1 << 15
"""For one row. Beyond it, arithmetic in the field is as quick."""


class Packed:
    """The rows of a matrix as `integers`, from whose minors `unpacked` gives the true ones."""

    def __init__(self, field: Field, entries: list[list[tuple[int, ...]]], bits: int) -> None:
        self._field, self._bits = field, bits
        self._modulus = self._substituted(field.key[0])
        self.integers = np.array([list(map(self._substituted, row)) for row in entries], object)

    def _substituted(self, coefficients: tuple[int, ...]) -> int:
        return sum(x << self._bits * k for k, x in enumerate(coefficients))

    def unpacked(self, minors: Matrix) -> Matrix:
        field, bits, modulus = self._field, self._bits, self._modulus
        half, mask, shifts = 1 << bits - 1, (1 << bits) - 1, range(0, bits * field.degree, bits)
        # With this added, all digits are positive.
        middle, lift = modulus >> 1, self._substituted((half,) * field.degree)
        residues = [(x + middle) % modulus - middle + lift for x in minors.ravel().tolist()]
        numbers = [
            element(field, fmpq_poly([(x >> shift & mask) - half for shift in shifts])) for x in residues
        ]
        return np.array(numbers, object).reshape(minors.shape)


def packed(matrix: Matrix) -> Packed | None:
    """The packed form of a matrix with irrational entries, or None if the kernels would gain nothing."""
    numbers: list[Any] = in_one_field(matrix.flat)
    if not prefers_words() or any(x.denominator != 1 for x in numbers):
        return None
    field, width = next(x.field for x in numbers if type(x) is Algebraic), matrix.shape[1]
    if field.degree**2 * width**2 > _MOST_BITS:
        return None
    flat = [integer_coefficients(x.polynomial) if type(x) is Algebraic else (int(x),) for x in numbers]
    entries = [flat[start : start + width] for start in range(0, len(flat), width)]
    # The sum of the sizes of the coefficients is a norm that is submultiplicative.
    norms = sorted((max(1, sum(abs(x) for entry in row for x in entry)) for row in entries), reverse=True)
    power, growth = X**0, 1
    for _ in range(width * (field.degree - 1)):
        power = power * X % field.modulus
        growth = max(growth, *map(abs, integer_coefficients(power)))
    bound = growth * np.prod(np.array(norms[:width], object))
    bits = max(bound, *map(abs, field.key[0])).bit_length() + 3
    return Packed(field, entries, bits) if bits * field.degree * width <= _MOST_BITS else None
