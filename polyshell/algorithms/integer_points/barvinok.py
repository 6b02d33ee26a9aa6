"""Barvinok's algorithm: counting lattice points in a time that goes with the digits of the input.

By Brion's theorem, the generating function of a polytope is the sum of those of its vertex cones. The
normal cones are triangulated, and each simplicial cone is written as a signed sum of cones of smaller
index, by a short vector, until all have index 1. Cones of lower dimension are dropped, as their duals
hold lines and count for nothing. The count is the constant term of the sum along a generic direction.
See De Loera, Hemmecke, Tauzer and Yoshida, "Effective lattice point counting in rational convex polytopes".
"""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.cones import LatticeCone, Triangulation
from polyshell.algorithms.integer_points.simplicial import Cones, exchanged, inverted
from polyshell.algorithms.measures.pulling import descend
from polyshell.exact.family import Family
from polyshell.exact.matrix import Matrix, narrow, primitive, scaled
from polyshell.runtime.progress import check, report

_BATCH = 1024
# Each term is rounded to this many binary places. The sum is an integer, and has fewer than 2^62 terms.
_PLACES = 64
_DIRECTION_BITS = 28
_PROGRESS = 10**6


class _NormalCones(NamedTuple):
    """Normal cones. Generator j of cone s is the normal u of the inequality `u.x >= levels[s, j] / units[s]`.

    `slopes` has the weights of the generic direction, and `shares` each cone's part of the whole work.
    """

    cones: Cones
    signs: Matrix
    slopes: Matrix
    levels: Matrix
    units: Matrix
    shares: Matrix

    def take(self, chosen: Any) -> "_NormalCones":
        return _NormalCones(self.cones.take(chosen), *(part[chosen] for part in self[1:]))


