"""Two ways to few integer points that have the same convex hull as all those of a polyhedron."""

from collections.abc import Callable

import numpy as np

from polyshell.algorithms.integer_points.dominance import DominanceTable
from polyshell.algorithms.integer_points.project_and_lift import fibre_ends
from polyshell.algorithms.integer_points.projection_chain import ProjectionChain
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, distinct, narrow, primitive, product, stack, unit_row, zeros
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report

_MOST_DIRECTIONS = 3000
_MOST_ENTRIES = 1 << 21


def _short_vectors(dim: int, count: int) -> Matrix:
    """Primitive integer vectors with a positive first entry, in order of the sum of their entries' sizes."""
    units = np.eye(dim, dtype=np.int64)
    shells, moves = [units], stack(units, -units)
    while sum(map(len, shells)) < count and len(shells) < 24:
        shell = (shells[-1][: max(1, 8 * count // dim), None] + moves).reshape(-1, dim)
        leads = shell[np.arange(len(shell)), np.argmax(shell != 0, axis=1)]
        shell = shell[(np.abs(shell).sum(axis=1) > len(shells)) & (leads > 0)]
        shells.append(shell[distinct(shell)])
    vectors = stack(*shells)
    return vectors[np.gcd.reduce(vectors, axis=1) == 1][:count]


def outer_points(chain: ProjectionChain) -> Matrix:
    """The ends of the fibres, without those that are midway between two lattice points close by.

    Both x + g and x - g are inside if each inequality has at least as much slack at x as it varies along g.
    """
    if not chain.levels:
        return chain.frame
    rows = chain.rows.astype(object)
    rows[:, 0] *= chain.factor
    rows, kept, table, seen = narrow(rows), [zeros(0, len(chain.frame))], None, 0
    most, used = max(len(chain.levels), min(_MOST_DIRECTIONS, _MOST_ENTRIES // len(rows))), 0
    for points in fibre_ends(chain):
        seen += len(points)
        if table is None or used < min(most, seen // 16):
            used = min(most, seen // 4 + 1)
            table = DominanceTable(
                rows, np.abs(product(_short_vectors(len(chain.levels), used), rows[:, 1:].T))
            )
        kept.append(points[~table.is_reached(points)])
        reserve(32 * sum(part.size for part in kept), "the outer lattice points", "they are too many")
    return product(stack(*kept), chain.frame)


def extreme_points(constraints: Description, start: Matrix, hull: Callable[[Matrix], Matrix]) -> Matrix:
    """Grow the hull of the integer points `start` until an integer program finds nothing beyond any facet.

    `hull(points)` gives inequalities for the sum of their convex hull and the recession cone.
    """
    from polyshell.algorithms.integer_points.programs import IntegerProgram

    width = start.shape[1]
    program = IntegerProgram.of(constraints, np.arange(1, width))
    if not len(start):
        if (first := program.maximize(zeros(1, width)).point) is None:
            return start
        start = first
    points, fresh = start, start
    proved: set[tuple[int, ...]] = set()
    while len(fresh):
        fresh, rows = zeros(0, width), hull(points)
        open_rows = [row[None] for row in rows if tuple(row.tolist()) not in proved]
        for row in open_rows:
            report(found=len(points))
            if (product(fresh, row.T) < 0).any():
                continue
            beyond = program.restricted(narrow(-row - unit_row(width)))
            if (found := beyond.maximize(-row * (np.arange(width) > 0), is_thin=True).point) is None:
                proved.add(tuple(row[0].tolist()))
            else:
                fresh = stack(fresh, primitive(found))
        points = stack(points, fresh)
    return points
