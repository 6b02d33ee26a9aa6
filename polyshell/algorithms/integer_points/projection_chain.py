"""A polytope prepared for listing its lattice points one coordinate at a time.

Level k of its chain of projections holds the inequalities that bound coordinate k in terms of the earlier
ones. They are the facets of the projection onto the first k coordinates, so that every prefix extends to a
real point. Where those are too many, or the vertices unknown, they are the rows of the next level with the
later coordinates at their most favourable ends of a box. Either way each inequality of the polytope is at
the level of its last variable.
"""

import math
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.faces.adjacency import adjacent_coatoms
from polyshell.algorithms.hull.redundancy import maximal_proper_sets
from polyshell.algorithms.integer_points.lattices import coordinates, integer_box, integer_kernel, thin_forms
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import independent_rows, inverse, rank
from polyshell.exact.matrix import (
    LIMIT,
    Matrix,
    distinct,
    from_entries,
    narrow,
    nonzero_rows,
    primitive,
    product,
    scaled,
    stack,
)
from polyshell.runtime.progress import report

Box = tuple[list[int], list[int]]

_MOST_FACETS = 5000
_SMALL_EFFORT = 300


class ProjectionChain(NamedTuple):
    """The lattice points are `(1, y) @ frame` for the integer y in `factor` times a polytope.

    `rows` are its inequalities, `box` holds its lattice points, and `levels[k]` has k + 2 columns.
    """

    frame: Matrix
    rows: Matrix
    box: Box
    levels: list[Matrix]
    factor: int = 1

    def widths(self, multiple: int) -> list[int]:
        """How many values each coordinate takes in this multiple of the box."""
        return [multiple * (high - low) + 1 for low, high in zip(*self.box, strict=True)]