def _short_weights(cones: Cones) -> Matrix:
    """For each cone, a vector whose weights are at most half the index, and not all negative or zero."""
    bases, indices = cones.bases, cones.indices[:, None, None]
    trials = (bases + indices // 2) % indices - indices // 2
    sizes = np.abs(trials)
    bits = (
        np.frompyfunc(int.bit_length, 1, 1)(sizes).astype(float)
        if sizes.dtype == object
        else np.log2(sizes + 1)
    )
    scores = (bits ** (1 + bases.shape[1] / 4)).sum(axis=2)
    best = trials[np.arange(len(trials)), np.where(scores > 0, scores, np.inf).argmin(axis=1)]
    return narrow(np.where((best > 0).any(axis=1)[:, None], best, -best))


def _split(batch: _NormalCones) -> _NormalCones:
    cones = batch.cones.reduced()
    weights = _short_weights(cones)
    parts, parents, places = cones.split(weights)
    slopes = exchanged(batch.slopes[parents, None], weights[parents], places, cones.indices[parents])[:, 0]
    fresh = narrow(scaled(weights, batch.levels).sum(axis=1, dtype=object) // cones.indices)
    levels = batch.levels[parents].astype(np.result_type(batch.levels, fresh))
    levels[np.arange(len(parents)), places] = fresh[parents]
    signs = np.where(weights[parents, places] > 0, batch.signs[parents], -batch.signs[parents])
    shares = (batch.shares / np.bincount(parents))[parents]
    return _NormalCones(parts, signs, slopes, levels, batch.units[parents], shares)


def normal_cones(incidences: Family, dim: int) -> Triangulation:
    """A triangulation of the polar's boundary. Each simplex starts with a vertex that lies on no facet."""
    polar = incidences.transposed
    return Triangulation(
        descend(Family.from_lists(polar.offsets, polar.members + 1, polar.universe + 1), dim)
    )


def unimodular(facets: Matrix, triangulation: Triangulation, direction: Matrix) -> Iterator[_NormalCones]:
    normals = primitive(narrow(facets[:, 1:]))
    contents = np.gcd.reduce(np.abs(facets[:, 1:]).astype(object), axis=1)
    for numbers in triangulation.ranges():
        cones, names, _ = inverted(normals, triangulation.take(numbers)[:, 1:] - 1)
        units = contents[names].prod(axis=1) * cones.indices
        levels = narrow(-facets[names, 0] * (units[:, None] // contents[names]))
        slopes = narrow(scaled(cones.bases, direction[:, None]).sum(axis=1, dtype=object))
        shares = np.full(len(names), 1 / triangulation.count)
        waiting = [_NormalCones(cones, np.ones(len(names), np.int64), slopes, levels, narrow(units), shares)]
        while waiting:
            check()
            batch = waiting.pop()
            if (is_done := batch.cones.indices == 1).any():
                yield batch.take(is_done)
            rest = np.flatnonzero(~is_done)
            if len(rest) > _BATCH:
                waiting += [batch.take(rest[i : i + _BATCH]) for i in range(0, len(rest), _BATCH)]
            elif len(rest):
                waiting.append(_split(batch.take(rest)))


@cache
def _todd_cumulants(dim: int) -> tuple[int, dict[int, int]]:
    """A scale s, and for even k the integer `s^k k!` times the coefficient of x^k in log(x / (e^x - 1))."""
    bernoulli = [Fraction(1)]
    for n in range(1, dim + 1):
        bernoulli.append(-sum(math.comb(n + 1, k) * b for k, b in enumerate(bernoulli)) / Fraction(n + 1))
    cumulants = {k: -bernoulli[k] / k for k in range(2, dim + 1, 2)}
    scale = math.lcm(2, *(b.denominator for b in bernoulli))
    return scale, {k: int(value * scale**k) for k, value in cumulants.items()}


def _constant_terms(batch: _NormalCones, multiples: Sequence[int]) -> Iterator[int]:
    """For each multiple, the rounded sum of the constant terms of exp(a z) / prod(1 - exp(slope z)).

    Here a is the value of the generic direction at the cone's lowest integer point.
    """
    slopes, levels = batch.slopes.astype(object), batch.levels.astype(object)
    dim = slopes.shape[1]
    scale, factors = _todd_cumulants(dim)
    powers = squares = slopes * slopes
    cumulants, moments = {}, {0: 1}
    for n in factors:
        cumulants[n] = factors[n] * powers.sum(axis=1)
        moments[n] = sum(math.comb(n - 1, k - 1) * cumulants[k] * moments[n - k] for k in cumulants)
        powers = powers * squares if n + 2 <= dim else powers
    coefficients = [math.comb(dim, n) * moment for n, moment in moments.items()]
    divisors = slopes.prod(axis=1) * batch.signs * ((-scale) ** dim * math.factorial(dim))
    middle = slopes.sum(axis=1)
    for multiple in multiples:
        check()
        corners = -(levels * -multiple // batch.units[:, None])
        shift = (2 * (corners * slopes).sum(axis=1) - middle) * (scale // 2)
        value, square = 1, shift * shift
        for coefficient in coefficients[1:]:
            value = value * square + coefficient
        yield ((value * (shift if dim % 2 else 1) << _PLACES) // divisors).sum()


def _sums(
    facets: Matrix, triangulation: Triangulation, multiples: Sequence[int], seed: int
) -> list[int] | None:
    """The counts, or None if the direction of this seed is not generic."""
    draw, sums, done = random.Random(seed), [0] * len(multiples), 0.0
    direction = np.array([draw.getrandbits(_DIRECTION_BITS * (1 + seed)) for _ in facets[0, 1:]], object)
    for batch in unimodular(facets, triangulation, narrow(direction)):
        if (batch.slopes == 0).any():
            return None
        sums = [a + b for a, b in zip(sums, _constant_terms(batch, multiples), strict=True)]
        done += batch.shares.sum()
        report(int(done * _PROGRESS), _PROGRESS)
    return [-(-total >> _PLACES) for total in sums]


def counts(cone: LatticeCone, incidences: Family, multiples: Sequence[int]) -> list[int]:
    """The numbers of lattice points in multiples of the polytope under a cone.

    A negative multiple stands for the relative interior of the positive one (Ehrhart and Macdonald).
    """
    dim, step = len(cone.frame) - 1, int(cone.frame[0, 0])
    # The affine hull of any other multiple misses the lattice.
    met = [t for t in multiples if t % step == 0]
    found = [1] * len(met)
    if dim and met:
        triangulation, steps = normal_cones(incidences, dim), [t // step for t in met]
        found = next(filter(None, (_sums(cone.facets, triangulation, steps, seed) for seed in count())))
    values = dict(zip(met, map(abs, found), strict=True))
    return [values.get(t, 0) for t in multiples]
