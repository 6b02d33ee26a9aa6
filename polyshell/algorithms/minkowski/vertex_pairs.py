"""The vertices of a sum of two polytopes, by a walk through the common refinement of their normal fans.

The sum u + v of two vertices is a vertex exactly if some linear form rises along all the edges that leave u
and v. It is an interior point if these edges span the space positively. The walk starts at the two least
vertices, and moves u or v along an edge. It goes on from each pair that is not proved to be interior, so it
passes along every edge of the sum, and meets only the pairs next to the boundary.

One small linear program in floats judges a pair, and an error bound proves its verdict. A pair that gets no
proof, as happens where edges are parallel, is kept as a candidate.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.minkowski.vectors import added, negated
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.linear import independent_columns
from polyshell.exact.matrix import Matrix, narrow, stack
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.progress import report

UNDECIDED, VERTEX, INTERIOR = 0, 1, 2
_ROUNDING = 2.0**-51
_SHIFT = 2.0**-27
"""The program aims so far beside the origin, which keeps its bases from being degenerate."""
_NEGLIGIBLE = 1e-13


class _Graph(NamedTuple):
    """The edges that leave vertex i are those from `offsets[i]` on. Their entries are at most 1 in size."""

    offsets: Indices
    directions: Floats


class Pairs(NamedTuple):
    """Pairs of vertices whose sums include all vertices of the sum.

    If they are proved to be just those, `neighbours` has pairs of them among which are all edges of the sum.
    """

    left: Indices
    right: Indices
    neighbours: Indices | None


def boundary_pairs(left: Matrix, left_edges: Indices, right: Matrix, right_edges: Indices) -> Pairs:
    """Each polytope has at least two vertices. Further pairs of its vertices may come with its edges."""
    points, edges = stack(left, right), np.concatenate([left_edges, right_edges + len(left)])
    vectors = narrow(added(points[edges[:, 1]], negated(points[edges[:, 0]]))[:, 1:])
    rises = np.asarray(vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)] > 0, bool)
    least = np.setdiff1d(np.arange(len(points)), np.where(rises, edges[:, 1], edges[:, 0]))
    floats = approximate(narrow(vectors[:, independent_columns(vectors)]))
    if floats.shape[1] == 1:
        # The boundary of a segment is not connected.
        return Pairs(least[0] ^ np.arange(2), (least[1] - 2) ^ np.arange(2), np.array([[0, 1]]))
    tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
    order = np.lexsort((heads, tails))
    around = Family.from_sizes(np.bincount(tails, minlength=len(points)), heads[order], len(points))
    graph = _Graph(around.offsets, np.concatenate([floats, -floats])[order])
    steps = 4 * int(around.sizes.mean() + floats.shape[1]) * (floats.shape[1] + 2) ** 2

    def moves(codes: Indices) -> tuple[Indices, Indices]:
        """The pair (u, v) has the code u n + v. It gives the place of the start and the end of each move."""
        u, v = np.divmod(codes, len(points))
        one, other = around.take(u), around.take(v)
        starts = one.owners, other.owners
        ends = one.members * len(points) + v[starts[0]], u[starts[1]] * len(points) + other.members
        return np.concatenate(starts), np.concatenate(ends)

    codes = least[:1] * len(points) + least[1]
    seen, kept, is_exact, count = set(codes.tolist()), [], True, 0
    while len(codes):
        report(found=count)
        pairs, verdicts = np.stack(np.divmod(codes, len(points)), axis=1), np.zeros(len(codes), np.int64)
        complete(sweep(_judge, len(pairs), graph, pairs, verdicts, cost=steps, quiet=True))
        is_exact &= UNDECIDED not in verdicts
        kept.append(codes[verdicts != INTERIOR])
        count += len(kept[-1])
        reached = set(moves(kept[-1])[1].tolist()) - seen
        seen |= reached
        codes = np.fromiter(reached, np.int64, len(reached))
    codes, neighbours = np.sort(np.concatenate(kept)), None
    if is_exact:
        starts, ends = moves(codes)
        places = np.searchsorted(codes, ends)
        neighbours = np.c_[starts, places][(codes.take(places, mode="clip") == ends) & (starts < places)]
    return Pairs(codes // len(points), codes % len(points) - len(left), neighbours)


@inline
def _is_interior(columns: Floats, basis: Indices, inverse: Floats, target: Floats, weights: Floats) -> bool:
    """Whether the exact columns of the basis are independent, and give the target with positive weights.

    If R B is within 1/2 of the identity, the weights are wrong by at most 2 |R| times their residual.
    """
    size = len(basis)
    norm = defect = residual = mass = 0.0
    least = np.inf
    for i in range(size):
        length, error, rest = 0.0, 0.0, target[i]
        for k in range(size):
            length += abs(inverse[i, k])
            entry = -1.0 if i == k else 0.0
            for j in range(size):
                entry += inverse[i, j] * columns[basis[k], j]
            error += abs(entry)
            rest -= columns[basis[k], i] * weights[k]
        norm, defect, residual = max(norm, length), max(defect, error), max(residual, abs(rest))
        mass, least = mass + abs(weights[i]), min(least, weights[i])
    slack = (size + 3) * _ROUNDING
    return defect + (norm + 1) * size * slack < 0.49 and least > 2 * norm * (residual + (mass + 2) * slack)


@kernel
def _judge(graph: _Graph, pairs: Indices, verdicts: Indices, start: int, stop: int) -> None:
    """The first phase of the simplex method looks for a convex combination of the edges near the origin.

    Its target is minus a tiny positive combination of all the edges. Where it fails, its prices are a form
    that falls along every edge.
    """
    offsets, directions = graph
    d = directions.shape[1]
    most = 0
    for i in range(start, stop):
        u, v = pairs[i, 0], pairs[i, 1]
        most = max(most, offsets[u + 1] - offsets[u] + offsets[v + 1] - offsets[v])
    columns, inverse, basis = np.ones((most, d + 1)), np.empty((d + 1, d + 1)), np.empty(d + 1, np.int64)
    target, weights, prices, rates = np.empty(d + 1), np.empty(d + 1), np.empty(d + 1), np.empty(d + 1)
    for i in range(start, stop):
        count = 0
        target[:d], target[d] = 0.0, 1.0
        for side in range(2):
            for edge in range(offsets[pairs[i, side]], offsets[pairs[i, side] + 1]):
                share = _SHIFT / np.sqrt(count + 2.0) / most
                for k in range(d):
                    columns[count, k] = directions[edge, k]
                    target[k] -= share * directions[edge, k]
                count += 1
        # The first basis has the first edge, and an artificial variable (-1) for each coordinate.
        inverse[:, :] = 0.0
        for k in range(d):
            sign = 1.0 if target[k] >= columns[0, k] else -1.0
            inverse[k, k], inverse[k, d] = sign, -sign * columns[0, k]
            basis[k], weights[k] = -1, sign * (target[k] - columns[0, k])
        inverse[d, d], basis[d], weights[d] = 1.0, 0, 1.0
        artificial = d
        for _ in range(10 * (count + d)):
            if not artificial:
                if _is_interior(columns, basis, inverse, target, weights):
                    verdicts[i] = INTERIOR
                break
            length = 0.0
            for k in range(d + 1):
                prices[k] = 0.0
                for row in range(d + 1):
                    if basis[row] < 0:
                        prices[k] += inverse[row, k]
                length += abs(prices[k])
            entering, highest = 0, -np.inf
            for edge in range(count):
                rise = 0.0
                for k in range(d):
                    rise += prices[k] * columns[edge, k]
                if rise > highest:
                    entering, highest = edge, rise
            if highest < -(length + 1) * (d + 3) * _ROUNDING:
                verdicts[i] = VERTEX
                break
            if not highest + prices[d] > _NEGLIGIBLE:
                break
            leaving, step = -1, np.inf
            for row in range(d + 1):
                rates[row] = 0.0
                for k in range(d + 1):
                    rates[row] += inverse[row, k] * columns[entering, k]
                if rates[row] > _NEGLIGIBLE and weights[row] < step * rates[row]:
                    leaving, step = row, weights[row] / rates[row]
            if leaving < 0 or length > 1 / _NEGLIGIBLE:
                break
            for k in range(d + 1):
                inverse[leaving, k] /= rates[leaving]
            for row in range(d + 1):
                if row != leaving:
                    weights[row] -= step * rates[row]
                    for k in range(d + 1):
                        inverse[row, k] -= rates[row] * inverse[leaving, k]
            if basis[leaving] < 0:
                artificial -= 1
            basis[leaving], weights[leaving] = entering, step
