"""The largest ball inside a polyhedron, by a linear program with the lengths of normals rounded up."""

import math
from fractions import Fraction
from typing import Any

from polyshell.algorithms.distances.orthogonal import squared_lengths
from polyshell.algorithms.linear_programs.interior import inside_constraints
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.ratios import least_ratios
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, from_entries, from_fractions, primitive, product, unit_row
from polyshell.exact.numbers import ratio
from polyshell.exact.short import power_of_ten_below, rational_below, shortened, simplest_between

# Each of the three roundings costs at most about this share of the radius.
_SHARE = Fraction(1, 10**13)


def _with_lengths(facets: Matrix) -> Matrix:
    """The rows b + a.x - |a| r, with |a| rounded up where it is not whole."""
    rows = []
    for row, square in zip(facets.tolist(), squared_lengths(facets)[:, 0].tolist(), strict=True):
        scale = 1
        while square * scale * scale * _SHARE * _SHARE < 1:
            scale <<= 8
        length = math.isqrt(math.ceil(square * scale * scale) - 1) + 1
        rows.append([*(x * scale for x in row), -length])
    return primitive(from_entries(rows, facets.shape[1] + 1))


def largest_ball(facets: Matrix) -> tuple[list[Fraction], Fraction] | None:
    """A rational centre and radius, from the facets of a solid polyhedron. None if there is no limit."""
    rows, width = _with_lengths(facets), facets.shape[1]
    program = Program(Description(rows, rows[:0]))
    best = program.maximize(unit_row(width + 1, width))
    if best.support is None or best.point is None:
        return None
    center: list[Any]
    if len(best.support) == width:
        first, *rest = best.point[0].tolist()
        center = [ratio(x, first) for x in rest]
    else:
        center = inside_constraints(program.face(best.support), width)
    room = power_of_ten_below(best.value) * _SHARE
    center = shortened(center[:-1], room / width)
    point = from_fractions([[1, *center]], width)
    values = product(rows[:, :-1], point.T)
    nearest = least_ratios(values, -rows[:, -1])[0]
    radius = ratio(values[nearest].tolist()[0], -rows[nearest].tolist()[-1] * point[0].tolist()[0])
    radius = rational_below(radius, room / 16)
    return center, simplest_between(radius - room, radius)
