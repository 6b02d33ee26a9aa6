"""Sums of radicals, such as 1 + 3 * 2^(1/3).

The real radicals in a field of degree n are rational multiples of products of primes to powers k/n. Such
products with 0 <= k < n are linearly independent (Besicovitch), so a sum of them has only one spelling.
"""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import count, islice
from typing import Any

from polyshell.errors import InputError
from polyshell.exact.fields.element import Algebraic, positive_root, rational
from polyshell.exact.fields.field import Field, X, common_field, composed, in_powers
from polyshell.exact.flint_types import fmpq_mat, fmpz, fmpz_mat, nmod_poly

Radical = tuple[tuple[int, Fraction], ...]
"""Coprime integers, each with its exponent."""

_MOST_DEGREE = 64
_TESTS, _MOST_PRIMES = 60, 20_000


def _ramified(field: Field) -> list[int]:
    """Coprime integers among whose products are all radicands. Those that are not too long are primes.

    A prime under a root ramifies at every place, so the discriminant has its power to half the degree.
    """
    modulus = field.modulus.numer()
    is_pure = not any(modulus.coeffs()[1:-1])
    number, least = modulus[0], 1
    if not is_pure:
        # Up to its sign, this is the discriminant.
        number = modulus.resultant(modulus.derivative()) // modulus[modulus.degree()]
        least = field.degree // 2
    found = []
    for factor, power in abs(number).factor_smooth(32):
        for k in range(2, field.degree * field.degree):
            while factor > 1 and (root := factor.root(k)) ** k == factor:
                factor, power = root, power * k
        found += [int(factor)] * (power >= least)
    return found


def _candidates(field: Field, primes: list[int]) -> list[tuple[int, ...]]:
    """The exponents, times the degree, of the products that pass a test modulo many primes.

    Where the field's polynomial has a simple root modulo p, a radicand must be an n-th power modulo p.
    """
    n, modulus = field.degree, field.modulus.numer()
    rows: list[list[int]] = []
    for p in islice((p for p in count(1001, 2) if fmpz(p).is_prime()), _MOST_PRIMES):
        order = math.gcd(n, p - 1)
        # Every other test is at a prime with all n-th roots of unity, which tells the most.
        if (len(rows) % 2 and order < n) or order == 1 or any(q % p == 0 for q in primes):
            continue
        if any(power == 1 for _, power in nmod_poly(modulus.coeffs(), p).roots()):
            units = (pow(a, (p - 1) // order, p) for a in count(2))
            tables = ({pow(unit, k, p): k for k in range(order)} for unit in units)
            logarithms = next(table for table in tables if len(table) == order)
            rows.append([logarithms[pow(q, (p - 1) // order, p)] * (n // order) for q in primes])
            if len(rows) == _TESTS:
                break
    size = len(primes)
    multiples_of_n = [[n * (i == j) for j in range(size)] for i in range(size)]
    form: Any = fmpz_mat(fmpz_mat(rows + multiples_of_n).hnf().tolist()[:size])
    group = {(0,) * size}
    for column in (form.inv() * n).transpose().tolist():
        multiples = {tuple(int(x * k) % n for x in column) for k in range(n)}
        group = {tuple((a + b) % n for a, b in zip(x, y, strict=True)) for x in group for y in multiples}
        if len(group) > 8 * n:
            return []
    # The generator of a pure field comes first, since it needs no proof.
    return sorted(group, key=lambda ks: (math.prod(map(pow, primes, ks)) != abs(modulus[0]), ks))


@lru_cache(256)
def _basis(field: Field) -> tuple[list[Radical], Any, Any]:
    """The radicals in a field, the matrix whose columns are their polynomials, and a left inverse of it."""
    n = field.degree
    primes = _ramified(field) if n <= _MOST_DEGREE else []
    found: dict[tuple[int, ...], Any] = {(0,) * len(primes): 1}
    for exponents in _candidates(field, primes) if primes else []:
        if exponents in found or len(found) == n:
            continue
        shared = math.gcd(n, *exponents)
        root = positive_root(
            math.prod(q ** (k // shared) for q, k in zip(primes, exponents, strict=True)), n // shared
        )
        if (root := _within(field, root)) is None:
            continue
        for known, value in list(found.items()):
            while True:
                sums = [a + b for a, b in zip(known, exponents, strict=True)]
                if (known := tuple(k % n for k in sums)) in found:
                    break
                found[known] = value = (
                    value * root / math.prod(q for q, k in zip(primes, sums, strict=True) if k >= n)
                )
    columns = fmpq_mat([[(x.polynomial if x != 1 else X**0)[k] for x in found.values()] for k in range(n)])
    radicals = [tuple((q, Fraction(k, n)) for q, k in zip(primes, key, strict=True) if k) for key in found]
    return radicals, columns, (columns.transpose() * columns).inv() * columns.transpose()


def _within(field: Field, number: Any) -> Algebraic | None:
    """The number written in the field, or None if it lies outside."""
    if type(number) is not Algebraic:
        return None
    if number.field is field:
        return number
    try:
        wider, generator, image = common_field(field, number.field)
    except InputError:
        return None
    if wider.degree > field.degree:
        return None
    written = composed(number.polynomial, image, wider.modulus)
    return Algebraic(field, written if wider is field else in_powers(written, generator, wider))


def as_radicals(number: Algebraic) -> list[tuple[Any, Radical]] | None:
    """The rational factors and the radicals of its terms, or None if it is no sum of radicals."""
    modulus = number.field.modulus
    if modulus.degree() == 2 and modulus[1] == 0:
        # Each distance has a field of its own, so these must be quick. Long radicands may hide squares.
        if modulus[0].p.bit_length() > 64:
            return None
        a, b = map(rational, number.polynomial.coeffs())
        return [(a, ()), (b if number.field.place else -b, ((-int(modulus[0]), Fraction(1, 2)),))]
    radicals, columns, inverse = _basis(number.field)
    column = fmpq_mat([[number.polynomial[k]] for k in range(number.field.degree)])
    factors = inverse * column
    if columns * factors != column:
        return None
    return [(rational(x), radical) for x, radical in zip(factors.entries(), radicals, strict=True) if x]
