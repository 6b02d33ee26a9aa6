"""Volume and centroid of a full-dimensional polytope, from its pulling graph or a triangulation.

Points are homogeneous rows. A simplex has the normalised volume (dim! times the Euclidean one)
|det| over the product of the first entries of its rows.

In the graph, fix for each face G one path to it, with the apexes C(G), and one simplex B(G) in it.
Joining any other apexes C to the simplices of G changes all their volumes by the same factor,
det(C, B(G)) / det(C(G), B(G)). So one determinant for each arc does for all paths through it.
This is the descent of Bruns and Ichim, with determinants in place of lattice heights.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from polyshell.algorithms.measures.determinants import absolute_determinants
from polyshell.algorithms.measures.pulling import PullingLevel
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, is_rational, narrow
from polyshell.exact.numbers import from_flint, ratio
from polyshell.runtime.progress import report

_BLOCK = 1 << 17
_RUN = 24
_MOMENT = 0.2
_MOST_SCALE_BITS = 64


class Masses:
    """The arithmetic of a sum over simplices.

    A mass is a row: a volume, and with `moments` that volume times the sum of the vertices.
    `weights` are `scale` over the first entries of the points: integers if a small scale allows.
    """

    def __init__(self, points: Matrix, moments: bool) -> None:
        leads = points[:, 0].tolist()
        self.width = points.shape[1]
        self.scale = 1
        self.divide: Any = np.frompyfunc(ratio, 2, 1)
        if not is_rational(points):
            weights = [ratio(1, lead) for lead in leads]
        elif scale := _small_multiple(leads):
            self.scale, self.divide, weights = scale, np.floor_divide, [scale // lead for lead in leads]
        else:
            from polyshell.exact.flint_types import fmpq

            self.divide, weights = np.true_divide, [fmpq(1, lead) for lead in leads]
        self.weights = np.array(weights, object)
        self.is_plain = all(lead == 1 for lead in leads)
        self.positions = points[:, 1 : self.width if moments else 1].astype(object) * self.weights[:, None]

    def of_simplices(self, corners: Indices, determinants: Matrix) -> Matrix:
        volumes = determinants.astype(object)[:, None]
        if not self.is_plain:
            volumes = volumes * self.weights[corners].prod(axis=1)[:, None]
        return np.hstack([volumes, volumes * self.positions[corners].sum(axis=1)])

    def with_apexes(self, masses: Matrix, apexes: Indices) -> Matrix:
        masses = masses * self.weights[apexes, None]
        masses[:, 1:] += masses[:, :1] * self.positions[apexes]
        return masses

    def result(self, mass: Matrix) -> tuple[Any, tuple[Any, ...]]:
        volume, *moments = (from_flint(x) if type(x).__name__ == "fmpq" else x for x in mass)
        centroid = tuple(ratio(moment, volume * self.scale * self.width) for moment in moments)
        return ratio(volume, self.scale**self.width), centroid


def _small_multiple(numbers: list[int]) -> int | None:
    """The least common multiple, unless it is long and far larger than each number."""
    multiple, most = 1, max(_MOST_SCALE_BITS, max(numbers).bit_length() + _MOST_SCALE_BITS // 2)
    for number in set(numbers):
        if (multiple := math.lcm(multiple, number)).bit_length() > most:
            return None
    return multiple


def blocks(count: int) -> Iterator[slice]:
    """Slices of a range, each sized by the time of the last, since fractions differ vastly in length."""
    start, step = 0, 1
    while start < count:
        report(start, count)
        began = time.perf_counter()
        yield slice(start, start + step)
        start += step
        step = min(8 * step, _BLOCK) if time.perf_counter() - began < _MOMENT / 8 else max(1, step // 2)


def balanced_sum(terms: Matrix) -> Any:
    """The sum along the first axis. Adding in pairs keeps the fractions short until the last steps."""
    while len(terms) > 1:
        half = len(terms) // 2
        left, right = terms[0 : 2 * half : 2], terms[1 : 2 * half : 2]
        sums = [left[block] + right[block] for block in blocks(half)]
        terms = np.concatenate([*sums, terms[2 * half :]])
    return terms[0]


def _sum_over_products(numerators: list[int], simplices: list[list[int]], leads: list[int]) -> Any:
    """The sum of each numerator over the product of the leads of its corners.

    Simplices that follow each other share many corners. So a run of them is put over the product of all its
    leads, and takes one greatest common divisor in all.
    """
    from polyshell.exact.flint_types import fmpq, fmpz

    factors, sums = list(map(fmpz, leads)), []
    for start in range(0, len(simplices), _RUN):
        report(start, len(simplices))
        run = simplices[start : start + _RUN]
        common, total = math.prod([factors[k] for k in set().union(*run)]), fmpz(0)
        for corners, numerator in zip(run, numerators[start : start + _RUN], strict=True):
            total += common // math.prod([factors[k] for k in corners]) * numerator
        sums.append(fmpq(total, common))
    return from_flint(balanced_sum(np.array(sums, object)))


def by_simplices(points: Matrix, simplices: Indices, moments: bool = False) -> tuple[Any, tuple[Any, ...]]:
    """The normalised volume, and the centroid if `moments` are asked for."""
    determinants = absolute_determinants(points, simplices)
    if not moments and is_rational(points) and not _small_multiple(points[:, 0].tolist()):
        return _sum_over_products(determinants.tolist(), simplices.tolist(), points[:, 0].tolist()), ()
    masses = Masses(points, moments)
    sums = [
        balanced_sum(masses.of_simplices(simplices[block], determinants[block]))
        for block in blocks(len(simplices))
    ]
    return masses.result(balanced_sum(np.array(sums)))


def by_boundary(points: Matrix, boundary: Matrix) -> Any:
    """The normalised volume from a triangulation of the boundary, as the cones over it from one corner."""
    uses = np.bincount(boundary.ravel())
    used = np.flatnonzero(uses)
    points, apex = points[used].astype(object), int(uses[used].argmax())
    bases = (np.cumsum(uses > 0) - 1)[boundary]
    bases = bases[(bases != apex).all(axis=1)]
    scale = _small_multiple(points[:, 0].tolist())
    if scale is None:
        return by_simplices(narrow(points), np.column_stack([np.full(len(bases), apex), bases]))[0]
    whole = points[:, 1:] * (scale // points[:, :1])
    determinants = absolute_determinants(narrow(whole - whole[apex]), bases)
    return ratio(sum(determinants.tolist()), scale ** whole.shape[1])


def by_descent(
    points: Matrix, levels: list[PullingLevel], moments: bool = False
) -> tuple[Any, tuple[Any, ...]]:
    """The same from the pulling graph, bottom up. The mass of G is that of its join with C(G)."""
    masses = Masses(points, moments)
    # For each face of the level above, C and then its own apex.
    chains = [np.zeros((1, 0), np.int32)]
    for level in levels[:-1]:
        chain = np.hstack([chains[-1][level.parents[level.first_arcs]], level.corners[:, :1]], dtype=np.int32)
        chains.append(chain)
    sums, bases = np.zeros((0, 1 + masses.positions.shape[1]), object), np.zeros((0, 0), np.int64)
    for level, chain in zip(reversed(levels), reversed(chains), strict=True):
        parents, children, is_simplex, corners = level
        corners, pyramids = corners.copy(), np.flatnonzero(~is_simplex)
        if len(pyramids):
            corners[pyramids, 1:] = bases
        determinants = np.concatenate(
            [
                absolute_determinants(points, np.hstack([chain[parents[block]], corners[children[block]]]))
                for block in (slice(i, i + 4 * _BLOCK) for i in range(0, len(parents), 4 * _BLOCK))
            ]
        )
        own = determinants[level.first_arcs]
        mass = np.empty((len(corners), sums.shape[1]), object)
        for block in blocks(len(pyramids)):
            mass[pyramids[block]] = masses.with_apexes(sums[block], corners[pyramids[block], 0])
        for block in blocks(len(corners)):
            leaves = block.start + np.flatnonzero(is_simplex[block])
            mass[leaves] = masses.of_simplices(corners[leaves], own[leaves])
        is_first = np.diff(parents, prepend=-1) != 0
        groups = np.cumsum(is_first) - 1
        sums, bases = np.zeros((groups[-1] + 1, mass.shape[1]), object), corners[children[is_first]]
        for block in blocks(len(parents)):
            terms, above, below = mass[children[block]], determinants[block], own[children[block]]
            changed = np.flatnonzero(above != below)
            above, below = above[changed, None].astype(object), below[changed, None].astype(object)
            terms[changed] = masses.divide(terms[changed] * above, below)
            starts = np.flatnonzero(np.diff(groups[block], prepend=-1))
            sums[groups[block][starts]] += np.add.reduceat(terms, starts)
    return masses.result(sums[0])