def from_vertices(
    vertices: Matrix, facets: Matrix, equations: Matrix, incidences: Family
) -> ProjectionChain | None:
    """The chain of a polytope that is not empty. None means that it has no lattice point."""
    frame = integer_kernel(equations)
    if frame[0, 0] != 1:
        return None
    if len(frame) == 1:
        return ProjectionChain(frame, facets[:0, :1], ([], []), [])
    points = coordinates(vertices, frame) if len(equations) else vertices
    # Moving the first vertex to the origin makes the numbers small, and shows a dilation.
    shift = np.eye(len(frame), dtype=object)
    shift[0, 1:] = points[0, 1:] // points[0, 0]
    frame, points = product(narrow(shift), frame), coordinates(points, narrow(shift))
    rows, factor = primitive(product(facets, frame.T)), 1
    if (points[:, 0] == 1).all() and (factor := math.gcd(*np.unique(points[:, 1:]).tolist())) > 1:
        shrink = narrow(np.array([[factor] + [1] * (len(frame) - 1)], object))
        points = primitive(scaled(points, shrink))
        rows = narrow(np.hstack([rows[:, :1] // shrink[:, :1], rows[:, 1:]]))
    change = _best_coordinates(points, rows, min(factor, len(frame)))
    points, back = product(points, change.T), primitive(inverse(change))
    frame, rows = product(back.T, frame), product(rows, back)
    box = integer_box(points)
    if any(low > high for low, high in zip(*box, strict=True)):
        return None
    return ProjectionChain(frame, rows, box, _projections(rows, incidences, box), factor)


def from_box(rows: Matrix, box: Box) -> ProjectionChain:
    """The chain of inequalities whose integer solutions are known to lie in a box."""
    frame = np.eye(rows.shape[1], dtype=object)
    frame[0, 1:] = box[0]
    rows = product(rows, narrow(frame).T)
    box = [0] * len(box[0]), [high - low for low, high in zip(*box, strict=True)]
    return ProjectionChain(narrow(frame), rows, box, _relaxations(rows, box))


def _best_coordinates(points: Matrix, rows: Matrix, factor: int) -> Matrix:
    """A unimodular change: none, one that sorts the coordinates by width, or one that reduces them."""

    def priced(forms: Matrix, sort: bool) -> tuple[int, Matrix]:
        change = narrow(np.block([[1, np.zeros(len(forms), np.int64)], [0 * forms[:, :1], forms]]))
        widths = [factor * (b - a) + 1 for a, b in zip(*integer_box(product(points, change.T)), strict=True)]
        order = sorted(range(len(widths)), key=widths.__getitem__) if sort else list(range(len(widths)))
        change = change[[0, *(i + 1 for i in order)]]
        return effort(product(rows, primitive(inverse(change))), [widths[i] for i in order]), change

    units = np.eye(points.shape[1] - 1, dtype=np.int64)
    steps, given = priced(units, False)
    if steps < _SMALL_EFFORT:
        return given
    choices = [(steps, given), priced(units, True), priced(thin_forms(points, rows), True)]
    # The given coordinates tend to have sparse rows and simple projections, so a tie is theirs.
    return min(zip((2, 3, 4), choices, strict=True), key=lambda pair: pair[0] * pair[1][0])[1][1]


def state_forms(rows: Matrix, widths: list[int]) -> dict[int, tuple[list[int], int]]:
    """For lengths k at which prefixes can share their completions: a linear form, and its range.

    The completions depend only on the partial sums of the rows that have later variables. The form
    packs those sums into one integer, so prefixes with the same value of it can be merged.
    """
    forms = {}
    for k in range(len(widths) - 2, 0, -1):
        report()
        sums = rows[nonzero_rows(rows[:, k + 1 :]), 1 : k + 1]
        if rank(sums) == k:
            break
        sums = primitive(sums)
        sums = sums[distinct(sums)].astype(object)
        spans = np.abs(sums) @ np.array([max(width - 1, 0) for width in widths[:k]], object) + 1
        order = np.argsort(spans, kind="stable")
        form, size = np.zeros(k, object), 1
        for i in order[independent_rows(narrow(sums[order]))]:
            form, size = form + size * sums[i], size * spans[i]
        if size < LIMIT:
            forms[k] = form.tolist(), size
    return forms


def effort(rows: Matrix, widths: list[int]) -> int:
    """A bound on the prefixes that a count visits, plus a share of those that only a listing does."""
    forms = state_forms(rows, widths)
    total = states = 1
    for k, width in enumerate(widths[:-2], 1):
        states *= max(width, 1)
        total += states
        if k in forms:
            states = min(states, forms[k][1])
    return total + states * math.prod(widths[-2:-1]) // 32


def _projections(rows: Matrix, incidences: Family, box: Box) -> list[Matrix]:
    """Fourier-Motzkin elimination without redundancy: a new facet comes from a ridge on the horizon."""
    levels: list[Matrix] = []
    most = max(_MOST_FACETS, 4 * len(rows))
    for dim in range(rows.shape[1] - 1, 1, -1):
        report(len(levels), len(box[0]))
        signs = np.sign(rows[:, -1]).astype(np.int64)
        ridges = adjacent_coatoms(incidences, dim)
        first, second = ridges[signs[ridges].prod(axis=1) < 0].T
        upright = np.flatnonzero(signs == 0)
        if len(first) + len(upright) > most:
            return _relaxations(rows, box) + levels[::-1]
        levels.append(rows[signs != 0])
        weights = np.abs(rows[:, -1:])
        fresh = narrow(scaled(rows[first], weights[second]) + scaled(rows[second], weights[first]))
        rows = primitive(narrow(stack(rows[upright], fresh)[:, :-1]))
        holders = _meets(incidences, np.append(upright, first), np.append(upright, second)).transposed
        incidences = holders.take(maximal_proper_sets(holders)).transposed
    return [rows, *levels[::-1]]


def _meets(sets: Family, first: Indices, second: Indices) -> Family:
    """The intersections of the pairs of sets."""
    if max(len(sets), len(first)) * sets.universe < 1 << 28:
        return Family.from_bits(sets.bits[first] & sets.bits[second], sets.universe)
    keys = (part.owners * sets.universe + part.members for part in (sets.take(first), sets.take(second)))
    owners, members = np.divmod(np.intersect1d(next(keys), next(keys), assume_unique=True), sets.universe)
    return Family.from_pairs(owners, members, len(first), sets.universe)


def _relaxations(rows: Matrix, box: Box) -> list[Matrix]:
    levels = []
    rows = rows.astype(object)
    for k in range(rows.shape[1] - 1, 0, -1):
        low, high = box[0][k - 1], box[1][k - 1]
        sides = from_entries([[-low, *[0] * (k - 1), 1], [high, *[0] * (k - 1), -1]], k + 1)
        levels.append(narrow(stack(rows[rows[:, k] != 0], sides)))
        best = np.maximum(rows[:, k] * low, rows[:, k] * high)
        rows = np.hstack([rows[:, :1] + best[:, None], rows[:, 1:k]])
    return levels[::-1]


def implied_box(rows: Matrix) -> Box | None:
    """Bounds on the integer solutions that single rows imply, given the bounds found so far.

    None means that some coordinate stays unbounded.
    """
    dim = rows.shape[1] - 1
    terms = [(row[0], [(j, a) for j, a in enumerate(row[1:]) if a]) for row in rows.tolist()]
    # ends[1][j] bounds x_j from above, and ends[0][j] bounds -x_j.
    ends: list[list[int | None]] = [[None] * dim, [None] * dim]
    rounds_left = 3
    while rounds_left:
        report()
        rounds_left -= 1
        for constant, row in terms:
            best = [None if (end := ends[a > 0][j]) is None else abs(a) * end for j, a in row]
            slack, unbounded = constant + sum(filter(None, best)), best.count(None)
            for (j, a), own in zip(row, best, strict=True):
                if unbounded == (own is None):
                    bound, old = (slack - (own or 0)) // abs(a), ends[a < 0][j]
                    ends[a < 0][j] = bound if old is None else min(old, bound)
                    rounds_left = 3 if old is None else rounds_left
    if None in ends[0] + ends[1]:
        return None
    return [-(end or 0) for end in ends[0]], [end or 0 for end in ends[1]]
