"""The lattice width: the least range, over a polytope, of an integer linear form that is not zero."""

from fractions import Fraction

import numpy as np

from polyshell.algorithms.integer_points.incumbent import at_least, value_at
from polyshell.algorithms.integer_points.lattices import thin_forms
from polyshell.algorithms.integer_points.programs import IntegerProgram
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, narrow, primitive, product, stack


def _range(leads: Matrix, values: Matrix) -> Fraction:
    fractions = list(map(Fraction, values.tolist(), leads.tolist()))
    return max(fractions) - min(fractions)


def lattice_width(vertices: Matrix, facets: Matrix) -> Fraction:
    """The width of a full-dimensional polytope. A reduced basis gives a bound, which programs then improve.

    Program k is for the forms f whose last coefficient in that basis is number k, and positive. Its
    variables are those coefficients, and the least and the greatest value of f.
    """
    leads, values = vertices[:, :1], product(vertices[:, 1:], thin_forms(vertices, facets).T)
    best = min(_range(leads[:, 0], column) for column in values.T)
    gap = int((leads == 1).all())
    for k in range(2, values.shape[1] + 1):
        if best <= gap:
            break
        none, own = 0 * leads, values[:, :k]
        rows = stack(np.hstack([none, own, -leads, none]), np.hstack([none, -own, none, leads]))
        objective, positive = np.array([[0, *[0] * k, 1, -1]]), np.array([[-1, *[0] * (k - 1), 1, 0, 0]])
        rows = stack(primitive(narrow(rows)), positive, at_least(objective, gap - best))
        found = IntegerProgram.of(Description(rows, rows[:0]), np.arange(1, k + 1)).maximize(objective)
        if found.point is not None:
            best = -value_at(objective, found.point)
    return best
