"""The Hilbert basis of a pointed cone: its integer points that are no sums of two others.

Each of them is a generator of a simplicial cone in a triangulation, or lies in that cone's parallelepiped.
These candidates are then reduced: x is dropped if x - y lies in the cone for a candidate y of at most
half its degree. The method is that of Bruns and Ichim, "Normaliz: algorithms for affine monoids and
rational cones", with large cones subdivided as by Bruns, Sieg and Söger.

>>> Polyhedron(rays=[[1, 0], [10**4 - 1, 10**4]]).hilbert_basis
(   1,     0)
(   1,     1)
(9999, 10000)
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from polyshell.algorithms.integer_points.cones import LatticeCone, Triangulation
from polyshell.algorithms.integer_points.dominance import DominanceTable
from polyshell.algorithms.integer_points.parallelepipeds import LARGEST_INDEX, low_points
from polyshell.algorithms.integer_points.simplicial import Cones, inverted
from polyshell.algorithms.measures.pulling import PullingLevel, descend
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import LIMIT, Matrix, distinct, height, narrow, product, scaled, stack, total
from polyshell.runtime.compiled import lean
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.memory import reserve
from polyshell.runtime.parallel import in_order
from polyshell.runtime.progress import check, report

_LEAST_SPLIT = 1000
_WORTHWHILE = 0.8
_MOST_CONES = 2048
_TARGETS = 24
_LEAST_POOL = 2000
# The lowest points reduce nearly all that can be reduced.
_LEAST_REDUCERS, _MOST_VALUES = 1000, 1 << 19
_ADVICE = "the basis is too large to list"


@lean
def _combine(corners: Matrix, indices: Matrix, owners: Indices, rows: Matrix, start: int, stop: int) -> None:
    """The first half of each row has weights in the cone that owns it. The second half takes the vector."""
    dim = corners.shape[1]
    for p in range(start, stop):
        cone = owners[p]
        for i in range(dim):
            entry = 0
            for j in range(dim):
                entry += rows[p, j] * corners[cone, j, i]
            rows[p, dim + i] = entry // indices[cone]


def _vectors(corners: Matrix, indices: Matrix, owners: Indices, weights: Matrix) -> Matrix:
    """The vectors with these weights, where `corners[s]` has the generators of cone s."""
    dim = corners.shape[1]
    kind = np.int64 if dim * height(corners) * height(indices) < LIMIT else object
    rows = np.hstack([weights, weights]).astype(kind, copy=False)
    state = np.ascontiguousarray(corners, kind), indices.astype(kind), np.ascontiguousarray(owners), rows
    complete(sweep(_combine, len(rows), *state, cost=dim * dim, quiet=True))
    return narrow(rows[:, dim:])


def _low_weights(cones: Cones) -> Matrix:
    """For each cone with a reduced basis, a point of its parallelepiped whose weights have a small sum.

    The trials are the basis, its negative, and the lattice points next to some points on the diagonal.
    """
    bases, indices = cones
    dim = bases.shape[1]
    sizes = np.abs(bases).max(axis=(1, 2))
    shapes = (bases / sizes[:, None, None]).astype(np.float64)
    diagonal = np.linalg.pinv(shapes).sum(axis=1)[:, None] * np.geomspace(0.02, dim, _TARGETS)[:, None]
    factors = np.rint(np.clip(diagonal, -1e9, 1e9)).astype(np.int64)
    trials = np.concatenate([bases, -bases, np.zeros(factors.shape, np.int64)], axis=1)
    for i in range(dim):
        trials = narrow(
            trials + scaled(np.pad(factors[:, :, i, None], ((0, 0), (2 * dim, 0), (0, 0))), bases[:, None, i])
        )
    trials = trials % indices[:, None, None]
    # Among equal sums, the power prefers equal parts.
    scores = ((trials / indices[:, None, None]).astype(np.float64) ** 1.1).sum(axis=2)
    scores[(trials == 0).all(axis=2)] = np.inf
    return narrow(trials[np.arange(len(trials)), scores.argmin(axis=1)])


def _candidates(generators: Matrix, simplices: Indices) -> Iterator[Matrix]:
    """Batches of points that, with the generators, generate all integer points of these simplicial cones."""
    cones, names, _ = inverted(generators, simplices)
    least = min(LARGEST_INDEX, max(_LEAST_SPLIT, 2 * math.factorial(generators.shape[1])))
    wanted = cones.indices > 1
    waiting = [(cones.take(wanted), generators[names[wanted]])]
    while waiting:
        check()
        cones, corners = waiting.pop()
        is_final = cones.indices <= least
        if len(large := np.flatnonzero(~is_final)):
            reduced = cones.take(large).reduced()
            weights = _low_weights(reduced)
            gains = (weights / reduced.indices[:, None]).sum(axis=1) < _WORTHWHILE
            gains |= reduced.indices > LARGEST_INDEX
            is_final[large[~gains]] = True
            yield (fresh := _vectors(corners, cones.indices, large[gains], weights[gains]))
            parts, parents, places = reduced.take(gains).split(weights[gains])
            new = corners[large[gains][parents]].astype(np.result_type(corners, fresh))
            new[np.arange(len(new)), places] = fresh[parents]
            pieces = (slice(i, i + _MOST_CONES) for i in range(0, len(new), _MOST_CONES))
            waiting += [(parts.take(piece), new[piece]) for piece in pieces]
        cones, corners = cones.take(is_final), corners[is_final]
        for owners, weights in low_points(cones) if len(corners) else ():
            yield _vectors(corners, cones.indices, owners, weights)


def _without_repeats(levels: list[PullingLevel], cone: LatticeCone) -> list[PullingLevel]:
    """Drop the paths that reach a face again through pyramids of height 1, which add no point to its own."""
    if len(levels) < 3:
        return levels
    is_low = np.ones(len(cone.generators), np.bool_)
    for facet in cone.facets:
        is_low[is_low] = product(cone.generators[is_low], facet[:, None])[:, 0] <= 1
        if not is_low.any():
            return levels
    kept, is_plain = levels[:1], is_low[levels[0].corners[:, 0]]
    for level in levels[1:]:
        needed = ~is_plain[level.parents]
        is_plain = is_low[level.corners[:, 0]] & (np.bincount(level.children, needed) == 0)
        needed[level.first_arcs] = True
        kept.append(level._replace(parents=level.parents[needed], children=level.children[needed]))
    return kept


def _sifted(
    cone: LatticeCone, levels: list[PullingLevel], sift: Callable[[Matrix], Matrix]
) -> Iterator[Matrix]:
    """What `sift` leaves of the candidates of each piece of the triangulation."""
    triangulation = Triangulation(_without_repeats(levels, cone))

    def work(numbers: range) -> tuple[int, list[Matrix]]:
        batches, entries = [], 0
        for points in _candidates(cone.generators, triangulation.take(numbers)):
            batches.append(sift(points))
            entries += batches[-1].size
            reserve(40 * entries, "the candidates for the Hilbert basis", _ADVICE)
        return numbers.stop, batches

    for done, batches in in_order(work, triangulation.ranges()):
        report(done, triangulation.count)
        yield from batches


class _Reducers:
    """Points of the cone in order of their degree, which is a linear form that is positive on it."""

    def __init__(self, facets: Matrix, grading: Matrix, points: Matrix) -> None:
        self._grading, self._degrees = grading, product(points, grading)[:, 0]
        self._table = DominanceTable.of_points(facets, points)

    def sift(self, points: Matrix) -> Matrix:
        """The points from which none of at most half their degree can be taken away."""
        limits = np.searchsorted(self._degrees, product(points, self._grading)[:, 0] // 2, "right")
        return points[~self._table.is_reached(points, limits)]


def _irreducible(facets: Matrix, grading: Matrix, points: Matrix) -> Matrix:
    """Those points that the others do not reduce, each once, in order of their degree."""
    reserve(32 * points.size, f"{len(points):,} candidates for the Hilbert basis", _ADVICE)
    points = narrow(points[distinct(points)])
    points, parts = points[np.argsort(product(points, grading)[:, 0], kind="stable")], []
    while len(points):
        degrees = product(points, grading)[:, 0]
        count = np.searchsorted(degrees, 2 * degrees[0])
        parts.append(points[:count])
        useful = min(count, np.searchsorted(degrees, degrees[-1] // 2, "right"))
        points = _Reducers(facets, grading, points[:useful]).sift(points[count:])
    return stack(*parts)


def _grading(cone: LatticeCone) -> Matrix:
    """A positive form, as a column: one that is the same on all generators, if there is one."""
    level = null_space(np.insert(cone.generators, 0, -1, axis=1))
    return (
        level[:, 1:]
        if len(level) and level[0, 0] > 0
        else -level[:, 1:]
        if len(level)
        else total(cone.facets)
    ).T


def hilbert_basis(cone: LatticeCone, incidences: Family) -> Matrix:
    """The basis in the given coordinates, in no promised order. `incidences` has each facet's generators."""
    grading = _grading(cone)
    # Pulling the low generators first keeps the parallelepipeds small.
    order = np.argsort(product(cone.generators, grading)[:, 0], kind="stable")
    cone = cone._replace(generators=cone.generators[order])
    members = np.argsort(order)[incidences.members]
    incidences = Family.from_pairs(incidences.owners, members, len(incidences), len(order))
    pool, waiting = [cone.generators], 0
    reducers = _Reducers(cone.facets, grading, cone.generators)

    def sift(found: Matrix) -> Matrix:
        """Sift by the latest reducers. The choice of reducers affects the time, and not the result."""
        return reducers.sift(found)

    for points in _sifted(cone, descend(incidences, len(grading) - 1), sift):
        pool.append(points)
        waiting += len(points)
        if waiting > max(_LEAST_POOL, 3 * len(pool[0])):
            pool, waiting = [_irreducible(cone.facets, grading, stack(*pool))], 0
            count = max(_LEAST_REDUCERS, min(len(pool[0]) // 2, _MOST_VALUES // len(cone.facets)))
            reducers = _Reducers(cone.facets, grading, pool[0][:count])
    return product(_irreducible(cone.facets, grading, stack(*pool)), cone.frame)


def is_generated_by(cone: LatticeCone, levels: list[PullingLevel], points: Matrix) -> bool:
    """Whether the points of degree 1 generate all others, in the cone over a lattice polytope."""
    table = DominanceTable.of_points(cone.facets, points)

    def unreached(found: Matrix) -> Matrix:
        found = found[found[:, 0] > 1]
        return found[~table.is_reached(found)]

    return not any(map(len, _sifted(cone, levels, unreached)))
