"""The Ehrhart series of a rational polytope: the sum over t of x^t times the points in its t-th multiple.

The cone over the polytope is a disjoint union of half-open simplicial cones. The series of each has its
parallelepiped, counted by degree, as the numerator, and a factor 1 - x^degree for each generator as the
denominator (Stanley; Köppe and Verdoolaege). No multiple of the polytope is searched.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.cones import LatticeCone, Triangulation
from polyshell.algorithms.integer_points.parallelepipeds import LARGEST_INDEX, tally
from polyshell.algorithms.integer_points.simplicial import inverted
from polyshell.algorithms.measures.pulling import PullingLevel
from polyshell.errors import Decline
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, height, total
from polyshell.runtime.memory import reserve
from polyshell.runtime.parallel import in_order
from polyshell.runtime.progress import check, report

Degrees = tuple[int, ...]

_ADVICE = "the denominators of the vertices are too large; `(t * P).n_lattice_points` counts one multiple"


class Series(NamedTuple):
    """A fraction in lowest terms. `poles` has (n, k) for the k-th power of the n-th cyclotomic polynomial.

    The denominator is their product, with the sign that makes its constant term 1.
    """

    numerator: tuple[int, ...]
    poles: tuple[tuple[int, int], ...]

    @property
    def period(self) -> int:
        return math.lcm(*(order for order, _ in self.poles))

    def terms(self, count: int) -> list[int]:
        """The first coefficients."""
        top, bottom = _polynomial(self.numerator), _denominator(self.poles)
        inverse, known = _polynomial([1]), 1
        while known < count:
            check()
            known = min(2 * known, count)
            inverse = (inverse * (2 - (bottom * inverse).truncate(known))).truncate(known)
        found = list(map(int, (top * inverse).truncate(count).coeffs()))
        return found + [0] * (count - len(found))

    def term(self, t: int) -> int:
        """The value of the quasi-polynomial at any integer, by Bostan and Mori's halving."""
        top, bottom = _polynomial(self.numerator), _denominator(self.poles)
        if t < 0:
            # The values at the negative integers have the series -f(1 / x).
            padded = [*self.numerator, *[0] * (bottom.length() - len(self.numerator))]
            top, bottom, t = -_polynomial(padded[::-1]), _polynomial(bottom.coeffs()[::-1]), -t
        while t:
            check()
            mirror = _polynomial([-c if k % 2 else c for k, c in enumerate(bottom.coeffs())])
            top = _polynomial((top * mirror).coeffs()[t % 2 :: 2])
            bottom, t = _polynomial((bottom * mirror).coeffs()[::2]), t // 2
        return int(top[0] // bottom[0])


def _polynomial(coefficients: Iterable[Any]) -> Any:
    from polyshell.exact.flint_types import fmpz_poly

    return fmpz_poly(list(coefficients))


def _cyclotomic(order: int) -> Any:
    from polyshell.exact.flint_types import fmpz_poly

    return fmpz_poly.cyclotomic(order) if order > 1 else fmpz_poly([1, -1])


def _denominator(poles: Iterable[tuple[int, int]]) -> Any:
    factors = [_cyclotomic(order) ** power for order, power in poles] or [_polynomial([1])]
    while len(factors) > 1:
        check()
        factors = [*factors[2:], factors[0] * factors[1]]
    return factors[0]


def _poles(degrees: Iterable[int]) -> Counter[int]:
    """The cyclotomic factors of the product of 1 - x^degree, as in `Series.poles`."""
    poles: Counter[int] = Counter()
    for degree, power in Counter(degrees).items():
        small = [n for n in range(1, math.isqrt(degree) + 1) if degree % n == 0]
        poles.update(dict.fromkeys({*small, *(degree // n for n in small)}, power))
    return poles


def _in_lowest_terms(numerator: Any, poles: Counter[int]) -> Series:
    for order in poles:
        factor = _cyclotomic(order)
        while poles[order] and (division := divmod(numerator, factor))[1] == 0:
            numerator, poles[order] = division[0], poles[order] - 1
        check()
    return Series(tuple(map(int, numerator.coeffs())), tuple(sorted((+poles).items())))


def from_fractions(numerators: dict[Degrees, Sequence[int]]) -> Series:
    """The sum of each numerator over the product of 1 - x^degree. Neighbours are added first."""
    parts = [(_polynomial(numerators[degrees]), _poles(degrees)) for degrees in sorted(numerators)]
    while len(parts) > 1:
        sums = []
        for (left, own), (right, other) in zip(parts[::2], parts[1::2], strict=False):
            report()
            top = left * _denominator((other - own).items()) + right * _denominator((own - other).items())
            sums.append((top, own | other))
        parts = sums + parts[2 * len(sums) :]
    return _in_lowest_terms(*parts[0])


def combination(terms: Iterable[tuple[int, Series]]) -> Series:
    """The sum of some multiples of series."""
    top, poles = _polynomial([]), Counter[int]()
    for factor, series in terms:
        own = Counter(dict(series.poles))
        top *= _denominator((own - poles).items())
        top += factor * _polynomial(series.numerator) * _denominator((poles - own).items())
        poles |= own
    return _in_lowest_terms(top, poles)


def over_binomials(series: Series) -> tuple[list[int], Counter[int]]:
    """The series over a product of factors 1 - x^n: its numerator, and the power of each such factor."""
    poles, powers, top = Counter(dict(series.poles)), Counter[int](), _polynomial(series.numerator)
    while poles:
        check()
        powers[order := max(poles)] += 1
        factors = _poles([order])
        top, poles = top * _denominator((factors - poles).items()), poles - factors
    return list(map(int, top.coeffs())), powers


def require_room(degrees: Matrix, dim: int) -> None:
    """Refuse denominators for which the numerator of the series could not be stored."""
    reserve(200 * dim * min(sum(set(degrees.tolist())), 10**100), "the Ehrhart series", _ADVICE)


def from_counts(cone: LatticeCone, count: Callable[[range], list[int]]) -> Series:
    """The series, from a function that counts the points in some multiples of the polytope."""
    dim = len(cone.frame)
    require_room(cone.degrees, dim)
    poles = Counter({order: min(power, dim) for order, power in _poles(cone.degrees.tolist()).items()})
    bottom = _denominator(poles.items())
    counts = _polynomial([1, *count(range(1, bottom.degree()))])
    return _in_lowest_terms((counts * bottom).truncate(bottom.degree()), poles)


def numerators(cone: LatticeCone, levels: list[PullingLevel]) -> dict[Degrees, Sequence[int]]:
    """For each multiset of the degrees of a simplex, the points in all such parallelepipeds, by degree."""
    triangulation, degrees = Triangulation(levels), cone.degrees
    require_room(degrees, len(cone.frame))
    inner = total(cone.generators[triangulation.take(range(1))[0]])[0]
    is_level = bool((degrees == degrees[0]).all())

    def work(numbers: range) -> tuple[int, Matrix, list[Indices]]:
        cones, corners, is_open = inverted(cone.generators, triangulation.take(numbers), inner)
        if height(cones.indices) > LARGEST_INDEX:
            raise Decline("a simplex of its triangulation has a determinant of 2^31 or more")
        own = degrees[corners]
        kinds, members = own[:1], np.zeros(len(own), np.int64)
        if not is_level:
            kinds, members = np.unique(np.sort(own, axis=1), axis=0, return_inverse=True)
        starts = np.append(0, np.cumsum(kinds.sum(axis=1) + 1))
        reserve(16 * int(starts[-1]), "the Ehrhart series", _ADVICE)
        counts = tally(cones, own, is_open, starts[members.ravel()], int(starts[-1]))
        return numbers.stop, kinds, np.split(counts, starts[1:-1])

    found: dict[Degrees, Matrix] = {}
    for done, kinds, parts in in_order(work, triangulation.ranges()):
        report(done, triangulation.count)
        for kind, part in zip(map(tuple, kinds.tolist()), parts, strict=True):
            found[kind] = found.get(kind, 0) + part
    return {kind: part.tolist() for kind, part in found.items()}
