"""A cone in the coordinates of its own span, with a point inside.

Then its rows span a pointed cone, and scaled to be 1 at that point they are the points of a
full-dimensional polytope, whose facets are the extreme rays. Methods that walk on it start here.
"""

import numpy as np

from polyshell.algorithms.hull.cone import PointedCone
from polyshell.algorithms.linear_programs.program import Program
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, stack, unit_row, zeros


def solid_cone(rows: Matrix) -> tuple[PointedCone, Matrix]:
    """The pointed cone rows @ x >= 0 without implied equations, and one row x with `cone.rows @ x > 0`."""
    equations = rows[:0]
    while True:
        cone = PointedCone(Description(rows, equations))
        count, width = cone.rows.shape
        if not width or (cone.rows[:, 0] > 0).all():
            return cone, unit_row(width)
        # Maximise t <= 1 with rows @ x >= t. If that gives 0, the rows that prove it are equations.
        margins = np.hstack([zeros(count, 1), cone.rows, zeros(count, 1) - 1])
        margin = unit_row(width + 2, width + 1)
        program = Program(Description(stack(margins, unit_row(width + 2) - margin), margins[:0]))
        best = program.maximize(margin)
        assert best.point is not None and best.support is not None
        if best.value > 0:
            return cone, best.point[:, 1:-1]
        equations = stack(equations, rows[cone.sources[best.support]])
