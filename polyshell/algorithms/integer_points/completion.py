"""The Hilbert basis of a cone from its facets alone, by Pottier's completion. It needs no triangulation.

A simplicial cone is cut by one more facet at a time. Sums of a basis vector above the cut and one below it
are added, in order of their degree, unless they are sums on their own side. In the end the vectors on
each side are the Hilbert basis of that side. A vector is known by the values that the facets take on it.

>>> list(Polyhedron(A_eq=[[1, 2, -1, -2]], b_eq=[0], bounds=(0, None)).compute("hilbert_basis", "completion"))
[(0, 1, 0, 1), (0, 1, 2, 0), (1, 0, 1, 0), (2, 0, 0, 1)]
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.integer_points import hilbert
from polyshell.algorithms.integer_points.cones import LatticeCone
from polyshell.errors import Decline
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import independent_rows, inverse
from polyshell.exact.matrix import Matrix, distinct, height, narrow, primitive, product, stack
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import sweep
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report

_LARGEST = 1 << 40


class _PackedVectors(NamedTuple):
    """Vectors by degree: their packed values on the earlier facets, and their distances from the cut."""

    words: Matrix
    distances: Indices


class _Pairs(NamedTuple):
    """Vector p `above` pairs with those `below` from `starts[p]` to before `stops[p]`.

    `upper` and `lower` have the vectors that may reduce a sum. Each packed value has a spare bit in `guards`.
    """

    above: _PackedVectors
    below: _PackedVectors
    starts: Indices
    stops: Indices
    upper: _PackedVectors
    lower: _PackedVectors
    guards: int


@kernel
def _new_sums(pairs: _Pairs, start: int, stop: int) -> Indices:
    """The pairs whose sums nothing reduces, each as `p * len(below) + q`."""
    above, below, starts, stops, upper, lower, guards = pairs
    count, size = 0, above.words.shape[1]
    for p in range(start, stop):
        count += stops[p] - starts[p]
    found, total, count = np.empty(count, np.int64), np.empty(size, np.int64), 0
    for p in range(start, stop):
        last_upper = last_lower = 0
        for q in range(starts[p], stops[p]):
            for w in range(size):
                total[w] = (above.words[p, w] + below.words[q, w]) | guards
            level = above.distances[p] - below.distances[q]
            if level >= 0:
                r = last_upper = _reducer(upper.words, upper.distances, total, level, guards, last_upper)
            else:
                r = last_lower = _reducer(lower.words, lower.distances, total, -level, guards, last_lower)
            if r < 0:
                found[count] = p * len(below.distances) + q
                count += 1
    return found[:count]


@inline
def _reducer(words: Matrix, distances: Indices, total: Indices, level: int, guards: int, first: int) -> int:
    """A vector that lies below a sum, or -1. The one that served for the last sum is tried `first`."""
    for k in range(-1 if first > 0 else 0, len(distances)):
        r = first if k < 0 else k
        if (total[0] - words[r, 0]) & guards == guards:
            signs = guards
            for w in range(1, len(total)):
                signs &= total[w] - words[r, w]
            if signs == guards and distances[r] <= level:
                return r
    return -1


def _packed(values: Matrix) -> tuple[Matrix, int]:
    """Words in which the sum of two values leaves a bit to spare, and the mask of those bits."""
    bits = height(values).bit_length() + 2
    per_word = 62 // bits
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % per_word)))
    weights = 1 << bits * np.arange(per_word)
    return padded.reshape(len(values), -1, per_word) @ weights, int(weights.sum()) << bits - 1


def _cut(rows: Matrix, earlier: list[int], cut: int) -> Matrix:
    """The Hilbert basis on the upper side of the facet `cut`, from that within the `earlier` ones."""
    degree = 0
    while True:
        report(found=len(rows))
        reserve(40 * rows.size, f"{len(rows):,} vectors of the completion", "the basis is too large to list")
        if rows.dtype == object or height(rows) > _LARGEST:
            raise Decline("completion needs vectors whose entries are below 2^40")
        degrees = rows[:, earlier].sum(axis=1)
        order = np.argsort(degrees, kind="stable")
        rows, degrees = rows[order], degrees[order]
        (words, guards), levels = _packed(rows[:, earlier]), rows[:, cut]
        above, below = np.flatnonzero(levels > 0), np.flatnonzero(levels < 0)
        sides, highs, lows = _PackedVectors(words, np.abs(levels)), degrees[above], degrees[below]
        new = np.zeros(0, np.int64)
        while not len(new):
            firsts = np.searchsorted(lows, degree - highs, "right")
            if not (is_left := firsts < len(lows)).any():
                return rows[levels >= 0]
            degree = int((highs[is_left] + lows[firsts[is_left]]).min())
            stops, is_low = np.searchsorted(lows, degree - highs, "right"), 2 * degrees <= degree
            parts = above, below, is_low & (levels >= 0), is_low & (levels <= 0)
            up, down, upper, lower = (_PackedVectors(*(array[part] for array in sides)) for part in parts)
            pairs, cost = _Pairs(up, down, firsts, stops, upper, lower, guards), 1 + 50 * (stops - firsts)
            new = np.concatenate(
                list(sweep(_new_sums, len(above), pairs, cost=cost, parallel=True, quiet=True))
            )
        sums = rows[above[new // len(below)]] + rows[below[new % len(below)]]
        rows = stack(rows, sums[distinct(sums)])


def hilbert_basis(frame: Matrix, facets: Matrix) -> Matrix:
    """The Hilbert basis of a pointed cone in the lattice of `frame`. The `facets` are in that basis."""
    dim = len(frame)
    order = np.argsort(np.abs(facets).sum(axis=1), kind="stable")
    earlier = order[independent_rows(facets[order])].tolist()
    rays = primitive(narrow(inverse(facets[earlier]).T))
    walls = Family.from_sets((set(range(dim)) - {k} for k in range(dim)), dim)
    units = np.eye(dim, dtype=np.int64)
    basis = hilbert.hilbert_basis(LatticeCone(units, rays, facets[earlier]), walls)
    rows = product(basis, np.hstack([facets.T, units]))
    while later := [k for k in range(len(facets)) if k not in earlier]:
        values = rows[:, later]
        cut = later[np.argmin((values > 0).sum(axis=0) * (values < 0).sum(axis=0))]
        rows, earlier = _cut(rows, earlier, cut), [*earlier, cut]
    return product(rows[:, len(facets) :], frame)
