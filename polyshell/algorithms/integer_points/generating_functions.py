"""The lattice points of a pointed polyhedron as a signed sum of unimodular cones, and sums over them.

By Brion's theorem the generating function is the sum of those of the vertex cones, which `barvinok.py`
decomposes. The cone with the apex m and the generators g has the function x^m / prod(1 - x^g).
"""

import math
import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.barvinok import normal_cones, unimodular
from polyshell.algorithms.integer_points.cones import LatticeCone, Triangulation
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix, narrow, product
from polyshell.runtime.progress import check


class UnimodularCone(NamedTuple):
    sign: int
    apex: list[int]
    generators: list[list[int]]


class _Avoiding:
    """The normal cones of a triangulation that do not have a certain facet."""

    def __init__(self, whole: Triangulation, facet: int) -> None:
        rows = np.concatenate([whole.take(numbers) for numbers in whole.ranges()])
        self._rows = rows[(rows[:, 1:] != facet + 1).all(axis=1)]
        self.count = len(self._rows)

    def ranges(self) -> Iterator[range]:
        yield range(self.count)

    def take(self, numbers: range) -> Indices:
        return self._rows[numbers]


def unimodular_cones(
    cone: LatticeCone, incidences: Family, cut: int | None = None
) -> Iterator[UnimodularCone]:
    """The cones of the polytope under this cone, in the given coordinates.

    An unbounded polyhedron is made a polytope by a facet beyond all its vertices. That is the `cut`.
    """
    dim, frame = len(cone.frame) - 1, cone.frame[:, 1:]
    if cone.frame[0, 0] != 1:
        return  # The affine hull misses the lattice.
    if not dim:
        yield UnimodularCone(1, frame[0].tolist(), [])
        return
    triangulation: Any = normal_cones(incidences, dim)
    triangulation = triangulation if cut is None else _Avoiding(triangulation, cut)
    # The decomposition tells the values of one direction on the generators, so each axis takes a turn.
    for batches in zip(
        *(unimodular(cone.facets, triangulation, axis) for axis in np.eye(dim, dtype=np.int64)), strict=True
    ):
        first = batches[0]
        corners = -(-first.levels.astype(object) // first.units.astype(object)[:, None])
        generators = np.stack([batch.slopes for batch in batches], axis=2)
        for sign, steps, own in zip(first.signs.tolist(), corners, generators, strict=True):
            check()
            own = product(narrow(own), frame[1:])
            apex = product(narrow(steps[None]), own)[0].astype(object) + frame[0]
            yield UnimodularCone(sign, apex.tolist(), own.tolist())


@cache
def _power_sum(power: int, length: int) -> list[Any]:
    """The first coefficients of u^(power + 1) times the sum over all k >= 0 of k^power e^(k u)."""
    from polyshell.exact.flint_types import fmpq

    found = [fmpq((-1) ** (power + 1) * math.factorial(power)), *[fmpq(0)] * power]
    found += [-fmpq.bernoulli(n + power + 1) / ((n + power + 1) * math.factorial(n)) for n in range(length)]
    return found[:length]


def _sum_over_cone(polynomial: Any, cone: UnimodularCone, direction: list[int]) -> Any:
    """The constant term in z of the sum of f(m) e^(z direction.m). None if the direction is not generic."""
    from polyshell.exact.flint_types import fmpq, fmpq_mpoly_ctx, fmpq_poly

    def along(vector: list[int]) -> int:
        return sum(a * b for a, b in zip(vector, direction, strict=True))

    if 0 in (slopes := list(map(along, cone.generators))):
        return None
    ring = fmpq_mpoly_ctx.get(("k", len(slopes)), "lex")
    point = [
        sum(k * g[i] for k, g in zip(ring.gens(), cone.generators, strict=True)) + x
        for i, x in enumerate(cone.apex)
    ]
    length, level = polynomial.total_degree() + len(slopes) + 1, along(cone.apex)
    shift, total = fmpq_poly([fmpq(level**n, math.factorial(n)) for n in range(length)]), fmpq(0)

    @cache
    def series(slope: int, power: int) -> Any:
        return fmpq_poly([c * slope**n for n, c in enumerate(_power_sum(power, length))]) / slope ** (
            power + 1
        )

    for powers, coefficient in polynomial.compose(*point, ctx=ring).terms():
        check()
        order, term = sum(powers) + len(slopes), shift
        for slope, power in zip(slopes, powers, strict=True):
            term = (term * series(slope, int(power))).truncate(order + 1)
        total += coefficient * term[order]
    return cone.sign * total


def sum_over_cones(polynomial: Mapping[tuple[int, ...], Fraction], cones: list[UnimodularCone]) -> Fraction:
    """The sum of a rational polynomial over the lattice points of a polytope of positive dimension."""
    from polyshell.exact.flint_types import fmpq, fmpq_mpoly_ctx

    width = len(cones[0].apex)
    terms = {a: fmpq(c.numerator, c.denominator) for a, c in polynomial.items()}
    function = fmpq_mpoly_ctx.get(("x", width), "lex").from_dict(terms)
    for seed in count(1):
        draw = random.Random(seed)
        direction = [draw.getrandbits(24 * seed) for _ in range(width)]
        parts = [_sum_over_cone(function, cone, direction) for cone in cones]
        if all(part is not None for part in parts):
            total = sum(parts, fmpq(0))
            return Fraction(int(total.p), int(total.q))
    raise AssertionError


def sum_over_points(polynomial: Mapping[tuple[int, ...], Any], points: Matrix) -> Any:
    """The same for a list of integer points."""
    total, columns = 0, points.astype(object).T
    for exponents, coefficient in polynomial.items():
        check()
        factors = (column**power for column, power in zip(columns, exponents, strict=True) if power)
        total += coefficient * math.prod(factors, start=np.ones(len(points), object)).sum()
    return total
