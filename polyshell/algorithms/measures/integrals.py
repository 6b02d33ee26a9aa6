"""The mean of a polynomial over a triangulated polytope.

On a simplex with the vertices v_0, ..., v_d, the mean of the monomial x^a is a! d! / (|a| + d)! times the
coefficient of t^a in the product of the series 1 / (1 - v_i.t). See Baldoni, Berline, De Loera, Köppe and
Vergne, "How to integrate a polynomial over a simplex". All simplices of a block are handled at once.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.measures.determinants import absolute_determinants
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, from_fractions, is_rational
from polyshell.exact.numbers import ratio
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check, report

Exponents = tuple[int, ...]
_BLOCK_ENTRIES = 1 << 17


def _lowered(exponents: Exponents, axis: int) -> Exponents:
    return *exponents[:axis], exponents[axis] - 1, *exponents[axis + 1 :]


def _divisors(monomials: Iterable[Exponents]) -> list[Exponents]:
    """All monomials that divide one of these, in rising degree."""
    found, fresh = set(), set(monomials)
    while fresh:
        check()
        found |= fresh
        reserve(400 * len(found), "the monomials of the integral", "choose a polynomial of lower degree")
        fresh = {_lowered(a, axis) for a in fresh for axis in range(len(a)) if a[axis]} - found
    return sorted(found, key=sum)


def _series(corners: Matrix, monomials: list[Exponents]) -> dict[Exponents, Any]:
    """The coefficients of the product for each simplex, whose vertices are `corners[s]`."""
    series: dict[Exponents, Any] = dict.fromkeys(monomials, 0) | {monomials[0]: 1}
    for vertex in corners.transpose(1, 2, 0):
        for a in monomials[1:]:
            check()
            series[a] = series[a] + sum(vertex[j] * series[_lowered(a, j)] for j in range(len(a)) if a[j])
    return series


def _sum_of_ratios(above: Matrix, below: Matrix) -> Any:
    """Equal denominators are added first, and the others in pairs, which keeps the numbers short."""
    if not is_rational(np.array([above, below])):
        return sum(map(ratio, above.tolist(), below.tolist()))
    from polyshell.exact.flint_types import fmpq

    totals: dict[int, int] = {}
    for top, bottom in zip(above.tolist(), below.tolist(), strict=True):
        totals[bottom] = totals.get(bottom, 0) + top
    terms = [fmpq(top, bottom) for bottom, top in totals.items()]
    while len(terms) > 1:
        check()
        terms = [sum(terms[i : i + 2], fmpq(0)) for i in range(0, len(terms), 2)]
    return Fraction(int(terms[0].p), int(terms[0].q))


def mean(polynomial: Mapping[Exponents, Any], vertices: Matrix, shadow: Matrix, simplices: Indices) -> Any:
    """`shadow` has the homogeneous vertices on coordinates in which the simplices have full dimension."""
    dim, degree, monomials = simplices.shape[1] - 1, max(map(sum, polynomial)), _divisors(polynomial)
    means = [
        ratio(c * math.prod(map(math.factorial, a)), math.perm(sum(a) + dim, sum(a)))
        for a, c in polynomial.items()
    ]
    scale, *weights = from_fractions([[1, *means]], len(means) + 1)[0].tolist()
    integral, volume, step = 0, 0, 1 + _BLOCK_ENTRIES // (len(monomials) + vertices.shape[1] * (dim + 1))
    for start in range(0, len(simplices), step):
        report(start, len(simplices))
        block = simplices[start : start + step]
        corners = vertices.astype(object)[block]
        firsts, sizes = corners[:, :, 0], absolute_determinants(shadow, block).astype(object)
        units = firsts.prod(axis=1)
        if is_rational(vertices):
            common = np.lcm.reduce(firsts, axis=1)
            factors = common[:, None] // firsts
        else:
            common, factors = (
                units,
                np.stack([np.delete(firsts, i, 1).prod(axis=1) for i in range(dim + 1)], 1),
            )
        series = _series(corners[:, :, 1:] * factors[:, :, None], monomials)
        powers = [common**k for k in range(degree + 1)]
        values = sum(
            series[a] * w * powers[degree - sum(a)] for a, w in zip(polynomial, weights, strict=True)
        )
        integral += _sum_of_ratios(sizes * values, units * powers[degree])
        volume += _sum_of_ratios(sizes, units)
    return ratio(integral, volume * scale)
